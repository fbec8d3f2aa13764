"""p0 of Theorem 1: the price of assuming Ka in range, no collisions, and every codeword within its power."""

from fractions import Fraction
from functools import lru_cache
from itertools import islice

from rabound_exact.arithmetic import Context, Enclosure, Number, working
from rabound_exact.arithmetic.gamma import gamma_tails
from rabound_exact.bounds.model.power import Level, Uses
from rabound_exact.bounds.model.scenario import Scenario


def masses_in_range(ctx: Context, scenario: Scenario) -> list[Number]:
    """P[Ka = j] for j = k_min..k_max."""
    window = scenario.window
    return [mass for mass, _ in islice(scenario.activity.masses(ctx), window.k_min, window.k_max + 1)]


@lru_cache(maxsize=32)
def _range_and_collision_loss(engine: str, bits: int, scenario: Scenario) -> Enclosure:
    """Every summand is positive: 2 - sum - expectation, as printed, would cancel."""
    window, conventions, messages = scenario.window, scenario.conventions, 1 << scenario.k
    by_pairs = conventions.collisions == "pairs"
    with working(engine, bits) as ctx:
        zero, negligible = ctx.exact(0), ctx.exact(Fraction(1, 2**bits))
        total = collides = zero
        # The mean number of pairs has a closed form, which then stands in for the sum over Ka.
        closed_form = by_pairs and conventions.tail == "once"
        summed = conventions.collisions != "none" and not closed_form
        if closed_form:
            total = ctx.exact(scenario.activity.mean_pairs / messages)
        for users, (mass, beyond) in enumerate(scenario.activity.masses(ctx)):
            outside = not window.k_min <= users <= window.k_max
            if outside and conventions.tail == "twice":
                total += 2 * mass
            else:
                total += mass * ((collides if summed else zero) + int(outside))
            # Any count past k_max costs at most 2.
            if users >= window.k_max and not ctx.is_less(total * negligible, beyond):
                break
            hit = ctx.exact(min(users, messages)) / messages
            # An interval that entered twice would double its width at each step.
            collides = hit + (collides if by_pairs else collides * (1 - hit))
        return ctx.enclosure(total).plus(Enclosure.between(0, ctx.enclosure(2 * beyond).upper))


def overshoot(ctx: Context, n: Uses, headroom: Level) -> Number:
    """Γ(n, n P / P') / Γ(n), the chance that a codeword breaks the constraint. `headroom` is P / P'."""
    return gamma_tails(ctx, n, ctx.exact(n) * headroom.enclose(ctx))[1]


def p0(ctx: Context, scenario: Scenario, headroom: Level | None) -> Number:
    """Enclose p0, or with no `headroom` its limit p̄ of Proposition 2."""
    loss = ctx.from_enclosure(_range_and_collision_loss(ctx.name, ctx.bits, scenario.without_decoder()))
    if headroom is None:
        return loss
    return loss + ctx.exact(scenario.activity.mean) * overshoot(ctx, scenario.n, headroom)
