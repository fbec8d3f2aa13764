"""Points for the blocks that matter, cell by cell.

Ka rises, and a block keeps its point until the bound that it gives is too far above the best one. A new point
has only the digits that its cell's weight needs.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rabound_exact import kernel
from rabound_exact.api.certificates.witnesses.estimates import ROUGH_STEP, Blocks, Slack, Terms, ln_of
from rabound_exact.api.certificates.witnesses.polish import polished_text
from rabound_exact.arithmetic.doubles import BoolArray, FloatArray, IntArray
from rabound_exact.bounds.search.maximisers import LAST_STEP

# The digits of a proposal in doubles that can be relied on.
_PROPOSED_DIGITS = 11
# The levels seldom fall from one Ka to the next by more than this factor.
_LEVEL_DRIFT = 0.98
_COUNTS_AT_ONCE = 6
Families = dict[tuple[int, int], list[kernel.Pair]]


def rounded(points: FloatArray, digits: int | IntArray) -> FloatArray:
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.maximum(points, 1e-250))))
    result: FloatArray = np.round(points * scale) / scale
    return result


def point_text(point: Sequence[float], digits: int) -> str:
    rho, rho1, lam = point
    return f"{rho:.{digits}g} {rho1:.{digits}g} {lam:.{digits}g}"


def _level(errors: IntArray, among: IntArray, ln_p: FloatArray, ln_xi: float) -> tuple[int, int]:
    """The error fraction of the cell at which ξ runs out, when the worst cells are filled first."""
    order = np.argsort(-errors / among, kind="stable")
    spent = order[np.logaddexp.accumulate(ln_p[order]) >= ln_xi]
    return (int(errors[spent[0]]), int(among[spent[0]])) if len(spent) else (0, 1)


def _forerunners(shapes: IntArray) -> IntArray:
    """For each block, the one with t and t' less by one, or else a block near that."""
    d, d_prime, t, t_prime = shapes
    keys = ((d - d_prime) * 2**20 + t) * 2**20 + t_prime
    order = np.argsort(keys)
    found: IntArray = order[np.searchsorted(keys[order], keys - 2**20 - 1)]
    return found


class _Cells(NamedTuple):
    """Some of a pair's cells: their blocks, and for MD and FA their errors and what those are out of."""

    pair: kernel.Pair
    blocks: IntArray
    fractions: list[tuple[IntArray, IntArray]]


class _Step(NamedTuple):
    """The cells of one Ka, and the best points of those that matter."""

    ka: int
    members: list[_Cells]
    active: IntArray
    terms: Terms
    matters: BoolArray
    best: FloatArray


class HeavyBlocks:
    def __init__(self, blocks: Blocks, heavy: IntArray, families: Families, slack: Slack) -> None:
        self._blocks, self._bound, self._slack = blocks, blocks.bound, slack
        self._pairs: dict[int, list[tuple[kernel.Pair, IntArray]]] = {}
        (d, d_prime), cells, count = blocks.shapes[:2, heavy], 1, blocks.shapes.shape[1]
        for family, pairs in families.items():
            own = heavy[(d == family[0]) & (d_prime == family[1])]
            for pair in pairs:
                self._pairs.setdefault(pair.ka, []).append((pair, own))
            cells += len(own) * len(pairs)
        self._ln_share = -math.log(cells)
        # Each block's point so far (NaN for none), and its digits.
        self._points, self._digits = np.full((3, count), np.nan), np.zeros(count, dtype=int)
        # Its best point at the last Ka that needed one.
        self._latest, self._forerunners = self._points.copy(), _forerunners(blocks.shapes)
        self._changes: dict[int, dict[str, str]] = defaultdict(dict)

    def points(self) -> dict[int, dict[str, str]]:
        """By block, its point from each Ka at which that changes. Under worst-first this sets the levels."""
        counts, guess = sorted(self._pairs), np.zeros(2)
        for start in range(0, len(counts), _COUNTS_AT_ONCE):
            # A cell under both levels costs nothing, so a good guess at them spares most cells.
            for step in self._searched(counts[start : start + _COUNTS_AT_ONCE], guess):
                if not self._advance(step, guess):
                    self._advance(self._searched([step.ka], np.zeros(2))[0], np.zeros(2))
            levels = self._least_levels(step.ka)
            guess = levels if self._is_saturated(levels) else _LEVEL_DRIFT * levels
        return self._changes

    def _is_saturated(self, levels: FloatArray) -> bool:
        """Whether no cell is above these levels, so that none needs a point."""
        return bool(levels.min() >= self._blocks.analysis.largest_fraction)

    def _least_levels(self, ka: int) -> FloatArray:
        levels = [[top / bottom for top, bottom in pair.levels] for pair, _ in self._pairs[ka]]
        least: FloatArray = np.min(levels, axis=0)
        return least

    def _cells(self, pair: kernel.Pair, blocks: IntArray, least: FloatArray) -> _Cells:
        """Those whose error fraction reaches `least`, for MD or for FA."""
        d, d_prime, t, t_prime = self._blocks.shapes[:, blocks]
        missed, false = d + t, d_prime + t_prime
        size, users = pair.ka - missed + false, np.full_like(missed, max(pair.ka, 1))
        fits = (missed <= pair.ka) & (false <= min(self._bound.messages - pair.ka, 2**40))
        fits &= (pair.shortest <= size) & (size <= pair.longest)
        if self._bound.option["fa_weight"] == "figure3":
            false = t_prime + np.maximum(false - missed, 0)
        fits &= (missed >= least[kernel.MD] * users) | (false >= least[kernel.FA] * size)
        return _Cells(
            pair, blocks[fits], [(missed[fits], users[fits]), (false[fits], np.maximum(size[fits], 1))]
        )

    def _ln_weights(self, cells: _Cells, ln_p: FloatArray) -> FloatArray:
        """The slack that a unit of each cell's p takes. Under worst-first this sets the pair's levels."""
        pair = cells.pair
        if self._bound.worst_first:
            pair.levels = tuple(_level(*fraction, ln_p, ln_of(pair.xi)) for fraction in cells.fractions)
        weights = np.full(len(ln_p), -np.inf)
        for side, ln_slack in ((kernel.MD, self._slack.md), (kernel.FA, self._slack.fa)):
            excess = np.divide(*cells.fractions[side]) - np.divide(*pair.levels[side])
            weights = np.maximum(weights, np.where(excess > 0, np.log(excess) - ln_slack, -np.inf))
        return weights

    def _step(self, ka: int, least: FloatArray) -> _Step:
        self._bound.tick()
        members = [self._cells(pair, blocks, least) for pair, blocks in self._pairs[ka]]
        active = np.flatnonzero(np.bincount(np.concatenate([cells.blocks for cells in members])))
        terms, ln_mass = self._blocks.terms(active, ka, ka), ln_of(self._bound.mass(ka))
        ln_kept = terms.ln_p(self._points[:, active])[0]
        matters = np.minimum(ln_kept, 0) + ln_mass > self._slack.least + self._ln_share
        matters &= terms.errors.t + terms.errors.t_prime > 0
        new = active[matters & np.isnan(self._latest[0, active])]
        self._latest[:, new] = self._latest[:, self._forerunners[new]]
        return _Step(ka, members, active, terms, matters, np.empty((3, matters.sum())))

    def _searched(self, counts: list[int], least: FloatArray) -> list[_Step]:
        """One search serves several Ka, since its time goes mostly to its few slowest cells."""
        steps = [self._step(ka, least) for ka in counts]
        sizes = [step.matters.sum() for step in steps]
        at, users = np.concatenate([step.active[step.matters] for step in steps]), np.repeat(counts, sizes)
        last_step = ROUGH_STEP if self._is_saturated(least) else LAST_STEP
        best = self._blocks.terms(at, users, users).best_points(last_step, self._latest[:, at])
        self._latest[:, at] = best
        for step, own in zip(steps, np.split(best, np.cumsum(sizes)[:-1], axis=1), strict=True):
            step.best[:] = own
        return steps

    def _advance(self, step: _Step, least: FloatArray) -> bool:
        """Give new points to the cells that need them. False if `least` was over a level."""
        ka, members, active, terms, matters, _ = step
        ln_mass, best = ln_of(self._bound.mass(ka)), self._points[:, active]
        ln_kept = terms.ln_p(best)[0]
        best[:, matters] = step.best
        ln_best, size = terms.ln_p(best)
        ln_best = np.minimum(ln_best, np.minimum(terms.ln_caps, 0))

        ln_weight, ln_xi = np.full(len(active), -np.inf), np.full(len(active), -np.inf)
        for cells in members:
            at = np.searchsorted(active, cells.blocks)
            ln_weight[at] = np.maximum(ln_weight[at], self._ln_weights(cells, ln_best[at]))
            ln_xi[at] = np.maximum(ln_xi[at], min(ln_of(cells.pair.xi), 0))
        if (self._least_levels(ka) < least).any():
            return False
        # The relative excess allowed on p: a share of the slack, or the slack's own proportion.
        ln_excess = np.logaddexp(self._ln_share - ln_mass - ln_weight - ln_best, self._slack.relative)
        room = np.logaddexp(0, ln_excess)
        ln_room = np.where(ln_excess < -30, ln_excess, np.log(room))
        # Near its minimum ln p moves by about `size` times the square of a relative step.
        digits = np.ceil(np.clip(np.nan_to_num(np.log(size) - ln_room), 1, 1e5) / math.log(100)).astype(int)

        # The kernel takes the least of a point's p, of ξ, and of what needs no point.
        needless = np.minimum(ln_xi, terms.ln_caps) - ln_best <= room
        serves = (ln_kept + terms.noise(size) - ln_best <= room) | self._is_near(active, best, digits + 2)
        new = matters & ~needless & ~serves
        ceiling = ln_best + room - terms.noise(size)
        self._record(ka, active[new], terms[new], best[:, new], digits[new], ceiling[new])
        return True

    def _is_near(self, active: IntArray, best: FloatArray, digits: IntArray) -> Any:
        """Whether the kept points agree with the best ones to these digits."""
        tolerance = 5 * 10.0 ** -np.minimum(digits, _PROPOSED_DIGITS + 1)
        near = (np.abs(self._points[:, active] - best) <= tolerance * best).all(axis=0)
        # On the face ρ1 = 1 the maximiser depends on Ka only through M - Ka.
        constant = (best[1] == 1) & (digits < math.log10(self._bound.messages) - 6)
        return near & (self._digits[active] >= digits) & (constant | (digits <= _PROPOSED_DIGITS))

    def _record(
        self,
        ka: int,
        indices: IntArray,
        terms: Terms,
        best: FloatArray,
        digits: IntArray,
        ceiling: FloatArray,
    ) -> None:
        # Two more digits are safe. Fewer are used only where doubles can tell that they suffice.
        for _ in range(2):
            short = terms.ln_p(rounded(best, np.minimum(digits, 15)))[0] > ceiling
            digits = digits + (short | (digits > _PROPOSED_DIGITS))
        is_fine = digits > _PROPOSED_DIGITS
        # Polishing is dear, so it adds digits that later counts may need.
        digits = digits + 4 * is_fine
        points = np.where(is_fine, best, rounded(best, np.minimum(digits, 15)))
        self._points[:, indices], self._digits[indices] = points, digits
        for index, point, places in zip(indices.tolist(), points.T.tolist(), digits.tolist(), strict=True):
            if places > _PROPOSED_DIGITS:
                self._bound.tick()
                text = polished_text(self._bound, self._blocks.shapes[:, index].tolist(), ka, point, places)
            else:
                text = point_text(point, places)
            self._changes[index][str(ka)] = text
