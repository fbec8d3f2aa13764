"""The vectorised tier: arrays of intervals with double endpoints, rounded outward.

It needs IEEE 754 doubles that round to nearest. A NaN end means "unknown" and spreads; `known` turns it
into an infinite one. Probabilities are carried as logarithms, so nothing underflows: the logarithm of zero
is [-inf, LN_NOTHING]. Work inside `with quiet():`, since NaN and infinities are expected here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from mpmath.libmp import from_float, mpf_shift
from numpy.typing import NDArray

from rabound_exact.arithmetic.doubles.functions import (
    EXP_REACH,
    RELATIVE_ERROR,
    FloatArray,
    exp_near,
    log1p_near,
    log_near,
    require_rounding_to_nearest,
)
from rabound_exact.arithmetic.enclosure import Enclosure

IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]

LN_NOTHING = -1e300
_LN_REACH = 2.0**48
# |x| · _STEP is more than half the spacing of doubles at x, so adding it rounds to a neighbour or beyond.
_STEP = 2.0**-53 * (1 + 2.0**-52)
# Covers underflow.
_TINY = 2.0**-960


def quiet() -> AbstractContextManager[Any]:
    """Enter the tier."""
    require_rounding_to_nearest()
    return np.errstate(all="ignore")


def down(x: FloatArray, step: float = _STEP) -> FloatArray:
    """A lower bound on any real number that rounds to x."""
    return x - (np.abs(x) * step + _TINY)


def up(x: FloatArray, step: float = _STEP) -> FloatArray:
    """An upper bound on any real number that rounds to x."""
    return x + (np.abs(x) * step + _TINY)


def _operand(value: Any) -> Doubles:
    if type(value) is Doubles:
        return value
    if isinstance(value, int):
        return DOUBLES.exact(value)
    raise TypeError("only ints mix with double intervals: wrap other numbers with DOUBLES.exact")


def _spanning(a: FloatArray, b: FloatArray, c: FloatArray, d: FloatArray) -> Doubles:
    lower = np.minimum(np.minimum(a, b), np.minimum(c, d))
    return Doubles(down(lower), up(np.maximum(np.maximum(a, b), np.maximum(c, d))))


def _is_nonnegative(x: Doubles) -> bool:
    """False if a lower end is unknown. An unknown upper end spreads to the result's."""
    return bool(x.lo.size and x.lo.min() >= 0)


def _between_nonnegative(lower: FloatArray, upper: FloatArray) -> Doubles:
    """`down` and `up` for a result that is known not to be negative."""
    return Doubles(np.maximum(lower - (lower * _STEP + _TINY), 0.0), upper + (upper * _STEP + _TINY))


class Doubles:
    """An array of intervals [lo, hi]. It indexes and broadcasts as NumPy arrays do."""

    __slots__ = ("hi", "lo")
    # Keeps NumPy from treating an interval array as an object when it is the right operand.
    __array_ufunc__ = None

    def __init__(self, lo: Any, hi: Any) -> None:
        self.lo: FloatArray = np.asarray(lo, dtype=np.float64)
        self.hi: FloatArray = np.asarray(hi, dtype=np.float64)

    @classmethod
    def from_enclosures(cls, enclosures: Iterable[Enclosure]) -> Doubles:
        ends = np.array([enclosure.float_ends() for enclosure in enclosures]).reshape(-1, 2)
        return cls(ends[:, 0].copy(), ends[:, 1].copy())

    @classmethod
    def concatenate(cls, parts: Sequence[Doubles]) -> Doubles:
        return cls(np.concatenate([part.lo for part in parts]), np.concatenate([part.hi for part in parts]))

    def __len__(self) -> int:
        return len(self.lo)

    def __getitem__(self, index: Any) -> Doubles:
        return Doubles(self.lo[index], self.hi[index])

    def __setitem__(self, index: Any, value: Doubles) -> None:
        if np.may_share_memory(self.lo, self.hi):
            self.lo, self.hi = self.lo.copy(), self.hi.copy()
        self.lo[index], self.hi[index] = value.lo, value.hi

    def __repr__(self) -> str:
        return f"Doubles({self.lo!r}, {self.hi!r})"

    def copy(self) -> Doubles:
        return Doubles(self.lo.copy(), self.hi.copy())

    def known(self) -> Doubles:
        return Doubles(np.fmax(self.lo, -np.inf), np.fmin(self.hi, np.inf))

    def intersection(self, other: Doubles) -> Doubles:
        return Doubles(np.fmax(self.lo, other.lo), np.fmin(self.hi, other.hi))

    def enclosure(self) -> Enclosure:
        """The one interval that this array holds."""
        ends = self.known()
        return Enclosure.between(ends.lo.item(), ends.hi.item())

    def __neg__(self) -> Doubles:
        return Doubles(-self.hi, -self.lo)

    def __add__(self, other: Doubles | int) -> Doubles:
        other = _operand(other)
        return Doubles(down(self.lo + other.lo), up(self.hi + other.hi))

    def __sub__(self, other: Doubles | int) -> Doubles:
        other = _operand(other)
        return Doubles(down(self.lo - other.hi), up(self.hi - other.lo))

    def __rsub__(self, other: int) -> Doubles:
        return _operand(other) - self

    def __mul__(self, other: Doubles | int) -> Doubles:
        other = _operand(other)
        if _is_nonnegative(self) and _is_nonnegative(other):
            return _between_nonnegative(self.lo * other.lo, self.hi * other.hi)
        if self.lo is self.hi or other.lo is other.hi:
            a, b = self.lo * other.lo, self.hi * other.hi
            return Doubles(down(np.minimum(a, b)), up(np.maximum(a, b)))
        return _spanning(self.lo * other.lo, self.lo * other.hi, self.hi * other.lo, self.hi * other.hi)

    def __truediv__(self, other: Doubles | int) -> Doubles:
        other = _operand(other)
        if _is_nonnegative(self) and other.lo.size and other.lo.min() > 0:
            return _between_nonnegative(self.lo / other.hi, self.hi / other.lo)
        lo, hi = np.where((other.lo > 0) | (other.hi < 0), other.lo, np.nan), other.hi
        return _spanning(self.lo / lo, self.lo / hi, self.hi / lo, self.hi / hi)

    def __rtruediv__(self, other: int) -> Doubles:
        return _operand(other) / self

    __radd__ = __add__
    __rmul__ = __mul__


def _logarithm(near: Callable[[FloatArray], FloatArray], x: Doubles, pole: float) -> Doubles:
    if x.lo.size and x.lo.min() > pole and x.hi.min() > pole:
        return Doubles(down(near(x.lo), RELATIVE_ERROR), up(near(x.hi), RELATIVE_ERROR))
    lo = np.where(x.lo == pole, -np.inf, down(near(x.lo), RELATIVE_ERROR))
    hi = np.where(x.hi == pole, LN_NOTHING, up(near(x.hi), RELATIVE_ERROR))
    defined = (x.lo >= pole) & (x.hi >= pole)
    return Doubles(np.where(defined, lo, np.nan), np.where(defined, hi, np.nan))


def ln_one_less(x: FloatArray) -> FloatArray:
    """A lower bound on ln(1 - x), which is never positive. It is NaN unless x < 1."""
    return np.where(x < 1, down(log1p_near(-np.maximum(x, 0.0)), RELATIVE_ERROR), np.nan)


class DoubleContext:
    """The functions of `Context` that make sense for arrays."""

    def exact(self, value: Any) -> Doubles:
        """Enclose an int or Fraction, or an array of doubles or of integers below 2^53."""
        require_rounding_to_nearest()
        if isinstance(value, Fraction) or (isinstance(value, int) and abs(value) > 2**53):
            return self.from_enclosure(Enclosure.of(value, 64))
        points = np.asarray(value, dtype=np.float64).view()
        # Both ends are one array, so writing to one of them would move the other.
        points.flags.writeable = False
        return Doubles(points, points)

    def from_enclosure(self, enclosure: Enclosure) -> Doubles:
        return Doubles(*enclosure.float_ends())

    def log(self, x: Doubles) -> Doubles:
        return _logarithm(log_near, x, 0.0)

    def log1p(self, x: Doubles) -> Doubles:
        return _logarithm(log1p_near, x, -1.0)

    def exp(self, x: Doubles) -> Doubles:
        lo = exp_near(np.clip(x.lo, -EXP_REACH, EXP_REACH)) * (1 - RELATIVE_ERROR)
        hi = exp_near(np.clip(x.hi, -EXP_REACH, EXP_REACH)) * (1 + RELATIVE_ERROR)
        return Doubles(np.where(x.lo < -EXP_REACH, 0.0, lo), np.where(x.hi > EXP_REACH, np.inf, hi))

    def sqrt(self, x: Doubles) -> Doubles:
        lo = np.maximum(down(np.sqrt(x.lo)), 0.0)
        return Doubles(lo, np.where(np.isnan(lo), np.nan, up(np.sqrt(x.hi))))

    def minimum(self, a: Doubles, b: Doubles) -> Doubles:
        return Doubles(np.minimum(a.lo, b.lo), np.minimum(a.hi, b.hi))

    def maximum(self, a: Doubles, b: Doubles) -> Doubles:
        return Doubles(np.maximum(a.lo, b.lo), np.maximum(a.hi, b.hi))

    def hull(self, a: Doubles, b: Doubles) -> Doubles:
        return Doubles(np.minimum(a.lo, b.lo), np.maximum(a.hi, b.hi))

    def where(self, condition: Any, a: Doubles, b: Doubles) -> Doubles:
        return Doubles(np.where(condition, a.lo, b.lo), np.where(condition, a.hi, b.hi))

    def nonnegative(self, x: Doubles) -> Doubles:
        """Clip an enclosure of a number known to be at least zero."""
        return Doubles(np.fmax(x.lo, 0.0), x.hi)

    def exp_enclosures(self, logs: Doubles) -> list[Enclosure]:
        """Leave the tier: enclose each exp(logs), however far outside the range of doubles."""
        logs = logs.known()
        ends = np.clip(np.stack([logs.lo.ravel(), logs.hi.ravel()]), -_LN_REACH, _LN_REACH)
        powers = np.rint(ends / np.log(2))
        scaled = self.exp(self.exact(ends) - self.exact(powers) * self.log(self.exact(2)))
        lowers = np.where(logs.lo.ravel() < -_LN_REACH, 0.0, scaled.lo[0]).tolist()
        uppers = np.where(logs.hi.ravel() > _LN_REACH, np.inf, scaled.hi[1]).tolist()
        return [
            Enclosure(mpf_shift(from_float(lower), down_power), mpf_shift(from_float(upper), up_power))
            for lower, upper, down_power, up_power in zip(
                lowers, uppers, *powers.astype(np.int64).tolist(), strict=True
            )
        ]

    def sum(self, x: Doubles) -> Doubles:
        """Add up a flat array in a balanced tree, so that rounding grows with the logarithm of its length."""
        padding = (1 << max(len(x) - 1, 0).bit_length()) - len(x)
        x = Doubles(np.pad(x.lo, (0, padding)), np.pad(x.hi, (0, padding)))
        while len(x) > 1:
            x = x[: len(x) // 2] + x[len(x) // 2 :]
        return x[0]

    def ln_sum(self, logs: Doubles) -> Doubles:
        """ln Σ exp(logs) over a flat array."""
        shift = self.exact(np.max(logs.hi, initial=LN_NOTHING))
        total = self.log(self.nonnegative(self.sum(self.exp(logs - shift)))) + shift
        return total.intersection(Doubles(np.max(logs.lo, initial=-np.inf), np.inf)).known()

    def ln_group_sums(self, logs: Doubles, starts: IntArray) -> Doubles:
        """ln Σ exp(logs) over each of the non-empty runs that begin at `starts`."""
        if len(starts) == len(logs):
            return logs.copy()
        sizes = np.diff(starts, append=len(logs))
        shift = self.exact(np.maximum.reduceat(logs.hi, starts))
        parts = self.exp(logs - self.exact(np.repeat(shift.lo, sizes)))
        # Adding m numbers of one sign, in any order, errs by less than m · 2^-52 of the sum.
        slack = sizes * 2.0**-52
        sums = Doubles(np.add.reduceat(parts.lo, starts), np.add.reduceat(parts.hi, starts))
        total = self.log(self.nonnegative(sums * Doubles(1 - slack, 1 + slack))) + shift
        return total.intersection(Doubles(np.maximum.reduceat(logs.lo, starts), np.inf)).known()


DOUBLES = DoubleContext()
