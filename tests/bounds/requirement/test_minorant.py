"""A minorant is under the plain sum all along its stretch, however wide the enclosures that it reads."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from stages import plain_sums, problem_of, tables_of, widened

from rabound_exact.arithmetic.doubles import Doubles
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement import minorant
from rabound_exact.bounds.requirement.minorant import Minorant
from rabound_exact.bounds.sums import FA, MD

TOP = Fraction(1, 6)
# With so high a penalty, false words do better as the power grows.
CASES = [{"radius_up": 1}, {"sum_rule": "worst-first"}, {"decoder": "penalised", "penalty": 60, "k_min": 3}]
each_case = pytest.mark.parametrize("change", CASES, ids=["printed", "worst-first", "penalised"])


def made(change):
    problem = problem_of(Level(TOP), **{"k_max": change.get("k_min", 2) + 1} | change)
    return Minorant(problem, Level(TOP), 5, -60.0, Effort(5, "arb"))


def plain(least, share):
    return np.log(plain_sums(replace(least.problem, p_prime=Level(TOP * Fraction(share)))))


@each_case
def test_at_one_power_it_is_the_sum_wherever_it_was_asked_before(change):
    least = made(change)
    for share in ("1", "0.75", "1", "1.25"):
        found, expected = least.ln_cells(Level(TOP * Fraction(share))), plain(least, share)
        assert np.all(found <= expected + 1e-9) and np.all(found > expected - 0.01)
    md, fa = least.ln_cells(Level(TOP), only=FA)
    assert md < -1e9 and fa == pytest.approx(plain(least, 1)[FA], abs=1e-3)


@each_case
def test_over_a_stretch_it_is_under_the_sum_at_each_power(change):
    least = made(change)
    over, to_zero = (least.ln_cells(Level(TOP), Fraction(ratio)) for ratio in ("0.75", 0))
    lowest = np.minimum(plain(least, 1), plain(least, "0.75"))
    assert np.all(over <= lowest + 1e-9) and np.all(over > lowest - 9)
    assert np.all(to_zero <= np.minimum(lowest, plain(least, "0.01")) + 1e-9) and to_zero[MD] > -9


def test_a_term_that_rises_with_the_power_is_surcharged_or_left_out():
    nobody = {
        "mean": None,
        "activity": "fixed:0",
        "k_min": 0,
        "k_max": 1,
        "decoder": "penalised",
        "penalty": 12,
    }
    problem, top = replace(problem_of(**nobody), sides=(FA,)), Fraction(1, 50)
    least = Minorant(problem, Level(top), 5, -60.0, Effort(5, "arb"))
    at_top, at_half = (np.log(plain_sums(replace(problem, p_prime=Level(at))))[0] for at in (top, top / 2))
    (over,), (to_zero,) = (least.ln_cells(Level(top), Fraction(ratio)) for ratio in ("0.5", 0))
    assert to_zero < -1e9 < over <= at_half < at_top - 1
    assert math.exp(over) == pytest.approx(
        plain_sums(problem_of(Level(top), **nobody | {"penalty": 24}))[FA], 1e-5, 0
    )


def test_a_power_that_may_be_higher_gets_new_terms():
    least = made({})
    with tables_of(least.problem) as tables:
        remembered = least._parts[0].terms
        assert not remembered._to_redo(tables, math.inf).any()
        tables.p_prime = widened(tables.p_prime, 0.01, 0.01)
        assert remembered._to_redo(tables, math.inf).all()


@each_case
def test_it_reads_only_lower_ends(monkeypatch, change):
    least, enclose_terms, ln_budgets = made(change), minorant.enclose_terms, minorant.ln_budgets

    def vague_terms(*given):
        ln_p, points = enclose_terms(*given)
        return widened(ln_p, up=2), points

    monkeypatch.setattr(minorant, "enclose_terms", vague_terms)
    monkeypatch.setattr(minorant, "ln_budgets", lambda *given: widened(ln_budgets(*given), up=2))
    assert least.ln_cells(Level(TOP * Fraction("1.25"))) == pytest.approx(plain(least, "1.25"), abs=1e-3)


def test_the_budgets_and_the_q_terms_are_taken_over_the_whole_stretch(monkeypatch):
    least, ln_budgets, asked = made({"dt": "all", "radius": 2}), minorant.ln_budgets, []

    def watched_budgets(tables, powers, *rest):
        asked.append([float(power.hi) for power in powers])
        return ln_budgets(tables, powers, *rest)

    def vague_q(tables, side, pairs, terms, cells, ln_allowance, expired, lowest):
        asked.append(lowest if lowest is None else float(lowest.hi))
        return replace(cells, ln_chance=Doubles(np.full(len(cells), -50.0), cells.ln_chance.hi))

    monkeypatch.setattr(minorant, "ln_budgets", watched_budgets)
    monkeypatch.setattr(minorant, "with_q_terms", vague_q)
    for ratio in (1, "0.5", 0):
        assert -55 < least.ln_cells(Level(Fraction(1, 8)), Fraction(ratio), only=MD)[MD] < -45
    assert asked == [[1 / 8], None, [1 / 16, 1 / 8], 1 / 16, [0, 1 / 8], 0]


def test_it_rounds_its_sum_downward(monkeypatch):
    least = made({})
    monkeypatch.setattr("rabound_exact.arithmetic.doubles.sums.RELATIVE_ERROR", 1e-2)
    assert np.all(least.ln_cells(Level(TOP)) < plain(least, 1) + math.log(0.995))
