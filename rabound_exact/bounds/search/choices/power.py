"""The choice of P' at a given power, and of the least power for a goal. An open setting is chosen too."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.bracket import SEARCHED_DB, Estimate
from rabound_exact.bounds.requirement.goal import Goal, ln_of, rough_power_loss
from rabound_exact.bounds.requirement.minorant import Minorant
from rabound_exact.bounds.search.choices.estimates import (
    Estimator,
    RoughEstimator,
    level_of,
    rough_ln_least_power,
    rough_ln_sums_near,
)
from rabound_exact.bounds.search.power import NEPER_PER_DB, Sampler, balance, best_headroom, least_power
from rabound_exact.bounds.sums import SumProblem

_DIGITS = 5
_ALTERNATIONS = 8
# In ln P': how far from where it was made a minorant still gives good estimates, for a steepness of 1.
_REACH = 0.1
# The same for a scaled model, in dB; and in ln, the most by which it may need scaling.
_MODEL_REACH_DB, _MODEL_MISFIT = 0.01, 0.3
_LN_SETTINGS = math.log(1e-3), math.log(1e12)


def fraction_of(ln_headroom: float) -> Fraction:
    """P' / P as a short decimal, so that a reader can pass it back."""
    return min(max(Fraction(f"{math.exp(-ln_headroom):.6e}"), Fraction(1, 10**6)), Fraction(999_999, 10**6))


def _setting_of(value: float) -> Fraction:
    return Fraction(f"{min(max(value, 0.0), 1e12):.5g}")


def follows_power(problem: SumProblem) -> bool:
    """Whether the bound knows its best setting at each power, so that only the power is searched."""
    setting = problem.declaration.setting
    return bool(problem.setting_name and setting and setting.is_estimated_well)


def _with_rough_setting(problem: SumProblem, ln_p_prime: float) -> SumProblem:
    return problem.with_setting(_setting_of(problem.rough_setting(float(level_of(ln_p_prime)))))


def with_best_setting(
    problem: SumProblem, ln_p_prime: float, ln_scales: FloatArray, estimator: Estimator, effort: Effort
) -> SumProblem:
    """The setting that minimises the largest scaled sum at this P', searched from the problem's own."""
    if follows_power(problem):
        return _with_rough_setting(problem, ln_p_prime)

    def at(ln_setting: float) -> SumProblem:
        return problem.with_setting(_setting_of(math.exp(ln_setting)))

    start = problem.scenario.conventions.setting or problem.rough_setting(float(level_of(ln_p_prime)))
    span = _LN_SETTINGS[0], math.log(start), _LN_SETTINGS[1]
    # The errors change by a factor of about e for each unit of a penalty.
    step = min(0.03, 1 / float(start))
    return at(
        balance(lambda x: estimator.rough_ln_sums(at(x), ln_p_prime), ln_scales, span, step, effort.expired)
    )


def _ln_scales(scales: Sequence[Fraction]) -> FloatArray:
    return np.array([ln_of(scale) for scale in scales])


def settled_at(problem: SumProblem, p_prime: Level, scales: Sequence[Fraction], effort: Effort) -> SumProblem:
    """The problem with the best setting for this P'."""
    estimator = RoughEstimator(effort)
    return with_best_setting(problem, math.log(p_prime), _ln_scales(scales), estimator, effort)


def _best_fraction(problem: SumProblem, power: Level, scales: Sequence[Fraction], effort: Effort) -> Fraction:
    if not problem.charges_power:
        return Fraction(1)
    sampler, loss = partial(Estimator(effort, _DIGITS).rough_ln_sums, problem), rough_power_loss(problem)
    return fraction_of(best_headroom(sampler, loss, math.log(power), _ln_scales(scales), effort.expired))


def best_choice_under(
    problem: SumProblem, power: Level, scales: Sequence[Fraction], effort: Effort
) -> tuple[SumProblem, Fraction]:
    """The setting, if it is open, and the P' / P that minimise the largest sum over its scale."""
    if not problem.open_setting:
        return problem, _best_fraction(problem, power, scales, effort)
    fraction = Fraction(1)
    if problem.charges_power:
        fraction = fraction_of(float(rough_power_loss(problem).ln_headroom(np.array([-8.0]))[0]))
    # Each is chosen in turn, as the best setting hardly moves with P'.
    for _ in range(_ALTERNATIONS):
        problem = settled_at(problem, power / Level(1 / fraction), scales, effort)
        before, fraction = fraction, _best_fraction(problem, power, scales, effort)
        if abs(fraction / before - 1) < 1e-3 or effort.expired():
            break
    return problem, fraction


def _ln_p_prime(estimate: Estimate) -> float:
    return ln_of(estimate.goal.unit_power * estimate.fraction) + estimate.ebn0_db * NEPER_PER_DB


def _searched_ln_powers(goal: Goal) -> tuple[float, float]:
    lowest, highest = (ln_of(goal.unit_power) + db * NEPER_PER_DB for db in SEARCHED_DB)
    return lowest, highest


def _least_power(
    goal: Goal, sampler: Sampler, first: float, step_db: float, tolerance_db: float, effort: Effort
) -> Estimate | None:
    (lowest, highest), loss = _searched_ln_powers(goal), rough_power_loss(goal.problem)
    span, steps = (lowest, first, highest), (step_db * NEPER_PER_DB, tolerance_db * NEPER_PER_DB)
    found = least_power(sampler, loss, goal.rough_ln_targets, span, *steps, effort.expired)
    if found is None:
        return None
    ln_p_prime, ln_power, steepness = found
    fraction = fraction_of(ln_power - ln_p_prime) if goal.problem.charges_power else Fraction(1)
    return Estimate(goal, (ln_power - ln_of(goal.unit_power)) / NEPER_PER_DB, fraction, steepness)


def _first_ln_p_prime(goal: Goal, first_db: float) -> float:
    if first_db < math.inf:
        return ln_of(goal.unit_power) + first_db * NEPER_PER_DB
    first = max(ln_of(goal.unit_power), rough_ln_least_power(goal.problem)) + 0.9 * NEPER_PER_DB
    return min(first, _searched_ln_powers(goal)[1])


def _ln_power_that_suits(goal: Goal, setting: Fraction) -> float:
    """Where this setting is the best one. The errors rise to 1 on both sides of there."""
    low, high = _searched_ln_powers(goal)
    while high - low > 1e-4:
        middle = (low + high) / 2
        low, high = (
            (middle, high) if goal.problem.rough_setting(math.exp(middle)) < setting else (low, middle)
        )
    return low


def _estimate_with_power_alone(goal: Goal, effort: Effort, first_db: float) -> Estimate | None:
    """For a bound whose setting follows the power. Its sums are cheap, so the estimate is sharp at once."""
    setting, first, step_db = (
        goal.problem.scenario.conventions.setting,
        _first_ln_p_prime(goal, first_db),
        0.75,
    )
    if setting is not None:
        first, step_db = _ln_power_that_suits(goal, setting), 0.01
    sampler = partial(Estimator(effort, 7).rough_ln_sums, goal.problem)
    found = _least_power(goal, sampler, first, step_db, 2e-5, effort)
    if found is not None and setting is None:
        found = replace(
            found, goal=replace(goal, problem=_with_rough_setting(goal.problem, _ln_p_prime(found)))
        )
    return found and replace(found, is_sharp=True)


def _with_balanced_setting(best: Estimate, estimator: Estimator, effort: Effort) -> Estimate:
    """The setting and the power are each chosen in turn."""
    for _ in range(_ALTERNATIONS):
        if effort.expired():
            break
        goal, ln_p_prime = best.goal, _ln_p_prime(best)
        problem = with_best_setting(goal.problem, ln_p_prime, goal.rough_ln_targets, estimator, effort)
        sampler = partial(estimator.rough_ln_sums, problem)
        found = _least_power(replace(goal, problem=problem), sampler, ln_p_prime, 0.02, 2e-4, effort)
        if found is None or found.ebn0_db >= best.ebn0_db:
            break
        gain, best = best.ebn0_db - found.ebn0_db, found
        if gain < (5e-4 if estimator.is_cheap else 3e-3):
            break
    return best


def estimate_requirement(goal: Goal, effort: Effort, first_db: float = math.inf) -> Estimate | None:
    """A first estimate, good enough to compare choices. None if the search finds no power that will do."""
    if follows_power(goal.problem):
        return _estimate_with_power_alone(goal, effort, first_db)
    first, is_open = _first_ln_p_prime(goal, first_db), bool(goal.problem.open_setting)
    if is_open:
        goal = replace(goal, problem=_with_rough_setting(goal.problem, first))
    problem, step_db, tolerance_db = goal.problem, 0.75, 1e-3
    if problem.uses_q:
        # The q terms are dear, and gain little on the bound without them.
        plain = estimate_requirement(replace(goal, problem=problem.without_q()), effort, first_db)
        first, step_db, tolerance_db = first if plain is None else _ln_p_prime(plain), 0.1, 3e-4
    estimator: Estimator = RoughEstimator(effort, float(goal.rough_ln_targets.min()))
    best = _least_power(goal, partial(estimator.rough_ln_sums, problem), first, step_db, tolerance_db, effort)
    if best is None and not effort.expired():
        # A target just over the floor takes more digits.
        estimator = Estimator(effort, 7)
        best = _least_power(goal, partial(estimator.rough_ln_sums, problem), first, 0.75, 1e-3, effort)
    if best is None:
        return None
    # The q terms have no more digits to give.
    best = replace(best, is_sharp=problem.uses_q)
    if is_open:
        best = _with_balanced_setting(best, estimator, effort)
    model = partial(estimator.rough_ln_sums, best.goal.problem) if estimator.is_cheap else None
    return replace(best, model=model)


def _digits_to_sharpen(estimate: Estimate, ln_precision: float) -> int:
    return min(max(math.ceil(-math.log10(ln_precision * max(estimate.steepness, 1e-3))), 2), 8)


def _on_model(estimate: Estimate, model: Sampler, effort: Effort) -> Estimate:
    """Solve again on the cheap model, scaled to agree with one whole pass. A misfit model is dropped."""
    goal, first = estimate.goal, _ln_p_prime(estimate)
    exact = Estimator(effort, _digits_to_sharpen(estimate, 2e-4), float(goal.rough_ln_targets.min()))
    shift = exact.rough_ln_sums(goal.problem, first) - model(first)

    def scaled(ln_p_prime: float) -> FloatArray:
        return np.minimum(model(ln_p_prime) + shift, 0.0)

    found = _least_power(goal, scaled, first, 0.002, 2e-5, effort)
    if found is None or np.abs(shift).min() > _MODEL_MISFIT:
        return replace(estimate, model=None)
    is_near = abs(_ln_p_prime(found) - first) < _MODEL_REACH_DB * NEPER_PER_DB
    return replace(found, model=scaled, is_sharp=is_near)


def _on_minorant(estimate: Estimate, effort: Effort) -> Estimate | None:
    """Solve again on the cells that are heavy here. The proof of the lower end starts from them too."""
    goal, first, steepness = estimate.goal, _ln_p_prime(estimate), max(estimate.steepness, 1e-3)
    digits, size = max(_digits_to_sharpen(estimate, 2e-5), 4), float(goal.rough_ln_targets.min())
    minorant = Minorant(goal.problem, level_of(first), digits, size, effort)
    # A remembered term still serves at a lower P', so one call from above spares redoing them all.
    minorant.ln_cells(level_of(first + min(0.3 / steepness, 0.01)), only=goal.problem.sides[0])
    step_db = min(0.1 / steepness, 0.02)
    found = _least_power(goal, partial(rough_ln_sums_near, minorant), first, step_db, 3e-5, effort)
    if found is None:
        return None
    is_near = abs(_ln_p_prime(found) - first) < min(_REACH / steepness, 0.01)
    return replace(found, minorant=minorant, is_sharp=is_near)


def sharpened(estimate: Estimate, effort: Effort) -> Estimate:
    """The estimate to a fraction of the bracket's grid."""
    for _ in range(6):
        if estimate.is_sharp:
            break
        model = estimate.model
        found = _on_minorant(estimate, effort) if model is None else _on_model(estimate, model, effort)
        if found is None or effort.expired():
            break
        estimate = found
    return estimate
