"""Both sides of E(t, t') from one point, in scalar or in array intervals.

The objective is concave in (θ, s, ρ1) = (ρ ρ1 λ, ρ ρ1, ρ1). Its value at a feasible point is a lower bound.
Its tangent plane there lies above it, and peaks at a corner of a prism that holds the whole domain.
"""

from typing import Any

from rabound_exact.bounds.formulas import exponent as formulas
from rabound_exact.bounds.search.maximisers import Constants, Formulas, Objective, Point


def objective_of(
    ctx: Any, n: Any, p_prime: Any, counts: tuple[Any, Any, Any], ln_ways: tuple[Any, Any]
) -> Objective:
    """The printed term's constants. `counts` holds t, t' and d + d'; `ln_ways` holds n t' R1 and n R2."""
    t, t_prime, initial_errors = counts
    p2 = formulas.noise_power(ctx, p_prime, initial_errors)
    return Objective(p_prime * t, p_prime * t_prime, p2, ln_ways[0] / n, ln_ways[1] / n)


def value_and_ceiling(ctx: Any, functions: Formulas, objective: Constants, point: Point) -> tuple[Any, Any]:
    """The objective at a point with ρ, ρ1 in [0, 1] and λ ≥ 0, and the peak of its tangent plane.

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
