"""Error targets, and what is proved about them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.bounds import measure
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.search.power import PowerLoss
from rabound_exact.bounds.sums import SumProblem, Total, enclose_sums
from rabound_exact.bounds.sums.ledger import rough_ln


def ln_of(value: Fraction) -> float:
    return math.log(value.numerator) - math.log(value.denominator)


@dataclass(frozen=True)
class Goal:
    """Each of the problem's sides at or under its target. `unit_power` is P at 0 dB."""

    problem: SumProblem
    targets: Sequence[Fraction]
    unit_power: Fraction

    @property
    def rough_ln_targets(self) -> FloatArray:
        return np.array([ln_of(target) for target in self.targets])

    def with_radius(self, radius: int) -> "Goal":
        return replace(self, problem=self.problem.with_radius(radius))

    def with_setting(self, setting: Fraction) -> "Goal":
        return replace(self, problem=self.problem.with_setting(setting))

    def power(self, ebn0_db: Fraction) -> Level:
        return Level(self.unit_power, ebn0_db)

    def totals_at(self, ebn0_db: Fraction, fraction: Fraction, effort: Effort) -> dict[int, Total]:
        return enclose_sums(self.problem.at(self.power(ebn0_db), fraction), effort)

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


def rough_power_loss(problem: SumProblem) -> PowerLoss:
    """What each side pays for codewords over the constraint: a multiple of one gamma tail."""
    if not problem.charges_power:
        return PowerLoss(None, np.zeros(len(problem.sides)))
    with working("arb", 96) as ctx:
        # At P' = P the tail is about a half, so the difference does not cancel.
        full, free = replace(problem, headroom=Level(Fraction(1))), replace(problem, headroom=None)
        tail = measure.overshoot(ctx, problem.scenario.n, Level(Fraction(1)))
        weights = [
            ctx.enclosure((full.base(ctx, side) - free.base(ctx, side)) / tail) for side in problem.sides
        ]
    return PowerLoss(
        problem.scenario.n, np.array([max(rough_ln(each.raw_upper), -700.0) for each in weights])
    )
