"""The choice of P' at a given power. It rests on estimates; the value there is certified afterwards."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np

from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.sums import SumProblem, enclose_sums
from rabound_exact.model.limits import MAX_POWER_DECADES
from rabound_exact.model.power import Level
from rabound_exact.search.power import PowerLoss, Sampler, best_headroom

_SEARCH_DIGITS = 5
# The q terms cost far more for each digit.
_SEARCH_DIGITS_WITH_Q = 3
_LN_POWER_LIMIT = MAX_POWER_DECADES * math.log(10)


def ln_of(value: Fraction) -> float:
    return math.log(value.numerator) - math.log(value.denominator)


def sampler(problem: SumProblem, effort: Effort) -> Sampler:
    """Estimates of the problem's sums without the power loss, as functions of ln P'."""
    digits = _SEARCH_DIGITS if problem.scenario.conventions.dt == "none" else _SEARCH_DIGITS_WITH_Q
    rough, calls = Effort(digits, "arb", effort.deadline), count(1)

    def ln_sums(ln_p_prime: float) -> FloatArray:
        p_prime = Level(Fraction(math.exp(min(max(ln_p_prime, -_LN_POWER_LIMIT), _LN_POWER_LIMIT))))
        totals = enclose_sums(replace(problem, p_prime=p_prime, headroom=None), rough)
        # The number of samples is not known ahead, so the bar only approaches its end.
        effort.report(done := next(calls), done + 4)
        uppers = [totals[side].enclosure.raw_upper for side in problem.sides]
        return np.array([math.log(raw[1]) + raw[2] * math.log(2) if raw[1] else -1e9 for raw in uppers])

    return ln_sums


def power_loss(problem: SumProblem) -> PowerLoss:
    return PowerLoss(problem.scenario.n, problem.loss_weight)


def fraction_of(ln_headroom: float) -> Fraction:
    """P' / P as a short decimal, so that a reader can pass it back."""
    return min(max(Fraction(f"{math.exp(-ln_headroom):.6e}"), Fraction(1, 10**6)), Fraction(999_999, 10**6))


def best_fraction(problem: SumProblem, power: Level, scales: Sequence[Fraction], effort: Effort) -> Fraction:
    """The P' / P that minimises the largest of the problem's sums, each divided by its scale."""
    ln_scales = np.array([ln_of(scale) for scale in scales])
    search = sampler(problem, effort), power_loss(problem), math.log(power), ln_scales, effort.expired
    return fraction_of(best_headroom(*search))
