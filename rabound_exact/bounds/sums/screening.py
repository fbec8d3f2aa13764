"""Second stage: find the terms that weigh enough to need their own tangent plane, and book the others.

A *family* is the pairs with the same initial errors, and a *column* is one (t, t') across a family. The terms
of a column share a and b, and differ only in their counts. So one ray bounds them all from above.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rabound_exact.arithmetic.doubles import BoolArray, FloatArray, IntArray, up
from rabound_exact.bounds.model.index_sets import Errors, indicator
from rabound_exact.bounds.search.maximisers import Point
from rabound_exact.bounds.sums.arrays import distinct, lightest, pieces, run_starts, spread
from rabound_exact.bounds.sums.ledger import Ledger
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.tables import Tables
from rabound_exact.bounds.term_arrays import Rays, TermArrays, maximisers, pick

# Columns, and terms, that are held at once. This, not the size of the sum, sets the memory in use.
RUN_SIZE = 1 << 17
# A short first run often shows that the sum is capped.
_FIRST_RUN = 1 << 14
_ROUGH_STEP = 1e-2


@dataclass(frozen=True)
class Candidates:
    """Terms with proved ceilings on ln p and on ln(weight · min(p, ξ)), and starts for their searches."""

    pair: IntArray
    t: IntArray
    t_prime: IntArray
    ln_p_ceiling: FloatArray
    ln_ceiling: FloatArray
    rho: FloatArray
    lam: FloatArray

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, index: Any) -> "Candidates":
        return Candidates(*(field[index] for field in vars(self).values()))


def _coarse(count: IntArray) -> IntArray:
    """A label that counts within about a fifth of each other share."""
    return np.asarray(np.sign(count) * np.rint(5 * np.log1p(np.abs(count) / 3)), dtype=np.int64)


class Screen:
    def __init__(self, tables: Tables, ledger: Ledger, pairs: Pairs) -> None:
        self._tables, self._ledger, self._pairs = tables, ledger, pairs
        lists = pairs.lists
        self._first = run_starts(pairs.initial.d, pairs.initial.d_prime)
        self._stop = np.append(self._first[1:], len(pairs))
        # Each pair has t up to `last_t`, t' up to `last_t_prime`, and t' - t from `least` to `most`.
        self._last_t, self._last_t_prime = lists.last_t(tables.messages), tables.messages - lists.taken
        self._least, self._most = lists.shortest - lists.size(0, 0), lists.longest - lists.size(0, 0)
        ln_repeats = tables.ln_repeats(pairs.initial)
        self._ln_repeats = np.zeros(len(pairs)) if ln_repeats is None else ln_repeats.hi
        self._ln_factor = self._running_maxima(up(pairs.ln_weight.hi + self._ln_repeats))
        self._ln_mass = self._running_maxima(up(pairs.ln_weight.hi + pairs.ln_xi.hi))

    def _running_maxima(self, values: FloatArray) -> FloatArray:
        return np.concatenate([np.maximum.accumulate(part) for part in np.split(values, self._first[1:])])

    def _columns(self) -> Iterator[tuple[IntArray, IntArray, IntArray, float]]:
        """Every column's family, t and t', in runs of falling t, with ln of each run's share."""
        least, most = (
            np.minimum.reduceat(self._least, self._first),
            np.maximum.reduceat(self._most, self._first),
        )
        family, excess = spread(least, most + 1)
        last_t = np.maximum.reduceat(self._last_t, self._first)[family]
        last_t_prime = np.minimum(
            self._last_t_prime, self._tables.scenario.window.k_max - self._pairs.initial.d_prime
        )
        last_t_prime = last_t_prime[self._first][family]
        rows, run = int(last_t.max()) + 1, max(1, RUN_SIZE // len(family))
        for top in range(rows - 1, -1, -run):
            t = np.arange(top, max(top - run, -1), -1)[:, None]
            t_prime = t + excess
            row, place = np.nonzero(
                (t <= last_t) & (t_prime >= 0) & (t_prime <= last_t_prime) & (t + t_prime > 0)
            )
            yield family[place], top - row, top - row + excess[place], math.log(len(t) / rows)

    def _rays(self, errors: Errors, points: Point) -> Rays:
        tables = self._tables
        assert tables.p_prime is not None
        return Rays.through(tables.analysis, tables.n, tables.p_prime, errors, points)

    def _ceilings_up_to(self, pair: IntArray, errors: Errors, rays: Rays, ln_false: FloatArray) -> FloatArray:
        """Bound weight · min(p, ξ) for each column's terms at every pair of its family up to `pair`."""
        ka = self._pairs.initial.ka[pair]
        exists = ka >= errors.d + errors.t
        ways = self._tables.analysis.ways(errors._replace(ka=np.where(exists, ka, errors.d + errors.t)))
        ln_p = rays.ln_ceilings(self._tables.n, ln_false, self._tables.binomials.ln_missed_sets(ways).hi)
        return np.where(exists, np.minimum(up(self._ln_factor[pair] + ln_p), self._ln_mass[pair]), -np.inf)

    def _heavy_columns(
        self, family: IntArray, t: IntArray, t_prime: IntArray, ln_allowance: float
    ) -> tuple[IntArray, IntArray, Errors, Rays]:
        """Book each column's light pairs. Of the columns with others, give those pairs' range."""
        tables, low, high = self._tables, self._first[family], self._stop[family]
        count = int((high - low).sum())
        ln_cut = ln_allowance - math.log(count)
        # The least Ka has the most false sets and the greatest has the most missed ones.
        least, errors = self._pairs.errors(low, t, t_prime), self._pairs.errors(high - 1, t, t_prime)
        ln_false = tables.binomials.ln_false_sets(
            tables.analysis.ways(least), tables.scenario.conventions.rate
        )
        ln_missed = tables.binomials.ln_missed_sets(tables.analysis.ways(errors))
        assert tables.p_prime is not None
        columns = TermArrays(tables.analysis, tables.n, tables.p_prime, errors, ln_false, ln_missed)

        samples, sample_of = distinct(family, _coarse(t), _coarse(t_prime - t), indicator(t_prime == 0))
        points = pick(maximisers(columns[samples], None, _ROUGH_STEP), sample_of)
        ceilings = self._ceilings_up_to(high - 1, errors, self._rays(errors, points), ln_false.hi)
        heavy = ~(ceilings <= ln_cut)
        heaviest_skipped = ceilings[~heavy].max(initial=-np.inf)

        columns, low, stop = columns[heavy], low[heavy], high[heavy]
        rays = self._rays(columns.errors, maximisers(columns, pick(points, heavy), _ROUGH_STEP))
        high = stop.copy()
        while len(open_ := np.flatnonzero(low < high)):
            middle = (low[open_] + high[open_]) // 2
            arguments = columns.errors.pick(open_), rays[open_], columns.ln_false_sets.hi[open_]
            ceilings = self._ceilings_up_to(middle, *arguments)
            light = ceilings <= ln_cut
            heaviest_skipped = ceilings[light].max(initial=heaviest_skipped)
            low[open_[light]], high[open_[~light]] = middle[light] + 1, middle[~light]
        if heaviest_skipped > -np.inf:
            self._ledger.skip(heaviest_skipped, count - int((stop - low).sum()))
        return low, stop, columns.errors, rays

    def _heavy_terms(self, pair: IntArray, errors: Errors, rays: Rays, ln_allowance: float) -> Candidates:
        ln_false, ln_missed = self._tables.ln_sets(errors)
        ln_p = up(rays.ln_ceilings(self._tables.n, ln_false.hi, ln_missed.hi) + self._ln_repeats[pair])
        ceilings = up(self._pairs.ln_weight.hi[pair] + np.minimum(ln_p, self._pairs.ln_xi.hi[pair]))
        # min(Σ p, ξ) ≤ Σ min(p, ξ), so part of a row may go too.
        light = lightest(ceilings, ln_allowance)
        self._ledger.skip(ceilings[light])
        return Candidates(pair, errors.t, errors.t_prime, ln_p, ceilings, rays.rho, rays.lam)[~light]

    def candidates(
        self,
        ln_share: float,
        matters: Callable[[IntArray, IntArray, IntArray], BoolArray],
        poll: Callable[[], None],
    ) -> Iterator[tuple[Candidates, float]]:
        """The heavy terms in runs of whole rows, by falling t, with ln of each run's share of the work."""
        for family, t, t_prime, ln_run in self._columns():
            poll()
            if not len(t):
                continue
            ln_run += ln_share
            first, stop, errors, rays = self._heavy_columns(
                family, t, t_prime, self._ledger.ln_allowance(ln_run)
            )
            rows = np.append(run_starts(errors.t), len(first))
            parts = (
                pieces(np.add.reduceat(stop - first, rows[:-1]), RUN_SIZE, _FIRST_RUN) if len(first) else []
            )
            for part in parts:
                columns = slice(rows[part.start], rows[part.stop])
                column, pair = spread(first[columns], stop[columns])
                column += columns.start
                t, t_prime = errors.t[column], errors.t_prime[column]
                wanted = (t <= self._last_t[pair]) & (t_prime <= self._last_t_prime[pair])
                wanted &= (t_prime - t >= self._least[pair]) & (t_prime - t <= self._most[pair])
                wanted[wanted] = matters(pair[wanted], t[wanted], t_prime[wanted])
                terms = self._pairs.errors(pair[wanted], t[wanted], t_prime[wanted])
                ln_part = ln_run - math.log(len(parts))
                ln_allowance = self._ledger.ln_allowance(ln_part)
                yield self._heavy_terms(pair[wanted], terms, rays[column[wanted]], ln_allowance), ln_part
