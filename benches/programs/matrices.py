def main(n=130):
    a = [[(i * j + 1) % 7 for j in range(n)] for i in range(n)]
    product = [[0] * n for _ in range(n)]
    for i in range(n):
        for j in range(n):
            for k in range(n):
                product[i][j] += a[i][k] * a[k][j]
    return sum(map(sum, product))
