def main():
    xs, seed = [], 1
    for _ in range(2500):
        seed = seed * 48271 % 2147483647
        xs.append(seed % 10000)
    for i in range(1, len(xs)):
        item, j = xs[i], i
        while j > 0 and xs[j - 1] > item:
            xs[j] = xs[j - 1]
            j -= 1
        xs[j] = item
    return xs[0] + xs[1250] + xs[-1]
