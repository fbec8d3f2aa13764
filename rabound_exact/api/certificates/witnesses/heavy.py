"""Points for the blocks that matter, cell by cell.

Ka rises, and a block keeps its point until the bound that it gives is too far above the best one. A new point
has only the digits that its cell's weight needs.
"""

import math
from typing import Any

import numpy as np

from rabound_exact import kernel
from rabound_exact.api.certificates.witnesses.estimates import Slack, Terms, ln_of
from rabound_exact.api.certificates.witnesses.polish import polished_text
from rabound_exact.arithmetic.doubles import FloatArray, IntArray

# The digits of a proposal in doubles that can be relied on.
_PROPOSED_DIGITS = 11
Family = tuple[int, int]


def rounded(points: FloatArray, digits: int | IntArray) -> FloatArray:
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.maximum(points, 1e-250))))
    result: FloatArray = np.round(points * scale) / scale
    return result


def point_text(point: FloatArray, digits: int) -> str:
    return " ".join(f"{x:.{digits}g}" for x in rounded(point, digits).tolist())


def _level(errors: IntArray, among: IntArray, ln_p: FloatArray, ln_xi: float) -> tuple[int, int]:
    """The error fraction of the cell at which ξ runs out, when the worst cells are filled first."""
    order = np.argsort(-errors / among, kind="stable")
    spent = order[np.logaddexp.accumulate(ln_p[order]) >= ln_xi]
    return (int(errors[spent[0]]), int(among[spent[0]])) if len(spent) else (0, 1)


class HeavyBlocks:
    def __init__(
        self,
        terms: Terms,
        families: dict[Family, list[kernel.Pair]],
        boxes: dict[Family, IntArray],
        slack: Slack,
    ) -> None:
        self._terms, self._bound, self._slack = terms, terms.bound, slack
        self._shapes = np.concatenate(list(boxes.values()), axis=1)
        self._pairs: dict[int, list[tuple[kernel.Pair, IntArray]]] = {}
        start, cells = 0, 1
        for family, box in boxes.items():
            indices = np.arange(start, start + box.shape[1])
            for pair in families[family]:
                self._pairs.setdefault(pair.ka, []).append((pair, indices))
            start, cells = start + box.shape[1], cells + box.shape[1] * len(families[family])
        self._ln_share = -math.log(cells)
        # Each block's point so far (NaN for none), and its digits.
        self._points, self._digits = np.full((3, start), np.nan), np.zeros(start, dtype=int)
        # Its best point at the last Ka that needed one.
        self._latest = self._points.copy()
        self._changes: list[dict[str, str | None]] = [{} for _ in range(start)]

    def fill(self, blocks: dict[str, Any], levels: dict[str, list[str]]) -> None:
        for ka in sorted(self._pairs):
            self._bound.tick()
            self._advance(ka, levels)
        for shape, changes in zip(self._shapes.T.tolist(), self._changes, strict=True):
            if changes:
                blocks["{} {} {} {}".format(*shape)] = changes

    def _cells(self, pair: kernel.Pair, indices: IntArray) -> IntArray:
        d, d_prime, t, t_prime = self._shapes[:, indices]
        size = pair.ka - d - t + d_prime + t_prime
        fits = (d + t <= pair.ka) & (d_prime + t_prime <= min(self._bound.messages - pair.ka, 2**40))
        cells: IntArray = indices[fits & (pair.shortest <= size) & (size <= pair.longest)]
        return cells

    def _ln_weights(
        self, pair: kernel.Pair, shapes: IntArray, ln_p: FloatArray, levels: dict[str, list[str]]
    ) -> FloatArray:
        """The slack that a unit of each cell's p takes. Under worst-first this sets the pair's levels."""
        missed, false = shapes[0] + shapes[2], shapes[1] + shapes[3]
        users, listed = np.full_like(missed, max(pair.ka, 1)), np.maximum(pair.ka - missed + false, 1)
        if self._bound.option["fa_weight"] == "figure3":
            false = shapes[3] + np.maximum(false - missed, 0)
        md, fa = (0, 1), (0, 1)
        if self._bound.worst_first:
            md, fa = _level(missed, users, ln_p, ln_of(pair.xi)), _level(false, listed, ln_p, ln_of(pair.xi))
            if md[0] or fa[0]:
                levels[f"{pair.ka} {pair.estimate}"] = ["{}/{}".format(*level) for level in (md, fa)]
        sides = (
            (missed / users - md[0] / md[1], self._slack.md),
            (false / listed - fa[0] / fa[1], self._slack.fa),
        )
        ln_md, ln_fa = (
            np.where(excess > 0, np.log(excess) - ln_slack, -np.inf) for excess, ln_slack in sides
        )
        weights: FloatArray = np.maximum(ln_md, ln_fa)
        return weights

    def _advance(self, ka: int, levels: dict[str, list[str]]) -> None:
        members = [(pair, self._cells(pair, indices)) for pair, indices in self._pairs[ka]]
        active = np.unique(np.concatenate([cells for _, cells in members]))
        if not len(active):
            return
        terms, ln_mass = self._terms, ln_of(self._bound.mass(ka))
        shapes, best = self._shapes[:, active], self._points[:, active]
        ln_kept, size = terms.ln_p(shapes, best, ka, ka)
        ln_best = ln_kept.copy()
        matters = (np.minimum(ln_kept, 0) + ln_mass > self._slack.least + self._ln_share) & (
            shapes[2:].sum(0) > 0
        )
        if matters.any():
            near = self._latest[:, active[matters]]
            best[:, matters] = terms.propose(shapes[:, matters], np.full(matters.sum(), ka), near)
            self._latest[:, active[matters]] = best[:, matters]
            ln_best[matters], size[matters] = terms.ln_p(shapes[:, matters], best[:, matters], ka, ka)
        ln_best = np.minimum(ln_best, 0)

        ln_weight, ln_xi = np.full(len(active), -np.inf), np.full(len(active), -np.inf)
        for pair, cells in members:
            at = np.searchsorted(active, cells)
            ln_weight[at] = np.maximum(
                ln_weight[at], self._ln_weights(pair, shapes[:, at], ln_best[at], levels)
            )
            ln_xi[at] = np.maximum(ln_xi[at], min(ln_of(pair.xi), 0))
        # The relative excess allowed on p: a share of the slack, or the slack's own proportion.
        ln_excess = np.logaddexp(self._ln_share - ln_mass - ln_weight - ln_best, self._slack.relative)
        room = np.logaddexp(0, ln_excess)
        ln_room = np.where(ln_excess < -30, ln_excess, np.log(room))
        # Near its minimum ln p moves by about `size` times the square of a relative step.
        digits = np.ceil(np.clip(np.nan_to_num(np.log(size) - ln_room), 1, 1e5) / math.log(100)).astype(int)

        capped = ln_xi - ln_best <= room
        has_point = ~np.isnan(self._points[0, active])
        serves = (ln_kept + terms.noise(size) - ln_best <= room) | self._is_near(active, best, digits + 2)
        for index in active[capped & has_point & ~serves].tolist():
            self._changes[index][str(ka)], self._points[:, index] = None, np.nan
        new = matters & ~capped & ~serves
        self._record(ka, active[new], best[:, new], digits[new], (ln_best + room - terms.noise(size))[new])

    def _is_near(self, active: IntArray, best: FloatArray, digits: IntArray) -> Any:
        """Whether the kept points agree with the best ones to these digits."""
        tolerance = 5 * 10.0 ** -np.minimum(digits, _PROPOSED_DIGITS + 1)
        near = (np.abs(self._points[:, active] - best) <= tolerance * best).all(axis=0)
        # On the face ρ1 = 1 the maximiser depends on Ka only through M - Ka.
        constant = (best[1] == 1) & (digits < math.log10(self._bound.messages) - 6)
        return near & (self._digits[active] >= digits) & (constant | (digits <= _PROPOSED_DIGITS))

    def _record(
        self, ka: int, indices: IntArray, best: FloatArray, digits: IntArray, ceiling: FloatArray
    ) -> None:
        shapes = self._shapes[:, indices]
        # Two more digits are safe. Fewer are used only where doubles can tell that they suffice.
        for _ in range(2):
            short = self._terms.ln_p(shapes, rounded(best, np.minimum(digits, 15)), ka, ka)[0] > ceiling
            digits = digits + (short | (digits > _PROPOSED_DIGITS))
        is_fine = digits > _PROPOSED_DIGITS
        # Polishing is dear, so it adds digits that later counts may need.
        digits = digits + 4 * is_fine
        points = np.where(is_fine, best, rounded(best, np.minimum(digits, 15)))
        self._points[:, indices], self._digits[indices] = points, digits
        for index, (rho, rho1, lam), places in zip(
            indices.tolist(), points.T.tolist(), digits.tolist(), strict=True
        ):
            if places > _PROPOSED_DIGITS:
                self._bound.tick()
                text = polished_text(
                    self._bound, self._shapes[:, index].tolist(), ka, [rho, rho1, lam], places
                )
            else:
                text = f"{rho:.{places}g} {rho1:.{places}g} {lam:.{places}g}"
            self._changes[index][str(ka)] = text
