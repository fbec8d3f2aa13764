"""A term's value at a point: exact where it can be, else one of Arb's balls."""

import math
import operator
from collections.abc import Mapping
from functools import reduce
from typing import Any, TypeAlias

import flint

from rabound_exact.arithmetic.arb_engine import arb_context
from rabound_exact.proofs.checker.algebra.gamma_tails import gamma_tail
from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    MOST_BITS,
    Rational,
    Term,
    UndefinedError,
    exact_power,
    rational,
)
from rabound_exact.proofs.checker.algebra.quadrature import integral
from rabound_exact.proofs.checker.budget import tick

Value: TypeAlias = Any
Signs: TypeAlias = frozenset[int]
ball: Any = flint.arb
POSITIVE, NEGATIVE, NULL = frozenset({1}), frozenset({-1}), frozenset({0})
NONNEGATIVE, NONPOSITIVE, NONZERO = POSITIVE | NULL, NEGATIVE | NULL, POSITIVE | NEGATIVE
ANY_SIGN = NONZERO | NULL

BITS = 96
_FEW_TERMS, _MOST_TERMS = 200, 5000
# Of an incomplete gamma function: the greatest that is left to Arb, and the greatest of all.
_SMALL_SHAPE, _GREATEST_SHAPE = 50, 10**5
_GREATEST_EXPONENT = flint.fmpz(2) ** 1000
_SLOW = ("uppergamma", "lowergamma", "polygamma", "erfcinv")
_LEAST_TAIL = rational(1, 2**5000)
_EXACT_VALUES = {
    "exp": (0, 1),
    "log": (1, 0),
    "erfc": (0, 1),
    "sin": (0, 0),
    "cos": (0, 1),
    "atan": (0, 0),
    "erfcinv": (1, 0),
}


def negated(signs: Signs) -> Signs:
    return frozenset(-each for each in signs)


def is_exact(value: Value) -> bool:
    return isinstance(value, rational)


def signs_of_value(value: Value) -> Signs:
    if value > 0 or value < 0:
        return POSITIVE if value > 0 else NEGATIVE
    return NULL if value == 0 else NONNEGATIVE if value >= 0 else NONPOSITIVE if value <= 0 else ANY_SIGN


def _is_whole(value: Value) -> bool:
    return is_exact(value) and value.q == 1


def _require(is_proved: bool) -> None:
    if not is_proved:
        raise UndefinedError


def _power(base: Value, exponent: Value) -> Value:
    if is_exact(base) and is_exact(exponent):
        is_short = abs(exponent.p) * base.height_bits() <= 20 * flint.ctx.prec or base in (0, 1, -1)
        if is_short and (exact := exact_power(base, exponent)) is not None:
            return exact
    if base == 0:
        _require(exponent > 0)
        return rational(0)
    _require(_is_whole(exponent) or base > 0)
    _require(abs(exponent) < _GREATEST_EXPONENT)
    return ball(base) ** (exponent.p if _is_whole(exponent) else ball(exponent))


def _binomial(top: Value, bottom: Value) -> Value:
    if _is_whole(bottom) and (bottom < 0 or (_is_whole(top) and 0 <= top < bottom)):
        return rational(0)
    if _is_whole(bottom) and _is_whole(top) and top >= 0:
        if min(bottom, top - bottom) * top.height_bits() < min(20 * flint.ctx.prec, MOST_BITS):
            return rational(math.comb(int(top.p), int(bottom.p)))
    elif _is_whole(bottom) and bottom <= 200:
        return math.prod(((top - each) / (each + 1) for each in range(int(bottom.p))), start=rational(1))
    _require(top > -1 and bottom > -1 and top - bottom > -1)
    return (ball(top + 1).lgamma() - ball(bottom + 1).lgamma() - ball(top - bottom + 1).lgamma()).exp()


def special_value(op: str, *args: Value) -> Value:
    """A smooth function of exact numbers or balls, which must be proved to lie in its domain."""
    z = ball(args[-1])
    if op in ("log", "gamma", "lgamma", "polygamma"):
        _require(z > 0)
    if op == "erfcinv":
        _require(_LEAST_TAIL < z < 2)
    if op not in ("log", "atan"):
        _require(abs(z) < _GREATEST_EXPONENT)
    if op == "polygamma":
        order = int(args[0].p)
        return (-1) ** (order + 1) * math.factorial(order) * ball(order + 1).zeta(z) if order else z.digamma()
    if op in ("uppergamma", "lowergamma"):
        shape = ball(args[0])
        _require((shape > 0 and z >= 0) or (op == "uppergamma" and z > 0))
        if not abs(shape) < _SMALL_SHAPE:
            _require(0 < shape < _GREATEST_SHAPE)
            return gamma_tail(shape, z, is_upper=op == "uppergamma")
        return z.gamma_upper(shape) if op == "uppergamma" else z.gamma_lower(shape)
    _require(op in (*_EXACT_VALUES, "gamma", "lgamma"))
    return getattr(z, op)()


def _applied(op: str, args: list[Value]) -> Value:
    if op in ("add", "mul"):
        if op == "mul" and any(each == 0 for each in args):
            return rational(0)
        return reduce(operator.add if op == "add" else operator.mul, args)
    if op == "pow":
        return _power(*args)
    if op in ("pi", "euler"):
        return ball.pi() if op == "pi" else ball.const_euler()
    if op in ("min", "max"):
        a, b = args
        if a <= b or b <= a:
            return a if (a <= b) == (op == "min") else b
        return getattr(ball(a), op)(ball(b))
    if op == "abs":
        return abs(args[0])
    if op == "floor":
        whole = args[0].floor() if is_exact(args[0]) else args[0].floor().unique_fmpz()
        _require(whole is not None)
        return rational(whole)
    if op == "binomial":
        return _binomial(*args)
    _require(bool(args))
    if op == "gamma" and _is_whole(args[0]) and 0 < args[0] < 3000:
        return rational(math.factorial(int(args[0].p) - 1))
    if op in _EXACT_VALUES and args[0] == _EXACT_VALUES[op][0]:
        return rational(_EXACT_VALUES[op][1])
    return special_value(op, *args)


class Point:
    """Rational values for some symbols."""

    def __init__(self, coordinates: Mapping[Term, Rational]) -> None:
        self.coordinates = coordinates
        self._known: dict[int, dict[Term, Value]] = {}

    def _value(self, term: Term, known: dict[Term, Value]) -> Value:
        if term.op == "number":
            return term.value
        if term in known:
            return known[term]
        if term.op == "sum":
            value = self._sum(term, known)
        elif term.op == "integral":
            value = self._integral(term, known)
        elif term.op == "cases":
            test = self._value(term.args[0], known)
            _require(test >= 0 or test < 0)
            value = self._value(term.args[1 if test >= 0 else 2], known)
        else:
            _require(term.op != "symbol")
            value = _applied(term.op, [self._value(each, known) for each in term.args])
        if is_exact(value):
            value = value if value.height_bits() <= MOST_BITS else ball(value)
        else:
            _require(value.is_finite())
        known[term] = value
        return value

    def _sum(self, term: Term, known: dict[Term, Value]) -> Value:
        body, index, *ends = term.args
        first, last = (self._value(end, known) for end in ends)
        # The search's own probes are at the lowest precision, and must be quick.
        most = _MOST_TERMS if flint.ctx.prec > BITS else _FEW_TERMS
        _require(_is_whole(first) and _is_whole(last) and -1 <= last - first < most)
        outside = {part: value for part, value in known.items() if index not in part.symbols}
        total = rational(0)
        for place in range(int(first.p), int(last.p) + 1):
            tick()
            total += self._value(body, outside | {index: rational(place)})
            total = ball(total) if is_exact(total) and total.height_bits() > MOST_BITS // 10 else total
        return total

    def _integral(self, term: Term, known: dict[Term, Value]) -> Value:
        body, index, *ends = term.args
        first, last = (self._value(end, known) for end in ends)
        _require(first <= last)
        return integral(body, index, first, last, lambda part: self._value(part, known))

    def value(self, term: Term, bits: int = BITS) -> Value | None:
        """None unless every part of the term is proved to be defined here."""
        # Special functions are slow at a high precision.
        tick(1 if term.ops.isdisjoint(_SLOW) else max(bits // BITS, 1) ** 2)
        if bits not in self._known:
            self._known[bits] = dict(self.coordinates)
        try:
            with arb_context(bits):
                return self._value(term, self._known[bits])
        except UndefinedError:
            return None

    def signs(self, term: Term, most_bits: int = BITS) -> Signs | None:
        """The signs that it may have here; None if it is not proved to be defined."""
        if not term.ops.isdisjoint((*_SLOW, *BINDERS)):
            most_bits = min(most_bits, 1600)
        bits = BITS
        while True:
            value = self.value(term, bits)
            found = None if value is None else signs_of_value(value)
            bits *= 4
            if (found is not None and len(found) == 1) or bits > most_bits:
                return found
