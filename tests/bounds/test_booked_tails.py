"""Whatever a sum leaves out is in its upper end. Each case makes the part that is left out large."""

from dataclasses import dataclass
from fractions import Fraction

import literal_binary
import numpy as np
import pytest
from samples import nearly
from scipy import special, stats

import rabound_exact as rb
from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import quiet
from rabound_exact.bounds import converse, frame, measure
from rabound_exact.bounds.dt import quadrature, tiers
from rabound_exact.bounds.model.activity import Binomial, Poisson
from rabound_exact.bounds.model.conventions import Conventions
from rabound_exact.bounds.model.index_sets import Window
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.model.scenario import Scenario
from rabound_exact.bounds.sums.ledger import Ledger
from rabound_exact.deadline import NO_LIMIT

SUM = {"k": 12, "n": 150, "mean": 2, "k_max": 8, "radius": 1, "ebn0_db": 6, "power_fraction": 0.75}


@dataclass(frozen=True)
class VagueBinomial(Binomial):
    """Its tail is known only from above, as a law's may be. A sum then stops at once."""

    def masses(self, ctx):
        return ((mass, ctx.hull(ctx.exact(0), beyond)) for mass, beyond in super().masses(ctx))


@pytest.mark.parametrize(("tail", "copies"), [("once", 1), ("twice", 2)])
def test_the_counts_after_the_last_in_p0(tail, copies):
    law, conventions = VagueBinomial(6, Fraction(1, 10)), Conventions(tail=tail, collisions="none")
    with working("arb", 96) as ctx:
        found = ctx.enclosure(measure.p0(ctx, Scenario(8, 50, law, Window(0, 2), conventions), None))
    assert nearly(copies * stats.binom.sf(2, 6, 0.1), 1e-9).is_within(found)


def test_a_count_in_range_may_cost_more_than_one_past_it():
    law, conventions = VagueBinomial(8, Fraction(99, 100)), Conventions(tail="twice", collisions="pairs")
    with working("arb", 96) as ctx:
        found = ctx.enclosure(measure.p0(ctx, Scenario(3, 50, law, Window(0, 8), conventions), None))
    assert found.contains(law.mean_pairs / 8) and found.lower > 3


def test_the_slots_that_are_too_full(monkeypatch):
    monkeypatch.setattr(frame, "Binomial", VagueBinomial)
    case = {"k": 20, "n": 4001, "activity": "fixed:6", "slots": 10, "k_min": 0, "k_max": 2, "known_ka": True}
    found = rb.enclose("frame_md", ebn0_db=15, power_fraction=0.5, collisions="none", **case)
    assert nearly(stats.binom.sf(1, 5, 0.1), 1e-6).is_within(found)


def test_the_slots_that_are_too_empty_and_the_unlikely_frames():
    case = {"k": 20, "n": 4000, "slots": 2, "known_ka": True, "ebn0_db": 15, "power_fraction": 0.5}
    lonely = rb.enclose("frame_md", activity="fixed:3", k_min=2, k_max=3, collisions="none", **case)
    assert lonely.is_within(nearly(0.25, 1e-6))
    unlikely = rb.enclose("frame_md", activity={2: 0.875, 3: 0.125}, tail_mass=0.3, k_min=0, k_max=3, **case)
    assert unlikely.is_within(nearly(0.125, 1e-4))


def test_the_words_over_the_constraint_in_a_frame():
    case = {"k": 20, "n": 400, "activity": "fixed:1", "slots": 2, "known_ka": True, "k_min": 0, "k_max": 1}
    found = rb.enclose("frame_md", ebn0_db=15, power_fraction=0.875, **case)
    assert found.is_within(nearly(special.gammaincc(200, 200 / 0.875), 1e-6))


@pytest.mark.parametrize("form", [converse.SINGLE_USER, converse.FANO, converse.PROVED])
@pytest.mark.parametrize("mean", [Fraction(1, 2), Fraction(39, 10), Fraction(12)])
def test_the_counts_that_a_converse_leaves_out(form, mean):
    with working("arb", 96) as ctx:
        total = converse.ConverseSum(ctx, converse.Converse(form, 40, 10, Poisson(mean)))
        full, cut = (
            ctx.enclosure(total.at(Level(Fraction(2)), lambda late=late: late)) for late in (False, True)
        )
    assert full.has_digits(15) and full.is_within(cut) and not cut.has_digits(1)


@pytest.mark.parametrize("form", [converse.SINGLE_USER, converse.FANO])
@pytest.mark.parametrize("law", [VagueBinomial(9, Fraction(1, 3)), Binomial(9, Fraction(1, 3))], ids=repr)
def test_the_counts_that_a_converse_finds_negligible(form, law):
    with working("arb", 96) as ctx:
        full, cut = (
            converse.ConverseSum(ctx, converse.Converse(form, 40, 10, each)).at(
                Level(Fraction(20)), NO_LIMIT.expired, least
            )
            for each, least in ((Binomial(9, Fraction(1, 3)), Fraction(1, 10**30)), (law, Fraction(1, 3)))
        )
        assert ctx.enclosure(full).is_within(ctx.enclosure(cut)) and not ctx.enclosure(cut).has_digits(2)


def test_a_fano_converse_that_may_be_zero_spans_its_values():
    with working("arb", 96) as ctx:
        low, high = ctx.exact(20), ctx.exact(200)
        at_low, at_high, across = (
            ctx.enclosure(converse._fano(ctx, ctx.exact(10), energy, 2**30, 1))
            for energy in (low, high, ctx.hull(low, high))
        )
    assert at_high.upper == 0 < at_low.lower and at_low.is_within(across) and at_high.is_within(across)


@pytest.mark.parametrize("ln_allowance", [-9, -6, -4, -2, 5])
@pytest.mark.parametrize(
    "change",
    [{}, {"sum_rule": "worst-first", "inclusion": "averaged"}, {"known_ka": True}, {"fa_weight": "figure3"}],
    ids=str,
)
def test_the_cells_that_a_sum_skips(monkeypatch, change, ln_allowance):
    truth = rb.bound(digits=12, **SUM | change)
    monkeypatch.setattr(Ledger, "ln_allowance", lambda self, ln_share: ln_allowance)
    monkeypatch.setattr("rabound_exact.bounds.sums.driver._RETRIES", 0)
    found = rb.bound(digits=12, **SUM | change)
    assert not found.complete and all(truth[name].is_within(found[name]) for name in truth.values)


def test_the_columns_that_a_sum_skips(monkeypatch):
    truth = rb.bound(known_ka=True, **SUM).pupe
    monkeypatch.setattr(Ledger, "ln_allowance", lambda self, ln_share: 20)
    monkeypatch.setattr("rabound_exact.bounds.sums.pairs.lightest", lambda sizes, allowance: sizes > np.inf)
    found = rb.bound(known_ka=True, **SUM).pupe
    assert truth.is_within(found) and found.lower < 0.99 * truth.lower


def test_a_skipped_cell_counts_for_each_copy_at_the_largest_fraction():
    ledger = Ledger({0: rb.Enclosure.of(0)}, 3, 2)
    with quiet():
        ledger.skip(np.log([0.01, 0.02]), 3)
    assert ledger.total(0).enclosure.lower == 0 and 0.18 <= ledger.total(0).enclosure.upper < 0.18001


def test_the_counts_that_the_tin_sum_skips(monkeypatch):
    monkeypatch.setattr(Ledger, "ln_allowance", lambda self, ln_share: -1)
    case = {"k": 30, "n": 500, "snr": 0.125, "threshold": 75, "codebook": "binary", "decoder": "tin"}
    found = rb.bound(activity={1: 0.75, 9: 0.25}, known_ka=True, collisions="none", **case).pupe
    expected = sum(
        mass * literal_binary.tin_share(30, 1000, 0.125, ka, 75) for ka, mass in ((1, 0.75), (9, 0.25))
    )
    assert nearly(expected, 1e-9).is_within(found)


def test_the_noise_energies_outside_the_cells_of_a_q_term(monkeypatch):
    case = {"k": 10, "n": 40, "p_prime": 0.5, "ka": 6, "ka_est": 6, "t": 1, "t_prime": 1}
    truth = rb.enclose("q_tt", digits=2, **case)
    monkeypatch.setattr(tiers, "_RECENT", {})
    monkeypatch.setattr(quadrature, "_CELL_COUNTS", (32,))
    monkeypatch.setattr(quadrature, "_first_edges", lambda progress, index: np.linspace(39, 41, 33))
    assert truth.has_digits(2) and rb.enclose("q_tt", digits=6, **case).upper >= truth.lower
