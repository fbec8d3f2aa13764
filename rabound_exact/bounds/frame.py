"""Slotted ALOHA's errors over the whole frame, as in Definition 1. See docs/mathematics/proofs.md.

With D_s missed and F_s false messages in slot s, the frame misses a fraction Σ D_s / Ka of its messages, and
at most Σ max(D_s, F_s) / max(Ka, 1) of its list is false. So a slot with j users weighs
v_j = L E[1{K_SA = j} / max(Ka, 1)] for each error in it.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from rabound_exact.arithmetic import Context, Enclosure, Number, working
from rabound_exact.bounds import measure
from rabound_exact.bounds.model.activity import Binomial
from rabound_exact.bounds.model.index_sets import Count, Errors, positive_part
from rabound_exact.bounds.model.slots import Frame
from rabound_exact.bounds.sums import MD, SumProblem


@dataclass(frozen=True)
class _Occupancy:
    # v_j, for j = 0..k_max of the slot.
    weights: tuple[Enclosure, ...]
    # Σ j v_j over j > k_max: the chance that a given user's slot is too full.
    overfull: Enclosure


@lru_cache(maxsize=32)
def _occupancy(engine: str, bits: int, frame: Frame) -> _Occupancy:
    slots, k_max, likely = frame.slots, frame.slot.window.k_max, frame.whole.window
    with working(engine, bits) as ctx:
        weights, overfull = [ctx.exact(0)] * (k_max + 1), ctx.exact(0)
        negligible = ctx.exact(Fraction(1, 2**bits))
        for ka, mass in enumerate(measure.masses_in_range(ctx, frame.whole), likely.k_min):
            scale = mass * slots / max(ka, 1)
            for users, (chance, beyond) in enumerate(Binomial(ka, Fraction(1, slots)).masses(ctx)):
                if users <= k_max:
                    weights[users] += scale * chance
                else:
                    overfull += scale * chance * users
                rest = scale * beyond * ka
                if users >= min(ka, k_max) and not ctx.is_less(overfull * negligible, rest):
                    overfull += ctx.hull(ctx.exact(0), rest)
                    break
        return _Occupancy(tuple(map(ctx.enclosure, weights)), ctx.enclosure(overfull))


@dataclass(frozen=True)
class FrameProblem(SumProblem):
    """The slot's cells with the frame's weights. Errors are out of k_max, which keeps each ratio within 1."""

    frame: Frame = field(kw_only=True)

    @property
    def _out_of(self) -> int:
        return max(self.scenario.window.k_max, 1)

    def _weights_from_zero(self, ctx: Context) -> list[Number]:
        return [ctx.from_enclosure(weight) for weight in _occupancy(ctx.name, ctx.bits, self.frame).weights]

    def weights(self, ctx: Context) -> list[Number]:
        return [
            weight * self._out_of for weight in self._weights_from_zero(ctx)[self.scenario.window.k_min :]
        ]

    def error_fraction(self, side: int, errors: Errors) -> tuple[Count, Count]:
        missed, false = errors.d + errors.t, errors.d_prime + errors.t_prime
        return missed if side == MD else missed + positive_part(false - missed), 0 * missed + self._out_of

    def base(self, ctx: Context, side: int) -> Number:
        """Unlikely Ka, collisions in the frame, slots outside the range, and codewords over the limit."""
        weights, k_min = self._weights_from_zero(ctx), self.scenario.window.k_min
        # When nothing is known of a slot with j users, it misses at most j and lists at most k_max.
        lists_more = side != MD and not self.scenario.known
        worst = [self._out_of if lists_more else users for users in range(len(weights))]
        total = measure.p0(ctx, self.frame.whole, None)
        total += ctx.from_enclosure(_occupancy(ctx.name, ctx.bits, self.frame).overfull)
        total += sum(weights[users] * worst[users] for users in range(k_min))
        if self.headroom is None:
            return total
        exposure = sum(weights[users] * users * worst[users] for users in range(k_min, len(weights)))
        return total + exposure * measure.overshoot(ctx, self.scenario.n, self.headroom)
