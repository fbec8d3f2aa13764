"""First stage: the pairs (Ka, Ka') that weigh enough to look at."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, IntArray
from rabound_exact.bounds.sums.ledger import Ledger, lightest, rough_ln_sum
from rabound_exact.bounds.sums.problem import Tables
from rabound_exact.model.index_sets import Lists

_PAIRS_PER_BLOCK = 1 << 15


@dataclass(frozen=True)
class Pairs:
    """Pairs in order of d + d', so that neighbours have like terms. `rows` counts each one's values of t."""

    ka_est: IntArray
    lists: Lists
    ln_weight: Doubles
    ln_xi: Doubles
    rows: IntArray
    # An estimate from below of either sum, for steering.
    ln_scale: float

    @property
    def most_terms_in_a_row(self) -> int:
        return int(np.max(self.lists.longest - self.lists.shortest, initial=0)) + 1


def blocks(tables: Tables) -> Iterator[IntArray]:
    """Values of Ka, the heaviest first and alone: its lower end sets the scale for pruning the rest."""
    window = tables.scenario.window
    order = tables.active[np.argsort(-tables.ln_weight.hi[tables.active], kind="stable")]
    size = max(1, _PAIRS_PER_BLOCK // (window.k_max - window.k_min + 1))
    if len(order):
        yield order[:1]
    for first in range(1, len(order), size):
        yield order[first : first + size]


def heavy_pairs(tables: Tables, ledger: Ledger, block: IntArray, ln_share: float) -> Pairs:
    """Bound each pair's cells by its weight times ξ, book the lightest pairs, and return the others."""
    window = tables.scenario.window
    ka = ka_est = block
    if not tables.scenario.known:
        estimates = np.arange(window.k_min, window.k_max + 1)
        ka, ka_est = np.repeat(block, len(estimates)), np.tile(estimates, len(block))
    lists = window.lists(ka, ka_est)
    if tables.p_prime is None:
        # A floor has only the initial errors, and with nobody active the estimate is surely zero.
        erring = (lists.taken > lists.kept) & (ka > 0)
        ka, ka_est, lists = ka[erring], ka_est[erring], lists[erring]
        rows = cells = np.ones_like(ka)
    else:
        rows = lists.last_t(tables.messages) + 1
        cells = rows * (lists.longest - lists.shortest + 1)
    ln_mass = tables.ln_weight[ka] + tables.ln_xi(ka, ka_est, math.inf)
    ceilings = (ln_mass + DOUBLES.log(DOUBLES.exact(cells))).known().hi

    ln_scale = math.inf
    for side in ledger.sides:
        errors, out_of = tables.problem.error_fraction(side, lists, 0, 0)
        ln_initial = rough_ln_sum(ln_mass.known().lo + np.log(errors / np.maximum(out_of, 1)))
        ln_scale = min(ln_scale, max(ledger.ln_scale(side), ln_initial))
    light = lightest(ceilings, min(ln_scale, 0.0) + ledger.ln_tolerance + ln_share)
    if light.any():
        ledger.skip(DOUBLES.ln_sum(DOUBLES.exact(ceilings[light])).hi.item())

    heavy = np.flatnonzero(~light)
    heavy = heavy[np.lexsort((-ceilings[heavy], (lists.taken - lists.kept)[heavy]))]
    ka, ka_est = ka[heavy], ka_est[heavy]
    ln_xi = tables.ln_xi(ka, ka_est, max(math.exp(ledger.ln_tolerance) / 64, 2.0**-50))
    return Pairs(ka_est, lists[heavy], tables.ln_weight[ka], ln_xi, rows[heavy], min(ln_scale, 0.0))
