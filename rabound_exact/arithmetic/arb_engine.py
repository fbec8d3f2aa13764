"""The fast engine: Arb's balls, through python-flint."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

import flint
from mpmath.libmp import finf, fninf, from_man_exp, mpf_add, mpf_sub

from rabound_exact.arithmetic.context import Context
from rabound_exact.arithmetic.elementary import DOWN, UP, Raw
from rabound_exact.arithmetic.enclosure import Enclosure

# python-flint's stubs leave out much of `arb`, so its type is checked where it leaves this module.
Ball: TypeAlias = Any
_arb: Any = flint.arb
# python-flint has one precision for the whole process, so threads take turns.
_PRECISION_LOCK = threading.RLock()
_FAR_IN_THE_TAIL = 100


def _raw(point: Ball) -> Raw:
    mantissa, exponent = point.man_exp()
    raw: Raw = from_man_exp(int(mantissa), int(exponent))
    return raw


def _point(raw: Raw) -> Ball:
    return _arb((-int(raw[1]) if raw[0] else int(raw[1]), int(raw[2])))


class ArbContext(Context[Ball]):
    name = "arb"

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def exact(self, value: int | float | Fraction) -> Ball:
        if self.abandon_after is not None:
            self.abandon_after.check("evaluating a formula")
        if isinstance(value, Fraction):
            return _arb(value.numerator) / value.denominator
        return _arb(value)

    def from_enclosure(self, enclosure: Enclosure) -> Ball:
        if not enclosure.is_finite:
            return _arb.nan()
        lower = _point(enclosure.raw_lower)
        return lower if enclosure.is_exact else lower.union(_point(enclosure.raw_upper))

    def enclosure(self, x: Ball) -> Enclosure:
        if not x.is_finite():
            return Enclosure(fninf, finf)
        middle, radius = _raw(x.mid()), _raw(x.rad())
        bits = max(self.bits, middle[3]) + 32
        return Enclosure(mpf_sub(middle, radius, bits, DOWN), mpf_add(middle, radius, bits, UP))

    def exp(self, x: Ball) -> Ball:
        return x.exp()

    def expm1(self, x: Ball) -> Ball:
        return x.expm1()

    def log(self, x: Ball) -> Ball:
        return x.log()

    def log1p(self, x: Ball) -> Ball:
        return x.log1p()

    def sqrt(self, x: Ball) -> Ball:
        return x.sqrt()

    def own_normal_tail(self, x: Ball) -> Ball:
        scaled = x / _arb(2).sqrt()
        # Far out, Arb's erfc of a ball is much wider than its values at the ends.
        if scaled > _FAR_IN_THE_TAIL:
            return scaled.upper().erfc().union(scaled.lower().erfc()) / 2
        return scaled.erfc() / 2

    def pi(self) -> Ball:
        return _arb.pi()

    def ln_factorial(self, count: int) -> Ball:
        return _arb(count + 1).lgamma()

    def midpoint(self, x: Ball) -> Ball:
        return x.mid() if x.is_finite() else _arb.nan()

    def is_less(self, a: Ball, b: Ball) -> bool:
        return bool(a < b)

    def minimum(self, a: Ball, b: Ball) -> Ball:
        if not (a.is_finite() and b.is_finite()):
            return _arb.nan()
        return a if a <= b else b if b <= a else super().minimum(a, b)

    def estimate(self, x: Ball) -> float:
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
