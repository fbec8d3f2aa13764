"""Each method proves a family of true steps, and with sampling off proves none of their false neighbours."""

import random

import pytest
from proof_watching import search_without_sampling

from rabound_exact.proofs.checker.methods import METHODS

# The method, the others that it needs, a true step and false ones. 1 < A < B are random, and T is tiny.
FAMILIES = [
    (
        "fixing",
        "",
        "exp(x*y) == exp(A*y) | x >= A, x <= A",
        ["x^2 < A*x | x >= A, x <= A", "x*y < y^2 | y >= x, y <= x"],
    ),
    (
        "no_points",
        "monotonicity",
        "x <= -1 | x > 0, exp(x) <= 1 + x/A",
        ["x <= -1 | x > 0, exp(x) <= 1 + A*x"],
    ),
    (
        "interior",
        "comparing_products clearing exponentials",
        "x^y <= A^y | 0 <= x <= A, y > 0",
        [
            "x^y <= A^y*y/(y + T) | 0 <= x <= 1, y >= 0",
            "sign(x) >= 1 | 0 <= x <= A",
            "0^x <= 0 | 0 <= x <= A",
        ],
    ),
    (
        "branching",
        "",
        "min(A, x) + abs(x - A) <= max(x, A) | x real",
        [
            "min(A, x) < A | x real",
            "x - 1 + T < floor(x) | x real",
            "(-1)^n >= 0 | n integer",
            "x^y > 0 | x >= 0, y >= 0",
            "binomial(n, k) > 0 | n in 0..oo, k integer",
            "binomial(n, k)*(k - n - 1) == 0 | n integer, k integer, k > n",
        ],
    ),
    ("either_side", "monotonicity", "1 + x < exp(x) | x != 0", ["1 + x < exp(x) | x != T"]),
    (
        "quantiles",
        "",
        "erfcinv(x/A) < erfcinv(x/A)^2 | 0 < x < A*erfc(1)",
        [
            "erfcinv(x) < erfcinv(x)^2 | 0 < x <= erfc(1)",
            "erfcinv(x) < erfcinv(x)^2 | 0 < x < erfc(1) + T",
            "erfcinv(2 - x) >= 0 | 0 < x < 1",
        ],
    ),
    (
        "not_zero",
        "monotonicity",
        "exp(x) != 1 + x/A | x > 0",
        ["exp(x) != 1 + x | x >= 0", "x*(x - A) != 0 | x > 0"],
    ),
    (
        "both_ways",
        "monotonicity",
        "atan(A*x) + atan(1/(A*x)) == pi/2 | x > 0",
        ["atan(x) + atan(1/x) == pi/2 | x != 0", "atan(x) + atan(1/x) == pi/2 + T | x > 0"],
    ),
    (
        "factor_by_factor",
        "monotonicity",
        "(x - y)*(exp(A*x) - exp(A*y)) >= 0 | x real",
        [
            "(x - y)*(exp(x) - exp(y)) > 0 | x real",
            "(x - A)*(x - A - T) >= 0 | x > 0",
            "(x - A)^2*x > 0 | x > 0",
        ],
    ),
    (
        "covering",
        "",
        "x*exp(-x) < 0.37 | 0 <= x <= B",
        ["x*exp(-x) <= exp(-1) - T | 0 <= x <= B", "x*exp(-x) < exp(-1) | 0 <= x <= B"],
    ),
    (
        "comparing_products",
        "",
        "A^x <= (A + 1/97)^x | x >= 0",
        ["A^x <= B^x | x >= -T", "A^x < B^x | x >= 0"],
    ),
    (
        "monotonicity",
        "",
        "log(1 + A*x) < A*x | x > 0",
        [
            "log(1 + x) < x | x >= 0",
            "log(1 + x) <= (1 - T)*x | x > 0",
            "1/(1 - x) >= 1 | x >= 0, x != 1",
            "exp(-x) >= T | x > 0",
        ],
    ),
    (
        "least_value",
        "",
        "x*exp(-x/A) <= A/e | x real",
        ["x*exp(-x/A) < A/e | x real", "x + 1/x >= 2 | x != 0", "x^3 - 3*x >= -2 | x >= -2 - T"],
    ),
    (
        "induction",
        "",
        "Sum(A/sqrt(j), (j, 1, n)) >= A | n in 1..oo",
        [
            "Sum(1/sqrt(j), (j, 1, n)) > 1 | n in 1..oo",
            "Sum(1/sqrt(j), (j, 1, n)) >= 1 | n in 0..oo",
            "2^n >= n + 1 | n >= 0",
        ],
    ),
    (
        "tangency",
        "",
        "1 + A*x + (A*x)^2/2 + (A*x)^3/6 < exp(A*x) | x > 0",
        [
            "1 + x + x^2/2 < exp(x) | x >= 0",
            "1 + x + x^2/2 <= exp(x) | x < 0",
            "1 + x + (1/2 + T)*x^2 <= exp(x) | x > 0",
        ],
    ),
    (
        "single_hump",
        "",
        "x*log(1 + A) <= log(1 + A*x) | 0 <= x <= 1",
        ["x*log(1 + A) < log(1 + A*x) | 0 < x <= 1", "x*log(1 + A) <= log(1 + A*x) | 0 <= x <= 1 + T"],
    ),
    (
        "clearing",
        "monotonicity",
        "exp(y)*log(1 + x)/x <= exp(y) | x > 0",
        ["x*(exp(x) - 1 - x) > 0 | x >= 0", "log(1 + x)/x <= 1 | x > -1, x != 0"],
    ),
    (
        "logarithms",
        "clearing",
        "A^x <= B^x | x > 0",
        ["A^x < B^x | x >= 0", "(1 - x)*A^x <= B^x | x > -T", "A^x <= x*B^x | x > 1/2"],
    ),
    (
        "exponentials",
        "clearing",
        "log(x) + log(y) <= 2*log((x + y)/2) | x > 0, y > 0",
        ["log(x) + log(y) + T <= 2*log((x + y)/2) | x > 0, y > 0"],
    ),
    (
        "squaring",
        "clearing",
        "sqrt(1 + 2*A*x) <= 1 + A*x | x >= 0",
        [
            "sqrt(x^2 - 1) <= x | x <= -1",
            "x < sqrt(x^2 + x) | x >= 0",
            "sqrt(1 + x) <= 1 + (1/2 - T)*x | x > 0",
        ],
    ),
    (
        "division",
        "clearing monotonicity",
        "x*(60 + 60*x + 11*x^2) <= (60 + 90*x + 36*x^2 + 3*x^3)*log(1 + x) | x > 0",
        ["2*x <= (2 + x)*log(1 + x) | x > -1"],
    ),
    (
        "term_by_term",
        "clearing",
        "Sum(1/sqrt(j + A), (j, 1, n)) <= Sum(1/sqrt(j + A) + 1/sqrt(j), (j, 1, n)) | n in 0..oo",
        [
            "0 < Sum(1/sqrt(j), (j, 1, n)) | n in 0..oo",
            "Sum(1/sqrt(j), (j, 1, n + 1)) <= Sum(1/sqrt(j), (j, 1, n)) | n in 0..oo",
        ],
    ),
    (
        "tails",
        "clearing",
        "uppergamma(x, A*x) < gamma(x)/2 | x > 0",
        [
            "uppergamma(x, x - 1/3) <= gamma(x)/2 | x > 1",
            "uppergamma(x, y) < gamma(x) | x > 0, y >= 0",
            "uppergamma(x, y)/gamma(x) <= (y/x)^x*exp(x - y) | x > 0, y > 0",
            "uppergamma(x, y)/gamma(x) <= x/(3*y) | x > 0, y > 0",
            "uppergamma(x, x - 0.3) >= gamma(x)/2 | x > 1",
            "uppergamma(x + 1, x + 0.7) >= gamma(x + 1)/2 | x > 0",
        ],
    ),
    (
        "binomial_tails",
        "clearing",
        "Sum(binomial(n, j)*A^j, (j, 0, k)) <= (A*n/k)^k*(1 - k/n)^(k - n) | n integer, k in 1..n/2",
        [
            "Sum(binomial(n, j), (j, 0, k)) <= (n/k)^k*(n/(n - k))^(n - k) | n integer, k in 1..oo, k < n",
            "Sum(binomial(n, j), (j, 0, k)) <= (e*n/k)^k | n in 1..oo, k in 1..oo",
            "Sum(binomial(n, j), (j, 0, k)) < 2^n | n integer, k in 0..n",
            "Sum(binomial(n, j)*(-1/2)^j, (j, 0, k)) <= 2^-n | n integer, k in 0..n",
        ],
    ),
    (
        "stirling",
        "clearing",
        "digamma(A*x) < log(A*x) - 1/(2*A*x) | x > 0",
        [
            "digamma(x) > log(x) - 1/(2*x) | x > 0",
            "trigamma(x) < 1/x + 1/(2*x^2) + (1/6 - T)/x^3 | x > 0",
            "loggamma(x) < (x - 1/2)*log(x) - x + log(2*pi)/2 + 1/((12 + T)*x) | x > 0",
        ],
    ),
    (
        "duplication",
        "",
        "gamma(2*A*x) == 4^(A*x)*gamma(A*x)*gamma(A*x + 1/2)/sqrt(4*pi) | x > 0",
        ["gamma(2*x) == 4^x*gamma(x)*gamma(x + 1/2)/sqrt(4*pi + T) | x > 0"],
    ),
    (
        "both_ends",
        "",
        "n*k <= k^2*(n - k) + k^2 | n in 1..oo, k in 0..n",
        ["k*(n - k) > 0 | n in 1..oo, k in 1..n", "k*(n - k) >= 1 | n in 2..oo, k in 0..n-1"],
    ),
    ("faces", "", "n^2 >= n | n in 0..oo", ["n^2 > n | n in 1..oo", "x^2 >= x | x >= 0"]),
    (
        "each_value",
        "",
        "2^n >= n^2 | n in 4..30",
        ["2^n >= n^2 | n in 0..30", "2^n >= n^2 | n in 0..oo", "(n - 40)^2 > 0 | n in 0..oo"],
    ),
    (
        "substitution",
        "clearing",
        "sqrt(1 + x) <= 1 + A*x/2 | x >= 0",
        ["x^(1/3) < (2 + x)/3 | x >= 0", "x/y + y/x >= 2 | x != 0, y > 0"],
    ),
    (
        "ends_apart",
        "covering monotonicity",
        "(A*x)^2/3 <= log(1 + A*x) | 0 < x < 1.7/A",
        ["x^2 <= log(1 + x) | 0 < x < A", "T <= log(1 + x) | 0 < x < A"],
    ),
    (
        "half_angle",
        "",
        "sin(3*x - y)*A == A*(sin(3*x)*cos(y) - cos(3*x)*sin(y)) | x real, y real",
        [
            "sin(2*x) == 2*sin(x) | x real",
            "cos(x)*sin(x)^2 + cos(x) > -1 - sin(x)^2 | x real",
            "cos(x) > -1 | x > 0",
        ],
    ),
    (
        "integral_test",
        "clearing",
        "Sum(A/j^(3/2), (j, 1, n)) <= 3*A | n in 1..oo",
        [
            "Sum(1/j^(3/2), (j, 1, n)) <= 2.5 | n in 1..oo",
            "Sum(1/j^(3/2), (j, 1, n)) >= 3 - 2/sqrt(n) | n in 1..oo",
            "Sum(sqrt(j), (j, 1, n)) <= 2*n^(3/2)/3 + 1/3 | n in 1..oo",
            "Sum(1/sqrt(j), (j, 1, n)) > 0 | n in 0..oo",
        ],
    ),
    (
        "clipping",
        "least_value",
        "2*x*y <= x^2 + y^2*exp(y) | x >= 0, y real",
        [
            "2*x*y <= x^2 + y^2*exp(y) | x >= -T, y real",
            "2*x*y < x^2 + y^2*exp(y) | x >= 0, y real",
        ],
    ),
    ("cutting_at_turns", "monotonicity", "1 + A*x <= exp(A*x) | x real", ["1 + A*x < exp(A*x) | x real"]),
    (
        "tangents",
        "",
        "y*log(x) <= y*(x - 1) | x > 0, y > 0",
        ["y*log(x) < y*(x - 1) | x > 0, y > 0", "y*log(x) <= y*(x - 1) | x > 0, y > -T"],
    ),
    (
        "dropping",
        "monotonicity",
        "x <= exp(x) + erfc(A*x) - 1 | x > 0",
        ["x + erfc(x) <= exp(x) - 1 | x > 0", "x < exp(x) + x*erfc(x) - 1 | x >= 0"],
    ),
    (
        "reciprocal",
        "clearing covering",
        "log(1 + x) <= log(x) + A | x > 1",
        ["log(1 + x) >= log(x) + T | x > 1"],
    ),
]
TINY = ["10^-30", "exp(-100)", "log(1 + exp(-100))"]


def attempt(text, names, seed):
    source = random.Random(seed)
    small = source.randint(11, 29)
    for letter, value in (("A", f"({small}/10)"), ("B", f"({small + source.randint(1, 40)}/10)")):
        text = text.replace(letter, value)
    step, conditions = text.replace("T", f"({source.choice(TINY)})").split(" | ")
    relation = next(each for each in ("<=", ">=", "==", "!=", "<", ">") if each in step)
    left, right = step.split(relation)
    methods = [each for each in METHODS if each.plans.__name__ in names and each.price < 9]
    return search_without_sampling(left, relation, right, conditions, (5, 5000), methods)


def test_every_method_has_a_family():
    assert {each.plans.__name__ for each in METHODS} == {name for name, *_ in FAMILIES}


@pytest.mark.parametrize(("name", "others", "true", "false"), FAMILIES, ids=[name for name, *_ in FAMILIES])
def test_a_method_proves_the_true_and_not_the_false(name, others, true, false):
    names, seed = [name, *others.split()], name
    proof, mistakes = attempt(true, names, seed)
    assert proof and not mistakes
    assert not attempt(true, others.split(), seed)[0], "the method was not needed"
    for each in false:
        assert attempt(each, names, seed) == (None, []), each
