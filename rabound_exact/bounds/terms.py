"""E(t, t') and p_{t,t'} of Theorem 1, one term at a time, at any precision."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rabound_exact.arithmetic import Context, Enclosure, Number
from rabound_exact.arithmetic.binomial import ln_binomial
from rabound_exact.bounds.tangent import objective_of, value_and_ceiling
from rabound_exact.model.index_sets import Lists
from rabound_exact.model.term import Term
from rabound_exact.search import exponent as search
from rabound_exact.search.newton import Objective, Point, polished

_ANY_EXPONENT = Enclosure.between(0, math.inf)
_UNIT = Enclosure.between(0, 1)


@dataclass(frozen=True)
class Exponent:
    """An enclosure of E(t, t'), and an estimate in doubles of where it is attained."""

    enclosure: Enclosure
    maximiser: Point


def ln_ways(ctx: Context, term: Term) -> tuple[Number, Number]:
    """n t' R1 and n R2: the logarithms of the numbers of false and of missed sets."""
    unsent = (1 << term.k) - term.taken
    if term.rate == "relaxed" and term.t_prime:
        false_sets = term.t_prime * ctx.log(ctx.exact(unsent)) - ctx.ln_factorial(term.t_prime)
    else:
        false_sets = ln_binomial(ctx, unsent, term.t_prime)
    return false_sets, ln_binomial(ctx, term.kept, term.t)


def union_factor(ctx: Context, k: int, lists: Lists) -> Number:
    """C(Ka, d) C(M - Ka, d'), the ways to pick the initial errors, for inclusion = union."""
    missed = ln_binomial(ctx, lists.ka, lists.initial_md)
    return ctx.exp(missed + ln_binomial(ctx, (1 << k) - lists.ka, lists.initial_fa))


def _certify(ctx: Context, term: Term, objective: Objective, point: Point) -> Enclosure:
    rho, rho1, lam = point
    if ctx.enclosure(rho1).upper == 0:
        # At the origin any ray serves. One with λ just past its optimum makes the slope in θ negative,
        # and for t = 0 the edge ρ = 0 makes the slope in ρ1 vanish, so the plane can prove E = 0 exactly.
        lam = ctx.midpoint(lam + lam * ctx.exact(Fraction(1, 2 ** (ctx.bits // 3))))
        rho = rho if term.t else ctx.exact(0)
    in_square = ctx.enclosure(rho).is_within(_UNIT) and ctx.enclosure(rho1).is_within(_UNIT)
    if not (in_square and ctx.is_less(ctx.exact(0), lam)):
        return _ANY_EXPONENT
    value, ceiling = value_and_ceiling(ctx, objective, Point(rho, rho1, lam))
    found = Enclosure(ctx.enclosure(value).raw_lower, ctx.enclosure(ceiling).raw_upper)
    return found.intersection(_ANY_EXPONENT)


def enclose_exponent(
    ctx: Context,
    term: Term,
    digits: int,
    proposal: Point | None = None,
    expired: Callable[[], bool] = lambda: False,
) -> Exponent:
    """Enclose E(t, t'), polishing the maximiser until both E and exp(-n E) have about `digits` digits."""
    if not (term.t or term.t_prime):
        return Exponent(Enclosure.of(0), Point(0.0, 0.0, 0.0))
    counts = term.t, term.t_prime, term.taken - term.kept
    objective = objective_of(ctx, term.n, term.p_prime.enclose(ctx), counts, ln_ways(ctx, term))
    if proposal is None:
        rough = Objective(*(np.array([ctx.estimate(constant)]) for constant in objective))
        proposal = Point(*(float(array[0]) for array in search.propose(rough)))
    point = Point(*(ctx.exact(x if math.isfinite(x) else 0.5) for x in proposal))
    best, stalls = _ANY_EXPONENT, 0
    for _ in range(2 * ctx.bits.bit_length() + 8):
        previous, best = best, best.intersection(_certify(ctx, term, objective, point))
        stalls = stalls + 1 if best.digits <= previous.digits + 0.1 else 0
        if (
            stalls > 4
            or expired()
            or best.digits >= digits + math.log10(max(1.0, term.n * best.float_ends()[0]))
        ):
            break
        point = polished(ctx, objective, point, move_rho=bool(term.t and term.t_prime))
    return Exponent(best, Point(*map(ctx.estimate, point)))


def probability(ctx: Context, term: Term, exponent: Enclosure) -> Number:
    """p_{t,t'} = exp(-n E). The ends go separately, since a ball cannot hold a very wide interval well."""

    def at(end: Enclosure) -> Number:
        return ctx.exp(-term.n * ctx.from_enclosure(end)) if end.is_finite else ctx.exact(0)

    lower, upper = exponent.raw_lower, exponent.raw_upper
    return ctx.hull(at(Enclosure(upper, upper)), at(Enclosure(lower, lower)))
