"""The proof that a bound misses a target at every power. docs/mathematics/proofs.md has the theorem.

A floor is a limit as the power grows. It is a lower bound at every power only where a theorem says so.
"""

from dataclasses import replace
from fractions import Fraction

from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.arithmetic.gamma import gamma_tails
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.scenario import Scenario
from rabound_exact.bounds.requirement.goal import Goal

_BITS = 128


def _far_tails_are_least(scenario: Scenario, engine: str) -> bool:
    """Whether P[G < n (1 - (2r + 1) / (2 k_max))] < P[G > n], for G ~ Gamma(n) and the upward radius r.

    Then in each pair with initial errors, the theorem's rule for ξ is never under its limit.
    """
    window, n = scenario.window, scenario.n
    if window.k_max <= window.radius_up:
        return True
    nearest = n * (1 - Fraction(2 * window.radius_up + 1, 2 * window.k_max))
    with working(engine, _BITS) as ctx:
        return ctx.is_less(gamma_tails(ctx, n, ctx.exact(nearest))[0], gamma_tails(ctx, n, ctx.exact(n))[1])


def _least_errors(goal: Goal, effort: Effort) -> list[Enclosure]:
    """For each side, a number that the bound is not under at any P and P'."""
    problem, scenario = replace(goal.problem, p_prime=None, headroom=None), goal.problem.scenario
    if not (problem.estimates_ka or scenario.known):
        # A penalised cell may be lower at a finite power than in the limit.
        with working(effort.engine, _BITS) as ctx:
            return [ctx.enclosure(problem.base(ctx, side)).capped(1) for side in problem.sides]
    is_theorem_rule = problem.estimates_ka and scenario.conventions.xi_rule == "theorem"
    if is_theorem_rule and not _far_tails_are_least(scenario, effort.engine):
        # Every rule is at least the exact ξ.
        exact = replace(scenario, conventions=replace(scenario.conventions, xi_rule="exact"))
        goal = replace(goal, problem=replace(problem, scenario=exact))
    floors = goal.floors(effort)
    return [floors[side].enclosure for side in problem.sides]


def is_proved_under_floor(goal: Goal, effort: Effort) -> bool:
    """Whether it is proved that the bound misses a target at every P and P', whatever its setting."""
    pairs = zip(goal.targets, _least_errors(goal, effort), strict=True)
    return any(Enclosure.of(target).is_below(least) for target, least in pairs)
