let counts = #{};
let seen = #{};
let seed = 1;
for i in 0..300000 {
    seed = seed * 48271 % 2147483647;
    let word = "w" + seed % 5000;
    counts[word] = (counts[word] ?? 0) + 1;
    let key = (seed % 100003).to_string();
    if seen[key] == () { seen[key] = i }
}
let squares = 0;
for count in counts.values() { squares += count * count }
squares + seen.len()
