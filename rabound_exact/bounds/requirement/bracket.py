"""The Eb/N0 that meets error targets, certified from an estimate of it."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.exclusion import is_missed_at, is_missed_at_every_power
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.requirement.minorant import Minorant
from rabound_exact.bounds.search.power import NEPER_PER_DB, Sampler
from rabound_exact.bounds.sums import Total
from rabound_exact.bounds.sums.ledger import rough_ln
from rabound_exact.errors import UndecidedError

GRID_DB = Fraction(1, 10_000)
BRACKET_DB = 5 * GRID_DB
SEARCHED_DB = (-40, 120)
# A proof that fails at the usual bracket gets one more try, still within 0.001 dB.
_WIDE_BRACKET_DB = 9 * GRID_DB
_MAX_CERTIFICATIONS = 24
# How much of the change that a model foresees is counted on.
_MODEL_SHARE = 0.7


@dataclass(frozen=True)
class Estimate:
    """A search's word, at the radius and setting of `goal`. Nothing in it is proved."""

    goal: Goal
    ebn0_db: float
    fraction: Fraction
    # How fast ln of the errors falls with ln P' there.
    steepness: float = 1.0
    minorant: Minorant | None = None
    # A cheap model of ln of the sums against ln P', if the search had one.
    model: Sampler | None = None
    # Whether it is good to about 1e-5 dB, or as good as it gets.
    is_sharp: bool = False


@dataclass(frozen=True)
class Attained:
    """At `ebn0_db` and `fraction` the targets are proved to be met.

    At `lower_db` the search found that fraction not to meet them, and if `is_excluded` it is proved that none
    does. It is None where the time ended first.
    """

    goal: Goal
    ebn0_db: Fraction
    fraction: Fraction
    totals: dict[int, Total]
    lower_db: Fraction | None = None
    is_excluded: bool = False


def certify_roughly(estimate: Estimate, effort: Effort) -> Attained | None:
    """An upper end with room to spare, which takes few digits: something to show if the time ends."""
    rough, spare = replace(effort, digits=2, progress=None, jobs=1), 0.3 / max(estimate.steepness, 0.1)
    for attempt in range(3):
        ebn0_db = math.ceil((estimate.ebn0_db + spare * 4**attempt) / GRID_DB) * GRID_DB
        if estimate.goal.is_met_by(totals := estimate.goal.totals_at(ebn0_db, estimate.fraction, rough)):
            return Attained(estimate.goal, ebn0_db, estimate.fraction, totals)
    return None


def _rough_excess(goal: Goal, totals: dict[int, Total]) -> FloatArray:
    """ln of each error over its target."""
    ln_errors = [rough_ln(totals[side].enclosure.raw_upper) for side in goal.problem.sides]
    return np.asarray(np.array(ln_errors) - goal.rough_ln_targets)


def _seems_missed_below(estimate: Estimate, met: Attained) -> bool:
    """Whether the targets are plainly missed one bracket lower, which spares a sum there."""
    goal, headroom = met.goal, Level(1 / met.fraction)
    here, below = (goal.power(met.ebn0_db - drop) / headroom for drop in (0, BRACKET_DB))
    if estimate.minorant is not None:
        return is_missed_at(goal, met.fraction, estimate.minorant.ln_cells(below))
    if estimate.model is None:
        return False
    now, then = (np.exp(estimate.model(math.log(at)) - goal.rough_ln_targets) for at in (here, below))
    return bool((np.exp(_rough_excess(goal, met.totals)) + _MODEL_SHARE * (then - now) > 1).any())


def _steps_to_meet(estimate: Estimate, totals: dict[int, Total]) -> int:
    """Newton's step on the grid, where the errors are steep enough to trust it."""
    ln_power = _rough_excess(estimate.goal, totals).max() / max(estimate.steepness, 1)
    return math.ceil(min(ln_power / NEPER_PER_DB, 0.1) / GRID_DB + 1 / 3)


def certify_requirement(estimate: Estimate, effort: Effort) -> Attained | None:
    """Raise Eb/N0 on a grid until the targets are met, then keep P' / P and move it until the bracket holds.

    Out of time, this is the lowest upper end that was proved, or None.
    """
    # The third of a step covers the estimate's own error, which saves a second try.
    goal, fraction, step = estimate.goal, estimate.fraction, math.ceil(estimate.ebn0_db / GRID_DB + 1 / 3)
    met: Attained | None = None
    unmet: int | None = None
    bracket = stride = int(BRACKET_DB / GRID_DB)
    for attempt in range(_MAX_CERTIFICATIONS):
        totals = goal.totals_at(step * GRID_DB, fraction, replace(effort, progress=None))
        if goal.is_met_by(totals):
            met = Attained(goal, step * GRID_DB, fraction, totals)
            is_open = unmet is None or step - unmet > bracket
            if is_open and _seems_missed_below(estimate, met):
                unmet = step - bracket
        elif met is not None and (goal.is_missed_by(totals) or not effort.expired()):
            unmet = step
        if met is not None and unmet is not None and met.ebn0_db - unmet * GRID_DB <= BRACKET_DB:
            return replace(met, lower_db=met.ebn0_db - BRACKET_DB)
        if effort.expired():
            return met
        if met is None:
            step += max(_steps_to_meet(estimate, totals), 4**attempt)
            if goal.problem.charges_power:
                # Some of the rise goes to the headroom, since a sum near its floor gains nothing from P'.
                fraction = Fraction(f"{fraction * 10 ** (-(4**attempt) * float(GRID_DB) / 20):.6e}")
        elif unmet is None:
            step, stride = step - stride, 4 * stride
        else:
            step = (int(met.ebn0_db / GRID_DB) + unmet) // 2
        if not SEARCHED_DB[0] <= step * GRID_DB <= SEARCHED_DB[1]:
            break
    if met is not None and unmet is None:
        raise UndecidedError(f"the targets are met at every Eb/N0 searched, down to {SEARCHED_DB[0]} dB")
    raise UndecidedError(f"the estimate of {estimate.ebn0_db:.3f} dB could not be certified")


def with_lower_end(attained: Attained, minorant: Minorant | None, effort: Effort) -> Attained:
    """The same, with its lower end proved over all P' if that can be done."""
    if attained.lower_db is None:
        return attained
    for width in (BRACKET_DB, _WIDE_BRACKET_DB):
        if is_missed_at_every_power(attained.goal, attained.ebn0_db - width, effort, minorant):
            return replace(attained, lower_db=attained.ebn0_db - width, is_excluded=True)
    return attained
