"""How many steps of the kind found in finite-blocklength proofs the checker decides. Model-labelled.

python benchmarks/steps.py [--seconds 20] [NUMBER]...
"""

import argparse
import sys
import time
from functools import partial
from pathlib import Path

import sympy as sp
from sympy import (
    Abs,
    E,
    Integral,
    Interval,
    Max,
    Min,
    Rational,
    Sum,
    binomial,
    cosh,
    erfc,
    exp,
    factorial,
    gamma,
    log,
    loggamma,
    oo,
    pi,
    polygamma,
    sinh,
    sqrt,
    tanh,
)

from rabound_exact.proofs import WrittenStep, check_step

x, y, z, a, b, P = sp.symbols("x y z a b P", positive=True)
p, q, rho, u, v = sp.symbols("p q rho u v", real=True)
n, m = sp.symbols("n m", integer=True, positive=True)
k, j = sp.symbols("k j", integer=True, nonnegative=True)
OPEN, UNIT, HALF = Interval.open(0, 1), Interval(0, 1), Rational(1, 2)
ONE_OPEN, BOTH_OPEN = {p: OPEN}, {p: OPEN, q: OPEN}


def tail(t):
    return erfc(t / sqrt(2)) / 2


def density(t):
    return exp(-(t**2) / 2) / sqrt(2 * pi)


def entropy(t):
    return -t * log(t) - (1 - t) * log(1 - t)


def divergence(s, t):
    return s * log(s / t) + (1 - s) * log((1 - s) / (1 - t))


def stirling(t):
    return sqrt(2 * pi * t) * (t / E) ** t


def upper(shape, t):
    return sp.uppergamma(shape, t) / gamma(shape)


def lower(shape, t):
    return sp.lowergamma(shape, t) / gamma(shape)


def binomial_law(count):
    return binomial(n, count) * p**count * (1 - p) ** (n - count)


def poisson_law(count):
    return exp(-a) * a**count / factorial(count)


def true(name, *arguments, **options):
    return name, True, partial(check_step, *arguments, **options)


def false(name, *arguments, **options):
    return name, False, partial(check_step, *arguments, **options)


E0 = rho * log(1 + P / (1 + rho))
DISPERSION = P * (P + 2) / (2 * (1 + P) ** 2)
BSC_E0 = rho * log(2) - (1 + rho) * log(p ** (1 / (1 + rho)) + (1 - p) ** (1 / (1 + rho)))

STEPS = [
    true("log: Padé from below", 2 * x / (2 + x), "<=", log(1 + x)),
    true("log: Padé from above", log(1 + x), "<=", x * (6 + x) / (6 + 4 * x)),
    true("log: cubic Taylor bound", log(1 + u), "<=", u - u**2 / 2 + u**3 / 3, {u: Interval.open(-1, oo)}),
    false("log: quadratic bound on both sides of 0", u - u**2 / 2, "<=", log(1 + u), {u: (-HALF, 1)}),
    true("log: -p - p^2 up to 0.68", -p - p**2, "<=", log(1 - p), {p: (0, Rational(68, 100))}),
    true("log: by any power", log(x), "<=", (x**a - 1) / a),
    true("log: logarithmic mean", sqrt(x * y), "<", (x - y) / (log(x) - log(y)), assuming=[x > y]),
    true("log: log-sum", (a + b) * log((a + b) / (x + y)), "<=", a * log(a / x) + b * log(b / y)),
    true("log: subadditive", log(1 + x + y), "<=", log(1 + x) + log(1 + y)),
    true("power: Bernoulli", 1 - n * p, "<=", (1 - p) ** n, {p: UNIT}),
    true("power: concave Bernoulli", (1 + x) ** rho, "<=", 1 + rho * x, {rho: UNIT}),
    true("power: subadditive", (x + y) ** rho, "<=", x**rho + y**rho, {rho: UNIT}),
    false("power: subadditive past 1", (x + y) ** rho, "<=", x**rho + y**rho, {rho: (0, Rational(101, 100))}),
    true("power: weighted means", x**rho * y ** (1 - rho), "<=", rho * x + (1 - rho) * y, {rho: UNIT}),
    true("power: (1 + x/n)^n rises", (1 + x / n) ** n, "<=", (1 + x / (n + 1)) ** (n + 1)),
    true("power: a union of n", (1 - 1 / E) * Min(1, n * p), "<=", 1 - (1 - p) ** n, ONE_OPEN),
    true("power: (1 - p)^n from below", exp(-n * p / (1 - p)), "<=", (1 - p) ** n, ONE_OPEN),
    true("power: 2^n against n^2", n**2, "<=", 2**n, assuming=[n >= 4]),
    true("chernoff: Hoeffding's lemma", log(1 - p + p * exp(u)), "<=", p * u + u**2 / 8, ONE_OPEN),
    false("chernoff: Hoeffding with 8.1", log(1 - p + p * exp(u)), "<=", p * u + u**2 * 10 / 81, ONE_OPEN),
    true("chernoff: e^u below 1", exp(u), "<=", 1 + u + (E - 2) * u**2, {u: (-oo, 1)}),
    false("chernoff: e^u up to 1.8", exp(u), "<=", 1 + u + u**2, {u: (-2, Rational(9, 5))}),
    true(
        "chernoff: Bernstein's moment bound",
        exp(u) - 1 - u,
        "<=",
        u**2 / (2 - 2 * u / 3),
        {u: Interval.open(0, 3)},
    ),
    true(
        "chernoff: chi-square", -u - log(1 - 2 * u) / 2, "<=", u**2 / (1 - 2 * u), {u: Interval.open(0, HALF)}
    ),
    true("chernoff: multiplicative", exp(p) / (1 + p) ** (1 + p), "<=", exp(-(p**2) / 3), {p: UNIT}),
    true("chernoff: lower multiplicative", exp(-p) / (1 - p) ** (1 - p), "<=", exp(-(p**2) / 2), ONE_OPEN),
    true("chernoff: tanh", tanh(x), "<", x),
    true("chernoff: sinh", sinh(x) / x, "<=", exp(x**2 / 6)),
    true("chernoff: log cosh", Abs(u) - log(2), "<=", log(cosh(u))),
    true("maximiser: Poisson tilt", u * x - a * (exp(u) - 1), "maximiser", log(x / a), variable=u),
    true("maximiser: Gaussian tilt", u * v - a * u**2 / 2, "maximiser", v / a, variable=u),
    true(
        "maximiser: Bernoulli tilt",
        u * q - log(1 - p + p * exp(u)),
        "maximiser",
        log(q * (1 - p) / (p * (1 - q))),
        BOTH_OPEN,
        variable=u,
    ),
    true("maximiser: likelihood", x**n * exp(-a * x), "maximiser", n / a, variable=x),
    false("maximiser: likelihood, off by one", x**n * exp(-a * x), "maximiser", (n + 1) / a, variable=x),
    true(
        "maximiser: ALOHA",
        n * p * (1 - p) ** (n - 1),
        "maximiser",
        1 / n,
        ONE_OPEN,
        assuming=[n >= 2],
        variable=p,
    ),
    true("entropy: from below", 4 * log(2) * p * (1 - p), "<=", entropy(p), ONE_OPEN),
    true("entropy: p ln(e/p)", entropy(p), "<=", p * log(E / p), ONE_OPEN),
    true("entropy: by the smaller", 2 * log(2) * Min(p, 1 - p), "<=", entropy(p), ONE_OPEN),
    true("entropy: quadratic", entropy(p), "<=", log(2) - 2 * (p - HALF) ** 2, ONE_OPEN),
    true("entropy: product of logs", log(p) * log(1 - p), "<=", entropy(p), ONE_OPEN),
    false("entropy: exponent 3/4", entropy(p), "<=", log(2) * (4 * p * (1 - p)) ** Rational(3, 4), ONE_OPEN),
    true("entropy: midpoint concavity", entropy(p) + entropy(q), "<=", 2 * entropy((p + q) / 2), BOTH_OPEN),
    true("divergence: not negative", 0, "<=", divergence(p, q), BOTH_OPEN),
    true("divergence: chi-square", divergence(p, q), "<=", (p - q) ** 2 / (q * (1 - q)), BOTH_OPEN),
    true("divergence: by the larger", (p - q) ** 2 / (2 * Max(p, q)), "<=", divergence(p, q), BOTH_OPEN),
    true("divergence: data processing", p * log(1 / q) - log(2), "<=", divergence(p, q), BOTH_OPEN),
    true("divergence: Hellinger", (sqrt(x) - sqrt(y)) ** 2, "<=", x * log(x / y) - x + y),
    false("divergence: symmetric", divergence(p, q), "==", divergence(q, p), BOTH_OPEN),
    true("binomial: from below", (n / m) ** m, "<=", binomial(n, m), assuming=[m <= n]),
    true("binomial: n^k / k!", binomial(n, k), "<=", n**k / factorial(k)),
    true("binomial: entropy", binomial(n, m), "<=", exp(n * entropy(m / n)), assuming=[m < n]),
    true("binomial: 2^n", binomial(n, k), "<=", 2**n, assuming=[k <= n]),
    true("binomial: central from above", binomial(2 * n, n), "<=", 4**n / sqrt(pi * n)),
    true("binomial: central from below", 4**n / (2 * sqrt(n)), "<=", binomial(2 * n, n)),
    true(
        "binomial: Pascal", binomial(n, m) + binomial(n, m - 1), "==", binomial(n + 1, m), assuming=[m <= n]
    ),
    true("stirling: Robbins above", factorial(n), "<=", stirling(n) * exp(1 / (12 * n))),
    true("stirling: Robbins below", stirling(n) * exp(1 / (12 * n + 1)), "<", factorial(n)),
    false("stirling: 1/(13 n) above", factorial(n), "<=", stirling(n) * exp(1 / (13 * n))),
    true("stirling: crude above", factorial(n), "<=", E * sqrt(n) * (n / E) ** n),
    true("stirling: ln n!", n * log(n) - n + 1, "<=", log(factorial(n))),
    true("stirling: digamma", log(x) - 1 / x, "<", polygamma(0, x)),
    true("stirling: Wendel", gamma(x + HALF), "<=", sqrt(x) * gamma(x)),
    true("Q: Mills", tail(x), "<", density(x) / x),
    true("Q: two terms", density(x) * (1 / x - 1 / x**3), "<", tail(x)),
    true("Q: Birnbaum", 2 * density(x) / (x + sqrt(x**2 + 4)), "<", tail(x)),
    true("Q: Chiani from 1", tail(x), "<=", exp(-(x**2) / 2) / 12 + exp(-2 * x**2 / 3) / 4, {x: (1, oo)}),
    false("Q: a faster exponent", tail(x), "<=", exp(-(x**2) * 51 / 100) / 2),
    true("Q: shift", tail(x + y), "<=", exp(-(y**2) / 2) * tail(x)),
    true("Q: symmetry", tail(u) + tail(-u), "==", 1),
    true("Q: log-concave", sp.diff(log(tail(u)), u, 2), "<", 0),
    true("Q: tangent at 0", HALF - x / sqrt(2 * pi), "<=", tail(x)),
    true("gamma: lower tail", lower(n, n * (1 - p)), "<=", exp(n * (p + log(1 - p))), ONE_OPEN),
    true("gamma: lower tail by its first term", lower(a, x), "<=", x**a / gamma(a + 1)),
    true("gamma: upper tail at the mean", upper(n, n), "<", HALF),
    true("gamma: recurrence", upper(n + 1, x), "==", upper(n, x) + x**n * exp(-x) / factorial(n)),
    true("gamma: upper tail by its first term", x ** (n - 1) * exp(-x), "<=", sp.uppergamma(n, x)),
    false("gamma: Chernoff with twice the exponent", upper(n, n * (1 + x)), "<=", exp(-n * x**2 / 2)),
    true("concavity: capacity", sp.diff(log(1 + P) / 2, P, 2), "<", 0),
    true("concavity: E0 rises", 0, "<=", sp.diff(E0, rho), {rho: UNIT}),
    true("concavity: ln Gamma", 0, "<", sp.diff(loggamma(x), x, 2)),
    true("concavity: n ln(1 + P/n) rises", 0, "<", sp.diff(x * log(1 + P / x), x)),
    true("concavity: the BSC's E0 is not negative", 0, "<=", BSC_E0, {p: OPEN, rho: UNIT}),
    true("dispersion: below the power", DISPERSION, "<=", P),
    true("dispersion: against capacity", DISPERSION, "<=", log(1 + P)),
    false(
        "dispersion: the BSC's below 0.439",
        p * (1 - p) * log((1 - p) / p) ** 2,
        "<=",
        Rational(439, 1000),
        ONE_OPEN,
    ),
    true(
        "dispersion: the BSC's below 0.44",
        p * (1 - p) * log((1 - p) / p) ** 2,
        "<=",
        Rational(44, 100),
        ONE_OPEN,
    ),
    true("dispersion: Shannon's limit", log(2), "<", (2 ** (2 * x) - 1) / (2 * x)),
    true("integral: fourth moment", Integral(u**4 * density(u), (u, -oo, oo)), "==", 3),
    true(
        "integral: shifted square",
        Integral(exp(-a * (u + v) ** 2) * density(u), (u, -oo, oo)),
        "==",
        exp(-a * v**2 / (1 + 2 * a)) / sqrt(1 + 2 * a),
    ),
    true(
        "integral: Gamma's generating function",
        Integral(x ** (n - 1) * exp(-x + p * x) / gamma(n), (x, 0, oo)),
        "==",
        (1 - p) ** -n,
        ONE_OPEN,
    ),
    true(
        "integral: absolute moment", Integral(Abs(u) ** 3 * density(u), (u, -oo, oo)), "==", 2 * sqrt(2 / pi)
    ),
    true("integral: tail mean", Integral(u * density(u), (u, v, oo)), "==", density(v)),
    false("integral: Gamma, off by one", Integral(x**n * exp(-a * x), (x, 0, oo)), "==", factorial(n) / a**n),
    true("integral: of Q", Integral(tail(x), (x, 0, oo)), "==", 1 / sqrt(2 * pi)),
    true("sum: binomial mean", Sum(j * binomial_law(j), (j, 0, n)), "==", n * p, ONE_OPEN),
    true(
        "sum: binomial generating function",
        Sum(exp(u * j) * binomial_law(j), (j, 0, n)),
        "==",
        (1 - p + p * exp(u)) ** n,
        ONE_OPEN,
    ),
    true("sum: Poisson pairs", Sum(binomial(j, 2) * poisson_law(j), (j, 0, oo)), "==", a**2 / 2),
    true("sum: harmonic", Sum(1 / m, (m, 1, n)), "<=", 1 + log(n)),
    true("sum: inverse squares", Sum(1 / m**2, (m, 1, n)), "<=", 2 - 1 / n),
    true("sum: inverse roots", Sum(1 / sqrt(m), (m, 1, n)), "<=", 2 * sqrt(n)),
    true("sum: j p^j", Sum(j * p**j, (j, 0, oo)), "==", p / (1 - p) ** 2, ONE_OPEN),
    false("sum: collisions, off by one", Sum(j, (j, 0, n - 1)), "==", n * (n + 1) / 2),
    true("limit: energy per bit", (2 ** (2 * x) - 1) / (2 * x), "limit", log(2), variable=x, to=0),
    true("limit: second order", n * (P - n * log(1 + P / n)), "limit", P**2 / 2, variable=n),
    true("limit: Q's exponent", -log(tail(a * x)) / x**2, "limit", a**2 / 2, variable=x),
    true("limit: Stirling", factorial(n) / stirling(n), "limit", 1, variable=n),
    true("limit: E0's slope", E0 / rho, "limit", log(1 + P), {rho: OPEN}, variable=rho, to=0),
    true(
        "limit: Fisher information",
        divergence(p + u, p) / u**2,
        "limit",
        1 / (2 * p * (1 - p)),
        ONE_OPEN,
        variable=u,
        to=0,
    ),
    true(
        "limit: Poisson",
        binomial(n, k) * (a / n) ** k * (1 - a / n) ** (n - k),
        "limit",
        poisson_law(k),
        variable=n,
    ),
    false("limit: dispersion", DISPERSION, "limit", 1, variable=P),
    true("max: soft maximum from below", Max(u, v), "<", log(exp(u) + exp(v))),
    true("max: min by a geometric mean", Min(x, y), "<=", x**rho * y ** (1 - rho), {rho: UNIT}),
    true("max: positive part", exp(-Max(u, 0)), "==", Min(1, exp(-u))),
    false("max: min of a product", Min(1, x * y), "<=", Min(1, x) * Min(1, y)),
    true("max: min of a sum", Min(1, x + y), "<=", Min(1, x) + Min(1, y)),
    true(
        "Q: its inverse",
        sqrt(2) * sp.erfcinv(2 * p),
        "<=",
        sqrt(-2 * log(2 * p)),
        {p: Interval.open(0, HALF)},
    ),
    true("Q: Craig", Integral(exp(-(x**2) / (2 * sp.sin(u) ** 2)), (u, 0, pi / 2)) / pi, "==", tail(x)),
    true("gamma: a Poisson median", HALF, "<", upper(n + 1, n)),
    true("gamma: Markov", upper(a, x), "<=", a / x),
    false("binomial: 2.7 for e", binomial(n, m), "<=", (27 * n / (10 * m)) ** m, assuming=[m <= n]),
    true(
        "integral: even moments",
        Integral(u ** (2 * n) * density(u), (u, -oo, oo)),
        "==",
        factorial(2 * n) / (2**n * factorial(n)),
    ),
    true(
        "integral: Rayleigh capacity",
        Integral(log(1 + P * x) * exp(-x), (x, 0, oo)),
        "==",
        exp(1 / P) * sp.expint(1, 1 / P),
    ),
    true("integral: mean entropy", Integral(entropy(p), (p, 0, 1)), "==", HALF),
    true("sum: Vandermonde", Sum(binomial(n, j) ** 2, (j, 0, n)), "==", binomial(2 * n, n)),
    true(
        "sum: negative binomial",
        Sum(binomial(n + j - 1, j) * p**j, (j, 0, oo)),
        "==",
        (1 - p) ** -n,
        ONE_OPEN,
    ),
    true(
        "sum: a Hamming ball",
        Sum(binomial(n, j), (j, 0, m)),
        "<=",
        exp(n * entropy(m / n)),
        assuming=[2 * m <= n],
    ),
    true("sum: Sauer", Sum(binomial(n, j), (j, 0, m)), "<=", (E * n / m) ** m, assuming=[m <= n]),
    true("limit: the gamma law is nearly normal", upper(n, n + x * sqrt(n)), "limit", tail(x), variable=n),
    true("limit: Cramér", -log(upper(n, n * (1 + x))) / n, "limit", x - log(1 + x), variable=n),
    true("limit: as SymPy writes it", sp.Limit((2**x - 1) / x, x, 0), "==", log(2)),
]


def written(section):
    rows = [line.split(" ", 1) for line in section.splitlines() if line and not line.startswith("#")]
    return [
        (text, truth == "true", lambda seconds, text=text: WrittenStep(text).check(seconds))
        for truth, text in rows
    ]


SECTIONS = Path(__file__).with_name("written_steps.txt").read_text(encoding="utf-8").split("# Beyond reach")
WRITTEN, BEYOND_REACH = map(written, SECTIONS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numbers", nargs="*", type=int)
    parser.add_argument("--seconds", type=float, default=20)
    options = parser.parse_args()
    steps = [*STEPS, *WRITTEN, *BEYOND_REACH]
    chosen = options.numbers or range(len(steps))
    decided = wrong = 0
    for place in chosen:
        name, is_true, check = steps[place]
        start = time.process_time()
        outcome = check(seconds=options.seconds)
        is_wrong = outcome.status == ("refuted" if is_true else "proved")
        decided, wrong = decided + (outcome.status != "undecided"), wrong + is_wrong
        spent = time.process_time() - start
        print(
            f"{place:3} {spent:4.1f} s {'WRONG ' if is_wrong else ''}{name}: {outcome.summary[:100]}",
            flush=True,
        )
    print(f"{decided} of {len(chosen)} decided, {wrong} wrongly. Times are of the processor.")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
