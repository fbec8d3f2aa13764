"""The searches over P' and Eb/N0, and slotted ALOHA."""

import json
import math
from dataclasses import replace
from fractions import Fraction

import literal
import numpy as np
import pytest
from command_line import run
from samples import nearly
from scipy import special, stats

import rabound_exact as rb
from rabound_exact.bounds.effort import Effort
from rabound_exact.deadline import Deadline

PAPER = {"k": 128, "n": 19200, "mean": 50}
SMALL = {"k": 32, "n": 500, "mean": 3, "radius": 1}


@pytest.mark.parametrize(("ebn0_db", "scales"), [(4.5, (1, 1)), (9, (1, 1)), (6, (1e-4, 1e-1))])
def test_the_chosen_power_beats_a_grid(ebn0_db, scales):
    def cost(result):
        return max(float(result.eps_md) / scales[0], float(result.eps_fa) / scales[1])

    targets = {} if scales == (1, 1) else {"target_md": scales[0], "target_fa": scales[1]}
    chosen = rb.bound(ebn0_db=ebn0_db, **SMALL, **targets)
    grid = [
        rb.bound(ebn0_db=ebn0_db, power_fraction=f, digits=5, **SMALL) for f in np.arange(0.7, 0.95, 0.01)
    ]
    assert cost(chosen) <= min(map(cost, grid)) * 1.0001
    assert rb.bound(**chosen.inputs).values == chosen.values and "search chose" in str(chosen)


@pytest.mark.parametrize(("conventions", "about"), [({}, 0.40), ({"preset": "figures"}, 0.61)])
def test_the_required_ebn0_of_the_papers_example(conventions, about):
    result = rb.ebn0(target="0.1", **PAPER, **conventions)
    lower, upper = map(Fraction, result.ends("ebn0_db"))
    assert abs(upper - about) < 0.005 and 0 < upper - lower <= Fraction(1, 1000)
    there = rb.bound(**result.inputs)
    assert there.eps_md < "0.1" and there.eps_fa < "0.1"
    below = rb.bound(ebn0_db=upper - Fraction(1, 1000), digits=5, **PAPER, **conventions)
    assert below.eps_md > "0.1" or below.eps_fa > "0.1"
    assert result.details["ebn0_db"]["lower_end"] == "certified"


def test_a_target_under_the_floor_gets_the_floor_and_a_radius_that_does():
    outcome = run("ebn0 --k 128 --n 19200 --mean 20 --target 1e-7 --json")
    answer = json.loads(outcome.stdout)
    radius = answer["details"]["ebn0_db"]["radius_needed"]
    assert outcome.exit_code == 1 and set(answer["values"]) == {"floor_md", "floor_fa"}
    assert rb.floor(k=128, n=19200, mean=20, radius=radius - 1).floor_fa > "1e-7"
    assert rb.ebn0(k=128, n=19200, mean=20, radius=radius, target="1e-7").eps_fa < "1e-7"


def test_a_target_under_the_tail_mass_says_so():
    assert "tail_mass" in str(rb.ebn0(target="1e-12", **SMALL)) and "tail_mass" in str(
        rb.ebn0(target="1e-12", known_ka=True, k=64, n=500, mean=3)
    )


def test_choosing_the_radius():
    case = {"k": 32, "n": 500, "mean": 3, "target": "0.004"}
    each = [float(rb.ebn0(radius=radius, **case).ebn0_db) for radius in (0, 1, 2)]
    chosen = rb.ebn0(choose_radius=True, **case)
    assert chosen.inputs["radius"] == np.argmin(each) > 0 and float(chosen.ebn0_db) == pytest.approx(
        min(each), abs=1e-3
    )


@pytest.mark.parametrize(
    ("frame", "slot"),
    [
        ({"mean": 6}, {"mean": "3/2"}),
        ({"activity": "binomial:12,0.5"}, {"activity": "binomial:12,1/8"}),
        ({"activity": "fixed:5"}, {"activity": "binomial:5,1/4"}),
        ({"mean": 6, "index_coding": True}, {"mean": "3/2", "k": 30}),
    ],
)
def test_the_per_slot_value_is_theorem_1_for_the_slot(frame, slot):
    slotted = rb.aloha(k=32, n=1002, slots=4, radius=0, ebn0_db=10, power_fraction="0.75", **frame)
    single = rb.bound(
        **{"k": 32} | slot, n=250, p_prime=Fraction(3, 4) * 4 * 320 / 1002, power_fraction="0.75"
    )
    assert slotted.slot_md.overlaps(single.eps_md) and slotted.slot_fa.overlaps(single.eps_fa)


def test_the_frame_bound_matches_its_formula():
    law, slots, k, n, p_prime, k_min, k_max = {0: 1 / 64, 4: 31 / 64, 5: 0.5}, 2, 16, 100, 1.28, 1, 4
    setting = {"k_min": k_min, "k_max": k_max, "radius": 1}
    found = rb.aloha(
        k=k, n=n * slots, activity=law, slots=slots, ebn0_db=10, power_fraction="0.8", digits=9, **setting
    )
    v = [
        slots * sum(p * stats.binom.pmf(j, ka, 1 / slots) / max(ka, 1) for ka, p in law.items())
        for j in range(6)
    ]
    md = fa = sum(p * (1 - math.perm(2**k, ka) / 2 ** (k * ka)) for ka, p in law.items())
    for j in range(6):
        lost = j * special.gammaincc(n, n / 0.8) if k_min <= j <= k_max else 1
        md, fa = md + v[j] * j * lost, fa + v[j] * max(j, k_max) * lost
        for est in range(k_min, k_max + 1) if k_min <= j <= k_max else ():
            lo, hi, cap = (
                max(k_min, est - 1),
                min(k_max, est + 1),
                literal.xi(n, p_prime, j, est, k_min, k_max),
            )
            for t, (_, every) in literal.index_sets(2**k, j, lo, hi).items():
                term = {"k": k, "n": n, "p_prime": p_prime, "ka": j, "ka_est": est, "t": t} | setting
                p = {u: float(rb.enclose("p_tt", t_prime=u, digits=12, **term)) for u in every}
                md += v[j] * (t + max(j - hi, 0)) * min(sum(p.values()), cap)
                fa += v[j] * sum(max(t + max(j - hi, 0), u + max(lo - j, 0)) * min(p[u], cap) for u in every)
    assert found.frame_md.overlaps(nearly(md, 1e-9)) and found.frame_fa.overlaps(nearly(fa, 1e-9)) and fa < 1


def test_the_chosen_slots_are_the_best_of_their_range():
    case = {"k": 32, "n": 1000, "mean": 4, "target": "0.1", "known_ka": True, "index_coding": True}
    each = {slots: float(rb.aloha(slots=slots, **case).ebn0_db) for slots in range(2, 9)}
    chosen = rb.aloha(**case)
    assert chosen.inputs["slots"] == min(each, key=each.get) and chosen.slot_md < "0.1"
    assert rb.aloha(level="frame", **case).frame_md < "0.1" < chosen.frame_md


def test_a_search_over_slots_that_was_cut_short_gives_no_lower_end(monkeypatch):
    halved = Effort.halved
    first = iter([True])
    monkeypatch.setattr(
        Effort,
        "halved",
        lambda effort: replace(effort, deadline=Deadline(0)) if next(first, False) else halved(effort),
    )
    result = rb.aloha(k=32, n=2000, mean=4, radius=0, target="0.1", time_limit=1000)
    assert result.slot_md < "0.1" and result.slot_fa < "0.1"
    assert result.ebn0_db.lower == -math.inf and not result.complete
