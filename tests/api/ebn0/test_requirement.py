"""Both ends of the required Eb/N0, the searches over the penalty and the decoder, and running out of time."""

import math
from fractions import Fraction

import numpy as np
import pytest

import rabound_exact as rb
from rabound_exact import deadline
from rabound_exact.api.ebn0.required import compare_requirement
from rabound_exact.api.ebn0.routes import resolve_goal
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, quiet
from rabound_exact.bounds.dt import ln_q
from rabound_exact.bounds.dt.tiers import ln_q_at_lower_powers
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.exclusion import is_missed_at_every_power
from rabound_exact.bounds.requirement.minorant import Minorant

SMALL = {"k": 32, "n": 500, "mean": 3}
PAPER = {"k": 128, "n": 19200, "mean": 50}
FREE = {"decoder": "penalised", "sum_rule": "worst-first"}
KINDS = [
    {"radius": 1},
    {"preset": "proved", "estimator": "energy"},
    {"preset": "figures"},
    FREE | {"penalty": 21},
    {"decoder": "penalised", "penalty": 60},
    {"known_ka": True},
]


def goal_of(case):
    return resolve_goal(Given(case), known=case.get("known_ka", False))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ratio", ["1", "0.99", "0.5", "0"])
def test_a_minorant_is_under_the_sum_all_along_its_stretch(kind, ratio):
    ratio, top = Fraction(ratio), Fraction(3, 20)
    problem = goal_of(SMALL | kind | {"target": "0.1"}).problem
    minorant = Minorant(problem, Level(top * Fraction(11, 10)), 6, math.log(0.01), Effort(6, "arb"))
    lower = np.exp(minorant.ln_cells(Level(top), ratio))
    for share in {ratio, (1 + 3 * ratio) / 4, Fraction(1)} - {0} | (
        {Fraction(1, 1000)} if not ratio else set()
    ):
        sums = list(
            rb.bound(p_prime=top * share, power_constraint="none", digits=6, **SMALL | kind).values.values()
        )
        assert all(min(end, 1) <= value.upper for end, value in zip(lower, sums, strict=True))


@pytest.mark.parametrize("kind", KINDS)
def test_a_minorant_is_tight_near_where_it_was_made(kind):
    case = SMALL | kind | {"p_prime": "0.12", "power_constraint": "none"}
    sums = [
        float(details["parts"]["initial_errors"]["lower"])
        + float(details["parts"]["decoding_errors"]["lower"])
        for details in rb.bound(**case).details.values()
    ]
    problem = goal_of(SMALL | kind | {"target": "0.1"}).problem
    minorant = Minorant(problem, Level(Fraction("0.1203")), 5, math.log(min(*sums, 1)), Effort(6, "arb"))
    found = np.exp(minorant.ln_cells(Level(Fraction("0.12"))))
    assert np.minimum(found, 1) == pytest.approx(np.minimum(sums, 1), rel=1e-4)


def test_the_penalised_false_alarms_can_grow_with_the_power():
    term = {"k": 32, "n": 500, "ka": 3, "t": 0, "t_prime": 1, "decoder": "penalised", "penalty": 30}
    assert rb.enclose("p_tt", p_prime="0.01", **term) < rb.enclose("p_tt", p_prime="0.06", **term)


@pytest.mark.parametrize(("n", "top"), [(200, 0.15), (40, 1.0), (6, 60.0)])
def test_a_q_term_bounds_those_at_lower_powers(n, top):
    ka, t, zero, ln_count = np.array([3]), np.array([1]), np.array([0]), DOUBLES.exact([17.0])

    def enclosed(p_prime):
        return ln_q(n, p_prime, ka, zero, zero, t, ln_count, np.zeros(1), np.array([0.1]), lambda: False)

    there = enclosed(DOUBLES.exact(top))
    with quiet():
        lower = ln_q_at_lower_powers(n, DOUBLES.exact(top), ka, t, ln_count, there)
    assert n < 40 or lower > there.lo - 0.1
    for share in (1, 0.9):
        point, wide = enclosed(DOUBLES.exact(top * share)), enclosed(Doubles(0.0, top))
        assert lower <= point.hi and wide.lo <= point.hi


@pytest.mark.slow
def test_the_lower_end_with_q_terms():
    case = {"k": 100, "n": 30000, "real": True, "ka": 25, "target": "0.1"}
    with_q, without = rb.ebn0(dt="t1", **case), rb.ebn0(**case)
    assert with_q.details["ebn0_db"]["lower_end"] == "certified" and with_q.ebn0_db < without.ebn0_db
    assert not is_missed_at_every_power(
        goal_of(case | {"dt": "t1", "known_ka": True}), Fraction(with_q.inputs["ebn0_db"]), Effort(3, "arb")
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_lower_end_is_proved_and_the_proof_can_fail(kind):
    case = SMALL | kind | {"target": "0.05"}
    result = rb.ebn0(**case)
    lower, upper = map(Fraction, result.ends("ebn0_db"))
    assert result.details["ebn0_db"]["lower_end"] == "certified" and 0 < upper - lower < Fraction(1, 1000)
    best = float(Fraction(result.inputs["power_fraction"]))
    for fraction in (best, best - 0.003, best + 0.003, 0.5):
        errors = rb.bound(ebn0_db=lower, power_fraction=fraction, digits=7, **SMALL | kind).values.values()
        assert any(error > "0.05" for error in errors)
    assert not is_missed_at_every_power(goal_of(case), upper, Effort(7, "arb"))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [KINDS[0], KINDS[3], {"slots": 2, "radius": 0, "level": "frame"}])
def test_comparing_a_point_with_the_requirement(kind):
    case = SMALL | kind | {"target": "0.08"}
    needed = float((rb.aloha if "slots" in kind else rb.ebn0)(**case).ebn0_db)
    answers = [compare_requirement(needed + offset, **case) for offset in (-30, -0.01, 0.01, 3)]
    assert answers == ["missed", "missed", "met", "met"]


def test_a_comparison_lowers_the_tail_mass_as_the_search_does():
    case = {"k": 100, "n": 2000, "mean": 2, "decoder": "penalised", "penalty": 80, "target": "1e-12"}
    assert compare_requirement("5.7", **case) == "met"
    assert compare_requirement("5.7", tail_mass="1e-9", **case) == "missed"


@pytest.mark.slow
def test_a_searched_penalty_leaves_the_lower_end_unproved():
    case = SMALL | FREE | {"target": "0.01"}
    chosen = rb.ebn0(**case)
    assert (
        chosen.details["ebn0_db"]["lower_end"] == "search" and compare_requirement(0, **case) == "undecided"
    )
    penalty = float(Fraction(chosen.inputs["penalty"]))
    for factor in (0.9, 0.98, 1.02, 1.1):
        other = rb.ebn0(penalty=penalty * factor, prove_lower=False, **case)
        assert float(chosen.ebn0_db) < float(other.ebn0_db) + 2e-3


@pytest.mark.parametrize(
    "change", [{"ebn0_db": 4}, {"ebn0_db": 8, "power_fraction": "0.7", "tail_mass": "1e-9"}]
)
def test_the_chosen_penalty_beats_a_grid(change):
    def cost(result):
        return max(map(float, result.values.values()))

    chosen = rb.bound(**SMALL | FREE | change)
    grid = [rb.bound(**chosen.inputs | {"penalty": penalty, "digits": 4}) for penalty in range(14, 50, 3)]
    assert cost(chosen) <= min(map(cost, grid)) * 1.003 and rb.bound(**chosen.inputs).values == chosen.values


@pytest.mark.slow
def test_the_penalised_decoder_lowers_the_tail_mass_unless_it_is_given():
    case = {"k": 128, "n": 2000, "mean": 3} | FREE
    deep = rb.ebn0(target="1e-30", **case)
    assert deep.eps_md < "1e-30" and deep.eps_fa < "1e-30" and "tail_mass was lowered" in str(deep)
    assert rb.bound(**{**case, "ebn0_db": deep.inputs["ebn0_db"]}, digits=3).eps_md < "1.1e-30"
    assert not rb.ebn0(target="1e-30", tail_mass="1e-9", **case).is_reachable
    assert not rb.ebn0(target="1e-30", **case | {"k": 64}).is_reachable
    assert not rb.ebn0(target="1e-30", k=128, n=2000, mean=3, preset="proved").is_reachable


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "at_most"),
    [
        ({"preset": "proved", "target": "0.1"}, "0.18"),
        (FREE | {"target": "1e-3"}, "1.01"),
        (FREE | {"target": "1e-6"}, "1.96"),
        (FREE | {"target": "0.1", "mean": 300}, "2.13"),
    ],
)
def test_the_proved_bounds_at_the_papers_size(case, at_most):
    result = rb.ebn0(prove_lower=False, **PAPER | case)
    assert result.ebn0_db < at_most and result.details["eps_md"]["proof"] == "complete"


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"choose_radius": True}, {"best": True}])
def test_running_out_of_time_claims_nothing(clock, options):
    case, seen = SMALL | options | {"target": "1e-3"}, set()
    clock.step, start = 1, deadline.now()
    needed = rb.ebn0(time_limit=10**6, **case).ebn0_db
    looks = deadline.now() - start
    for share in (0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 1.2):
        try:
            result = rb.ebn0(time_limit=share * looks, **case)
        except rb.UndecidedError as error:
            assert "time" in str(error)
            seen.add("nothing")
            continue
        seen.add("complete" if result.complete else "upper end")
        assert result.is_reachable and "No radius" not in str(result)
        assert (
            result.ebn0_db.upper >= needed.lower and float(result.ebn0_db.lower) <= float(needed.upper) + 2e-3
        )
        assert rb.bound(**result.inputs).eps_fa < "1e-3"
    assert {"nothing", "upper end"} <= seen


def test_collisions_over_the_target_leave_the_tail_mass_alone():
    for case in ({"k": 6, "mean": 10}, {"k": 4, "mean": 1}):
        result = rb.ebn0(n=2000, decoder="penalised", target="1e-30", **case)
        assert not result.is_reachable and "was lowered" not in str(result)


def test_with_known_ka_the_lower_target_counts():
    result = rb.ebn0(k=32, n=400, ka=2, target_md="0.1", target_fa="1e-4", prove_lower=False)
    assert result.pupe < "1e-4" and result.inputs["target"] == "0.0001"
