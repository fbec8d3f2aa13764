"""Inputs at the edges: what excludes a stretch of P' must lie under the sums at every point of it."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

import rabound_exact as rb
from rabound_exact.api.ebn0.required import compare_requirement
from rabound_exact.api.ebn0.routes import resolve_goal
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.minorant import Minorant
from rabound_exact.bounds.sums import enclose_sums

SMALL = {"k": 10, "n": 80, "activity": "table:0=0.25,1=0.25,4=0.5"}
CASES = {
    "all messages in range": {"k": 3, "n": 40, "mean": 2, "k_min": 0, "k_max": 8, "radius": 2},
    "odd real uses": SMALL | {"n": 21, "real": True, "preset": "proved", "radius": 1},
    "one-sided radius": SMALL
    | {"radius_down": 2, "radius_up": 0, "inclusion": "union", "xi_rule": "pairwise"},
    "energy": SMALL | {"estimator": "energy", "xi_rule": "exact", "fa_weight": "figure3"},
    "no penalty": SMALL | {"decoder": "penalised", "penalty": 0},
    "false alarms that grow with power": SMALL
    | {"decoder": "penalised", "penalty": 9, "k_min": 0, "k_max": 9},
    "high penalty": SMALL | {"decoder": "penalised", "penalty": 25, "sum_rule": "worst-first"},
    "q terms": {"k": 12, "n": 150, "activity": "fixed:2", "dt": "t1"},
}


@pytest.mark.parametrize("keywords", CASES.values(), ids=CASES)
def test_a_minorant_lies_under_the_sums_all_over_its_stretch(keywords):
    problem = resolve_goal(Given(keywords | {"target": "0.1"}), known=False).problem
    effort, made_at = Effort(3, "arb"), 3 * Fraction(problem.scenario.k, problem.scenario.n)
    minorant = Minorant(problem, Level(made_at), 4, math.log(1e-6), effort)

    def sums(p_prime):
        totals = enclose_sums(replace(problem, p_prime=Level(p_prime)), effort)
        return [totals[side].cells for side in problem.sides]

    for ln_lower, cells in zip(minorant.ln_cells(Level(made_at)), sums(made_at), strict=True):
        assert math.exp(ln_lower) >= 0.98 * float(cells.lower)
    # Down, up and down again, so that remembered terms go stale in both directions.
    for scale, ratio in [("1/2", "9/10"), ("3/2", "99/100"), ("1/20", "1/5"), ("1", "0")]:
        top, ratio = made_at * Fraction(scale), Fraction(ratio)
        ln_lowers = minorant.ln_cells(Level(top), ratio)
        for p_prime in (top, top * (ratio or Fraction(1, 1000))):
            for ln_lower, cells in zip(ln_lowers, sums(p_prime), strict=True):
                assert math.exp(ln_lower) <= float(cells.upper)


def test_a_comparison_agrees_with_the_search_under_the_default_tail():
    keywords = {"k": 100, "n": 2000, "mean": 2, "decoder": "penalised", "penalty": 80, "target": "1e-12"}
    found = float(rb.ebn0(prove_lower=False, **keywords).values["ebn0_db"].upper)
    assert compare_requirement(f"{found + 0.01:.4f}", **keywords) == "met"
    assert compare_requirement(f"{found - 0.01:.4f}", **keywords) == "missed"


def test_the_lower_end_is_proved_where_the_power_loss_is_flat():
    result = rb.ebn0(k=4, n=3, real=True, ka=1, target="0.1")
    assert result.details["ebn0_db"]["lower_end"] == "certified"
    lower = f"{float(result.values['ebn0_db'].lower):.4f}"
    for fraction in ("0.3", "0.32", "0.3226", "0.325", "0.35"):
        missed = rb.bound(k=4, n=3, real=True, ka=1, ebn0_db=lower, power_fraction=fraction)
        assert float(missed.values["pupe"].lower) > 0.1


def test_the_penalised_decoder_lowers_the_tail_for_known_ka_too():
    keywords = {"k": 64, "n": 1000, "mean": 3, "known_ka": True}
    assert not rb.ebn0(target="1e-12", **keywords).details["ebn0_db"]["reachable"]
    assert rb.ebn0(target="1e-12", decoder="penalised", **keywords).pupe < "1e-12"
    assert rb.bound(ebn0_db=7, decoder="penalised", **keywords).pupe < "1e-12"
    assert rb.bound(ebn0_db=7, **keywords).pupe > "1e-12"


def test_a_target_is_met_where_one_error_is_flat_and_the_other_steep():
    keywords = {"k": 100, "n": 3001, "real": True, "mean": 3, "radius": 1}
    result = rb.ebn0(target_md="1e-3", target_fa="0.2", **keywords)
    assert result.eps_md < "1e-3" and result.eps_fa < "0.2"
    assert result.details["ebn0_db"]["lower_end"] == "certified"


def test_a_target_that_silence_meets_is_named_as_such():
    with pytest.raises(rb.UndecidedError, match="met at every Eb/N0"):
        rb.ebn0(k=8, n=256, mean=2, target="0.95", decoder="penalised", penalty=50, sum_rule="worst-first")
