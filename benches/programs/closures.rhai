fn scaler(factor) { |x| x * factor }
let xs = [];
for i in 0..1000 { xs.push(i) }
let total = 0;
for round in 1..=500 {
    total += xs.map(scaler(round)).filter(|x| x % 3 == 0).reduce(|so_far, x| so_far + x, 0);
}
total
