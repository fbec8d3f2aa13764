"""Choosing [k_min, k_max] for an activity law.

The bound is valid for any range, and every result names the one it used. Ties are settled at _BITS bits,
as equalities.
"""

from fractions import Fraction
from functools import lru_cache

from rabound_exact.arithmetic import Context, Number, working
from rabound_exact.bounds.model.activity import Activity
from rabound_exact.bounds.model.limits import MAX_USERS_IN_SUM
from rabound_exact.errors import InputError

_BITS = 256
FIGURES_THRESHOLD = Fraction(1, 10**9)


def _masses_until(ctx: Context, activity: Activity, negligible: Fraction) -> list[Number]:
    masses, level = [], ctx.exact(negligible)
    for mass, beyond in activity.masses(ctx):
        masses.append(mass)
        if ctx.is_less(beyond, level):
            break
        if len(masses) > 2 * MAX_USERS_IN_SUM:
            raise InputError(f"the range of Ka would pass the limit of {MAX_USERS_IN_SUM} users")
    return masses


def _count_within(ctx: Context, masses: list[Number], allowance: Fraction) -> int:
    """How many leading masses sum to at most `allowance`."""
    total, level = ctx.exact(0), ctx.exact(allowance)
    for index, mass in enumerate(masses):
        total += mass
        if ctx.is_less(level, total):
            return index
    return len(masses)


@lru_cache(maxsize=256)
def range_by_tail_mass(activity: Activity, tail_mass: Fraction) -> tuple[int, int]:
    """The largest k_min and the smallest k_max that leave at most tail_mass / 2 on each side."""
    with working("arb", _BITS) as ctx:
        masses = _masses_until(ctx, activity, tail_mass / 2**_BITS)
        below = _count_within(ctx, masses, tail_mass / 2)
        above = _count_within(ctx, masses[::-1], tail_mass / 2)
    return below, len(masses) - 1 - above


@lru_cache(maxsize=256)
def range_of_figures(activity: Activity) -> tuple[int, int]:
    """The first and the last count whose probability exceeds 1e-9, as in the paper's figures."""
    with working("arb", _BITS) as ctx:
        level = ctx.exact(FIGURES_THRESHOLD)
        masses = _masses_until(ctx, activity, FIGURES_THRESHOLD)
        likely = [users for users, mass in enumerate(masses) if ctx.is_less(level, mass)]
    return likely[0], likely[-1]
