"""The decoder that charges κ for each listed word: no estimate of Ka, and so no initial errors."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

from rabound_exact.bounds.analyses.base import Analysis, Ways
from rabound_exact.bounds.formulas import penalised
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.search.general import Constants, Formulas


@dataclass(frozen=True)
class Penalised(Analysis):
    # The cells with t' > t are charged this many times κ.
    surcharge: Fraction = Fraction(1)

    formulas: ClassVar[Formulas] = penalised
    estimates_ka = False

    def ways(self, errors: Errors) -> Ways:
        return Ways(errors.ka, errors.t, errors.ka, errors.t_prime)

    def constants(self, ctx: Any, n: Any, p_prime: Any, errors: Errors) -> Constants:
        assert self.conventions.penalty is not None
        penalty = ctx.exact(self.conventions.penalty)
        if self.surcharge != 1:
            penalty = penalty * (
                1 + ctx.exact(self.surcharge - 1) * ctx.exact(1 * (errors.t_prime > errors.t))
            )
        return penalised.constants(ctx, p_prime, ctx.exact(errors.t), ctx.exact(errors.t_prime), penalty, n)

    def allows_q(self, errors: Errors) -> Any:
        return errors.t < 0

    def down_to(self, ratio: Fraction) -> Self:
        # A term falls with P' at a fixed κ / P'. For t' > t it also falls with κ, so take the largest κ / P'.
        return replace(self, surcharge=1 / ratio)

    def falls_with_power(self, errors: Errors) -> Any:
        return errors.t_prime <= errors.t
