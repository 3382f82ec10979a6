from functools import reduce

def scaler(factor):
    return lambda x: x * factor

def main():
    xs = list(range(1000))
    total = 0
    for round in range(1, 501):
        total += reduce(lambda so_far, x: so_far + x, filter(lambda x: x % 3 == 0, map(scaler(round), xs)), 0)
    return total
