import sys

if sys.argv[1] == "fractions":
    from fractions import Fraction as Number

    # `round` would take halves to the even cent.
    def cents(x):
        return Number((200 * x.numerator + x.denominator) // (2 * x.denominator), 100)

else:
    from decimal import ROUND_HALF_UP, Decimal as Number

    CENT = Number("0.01")

    def cents(x):
        return x.quantize(CENT, ROUND_HALF_UP)


def main():
    prices = [Number(price) for price in "19.99 4.5 0.35 120 7.25 64.9 1.05".split()]
    discount, postage = Number("0.075"), Number("4.95")
    grand = 0
    for number in range(20_000):
        net = 0
        for line in range(10):
            qty = (number + line) % 12 + 1
            amount = prices[(number + line * 3) % 7] * qty
            if qty >= 10:
                amount = amount * (1 - discount)
            net += cents(amount)
        tax = cents(net * 19 / 100)
        grand += net + tax + (postage if net < 500 else 0)
    return int(grand * 100)


print(main())
