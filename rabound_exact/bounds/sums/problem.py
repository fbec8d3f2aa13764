"""What is summed."""

from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Self

from rabound_exact.arithmetic import Context, Number, working
from rabound_exact.bounds import measure
from rabound_exact.bounds.analyses import FA, MD, Analysis, Declaration, analysis_of, declaration_of
from rabound_exact.bounds.model.conventions import reasons_for_no_bound
from rabound_exact.bounds.model.index_sets import Count, Errors
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.model.scenario import Scenario
from rabound_exact.bounds.standing import Standing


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
    def declaration(self) -> Declaration:
        return declaration_of(self.scenario.conventions)

    @property
    def analysis(self) -> Analysis:
        return analysis_of(self.scenario.conventions)

    @property
    def estimates_ka(self) -> bool:
        return self.declaration.estimates_ka and not self.scenario.known

    @property
    def uses_q(self) -> bool:
        return self.scenario.conventions.dt != "none"

    @property
    def charges_power(self) -> bool:
        """Whether p0 pays for codewords over the constraint. If not, P' = P is best."""
        is_charged = self.scenario.conventions.power_constraint == "charged"
        return is_charged and not self.declaration.has_exact_energy

    @property
    def is_own(self) -> bool:
        """Whether some of the proof is this project's, and not the paper's."""
        return self.declaration.is_own or self.scenario.conventions.sum_rule != "printed"

    def standing(self, *, is_floor: bool = False) -> Standing:
        if reasons_for_no_bound(asdict(self.scenario.conventions)):
            return Standing.NOT_A_BOUND
        window = self.scenario.window
        is_narrow = min(window.radius_down, window.radius_up) < window.k_max - window.k_min
        # A floor has none of the terms with initial errors that the open step is about.
        has_initial_errors = self.estimates_ka and is_narrow and not is_floor
        if has_initial_errors and not self.declaration.proves_initial_errors:
            return Standing.OPEN_STEP
        return Standing.COMPLETE

    @property
    def setting_name(self) -> str | None:
        """The name of the decoder's own parameter, if the sums depend on one."""
        setting, options = self.declaration.setting, self.declaration.options(known=self.scenario.known)
        return setting.name if setting and setting.name in options else None

    @property
    def open_setting(self) -> str | None:
        """The same name, while a search has still to choose the value."""
        return self.setting_name if self.scenario.conventions.setting is None else None

    def rough_setting(self, power: float) -> float:
        """An untrusted value of the setting, for words of this power."""
        scenario = self.scenario
        with working("arb", 96) as ctx:
            law = dict(enumerate(map(ctx.estimate, self.weights(ctx)), scenario.window.k_min))
        return self.declaration.rough_setting(scenario.k, float(scenario.n), power, law)

    def at(self, power: Level, fraction: Fraction) -> Self:
        """The same sums at the power constraint P and P' = fraction · P."""
        headroom = Level(1 / fraction)
        return replace(self, p_prime=power / headroom, headroom=headroom if self.charges_power else None)

    def to_sum(self) -> Self:
        """The same sums, but that a floor with decoding errors is put as a sum without noise."""
        if self.p_prime is not None or not self.declaration.errs_without_noise:
            return self
        conventions = replace(self.scenario.conventions, setting=None, noiseless=True)
        return replace(
            self, scenario=replace(self.scenario, conventions=conventions), p_prime=Level(Fraction(1))
        )

    def with_setting(self, setting: Fraction) -> Self:
        conventions = replace(self.scenario.conventions, setting=setting)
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
        """See `Declaration.error_fraction`."""
        return self.declaration.error_fraction(side, errors)
