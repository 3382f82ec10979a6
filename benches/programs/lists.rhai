fn count_primes(limit) {
    let is_prime = [];
    for n in 0..limit { is_prime.push(true) }
    let count = 0;
    for n in 2..limit {
        if is_prime[n] {
            count += 1;
            let multiple = n * n;
            while multiple < limit {
                is_prime[multiple] = false;
                multiple += n;
            }
        }
    }
    count
}
let total = 0;
for round in 0..10 { total += count_primes(100000) }
total
