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
from rabound_exact.bounds.search.choices.sketch import Sketch, TooLargeError
from rabound_exact.bounds.sums import SumProblem
from rabound_exact.bounds.sums.ledger import rough_ln
from rabound_exact.bounds.sums.passes import Pass

# The q terms cost far more for each digit.
_DIGITS_WITH_Q = 3
_ROUGH_DIGITS, _SINGLE_SUM_DIGITS = 3, 2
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


def _stride(problem: SumProblem) -> int:
    """Under a smooth law, every so manieth Ka stands for its neighbours."""
    activity = problem.scenario.activity
    if not isinstance(activity, Poisson | Binomial):
        return 1
    return max(1, int(_deviation(activity) / 2))


def _sampled(problem: SumProblem, ln_p_prime: float, stride: int) -> SumProblem:
    residue = round(problem.scenario.activity.mean) % stride, stride
    return replace(problem, p_prime=level_of(ln_p_prime), headroom=None, residue=residue)


class Estimator:
    """Whole passes at few digits, relative to exp(rough_ln_size) if the sums are smaller than that.

    It serves one problem, at any P' and setting.
    """

    def __init__(self, effort: Effort, digits: int, rough_ln_size: float = -math.inf) -> None:
        self._effort, self._digits, self._size = effort, digits, rough_ln_size
        self._known: dict[tuple[Fraction | None, float], FloatArray] = {}

    @property
    def is_cheap(self) -> bool:
        """Whether a sum costs far less than a pass."""
        return False

    def _by_pass(self, problem: SumProblem, ln_p_prime: float, stride: int) -> FloatArray:
        digits = min(self._digits, _DIGITS_WITH_Q) if problem.uses_q else self._digits
        effort, size = Effort(digits, "arb", self._effort.deadline), self._size - math.log(stride)
        with quiet(), working("arb", 96) as ctx:
            ledger = Pass(ctx, _sampled(problem, ln_p_prime, stride), effort, digits, size).run()
            totals = [ledger.total(side) for side in problem.sides]
            bases = [rough_ln(total.base.raw_upper) for total in totals]
            cells = [rough_ln(total.cells.capped(1).raw_upper) + math.log(stride) for total in totals]
            return np.logaddexp(bases, cells)

    def _ln_sums(self, problem: SumProblem, ln_p_prime: float) -> FloatArray:
        return self._by_pass(problem, ln_p_prime, 1)

    def rough_ln_sums(self, problem: SumProblem, ln_p_prime: float) -> FloatArray:
        key = problem.scenario.conventions.setting, round(ln_p_prime, 10)
        if key not in self._known:
            self._known[key] = np.clip(self._ln_sums(problem, ln_p_prime), _LN_ZERO, 0.0)
            # The number of samples is not known ahead, so the bar only approaches its end.
            self._effort.report(len(self._known), len(self._known) + 4)
        return self._known[key]


class RoughEstimator(Estimator):
    """By a sketch where one pays, and else by passes over a few values of Ka.

    A sketch of a decoder that estimates Ka serves only one P', so it pays only for a single sum: `once`.
    """

    def __init__(self, effort: Effort, rough_ln_size: float = -math.inf, *, once: bool = False) -> None:
        super().__init__(effort, _SINGLE_SUM_DIGITS if once else _ROUGH_DIGITS, rough_ln_size)
        self._once, self._is_too_large = once, False
        self._sketch: Sketch | None = None

    @property
    def is_cheap(self) -> bool:
        return self._sketch is not None

    def _ln_sums(self, problem: SumProblem, ln_p_prime: float) -> FloatArray:
        pays = self._once if problem.estimates_ka else not problem.scenario.known
        if pays and not (problem.uses_q or self._is_too_large):
            # Under heavy load the errors rise in a step for each Ka, so a sketch that steers needs them all.
            sampled = _sampled(problem, ln_p_prime, _stride(problem) if problem.estimates_ka else 1)
            try:
                self._sketch = self._sketch or Sketch(sampled, self._size)
                return self._sketch.rough_ln_sums(sampled)
            except TooLargeError:
                self._is_too_large = True
        return self._by_pass(problem, ln_p_prime, _stride(problem))


def rough_ln_sums_near(minorant: Minorant, ln_p_prime: float) -> FloatArray:
    """Much cheaper than a pass, and as good near where the minorant was made."""
    problem = minorant.problem
    with quiet(), working("arb", 96) as ctx:
        bases = [rough_ln(ctx.enclosure(problem.base(ctx, side)).raw_upper) for side in problem.sides]
        return np.clip(np.logaddexp(bases, minorant.ln_cells(level_of(ln_p_prime))), _LN_ZERO, 0.0)
