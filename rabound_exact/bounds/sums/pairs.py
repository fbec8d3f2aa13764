"""First stage: the pairs (Ka, Ka') that weigh enough to look at, and their budgets."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rabound_exact.arithmetic.doubles import BoolArray, Doubles, FloatArray, IntArray, up
from rabound_exact.arithmetic.doubles.functions import RELATIVE_ERROR, log_near
from rabound_exact.bounds.estimation import Powers, ln_xi, ln_xi_ceilings
from rabound_exact.bounds.model.index_sets import Errors, Lists
from rabound_exact.bounds.sums.arrays import lightest, shared_tolerances
from rabound_exact.bounds.sums.ledger import Ledger
from rabound_exact.bounds.sums.tables import Tables

_FINEST_TOLERANCE = 2.0**-50


@dataclass(frozen=True)
class Pairs:
    """Pairs in order of their initial errors and then of Ka. `ln_xi` is the budget of a pair's cells."""

    ka_est: IntArray
    lists: Lists
    # The event t = t' = 0.
    initial: Errors
    ln_weight: Doubles
    ln_xi: Doubles

    def __len__(self) -> int:
        return len(self.ka_est)

    def __getitem__(self, index: Any) -> "Pairs":
        counts = self.ka_est[index], self.lists[index], self.initial.pick(index)
        return Pairs(*counts, self.ln_weight[index], self.ln_xi[index])

    def errors(self, pair: IntArray, t: IntArray, t_prime: IntArray) -> Errors:
        return Errors(self.initial.ka[pair], self.initial.d[pair], self.initial.d_prime[pair], t, t_prime)


def ln_budgets(tables: Tables, powers: Powers, ka: IntArray, ka_est: IntArray, rtol: FloatArray) -> Doubles:
    if not tables.problem.estimates_ka:
        return Doubles(np.zeros(len(ka)), np.zeros(len(ka)))
    # The exact ξ is a difference of tails, which may cancel. Over a stretch it is wide anyway.
    tolerance = np.maximum(rtol / (16 if tables.estimation.xi_rule == "exact" else 2), _FINEST_TOLERANCE)
    found = ln_xi(tables.estimation, powers, ka, ka_est, tolerance)
    wide = np.flatnonzero(~(found.hi - found.lo < rtol) & (tolerance > _FINEST_TOLERANCE))
    if len(wide) and len(powers) == 1:
        finer = np.maximum(tolerance[wide] * 1e-6, _FINEST_TOLERANCE)
        found[wide] = ln_xi(tables.estimation, powers, ka[wide], ka_est[wide], finer)
    return found


def _cell_counts(tables: Tables, lists: Lists) -> FloatArray:
    if tables.p_prime is None:
        return np.ones(len(lists.ka))
    return np.asarray(
        (lists.last_t(tables.messages) + 1) * (lists.longest - lists.shortest + 1), dtype=np.float64
    )


def _skip_light(
    tables: Tables, ledger: Ledger, lists: Lists, ln_xi: FloatArray, ln_share: float
) -> BoolArray:
    """Bound each pair's cells by its weight times ξ, book the lightest pairs, and mark the others."""
    ln_cells = up(log_near(_cell_counts(tables, lists)), RELATIVE_ERROR)
    ceilings = np.fmin(up(up(tables.ln_weight.hi[lists.ka] + ln_xi) + ln_cells), np.inf)
    light = lightest(ceilings, ledger.ln_allowance(ln_share - math.log(2)))
    ledger.skip(ceilings[light])
    return ~light


def heavy_pairs(tables: Tables, ledger: Ledger, block: IntArray, ln_share: float) -> Pairs:
    """The pairs of these Ka, but for the lightest, which are booked."""
    window, ka, ka_est = tables.scenario.window, block, block
    if tables.problem.estimates_ka:
        estimates = np.arange(window.k_min, window.k_max + 1)
        ka, ka_est = np.repeat(block, len(estimates)), np.tile(estimates, len(block))
    lists = window.lists(ka, ka_est)
    if tables.p_prime is None:
        # A floor has only the initial errors, and with nobody active the estimate is surely zero.
        erring = (lists.taken > lists.kept) & (ka > 0)
        ka, ka_est, lists = ka[erring], ka_est[erring], lists[erring]
    ceilings = np.zeros(len(ka))
    if tables.problem.estimates_ka:
        ceilings = ln_xi_ceilings(tables.estimation, (tables.p_prime,), ka, ka_est)
    heavy = np.flatnonzero(_skip_light(tables, ledger, lists, ceilings, ln_share))
    heavy = heavy[np.lexsort((ka[heavy], (lists.initial_fa - lists.initial_md)[heavy]))]
    ka, ka_est, lists = ka[heavy], ka_est[heavy], lists[heavy]
    # A pair adds at most its weight times ξ for each of its cells, so a light one needs fewer digits.
    ln_sizes = tables.ln_weight.hi[ka] + ceilings[heavy] + np.log(_cell_counts(tables, lists))
    rtol = np.clip(
        shared_tolerances(ln_sizes, ledger.ln_allowance(ln_share) - 2),
        math.exp(ledger.ln_tolerance) / 4,
        1e-2,
    )
    budgets = ln_budgets(tables, (tables.p_prime,), ka, ka_est, rtol)
    return Pairs(ka_est, lists, lists.errors(0 * ka, 0 * ka), tables.ln_weight[ka], budgets)


def still_heavy(tables: Tables, ledger: Ledger, pairs: Pairs, ln_share: float) -> Pairs:
    """Screen again, now that the initial errors have set a scale."""
    return pairs[_skip_light(tables, ledger, pairs.lists, pairs.ln_xi.hi, ln_share)]
