"""The optimal λ and E0(ρ, ρ1) of Theorem 1, at given ρ and ρ1."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from rabound_exact.arithmetic import Context, Number
from rabound_exact.bounds.formulas import exponent as formulas
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.search.maximisers import positive_root


@dataclass(frozen=True)
class InnerProblem:
    """The maximisation over λ."""

    p_prime: Level
    initial_errors: int
    t: int
    t_prime: int
    rho: Fraction
    rho1: Fraction

    @property
    def is_flat(self) -> bool:
        """Whether the objective is zero for every λ."""
        return not (self.rho and self.rho1 and (self.t or self.t_prime))


def _constants(ctx: Context, problem: InnerProblem) -> tuple[Number, ...]:
    p_prime = problem.p_prime.enclose(ctx)
    p2 = formulas.noise_power(ctx, p_prime, problem.initial_errors)
    return ctx.exact(problem.rho), ctx.exact(problem.rho1), p_prime * problem.t, p_prime * problem.t_prime, p2


def _polynomial(coefficients: Sequence[Number], x: Number) -> Number:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


def lambda_opt(ctx: Context, problem: InnerProblem) -> Number:
    """Enclose the one positive root of the cubic of Remark iv (corrected), by a proved change of sign."""
    rho, rho1, g_md, g_fa, p2 = _constants(ctx, problem)
    if problem.t_prime:
        coefficients: Sequence[Number] = formulas.cubic(ctx, rho, rho1, g_md, g_fa, p2)
    else:
        coefficients = formulas.quadratic(ctx, rho, rho1, g_md, p2)
    root, zero = positive_root(ctx, coefficients), ctx.exact(0)
    for accuracy in (ctx.bits - 12, ctx.bits - 32, ctx.bits // 2):
        step = root * ctx.exact(Fraction(1, 2**accuracy))
        left, right = root - step, root + step
        rises = ctx.is_less(zero, left) and ctx.is_less(zero, _polynomial(coefficients, left))
        if rises and ctx.is_less(_polynomial(coefficients, right), zero):
            return ctx.hull(left, right)
    # Unable: the whole line, so that the caller raises the precision.
    return 1 / zero


def e0(ctx: Context, problem: InnerProblem) -> Number:
    if problem.is_flat:
        return ctx.exact(0)
    rho, rho1, g_md, g_fa, p2 = _constants(ctx, problem)
    value: Number = formulas.e0_objective(ctx, rho, rho1, lambda_opt(ctx, problem), g_md, g_fa, p2)
    return value
