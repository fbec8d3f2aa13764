"""Seeded random steps, as text, with ties at ends and on diagonals, near-ties and tiny constants."""

import random
import re

RANGES = {
    "x": [
        "x > 0",
        "x >= 0",
        "0 < x < 1",
        "0 <= x <= 1",
        "x > -1",
        "x real",
        "-1 <= x <= 2",
        "x >= 1",
        "x < 0",
    ],
    "y": ["y > 0", "0 <= y <= 1", "0 < y < 1", "y real", "y >= x", "0 < y < x", "y != x", "x*y <= 1, y >= 0"],
    "n": ["n in 0..oo", "n in 1..oo", "n integer", "n in 2..oo", "n in 0..60", "n integer, n >= x"],
    "k": ["k in 0..n", "k in 1..n", "k in 0..oo", "k integer, 0 < k < n", "k integer"],
}
NUMBERS = ["1", "2", "3", "1/2", "1/3", "3/2", "pi", "log(2)", "sqrt(2)"]
TINY = [
    "10^-30",
    "exp(-100)",
    "log(1 + exp(-100))",
    "(22/7 - pi)^12",
    "10^-6",
    "(exp(pi*sqrt(163)) - 640320^3 - 743)*10^-9",
]
UNARY = [
    "log(@)", "log(1 + @)", "exp(@)", "exp(-@)", "sqrt(@)", "@^2", "@^3", "1/@", "1/(1 + @)", "(1 - @)",
    "(@ + 1)", "abs(@)", "@^(1/3)", "@*log(@)", "sqrt(1 + @^2)", "erfc(@)", "loggamma(@)", "gamma(@ + 1)",
    "digamma(@)", "cosh(@)", "tanh(@)", "floor(@)", "2^@", "atan(@)", "sin(@)", "sign(@)",
    "uppergamma(3/2, @)",
]  # fmt: skip
BINARY = ["@ + #", "@ - #", "@*#", "@/#"] * 3 + ["@^#", "@^#", "min(@, #)", "max(@, #)", "uppergamma(@, #)"]
WHOLE = [
    "n!",
    "binomial(2*n, n)",
    "(-1)^n",
    "Sum(1/sqrt(j), (j, 1, n))",
    "Sum(1/j, (j, 1, n))",
    "(1 + 1/n)^n",
]


def expression(source, names, depth):
    if depth == 0 or source.random() < 0.12:
        special = WHOLE * ("n" in names) + ["binomial(n, k)"] * 4 * ("k" in names)
        pool = source.choice([names, names, names, NUMBERS, special or names])
        return f"({source.choice(pool)})"
    pattern = source.choice(source.choice([UNARY, BINARY]))
    first, second = (expression(source, names, depth - source.choice([1, 1, depth])) for _ in range(2))
    return "(" + pattern.replace("@", first).replace("#", second) + ")"


def at(text, name, value):
    return re.sub(rf"\b{name}\b", f"({value})", text)


def conditions(source, names):
    fitting = (
        [each for each in RANGES[name] if set(re.findall(r"\b[xynk]\b", each)) <= set(names)]
        for name in names
    )
    return ", ".join(map(source.choice, fitting))


def step(seed):
    """(left, relation, right, conditions). Many are true, and many fail only by a hair or at one point."""
    source = random.Random(seed)
    names = source.choice([["x"], ["x"], ["x", "y"], ["x", "y"], ["n"], ["x", "n"], ["n", "k"]])
    left, name = expression(source, names, source.choice([2, 2, 3])), source.choice(names)
    anchor = source.choice(["0", "1", "1", "2", "1/2" if name in "xy" else "3", *(set(names) - {name})])
    right = source.choice(
        [
            at(left, name, anchor),
            f"{at(left, name, anchor)} + {source.choice(NUMBERS)}*({name} - {anchor})",
            at(left, name, f"{name} + 1"),
            expression(source, names, 2),
            source.choice(["0", "1", name]),
        ]
    )
    if source.random() < 0.25:
        right += f" {source.choice('+-')} {source.choice(TINY)}"
    return left, source.choice(["<=", ">=", "<=", ">=", "<", ">", "=="]), right, conditions(source, names)
