"""A SymPy expression's value at a point or over a box: exact where it can be, else an interval."""

import math
import operator
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce

import sympy as sp

from rabound_exact.arithmetic import Context, Enclosure, Number
from rabound_exact.symbolic.gaussian import Expr

# Larger exact powers and factorials are not worth their cost.
_MOST_BITS = 200_000


class NoValueError(ArithmeticError):
    """The expression is not proved to be a real number there, or holds something unsupported."""


def _interval(ctx: Context, value: Number) -> Number:
    return ctx.exact(value) if isinstance(value, Fraction) else value


def _whole(value: Number) -> int:
    if not isinstance(value, Fraction) or value.denominator != 1 or value < 0:
        raise NoValueError
    return value.numerator


def _power(ctx: Context, base: Number, power: Number) -> Number:
    if isinstance(power, Fraction) and power.denominator == 1:
        if (
            isinstance(base, Fraction)
            and abs(power) * (base.numerator * base.denominator).bit_length() < _MOST_BITS
        ):
            if not base and power < 0:
                raise NoValueError
            return base**power.numerator
        base, result = _interval(ctx, base), ctx.exact(1)
        for digit in bin(abs(power.numerator))[2:]:
            result = ctx.maximum(result * result, ctx.exact(0))
            result = result * base if digit == "1" else result
        return result if power >= 0 else 1 / result
    if isinstance(power, Fraction) and power.denominator == 2:
        return _power(ctx, ctx.sqrt(_interval(ctx, base)), 2 * power)
    return ctx.exp(_interval(ctx, power) * ctx.log(_interval(ctx, base)))


def _applied(ctx: Context, node: Expr, arguments: list[Number]) -> Number:
    exact = all(isinstance(argument, Fraction) for argument in arguments)
    if node.is_Pow:
        return _power(ctx, *arguments)
    if node.func in (sp.binomial, sp.factorial):
        top, *rest = map(_whole, arguments)
        if min([top, *rest]) * top.bit_length() > _MOST_BITS:
            raise NoValueError
        return Fraction(math.comb(top, *rest) if rest else math.factorial(top))
    if exact and node.func in (sp.floor, sp.ceiling):
        return Fraction((math.floor if node.func is sp.floor else math.ceil)(arguments[0]))
    if exact and (node.func, arguments[0]) in ((sp.log, 1), (sp.exp, 0)):
        return Fraction(node.func is sp.exp)
    if not exact or node.func in (sp.log, sp.exp):
        arguments = [_interval(ctx, argument) for argument in arguments]
    if node.func in (sp.log, sp.exp) and len(arguments) == 1:
        return (ctx.log if node.func is sp.log else ctx.exp)(arguments[0])
    if node.func is sp.Abs:
        return (
            abs(arguments[0])
            if exact
            else ctx.maximum(ctx.maximum(arguments[0], -arguments[0]), ctx.exact(0))
        )
    folds = {
        sp.Add: operator.add,
        sp.Mul: operator.mul,
        sp.Min: min if exact else ctx.minimum,
        sp.Max: max if exact else ctx.maximum,
    }
    if node.func not in folds:
        raise NoValueError
    return reduce(folds[node.func], arguments)


def value_of(ctx: Context, node: Expr, at: Mapping[Expr, Number]) -> Number:
    """A Fraction or a finite interval. Every part of the expression must be defined."""
    if node.is_Symbol:
        return at[node]
    if node.is_Rational:
        return Fraction(int(node.p), int(node.q))
    if node in (sp.pi, sp.E):
        return ctx.pi() if node is sp.pi else ctx.exp(ctx.exact(1))
    if (
        not isinstance(node, sp.Expr)
        or not node.args
        or not all(isinstance(each, sp.Expr) for each in node.args)
    ):
        raise NoValueError
    value = _applied(ctx, node, [value_of(ctx, argument, at) for argument in node.args])
    if not isinstance(value, Fraction) and not ctx.enclosure(value).is_finite:
        raise NoValueError
    return value


def enclosure_of(ctx: Context, value: Number) -> Enclosure:
    return ctx.enclosure(_interval(ctx, value))


def possible_signs(ctx: Context, node: Expr, at: Mapping[Expr, Number]) -> set[int] | None:
    """The signs that it may have there; None if it is not proved to be defined."""
    try:
        ends = enclosure_of(ctx, value_of(ctx, node, at))
    except NoValueError:
        return None
    lowest, highest = (int(end > 0) - int(end < 0) for end in (ends.lower, ends.upper))
    return set(range(lowest, highest + 1))
