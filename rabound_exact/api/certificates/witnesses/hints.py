"""The hints for one sum: which estimates matter, which blocks are light, and points for the other cells."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rabound_exact import kernel
from rabound_exact.api.certificates.witnesses.contours import contours
from rabound_exact.api.certificates.witnesses.estimates import ROUGH_STEP, Blocks, Slack, ln_of
from rabound_exact.api.certificates.witnesses.heavy import Families, HeavyBlocks, point_text, rounded
from rabound_exact.arithmetic.doubles import FloatArray, IntArray, quiet

# Far estimates, light blocks and the cells of heavy blocks (three ways) each get this part of the slack.
_LN_PART = math.log(1 / 6)
_BATCH = 30_000


def _reach(bound: kernel.Bound, ka: int, direction: int, guess: int, ln_allowed: float) -> int:
    """The fewest estimates to one side of Ka past which the rest are negligible."""
    ln_mass, most = ln_of(bound.mass(ka)), bound.k_max - ka if direction > 0 else ka - bound.k_min

    def suffices(reach: int) -> bool:
        bound.tick()
        return ln_mass + ln_of(bound.beyond(ka, ka + direction * (reach + 1))) <= ln_allowed

    reach = min(guess, most)
    while reach > 0 and suffices(reach - 1):
        reach -= 1
    while reach < most and not suffices(reach):
        reach += 1
    return reach


def _bands(bound: kernel.Bound, slack: Slack) -> list[list[int]]:
    ln_allowed = slack.least + _LN_PART - math.log(2 * len(bound.counts))
    bands, down, up = [], 0, 0
    for ka in bound.counts:
        if bound.estimates_ka:
            down, up = _reach(bound, ka, -1, down, ln_allowed), _reach(bound, ka, 1, up, ln_allowed)
        bands.append([ka - down, ka + up])
    return bands


class _Rows(NamedTuple):
    """The blocks that the kernel will read at the pairs' present levels, in order, a column for each."""

    shapes: IntArray
    fewest: IntArray
    most: IntArray
    # What the kernel multiplies a light block's p by.
    ln_factors: FloatArray


def _rows(bound: kernel.Bound, families: Families) -> _Rows:
    rows, t_primes = [], []
    for family, pairs in families.items():
        bound.tick()
        ln_factor = ln_of(2 * sum((pair.mass for pair in pairs), kernel.ZERO))
        for t, row, live in bound.rows(*family, pairs):
            rows.append((*family, t, live[0].ka, live[-1].ka, ln_factor))
            t_primes.append(np.arange(row.start, row.stop))
    columns = np.repeat(np.reshape(rows, (-1, 6)), [len(row) for row in t_primes], axis=0).T
    d, d_prime, t, fewest, most = columns[:5].astype(int)
    t_prime = np.concatenate([*t_primes, np.arange(0)])
    return _Rows(np.array([d, d_prime, t, t_prime]), fewest, most, columns[5])


def _light_points(blocks: Blocks, rows: _Rows, wanted: IntArray, ln_allowed: float) -> dict[int, str]:
    """By index, the wanted blocks for which one short point makes all cells negligible."""
    found: dict[int, str] = {}
    for start in range(0, len(wanted), _BATCH):
        blocks.bound.tick()
        at = wanted[start : start + _BATCH]
        terms = blocks.terms(at, rows.fewest[at], rows.most[at])
        # Most blocks are so light that a neighbour's point serves.
        for stride in (12, 1):
            best = np.repeat(terms[::stride].best_points(ROUGH_STEP), stride, axis=1)[:, : len(at)]
            for digits in (1, 2, 4):
                points = rounded(best, digits)
                ln_p, size = terms.ln_p(points)
                is_light = ln_p + terms.noise(size) + rows.ln_factors[at] <= ln_allowed
                texts = (
                    point_text(point, digits) for point in zip(*points[:, is_light].tolist(), strict=True)
                )
                found.update(zip(at[is_light].tolist(), texts, strict=True))
                at, terms, best = at[~is_light], terms[~is_light], best[:, ~is_light]
    return found


def _keys(shapes: IntArray) -> list[str]:
    return list(map("{} {} {} {}".format, *shapes.tolist()))


def _block_hints(
    bound: kernel.Bound, inputs: Mapping[str, Any], families: Families, slack: Slack
) -> dict[str, Any]:
    """This also sets the pairs' levels."""
    rows = _rows(bound, families)
    if not (keys := _keys(rows.shapes)):
        return {}
    blocks, ln_allowed = Blocks(bound, inputs, rows.shapes), slack.least + _LN_PART - math.log(len(keys))
    light = _light_points(blocks, rows, np.arange(len(keys)), ln_allowed)
    heavy = np.setdiff1d(np.arange(len(keys)), list(light))
    points = HeavyBlocks(blocks, heavy, families, Slack(*(part + _LN_PART for part in slack))).points()
    hints: dict[str, Any] = {keys[index]: hint for index, hint in (light | points).items()}
    if not bound.worst_first:
        return hints
    # The levels leave fewer pairs in each row, so that some blocks go unread, and others become light.
    rows = _rows(bound, families)
    keys = _keys(rows.shapes)
    wanted = np.flatnonzero([not isinstance(hints.get(key), str) for key in keys])
    light = _light_points(Blocks(bound, inputs, rows.shapes), rows, wanted, ln_allowed)
    return {key: hints[key] for key in keys if key in hints} | {keys[index]: light[index] for index in light}


def hints_for(bound: kernel.Bound, inputs: Mapping[str, Any], slack: Slack) -> dict[str, Any]:
    if bound.decoder == "tin":
        return {"contours": contours(bound, slack.least + _LN_PART)}
    bands = _bands(bound, slack)
    if bound.kind == "floor" or slack.least >= 0:
        return {"estimates": bands, "levels": {}, "blocks": {}}
    families = bound.families([(ka, band[0], band[1]) for ka, band in zip(bound.counts, bands, strict=True)])
    with quiet():
        blocks = _block_hints(bound, inputs, families, slack)
    levels = {
        f"{pair.ka} {pair.estimate}": [f"{top}/{bottom}" for top, bottom in pair.levels]
        for pairs in families.values()
        for pair in pairs
        if any(top for top, _ in pair.levels)
    }
    return {"estimates": bands, "levels": levels, "blocks": blocks}
