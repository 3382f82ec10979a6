def count_primes(limit):
    is_prime = []
    for _ in range(limit):
        is_prime.append(True)
    count = 0
    for n in range(2, limit):
        if is_prime[n]:
            count += 1
            for multiple in range(n * n, limit, n):
                is_prime[multiple] = False
    return count

def main():
    return sum(count_primes(100000) for _ in range(10))
