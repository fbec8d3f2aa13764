"""A term's range over a box. Ends are exact Arb numbers and may be infinite, since balls lose wide ranges."""

from collections.abc import Mapping
from functools import reduce
from typing import Any, TypeAlias

from rabound_exact.arithmetic.arb_engine import arb_context
from rabound_exact.proofs.checker.algebra.nodes import Rational, Term, UndefinedError, rational
from rabound_exact.proofs.checker.algebra.points import BITS, Value, ball, special_value

Interval: TypeAlias = tuple[Any, Any]
TOP, BOTTOM, _ZERO, _ONE = ball.pos_inf(), ball.neg_inf(), ball(0), ball(1)
EVERYTHING: Interval = (BOTTOM, TOP)
_NOT_NEGATIVE: Interval = (_ZERO, TOP)
_UNARY = {"exp", "log", "erfc", "erfcinv", "atan", "sin", "cos", "gamma", "lgamma"}
_KNOWN = _UNARY | {
    "add",
    "mul",
    "pow",
    "abs",
    "min",
    "max",
    "floor",
    "cases",
    "polygamma",
    "uppergamma",
    "lowergamma",
}


def around(value: Value) -> Interval:
    value = ball(value)
    return (value.lower(), value.upper()) if value.is_finite() else EVERYTHING


def between(low: Rational | None, high: Rational | None) -> Interval:
    with arb_context(BITS):
        return BOTTOM if low is None else around(low)[0], TOP if high is None else around(high)[1]


def rational_end(end: Any, *, upward: bool) -> Rational | None:
    """A short rational number at or beyond the end; None for infinity."""
    if not end.is_finite() or abs(end) > 2**60:
        return rational(2**59 * (-1 if upward else 1)) if (end < 0) == upward else None
    if abs(end) < 2.0**-60:
        return rational(1 if upward else -1, 2**59) if end != 0 and (end > 0) == upward else rational(0)
    mantissa, exponent = end.man_exp()
    surplus = max(mantissa.bit_length() - 40, 0)
    short = rational(mantissa, 2**surplus)
    return (short.ceil() if upward else short.floor()) * rational(2) ** int(exponent + surplus)


def plus(a: Interval, b: Interval) -> Interval:
    low, high = a[0] + b[0], a[1] + b[1]
    return low.lower() if low.is_finite() else BOTTOM, high.upper() if high.is_finite() else TOP


def _product_of_ends(a: Any, b: Any) -> Interval:
    if a.is_zero() or b.is_zero():
        return _ZERO, _ZERO
    product = a * b
    if product.is_finite():
        return product.lower(), product.upper()
    return (TOP, TOP) if (a > 0) == (b > 0) else (BOTTOM, BOTTOM)


def times(a: Interval, b: Interval) -> Interval:
    if a[0] >= 0 and b[0] >= 0:
        return _product_of_ends(a[0], b[0])[0], _product_of_ends(a[1], b[1])[1]
    corners = [_product_of_ends(x, y) for x in a for y in b]
    return min(low for low, _ in corners), max(high for _, high in corners)


def _minus(a: Interval) -> Interval:
    return a[1].neg(exact=True), a[0].neg(exact=True)


def _magnitude(a: Interval) -> Interval:
    return a if a[0] >= 0 else _minus(a) if a[1] <= 0 else (_ZERO, max(_minus(a)[1], a[1]))


def _monotone(function: Any, a: Interval, values: Interval, *, rises: bool = True) -> Interval:
    """Where an end has no value, the bound on all of the function's `values` stands in."""
    ends = []
    for side, end in enumerate(a if rises else a[::-1]):
        try:
            ends.append(around(function(end))[side] if end.is_finite() else values[side])
        except UndefinedError:
            ends.append(values[side])
    return max(ends[0], values[0]), min(ends[1], values[1])


class Box:
    """Encloses a term's values at those points of the box where it is defined.

    With `smooth`, it raises UndefinedError unless the term is proved smooth on the whole box.
    """

    def __init__(self, sides: Mapping[Term, Interval], *, smooth: bool = False) -> None:
        self._known, self._smooth = dict(sides), smooth

    def range_of(self, term: Term) -> Interval:
        with arb_context(BITS):
            return self._range(term)

    def _range(self, term: Term) -> Interval:
        if term not in self._known:
            self._known[term] = self._computed(term)
        return self._known[term]

    def _rough(self, values: Interval) -> Interval:
        if self._smooth:
            raise UndefinedError
        return values

    def _positive(self, a: Interval) -> Interval:
        return a if a[0] > 0 else self._rough((_ZERO, max(a[1], _ZERO)))

    def _power(self, a: Interval, exponent: Rational) -> Interval:
        if exponent.q != 1:
            a = self._positive(a)
        elif exponent < 0 and not (a[0] > 0 or a[1] < 0):
            self._rough(a)
        if exponent.q == 1 and exponent.p % 2 == 0:
            a = _magnitude(a)
        if a[0] >= 0:
            raised = exponent.p if exponent.q == 1 else ball(exponent)
            return _monotone(lambda end: end**raised, a, _NOT_NEGATIVE, rises=exponent > 0)
        if a[1] <= 0:
            return _minus(self._power(_minus(a), exponent))
        if exponent < 0:
            return EVERYTHING
        return self._power((a[0], _ZERO), exponent)[0], self._power((_ZERO, a[1]), exponent)[1]

    def _unary(self, op: str, a: Interval) -> Interval:
        def function(end: Any) -> Value:
            return special_value(op, end)

        if op == "exp":
            return _monotone(function, a, _NOT_NEGATIVE)
        if op == "log":
            return _monotone(function, self._positive(a), EVERYTHING)
        if op == "erfc":
            return _monotone(function, a, (_ZERO, ball(2)), rises=False)
        if op == "erfcinv":
            a = a if a[0] > 0 and a[1] < 2 else self._rough(a)
            return _monotone(function, a, EVERYTHING, rises=False)
        if op == "atan":
            quarter_turn = around(ball.pi() / 2)[1]
            return _monotone(function, a, (_minus((_ZERO, quarter_turn))[0], quarter_turn))
        if op in ("sin", "cos"):
            low, high = around(getattr(a[0].union(a[1]), op)())
            return max(low, -_ONE), min(high, _ONE)
        if op == "gamma":
            return self._unary("exp", self._unary("lgamma", a))
        # ln Γ is convex, and least at 1.4616..., where it is -0.1214...
        a = self._positive(a)
        falling, rising = (_monotone(function, a, (ball(-0.125), TOP), rises=each) for each in (False, True))
        if a[1] < 1.46 or a[0] > 1.47:
            return falling if a[1] < 1.46 else rising
        return ball(-0.125), max(falling[1], rising[1])

    def _incomplete_gamma(self, op: str, shape: Interval, z: Interval) -> Interval:
        z = self._positive(z)
        if not shape[0] > 0:
            return self._rough(_NOT_NEGATIVE)
        # Divided by Γ(a), the upper tail rises with a and falls with z, and the lower does the opposite.
        is_upper = op == "uppergamma"
        shares = [
            _monotone(
                lambda end, a=a: special_value(op, a, end) / a.gamma(), z, (_ZERO, _ONE), rises=not is_upper
            )
            for a in (shape if is_upper else shape[::-1])
        ]
        return times((shares[0][0], shares[1][1]), self._unary("gamma", shape))

    def _computed(self, term: Term) -> Interval:
        op = term.op
        if op in ("number", "pi", "euler"):
            return around(term.value if op == "number" else ball.pi() if op == "pi" else ball.const_euler())
        if op not in _KNOWN:
            return self._rough(EVERYTHING)
        args = [self._range(each) for each in term.args]
        if op in ("add", "mul"):
            return reduce(plus if op == "add" else times, args)
        if op == "pow" and term.args[1].is_number:
            return self._power(args[0], term.args[1].value) if term.args[1].value != 0 else (_ONE, _ONE)
        if op == "pow":
            if args[0][0] > 0:
                return self._unary("exp", times(args[1], self._unary("log", args[0])))
            return self._rough(_NOT_NEGATIVE if args[0][0] >= 0 else EVERYTHING)
        if op == "abs":
            return self._rough(_magnitude(args[0]))
        if op in ("min", "max"):
            pick = min if op == "min" else max
            return self._rough((pick(args[0][0], args[1][0]), pick(args[0][1], args[1][1])))
        if op == "floor":
            return self._rough(_monotone(lambda end: end.floor(), args[0], EVERYTHING))
        if op == "cases":
            return self._rough((min(args[1][0], args[2][0]), max(args[1][1], args[2][1])))
        if op == "polygamma":
            order = term.args[0].value
            is_odd = order.p % 2 == 1
            values = EVERYTHING if order == 0 else _NOT_NEGATIVE if is_odd else (BOTTOM, _ZERO)
            z = self._positive(args[1])
            return _monotone(lambda end: special_value(op, order, end), z, values, rises=not is_odd)
        if op in ("uppergamma", "lowergamma"):
            return self._incomplete_gamma(op, *args)
        return self._unary(op, args[0])
