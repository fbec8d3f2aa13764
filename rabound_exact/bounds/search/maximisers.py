"""The terms' maximisers: in doubles for arrays of any analysis, and polished at working precision.

Along a ray of fixed (ρ, λ) the best ρ1 has a closed form. What is left has one peak in λ, and then one in ρ.
Newton's steps find both, with second derivatives by differences, inside brackets.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from rabound_exact.arithmetic import Context, Number
from rabound_exact.arithmetic.doubles import BoolArray, FloatArray, quiet
from rabound_exact.bounds.formulas import exponent as printed

Constants: TypeAlias = tuple[Any, ...]

# Steps are relative; after one this small, the next would be lost in rounding.
LAST_STEP = 1e-9
_MAX_STEPS = 150
_DIFFERENCE = 1e-7
# ρ moves only once λ is this near its peak. Newton's step corrects for the rest to first order.
# A search that has not ended in its first steps goes on with more care.
_FIRST_REACH, _REACH_DECAY, _LEAST_REACH = 0.2, 0.6, 1e-3
# With this many terms, every so manieth is solved first. If those move this far, the others start from them.
_WORTH_NEIGHBOURS, _NEIGHBOURS, _WORTH_MOVING = 2000, 8, 0.005
_FAR = 100
# A larger λ would gain under 1e-50.
_LARGEST_LAM = 1e60
_NEARLY_ZERO = 1e-13
_OCTAVES = 1 << 15


class Point(NamedTuple):
    rho: Any
    rho1: Any
    lam: Any


class Objective(NamedTuple):
    """The constants of the paper's E(t, t'): P' t, P' t', P2, t' R1 and R2."""

    g_md: Any
    g_fa: Any
    p2: Any
    rate1: Any
    rate2: Any


class Formulas(Protocol):
    """An analysis's generated functions. Each ends with its constants, and `tangent` with the two rates."""

    @property
    def a_and_b(self) -> Any: ...
    @property
    def tangent(self) -> Any: ...
    @property
    def theta_max(self) -> Any: ...


def best_rho1(surplus: FloatArray, b: FloatArray) -> FloatArray:
    """Where ρ1 · surplus + ln(1 - ρ1 b) peaks in [0, 1]."""
    return np.where(surplus > b, np.minimum(1 / np.abs(b) - 1 / surplus, 1.0), 0.0)


def _slopes(formulas: Formulas, objective: Constants, rho: FloatArray, lam: FloatArray) -> list[FloatArray]:
    """The best ρ1 on the ray, and there the slopes in θ, s and ρ1.

    That in θ is scaled by 1 + ρ λ, which keeps it nearly linear in ln λ, and is NaN off the domain.
    """
    *constants, rate1, rate2 = objective
    a, b = formulas.a_and_b(np, rho, lam, *constants)
    rho1 = best_rho1(a - rho * rate1 - rate2, b)
    _, along_theta, along_s, along_rho1 = formulas.tangent(np, rho, rho1, lam, *objective)
    # Far out the slope in θ cancels. The slope along the ray is zero, which gives it from the other two.
    is_far = (rho * lam > _FAR) & (rho1 > 0) & (rho1 < 1)
    if is_far.any():
        along_theta = np.where(is_far, -(rho * along_s + along_rho1) / (rho * lam), along_theta)
        along_s = np.where(is_far & (lam >= _LARGEST_LAM / 2), -along_rho1 / rho, along_s)
    return [rho1, np.where(np.isfinite(a), along_theta * (1 + rho * lam), np.nan), along_s, along_rho1]


class _Search(NamedTuple):
    """The terms that are still moving."""

    index: Any
    rho: FloatArray
    lam: FloatArray
    rho_low: FloatArray
    rho_high: FloatArray
    lam_low: FloatArray
    lam_high: FloatArray
    move_rho: BoolArray
    last_step: FloatArray
    lam_reach: FloatArray


def _within(x: FloatArray, least: FloatArray | float, most: FloatArray | float) -> FloatArray:
    return np.minimum(np.maximum(x, least), most)


def _or(x: FloatArray, default: float) -> FloatArray:
    return np.where(np.isnan(x), default, x)


def _lam_step(now: _Search, slope: FloatArray, curvature: FloatArray) -> tuple[FloatArray, _Search]:
    """Newton's step in ln λ, or the bracket's middle where that strays."""
    step = np.where(curvature < 0, -slope / curvature, 2 * np.sign(slope))
    reach = np.where(now.lam > _FAR, 12.0, 2.0)
    step = _within(_or(step, -0.7), -reach, reach)
    low, high = np.where(step > 0, now.lam, now.lam_low), np.where(step < 0, now.lam, now.lam_high)
    # Halving also when a step lands near the far end keeps Newton from bouncing across a kink.
    strays = (np.abs(step) > 0.75 * np.log(high / low)) & (np.abs(step) > 1e-6)
    if strays.any():
        step = np.where(strays, np.log(np.sqrt(low * high) / now.lam), step)
    step = np.where(now.lam < _LARGEST_LAM, step, np.minimum(step, 0))
    return step, now._replace(lam_low=low, lam_high=high)


def _rho_step(
    now: _Search, slope: FloatArray, curvature: FloatArray, rho1: FloatArray, doubt: FloatArray
) -> tuple[FloatArray, _Search]:
    """Where ρ goes. `slope` is zero where ρ stays, and its sign is not sure for a move under `doubt` · ρ."""
    # At ρ = 0 the peak in λ may be at infinity, so ρ falls by steps until it hardly matters.
    least = np.where((now.rho > _NEARLY_ZERO) | (rho1 > 0), now.rho / np.where(rho1 > 0, 16, 256), 0.0)
    aim = _within(now.rho + slope / np.fmax(-curvature, 1e-300), least, 1.0)
    move = np.abs(aim - now.rho)
    sure = move > doubt * now.rho
    low = np.where(sure & (slope > 0), now.rho, now.rho_low)
    high = np.where(sure & (slope < 0), now.rho, now.rho_high)
    is_falling_to_zero = (rho1 == 0) & (aim == least) & (low < 0) & (now.rho < 0.1)
    strays = sure & ((aim <= low) | (aim >= high) | (move > 0.9 * (high - low)) & ~is_falling_to_zero)
    if strays.any():
        # Once ρ = 0 has been tried, the peak may be many decades down.
        middle = np.where(high > 8 * low, np.sqrt(np.abs(low) * high), (low + high) / 2)
        middle = np.where(low < 0, high / 3, np.where(low == 0, high / 8, middle))
        aim = np.where(strays, _within(middle, 0.0, 1.0), aim)
    return aim, now._replace(rho_low=low, rho_high=high)


def _advanced(formulas: Formulas, objective: Constants, now: _Search) -> tuple[_Search, BoolArray]:
    """One step for each term, and whether it needs another."""
    # Differences look towards smaller λ and ρ, which is into the domain.
    nudge = _DIFFERENCE * np.where(now.rho > 0, now.rho, -1 / (1 + now.lam))
    rhos = np.array([now.rho, now.rho, now.rho - nudge])
    lams = np.array([now.lam, now.lam * (1 - _DIFFERENCE), now.lam])
    (rho1, _, _), thetas, esses, (along_rho1, _, _) = _slopes(formulas, objective, rhos, lams)
    theta, s = thetas[0], esses[0]
    theta_lam, s_lam = (theta - thetas[1]) / _DIFFERENCE, (s - esses[1]) / _DIFFERENCE
    step, now = _lam_step(now, theta, theta_lam)

    ready = now.move_rho & (np.abs(step) <= now.lam_reach) & np.isfinite(theta)
    drift = _or((thetas[2] - theta) / nudge / theta_lam, 0.0) * (now.lam < _LARGEST_LAM)
    # Any ray along which the plane falls to every corner proves that the maximum is zero.
    rise = along_rho1 + np.maximum(s, 0)
    # The finest search goes on to ρ = 0, where the plane can prove it exactly.
    slack = np.where(now.last_step > LAST_STEP, now.last_step**2 / 100, 0.0)
    is_done = (rho1 == 0) & (rise < slack - 1e-3 * np.abs(along_rho1))
    slope = np.where(ready & ~is_done, _or(s + s_lam * step, 0.0), 0.0)
    aim, now = _rho_step(now, slope, (s - esses[2]) / nudge + s_lam * drift, rho1, 1e-4 + 30 * np.abs(step))
    step = step + _within(_or(drift * (aim - now.rho), 0.0), -1, 1)

    moved = aim != now.rho
    going = (np.abs(step) > now.last_step) | (np.abs(aim - now.rho) > now.last_step * now.rho)
    going |= now.move_rho & ~ready
    lam = np.minimum(now.lam * np.exp(step), _LARGEST_LAM)
    low, high = np.where(moved, 0.0, now.lam_low), np.where(moved, np.inf, now.lam_high)
    reach = np.maximum(now.lam_reach * _REACH_DECAY, _LEAST_REACH)
    return now._replace(rho=aim, lam=lam, lam_low=low, lam_high=high, lam_reach=reach), going


def on_ray(formulas: Formulas, objective: Constants, rho: FloatArray, lam: FloatArray) -> list[FloatArray]:
    """The best ρ1 on each ray, and the objective there: -1 off the domain."""
    *constants, rate1, rate2 = objective
    a, b = formulas.a_and_b(np, rho, lam, *constants)
    surplus = a - rho * rate1 - rate2
    rho1 = best_rho1(surplus, b)
    return [rho1, np.fmax(rho1 * surplus + np.log1p(-rho1 * b), -1.0)]


def _from_neighbours(
    formulas: Formulas, objective: Constants, move_rho: BoolArray, start: Point
) -> tuple[FloatArray, FloatArray]:
    """A sum's terms come in order. Solve a few, and start the others between those where that is better."""
    some, every = np.arange(0, len(move_rho), _NEIGHBOURS), np.arange(len(move_rho))
    few = tuple(x[some] for x in objective), move_rho[some], Point(*(x[some] for x in start))
    solved = propose(formulas, *few, 1e-2)
    moves = np.abs(solved.rho - few[2].rho) + np.abs(solved.lam - few[2].lam) / (1 + solved.lam)
    if moves.mean() < _WORTH_MOVING:
        return start.rho, start.lam
    rho = np.where(move_rho, np.interp(every, some, solved.rho), 1.0)
    lam = np.interp(every, some, solved.lam)
    is_better = (
        on_ray(formulas, objective, rho, lam)[1] > on_ray(formulas, objective, start.rho, start.lam)[1]
    )
    return np.where(is_better, rho, start.rho), np.where(is_better, lam, start.lam)


def propose(
    formulas: Formulas, objective: Constants, move_rho: BoolArray, start: Point | None, last_step: Any
) -> Point:
    """Propose (ρ, ρ1, λ) for each term. A search ends after a relative step under `last_step`."""
    with quiet():
        ones = np.ones(len(move_rho))
        rho, lam = ones.copy(), np.fmin(formulas.theta_max(np, *objective[:-2]) / 2, 0.5)
        if start is not None:
            rho, lam = np.where(move_rho, start.rho, 1.0), np.where(start.lam > 0, start.lam, lam)
            if len(ones) > _WORTH_NEIGHBOURS:
                rho, lam = _from_neighbours(formulas, objective, move_rho, Point(rho, rho, lam))
        # Where F falls from θ = 0, its maximum is zero.
        rises = formulas.tangent(np, 1.0, 0.0, 0.0, *objective)[1] > 0
        lam = np.where(rises, lam, 0.0)
        # The brackets of ρ start just outside [0, 1], so that each end gets tried.
        brackets = -1e-300 * ones, (1 + 1e-15) * ones, 0 * ones, np.inf * ones
        now = _Search(
            np.arange(len(ones)), rho, lam, *brackets, move_rho, last_step * ones, _FIRST_REACH * ones
        )
        pending, going = objective, rises
        for _ in range(_MAX_STEPS):
            if not going.any():
                break
            if not going.all():
                kept = np.flatnonzero(going)
                now, pending = _Search._make(x[kept] for x in now), tuple(x[kept] for x in pending)
            now, going = _advanced(formulas, pending, now)
            rho[now.index], lam[now.index] = now.rho, now.lam
        return Point(rho, on_ray(formulas, objective, rho, lam)[0], lam)


def _clipped(ctx: Context, x: Number) -> Number:
    x, zero, one = ctx.midpoint(x), ctx.exact(0), ctx.exact(1)
    return zero if not ctx.is_less(zero, x) else x if ctx.is_less(x, one) else one


def _no_lower_than_a_quarter(ctx: Context, lam: Number, aim: Number) -> Number:
    aim = ctx.midpoint(aim)
    return aim if ctx.is_less(lam / 4, aim) else ctx.midpoint(lam / 4)


def _best_rho1(
    ctx: Context, formulas: Formulas, objective: Constants, rho: Number, lam: Number
) -> tuple[Number, Number]:
    """The best ρ1 on the ray, and b there."""
    *constants, rate1, rate2 = objective
    a, b = formulas.a_and_b(ctx, rho, lam, *constants)
    surplus = a - rho * rate1 - rate2
    rho1 = ctx.exact(0)
    if ctx.is_less(b, surplus):
        # Without noise b is zero.
        rho1 = _clipped(ctx, 1 / b - 1 / surplus) if ctx.is_less(rho1, b) else ctx.exact(1)
    return rho1, b


def _exact_slopes(
    ctx: Context, formulas: Formulas, objective: Constants, rho: Number, lam: Number
) -> list[Number]:
    rho1 = _best_rho1(ctx, formulas, objective, rho, lam)[0]
    _, along_theta, *others = formulas.tangent(ctx, rho, rho1, lam, *objective)
    return [rho1, *map(ctx.midpoint, (along_theta * (1 + rho * lam), *others))]


def _proves_zero(ctx: Context, rho1: Number, along_s: Number, along_rho1: Number) -> bool:
    """Whether the plane falls from the origin to every corner, so that ρ need not move."""
    zero = ctx.exact(0)
    return not ctx.is_less(zero, rho1) and ctx.is_less(along_rho1 + ctx.maximum(along_s, zero), zero)


def polished(
    ctx: Context, formulas: Formulas, objective: Constants, point: Point, *, move_rho: bool
) -> Point:
    """One Newton step at working precision, which doubles the digits of a good point."""
    rho, _, lam = point
    zero, small = ctx.exact(0), ctx.exact(Fraction(1, 2 ** (ctx.bits // 2)))
    rho1, theta, s, along_rho1 = _exact_slopes(ctx, formulas, objective, rho, lam)
    _, theta_less, s_less, _ = _exact_slopes(ctx, formulas, objective, rho, lam - lam * small)
    theta_lam, s_lam = (theta - theta_less) / small, (s - s_less) / small
    if not ctx.is_less(theta_lam, zero):
        return point
    step, next_rho = -theta / theta_lam, rho
    if move_rho and ctx.is_less(zero, rho) and not _proves_zero(ctx, rho1, s, along_rho1):
        _, theta_less, s_less, _ = _exact_slopes(ctx, formulas, objective, rho - rho * small, lam)
        drift = (theta_less - theta) / (rho * small * theta_lam)
        curvature = (s - s_less) / (rho * small) + s_lam * drift
        if ctx.is_less(curvature, zero):
            next_rho = _clipped(ctx, rho - (s + s_lam * step) / curvature)
            step = step + drift * (next_rho - rho)
    next_lam = _no_lower_than_a_quarter(ctx, lam, lam + lam * step)
    return Point(next_rho, _best_rho1(ctx, formulas, objective, next_rho, next_lam)[0], next_lam)


def polished_printed(
    ctx: Context, formulas: Formulas, objective: Objective, point: Point, *, move_rho: bool
) -> Point:
    """`polished` for the paper's term, whose generated second derivatives cost less than differences.

    The rest of the problem reaches ρ and λ through the tilt P2 / (1 - ρ1 P2 b), which moves with them only on
    the face ρ1 = 1: it is P2 at the origin, and stationary at an interior maximum.
    """
    rho, _, lam = point
    rho1, scaled_b = _best_rho1(ctx, formulas, objective, rho, lam)
    tilt = printed.tilt(ctx, rho1, scaled_b / objective.p2, objective.p2)
    arguments = ctx, rho, lam, tilt, objective.g_md, objective.g_fa
    gain, loss = printed.theta_slope_parts(*arguments)
    gain_lam, loss_lam, theta_rho, s_lam, s_rho, s_tilt, b_lam, b_rho = printed.slope_jacobian(*arguments)
    pull = ctx.exact(0) if ctx.is_less(rho1, ctx.exact(1)) else tilt
    theta_lam = gain_lam - loss_lam - loss * pull * b_lam
    # With λ kept optimal, it moves by offset + drift · (ρ's move).
    offset, drift = (loss - gain) / theta_lam, (loss * pull * b_rho - theta_rho) / theta_lam
    s_lam = s_lam + s_tilt * pull * tilt * b_lam
    slope = printed.s_slope(*arguments, objective.rate1) + s_lam * offset
    curvature, next_rho = s_rho + s_tilt * pull * tilt * b_rho + s_lam * drift, rho
    if move_rho and not ctx.is_less(ctx.exact(0), rho1):
        move_rho = not _proves_zero(ctx, rho1, *_exact_slopes(ctx, formulas, objective, rho, lam)[2:])
    if move_rho and ctx.is_less(curvature, ctx.exact(0)):
        next_rho = _clipped(ctx, rho - slope / curvature)
    next_lam = _no_lower_than_a_quarter(ctx, lam, lam + offset + drift * (next_rho - rho))
    return Point(next_rho, _best_rho1(ctx, formulas, objective, next_rho, next_lam)[0], next_lam)


def _value_and_slope(coefficients: Sequence[Number], x: Number) -> tuple[Number, Number]:
    value, slope = coefficients[0], 0 * x
    for coefficient in coefficients[1:]:
        value, slope = value * x + coefficient, slope * x + value
    return value, slope


def positive_root(ctx: Context, coefficients: Sequence[Number]) -> Number:
    """A point near the one positive root of a polynomial that falls through zero there.

    Cardano's formula would fail at a tiny leading coefficient.
    """
    low, high = ctx.exact(Fraction(1, 2**_OCTAVES)), ctx.exact(2**_OCTAVES)
    for _ in range(_OCTAVES.bit_length() + 12):
        root = ctx.midpoint(ctx.sqrt(low * high))
        before = ctx.is_less(ctx.exact(0), _value_and_slope(coefficients, root)[0])
        low, high = (root, high) if before else (low, root)
    for _ in range(ctx.bits.bit_length()):
        value, slope = _value_and_slope(coefficients, root)
        root = ctx.midpoint(root - value / slope)
    return root
