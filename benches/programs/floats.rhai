fn escapes(cx, cy) {
    let x = 0.0;
    let y = 0.0;
    for i in 0..100 {
        let next = x * x - y * y + cx;
        y = 2.0 * x * y + cy;
        x = next;
        if x * x + y * y > 4.0 { return i }
    }
    100
}
let total = 0;
for row in 0..240 { for column in 0..240 { total += escapes(column / 80.0 - 2.0, row / 120.0 - 1.0) } }
total
