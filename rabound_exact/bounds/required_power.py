"""The Eb/N0 that meets error targets: searched on estimates, then certified at the end that is claimed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.power_choice import fraction_of, ln_of, power_loss, sampler
from rabound_exact.bounds.sums import SumProblem, Total, enclose_sums
from rabound_exact.errors import UndecidedError
from rabound_exact.model.limits import MAX_RADIUS
from rabound_exact.model.power import Level
from rabound_exact.search.power import least_power

GRID_DB = Fraction(1, 10_000)
BRACKET_DB = 5 * GRID_DB
SEARCHED_DB = (-40, 120)
_NEPER_PER_DB = math.log(10) / 10
_MAX_CERTIFICATIONS = 14


@dataclass(frozen=True)
class Goal:
    """Each of the problem's sides at or under its target. `unit_power` is P at 0 dB."""

    problem: SumProblem
    targets: Sequence[Fraction]
    unit_power: Fraction

    def with_radius(self, radius: int) -> "Goal":
        scenario = self.problem.scenario
        window = replace(scenario.window, radius_down=radius, radius_up=radius)
        return replace(self, problem=replace(self.problem, scenario=replace(scenario, window=window)))

    def totals_at(self, ebn0_db: Fraction, fraction: Fraction, effort: Effort) -> dict[int, Total]:
        return enclose_sums(self.problem.at(Level(self.unit_power, ebn0_db), fraction), effort)

    def floors(self, effort: Effort) -> dict[int, Total]:
        return enclose_sums(replace(self.problem, p_prime=None, headroom=None), effort)

    def is_met_by(self, totals: dict[int, Total]) -> bool:
        """Whether it is proved that every target is met."""
        sides = zip(self.problem.sides, self.targets, strict=True)
        return all(totals[side].enclosure.upper <= Enclosure.of(target).lower for side, target in sides)

    def is_missed_by(self, totals: dict[int, Total]) -> bool:
        """Whether it is proved that some target is missed."""
        sides = zip(self.problem.sides, self.targets, strict=True)
        return any(Enclosure.of(target).is_below(totals[side].enclosure) for side, target in sides)


@dataclass(frozen=True)
class Estimate:
    ebn0_db: float
    fraction: Fraction


@dataclass(frozen=True)
class Requirement:
    """At `ebn0_db` and `fraction` the targets are proved to be met; BRACKET_DB lower, they are not."""

    ebn0_db: Fraction
    fraction: Fraction
    totals: dict[int, Total]


def least_radius_over_floor(goal: Goal, effort: Effort) -> int | None:
    """The least radius whose floors are proved under the targets. Floors fall as the radius grows."""
    window, rough = goal.problem.scenario.window, Effort(4, "arb", effort.deadline)

    def clears(radius: int) -> bool:
        return goal.is_met_by(goal.with_radius(radius).floors(rough))

    fails, enough, widest = -1, 0, min(window.k_max - window.k_min, MAX_RADIUS)
    if not clears(widest):
        return None
    while not clears(enough):
        fails, enough = enough, min(2 * enough + 1, widest)
    while enough - fails > 1:
        middle = (fails + enough) // 2
        fails, enough = (fails, middle) if clears(middle) else (middle, enough)
    return enough


def estimate_requirement(goal: Goal, effort: Effort, first_db: float = 1.0) -> Estimate | None:
    """None if the search finds no power that meets the targets."""
    ln_unit = ln_of(goal.unit_power)
    lowest, first, highest = (
        ln_unit + db * _NEPER_PER_DB for db in (SEARCHED_DB[0], first_db, SEARCHED_DB[1])
    )
    ln_targets = np.array([ln_of(target) for target in goal.targets])
    search = sampler(goal.problem, effort), power_loss(goal.problem), ln_targets
    found = least_power(*search, (lowest, first, highest), effort.expired)
    if found is None:
        return None
    ln_p_prime, ln_power = found
    return Estimate((ln_power - ln_unit) / _NEPER_PER_DB, fraction_of(ln_power - ln_p_prime))


def estimate_best_radius(goal: Goal, least: int, effort: Effort) -> tuple[Goal, Estimate] | None:
    """Widen the radius from `least` until two in a row do no better."""
    window = goal.problem.scenario.window
    best: tuple[Goal, Estimate] | None = None
    misses = 0
    for radius in range(least, min(window.k_max - window.k_min, MAX_RADIUS) + 1):
        estimate = estimate_requirement(goal.with_radius(radius), effort, best[1].ebn0_db if best else 1.0)
        if estimate is not None and (best is None or estimate.ebn0_db < best[1].ebn0_db):
            best, misses = (goal.with_radius(radius), estimate), 0
        else:
            misses += 1
        if misses >= (2 if best else 6) or effort.expired():
            break
    return best


def certify_requirement(goal: Goal, estimate: Estimate, effort: Effort) -> Requirement:
    """Keep the estimate's P' / P, and move Eb/N0 on a grid until the bracket holds."""
    step = math.ceil(estimate.ebn0_db / GRID_DB)
    met: tuple[int, dict[int, Total]] | None = None
    unmet: int | None = None
    bracket = stride = int(BRACKET_DB / GRID_DB)
    for attempt in range(_MAX_CERTIFICATIONS):
        totals = goal.totals_at(step * GRID_DB, estimate.fraction, replace(effort, progress=None))
        if goal.is_met_by(totals):
            met = step, totals
        else:
            unmet = step
        if met is not None and unmet is not None:
            if met[0] - unmet <= bracket:
                return Requirement(met[0] * GRID_DB, estimate.fraction, met[1])
            step = (met[0] + unmet) // 2
        elif met is not None:
            step, stride = step - stride, 4 * stride
        else:
            step += 2 * 4**attempt
        if effort.expired():
            raise UndecidedError(
                f"the time ended before certifying the estimate of {estimate.ebn0_db:.3f} dB"
            )
        if not SEARCHED_DB[0] <= step * GRID_DB <= SEARCHED_DB[1]:
            break
    if unmet is None:
        raise UndecidedError(f"the targets are met at every Eb/N0 searched, down to {SEARCHED_DB[0]} dB")
    raise UndecidedError(f"the estimate of {estimate.ebn0_db:.3f} dB could not be certified")
