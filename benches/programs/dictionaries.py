def main():
    counts, seen, seed = {}, {}, 1
    for i in range(300000):
        seed = seed * 48271 % 2147483647
        word = "w" + str(seed % 5000)
        counts[word] = counts.get(word, 0) + 1
        if seed % 100003 not in seen:
            seen[seed % 100003] = i
    return sum(count * count for count in counts.values()) + len(seen)
