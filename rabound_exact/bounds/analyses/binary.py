"""Words of signs, ±√(P/2) in each real coordinate, for known Ka or the penalised decoder (Theorem G)."""

from collections.abc import Mapping
from typing import Any, ClassVar

from rabound_exact.arithmetic import Context, Number
from rabound_exact.arithmetic.normal import normal_tail
from rabound_exact.bounds.analyses.declaration import RADII, Candidate
from rabound_exact.bounds.analyses.penalised import Penalised
from rabound_exact.bounds.formulas import binary
from rabound_exact.bounds.model.index_sets import Errors, indicator
from rabound_exact.bounds.search.maximisers import Constants, Formulas


class Binary(Penalised):
    """It has the penalised decoder's cells, and they move with the power in the same way."""

    selected_by: ClassVar = {"codebook": "binary"}
    exports: ClassVar = {"binary_": binary}
    formulas: ClassVar[Formulas] = binary
    has_exact_energy = True
    errs_without_noise = True

    @classmethod
    def options(cls, *, known: bool) -> tuple[str, ...]:
        return *(name for name in super().options(known=known) if name != "power_constraint"), "codebook"

    @classmethod
    def floor_options(cls) -> tuple[str, ...]:
        return *super().floor_options(), "codebook", "rate", "sum_rule", "fa_weight"

    @classmethod
    def term_options(cls) -> tuple[str, ...]:
        return *super().term_options(), "codebook"

    @classmethod
    def has_q_terms(cls, *, known: bool) -> bool:
        return False

    @classmethod
    def refusal(cls, stated: Mapping[str, str], *, known: bool) -> str | None:
        if stated.get("decoder", "penalised" if known else "window") == "penalised":
            return None
        remedy = "leave decoder out" if known else "add --decoder penalised"
        return f"the binary codebook does not apply to the window decoder: {remedy}"

    @classmethod
    def candidate(cls, *, known: bool) -> Candidate:
        options = {"codebook": "binary", "sum_rule": "worst-first"}
        ignores = *RADII, "estimator", "dt", "dt_max_ka"
        if known:
            return Candidate("binary", "binary codebook", options, ignores)
        return Candidate(
            "binary", "binary codebook, penalised decoder", options | {"decoder": "penalised"}, ignores
        )

    def constants(self, ctx: Any, n: Any, p_prime: Any, errors: Errors) -> Constants:
        t, t_prime = errors.t, errors.t_prime
        many = (ctx.exact(indicator(size > 1)) for size in (t_prime, t, t + t_prime))
        penalty = self.penalty(ctx, errors)
        # Without noise a cell of one word has no maximiser. Its exact chance is zero, so any exponent serves.
        noise = ctx.exact(indicator((t + t_prime == 1) | (not self.conventions.noiseless)))
        return *binary.constants(ctx, p_prime, ctx.exact(t), ctx.exact(t_prime), penalty, n, *many), noise

    def has_exact_chance(self, errors: Errors) -> Any:
        return errors.t + errors.t_prime == 1

    def exact_chance(self, ctx: Context, n: Number, p_prime: Number, errors: Errors) -> Number:
        if self.conventions.noiseless:
            return ctx.exact(0)
        penalty = self.penalty(ctx, errors)
        return normal_tail(
            ctx, binary.one_word_margin(ctx, p_prime, errors.t, errors.t_prime, penalty, 2 * n)
        )
