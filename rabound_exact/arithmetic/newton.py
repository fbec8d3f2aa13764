"""Enclosing a simple root by the interval Newton method."""

from collections.abc import Callable
from fractions import Fraction

from rabound_exact.arithmetic.context import Context, Number

_MOST_STEPS = 40


def enclose_root(
    ctx: Context,
    function: Callable[[Number], Number],
    slope: Callable[[Number], Number],
    start: Number,
    scale: Callable[[Number], Number],
) -> Number | None:
    """An interval that is proved to hold a root, or None if Newton's steps from `start` do not settle.

    If x - f(x) / f'(X) lies inside X, an interval around x, it holds the one root in X. `scale(x)` is the
    distance over which the slope changes much, and X reaches half of the precision's digits below it.
    """
    reach = ctx.exact(Fraction(1, 2 ** (ctx.bits // 2)))
    around, x = ctx.hull(-reach, reach), start
    for _ in range(_MOST_STEPS):
        x = ctx.midpoint(x)
        residual, size = function(x), ctx.midpoint(scale(x))
        step = residual / slope(x + around * size)
        if ctx.is_less(step, reach * size) and ctx.is_less(-step, reach * size):
            return x - step
        x = x - step
    return None
