"""The laws of Ka with the bounds on their tails, the index sets, and exact levels of power."""

import itertools
from fractions import Fraction

import literal
import numpy as np
import pytest
from scipy import stats

from rabound_exact.arithmetic import working
from rabound_exact.bounds.model.activity import Binomial, Poisson, tabulated
from rabound_exact.bounds.model.conventions import reasons_for_no_bound
from rabound_exact.bounds.model.index_sets import Window, effective_messages
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.model.slots import slot_law

COUNTS = np.arange(40)
TABLE = tabulated({1: Fraction(1, 4), 4: Fraction(3, 4)})


@pytest.mark.parametrize(
    ("law", "pmf"),
    [
        (Poisson(Fraction(7, 2)), stats.poisson.pmf(COUNTS, 3.5)),
        (Binomial(9, Fraction(1, 3)), stats.binom.pmf(COUNTS, 9, 1 / 3)),
        (Binomial(3, Fraction(1)), stats.binom.pmf(COUNTS, 3, 1)),
        (TABLE, 0.25 * (COUNTS == 1) + 0.75 * (COUNTS == 4)),
        (slot_law(TABLE, 3), [0.25, 0.75] @ stats.binom.pmf(COUNTS, [[1], [4]], 1 / 3)),
    ],
    ids=["poisson", "binomial", "certain", "table", "thinned table"],
)
def test_a_law_has_its_masses_and_bounds_its_tail(law, pmf):
    with working("arb", 96) as ctx:
        steps = itertools.islice(law.masses(ctx), 12)
        masses, bounds = np.transpose(
            [[ctx.enclosure(each).float_ends()[1] for each in step] for step in steps]
        )
    tails = np.cumsum(pmf[::-1])[::-1][1:13]
    assert masses == pytest.approx(pmf[:12]) and np.all(bounds >= tails * (1 - 1e-12))
    assert np.all(bounds[6:] <= 1.2 * tails[6:])
    assert [law.mean, law.mean_pairs] == pytest.approx([pmf @ COUNTS, pmf @ (COUNTS * (COUNTS - 1) / 2)])


@pytest.mark.parametrize("k", [3, 128])
def test_the_index_sets_are_the_printed_ones(k):
    window, messages = Window(1, 7, 2, 1), effective_messages(k)
    for ka, ka_est in itertools.product(range(1, 8), repeat=2):
        lists, ends = window.lists(ka, ka_est), (max(ka_est - 2, 1), min(ka_est + 1, 7))
        printed = literal.index_sets(2**k, ka, *ends)
        assert (lists.shortest, lists.longest) == ends and lists.last_t(messages) == max(printed)
        assert lists.errors(1, 2) == (ka, max(ka - ends[1], 0), max(ends[0] - ka, 0), 1, 2)
        assert lists.size(1, 3) == min(max(ka, ends[0]), ends[1]) + 2
        for t, (_, row) in printed.items():
            first, last = lists.t_prime_range(t, messages)
            assert range(first, last + 1) == row
    assert messages < 2**62


def test_a_level_of_power_is_exact():
    level = Level(Fraction(3), Fraction(25)) / Level(Fraction(2), Fraction(5))
    with working("arb", 96) as ctx:
        assert ctx.enclosure(level.enclose(ctx)).contains(150) and float(level) == pytest.approx(150)
    levels = [("0.1", 10), ("0.11", 10), ("0.5", 3), ("0.51", 3)]
    assert [Level(*map(Fraction, each)).exceeds_one() for each in levels] == [False, True, False, True]


def test_the_conventions_that_give_no_bound():
    assert not reasons_for_no_bound({"collisions": "exact"})
    (reason,) = reasons_for_no_bound({"collisions": "none"})
    assert reason.startswith("collisions = none")
