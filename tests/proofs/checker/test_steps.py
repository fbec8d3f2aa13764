import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from rabound_exact import InputError
from rabound_exact.proofs import (
    Enumeration,
    check_step,
    chernoff,
    gaussian_expectation,
    stationary_polynomial,
)

x, y = sp.symbols("x y")
a, b = sp.symbols("a b", positive=True)
m = sp.Symbol("m", integer=True)
TINY = sp.Rational(1, 10**30)
pytestmark = pytest.mark.usefixtures("clock")


@pytest.mark.parametrize(
    ("left", "relation", "right", "domain", "method"),
    [
        (sp.log(a * b / (1 + a)), "==", sp.log(a) + sp.log(b) - sp.log(1 + a), {}, "symbolic reduction"),
        (sp.log((1 - x) * (2 - x)), "==", sp.log(1 - x) + sp.log(2 - x), {x: (-5, 0)}, "symbolic reduction"),
        (2 * x * y, "<=", x**2 + y**2, {}, "sign argument"),
        (sp.log(a), "<=", a - 1, {}, "sign argument"),
        (sp.log(1 + a), "<=", a, {}, "sign argument"),
        (sp.exp(x), ">=", 1 + x, {}, "sign argument"),
        (x * (1 - x), "<", sp.Rational(26, 100), {x: (0, 1)}, "sign argument"),
        (
            sp.sqrt(x) * sp.exp(-x),
            "<",
            sp.Rational(43, 100),
            {x: (sp.Rational(1, 8), 3)},
            "interval subdivision",
        ),
        (sp.binomial(2 * m, m), "<=", 4**m, {m: range(60)}, "exhaustive enumeration"),
    ],
)
def test_true_steps_are_proved_and_say_how(left, relation, right, domain, method):
    outcome = check_step(left, relation, right, domain)
    assert outcome and outcome.method == method


@pytest.mark.parametrize(
    ("left", "relation", "right", "domain"),
    [
        (sp.sqrt(x**2), "==", x, {}),
        (sp.log(1 + a), ">=", a - a**2 / 3, {}),
        (x**2, ">", 0, {x: (-1, 1)}),
        (x * (1 - x), "<=", sp.Rational(1, 4) - TINY, {x: (0, 1)}),
        (2**m, ">=", m**2, {m: range(50)}),
        # False only beside a tangency, or only on a diagonal.
        (sp.log((1 + a * b) / 2), ">=", sp.log(a * b) / 2 + TINY * (a - b) ** 2, {}),
        (2 * sp.sqrt(a * b), "<", a + b, {}),
        # False only on a sliver, or only far out.
        ((x - sp.Rational(1234567, 7654321)) ** 2, ">=", TINY, {}),
        (sp.exp(a / 10**12), "<=", 10**9 + a, {}),
        # A zero derivative does not make a step function constant.
        (sp.floor(x / 10**20), "<=", 1000, {x: (0, sp.oo)}),
    ],
)
def test_false_steps_get_a_counterexample_that_sympy_confirms(left, relation, right, domain):
    outcome = check_step(left, relation, right, domain)
    assert outcome.status == "refuted" and not outcome
    at = {symbol: sp.Rational(outcome.counterexample[symbol.name]) for symbol in (left - right).free_symbols}
    assert not sp.Rel(left.subs(at), sp.S(right).subs(at), relation)


@pytest.mark.parametrize(
    ("left", "relation", "right", "domain", "assuming"),
    [
        # Undefined somewhere in the domain.
        (sp.log(x**2), "==", 2 * sp.log(x), {x: (-1, 1)}, []),
        ((x**2 - 2) / (x - sp.sqrt(2)), "==", x + sp.sqrt(2), {x: (1, 2)}, []),
        (1 / (7 * x - 1), "<=", 1 / (7 * x - 1) + 1, {x: (0, 1)}, []),
        (-1 / x**2 * (x**2 - 1), ">=", -1, {x: (0, 1)}, []),
        # True, and for the empty domain only.
        (x, "==", x + 1, {}, [x > 1, x < 0]),
        (x, "==", x, {x: sp.Interval.open(0, 1), m: range(3)}, [m > 5]),
    ],
)
def test_what_is_not_a_proof_is_not_called_one(left, relation, right, domain, assuming, short_search):
    assert check_step(left, relation, right, domain, assuming=assuming).status == "undecided"


coefficients = st.lists(st.integers(-6, 6), min_size=2, max_size=5)


@settings(max_examples=40)
@given(coefficients=coefficients, low=st.integers(-3, 1), strict=st.booleans())
def test_polynomial_verdicts_match_root_counting(coefficients, low, strict):
    polynomial = sp.Poly([1, *coefficients], x)
    outcome = check_step(polynomial.as_expr(), ">" if strict else ">=", 0, {x: (low, low + 2)})
    turning = [root for root in polynomial.diff().real_roots() if low <= root <= low + 2]
    least = min(
        polynomial.as_expr().subs(x, point).evalf(40, chop=True) for point in [low, low + 2, *turning]
    )
    assert outcome.status in ("undecided", "proved" if (least > 0 if strict else least >= 0) else "refuted")


def test_assumptions_narrow_the_domain():
    assert check_step(a / b, "<", 1, assuming=[a < b])
    assert check_step(a / b, "<", 1).status == "refuted"


def test_limits():
    assert check_step(sp.log((1 + a * x) / (1 + b * x)), "limit", sp.log(a / b), variable=x)
    assert check_step(sp.log(1 + x) / x, "limit", 1, variable=x, to=0)
    assert check_step(1 / x, "limit", -sp.oo, variable=x, to=0, from_below=True)
    assert check_step((1 + a * x) / (1 + b * x), "limit", b / a, variable=x).status == "refuted"
    assert check_step(a * x, "limit", 0, variable=x).status == "refuted"
    # The generic limit is 1, but not at y = 0.
    assert check_step(x * y / (1 + x * y), "limit", 1, {y: (0, 1)}, variable=x).counterexample == {"y": 0}


def test_maximisers():
    assert check_step(sp.log(a) - a * b, "maximiser", 1 / b, variable=a)
    assert check_step(sp.log(a) - a * b, "maximiser", b, variable=a).status == "refuted"
    # A local maximum, and a candidate outside the range.
    assert check_step(x**3 - 3 * x, "maximiser", -1, {x: (-3, 3)}, variable=x).status == "refuted"
    assert check_step(-(x**2), "maximiser", 0, {x: (1, 2)}, variable=x).status == "refuted"


def test_the_budget_holds_off_the_main_thread_and_the_work_stops(clock):
    stopped = threading.Event()

    def forever():
        try:
            while True:
                clock.advance(1)
                yield {}
        finally:
            stopped.set()

    with ThreadPoolExecutor(1) as threads:
        outcome = threads.submit(Enumeration(lambda: True, forever, "no end").check, 0.05).result()
    assert outcome.status == "undecided" and "budget" in outcome.detail and stopped.wait(60)


@pytest.mark.parametrize(
    "arguments",
    [
        ("x + 1", "==", x),
        (x * 0.5, "==", x),
        (x, "~", x),
        (a, ">", 0, {a: (-1, 1)}),
        (x, ">", 0, {x: (2, 1)}),
        (x, "limit", 0),
    ],
)
def test_bad_input_is_refused(arguments):
    with pytest.raises(InputError):
        check_step(*arguments)


@pytest.mark.slow
@pytest.mark.parametrize("real", [False, True])
def test_the_gaussian_move_matches_the_integral(real):
    gamma, variance, mean = sp.Rational(-1, 5), sp.Rational(3, 2), sp.Rational(2, 3)

    def coordinate(centre):
        spread = variance if real else variance / 2
        weight = sp.exp(-gamma * x**2 - (x - centre) ** 2 / (2 * spread)) / sp.sqrt(2 * sp.pi * spread)
        return sp.Integral(weight, (x, -sp.oo, sp.oo)).evalf(20)

    expected = coordinate(mean) * (1 if real else coordinate(0))
    value, condition = gaussian_expectation(gamma, mean**2, variance, 1, real=real)
    bound = chernoff(0, (x + mean) ** 2, -gamma).expect(x, variance, 1, real=real)
    assert (
        condition
        and abs(value - expected) < 1e-15
        and abs(sp.exp(bound.constant + bound.quadratic) - expected) < 1e-15
    )
    assert not gaussian_expectation(Fraction(-2, 5) if real else -1, 0, variance, 1, real=real)[1]


def test_a_stationary_polynomial():
    assert stationary_polynomial(sp.log(1 + x) + sp.log(3 - x), x).all_roots() == [1]
