def main():
    text = "".join("item " + str(i) + ", " for i in range(150000))
    sevens = 0
    for c in text:
        if c == "7":
            sevens += 1
    return len(text) + sevens
