let balls = [];
for i in 0..100 { balls.push(#{x: i * 1.0, y: 0.0, dx: 1.5, dy: i * 0.25, bounces: 0}) }
for round in 0..8000 {
    for i in 0..balls.len() {
        balls[i].x += balls[i].dx;
        balls[i].y += balls[i].dy;
        if balls[i].x < 0.0 || balls[i].x > 100.0 {
            balls[i].dx = -balls[i].dx;
            balls[i].bounces += 1;
        }
    }
}
let total = 0;
for ball in balls { total += ball.bounces + ball.y.floor().to_int() }
total
