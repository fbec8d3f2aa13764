"""The reference engine: endpoint intervals on mpmath's low-level numbers, with no global precision."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from math import factorial
from typing import Any, NoReturn

from mpmath.libmp import finf, fninf, fnone, from_int, fzero, mpf_add, mpf_le, mpf_lt, mpf_pos, mpf_shift
from mpmath.libmp.libmpi import mpi_add, mpi_div, mpi_mul, mpi_neg, mpi_sub

from rabound_exact.arithmetic import elementary
from rabound_exact.arithmetic.context import Context
from rabound_exact.arithmetic.elementary import DOWN, UP, Raw
from rabound_exact.arithmetic.enclosure import Enclosure

Ends = tuple[Raw, Raw]
_WHOLE_LINE: Ends = (fninf, finf)
# exp of anything larger in size than 2^_EXP_REACH is bounded crudely rather than computed.
_EXP_REACH = 1024
_LARGEST_CHEAP_FACTORIAL = 100_000


def _divide(top: Ends, bottom: Ends, bits: int) -> Ends:
    if mpf_le(bottom[0], fzero) and mpf_le(fzero, bottom[1]):
        return _WHOLE_LINE
    quotient: Ends = mpi_div(top, bottom, bits)
    return quotient


def _operator(
    operation: Callable[[Ends, Ends, int], Ends], *, swap: bool = False
) -> Callable[[Interval, Interval | int], Interval]:
    def apply(self: Interval, other: Any) -> Any:
        bits = self.bits
        if type(other) is Interval:
            # mpmath's addition is only correctly rounded for operands within its precision.
            ends, bits = other.ends, max(bits, other.bits)
        elif isinstance(other, int):
            ends = from_int(other, bits, DOWN), from_int(other, bits, UP)
        else:
            return NotImplemented
        if ends == _WHOLE_LINE or self.ends == _WHOLE_LINE:
            # The whole line also stands for "undefined", which a zero factor must not erase.
            return Interval(_WHOLE_LINE, bits)
        return Interval(operation(ends, self.ends, bits) if swap else operation(self.ends, ends, bits), bits)

    return apply


class Interval:
    """A real interval. Floats do not mix in, and there is no order: use the context."""

    __slots__ = ("bits", "ends")

    def __init__(self, ends: Ends, bits: int) -> None:
        self.ends = ends
        self.bits = bits

    __add__ = __radd__ = _operator(mpi_add)
    __mul__ = __rmul__ = _operator(mpi_mul)
    __sub__ = _operator(mpi_sub)
    __rsub__ = _operator(mpi_sub, swap=True)
    __truediv__ = _operator(_divide)
    __rtruediv__ = _operator(_divide, swap=True)

    def __neg__(self) -> Interval:
        return Interval(mpi_neg(self.ends), self.bits)

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError("intervals have no order: use the context's is_less, minimum or maximum")

    __le__ = __gt__ = __ge__ = __lt__

    def __repr__(self) -> str:
        return repr(Enclosure(*self.ends))


@lru_cache(maxsize=8)
def _stirling_coefficients(count: int) -> list[Fraction]:
    """B_2j / (2j (2j - 1)) for j = 1..count, exactly, from the tangent numbers."""
    tangent = [factorial(index) for index in range(count)]
    for stage in range(1, count):
        for index in range(stage, count):
            tangent[index] = (index - stage) * tangent[index - 1] + (index - stage + 2) * tangent[index]
    return [
        Fraction((-1) ** (j - 1) * number, 4**j * (4**j - 1) * (2 * j - 1))
        for j, number in enumerate(tangent, 1)
    ]


class MpmathContext(Context[Interval]):
    name = "mpmath"
    is_reference = True

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def exact(self, value: int | float | Fraction) -> Interval:
        if self.abandon_after is not None:
            self.abandon_after.check("evaluating a formula")
        return self.from_enclosure(Enclosure.of(value, self.bits))

    def from_enclosure(self, enclosure: Enclosure) -> Interval:
        ends = mpf_pos(enclosure.raw_lower, self.bits, DOWN), mpf_pos(enclosure.raw_upper, self.bits, UP)
        return Interval(ends, self.bits)

    def enclosure(self, x: Interval) -> Enclosure:
        return Enclosure(*x.ends)

    def _increasing(self, bound: Callable[[Raw, int, str], Raw], x: Interval) -> Interval:
        bits = max(self.bits, x.bits)
        lower, upper = x.ends
        return Interval((bound(lower, bits, DOWN), finf if upper == finf else bound(upper, bits, UP)), bits)

    def _exponential(self, bound: Callable[[Raw, int, str], Raw], infimum: Raw, x: Interval) -> Interval:
        if x.ends == _WHOLE_LINE:
            return x
        reach = from_int(1 << _EXP_REACH)
        negative_reach = from_int(-(1 << _EXP_REACH))

        def clamped(end: Raw, bits: int, direction: str) -> Raw:
            if mpf_lt(end, negative_reach):
                return infimum if direction == DOWN else bound(negative_reach, bits, UP)
            if mpf_lt(reach, end):
                return finf if direction == UP else bound(reach, bits, DOWN)
            return bound(end, bits, direction)

        return self._increasing(clamped, x)

    def exp(self, x: Interval) -> Interval:
        return self._exponential(elementary.exp_bound, fzero, x)

    def expm1(self, x: Interval) -> Interval:
        return self._exponential(elementary.expm1_bound, fnone, x)

    def log(self, x: Interval) -> Interval:
        if mpf_le(x.ends[0], fzero):
            return Interval(_WHOLE_LINE, self.bits)
        return self._increasing(elementary.log_bound, x)

    def log1p(self, x: Interval) -> Interval:
        if mpf_le(x.ends[0], fnone):
            return Interval(_WHOLE_LINE, self.bits)
        return self._increasing(elementary.log1p_bound, x)

    def sqrt(self, x: Interval) -> Interval:
        if mpf_lt(x.ends[0], fzero):
            return Interval(_WHOLE_LINE, self.bits)
        return self._increasing(elementary.sqrt_bound, x)

    def pi(self) -> Interval:
        return Interval(elementary.pi_bounds(self.bits), self.bits)

    def ln_factorial(self, count: int) -> Interval:
        if count < max(256, self.bits, min(8 * self.bits, _LARGEST_CHEAP_FACTORIAL)):
            return self.log(self.exact(factorial(count)))
        x = self.exact(count)
        total = (2 * x + 1) * self.log(x) / 2 - x + self.log(2 * self.pi()) / 2
        # Term j of Stirling's series is below (j / (8 count))^(2j - 1), which tells how many are needed.
        terms = 4
        while (2 * terms - 1) * (8 * count // terms).bit_length() < self.bits + 2 * terms + 8:
            terms *= 2
        *kept, omitted = _stirling_coefficients(terms)
        power, step = 1 / x, 1 / (x * x)
        for coefficient in kept:
            total, power = total + self.exact(coefficient) * power, power * step
        # For real arguments the remainder lies between zero and the first omitted term (DLMF 5.11.ii).
        return self.hull(total, total + self.exact(omitted) * power)

    def midpoint(self, x: Interval) -> Interval:
        if not self.enclosure(x).is_finite:
            return Interval(_WHOLE_LINE, self.bits)
        middle = mpf_shift(mpf_add(*x.ends, self.bits, "n"), -1)
        return Interval((middle, middle), self.bits)

    def is_less(self, a: Interval, b: Interval) -> bool:
        return bool(mpf_lt(a.ends[1], b.ends[0]))
