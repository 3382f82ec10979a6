def grow(depth):
    return [] if depth == 0 else [grow(depth - 1), grow(depth - 1)]

def size(tree):
    return 1 if len(tree) == 0 else 1 + size(tree[0]) + size(tree[1])

def main():
    return sum(size(grow(12)) for _ in range(40))
