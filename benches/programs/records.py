def main():
    balls = [{"x": i * 1.0, "y": 0.0, "dx": 1.5, "dy": i * 0.25, "bounces": 0} for i in range(100)]
    for _ in range(8000):
        for ball in balls:
            ball["x"] += ball["dx"]
            ball["y"] += ball["dy"]
            if ball["x"] < 0.0 or ball["x"] > 100.0:
                ball["dx"] = -ball["dx"]
                ball["bounces"] += 1
    return sum(ball["bounces"] + int(ball["y"]) for ball in balls)
