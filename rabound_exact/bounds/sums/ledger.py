"""The running totals of a pass, and the allowances that steer its pruning."""

import math
from dataclasses import dataclass

import numpy as np

from rabound_exact.arithmetic import Enclosure
from rabound_exact.arithmetic.doubles import DOUBLES, BoolArray, Doubles, FloatArray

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
    def __init__(self, bases: dict[int, Enclosure], digits: int) -> None:
        self._bases, self.sides = bases, tuple(bases)
        self._parts = {side: {INITIAL: _ZERO, DECODING: _ZERO} for side in bases}
        self._skipped = _ZERO
        # Each stage may add this relative width. Seven such stay under half of what was asked.
        self.ln_tolerance = -digits * math.log(10) - math.log(16)
        # Set when a q term is what keeps the sum wide, so that more precision would not help.
        self.limited_by_q = False

    def add(self, side: int, part: str, amount: Enclosure) -> None:
        self._parts[side][part] = self._parts[side][part].plus(amount)

    def skip(self, ln_ceiling: float) -> None:
        """Book cells that were not evaluated, whose sum on either side is at most exp(ln_ceiling)."""
        (amount,) = DOUBLES.exp_enclosures(Doubles(-math.inf, ln_ceiling))
        self._skipped = self._skipped.plus(amount)

    def total(self, side: int) -> Total:
        initial, decoding = self._parts[side][INITIAL], self._parts[side][DECODING]
        parts = initial, decoding, initial.plus(decoding)
        return Total(self._bases[side], *(part.plus(self._skipped) for part in parts))

    def ln_scale(self, side: int) -> float:
        """About ln of the side's lower end so far; infinite once it is capped, when nothing more matters."""
        enclosure = self.total(side).enclosure
        sign, mantissa, exponent, _ = enclosure.raw_lower
        if enclosure.lower >= 1:
            return math.inf
        return math.log(mantissa) + exponent * math.log(2) if mantissa and not sign else -math.inf

    @property
    def is_capped(self) -> bool:
        return all(self.ln_scale(side) == math.inf for side in self.sides)


def rough_ln_sum(logs: FloatArray) -> float:
    """An estimate, for steering only."""
    peak = float(np.max(logs, initial=-np.inf))
    return peak + math.log(np.sum(np.exp(logs - peak))) if math.isfinite(peak) else peak


def lightest(ln_sizes: FloatArray, ln_allowance: float) -> BoolArray:
    """Choose as many items as fit in the allowance together. This steers work and proves nothing."""
    order = np.argsort(ln_sizes)
    chosen = np.zeros(len(order), dtype=bool)
    chosen[order] = np.cumsum(np.exp(ln_sizes[order] - ln_allowance)) <= 1
    return chosen | (ln_allowance == math.inf)
