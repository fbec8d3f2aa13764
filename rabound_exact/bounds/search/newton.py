"""Newton's step for the exponent's maximiser, over any arithmetic.

Along a ray of fixed (ρ, λ) the best ρ1 has a closed form, so only ρ and λ are iterated. The rest of the
problem reaches them through one number, the tilt P2 / (1 - ρ1 P2 b). It moves with (ρ, λ) only on the face
ρ1 = 1: it is P2 at the origin, and stationary at an interior maximum.
"""

from typing import Any, NamedTuple

from rabound_exact.arithmetic import Context, Number
from rabound_exact.bounds.formulas import exponent as formulas


class Objective(NamedTuple):
    """The constants of E(t, t'): P' t, P' t', P2, t' R1 and R2."""

    g_md: Any
    g_fa: Any
    p2: Any
    rate1: Any
    rate2: Any


class Point(NamedTuple):
    rho: Any
    rho1: Any
    lam: Any


class Step(NamedTuple):
    """With λ kept optimal: the slope and curvature in ρ, and λ's move as offset + drift · (ρ's move)."""

    slope: Any
    curvature: Any
    lam_offset: Any
    lam_drift: Any


def ray(ctx: Any, objective: Objective, rho: Any, lam: Any) -> tuple[Any, Any]:
    """The surplus and b: along the ray the objective is ρ1 · surplus + ln(1 - ρ1 P2 b)."""
    a, b = formulas.a_and_b(ctx, rho, lam, objective.g_md, objective.g_fa)
    return formulas.objective(ctx, a, rho, 1, objective.rate1, objective.rate2), b


def newton_step(ctx: Any, objective: Objective, rho: Any, lam: Any, tilt: Any, on_face: Any) -> Step:
    """`on_face` is 1 where ρ1 = 1, else 0."""
    arguments = ctx, rho, lam, tilt, objective.g_md, objective.g_fa
    gain, loss = formulas.theta_slope_parts(*arguments)
    gain_lam, loss_lam, theta_rho, s_lam, s_rho, s_tilt, b_lam, b_rho = formulas.slope_jacobian(*arguments)
    pull = on_face * tilt
    theta_lam = gain_lam - loss_lam - loss * pull * b_lam
    offset, drift = (loss - gain) / theta_lam, (loss * pull * b_rho - theta_rho) / theta_lam
    s_lam = s_lam + s_tilt * pull * tilt * b_lam
    slope = formulas.s_slope(*arguments, objective.rate1) + s_lam * offset
    return Step(slope, s_rho + s_tilt * pull * tilt * b_rho + s_lam * drift, offset, drift)


def clipped(ctx: Context, x: Number) -> Number:
    x, zero, one = ctx.midpoint(x), ctx.exact(0), ctx.exact(1)
    return zero if not ctx.is_less(zero, x) else x if ctx.is_less(x, one) else one


def _best_rho1(ctx: Context, objective: Objective, rho: Number, lam: Number) -> tuple[Number, Number]:
    surplus, b = ray(ctx, objective, rho, lam)
    if not ctx.is_less(objective.p2 * b, surplus):
        return ctx.exact(0), b
    return clipped(ctx, formulas.best_rho1(ctx, surplus, b, objective.p2)), b


def polished(ctx: Context, objective: Objective, point: Point, *, move_rho: bool) -> Point:
    """One Newton step at working precision, which doubles the digits of a good point."""
    rho, _, lam = point
    rho1, b = _best_rho1(ctx, objective, rho, lam)
    on_face = int(not ctx.is_less(rho1, ctx.exact(1)))
    step = newton_step(ctx, objective, rho, lam, formulas.tilt(ctx, rho1, b, objective.p2), on_face)
    next_rho = rho
    if move_rho and ctx.is_less(step.curvature, ctx.exact(0)):
        next_rho = clipped(ctx, rho - step.slope / step.curvature)
    next_lam = ctx.midpoint(lam + step.lam_offset + step.lam_drift * (next_rho - rho))
    if not ctx.is_less(lam / 4, next_lam):
        next_lam = ctx.midpoint(lam / 4)
    return Point(next_rho, _best_rho1(ctx, objective, next_rho, next_lam)[0], next_lam)
