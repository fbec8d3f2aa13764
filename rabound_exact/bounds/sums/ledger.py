"""The running totals of a pass, and the allowances that steer its pruning."""

import math
from dataclasses import dataclass

import numpy as np

from rabound_exact.arithmetic import Enclosure
from rabound_exact.arithmetic.doubles import DOUBLES, LN_NOTHING, Doubles, FloatArray
from rabound_exact.arithmetic.doubles.sums import ln_sum_above
from rabound_exact.arithmetic.elementary import Raw

INITIAL, DECODING = "initial_errors", "decoding_errors"
_ZERO = Enclosure.of(0)


@dataclass(frozen=True)
class Total:
    """A sum in its parts: p0, the initial errors alone, the other cells, and both kinds of cell together."""

    base: Enclosure
    initial: Enclosure
    decoding: Enclosure
    cells: Enclosure

    @property
    def enclosure(self) -> Enclosure:
        return self.base.plus(self.cells).capped(1)

    @property
    def parts(self) -> dict[str, Enclosure]:
        return {"p0": self.base, INITIAL: self.initial, DECODING: self.decoding}

    @property
    def dominant(self) -> str:
        return max(self.parts, key=lambda name: self.parts[name].lower)

    def intersection(self, other: "Total") -> "Total":
        return Total(*map(Enclosure.intersection, vars(self).values(), vars(other).values()))

    def joined(self, other: "Total") -> "Total":
        """The total of two disjoint shares of the same sum."""
        initial, decoding = self.initial.plus(other.initial), self.decoding.plus(other.decoding)
        return Total(self.base, initial, decoding, self.cells.plus(other.cells))


class Ledger:
    """`largest_fraction` bounds every error fraction. `rough_ln_size` is a size to measure widths against."""

    def __init__(
        self,
        bases: dict[int, Enclosure],
        digits: int,
        largest_fraction: int,
        rough_ln_size: float = -math.inf,
    ) -> None:
        self._bases, self.sides = bases, tuple(bases)
        self._parts = {side: {INITIAL: _ZERO, DECODING: _ZERO} for side in bases}
        self._skipped, self._largest_fraction, self._rough_ln_size = _ZERO, largest_fraction, rough_ln_size
        # Each stage may add this relative width. All of them together stay under half of what was asked.
        self.ln_tolerance = -digits * math.log(10) - math.log(20)
        # Set when a q term is what keeps the sum wide, so that more precision would not help.
        self.limited_by_q = False

    def add(self, side: int, part: str, amount: Enclosure) -> None:
        self._parts[side][part] = self._parts[side][part].plus(amount)

    def skip(self, ln_ceilings: FloatArray | float, copies: int = 1) -> None:
        """Book cells that were not evaluated: `copies` of each, with weight · min(p, ξ) ≤ exp(ln_ceiling)."""
        ceilings = np.atleast_1d(ln_ceilings)
        if copies and len(ceilings):
            ln_factor = DOUBLES.log(DOUBLES.exact(copies * self._largest_fraction))
            ln_sum = DOUBLES.exact(ln_sum_above(np.maximum(ceilings, LN_NOTHING))) + ln_factor
            self._skipped = self._skipped.plus(*DOUBLES.exp_enclosures(Doubles(-math.inf, ln_sum.hi)))

    def total(self, side: int) -> Total:
        initial, decoding = self._parts[side][INITIAL], self._parts[side][DECODING]
        parts = initial, decoding, initial.plus(decoding)
        return Total(self._bases[side], *(part.plus(self._skipped) for part in parts))

    def rough_ln_scale(self, side: int) -> float:
        """About ln of the side's lower end so far; infinite once it is capped, when nothing more matters."""
        enclosure = self.total(side).enclosure
        return math.inf if enclosure.lower >= 1 else max(rough_ln(enclosure.raw_lower), self._rough_ln_size)

    def ln_allowance(self, ln_share: float) -> float:
        """The width that a stage may add on every side, for its share of the work."""
        return min(map(self.rough_ln_scale, self.sides)) + self.ln_tolerance + ln_share

    @property
    def is_capped(self) -> bool:
        return all(self.rough_ln_scale(side) == math.inf for side in self.sides)


def rough_ln(end: Raw) -> float:
    sign, mantissa, exponent, _ = end
    return math.log(mantissa) + exponent * math.log(2) if mantissa and not sign else -math.inf
