"""Estimates of a problem's sums without the power loss."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import FloatArray, quiet
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.activity import Activity, Binomial, Poisson
from rabound_exact.bounds.model.limits import MAX_POWER_DECADES
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.minorant import Minorant
from rabound_exact.bounds.sums import SumProblem
from rabound_exact.bounds.sums.ledger import rough_ln
from rabound_exact.bounds.sums.passes import Pass

# The q terms cost far more for each digit.
_DIGITS_WITH_Q = 3
_LN_POWER_LIMIT = MAX_POWER_DECADES * math.log(10)
_LN_ZERO = -1e9


def level_of(ln_p_prime: float) -> Level:
    return Level(Fraction(math.exp(min(max(ln_p_prime, -_LN_POWER_LIMIT), _LN_POWER_LIMIT))))


def _deviation(activity: Activity) -> float:
    return math.sqrt(2 * activity.mean_pairs + activity.mean - activity.mean**2)


def rough_ln_least_power(problem: SumProblem) -> float:
    """The ln P' at which a busy frame's messages fill the channel's capacity. Samples under it are dear."""
    scenario = problem.scenario
    users = min(
        max(float(scenario.activity.mean) + 2 * _deviation(scenario.activity), 1),
        max(scenario.window.k_max, 1),
    )
    rate = users * max(scenario.k * math.log(2) - math.log(users) + 1, 1) / scenario.n
    return math.log(math.expm1(min(rate, 10)) / users)


def stride_for(problem: SumProblem) -> int:
    """Under a smooth law, every so manieth Ka stands for its neighbours."""
    activity = problem.scenario.activity
    if not isinstance(activity, Poisson | Binomial):
        return 1
    return max(1, int(_deviation(activity) / 2))


class Estimator:
    """Whole passes at few digits, relative to exp(rough_ln_size) if the sums are smaller than that."""

    def __init__(
        self, effort: Effort, digits: int, rough_ln_size: float = -math.inf, stride: int = 1
    ) -> None:
        self._effort, self._digits, self._size, self._stride = effort, digits, rough_ln_size, stride
        self._calls = 0

    def rough_ln_sums(self, problem: SumProblem, ln_p_prime: float) -> FloatArray:
        digits = min(self._digits, _DIGITS_WITH_Q) if problem.uses_q else self._digits
        residue = round(problem.scenario.activity.mean) % self._stride, self._stride
        sampled = replace(problem, p_prime=level_of(ln_p_prime), headroom=None, residue=residue)
        with quiet(), working("arb", 96) as ctx:
            effort, size = Effort(digits, "arb", self._effort.deadline), self._size - math.log(self._stride)
            totals = list(map(Pass(ctx, sampled, effort, digits, size).run().total, problem.sides))
            bases = [rough_ln(total.base.raw_upper) for total in totals]
            cells = [rough_ln(total.cells.capped(1).raw_upper) + math.log(self._stride) for total in totals]
            # The number of samples is not known ahead, so the bar only approaches its end.
            self._calls += 1
            self._effort.report(self._calls, self._calls + 4)
            return np.clip(np.logaddexp(bases, cells), _LN_ZERO, 0.0)


def rough_ln_sums_near(minorant: Minorant, ln_p_prime: float) -> FloatArray:
    """Much cheaper than a pass, and as good near where the minorant was made."""
    problem = minorant.problem
    with quiet(), working("arb", 96) as ctx:
        bases = [rough_ln(ctx.enclosure(problem.base(ctx, side)).raw_upper) for side in problem.sides]
        return np.clip(np.logaddexp(bases, minorant.ln_cells(level_of(ln_p_prime))), _LN_ZERO, 0.0)
