"""What is summed."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from rabound_exact.arithmetic import Context, Number
from rabound_exact.bounds import measure
from rabound_exact.bounds.analyses import FA, MD, Analysis, analysis_of
from rabound_exact.bounds.model.index_sets import Count, Errors
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.model.scenario import Scenario


@dataclass(frozen=True)
class SumProblem:
    """ε_MD and ε_FA, or with no `p_prime` their floors. `headroom` is P / P'; without it p0 is p̄."""

    scenario: Scenario
    p_prime: Level | None
    headroom: Level | None
    sides: tuple[int, ...] = (MD, FA)
    # (i, m) keeps only the Ka that leave i on division by m, to split a sum or to sample it.
    residue: tuple[int, int] = (0, 1)

    @property
    def analysis(self) -> Analysis:
        return analysis_of(self.scenario.conventions)

    @property
    def estimates_ka(self) -> bool:
        return self.analysis.estimates_ka and not self.scenario.known

    @property
    def uses_q(self) -> bool:
        return self.scenario.conventions.dt != "none"

    @property
    def charges_power(self) -> bool:
        """Whether p0 pays for codewords over the constraint. If not, P' = P is best."""
        return self.scenario.conventions.power_constraint == "charged"

    @property
    def needs_penalty(self) -> bool:
        conventions = self.scenario.conventions
        return conventions.decoder == "penalised" and conventions.penalty is None

    def at(self, power: Level, fraction: Fraction) -> Self:
        """The same sums at the power constraint P and P' = fraction · P."""
        headroom = Level(1 / fraction)
        return replace(self, p_prime=power / headroom, headroom=headroom if self.charges_power else None)

    def with_penalty(self, penalty: Fraction) -> Self:
        conventions = replace(self.scenario.conventions, penalty=penalty)
        return replace(self, scenario=replace(self.scenario, conventions=conventions))

    def without_q(self) -> Self:
        conventions = replace(self.scenario.conventions, dt="none", dt_max_ka=None)
        return replace(self, scenario=replace(self.scenario, conventions=conventions))

    def with_radius(self, radius: int) -> Self:
        window = replace(self.scenario.window, radius_down=radius, radius_up=radius)
        return replace(self, scenario=replace(self.scenario, window=window))

    def weights(self, ctx: Context) -> list[Number]:
        """The non-negative weight of each Ka from k_min to k_max. It does not depend on the power."""
        return measure.masses_in_range(ctx, self.scenario)

    def base(self, ctx: Context, side: int) -> Number:
        """What is added to the sum. It grows with P' / P."""
        return measure.p0(ctx, self.scenario, self.headroom)

    def error_fraction(self, side: int, errors: Errors) -> tuple[Count, Count]:
        """See `Analysis.error_fraction`."""
        return self.analysis.error_fraction(side, errors)
