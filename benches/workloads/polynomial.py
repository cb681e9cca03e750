from functools import reduce


def value(coefficients: range, x: int) -> int:
    return reduce(lambda total, c: (total * x + c) % 1000003, coefficients, 0)


print(sum(filter(lambda y: y % 2 == 0, map(lambda x: value(range(1, 100), x), range(20000)))))
