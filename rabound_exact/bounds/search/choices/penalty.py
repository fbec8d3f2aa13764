"""The choice of the penalty κ, which trades misdetections against false alarms."""

import math
from fractions import Fraction

from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.search.choices.estimates import Estimator
from rabound_exact.bounds.search.power import balance
from rabound_exact.bounds.sums import SumProblem


def _penalty_of(ln_penalty: float) -> Fraction:
    """A short decimal, so that a reader can pass it back."""
    return Fraction(f"{math.exp(ln_penalty):.5g}")


def first_penalty(problem: SumProblem) -> Fraction:
    """What the best of M false codewords gains by chance."""
    return _penalty_of(math.log(problem.scenario.k * math.log(2)))


def best_penalty(
    problem: SumProblem, ln_p_prime: float, ln_scales: FloatArray, estimator: Estimator, effort: Effort
) -> Fraction:
    """The κ that minimises the largest scaled sum at this P', searched from the problem's own."""

    def sampler(ln_penalty: float) -> FloatArray:
        return estimator.rough_ln_sums(problem.with_setting(_penalty_of(ln_penalty)), ln_p_prime)

    start = math.log(problem.scenario.conventions.setting or first_penalty(problem))
    return _penalty_of(balance(sampler, ln_scales, (math.log(1e-3), start, math.log(1e12)), effort.expired))
