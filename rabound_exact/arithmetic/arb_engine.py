"""The fast engine: Arb's balls, through python-flint."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import flint
from mpmath.libmp import finf, fninf, from_man_exp, mpf_add, mpf_sub

from rabound_exact.arithmetic.context import Context, Number
from rabound_exact.arithmetic.elementary import DOWN, UP, Raw
from rabound_exact.arithmetic.enclosure import Enclosure

_arb: Any = flint.arb
# python-flint has one precision for the whole process, so threads take turns.
_PRECISION_LOCK = threading.RLock()


def _raw(point: Number) -> Raw:
    mantissa, exponent = point.man_exp()
    raw: Raw = from_man_exp(int(mantissa), int(exponent))
    return raw


def _point(raw: Raw) -> Number:
    return _arb((-int(raw[1]) if raw[0] else int(raw[1]), int(raw[2])))


class ArbContext(Context):
    name = "arb"

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def exact(self, value: int | float | Fraction) -> Number:
        if self.abandon_after is not None:
            self.abandon_after.check("evaluating a formula")
        if isinstance(value, Fraction):
            return _arb(value.numerator) / value.denominator
        return _arb(value)

    def from_enclosure(self, enclosure: Enclosure) -> Number:
        if not enclosure.is_finite:
            return _arb.nan()
        lower = _point(enclosure.raw_lower)
        return lower if enclosure.is_exact else lower.union(_point(enclosure.raw_upper))

    def enclosure(self, x: Number) -> Enclosure:
        if not x.is_finite():
            return Enclosure(fninf, finf)
        middle, radius = _raw(x.mid()), _raw(x.rad())
        bits = max(self.bits, middle[3]) + 32
        return Enclosure(mpf_sub(middle, radius, bits, DOWN), mpf_add(middle, radius, bits, UP))

    def exp(self, x: Number) -> Number:
        return x.exp()

    def expm1(self, x: Number) -> Number:
        return x.expm1()

    def log(self, x: Number) -> Number:
        return x.log()

    def log1p(self, x: Number) -> Number:
        return x.log1p()

    def sqrt(self, x: Number) -> Number:
        return x.sqrt()

    def pi(self) -> Number:
        return _arb.pi()

    def ln_factorial(self, count: int) -> Number:
        return _arb(count + 1).lgamma()

    def midpoint(self, x: Number) -> Number:
        return x.mid() if x.is_finite() else _arb.nan()

    def is_less(self, a: Number, b: Number) -> bool:
        return bool(a < b)

    def minimum(self, a: Number, b: Number) -> Number:
        if not (a.is_finite() and b.is_finite()):
            return _arb.nan()
        return a if a <= b else b if b <= a else super().minimum(a, b)

    def estimate(self, x: Number) -> float:
        return float(x)


@contextmanager
def arb_context(bits: int) -> Iterator[ArbContext]:
    with _PRECISION_LOCK:
        callers_precision = flint.ctx.prec
        flint.ctx.prec = bits
        try:
            yield ArbContext(bits)
        finally:
            flint.ctx.prec = callers_precision
