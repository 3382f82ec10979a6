let total = 0;
let i = 0;
while i < 3000000 {
    if i % 3 == 0 || i % 5 == 0 { total += i } else { total -= 1 }
    i += 1;
}
total
