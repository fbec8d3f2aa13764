"""The last gate stops what seeded unsound rules let through, and the two rules that were unsound are not."""

import ast
import inspect

import pytest
from proof_watching import written

from rabound_exact.arithmetic.arb_engine import arb_context
from rabound_exact.proofs import WrittenStep
from rabound_exact.proofs.checker import convergence, decision, functions, maximum, search
from rabound_exact.proofs.checker.algebra import derivatives, nodes, points
from rabound_exact.proofs.checker.algebra.nodes import node, plugged, rational, symbol
from rabound_exact.proofs.checker.algebra.points import Point, ball
from rabound_exact.proofs.checker.analysis import integrals, limits, sums
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.gate import conflicts, evaluation
from rabound_exact.proofs.checker.goals import Phrase, Plan
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, Outcome
from rabound_exact.proofs.checker.refutation import Hunt

pytestmark = pytest.mark.usefixtures("short_search")
X, Y = symbol("x"), symbol("y")


def check(text):
    return WrittenStep(text).check(600)


def ungated(text):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(conflicts, "_held", lambda outcome, *_, **__: outcome)
        return check(text)


def assert_stopped(text, wrong_verdict):
    assert ungated(text).status == wrong_verdict, "the seeded fault did not bite"
    outcome = check(text)
    assert outcome.status == "undecided" and "a fault of the checker" in outcome.detail
    assert outcome.counterexample is None and not outcome.reasons


@pytest.fixture
def no_hunt(monkeypatch):
    monkeypatch.setattr(Hunt, "glance", lambda self: None)


@pytest.fixture
def proves_anything(monkeypatch, no_hunt):
    monkeypatch.setattr(search, "_evident", lambda goal: Plan(Phrase("by a seeded fault")))
    monkeypatch.setattr(decision.Decision, "_enumerated", lambda self, most: None)


@pytest.mark.parametrize(
    "text",
    [
        "log(1 + x) <= x/2 where x > 0",
        "x^2 > 0 where x >= 0",
        "x^2 < 0 where x real",
        "x != 1 where 1 <= x <= 2",
        "exp(x) == 1 + x + x^2/2 where 0 < x < 10^-6",
        "pi >= 22/7",
        "2^n >= n^2 where n in 0..oo",
        "p*q >= 1/5 where p + q = 1, 0 < p < 1",
        "Q(x) <= exp(-x^2)/2 where x > 0",
        # Only beside a jump, at a corner, beside a pole, and on the edge of a condition.
        "floor(7*x + 1/11) + 1 - 7*x - 1/11 >= 10^-20 where x real",
        "abs(x - 17/23) > 0 where x > 0",
        "1/(x - 17/23)^2 <= 10^40 where x > 0, x != 17/23",
        "23*x < 17*y where x, y > 0, 23*x <= 17*y",
        "Sum(j^2, (j, 1, n)) == n^3/3 where n in 1..oo",
        "Sum(x^j, (j, 0, oo)) == 1.000001/(1 - x) where 0 < x < 1",
        "Product(1 + 1/j, (j, 1, n)) == n where n in 1..oo",
        "Integral(exp(-a*x^2), (x, -oo, oo)) == sqrt(3.14/a) where a > 0",
        "Integral(exp(a*x), (x, -oo, 0)) == 1.001/a where a > 0",
        "Integral(x^(-1/2), (x, 0, a)) == 2.001*sqrt(a) where a > 0",
        "diff(x^x, x, 2) == x^x*(1 + log(x))^2 where x > 0",
        "argmax(log(x) - a*x, x) = 1/a + 10^-9 where a, x > 0",
    ],
)
def test_a_false_proof_is_stopped(text, proves_anything):
    assert_stopped(text, PROVED)


@pytest.mark.parametrize(
    "text", ["x/x == 1 where x real", "log(x) < x where x >= 0", "sqrt(x) >= 0 where x real"]
)
def test_a_proof_of_what_is_not_defined_is_stopped(text, proves_anything, monkeypatch):
    monkeypatch.setattr(decision, "unmet_precondition", lambda *_: None)
    assert_stopped(text, PROVED)


def test_a_wrong_rule_of_calculus_is_stopped_both_ways(monkeypatch):
    monkeypatch.setitem(derivatives.SLOPES, "atan", lambda z: 1 / (2 + z**2))
    try:
        assert_stopped("diff(atan(w), w) == 1/(2 + w^2) where w real", PROVED)
        assert_stopped("diff(atan(w), w) == 1/(1 + w^2) where w real", REFUTED)
    finally:
        spelled_out.cache_clear()


@pytest.mark.parametrize(
    ("kind", "left", "right"),
    [
        (sums.Summation, "Sum(x^j/j!, (j, 0, oo))", "exp(x)"),
        (integrals.Integration, "Integral(exp(-u/x), (u, 0, oo))", "x"),
    ],
)
def test_a_wrong_closed_form_is_stopped_both_ways(kind, left, right, monkeypatch):
    right_form = kind.closed_form
    monkeypatch.setattr(kind, "closed_form", lambda self: (2 * right_form(self)[0], right_form(self)[1]))
    assert_stopped(f"{left} == 2*{right} where x > 0", PROVED)
    assert_stopped(f"{left} == {right} where x > 0", REFUTED)


def test_a_wrong_counterexample_is_stopped(monkeypatch):
    monkeypatch.setattr(Hunt, "glance", lambda self: Point({X: rational(1)}))
    for text in (
        "x <= 1 where x > 0",
        "x > 1 where x > 1",
        "x > 1 where x^3 > x",
        "1/(x - 1) > 0 where x > 0",
    ):
        assert_stopped(text, REFUTED)


def test_a_wrong_value_of_a_function_is_stopped(monkeypatch):
    monkeypatch.setitem(points._EXACT_VALUES, "cos", (0, 0))
    assert_stopped("cos(0) == 1", REFUTED)


@pytest.mark.parametrize(
    ("text", "seeded", "verdict"),
    [
        ("n*log(1 + 1/n) -> 1.001 as n -> oo where n integer", "1.001", PROVED),
        ("sin(a*x)/x -> 1 as x -> 0+ where a > 0", "1", PROVED),
        ("1/x -> 0 as x -> 0-", "0", PROVED),
        ("log(x) -> -oo as x -> oo", "-oo", PROVED),
        ("exp(x) -> oo as x -> -oo", "oo", PROVED),
        ("x - floor(x) -> 1/3 as x -> oo", "1/3", PROVED),
        ("Sum(2^-j, (j, 0, n)) -> 3 as n -> oo where n in 0..oo", "3", PROVED),
        ("(1 + 1/x)^x -> e as x -> oo", "1", REFUTED),
    ],
)
def test_a_wrong_limit_is_stopped(text, seeded, verdict, monkeypatch):
    value = functions.as_end(written(seeded))
    monkeypatch.setattr("rabound_exact.proofs.checker.convergence.limit", lambda *_: value)
    assert_stopped(text, verdict)


@pytest.mark.parametrize(
    ("text", "seeded"),
    [
        ("argmax(-(x - a)^2, x) = a + 10^-9 where a real", Outcome(PROVED)),
        ("argmax(-x, x) = 0 where x > 0", Outcome(PROVED)),
        ("argmax(-(n - 3/2)^2, n) = 3/2 where n integer", Outcome(PROVED)),
        ("argmax(-(n - 300)^2, n) = 301 where n integer", Outcome(PROVED)),
        ("argmax(-x^2, x) = 0 where x real", Outcome(REFUTED, counterexample={"x": 1})),
        ("argmax(-x, x) = 0 where x >= 0", Outcome(REFUTED, counterexample={})),
    ],
)
def test_a_wrong_maximiser_is_stopped(text, seeded, monkeypatch):
    monkeypatch.setattr(maximum, "_decided", lambda *_: seeded)
    assert_stopped(text, seeded.status)


NEAR_POLES = [
    "exp(-x)*log(floor(x)+1-x) -> 0 as x -> oo",
    "exp(-x)/(x+1-ceil(x)) -> 0 as x -> oo",
    "exp(x)*(floor(x)+1-x) -> oo as x -> oo",
    "exp(-x)*digamma(floor(x)+1-x) -> 0 as x -> oo",
    "exp(-x)*expint(1, floor(x)+1-x) -> 0 as x -> oo",
    "sign(floor(x)+1-x - exp(-x)) -> 1 as x -> oo",
    "1/(exp(x)*(floor(x)+1-x) + 2) -> 0 as x -> oo",
    "exp(-x)*erfcinv(floor(x)+1-x) -> 0 as x -> oo",
    "exp(-x)*erfcinv(1+x-floor(x)) -> 0 as x -> oo",
    "exp(-1/x)*log(floor(1/x)+1-1/x) -> 0 as x -> 0+",
    "exp(x)*(1+sin(x)) -> oo as x -> oo",
]


@pytest.mark.parametrize("text", NEAR_POLES)
def test_a_limit_takes_nothing_for_bounded_that_is_not_proved_so(text):
    outcome = ungated(text)
    assert not outcome and "failed" not in outcome.detail


@pytest.mark.parametrize(
    ("text", "approached"),
    [
        (NEAR_POLES[0], "-∞"),
        (NEAR_POLES[1], "∞"),
        (NEAR_POLES[2], "0"),
        ("3*x - floor(3*x + 1/2) -> 1/2 as x -> -oo", "-1/2"),
        ("1/x - floor(1/x) -> 0 as x -> 0+", "1"),
    ],
)
def test_a_limit_is_refuted_beside_the_jumps(text, approached):
    for outcome in (ungated(text), check(text)):
        assert outcome.status == REFUTED and outcome.detail == f"beside its jumps it approaches {approached}"


def test_an_integer_comes_near_no_jump():
    assert ungated("n - floor(n) -> 0 as n -> oo where n integer").status != REFUTED


def test_a_wrong_value_beside_the_jumps_is_stopped(monkeypatch):
    monkeypatch.setattr(convergence, "limits_beside_jumps", lambda *_: [nodes.TWO])
    assert_stopped("x - floor(x) -> 0 as x -> oo", REFUTED)


@pytest.mark.parametrize("text", NEAR_POLES[:2])
def test_a_limit_that_did_so_would_be_stopped(text, monkeypatch):
    monkeypatch.setattr(limits, "_UNSTEADY", ())
    assert_stopped(text, PROVED)


@pytest.mark.parametrize(
    "text",
    [
        "argmax(-Sum((x-j^2)^2,(j,1,3)), x) = Sum(j^2,(j,1,3))/3 + 1/1000",
        "argmax(-Sum((x-j^2)^2,(j,1,3)), x) = Sum(j^2,(j,1,3))/3.1",
        "argmax(-Integral((x-t)^2,(t,0,a)),x) = a/2 + Integral(abs(a-t),(t,0,2*a)) where a > 0",
        "argmax(Sum(log(r) - r*j^2,(j,1,3)), r) = 3.01/Sum(j^2,(j,1,3)) where r > 0",
    ],
)
def test_a_candidate_that_holds_a_sum_keeps_its_own_index(text):
    assert ungated(text).status == REFUTED and check(text).status == REFUTED


@pytest.mark.parametrize(
    "text",
    [
        "diff(max(x, 0), x, 2) == 0 where x real",
        "diff(sign(x), x) == 0 where x real",
        "diff(Integral(1/sqrt(t), (t, 0, x)), x) > 0 where x >= 0",
        "diff(Sum(sqrt(x + j), (j, 0, 2)), x) > 0 where x >= 0",
        "entropy(p) <= 1 where -1 <= p <= 1",
        "divergence(p, q) >= -1 where p = 0, -1 <= q <= 0",
        "1/divergence(p, q) >= 1 where p = 1, q = 0",
        "-divergence(p, q) >= 1 where p = 1, q = 0",
        "divergence(p, q) > 0 where 0 <= p <= 1, q = 0",
        "divergence(p, q) > 0 where 0 <= p <= 1, q = 1",
        "Sum(x^j, (j, 0, oo)) -> 1/2 as x -> -1-",
        "Sum(x^(2*j)/(2*j + 1)!, (j, 0, oo)) == sinh(x)/x where x real",
        "Sum((-1)^j + 2^-j, (j, 0, oo)) == 5/2",
    ],
)
def test_the_rules_alone_prove_nothing_at_a_corner_or_beyond_a_range(text):
    outcome = ungated(text)
    assert not outcome and "failed" not in outcome.detail


def test_substitution_neither_replaces_nor_captures_an_index():
    total = node("sum", node("mul", X, Y), X, nodes.ONE, nodes.TWO)
    assert plugged(total, {X: nodes.TWO}) is total
    assert plugged(total, {total.args[0]: nodes.TWO}) is total
    for replace in (plugged, nodes.substituted):
        assert Point({X: rational(10)}).value(replace(total, {Y: X})) == 30
    up_to_y = node("sum", X, X, nodes.ONE, Y)
    assert Point({X: rational(4)}).value(plugged(up_to_y, {Y: X})) == 10


@pytest.mark.parametrize(
    "text",
    [
        "log(1 + exp(-5000)) < exp(-5000)",
        "sqrt(x^2 + 1) - x == 1/(sqrt(x^2 + 1) + x) where x real",
        "floor(log2(2^n)) == n where n in 0..oo",
        "diff(1/x, x, 6) == 720/x^7 where x != 0",
        "Integral(exp(-10^6*(x - 5)^2) + exp(-x^2), (x, -oo, oo)) == 1.001*sqrt(pi)",
        "Integral(abs(x - a)*exp(-x), (x, 0, oo)) == a - 1 + 2*exp(-a) where a > 0",
        "Integral(x^(a - 1), (x, 0, 1)) == 1/a where a > 0",
        "Sum(1/j! + exp(-500)*500^j/j!, (j, 0, oo)) == e + 1",
        "Sum(1/j^2, (j, 1, oo)) == pi^2/6",
        "1/log(log(x)) -> 0 as x -> oo",
        "x^(-1/10000) -> 0 as x -> oo",
        "x/(x + 10^100) -> 1 as x -> oo",
        "log(x)^9/x^a -> 0 as x -> oo where a > 0",
        "exp(-x)/(2 + sin(x)) -> 0 as x -> oo",
        "log(floor(x))/log(x) -> 1 as x -> oo",
        "argmax(-(x^2 - 2)^2, x) = sqrt(2) where x real",
    ],
)
def test_a_true_step_that_is_hard_to_evaluate_passes(text):
    assert check(text)


def test_every_function_has_the_same_value_for_the_gate_as_for_the_checker():
    names = functions.FUNCTIONS.items()
    place, compared = {X: rational(2, 7), Y: rational(3, 5)}, set()
    for name, function in names:
        count = sum(each.default is each.empty for each in inspect.signature(function).parameters.values())
        first = {"Ei": -X, "acosh": X + 1, "polygamma": nodes.TWO, "zeta": nodes.TWO}.get(name, X)
        call = function(first) if count == 1 and name not in ("Min", "Max") else function(first, Y)
        with arb_context(96):
            own = ball(evaluation.Evaluator(1000).value(call, place))
            theirs = Point(place).value(spelled_out(call))
            assert theirs is None or abs(own - theirs) < 1e-20, name
        compared |= set() if theirs is None else call.ops
    assert compared >= functions._SPELLINGS.keys()


def test_the_gate_s_evaluator_imports_only_the_tree():
    lines = ast.walk(ast.parse(inspect.getsource(evaluation)))
    modules = {each.module for each in lines if isinstance(each, ast.ImportFrom)}
    assert {each for each in modules if each.startswith("rabound")} == {nodes.__name__}
