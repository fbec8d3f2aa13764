"""The converses of Theorem F: least errors for each count K < M of users, averaged over its law."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from rabound_exact.arithmetic import Context, Enclosure, Number
from rabound_exact.arithmetic.newton import enclose_root
from rabound_exact.arithmetic.normal import inverse_normal_tail, normal_tail
from rabound_exact.bounds.model.activity import Activity, Tabulated
from rabound_exact.bounds.model.limits import MAX_TAIL_DECADES
from rabound_exact.bounds.model.power import Level

SINGLE_USER, FANO, PROVED = "converse_single_user", "converse_fano", "converse"
# Far under the least target. What has less mass than this is always left to the upper end.
NEVER_SUMMED = Fraction(1, 10 ** (MAX_TAIL_DECADES + 100))
# A mass within this many bits of the sum's last place is left to the upper end too.
_SPARE_BITS = 30


@dataclass(frozen=True)
class Converse:
    """SINGLE_USER and FANO bound the per-user error. PROVED joins them, for the errors of Definition 1."""

    form: str
    k: int
    # Complex channel uses. The single-user form does not depend on them.
    n: int | Fraction | None
    activity: Activity


def _ln_alone(ctx: Context, messages: int, users: int) -> Number:
    """ln u, where u = (1 - 1/M)^(K - 1) is the chance that nobody else picks a user's message."""
    return (users - 1) * ctx.log1p(ctx.exact(Fraction(-1, messages)))


def _list_threshold(ctx: Context, share: Number) -> Number | None:
    """Q⁻¹ of the share of the messages that a list holds. None if it can hold them all."""
    return None if ctx.is_less(ctx.exact(1), share) else inverse_normal_tail(ctx, share)


def _single_user(ctx: Context, energy: Number, threshold: Number | None) -> Number:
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


def _fano(ctx: Context, n: Number, energy: Number, messages: int, users: int) -> Number:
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


def _weights(ctx: Context, activity: Activity) -> Iterator[tuple[int, Number, Number]]:
    """Each count, its mass, and a bound on the mass of the counts after it."""
    if isinstance(activity, Tabulated):
        total = beyond = activity.total
        for users, weight in activity.weights:
            beyond -= weight
            yield users, ctx.exact(weight / total), ctx.exact(beyond / total)
    else:
        yield from ((users, *masses) for users, masses in enumerate(activity.masses(ctx)))


class ConverseSum:
    """One converse in one context. It keeps what does not depend on the power, for a search to use again."""

    def __init__(self, ctx: Context, converse: Converse) -> None:
        self._ctx, self._converse, self._messages = ctx, converse, 1 << converse.k
        self._thresholds: dict[int, Number | None] = {}
        self._unread = _weights(ctx, converse.activity)
        self._weights: list[tuple[int, Number, Number]] = []
        for weight in self._unread:
            self._weights.append(weight)
            if weight[0] >= converse.activity.mean:
                break
        self._middle = len(self._weights) - 1

    def _single_user(self, energy: Number, users: int, alone: Number) -> Number:
        ctx = self._ctx
        if users not in self._thresholds:
            self._thresholds[users] = _list_threshold(ctx, users / (alone * self._messages))
        return alone * _single_user(ctx, energy, self._thresholds[users])

    def _fano(self, energy: Number, users: int) -> Number:
        assert self._converse.n is not None
        return _fano(self._ctx, self._ctx.exact(self._converse.n), energy, self._messages, users)

    def _least_error(self, energy: Number, users: int) -> Number:
        ctx, form = self._ctx, self._converse.form
        if not 0 < users < self._messages:
            return ctx.exact(0)
        if form == SINGLE_USER:
            return self._single_user(energy, users, ctx.exact(1))
        if form == FANO:
            return self._fano(energy, users)
        ln_alone = _ln_alone(ctx, self._messages, users)
        return ctx.maximum(
            self._single_user(energy, users, ctx.exp(ln_alone)),
            self._fano(energy, users) + ctx.expm1(ln_alone),
        )

    def at(self, energy: Level, expired: Callable[[], bool], negligible: Fraction = NEVER_SUMMED) -> Number:
        """Enclose the converse at the codeword energy n P, summing outward from the mean.

        No term exceeds 1, so a count that is left out adds its mass to the upper end. That happens to a mass
        that is under `negligible` or too small to change the sum, and to all that is left when time is up.
        """
        ctx, enclosed = self._ctx, energy.enclose(self._ctx)
        share, least = ctx.exact(Fraction(1, 2 ** (ctx.bits - _SPARE_BITS))), ctx.exact(negligible)
        total = left_out = ctx.exact(0)

        def is_left_out(mass: Number) -> bool:
            return ctx.is_less(mass, ctx.midpoint(total) * share) or ctx.is_less(mass, least) or expired()

        for index in count(self._middle):
            if index == len(self._weights):
                self._weights.append(next(self._unread))
            users, mass, beyond = self._weights[index]
            error = self._least_error(enclosed, users)
            total += mass * error
            if users + 1 >= self._messages:
                break
            # The single-user form falls as the users grow, so this term bounds the later ones.
            rest = beyond * error if self._converse.form == SINGLE_USER and users else beyond
            if is_left_out(rest):
                left_out += rest
                break
        for users, mass, _ in reversed(self._weights[: self._middle]):
            if not 0 < users < self._messages:
                continue
            if is_left_out(mass):
                left_out += mass
            else:
                total += mass * self._least_error(enclosed, users)
        found = ctx.enclosure(total).plus(Enclosure.between(0, ctx.enclosure(left_out).upper))
        return ctx.from_enclosure(found)
