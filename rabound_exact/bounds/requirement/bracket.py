"""The Eb/N0 that meets error targets, certified from an estimate of it."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.exclusion import is_missed_at, is_missed_at_every_power
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.requirement.minorant import Minorant
from rabound_exact.bounds.sums import Total
from rabound_exact.errors import UndecidedError

GRID_DB = Fraction(1, 10_000)
BRACKET_DB = 5 * GRID_DB
SEARCHED_DB = (-40, 120)
# A proof that fails at the usual bracket gets one more try, still within 0.001 dB.
_WIDE_BRACKET_DB = 9 * GRID_DB
_MAX_CERTIFICATIONS = 24


@dataclass(frozen=True)
class Estimate:
    """A search's word, at the radius and setting of `goal`. Nothing in it is proved."""

    goal: Goal
    ebn0_db: float
    fraction: Fraction
    # How fast ln of the errors falls with ln P' there.
    steepness: float = 1.0
    minorant: Minorant | None = None
    # Whether it is good to about 1e-5 dB, or as good as it gets.
    is_sharp: bool = False


@dataclass(frozen=True)
class Attained:
    """At `ebn0_db` and `fraction` the targets are proved to be met.

    At `lower_db` that fraction does not meet them, and if `is_excluded` no other does. It is None where the
    time ended first.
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


def _is_plainly_missed(estimate: Estimate, ebn0_db: Fraction, fraction: Fraction) -> bool:
    p_prime, minorant = estimate.goal.power(ebn0_db) / Level(1 / fraction), estimate.minorant
    return minorant is not None and is_missed_at(estimate.goal, fraction, minorant.ln_cells(p_prime))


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
            if is_open and _is_plainly_missed(estimate, met.ebn0_db - BRACKET_DB, fraction):
                unmet = step - bracket
        elif met is not None and (goal.is_missed_by(totals) or not effort.expired()):
            unmet = step
        if met is not None and unmet is not None and met.ebn0_db - unmet * GRID_DB <= BRACKET_DB:
            return replace(met, lower_db=met.ebn0_db - BRACKET_DB)
        if effort.expired():
            return met
        if met is None:
            step += 4**attempt
            if goal.problem.charges_power:
                # Half of the rise goes to the headroom, since a sum near its floor gains nothing from P'.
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
