"""The decoder that charges κ for each listed word: no estimate of Ka, and so no initial errors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

from rabound_exact.bounds.analyses.base import Analysis, Ways
from rabound_exact.bounds.analyses.declaration import KNOWN_OPTIONS, LOSS_OPTIONS, RADII, Candidate, Setting
from rabound_exact.bounds.formulas import penalised
from rabound_exact.bounds.model.index_sets import Errors, indicator
from rabound_exact.bounds.search.maximisers import Constants, Formulas


@dataclass(frozen=True)
class Penalised(Analysis):
    # The cells with t' > t are charged this many times κ.
    surcharge: Fraction = Fraction(1)

    selected_by: ClassVar = {"decoder": "penalised"}
    setting = Setting("penalty", "κ, the penalised decoder's charge for each listed word.")
    exports: ClassVar = {"penalised_": penalised}
    formulas: ClassVar[Formulas] = penalised
    estimates_ka = False

    @classmethod
    def options(cls, *, known: bool) -> tuple[str, ...]:
        # With Ka known it is the paper's decoder.
        return KNOWN_OPTIONS if known else (*KNOWN_OPTIONS, "decoder", "fa_weight", "penalty")

    @classmethod
    def floor_options(cls) -> tuple[str, ...]:
        return *LOSS_OPTIONS, "decoder"

    @classmethod
    def term_options(cls) -> tuple[str, ...]:
        return "rate", "decoder", "penalty"

    @classmethod
    def has_q_terms(cls, *, known: bool) -> bool:
        return known

    @classmethod
    def candidate(cls, *, known: bool) -> Candidate | None:
        if known:
            return None
        options = {"decoder": "penalised", "sum_rule": "worst-first"}
        ignores = *RADII, "estimator", "dt", "dt_max_ka"
        return Candidate("penalised", "Gaussian codebook, penalised decoder", options, ignores)

    def rough_setting(self, k: int, n: float, power: float, law: Mapping[int, float]) -> float:
        """What the best of M false codewords gains by chance."""
        return k * math.log(2)

    def ways(self, errors: Errors) -> Ways:
        return Ways(errors.ka, errors.t, errors.ka, errors.t_prime)

    def penalty(self, ctx: Any, errors: Errors) -> Any:
        """κ for these cells. Known Ka and the floors have none."""
        penalty = ctx.exact(self.conventions.setting or 0)
        if self.surcharge == 1:
            return penalty
        is_surcharged = ctx.exact(indicator(errors.t_prime > errors.t))
        return penalty * (1 + ctx.exact(self.surcharge - 1) * is_surcharged)

    def constants(self, ctx: Any, n: Any, p_prime: Any, errors: Errors) -> Constants:
        t, t_prime = ctx.exact(errors.t), ctx.exact(errors.t_prime)
        return penalised.constants(ctx, p_prime, t, t_prime, self.penalty(ctx, errors), n)

    def allows_q(self, errors: Errors) -> Any:
        return errors.t < 0

    def down_to(self, ratio: Fraction) -> Self:
        # A term falls with P' at a fixed κ / P'. For t' > t it also falls with κ, so take the largest κ / P'.
        return replace(self, surcharge=1 / ratio)

    def falls_with_power(self, errors: Errors) -> Any:
        return errors.t_prime <= errors.t
