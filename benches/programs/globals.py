def main():
    total = i = 0
    while i < 3000000:
        if i % 3 == 0 or i % 5 == 0:
            total += i
        else:
            total -= 1
        i += 1
    return total
