"""Single terms against the printed formulas, maximised by brute force."""

import math
import random

import literal
import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import nearly

import rabound_exact as rb
from rabound_exact.arithmetic import ENGINES, working
from rabound_exact.bounds.exponents import enclose_exponent
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.term import resolve_terms
from rabound_exact.bounds.search.maximisers import Point


def random_term(draw, *, wild=False):
    k = draw.choice([4, 16, 128, 4096] if wild else [4, 16, 128])
    n = round(k * 10 ** draw.uniform(-1 if wild else 0.3, 3.3 if wild else 2.3)) + 1
    p_prime = k / n * 10 ** (draw.uniform(-3, 5) if wild else draw.uniform(-0.5, 1))
    k_max = min(2**k, draw.choice([12, 300] if wild else [12, 40]))
    ka, radius = draw.randint(0, k_max), draw.randint(0, 3)
    est = min(max(ka + draw.randint(-5, 5), 0), k_max)
    lo, hi = max(0, est - radius), min(k_max, est + radius)
    sets = literal.index_sets(2**k, ka, lo, hi)
    t = draw.choice([0, min(1, max(sets)), max(sets), draw.choice(list(sets))])
    counts = {"ka": ka, "ka_est": est, "k_min": 0, "k_max": k_max, "radius": radius}
    term = {"k": k, "n": n, "p_prime": p_prime, "t": t, "t_prime": draw.choice(sets[t][1])} | counts
    return term, literal.term_row(k, n, p_prime, ka, lo, hi, t, term["t_prime"])


_draw = random.Random(1)
TERMS = [random_term(_draw) for _ in range(150)]
WILD_TERMS = [random_term(_draw, wild=True)[0] for _ in range(400)]
# A maximum inside the square is too rare to be drawn.
WILD_TERMS.append({"k": 16, "n": 163, "p_prime": 22.3, "ka": 111, "ka_est": 107, "t": 7, "t_prime": 7})


@pytest.fixture(scope="module")
def brute_force():
    return literal.exponents([row for _, row in TERMS]).tolist()


@pytest.mark.parametrize("engine", ENGINES)
def test_exponents_contain_the_brute_force_maximum(brute_force, engine):
    for (term, _), value in zip(TERMS, brute_force, strict=True):
        found = rb.enclose("exponent", engine=engine, **term)
        assert found.overlaps(rb.Enclosure.between(value - 1e-13, value * (1 + 1e-8) + 1e-11)), term


def test_every_kind_of_maximum_is_tight():
    kinds = set()
    for term in WILD_TERMS:
        result = rb.evaluate(["exponent", "p_tt"], digits=60, engine="arb", **term)
        assert result.complete, term
        optimum = result.details["exponent"]["optimum_estimate"]
        kinds.add(tuple("inside" if 0 < optimum[name] < 1 else optimum[name] for name in ("rho", "rho1")))
    assert kinds == {(0, 0), (1, 1), (1, "inside"), ("inside", 1), ("inside", "inside")}


def test_the_batch_path_contains_the_plain_one():
    for term, fast in zip(WILD_TERMS, rb.enclose_many("p_tt", WILD_TERMS, digits=6), strict=True):
        assert fast.has_digits(6)
        assert rb.enclose("p_tt", digits=25, engine="arb", **term).is_within(fast), term


def test_a_bad_row_in_a_batch_gives_its_error():
    good, bad = rb.enclose_many("p_tt", [TERMS[0][0], TERMS[0][0] | {"t": 999}], digits=8)
    assert isinstance(good, rb.Enclosure) and isinstance(bad, rb.InputError)


anything = st.one_of(
    st.floats(0, 1), st.floats(-2, 50), st.sampled_from([0.0, 1.0, math.nan, math.inf, 1e300])
)


@pytest.mark.parametrize("engine", ENGINES)
@given(index=st.integers(0, 39), point=st.tuples(anything, anything, anything), bits=st.integers(30, 200))
def test_any_proposal_gives_a_true_enclosure(engine, index, point, bits):
    parameters = TERMS[index][0]
    (term,) = resolve_terms(Given(parameters))[1]
    with working(engine, bits) as ctx:
        # An expired budget stops it before it mends the proposal.
        found = enclose_exponent(ctx, term, 10, Point(*point), expired=lambda: True).enclosure
    assert found.overlaps(rb.enclose("exponent", digits=70, engine="arb", **parameters))


def test_a_worse_proposal_gives_a_wider_enclosure():
    parameters = {"k": 128, "n": 19200, "p_prime": "0.0075", "ka": 50, "ka_est": 50, "t": 1, "t_prime": 1}
    best = rb.evaluate("p_tt", **parameters).details["p_tt"]["optimum_estimate"]
    (term,) = resolve_terms(Given(parameters))[1]
    with working("arb", 128) as ctx:
        points = [Point(best["rho"], best["rho1"], best["lambda"] * (1 + error)) for error in (0, 1e-8, 1e-4)]
        digits = [enclose_exponent(ctx, term, 10, point, lambda: True).enclosure.digits for point in points]
    assert digits[0] > digits[1] + 3 > digits[2] + 6


def test_p_t_adds_up_its_terms():
    row = {"k": 16, "n": 200, "p_prime": 0.25, "ka": 6, "ka_est": 6, "radius": 1, "t": 2}
    total = sum(float(rb.enclose("p_tt", t_prime=t_prime, **row)) for t_prime in (1, 2, 3))
    assert rb.enclose("p_t", **row).is_within(nearly(total, 1e-14))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("p_prime", "t", "t_prime", "rho", "rho1"),
    [
        ("0.25", 2, 3, "0.4", "0.7"),
        ("0.25", 2, 0, "0.9", "0.2"),
        ("0.25", 0, 2, "1", "1"),
        # The cubic's leading coefficient is tiny in these, which defeats Cardano's formula.
        ("0.25", 2, 3, "1e-25", "0.5"),
        ("1e-20", 1, 1, "0.5", "0.5"),
    ],
)
def test_lambda_and_e0_are_the_printed_objectives_peak(engine, p_prime, t, t_prime, rho, rho1):
    inputs = {"p_prime": p_prime, "ka": 6, "ka_est": 6, "radius": 2, "t": t, "t_prime": t_prime}
    result = rb.evaluate(["lambda_opt", "e0"], rho=rho, rho1=rho1, digits=40, engine=engine, **inputs)
    assert result.complete
    with mpmath.workdps(250):
        p, rho, rho1 = map(mpmath.mpf, (p_prime, rho, rho1))

        def objective(lam):
            mu = rho * lam / (1 + p * t_prime * lam)
            a = rho * mpmath.log(1 + p * t_prime * lam) + mpmath.log(1 + p * t * mu)
            return rho1 * a + mpmath.log(1 - rho1 * (rho * lam - mu / (1 + p * t * mu)))

        lam = result.lambda_opt
        assert mpmath.diff(objective, lam.lower) > 0 > mpmath.diff(objective, lam.upper)
        assert result.e0.contains(objective((lam.lower + lam.upper) / 2))


def test_e0_is_zero_where_lambda_is_undefined():
    inputs = {"p_prime": 1, "ka": 3, "ka_est": 3, "t": 1, "t_prime": 1, "rho": 0, "rho1": 1}
    assert rb.enclose("e0", **inputs) == rb.Enclosure.of(0)
    with pytest.raises(rb.InputError, match="undefined"):
        rb.enclose("lambda_opt", **inputs)


@pytest.mark.parametrize("estimator", ["ml", "energy"])
@pytest.mark.parametrize("xi_rule", ["theorem", "pairwise", "exact"])
def test_xi_is_the_minimum_over_every_rival(estimator, xi_rule):
    for ka in range(1, 6):
        for est in range(1, 6):
            setting = {"k_min": 1, "k_max": 5, "estimator": estimator, "xi_rule": xi_rule}
            found = rb.enclose("xi", n=30, p_prime=0.3, ka=ka, ka_est=est, **setting)
            assert found.is_within(nearly(literal.xi(30, 0.3, ka, est, **setting), 1e-9))
            if ka != est:
                zeta = rb.enclose(
                    "zeta", n=30, p_prime=0.3, k_other=ka, ka=2, ka_est=est, estimator=estimator
                )
                assert zeta.is_within(nearly(literal.zeta(30, 0.3, ka, 2, est, estimator), 1e-12))


def test_xi_with_no_rival_is_one():
    assert rb.enclose("xi", n=9, p_prime=1, ka=2, ka_est=2, k_min=2, k_max=2) == rb.Enclosure.of(1)


def test_text_is_exact_and_a_float_is_its_double():
    text, double = (rb.enclose("gamma_upper", n=1, x=x, digits=40) for x in ("1.1", 1.1))
    assert not text.overlaps(double)
    with mpmath.workdps(80):
        assert text.contains(mpmath.exp(mpmath.mpf("-1.1"))) and double.contains(mpmath.exp(mpmath.mpf(-1.1)))


def test_the_callers_mpmath_precision_is_not_read():
    with mpmath.workprec(10):
        low = rb.evaluate("p_tt", **TERMS[3][0]).to_json()
        assert mpmath.mp.prec == 10
    assert low == rb.evaluate("p_tt", **TERMS[3][0]).to_json()
