"""Seeded properties. Refutation by sampling is off, so that no false proof can hide behind it."""

import itertools
import random

import mpmath
import pytest
import random_steps
import sympy as sp
from proof_watching import counterexample, domain_of, search_without_sampling, term

from rabound_exact import InputError
from rabound_exact.arithmetic.arb_engine import arb_context
from rabound_exact.proofs import WrittenStep, check_step
from rabound_exact.proofs.checker import decision
from rabound_exact.proofs.checker.algebra.derivatives import derivative
from rabound_exact.proofs.checker.algebra.nodes import (
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    UnableError,
    rational,
    symbol,
    tidied,
)
from rabound_exact.proofs.checker.algebra.points import NULL, Point, ball
from rabound_exact.proofs.checker.algebra.polynomials import collected, expanded
from rabound_exact.proofs.checker.algebra.regions import Fact, box_of
from rabound_exact.proofs.checker.algebra.rewriting import rewritten
from rabound_exact.proofs.checker.algebra.signs import signs_of
from rabound_exact.proofs.checker.analysis.closed_forms import with_closed_forms
from rabound_exact.proofs.checker.analysis.limits import limit
from rabound_exact.proofs.checker.budget import workspace
from rabound_exact.proofs.checker.functions import difference
from rabound_exact.proofs.checker.search import Search

X, Y = symbol("x"), symbol("y")
NEVER_REACHED = 600


def batches(quick, slow):
    return pytest.mark.parametrize(
        "seeds", [range(quick), pytest.param(range(quick, quick + slow), marks=pytest.mark.slow)], ids=str
    )


def random_terms(seeds):
    for seed in seeds:
        left, _, _, conditions = random_steps.step(seed)
        yield left, term(left), domain_of(left, "0", conditions)


def points(domain, count=8):
    return itertools.islice(domain.samples(40), count)


@batches(14, 90)
def test_nothing_that_a_search_proves_is_false(seeds):
    found = [search_without_sampling(*random_steps.step(seed), (4, 2500)) for seed in seeds]
    assert [each for _, mistakes in found for each in mistakes] == []
    assert 0 < sum(bool(proof) for proof, _ in found) < len(seeds)


@batches(15, 60)
def test_a_proved_step_is_defined_throughout_its_domain(seeds, short_search):
    proved = 0
    for text, raw, domain in random_terms(seeds):
        outcome = decision_without_sampling(raw, domain)
        with workspace():
            assert not outcome or all(is_defined(raw, each) for each in points(domain, 20)), text
        proved += bool(outcome)
    assert 0 < proved < len(seeds)


def decision_without_sampling(raw, domain):
    with workspace(sampling=False):
        try:
            return decision.Decision(raw, "==", raw, domain).outcome()
        except UnableError:
            return None


def is_defined(raw, point):
    """Far out, a value may be too large to compute."""
    is_modest = all(each == 0 or rational(1, 4) <= abs(each) <= 3 for each in point.coordinates.values())
    return not is_modest or point.signs(raw, 1600) is not None


@batches(60, 400)
def test_normal_forms_signs_and_intervals_agree_with_values(seeds):
    compared = 0
    for text, raw, domain in random_terms(seeds):
        with workspace(sampling=False):
            try:
                tidy = tidied(raw)
                normal = rewritten(tidy, domain.region)
                forms, signs = (
                    [tidy, normal, collected(normal), expanded(normal)],
                    signs_of(normal, domain.region),
                )
            except UnableError:
                continue
            low, high = box_of(domain.region).range_of(tidy)
            for point in points(domain):
                if (value := point.value(raw, 300)) is None:
                    continue
                compared += 1
                assert not (ball(value) < low or ball(value) > high) and point.signs(raw, 400) & signs, text
                for other in (point.value(each, 300) for each in forms):
                    assert other is None or ball(other).overlaps(ball(value)), text
    assert compared > 3 * len(seeds)


@batches(30, 200)
def test_values_and_derivatives_agree_with_mpmath(seeds):
    names = {"digamma": mpmath.digamma, "uppergamma": mpmath.gammainc, "abs": abs, "min": min, "max": max}
    compared = 0
    for seed in seeds:
        text = random_steps.expression(random.Random(seed), ["x"], 2)
        function = sp.lambdify("x", sp.parse_expr(text.replace("^", "**"), evaluate=False), [names, "mpmath"])
        point = Point({X: rational(7, 9)})
        with workspace(), mpmath.workdps(40):
            if (value := point.value(term(text))) is None:
                continue
            at = mpmath.mpf(7) / 9
            assert float(value) == pytest.approx(complex(function(at)).real, rel=1e-9, abs=1e-12), text
            try:
                slope = point.value(derivative(tidied(term(text)), X))
            except UnableError:
                continue
            assert slope is None or float(slope) == pytest.approx(
                complex(mpmath.diff(function, at)).real, rel=1e-9, abs=1e-9
            ), text
            compared += 1
    assert compared > len(seeds) / 2


def random_limit(seed):
    source = random.Random(seed)
    text = random_steps.expression(source, source.choice([["x"], ["x", "x", "y"]]), source.choice([2, 3, 3]))
    shifted, doubled, at_one = (random_steps.at(text, "x", each) for each in ("x + 1", "2*x", "1"))
    shapes = [
        text,
        f"({text} - {shifted})*x",
        f"{text}/{doubled}",
        f"log({text})/x",
        f"({text} - {at_one})/(x - 1)",
    ]
    to, side = source.choice(
        [(INFINITY, 1), (INFINITY, 1), (MINUS_INFINITY, 1), (ZERO, 1), (ZERO, -1), (ONE, -1)]
    )
    return source.choice(shapes), to, side, source.choice(["y > 0", "0 <= y <= 1", "y real"])


@batches(30, 300)
def test_values_approach_each_limit_for_every_parameter(seeds):
    compared = 0
    for text, to, side, conditions in map(random_limit, seeds):
        others = domain_of("y", "0", conditions).region
        with workspace(sampling=False):
            try:
                found = limit(tidied(term(text)), X, to, side, others, Search())
            except UnableError:
                continue
        for y in (each for each in map(rational, ("0", "1", "1/3", "-3/2")) if each in others.ranges[Y]):
            large = [rational(8, 7) * 2**exponent for exponent in (80, 320)]
            places = [
                (1 if to is INFINITY else -1) * each if to in INFINITIES else to.value + side / each
                for each in large
            ]
            values = [Point({X: each, Y: y}).value(term(text), 1500) for each in places]
            if any(
                each is None or not (ball(each).rel_accuracy_bits() > 20 or abs(ball(each)) < 1e-30)
                for each in values
            ):
                continue
            near, nearer = map(ball, values)
            compared += 1
            if found in INFINITIES:
                assert (nearer - near) * (1 if found is INFINITY else -1) > 1e-3, text
            else:
                value = Point({Y: y}).value(found, 1500)
                assert abs(nearer - value) < 1e-9 or abs(nearer - value) < abs(near - value) * 0.8, text
    assert compared > len(seeds)


def random_sum(source):
    kernel = source.choice(
        ["1", "1", "binomial(n, j)", "binomial(n, j)", "1/j!", "1/(j + 1)!", "binomial(n, j)/(j + 1)"]
    )
    powers = source.choice(
        ["1", "x^j", "x^j*(1 - x)^(n - j)", "exp(x*j)", "(-1)^j", "x^(2*j + 1)", "2^(n - j)"]
    )
    rest = source.choice(
        ["1", "1", "j", "(j - 2)^2", "binomial(j, 2)", "1/(j + 2)^2", "log(j + 1)", "1/((j + 1)*(j + 2))"]
    )
    first, last = source.choice(["0", "0", "1", "2"]), source.choice(["n", "n", "n - 1", "n + 1"])
    return f"Sum({kernel}*{powers}*{rest}, (j, {first}, {last}))"


@batches(8, 40)
def test_closed_forms_of_sums_equal_the_sums(seeds, hasty_sympy):
    closed = 0
    for source in map(random.Random, seeds):
        text = random_sum(source)
        domain = domain_of(
            text, "0", random_steps.conditions(source, ["x"]) + f", n in {source.choice('0123')}..oo"
        )
        with workspace(sampling=False):
            value = with_closed_forms(term(text), domain.region, Search(), [])
        with workspace():
            assert counterexample(Fact(difference(value, term(text)), NULL), domain, 12) is None, text
        closed += "sum" not in value.ops
    assert closed > len(seeds) / 5


INTEGRANDS = [
    "u^M*exp(-x*u^2 + u)",
    "u^M*exp(-x*u)",
    "abs(u - 1)^M*exp(-u^2)",
    "u^x*(1 - u)^M",
    "u^x*exp(-u^3)",
]
INTEGRANDS += [
    "exp(-u^2)*erfc(x*u - M)",
    "exp(-u)*erfc(x*sqrt(u))",
    "u^M*log(u)*exp(-x*u)",
    "1/(x + u)^(M + 1)",
]


@batches(8, 50)
def test_closed_forms_of_integrals_agree_with_quadrature(seeds, hasty_sympy):
    closed = 0
    for source in map(random.Random, seeds):
        body = source.choice(INTEGRANDS).replace("M", source.choice("0123"))
        ends = source.choice([("0", "oo"), ("0", "oo"), ("-oo", "oo"), ("0", "1"), ("1", "oo"), ("-1", "2")])
        raw, domain = term(f"Integral({body}, (u, {ends[0]}, {ends[1]}))"), domain_of("x", "0", "x > 0")
        with workspace(sampling=False):
            value = with_closed_forms(raw, domain.region, Search(), [])
        if "integral" not in value.ops:
            closed += 1
            integrand = sp.lambdify(
                "u", sp.parse_expr(body.replace("^", "**")).subs("x", sp.Rational(3, 4)), "mpmath"
            )
            low, high = (float(each.replace("oo", "inf")) for each in ends)
            expected = mpmath.quad(integrand, [low, *(each for each in (0, 1) if low < each < high), high])
            assert float(Point({X: rational(3, 4)}).value(value)) == pytest.approx(
                expected, rel=1e-6, abs=1e-9
            ), body
    assert closed > len(seeds) / 4


def exact(raw, **values):
    return float(Point({symbol(name): rational(at) for name, at in values.items()}).value(raw))


@pytest.mark.parametrize(
    ("body", "first", "last"),
    [
        ("abs(u)^x*exp(-u^2)", "-oo", "oo"),
        ("exp(x*u)*abs(1 - u)^x", "-oo", "1"),
        ("log(1 + x*u)*exp(-u)", "0", "oo"),
        ("u^x/(2 + 3*u)^(x + 2)", "0", "oo"),
        ("(4 - u^2)^x", "-2", "2"),
        ("u^x*log(1 - u) + (1 - u)^x*log(u)", "0", "1"),
        ("exp(-x/sin(u)^2)", "0", "pi/2"),
    ],
)
def test_moved_integrals_agree_with_quadrature(body, first, last, hasty_sympy):
    with workspace(sampling=False):
        raw = term(f"Integral({body}, (u, {first}, {last}))")
        value = with_closed_forms(raw, domain_of("x", "0", "x > 0").region, Search(), [])
    integrand = sp.lambdify("u", sp.parse_expr(body.replace("^", "**")).subs("x", 0.75), "mpmath")
    low, high = (float(sp.parse_expr(each)) for each in (first, last))
    expected = mpmath.quad(integrand, [low, *[0] * (low < 0 < high), high])
    assert "integral" not in value.ops and exact(value, x="3/4") == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        "Integral(abs(u)^(-x)*exp(-u^2), (u, -oo, oo))",
        "Integral(u^x/(1 + u)^(x + 1), (u, 0, oo))",
        "Integral(exp(x/sin(u)^2), (u, 0, pi/2))",
        "Integral(exp(-x*u)*abs(u)^x, (u, -oo, 0))",
        "Sum(binomial(j + 2 + x, j)*x^j, (j, 0, oo))",
    ],
)
def test_what_may_diverge_has_no_closed_form(text, hasty_sympy):
    with workspace(sampling=False):
        assert with_closed_forms(term(text), domain_of("x", "0", "x > 0").region, Search(), []) is term(text)


@pytest.mark.parametrize(
    ("body", "first", "last", "has_closed_form"),
    [
        ("j^2*binomial(j + n - 1, j)*(-1/3)^j", "2", "oo", True),
        ("binomial(j + n, n)/3^j", "0", "oo", True),
        ("log(n/3^j)/3^j", "0", "oo", True),
        ("binomial(n, j)*binomial(k, 5 - j)", "0", "n", True),
        ("binomial(n, j)*binomial(k, j)", "0", "k", True),
        ("binomial(n, j)*binomial(k, j)", "0", "n - 1", False),
        ("binomial(n, j)*binomial(k, j)", "1", "n", False),
        ("binomial(j, k)", "k", "k + n", True),
    ],
)
def test_binomial_series_equal_their_sums(body, first, last, has_closed_form, hasty_sympy):
    region = domain_of("n", "k", "n in 1..oo, k in 0..oo").region
    with workspace(sampling=False):
        value = with_closed_forms(term(f"Sum({body}, (j, {first}, {last}))"), region, Search(), [])
    assert ("sum" not in value.ops) == has_closed_form
    added = term(f"Sum({body}, (j, {first}, {last.replace('oo', '90')}))")
    for n, k in itertools.product((1, 2, 7), (0, 1, 4)):
        assert exact(value, n=n, k=k) == pytest.approx(exact(added, n=n, k=k), rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "uppergamma(x, x + y*sqrt(x))/gamma(x)",
        "lowergamma(x, x - y)/gamma(x)",
        "log(uppergamma(x, (1 + y)*x)/gamma(x))/x",
        "log(lowergamma(x, x/(1 + y))/gamma(x))/x",
        "uppergamma(x, (1 + y)*x)*exp((1 + y)*x)/((1 + y)*x)^(x - 1)",
        "x*(erfcinv(1/(1 + y) + 1/x) - erfcinv(1/(1 + y)))",
    ],
)
def test_limits_of_tails_and_quantiles_are_near_far_values(text):
    with workspace(sampling=False):
        found = limit(tidied(term(text)), X, INFINITY, 1, domain_of("y", "0", "y > 0").region, Search())
    far = Point({X: rational(20_000), Y: rational(1, 2)}).value(term(text))
    assert float(far) == pytest.approx(exact(found, y="1/2"), rel=0.01)


@pytest.mark.parametrize(
    ("name", "conditions"),
    [
        ("erfcinv", "0 < x < 2"),
        ("erfinv", "-1 < x < 1"),
        ("asin", "-1 <= x <= 1"),
        ("acos", "-1 <= x <= 1"),
        ("Ei", "-3 < x < 0"),
        ("sin", "0 <= x <= pi"),
        ("sin", "0 < x < 3.2"),
        ("cos", "-1.5 < x < 1.6"),
    ],
)
def test_values_signs_and_ranges_of_a_function_agree_with_sympy(name, conditions):
    raw, domain = term(f"{name}(x)"), domain_of("x", "0", conditions)
    reference = (lambda z: sp.erfinv(1 - z)) if name == "erfcinv" else getattr(sp, name)
    with workspace(sampling=False):
        normal = rewritten(tidied(raw), domain.region)
        signs, (low, high) = signs_of(normal, domain.region), box_of(domain.region).range_of(normal)
    for point in points(domain, 25):
        value = point.value(normal)
        assert float(value) == pytest.approx(
            float(reference(sp.Rational(str(point.coordinates[X])))), abs=1e-9
        )
        assert point.signs(normal) & signs and not (ball(value) < low or ball(value) > high)


@pytest.mark.parametrize("shape", ["50", "161/3", "4001/2"])
@pytest.mark.parametrize("ratio", ["0", "1/100", "2/3", "1", "1001/1000", "3/2", "500"])
def test_gamma_tails_of_a_large_shape_enclose_mpmath_s(shape, ratio):
    point = Point({X: rational(shape), Y: rational(shape) * rational(ratio)})
    lower, upper = (point.value(term(f"{side}gamma(x, y)"), 128) for side in ("lower", "upper"))
    with mpmath.workdps(70), arb_context(240):
        a, z = (mpmath.mpf(int(each.p)) / int(each.q) for each in point.coordinates.values())
        for found, ends in ((lower, (0, z)), (upper, (z, mpmath.inf))):
            assert found.contains(ball(str(mpmath.gammainc(a, *ends)))) and found.rel_accuracy_bits() > 90


NEAR_TIES = [
    # Each pair is (smaller, larger). SymPy's two-digit look at a constant gets some of them wrong.
    (sp.exp(-100) / 2, sp.log(1 + sp.exp(-100))),
    (sp.log(1 + sp.exp(-300)), sp.exp(-300)),
    (sp.exp(sp.pi * sp.sqrt(163)), sp.Integer(640320**3 + 744)),
    (1 + sp.exp(-200), sp.exp(sp.exp(-200))),
    (sp.sqrt(10**60 + 1), 10**30 + sp.Rational(1, 2 * 10**30)),
    (sp.Integer(0), sp.erfc(40)),
]


@pytest.mark.parametrize(
    ("smaller", "larger"),
    [NEAR_TIES[0], *(pytest.param(*each, marks=pytest.mark.slow) for each in NEAR_TIES[1:])],
)
def test_near_ties_and_tiny_constants_are_never_proved_backwards(smaller, larger, short_search):
    x = sp.Symbol("x", positive=True)
    for shape in (
        lambda c: c,
        lambda c: c * x,
        lambda c: x + c,
        lambda c: sp.exp(c * x),
        lambda c: c * x / (1 + x),
    ):
        assert check_step(shape(smaller), "<", shape(larger), seconds=NEVER_REACHED, sampling=False)
        for relation in (">=", "=="):
            assert not check_step(
                shape(smaller), relation, shape(larger), seconds=NEVER_REACHED, sampling=False
            )
    assert not check_step(smaller + 1 / x, "limit", larger, variable=x, seconds=NEVER_REACHED, sampling=False)


VALUES = [
    *map(sp.Rational, ("-3", "-2", "-1", "-1/2", "0", "1/2", "1", "2", "3", "4", "9")),
    sp.sqrt(2),
    -sp.pi,
]
VALUES += [sp.I, 1 + sp.I, sp.oo, -sp.oo]
ASSUMPTIONS = [
    "real",
    "positive",
    "negative",
    "nonnegative",
    "nonpositive",
    "zero",
    "nonzero",
    "integer",
    "even",
]
ASSUMPTIONS += [
    "odd",
    "prime",
    "composite",
    "rational",
    "irrational",
    "imaginary",
    "complex",
    "extended_positive",
]


@batches(25, 100)
def test_every_assumption_is_honoured_or_refused(seeds, short_search):
    verdicts = set()
    for source in map(random.Random, seeds):
        assumed = {
            name: source.random() < 0.75 for name in source.sample(ASSUMPTIONS, source.choice([1, 1, 2]))
        }
        try:
            s = sp.Symbol("s", **assumed)
        except ValueError:
            continue
        left = source.choice([s, s**2, (s - 1) ** 2, s * (s - 1), sp.exp(s), sp.Abs(s - 1), s**3 - 4 * s])
        relation, right = source.choice(["<", "<=", ">", ">="]), source.choice([0, 0, 1, 2, 4])

        def has_assumptions(value, assumed=assumed):
            return all(getattr(value, f"is_{name}") is own for name, own in assumed.items())

        for sampling in (False, True):
            try:
                outcome = check_step(left, relation, right, seconds=NEVER_REACHED, sampling=sampling)
            except InputError:
                verdicts.add("refused")
                break
            verdicts.add(outcome.status)
            # A symbol that assumes nothing positive is read as real.
            allowed = [
                each for each in VALUES if has_assumptions(each) and (each.is_real or any(assumed.values()))
            ]
            if outcome:
                assert all(sp.Rel(left.subs(s, each), right, relation) for each in allowed), (assumed, left)
            elif outcome.counterexample:
                at = sp.Rational(outcome.counterexample["s"])
                assert has_assumptions(at) and not sp.Rel(left.subs(s, at), right, relation), (assumed, left)
    assert verdicts >= {"proved", "refuted", "refused"}


@batches(5, 30)
def test_no_step_crashes_the_checker(seeds, short_search):
    for left, relation, right, conditions in map(random_steps.step, seeds):
        outcome = WrittenStep(f"{left} {relation} {right}", conditions).check(NEVER_REACHED)
        assert "failed with" not in outcome.detail and str(outcome) and outcome._repr_markdown_()
