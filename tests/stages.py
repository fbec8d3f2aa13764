"""A small sum, stage by stage, for tests that hand a stage wide enclosures.

Real ones are a few roundings wide, so a stage that read the wrong end would pass any comparison of values.
"""

import math
from collections import defaultdict
from contextlib import contextmanager
from fractions import Fraction
from functools import cache

import literal
import numpy as np

from rabound_exact.api.quantities.sums import bound_scenario
from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import Doubles, quiet
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.sums import MD, SumProblem
from rabound_exact.bounds.sums.pairs import heavy_pairs
from rabound_exact.bounds.sums.solving import Terms
from rabound_exact.bounds.sums.tables import Tables
from rabound_exact.bounds.term_arrays import ln_probabilities

SMALL = {"k": 12, "n": 150, "mean": 2, "k_min": 1, "k_max": 5}
POWER = Level(Fraction(1, 4))


def problem_of(power=POWER, *, known=False, **change):
    return SumProblem(bound_scenario(Given(SMALL | change), known=known), power, None)


@contextmanager
def tables_of(problem, engine="arb"):
    with quiet(), working(engine, 96) as ctx:
        yield Tables(ctx, problem)


def widened(logs, down=0, up=0):
    return Doubles(logs.lo - down, logs.hi + up)


class Receipts:
    """A ledger that grants one allowance, and keeps each ceiling that is booked."""

    ln_tolerance = -25.0

    def __init__(self, ln_allowance=-math.inf):
        self.ln_allowance, self.booked = lambda ln_share: ln_allowance, []

    def skip(self, ln_ceilings, copies=1):
        self.booked += copies * np.atleast_1d(ln_ceilings).tolist()

    def covers(self, ln_sizes):
        """Whether each of these has a ceiling of its own."""
        booked, owed = sorted(self.booked, reverse=True), sorted(ln_sizes, reverse=True)
        return len(booked) >= len(owed) and all(map(np.greater_equal, booked, owed))


def every_pair(tables):
    return heavy_pairs(tables, Receipts(), tables.active, 0.0)


def every_term(tables, pairs):
    """The pair, t and t' of each term of the printed index sets, in rows."""
    lists = zip(*(each.tolist() for each in vars(pairs.lists).values()), strict=True)
    terms = [
        (pair, t, t_prime)
        for pair, sizes in enumerate(lists)
        for t, (_, row) in literal.index_sets(2**tables.scenario.k, *sizes).items()
        for t_prime in row
        if t + t_prime
    ]
    return np.array(terms).T


def is_at_least(total, *addends):
    """Whether each total is at least the exact sum of its addends."""
    return all(math.fsum(each) <= 0 for each in zip(-total, *addends, strict=True))


def enclosed_terms(tables, pairs):
    pair, t, t_prime = every_term(tables, pairs)
    errors = pairs.errors(pair, t, t_prime)
    (ln_p, points), ln_repeats = ln_probabilities(tables.terms(errors)), tables.ln_repeats(errors)
    return Terms(pair, t, t_prime, ln_p if ln_repeats is None else ln_p + ln_repeats, points)


def plain_summands(tables, pairs, terms, side):
    """By pair and in doubles: what the initial errors add, and the other cells under the sum's rule."""
    cells = [defaultdict(float, {(0, 0): 1.0}) for _ in range(len(pairs))]
    for pair, t, t_prime, ln_p in zip(terms.pair, terms.t, terms.t_prime, terms.ln_p.lo, strict=True):
        cells[pair][t, 0 if side == MD else t_prime] += math.exp(ln_p)
    found = np.zeros((2, len(pairs)))
    for pair, (ka, d, d_prime, *_) in enumerate(zip(*pairs.initial, strict=True)):
        shares = {
            (t, j): (d + t) / max(ka, 1) if side == MD else (d_prime + j) / max(ka - d - t + d_prime + j, 1)
            for t, j in cells[pair]
        }
        left = xi = math.exp(pairs.ln_xi.lo[pair])
        for cell in sorted(shares, key=shares.get, reverse=True):
            spent = min(cells[pair][cell], left)
            found[1, pair] += shares[cell] * spent
            left -= spent if tables.scenario.conventions.sum_rule == "worst-first" else 0
        found[:, pair] += shares[0, 0] * xi, -shares[0, 0] * xi
    return np.exp(pairs.ln_weight.lo) * found


@cache
def plain_sums(problem):
    """For each side, the whole sum without p0."""
    with tables_of(problem) as tables:
        pairs = every_pair(tables)
        terms = enclosed_terms(tables, pairs)
        return np.array([plain_summands(tables, pairs, terms, side).sum() for side in problem.sides])
