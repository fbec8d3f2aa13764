"""Each pair, term and count of users is either kept or booked under a ceiling of its own."""

import math
from dataclasses import replace
from fractions import Fraction

import literal
import literal_binary
import numpy as np
import pytest
from stages import (
    POWER,
    Receipts,
    enclosed_terms,
    every_pair,
    every_term,
    is_at_least,
    problem_of,
    tables_of,
    widened,
)

from rabound_exact import Enclosure
from rabound_exact.arithmetic.doubles import LN_NOTHING, quiet
from rabound_exact.bounds.analyses.tin import InterferenceAsNoise
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.sums import Total, per_user, screening
from rabound_exact.bounds.sums import tables as tables_module
from rabound_exact.bounds.sums.ledger import DECODING, INITIAL, Ledger
from rabound_exact.bounds.sums.pairs import heavy_pairs, still_heavy
from rabound_exact.bounds.term_arrays import Rays

TIN = {"known": True, "codebook": "binary", "decoder": "tin", "k": 30, "n": 500}
EIGHTH = Level(Fraction(1, 8))


def test_a_ledger_adds_its_parts_and_two_shares_add_up():
    ledger = Ledger({0: Enclosure.of(1 / 64), 1: Enclosure.of(1)}, 3, 1)
    for part, amount in ((INITIAL, 1 / 32), (DECODING, 1 / 16), (DECODING, 1 / 8)):
        ledger.add(0, part, Enclosure.of(amount))
    total = ledger.total(0)
    assert total == Total(*(Enclosure.of(part / 64) for part in (1, 2, 12, 14))) and not ledger.is_capped
    assert total.joined(total) == Total(*(Enclosure.of(part / 64) for part in (1, 4, 24, 28)))
    assert total.enclosure == Enclosure.of(15 / 64)


def test_a_ledger_rounds_what_it_skips_upward(monkeypatch):
    monkeypatch.setattr("rabound_exact.arithmetic.doubles.intervals.RELATIVE_ERROR", 1e-3)
    monkeypatch.setattr("rabound_exact.arithmetic.doubles.sums.RELATIVE_ERROR", 1e-1)
    for ceilings, copies in (([-3.0, -4.0, -np.inf], 1), ([-40.0], 10**15)):
        ledger = Ledger({0: Enclosure.of(0)}, 3, 1)
        with quiet():
            ledger.skip(np.array(ceilings), copies)
            ledger.skip(np.array([]))
            ledger.skip(-90.0)
        assert 1 < ledger.total(0).enclosure.upper / (copies * np.exp(ceilings).sum()) < 1.5
        monkeypatch.setattr("rabound_exact.arithmetic.doubles.sums.RELATIVE_ERROR", 1e-9)


@pytest.mark.parametrize("change", [{}, {"radius": 1}, {"known": True}], ids=str)
def test_a_light_pair_is_booked_with_all_its_cells(change):
    with tables_of(problem_of(**change)) as tables:
        pairs = every_pair(tables)
        names = list(zip(pairs.lists.ka.tolist(), pairs.ka_est.tolist(), strict=True))
        assert len(set(names)) == len(names) == (5 if "known" in change else 25)
        cells = 1 + np.bincount(every_term(tables, pairs)[0])
        sizes = dict(zip(names, pairs.ln_weight.lo + pairs.ln_xi.lo + np.log(cells), strict=True))
        tables.ln_weight = widened(tables.ln_weight, down=5)
        for ln_allowance in (-4, -0.5, 9):
            first, second = Receipts(ln_allowance), Receipts(ln_allowance)
            for receipts, kept in (
                (first, heavy_pairs(tables, first, tables.active, 0.0)),
                (second, still_heavy(tables, second, replace(pairs, ln_xi=widened(pairs.ln_xi, 5)), 0.0)),
            ):
                gone = set(names) - set(zip(kept.lists.ka.tolist(), kept.ka_est.tolist(), strict=True))
                assert receipts.covers([sizes[name] for name in gone]) and len(receipts.booked) == len(gone)
        assert len(gone) == len(names)
        assert "known" in change or min(first.booked) < pairs.ln_weight.lo.min() - 5


def test_a_floor_has_the_pairs_with_initial_errors():
    with tables_of(problem_of(None, k_min=0)) as tables:
        pairs = every_pair(tables)
    assert len(pairs) == 25 and np.all(pairs.lists.ka != pairs.ka_est)


def test_a_pairs_budget_is_its_xi():
    with tables_of(problem_of(xi_rule="exact")) as tables:
        pairs = every_pair(tables)
    counts = zip(pairs.lists.ka, pairs.ka_est, strict=True)
    expected = [literal.xi(150, float(POWER), *each, 1, 5, xi_rule="exact") for each in counts]
    assert np.exp(pairs.ln_xi.lo) == pytest.approx(expected, rel=1e-7, abs=1e-14)


def screened(tables, pairs, receipts):
    def matters(pair, t, t_prime):
        return np.ones(len(pair), dtype=bool)

    runs = [
        run for run, _ in screening.Screen(tables, receipts, pairs).candidates(0.0, matters, lambda: None)
    ]
    return [term for run in runs for term in zip(*vars(run).values(), strict=True)]


def widen_the_counts(monkeypatch, name):
    tight = getattr(tables_module._Binomials, name)
    monkeypatch.setattr(tables_module._Binomials, name, lambda *given: widened(tight(*given), down=3))


@pytest.mark.parametrize("wide", [None, "pairs", "ln_false_sets", "ln_missed_sets"])
@pytest.mark.parametrize(
    "change",
    [
        {"known": True, "k_min": 5},
        {"known": True, "k_max": 7, "mean": 4},
        {"inclusion": "union", "k": 6, "radius_up": 1, "k_max": 4},
        {"inclusion": "averaged", "k": 3, "k_min": 3, "k_max": 7, "radius_down": 2, "radius_up": 1},
    ],
    ids=["one pair", "known", "union", "few messages"],
)
def test_a_term_is_kept_or_booked_under_a_ceiling(monkeypatch, change, wide):
    with tables_of(problem_of(**change)) as tables:
        pairs = every_pair(tables)
        terms = enclosed_terms(tables, pairs)
        sizes = pairs.ln_weight.lo[terms.pair] + np.minimum(terms.ln_p.lo, pairs.ln_xi.lo[terms.pair])
        names = zip(terms.pair, terms.t, terms.t_prime, strict=True)
        truth = dict(zip(names, zip(terms.ln_p.lo, sizes, strict=True), strict=True))
        if wide == "pairs":
            pairs = replace(pairs, ln_weight=widened(pairs.ln_weight, 3), ln_xi=widened(pairs.ln_xi, 3))
        elif wide:
            widen_the_counts(monkeypatch, wide)
        for ln_allowance in (-math.inf, np.median(sizes) + 4, sizes.max() + 2, 9):
            receipts = Receipts(ln_allowance)
            found, owed = screened(tables, pairs, receipts), dict(truth)
            for term in found:
                assert np.all(np.array(term[3:5]) >= owed.pop(term[:3]))
            assert receipts.covers([size for _, size in owed.values()])
            assert not owed if ln_allowance < -999 else not found if ln_allowance == 9 else owed


@pytest.mark.parametrize("run_size", [25, 999])
def test_short_runs_leave_no_term_out(monkeypatch, run_size):
    monkeypatch.setattr(screening, "RUN_SIZE", run_size)
    monkeypatch.setattr(screening, "_FIRST_RUN", 5)
    with tables_of(problem_of(radius=1, k_max=4)) as tables:
        pairs = every_pair(tables)
        found = screened(tables, pairs, Receipts())
        assert sorted(term[:3] for term in found) == sorted(map(tuple, every_term(tables, pairs).T))


@pytest.mark.parametrize("ln_p", [-0.7, -7.7])
def test_a_terms_ceilings_are_rounded_upward(monkeypatch, ln_p):
    monkeypatch.setattr(Rays, "ln_ceilings", lambda rays, *_: np.full(len(rays.rho), ln_p))
    with tables_of(problem_of(inclusion="union")) as tables:
        pairs = every_pair(tables)
        ln_repeats = tables.ln_repeats(pairs.initial).hi
        pair, _, _, ln_p_ceiling, ceiling, *_ = map(
            np.array, zip(*screened(tables, pairs, Receipts()), strict=True)
        )
    assert is_at_least(ln_p_ceiling, ln_repeats[pair], np.full(len(pair), ln_p))
    assert is_at_least(ceiling, pairs.ln_weight.hi[pair], np.minimum(ln_p_ceiling, pairs.ln_xi.hi[pair]))


@pytest.mark.parametrize(("ln_p", "roundings"), [(-7.0, 2), (0.0, 1)])
def test_each_rounding_in_a_pairs_or_a_columns_ceiling_raises_it(monkeypatch, ln_p, roundings):
    def heaviest(step):
        for module in ("pairs", "screening"):
            monkeypatch.setattr(f"rabound_exact.bounds.sums.{module}.up", lambda x, *_: x + step)
        of_pairs, of_columns = Receipts(99), Receipts(99)
        still_heavy(tables, of_pairs, pairs, 0.0)
        screened(tables, pairs, of_columns)
        return np.array([max(of_pairs.booked), max(of_columns.booked)])

    monkeypatch.setattr(Rays, "ln_ceilings", lambda rays, *_: np.full(len(rays.rho), ln_p))
    with tables_of(problem_of(known=True)) as tables:
        pairs = every_pair(tables)
        assert heaviest(1) - heaviest(0) == pytest.approx([3, roundings])


def test_a_light_count_of_users_is_booked_at_its_whole_weight():
    with tables_of(problem_of(threshold=75, k_min=0, **TIN)) as tables:
        tables.ln_weight, receipts = widened(tables.ln_weight, down=5), Receipts(9)
        per_user.book_users(tables, receipts, lambda: None)
    assert receipts.covers([math.log(2**ka / math.factorial(ka)) - 2 for ka in range(1, 6)])


@pytest.mark.parametrize("ratio", [Fraction(1), Fraction(24, 25), Fraction(0)])
def test_the_least_sum_over_users_reads_the_lower_ends(monkeypatch, ratio):
    def vague_share(bound, ctx, load, lowest, highest, nats):
        return ctx.hull(ctx.exact(0) if lowest is None else lowest / 2, 4 * highest) + highest

    monkeypatch.setattr(InterferenceAsNoise, "least_missed_share", vague_share)
    with tables_of(problem_of(EIGHTH, threshold=75, **TIN)) as tables:
        found = per_user.ln_least_sums(tables, ratio, 8, -30)
    mass = sum(literal.pmf("poisson:2")[1:6])
    assert np.exp(found) == pytest.approx(2 * [mass * (ratio / 16 + 1 / 8)], rel=1e-5)


def test_a_threshold_that_follows_the_power_proves_nothing_over_a_stretch():
    with tables_of(problem_of(EIGHTH, k_max=1, **TIN)) as tables:
        over, at_top = (per_user.ln_least_sums(tables, Fraction(ratio), 3, -30) for ratio in ("0.99", 1))
    assert over == [LN_NOTHING] * 2 and -30 < at_top[0] < math.log(
        literal_binary.tin_share(30, 1000, 0.125, 1, 75)
    )
