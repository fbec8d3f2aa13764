"""E(t, t') and p_{t,t'} of any analysis, one term at a time, at any precision."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from rabound_exact.arithmetic import Context, Enclosure, Number
from rabound_exact.arithmetic.binomial import ln_binomial
from rabound_exact.bounds.analyses import Ways, analysis_of
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.model.term import Term
from rabound_exact.bounds.search.maximisers import LAST_STEP, Constants, Formulas, Point

_ANY_EXPONENT = Enclosure.between(0, math.inf)
_UNIT = Enclosure.between(0, 1)


@dataclass(frozen=True)
class Exponent:
    """An enclosure of E(t, t'), and an estimate in doubles of where it is attained."""

    enclosure: Enclosure
    maximiser: Point


def ln_sets(ctx: Context, k: int, ways: Ways, rate: str = "exact") -> tuple[Number, Number]:
    """The logarithms of the numbers of false and of missed sets."""
    unsent, false = (1 << k) - ways.used, ways.false
    if rate == "exact" or not false:
        false_sets = ln_binomial(ctx, unsent, false)
    else:
        orders = ctx.ln_factorial(false) * (false if rate == "undivided" else 1)
        false_sets = false * ctx.log(ctx.exact(unsent)) - orders
    return false_sets, ln_binomial(ctx, ways.sent, ways.missed)


def ln_ways(ctx: Context, term: Term) -> tuple[Number, Number]:
    """n t' R1 and n R2."""
    return ln_sets(ctx, term.k, analysis_of(term.conventions).ways(term.errors), term.conventions.rate)


def value_and_ceiling(ctx: Any, functions: Formulas, objective: Constants, point: Point) -> tuple[Any, Any]:
    """The objective at a point with ρ, ρ1 in [0, 1] and λ ≥ 0, and the peak of its tangent plane.

    The objective is concave in (θ, s, ρ1) = (ρ ρ1 λ, ρ ρ1, ρ1), so its tangent plane lies above it, and peaks
    at a corner of a prism that holds the whole domain.

    Both are undefined, and so unbounded, where the point is not proved feasible.
    """
    rho, rho1, lam = point
    value, along_theta, along_s, along_rho1 = functions.tangent(ctx, rho, rho1, lam, *objective)
    s = rho * rho1
    theta, theta_max = s * lam, functions.theta_max(ctx, *objective[:-2])
    theta_rise = ctx.maximum(-along_theta * theta, along_theta * (theta_max - theta))
    to_no_s, to_full_rho1 = -along_s * s, along_rho1 * (1 - rho1)
    at_full_rho1 = ctx.maximum(to_no_s, along_s * (1 - s)) + to_full_rho1
    return value, value + theta_rise + ctx.maximum(to_no_s - along_rho1 * rho1, at_full_rho1)


def _certify(ctx: Context, term: Term, formulas: Formulas, objective: Constants, point: Point) -> Enclosure:
    rho, rho1, lam = point
    if ctx.enclosure(rho1).upper == 0:
        # At the origin any ray serves. One with λ just past its optimum makes the slope in θ negative,
        # and for t = 0 the edge ρ = 0 makes the slope in ρ1 vanish, so the plane can prove E = 0 exactly.
        lam = ctx.midpoint(lam + lam * ctx.exact(Fraction(1, 2 ** (ctx.bits // 3))))
        rho = rho if term.t else ctx.exact(0)
    in_square = ctx.enclosure(rho).is_within(_UNIT) and ctx.enclosure(rho1).is_within(_UNIT)
    if not (in_square and ctx.enclosure(lam).is_within(_ANY_EXPONENT)):
        return _ANY_EXPONENT
    value, ceiling = value_and_ceiling(ctx, formulas, objective, Point(rho, rho1, lam))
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
    analysis, n = analysis_of(term.conventions), ctx.exact(term.n)
    constants = analysis.constants(ctx, n, term.p_prime.enclose(ctx), term.errors)
    objective = (*constants, *(ln_count / n for ln_count in ln_ways(ctx, term)))
    if proposal is None:
        rough = tuple(np.array([ctx.estimate(constant)]) for constant in objective)
        errors = Errors(*(np.array([count]) for count in term.errors))
        proposal = Point(*(float(array[0]) for array in analysis.propose(rough, errors, None, LAST_STEP)))
    point = Point(*(ctx.exact(x if math.isfinite(x) else 0.5) for x in proposal))
    best, stalls = _ANY_EXPONENT, 0
    for _ in range(2 * ctx.bits.bit_length() + 8):
        previous, best = best, best.intersection(_certify(ctx, term, analysis.formulas, objective, point))
        stalls = stalls + 1 if best.digits <= previous.digits + 0.1 else 0
        if (
            stalls > 4
            or expired()
            or best.digits >= digits + math.log10(max(1.0, term.n * best.float_ends()[0]))
        ):
            break
        point = analysis.polished(ctx, objective, point, move_rho=bool(term.t and term.t_prime))
    return Exponent(best, Point(*map(ctx.estimate, point)))


def probability(ctx: Context, term: Term, exponent: Enclosure) -> Number:
    """p_{t,t'}: exp(-n E), or the union bound on the exact chance where that is known and less."""
    analysis, n = analysis_of(term.conventions), ctx.exact(term.n)

    def at(end: Enclosure) -> Number:
        return ctx.exp(-n * ctx.from_enclosure(end)) if end.is_finite else ctx.exact(0)

    # The ends go separately, since a ball cannot hold a very wide interval well.
    lower, upper = exponent.raw_lower, exponent.raw_upper
    by_exponent = ctx.hull(at(Enclosure(upper, upper)), at(Enclosure(lower, lower)))
    if not analysis.has_exact_chance(term.errors):
        return by_exponent
    chance = analysis.exact_chance(ctx, n, term.p_prime.enclose(ctx), term.errors)
    return ctx.minimum(by_exponent, chance * ctx.exp(ctx.sum(ln_ways(ctx, term))))
