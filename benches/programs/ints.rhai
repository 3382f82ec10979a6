fn steps(n) {
    let count = 0;
    while n != 1 {
        if n % 2 == 0 { n = n / 2 } else { n = 3 * n + 1 }
        count += 1;
    }
    count
}
let total = 0;
for n in 1..=30000 { total += steps(n) }
total
