"""Least errors for one count of users, K < M. docs/mathematics/proofs.md proves them."""

import math
from fractions import Fraction

from rabound_exact.arithmetic import Context, Number
from rabound_exact.arithmetic.newton import enclose_root
from rabound_exact.arithmetic.normal import inverse_normal_tail, normal_tail


def ln_alone(ctx: Context, messages: int, users: int) -> Number:
    """ln u, where u = (1 - 1/M)^(K - 1) is the chance that nobody else picks a user's message."""
    return (users - 1) * ctx.log1p(ctx.exact(Fraction(-1, messages)))


def list_threshold(ctx: Context, share: Number) -> Number | None:
    """Q⁻¹ of the share of the messages that a list holds. None if it can hold them all."""
    return None if ctx.is_less(ctx.exact(1), share) else inverse_normal_tail(ctx, share)


def single_user(ctx: Context, energy: Number, threshold: Number | None) -> Number:
    """Q(√(2 n P) - threshold), for a codeword of `energy` n P."""
    return ctx.exact(0) if threshold is None else normal_tail(ctx, ctx.sqrt(2 * energy) - threshold)


def _estimate_fano(surprise: float, excess: float) -> float:
    """Newton's steps rise to the root from the left, since the function is concave."""
    error = 1e-300
    for _ in range(40):
        odds = math.log1p(-error) - math.log(error)
        step = (excess + math.log1p(-error)) / (surprise + odds) - error
        if step < 1e-15 * error or error + step >= 1:
            break
        error += step
    return error


def fano(ctx: Context, n: Number, energy: Number, messages: int, users: int) -> Number:
    """The least ε ≥ 0 with (1 - ε) K ln(M / K) - K h(ε) ≤ n ln(1 + K P)."""
    zero = ctx.exact(0)
    surprise = ctx.log1p(ctx.exact(messages - users) / users)
    excess = surprise - n * ctx.log1p(users * energy / n) / users
    if ctx.is_less(excess, zero):
        return zero
    root = None
    if ctx.is_less(zero, excess):
        # ε ln(M / K) + h(ε) is concave, 0 at 0 and above `excess` at 1, so it meets `excess` once.
        root = enclose_root(
            ctx,
            lambda e: e * (surprise - ctx.log(e)) - (1 - e) * ctx.log1p(-e) - excess,
            lambda e: surprise + ctx.log1p(-e) - ctx.log(e),
            ctx.exact(_estimate_fano(ctx.estimate(surprise), ctx.estimate(excess))),
            lambda e: e * (1 - e),
        )
    # h is not negative, so the root is at most excess / surprise.
    return ctx.hull(zero, ctx.maximum(zero, excess / surprise)) if root is None else root
