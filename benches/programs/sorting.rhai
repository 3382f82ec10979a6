let xs = [];
let seed = 1;
for i in 0..2500 {
    seed = seed * 48271 % 2147483647;
    xs.push(seed % 10000);
}
for i in 1..xs.len() {
    let item = xs[i];
    let j = i;
    while j > 0 && xs[j - 1] > item {
        xs[j] = xs[j - 1];
        j -= 1;
    }
    xs[j] = item;
}
xs[0] + xs[1250] + xs[-1]
