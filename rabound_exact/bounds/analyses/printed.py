"""Theorem 1 as printed, which takes the initial errors for noise, and its repair by a union."""

from typing import Any, ClassVar

from rabound_exact.arithmetic import Context
from rabound_exact.bounds.analyses.base import Analysis, Ways
from rabound_exact.bounds.formulas import exponent
from rabound_exact.bounds.model.index_sets import Count, Errors
from rabound_exact.bounds.search import maximisers
from rabound_exact.bounds.search.maximisers import Constants, Formulas, Objective, Point


class _Formulas:
    """The paper keeps P2 apart from b."""

    tangent = staticmethod(exponent.tangent)
    theta_max = staticmethod(exponent.theta_max)

    @staticmethod
    def a_and_b(ctx: Any, rho: Any, lam: Any, g_md: Any, g_fa: Any, p2: Any) -> tuple[Any, Any]:
        a, b = exponent.a_and_b(ctx, rho, lam, g_md, g_fa)
        return a, p2 * b


class Printed(Analysis):
    formulas: ClassVar[Formulas] = _Formulas()
    proves_initial_errors = False
    is_own = False

    def ways(self, errors: Errors) -> Ways:
        return Ways(errors.ka - errors.d, errors.t, errors.ka + errors.d_prime, errors.t_prime)

    def constants(self, ctx: Any, n: Any, p_prime: Any, errors: Errors) -> Constants:
        p2 = exponent.noise_power(ctx, p_prime, ctx.exact(errors.d + errors.d_prime))
        return p_prime * ctx.exact(errors.t), p_prime * ctx.exact(errors.t_prime), p2

    def shape(self, errors: Errors) -> tuple[Count, ...]:
        # `ways` fixes d + d', which is all that matters.
        return ()

    def allows_q(self, errors: Errors) -> Any:
        return errors.t >= 0

    def polished(self, ctx: Context, objective: Constants, point: Point, *, move_rho: bool) -> Point:
        return maximisers.polished_printed(
            ctx, self.formulas, Objective(*objective), point, move_rho=move_rho
        )


class Union(Printed):
    """Each term of a sum is counted once for every way to pick the initial errors."""

    selected_by: ClassVar = {"inclusion": "union"}
    proves_initial_errors = True
    is_own = True

    def repeats(self, errors: Errors) -> Ways:
        return Ways(errors.ka, errors.d, errors.ka, errors.d_prime)
