let n = 130;
let a = [];
let product = [];
for i in 0..n {
    a.push([]);
    product.push([]);
    for j in 0..n { a[i].push((i * j + 1) % 7); product[i].push(0) }
}
for i in 0..n { for j in 0..n { for k in 0..n { product[i][j] += a[i][k] * a[k][j] } } }
let total = 0;
for row in product { for item in row { total += item } }
total
