"""Comparing radii, slots and whole bounds, by the Eb/N0 they need or the error they leave."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.bracket import Estimate
from rabound_exact.bounds.requirement.floor import is_proved_under_floor
from rabound_exact.bounds.requirement.goal import Goal, ln_of, rough_power_loss
from rabound_exact.bounds.search.choices.estimates import Estimator, RoughEstimator
from rabound_exact.bounds.search.choices.power import (
    best_choice_under,
    estimate_requirement,
    with_best_setting,
)
from rabound_exact.bounds.search.power import NEPER_PER_DB
from rabound_exact.bounds.sums import MD, SumProblem

# In ln: how far a rough sum may be too high.
_DOUBT, _KNOWING_DOUBT = 0.02, 0.1


class Trial(NamedTuple):
    """How a choice did. The cost is infinite, with no estimate, if it has none or cannot beat the best."""

    cost: float = math.inf
    estimate: Estimate | None = None
    # For a choice that was dropped: ln of the factor by which its errors are too large to win.
    excess: float = 0.0


# Tries a goal against the best cost so far.
Attempt: TypeAlias = Callable[[Goal, float], Trial]


def _excess(goal: Goal, ln_power: float, ln_limits: FloatArray, effort: Effort) -> float:
    """ln of the largest sum over its limit, at a headroom too small to pay for. It rules out most choices."""
    problem, estimator = goal.problem, RoughEstimator(effort, float(ln_limits.min()), once=True)
    ln_p_prime = ln_power - rough_power_loss(problem).ln_headroom(ln_limits.max(keepdims=True))[0]
    if problem.open_setting:
        problem = with_best_setting(problem, ln_p_prime, ln_limits, estimator, effort)
    return float((estimator.rough_ln_sums(problem, ln_p_prime) - ln_limits).max()) - _DOUBT


def loses_even_knowing_ka(goal: Goal, ebn0_db: float, effort: Effort) -> bool:
    """Whether a receiver that is told Ka seems to miss every target here. Its sum has far fewer cells."""
    scenario, ln_limit = goal.problem.scenario, goal.rough_ln_targets.max(keepdims=True)
    if scenario.known or goal.problem.uses_q:
        return False
    conventions = replace(scenario.conventions, setting=None)
    told = replace(scenario.without_decoder(), conventions=conventions, known=True)
    problem = SumProblem(told, None, None, (MD,))
    ln_power = ln_of(goal.unit_power) + ebn0_db * NEPER_PER_DB
    ln_p_prime = ln_power - rough_power_loss(problem).ln_headroom(ln_limit)[0]
    return bool(
        Estimator(effort, 1, ln_limit[0]).rough_ln_sums(problem, ln_p_prime) > ln_limit + _KNOWING_DOUBT
    )


def try_for_ebn0(effort: Effort, goal: Goal, to_beat: float) -> Trial:
    """The cost is the Eb/N0 that meets the goal."""
    if to_beat < math.inf:
        ln_power = ln_of(goal.unit_power) + to_beat * NEPER_PER_DB
        if (excess := _excess(goal, ln_power, goal.rough_ln_targets, effort)) >= 0:
            return Trial(excess=excess)
    if is_proved_under_floor(goal, Effort(3, "arb", effort.deadline)):
        return Trial()
    # A setting depends a little on where its search starts, and must not depend on the rivals.
    estimate = estimate_requirement(goal, effort, math.inf if goal.problem.open_setting else to_beat)
    return Trial() if estimate is None else Trial(estimate.ebn0_db, estimate)


def try_for_error(power: Level, effort: Effort, goal: Goal, to_beat: float) -> Trial:
    """The cost is ln of the largest error over its target, under this power constraint."""
    ln_power = math.log(power)
    if (
        to_beat < math.inf
        and (excess := _excess(goal, ln_power, goal.rough_ln_targets + to_beat, effort)) >= 0
    ):
        return Trial(excess=excess)
    problem, fraction = best_choice_under(goal.problem, power, goal.targets, effort)
    ln_sums = Estimator(effort, 5).rough_ln_sums(problem, ln_power + ln_of(fraction))
    ln_errors = np.logaddexp(ln_sums, rough_power_loss(problem).ln_losses(np.array([-ln_of(fraction)]))[:, 0])
    estimate = Estimate(
        replace(goal, problem=problem), (ln_power - ln_of(goal.unit_power)) / NEPER_PER_DB, fraction
    )
    return Trial(float((np.minimum(ln_errors, 0) - goal.rough_ln_targets).max()), estimate)
