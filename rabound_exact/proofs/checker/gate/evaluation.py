"""The value of a term as written, from the definitions. It shares only the tree with the rest of the checker.

A value is a rational number or one of Arb's balls. A ball encloses the value, except for a derivative, an
integral or an infinite sum, where it is an estimate with a generous radius. So it only withholds verdicts.
"""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import flint

from rabound_exact.proofs.checker.algebra.nodes import INFINITIES, INFINITY, MINUS_INFINITY, Term

Value: TypeAlias = Any
Place: TypeAlias = Mapping[Term, Value]
exact: Any = flint.fmpq
ball: Any = flint.arb
_complex: Any = flint.acb

_LONGEST_RATIONAL = 20_000
_HUGE = flint.fmpz(2) ** 5000
_MOST_TERMS = 2100
# An estimate's radius is this many times its last change.
_SAFETY = 16


class UnknownError(Exception):
    """Nothing is known of the value."""


class NoValueError(UnknownError):
    """The term is certainly not defined."""


def _known(is_known: bool) -> None:
    if not is_known:
        raise UnknownError


def _is_whole(z: Value) -> bool:
    return isinstance(z, exact) and z.q == 1


def _log(z: Value) -> Value:
    if z <= 0:
        raise NoValueError
    return ball(z).log()


def _power(base: Value, exponent: Value) -> Value:
    if (base == 0 and exponent < 0) or (base < 0 and isinstance(exponent, exact) and exponent.q != 1):
        raise NoValueError
    if base == 0:
        _known(exponent == 0 or exponent > 0)
        return exact(1 if exponent == 0 else 0)
    if not _is_whole(exponent):
        return ball(base) ** ball(exponent)
    if isinstance(base, exact) and abs(exponent) * base.height_bits() < _LONGEST_RATIONAL:
        return base ** int(exponent.p)
    return ball(base) ** exponent.p


def _floor(z: Value) -> Value:
    _known(abs(z) < _HUGE)
    whole = z.floor() if isinstance(z, exact) else z.floor().unique_fmpz()
    return z.floor() if whole is None else exact(whole)


def _sign(z: Value) -> Value:
    _known(z > 0 or z < 0 or z == 0)
    return exact(int(z > 0) - int(z < 0))


def _least(a: Value, b: Value) -> Value:
    return a if a <= b else b if b <= a else ball(a).min(ball(b))


def _gamma(z: Value) -> Value:
    return exact(math.factorial(int(z.p) - 1)) if _is_whole(z) and 0 < z < 200 else ball(z).gamma()


def _binomial(top: Value, bottom: Value) -> Value:
    if _is_whole(bottom) and bottom < 0:
        return exact(0)
    if _is_whole(bottom) and bottom < 100:
        return math.prod(((top - each) / (each + 1) for each in range(int(bottom.p))), start=exact(1))
    return ball(top + 1).gamma() * ball(bottom + 1).rgamma() * ball(top - bottom + 1).rgamma()


def _xlogy(x: Value, y: Callable[[], Value]) -> Value:
    return exact(0) if x == 0 else x * _log(y())


def _entropy(p: Value) -> Value:
    return -_xlogy(p, lambda: p) - _xlogy(1 - p, lambda: 1 - p)


def _divergence(p: Value, q: Value) -> Value:
    _known(0 < q < 1 or p == q)
    return _xlogy(p, lambda: p / q) + _xlogy(1 - p, lambda: (1 - p) / (1 - q))


def _tail(z: Value) -> Value:
    return (ball(z) / ball(2).sqrt()).erfc() / 2


def _inverse_erfc(z: Value) -> Value:
    _known(z * _HUGE > 1)
    return ball(z).erfcinv()


def _zeta(s: Value, a: Value = 1) -> Value:
    return ball(s).zeta(ball(a))


def _harmonic(n: Value, order: Value = 1) -> Value:
    return ball(n + 1).digamma() + ball.const_euler() if order == 1 else _zeta(order) - _zeta(order, n + 1)


def _of_small_order(function: Callable[[Value, Value], Value]) -> Callable[[Value, Value], Value]:
    """Arb may take minutes over a large order, and cannot be interrupted."""

    def guarded(order: Value, z: Value) -> Value:
        _known(abs(order) < 50 and abs(z) < 2**300)
        return function(ball(z), ball(order))

    return guarded


def _arb_s(name: str) -> Callable[[Value], Value]:
    return lambda z: getattr(ball(z), name)()


_ARB_NAMES = (
    "exp erf erfc erfinv lgamma sin cos tan asin acos atan sinh cosh tanh coth sech csch asinh acosh atanh"
)
FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: _arb_s(name) for name in _ARB_NAMES.split()},
    "add": lambda *terms: sum(terms, exact(0)),
    "mul": lambda *terms: math.prod(terms, start=exact(1)),
    "pow": _power,
    "pi": ball.pi,
    "euler": ball.const_euler,
    "log": _log,
    "log2": lambda z: _log(z) / _log(2),
    "log10": lambda z: _log(z) / _log(10),
    "log to a base": lambda z, base: _log(z) / _log(base),
    "abs": abs,
    "min": _least,
    "max": lambda a, b: -_least(-a, -b),
    "floor": _floor,
    "ceiling": lambda z: -_floor(-z),
    "sign": _sign,
    "gamma": _gamma,
    "factorial": lambda z: _gamma(z + 1),
    "beta": lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
    "binomial": _binomial,
    "polygamma": _of_small_order(lambda z, order: _complex(z).polygamma(_complex(order)).real),
    "uppergamma": _of_small_order(ball.gamma_upper),
    "lowergamma": _of_small_order(ball.gamma_lower),
    "expint": _of_small_order(ball.expint),
    "erfcinv": _inverse_erfc,
    "Ei": _arb_s("ei"),
    "zeta": _zeta,
    "harmonic": _harmonic,
    "Q": _tail,
    "Phi": lambda z: _tail(-z),
    "Qinv": lambda z: ball(2).sqrt() * _inverse_erfc(2 * z),
    "phi": lambda z: ball(-z * z / 2).exp() / (2 * ball.pi()).sqrt(),
    "xlogy": lambda x, y: _xlogy(x, lambda: y),
    "entropy": _entropy,
    "entropy2": lambda p: _entropy(p) / _log(2),
    "divergence": _divergence,
    "divergence2": lambda p, q: _divergence(p, q) / _log(2),
}


def _widened(value: Value, radius: Value) -> Value:
    return value + ball(0, ball(radius).abs_upper())


def settled(values: Sequence[Value]) -> Value:
    """An estimate of where a sequence ends, if its changes shrink fast or are lost in rounding."""
    changes = [ball(abs(b - a)) for a, b in itertools.pairwise(values)]
    _known(all(not later > earlier * 0.6 for earlier, later in itertools.pairwise(changes)))
    return _widened(values[-1], _SAFETY * changes[-1])


def _node(t: Value, first: Value | None, last: Value | None) -> tuple[Value, Value]:
    """A point and its weight in the double exponential rule. An end that is None is infinite."""
    stretched, speed = ball.pi() / 2 * t.sinh(), ball.pi() / 2 * t.cosh()
    if first is None and last is None:
        return stretched.sinh(), speed * stretched.cosh()
    if first is None or last is None:
        reach = stretched.exp()
        return (last - reach if first is None else first + reach), speed * reach
    half = (last - first) / 2
    return first + half + half * stretched.tanh(), half * speed / stretched.cosh() ** 2


class Evaluator:
    """It works at Arb's current precision, and knows nothing more once its `work` is done."""

    def __init__(self, work: int, *, is_careful: bool = False) -> None:
        self.work, self.is_careful = work, is_careful

    def value(self, term: Term, place: Place) -> Value:
        known = dict(place)

        def of(part: Term) -> Value:
            if part.op == "number":
                return part.value
            if part not in known:
                self.work -= 1
                _known(self.work > 0)
                found = self._new(part, of, place)
                if isinstance(found, exact) and found.height_bits() > _LONGEST_RATIONAL:
                    found = ball(found)
                _known(isinstance(found, exact) or found.is_finite())
                known[part] = found
            return known[part]

        return of(term)

    def _new(self, part: Term, of: Callable[[Term], Value], place: Place) -> Value:
        op = part.op
        if op in FUNCTIONS:
            return FUNCTIONS[op](*map(of, part.args))
        if op == "cases":
            test = of(part.args[0])
            _known(test >= 0 or test < 0)
            return of(part.args[1 if test >= 0 else 2])
        _known(op in ("sum", "product", "integral", "derivative"))
        body, index, *others = part.args
        ends = [None if each in INFINITIES else of(each) for each in others]

        def at(value: Value) -> Value:
            return self.value(body, {**place, index: value})

        if op in ("sum", "product") and None not in ends:
            return FUNCTIONS["add" if op == "sum" else "mul"](*self._terms(at, *ends))
        try:
            if op == "derivative":
                return self._derivative(at, ends[0], int(others[1].value))
            # A far peak or a slow tail would be missed.
            _known(all(place[x] == 0 or exact(1, 64) <= abs(place[x]) <= 64 for x in part.symbols))
            _known(op != "product" and others[0] is not INFINITY and others[1] is not MINUS_INFINITY)
            return self._integral(at, *ends) if op == "integral" else self._series(at, ends[0])
        except NoValueError:
            raise UnknownError from None

    def _terms(self, at: Callable[[Value], Value], first: Value, last: Value) -> list[Value]:
        _known(_is_whole(first) and _is_whole(last) and -1 <= last - first < _MOST_TERMS)
        return [at(first + count) for count in range(int(last - first) + 1)]

    def _series(self, at: Callable[[Value], Value], first: Value | None) -> Value:
        _known(first is not None)
        count = 2048 if self.is_careful else 128
        partial = list(itertools.accumulate(map(ball, self._terms(at, first, first + exact(count - 1)))))
        return settled([partial[count // share - 1] for share in (8, 4, 2, 1)])

    def _integral(self, at: Callable[[Value], Value], first: Value | None, last: Value | None) -> Value:
        density = 256 if self.is_careful else 16
        nodes = [_node(ball(count) / density, first, last) for count in range(-4 * density, 4 * density + 1)]
        heights = [ball(at(point)) for point, _ in nodes]
        terms = [height * weight for height, (_, weight) in zip(heights, nodes, strict=True)]
        coarse, middle, fine = (sum(terms[::stride]) * stride / density for stride in (4, 2, 1))
        _known(abs(fine - middle) * 1000 <= sum(map(abs, terms)) / density)
        changes = abs(fine - middle) + abs(terms[0]) + abs(terms[-1])
        if self.is_careful:
            # A peak may hide between two points, but not from a ball that covers both.
            for ((a, _), at_a), ((b, _), at_b) in itertools.pairwise(zip(nodes, heights, strict=True)):
                hidden = ball(at(a.union(b))).abs_upper() - 4 * (abs(at_a) + abs(at_b))
                changes += hidden.max(0) * abs(b - a)
        return _widened(fine, abs(middle - coarse) + _SAFETY * changes)

    def _derivative(self, at: Callable[[Value], Value], place: Value, order: int) -> Value:
        def quotient(step: Value) -> Value:
            values = (at(place + (order - 2 * count) * step) for count in range(order + 1))
            weighted = ((-1) ** count * math.comb(order, count) * each for count, each in enumerate(values))
            return sum(weighted) / (2 * step) ** order

        step = exact(1, 2 ** (flint.ctx.prec // (order + 2)))
        fine = quotient(step)
        return _widened(fine, _SAFETY * abs(fine - quotient(2 * step)) + step)
