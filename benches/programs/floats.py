def escapes(cx, cy):
    x = y = 0.0
    for i in range(100):
        x, y = x * x - y * y + cx, 2.0 * x * y + cy
        if x * x + y * y > 4.0:
            return i
    return 100

def main():
    return sum(escapes(column / 80.0 - 2.0, row / 120.0 - 1.0) for row in range(240) for column in range(240))
