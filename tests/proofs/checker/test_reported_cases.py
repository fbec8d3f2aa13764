"""Steps on which SymPy's signs, limits or assumptions mislead."""

import pytest
import sympy as sp
from sympy import Abs, Integral, Interval, Max, Ne, Rational, Sum, Symbol, exp, log, oo, sqrt

from rabound_exact import InputError
from rabound_exact.proofs import check_step

x = Symbol("x", positive=True)
a, y = sp.symbols("a y", real=True)
n, j = Symbol("n", integer=True, positive=True), Symbol("j", integer=True)
h, plain = Symbol("h", complex=True), Symbol("h")
nonzero, prime, even = Symbol("s", nonzero=True), Symbol("k", prime=True), Symbol("k", even=True)
INSIDE = {x: Interval.open(0, 1)}
pytestmark = pytest.mark.usefixtures("short_search")


def case(*arguments, **options):
    return arguments, options


def check(step):
    return check_step(*step[0], seconds=600, **step[1])


@pytest.mark.parametrize(
    "step",
    [
        case(log(1 + exp(-5000)), "<", exp(-5000)),
        case(a * y**2 - y**4 / 2, "maximiser", sqrt(a), {a: (1, 2)}, variable=y),
        case(-((n - Rational(3, 2)) ** 2), "maximiser", 2, variable=n),
        case(-((y - 2) ** 2), "maximiser", a, {a: (0, 1)}, assuming=[y <= a], variable=y),
        case(1 / (1 - x), "limit", oo, INSIDE, variable=x, to=1),
        case(1 / (1 - x), "limit", oo, assuming=[x < 1], variable=x, to=1),
        case(Max(x, 2) / x, "limit", 1, variable=x),
        case(log(x - a) / x, "limit", 0, variable=x),
        case(nonzero**2, ">", 0),
        case(prime, ">=", 2),
        case(prime, "<=", 23, {prime: range(1, 29)}),
        case(Symbol("s", negative=True), "<", 0),
        case((x - 1) ** 2, ">", 0, assuming=[Ne(x, 1)]),
        case(log(x), "<=", 1, {x: Interval.Lopen(0, sp.E)}),
        case(sp.Derivative(log(x), x, 2), "<", 0),
        case(sp.Piecewise((x, x < 1), (1, True)), "<=", 1),
    ],
    ids=str,
)
def test_proved(step):
    assert check(step)


@pytest.mark.parametrize(
    "step",
    [
        case(log(1 + exp(-100)), "<=", exp(-100) / 2),
        case(x * log(1 + exp(-100)), "<=", x * exp(-100) / 2),
        case(1 / (1 - x), "limit", -oo, INSIDE, variable=x, to=1),
        case(exp(a * x), "limit", 0, {a: (-1, 0)}, variable=x),
        case(-(y**2), "maximiser", 0, assuming=[y > 0], variable=y),
        case(prime, ">=", 3),
        case(x - sp.floor(x), "limit", 0, variable=x),
    ],
    ids=str,
)
def test_refuted(step):
    assert check(step).status == "refuted"


@pytest.mark.parametrize(
    "step",
    [
        case(a * y**2 - y**4 / 2, "maximiser", sqrt(a), {a: (-2, -1)}, variable=y),
        case(-exp(-y), "maximiser", oo, variable=y),
        case(-((even - 1) ** 2), "maximiser", 1, variable=even),
        case(-((n - Rational(3, 2)) ** 2), "maximiser", Rational(3, 2), variable=n),
        case(log(a) / x, "limit", 0, {a: (-2, -1)}, variable=x),
        case(1 / x, "limit", 0, assuming=[x < 1, x > 2], variable=x),
        case(1 / x, "limit", 0, INSIDE, variable=x),
        case(y / Abs(sqrt(y**2 - 1)), "limit", -oo, variable=y, to=1, from_below=True),
        case(1 / (1 - x), "limit", -oo, INSIDE, variable=x, to=1, from_below=False),
        case(1 / (n - 1), "limit", oo, variable=n, to=1),
        case(x, "limit", log(a), {a: (-2, -1)}, variable=x, to=1),
        case(sp.sin(x), "limit", 0, variable=x),
        case((Symbol("s", irrational=True) - 1) ** 2, ">", 0),
        case(Sum((-1) ** j, (j, 0, oo)), "==", Rational(1, 2)),
        case(Sum(x**j, (j, 0, oo)), "==", 1 / (1 - x), assuming=[Ne(x, 1)]),
        case(Integral(1 / y**2, (y, -1, 1)), "==", -2),
        case(Integral(y, (y, -oo, oo)), "==", 0),
        case(sp.Piecewise((x, x < 1)), "<=", 1),
        case(sp.Function("log")(x), "<=", x),
        case(sp.I * x, "<=", 1),
    ],
    ids=str,
)
def test_undecided(step):
    outcome = check(step)
    assert outcome.status == "undecided" and not outcome and "failed" not in outcome.detail


@pytest.mark.parametrize(
    ("step", "named"),
    [
        (case(Abs(h) ** 2, "==", h**2), "real"),
        (case(Abs(plain) ** 2, "==", plain**2), "real=True"),
        (case(sp.im(plain), "<=", 0), "real=True"),
        (case(Symbol("s", extended_positive=True), ">", 0), "finite"),
        (case((x - 1) ** 2, ">", 0, assuming=[x != 1]), "Ne"),
        (case(log(x), ">=", 0, assuming=[Symbol("x") >= 1]), "two different symbols"),
        (case(x, "limit", oo, variable=Symbol("x")), "two different symbols"),
        (case(y, "<=", 1, variable=y), "variable"),
        (case(y, "<=", 1, [y < 1]), "assuming"),
    ],
    ids=str,
)
def test_refused(step, named):
    with pytest.raises(InputError, match=named):
        check(step)


def test_a_wrong_proposal_of_sympy_is_not_believed(monkeypatch):
    integral = Integral(1 / (1 + y**2), (y, 0, oo))
    assert check(case(integral, "==", sp.pi / 2))
    monkeypatch.setattr(sp, "integrate", lambda f, u, **_: 2 * sp.atan(u))
    assert check(case(integral, "==", sp.pi)).status == "undecided"


def test_the_search_goes_on_when_sympy_does_not_return(monkeypatch, hasty_sympy):
    def forever(*arguments, **options):
        while True:
            sp.sin(y)

    monkeypatch.setattr(sp, "integrate", forever)
    assert check(case(Integral(1 / (1 + y**2), (y, 0, 1)), "<", 1))
    assert check(case(Integral(exp(y**2) / (1 + y), (y, 0, 1)), "<=", Rational(95, 100))).status == "refuted"
