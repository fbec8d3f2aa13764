"""A sum in plain doubles, on a lattice of its cells, with the maximisers carried from call to call.

It is good to about a percent, at a small part of a pass's cost. Nothing in it is proved.
"""

import math
from functools import cache
from types import SimpleNamespace

import numpy as np

from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import DOUBLES, FloatArray, IntArray, quiet
from rabound_exact.bounds.analyses import MD
from rabound_exact.bounds.search.maximisers import Constants, Point, on_ray
from rabound_exact.bounds.sums import SumProblem
from rabound_exact.bounds.sums.arrays import distinct, lightest, rough_ln_sum, run_starts, spread
from rabound_exact.bounds.sums.ledger import Ledger, rough_ln
from rabound_exact.bounds.sums.pairs import Pairs, heavy_pairs
from rabound_exact.bounds.sums.tables import Tables
from rabound_exact.bounds.term_arrays import TermArrays, batches, ln_unions

_MOST_TERMS = 500_000
# The pairs are chosen as by a pass of these digits.
_DIGITS = 2
# A term under this share of a sum is left out.
_LN_NEGLIGIBLE = -14
# A Newton step this small leaves an error that a sketch does not see.
_LAST_STEP = 0.03
# A ray still serves after √(n E) has drifted this far, since its error is of second order.
_NEAR = 0.7
# A block of counts is about this share of its distance from where the lattice starts: from t = 0, from the
# largest t, and from t' = t.
_FROM_FEWEST, _FROM_MOST, _FROM_EQUAL = 1 / 12, 1 / 2, 1 / 3
_FLOATS = SimpleNamespace(exact=lambda x: np.asarray(x, dtype=np.float64))


class TooLargeError(Exception):
    """The lattice would cost more than a pass."""


@cache
def _edges(share: float) -> IntArray:
    edges = [0]
    while edges[-1] < 10**9:
        # An odd width has a count at its middle.
        edges.append(edges[-1] + 2 * int(edges[-1] * share / 2) + 1)
    return np.array(edges)


def _blocks(start: IntArray, step: int, length: IntArray, share: float) -> IntArray:
    """Cut ranges that run from `start` into ever wider blocks. The rows are their range, middle and size."""
    edges = _edges(share)
    owner, place = spread(0 * length, np.searchsorted(edges, length))
    first, stop = edges[place], np.minimum(edges[place + 1], length[owner])
    return np.array([owner, start[owner] + step * ((first + stop - 1) // 2), stop - first])


def _joined(*parts: IntArray) -> IntArray:
    blocks = np.hstack(parts)
    return blocks[:, np.lexsort((blocks[1], blocks[0]))]


def _coarse(count: IntArray) -> IntArray:
    return np.asarray(np.sign(count) * np.rint(4 * np.log1p(np.abs(count))), dtype=np.int64)


def _place(problem: SumProblem) -> tuple[float, float]:
    assert problem.p_prime is not None
    return float(problem.p_prime), float(problem.scenario.conventions.setting or 0)


def _heavy_pairs(tables: Tables, ledger: Ledger) -> Pairs:
    pairs = heavy_pairs(tables, ledger, tables.active, 0.0)
    return pairs[~lightest(pairs.ln_weight.hi + pairs.ln_xi.hi, ledger.ln_allowance(0.0))]


class Sketch:
    """The lattice for a problem's cells. Without an estimate of Ka it serves every P' and setting."""

    def __init__(self, problem: SumProblem, rough_ln_size: float) -> None:
        self._sides, self._ln_stride = problem.sides, math.log(problem.residue[1])
        with quiet(), working("arb", 96) as ctx:
            tables = Tables(ctx, problem)
            bases = {side: ctx.enclosure(problem.base(ctx, side)) for side in problem.sides}
            self._ln_bases = np.array([rough_ln(base.raw_upper) for base in bases.values()])
            self._ln_size = max(rough_ln_size, self._ln_bases.min())
            pairs = _heavy_pairs(tables, Ledger(bases, _DIGITS, 1, rough_ln_size - self._ln_stride))
            self._lay_out(tables, pairs)
            self._rho, self._lam = self._first_rays(problem)
        # Each term's √(n E), or less, at the P' and the setting of the last sum.
        self._roots, self._at = np.zeros(len(self._pair)), _place(problem)
        # How far each can have moved since its ray was last improved.
        self._ray_drifts = np.full(len(self._pair), np.inf)

    def _lay_out(self, tables: Tables, pairs: Pairs) -> None:
        last_t = pairs.lists.last_t(tables.messages)
        top = np.maximum(last_t - 2 / _FROM_FEWEST, 0).astype(np.int64) // 2
        fewest, most = (
            _blocks(0 * top, 1, last_t + 1 - top, _FROM_FEWEST),
            _blocks(last_t, -1, top, _FROM_MOST),
        )
        pair, t, rows = _joined(fewest, most)
        first, last = pairs.lists[pair].t_prime_range(t, tables.messages)
        if np.minimum(last - first + 1, 30).sum() > _MOST_TERMS:
            raise TooLargeError
        equal = np.clip(t, first, last)
        more, fewer = (
            _blocks(equal, 1, last - equal + 1, _FROM_EQUAL),
            _blocks(equal - 1, -1, equal - first, _FROM_EQUAL),
        )
        self._row, t_prime, columns = _joined(more, fewer)
        self._pair = pair[self._row]
        self._errors = errors = pairs.errors(self._pair, t[self._row], t_prime)
        self._excess = np.abs(errors.t_prime - errors.t)
        self._ln_rows, self._ln_columns = np.log(rows)[self._row], np.log(columns)
        self._ln_weight, self._ln_xi = pairs.ln_weight.hi + self._ln_stride, pairs.ln_xi.hi
        self._ln_shares = self._ln_weight[self._pair] + self._ln_rows + self._ln_columns
        self._ln_sets = [ln_sets.hi for ln_sets in tables.ln_sets(errors)]
        repeats = tables.ln_repeats(errors)
        self._ln_repeats = (
            0.0 if repeats is None else np.where(errors.t + errors.t_prime > 0, repeats.hi, 0.0)
        )
        counts = (tables.problem.error_fraction(side, errors) for side in self._sides)
        self._ln_fractions = [np.log(wrong / np.maximum(out_of, 1)) for wrong, out_of in counts]

    def _objective(self, problem: SumProblem, index: IntArray) -> Constants:
        assert problem.p_prime is not None
        n = float(problem.scenario.n)
        constants = problem.analysis.constants(_FLOATS, n, float(problem.p_prime), self._errors.pick(index))
        return tuple(np.broadcast_arrays(*constants, *(ln_sets[index] / n for ln_sets in self._ln_sets)))

    def _first_rays(self, problem: SumProblem) -> tuple[FloatArray, FloatArray]:
        ka, d, d_prime, t, t_prime = self._errors
        near = _coarse(ka // 4), _coarse(d - d_prime), _coarse(t), _coarse(t_prime - t), 1 * (t_prime == 0)
        some, like = distinct(*near)
        found = problem.analysis.propose(self._objective(problem, some), self._errors.pick(some), None, 0.1)
        return found.rho[like], found.lam[like]

    def _drift(self, problem: SumProblem, since: tuple[float, float]) -> FloatArray:
        """About the most that each √(n E) can have changed since that P' and setting."""
        (before, setting_before), (power, setting) = since, _place(problem)
        n, excess = float(problem.scenario.n), np.arange(self._excess.max() + 1)
        by_setting = np.sqrt(excess / (n * min(power, before, 1))) * abs(setting - setting_before)
        return np.asarray(math.sqrt(n) * abs(math.log(power / before)) + by_setting[self._excess])

    def _measure(self, problem: SumProblem, index: IntArray, *, improve: bool) -> None:
        """Take these terms' exponents on their rays, which any ray bounds from below."""
        analysis, n = problem.analysis, float(problem.scenario.n)
        for batch in batches(len(index)):
            part, objective = index[batch], self._objective(problem, index[batch])
            rho, lam = self._rho[part], self._lam[part]
            if improve:
                rho, _, lam = analysis.propose(
                    objective, self._errors.pick(part), Point(rho, rho, lam), _LAST_STEP
                )
                self._rho[part], self._lam[part], self._ray_drifts[part] = rho, lam, 0
            self._roots[part] = np.sqrt(n * np.maximum(on_ray(analysis.formulas, objective, rho, lam)[1], 0))

    def _ln_ceilings(self, problem: SumProblem) -> FloatArray:
        """ln of the union bound, for the terms that have an exact chance, and else zero."""
        analysis, ceilings = problem.analysis, np.zeros(len(self._pair))
        if len(exact := np.flatnonzero(analysis.has_exact_chance(self._errors))):
            n, power = DOUBLES.exact(float(problem.scenario.n)), DOUBLES.exact(_place(problem)[0])
            ln_sets = (DOUBLES.exact(each[exact]) for each in self._ln_sets)
            terms = TermArrays(analysis, n, power, self._errors.pick(exact), *ln_sets)
            ceilings[exact] = np.minimum(ln_unions(terms).hi, 0)
        return ceilings

    def _ln_sum(self, problem: SumProblem, place: int, kept: IntArray, ln_p: FloatArray) -> float:
        """One side's sum over the kept terms."""
        ln_chance, ln_count = ln_p[kept], self._ln_rows[kept]
        if self._sides[place] == MD and len(kept):
            starts = run_starts(self._row[kept])
            ln_chance = np.logaddexp.reduceat(ln_chance + self._ln_columns[kept], starts)
            kept, ln_count = kept[starts], ln_count[starts]
        else:
            ln_count = ln_count + self._ln_columns[kept]
        pair, ln_fraction = self._pair[kept], self._ln_fractions[place][kept]
        ln_chance = np.minimum(ln_chance, self._ln_xi[pair]) + ln_count
        if problem.scenario.conventions.sum_rule == "worst-first":
            order = np.argsort(4 * pair - np.exp(ln_fraction), kind="stable")
            pair, ln_fraction, ln_chance = pair[order], ln_fraction[order], ln_chance[order]
            shares, starts = np.exp(ln_chance - self._ln_xi[pair]), run_starts(pair)
            spent = np.cumsum(shares) - shares
            spent -= np.repeat(spent[starts], np.diff(starts, append=len(pair)))
            ln_chance = np.minimum(ln_chance, self._ln_xi[pair] + np.log(np.maximum(1 - spent, 0)))
        return rough_ln_sum(self._ln_weight[pair] + ln_fraction + ln_chance)

    def rough_ln_sums(self, problem: SumProblem) -> FloatArray:
        """ln of each side's sum without the power loss, at the problem's P' and setting."""
        if not len(self._pair):
            return self._ln_bases
        with quiet():
            drift, self._at = self._drift(problem, self._at), _place(problem)
            self._roots, self._ray_drifts = np.maximum(self._roots - drift, 0), self._ray_drifts + drift
            ln_ceilings, ln_xi = self._ln_ceilings(problem), self._ln_xi[self._pair]
            # A term that looks heavy is measured on its ray, and if it still does, on a better one.
            steps_left = np.where(self._errors.t + self._errors.t_prime > 0, 2, 0).astype(np.int8)
            while True:
                ln_p = np.minimum(-(self._roots**2), ln_ceilings) + self._ln_repeats
                ln_sizes = self._ln_shares + np.minimum(ln_p, ln_xi)
                ln_largest = min((ln_sizes + each).max() for each in self._ln_fractions)
                heavy = np.flatnonzero(ln_sizes > max(self._ln_size, min(ln_largest, 0.0)) + _LN_NEGLIGIBLE)
                if not (steps := steps_left[heavy].max(initial=0)):
                    break
                pending = heavy[steps_left[heavy] == steps]
                self._measure(problem, pending, improve=steps == 1)
                steps_left[pending] = np.where(self._ray_drifts[pending] > _NEAR, steps - 1, 0)
            ln_cells = [self._ln_sum(problem, place, heavy, ln_p) for place in range(len(self._sides))]
            return np.asarray(np.logaddexp(self._ln_bases, ln_cells))
