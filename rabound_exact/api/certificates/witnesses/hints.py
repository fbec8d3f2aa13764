"""The hints for one sum: which estimates matter, which blocks are light, and points for the other cells."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rabound_exact import kernel
from rabound_exact.api.certificates.witnesses.estimates import Slack, Terms, ln_of
from rabound_exact.api.certificates.witnesses.heavy import HeavyBlocks, point_text, rounded
from rabound_exact.arithmetic.doubles import IntArray, quiet

# Far estimates, light blocks and the cells of heavy blocks (three ways) each get this part of the slack.
_LN_PART = math.log(1 / 6)
_BATCH = 20_000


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


def _shapes(bound: kernel.Bound, family: tuple[int, int], pairs: list[kernel.Pair]) -> IntArray:
    rows = list(bound.rows(*family, pairs))
    t = np.repeat([t for t, _ in rows], [len(t_primes) for _, t_primes in rows])
    t_prime = np.concatenate([np.arange(t_primes.start, t_primes.stop, dtype=int) for _, t_primes in rows])
    return np.array([np.full_like(t, family[0]), np.full_like(t, family[1]), t, t_prime])


def _light_points(
    terms: Terms, shapes: IntArray, pairs: list[kernel.Pair], ln_allowed: float
) -> dict[int, str]:
    """By index, the shapes for which one short point makes all cells negligible."""
    bound, fewest, most = terms.bound, pairs[0].ka, pairs[-1].ka
    ln_allowed -= ln_of(2 * sum((pair.mass for pair in pairs), kernel.ZERO))
    # A small codebook has no room for many false alarms beside the most users.
    ka = np.minimum(most, min(bound.messages, 2**40) - shapes[1] - shapes[3])
    best, found = terms.propose(shapes, ka), {}
    for digits in (6, 3, 2, 1):
        points = rounded(best, digits)
        ln_p, size = terms.ln_p(shapes, points, fewest, most)
        for index in np.flatnonzero(ln_p + terms.noise(size) <= ln_allowed).tolist():
            found[index] = digits
    return {index: point_text(best[:, index], digits) for index, digits in found.items()}


def hints_for(bound: kernel.Bound, inputs: Mapping[str, Any], slack: Slack) -> dict[str, Any]:
    bands = _bands(bound, slack)
    blocks: dict[str, Any] = {}
    levels: dict[str, list[str]] = {}
    hints = {"estimates": bands, "levels": levels, "blocks": blocks}
    if bound.kind == "floor" or slack.least >= 0:
        return hints
    families = bound.families([(ka, band[0], band[1]) for ka, band in zip(bound.counts, bands, strict=True)])
    if not families:
        return hints
    with quiet():
        terms = Terms(bound, inputs)
        boxes = {family: _shapes(bound, family, pairs) for family, pairs in families.items()}
        ln_allowed = slack.least + _LN_PART - math.log(sum(box.shape[1] for box in boxes.values()))
        for family, box in boxes.items():
            is_heavy = np.ones(box.shape[1], dtype=bool)
            for start in range(0, box.shape[1], _BATCH):
                bound.tick()
                shapes = box[:, start : start + _BATCH]
                for index, text in _light_points(terms, shapes, families[family], ln_allowed).items():
                    blocks["{} {} {} {}".format(*shapes[:, index].tolist())] = text
                    is_heavy[start + index] = False
            boxes[family] = box[:, is_heavy]
        heavy = HeavyBlocks(terms, families, boxes, Slack(*(part + _LN_PART for part in slack)))
        heavy.fill(blocks, levels)
    return hints
