"""The q terms of a sum's cells."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, BoolArray, Doubles, FloatArray
from rabound_exact.bounds.analyses import MD
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.sums.arrays import distinct, lightest, run_starts, shared_tolerances, spread
from rabound_exact.bounds.sums.cells import Cells, ln_fraction
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.solving import Terms
from rabound_exact.bounds.sums.tables import Tables

# A q term's width costs far more than any other, so it gets this many stages' allowance.
LN_Q_SHARES = math.log(5)


def has_q(tables: Tables, errors: Errors) -> BoolArray:
    conventions = tables.scenario.conventions
    applies: BoolArray = (errors.t == 1) & (conventions.dt == "t1") | (conventions.dt == "all")
    if conventions.dt_max_ka is not None:
        applies &= errors.ka <= conventions.dt_max_ka
    return applies & tables.analysis.allows_q(errors) if applies.any() else applies


def _ln_counts(tables: Tables, side: int, pairs: Pairs, errors: Errors) -> Doubles:
    """n (t' R1 + R2), for MD summed over the whole row, the terms that were screened out included."""
    first, last = pairs.lists.t_prime_range(errors.t, tables.messages) if side == MD else [errors.t_prime] * 2
    cell, t_prime = spread(first, last + 1)
    ln_false, ln_missed = tables.ln_sets(errors.pick(cell)._replace(t_prime=t_prime))
    return DOUBLES.ln_group_sums(ln_false + ln_missed, run_starts(cell))


def _ln_q(
    tables: Tables,
    p_prime: Doubles,
    errors: Errors,
    ln_count: Doubles,
    ln_ceiling: FloatArray,
    rtol: FloatArray,
    expired: Callable[[], bool],
) -> Doubles:
    """`dt.ln_q`, with equal terms worked out once."""
    from rabound_exact.bounds.dt import ln_q

    counts = errors.ka - errors.d, errors.d, errors.d_prime, errors.t
    ranks = (np.unique(end, return_inverse=True)[1] for end in (ln_count.lo, ln_count.hi))
    unique, copy_of = distinct(*counts, *ranks)
    highest, tightest = np.full(len(unique), -np.inf), np.ones(len(unique))
    np.maximum.at(highest, copy_of, ln_ceiling)
    np.minimum.at(tightest, copy_of, rtol)
    kept, d, d_prime, t = (count[unique] for count in counts)
    n = int(tables.scenario.n)
    return ln_q(n, p_prime, kept, d, d_prime, t, ln_count[unique], highest, tightest, expired)[copy_of]


def _ln_q_over(
    tables: Tables,
    lowest: Doubles,
    errors: Errors,
    ln_count: Doubles,
    ln_ceiling: FloatArray,
    rtol: FloatArray,
    expired: Callable[[], bool],
) -> Doubles:
    """Lower bounds on ln q for P' from `lowest` up to the tables' own."""
    from rabound_exact.bounds.dt.tiers import ln_q_at_lower_powers

    assert tables.p_prime is not None
    top, lower, plain = tables.p_prime, np.empty(len(rtol)), errors.d + errors.d_prime == 0
    at_top = _ln_q(tables, top, errors.pick(plain), ln_count[plain], ln_ceiling[plain], rtol[plain], expired)
    counts = errors.ka[plain], errors.t[plain], ln_count[plain]
    lower[plain] = ln_q_at_lower_powers(int(tables.scenario.n), top, *counts, at_top)
    # The others are enclosed over the whole stretch. They are seldom the minimum, so a coarse bound does.
    rest = errors.pick(~plain), ln_count[~plain], ln_ceiling[~plain], np.maximum(rtol[~plain], 0.3), expired
    lower[~plain] = _ln_q(tables, DOUBLES.hull(lowest, top), *rest).lo
    return Doubles(lower, np.zeros(len(lower)))


def with_q_terms(
    tables: Tables,
    side: int,
    pairs: Pairs,
    terms: Terms,
    cells: Cells,
    ln_allowance: float,
    expired: Callable[[], bool],
    lowest: Doubles | None = None,
) -> Cells:
    """Lower each cell's chance to its q term, for any P' down to `lowest`. In light cells q is unknown."""
    assert tables.p_prime is not None
    errors = pairs.errors(cells.pair, terms.t[cells.first], terms.t_prime[cells.first])
    applies = has_q(tables, errors)
    ln_least = np.minimum(cells.ln_chance.hi, pairs.ln_xi.hi[cells.pair])
    ln_sizes = pairs.ln_weight.hi[cells.pair] + ln_fraction(cells.errors, cells.out_of).hi + ln_least
    found = Doubles(np.where(applies, -np.inf, np.inf), np.full(len(cells), np.inf))
    wanted = np.flatnonzero(applies)
    wanted = wanted[~lightest(ln_sizes[wanted], ln_allowance)]
    if len(wanted):
        errors = errors.pick(wanted)
        ln_repeats = tables.ln_repeats(errors)
        ceiling = ln_least[wanted] - (0 if ln_repeats is None else ln_repeats.lo)
        ln_count = _ln_counts(tables, side, pairs[cells.pair[wanted]], errors)
        asked = (
            errors,
            ln_count,
            ceiling,
            shared_tolerances(ln_sizes[wanted], ln_allowance + LN_Q_SHARES),
            expired,
        )
        logs = _ln_q(tables, tables.p_prime, *asked) if lowest is None else _ln_q_over(tables, lowest, *asked)
        found[wanted] = (logs if ln_repeats is None else logs + ln_repeats).known()
    return replace(cells, ln_chance=DOUBLES.minimum(cells.ln_chance, found), by_q=found.lo < ln_least)
