"""The Gaussian integrals of the averaged and the penalised terms."""

from collections.abc import Callable, Iterator

import sympy as sp

from rabound_exact.proofs.checker.steps import Identity, Limit, Step
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.evidence import Later, every
from rabound_exact.proofs.claims.notation import P2, P, c_fa, c_md, c_rest, lam, n, rho, rho1, t, tp, z
from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, Expr, chernoff

# The shares d / a and d' / b, the variances a P' and b P' of X and Y, and the penalty.
alpha, beta, kappa = sp.symbols("alpha beta kappa", nonnegative=True)
var_x, var_y = sp.symbols("aP' bP'", positive=True)
UNIT = {alpha: (0, 1), beta: (0, 1), rho: (0, 1), rho1: (0, 1)}


def brackets(a: Expr, b: Expr, theta: Expr, coupling: int = -1) -> tuple[Expr, Expr, Expr]:
    """D1, D2 and D3, from A = λ b P' and B = ρ λ a P'."""
    first = 1 + a * (1 - beta**2)
    second = first + b * (1 - alpha**2) + coupling * a * b * (alpha - beta) ** 2
    return first, second, second - theta * (a * (1 - beta) ** 2 + b * (1 - alpha) ** 2)


def gaussian_part(s: Expr, rho1: Expr, determinants: tuple[Expr, Expr, Expr]) -> Expr:
    first, second, third = determinants
    return s * sp.log(first) + rho1 * sp.log(second / first) + sp.log(third / second)


def _averaged_integrals_give(coupling: int) -> Step:
    """One integral at a time: its determinant, and at the end that nothing random is left."""

    def build() -> Step:
        first, second, third = brackets(lam * var_y, rho * lam * var_x, rho * rho1 * lam, coupling)
        bound = chernoff((z + c_md - c_fa) ** 2, (z + alpha * c_md - beta * c_fa) ** 2, lam)
        steps = []
        for vector, variance, power, ratio in (
            (c_fa, var_y, rho, first),
            (c_md, var_x, rho1, second / first),
            (z, 1, 1, third / second),
        ):
            mean = ExponentialBound(sp.S.Zero, bound.quadratic).expect(vector, variance, 1)
            steps.append(Identity(sp.exp(-mean.constant), ratio, UNIT, [second > 0]))
            bound = mean.gallager(0, power)
        return every(*steps, Identity(bound.quadratic, 0))

    return Later(build)


def _averaged_reduces_to(printed: Expr) -> Step:
    def build() -> Step:
        averaged = gaussian_part(
            rho * rho1, rho1, brackets(lam * tp * P, rho * lam * t * P, rho * rho1 * lam)
        )
        feasible = [condition.subs(P2, 1) for condition in paper.FEASIBLE]
        ranges = {rho: (0, 1), rho1: (0, 1)}
        return Identity(averaged.subs({alpha: 0, beta: 0}), printed, ranges, feasible)

    return Later(build)


def _penalised_event_has(charge: Expr) -> Step:
    ka = sp.Symbol("Ka", nonnegative=True)
    received = c_md + c_rest + z

    def cost(codewords: Expr, size: Expr) -> Expr:
        return (received - codewords) ** 2 + kappa * size

    excess = cost(c_rest + c_fa, ka - t + tp) - cost(c_rest + c_md, ka)
    return Identity(excess, (z + c_md - c_fa) ** 2 + charge - z**2)


def _penalised_exponent_adds(summand: Callable[[Expr], Expr]) -> Step:
    def build() -> Step:
        bound = chernoff((z + c_md - c_fa) ** 2 + kappa * (tp - t), z**2, lam).expect(c_fa, tp * P, n)
        bound = bound.gallager(0, rho).expect(c_md, t * P, n).gallager(0, rho1).expect(z, 1, n)
        return Identity(
            -(bound.constant + bound.quadratic) / n,
            paper.E0.subs(P2, 1) + summand(rho * rho1 * lam),
            {rho: (0, 1), rho1: (0, 1)},
            [condition.subs(P2, 1) for condition in paper.FEASIBLE],
        )

    return Later(build)


def _penalised_objective_grows_at(tilt: Expr) -> Step:
    """Its summand in κ and its counts do not depend on P'."""

    def build() -> Step:
        errors = sp.Symbol("errors", positive=True)
        objective = paper.E0.subs({rho: 1, rho1: 1, P2: 1, lam: tilt})
        closed = sp.log(1 + errors * P * tilt * (1 - tilt))
        return every(Identity(objective, closed.subs(errors, t + tp)), Limit(closed, sp.oo, variable=P))

    return Later(build)


def claims() -> Iterator[Claim]:
    yield Claim(
        "own-averaged-integrals",
        "Lemma 5",
        "with D1 = 1 + A (1 - β²), D2 = D1 + B (1 - α²) - A B (α - β)² and D3 = D2 - θ (A (1 - β)² + B (1 - "
        "α)²), the Gaussian integrals give s ln D1 + ρ1 ln(D2 / D1) + ln(D3 / D2)",
        reading="the integrals over Y, X and z have the determinants D1, D2 / D1 and D3 / D2",
        **checked(_averaged_integrals_give, -1, but_not=1),
    )
    yield Claim(
        "own-averaged-reduces",
        "after Theorem A",
        "for d = d' = 0 it is the printed term",
        reading="its objective is that of eq. (11) of the paper with P2 = 1",
        **checked(_averaged_reduces_to, paper.E0.subs(P2, 1), but_not=paper.E0.subs(P2, sp.S.Half)),
    )
    yield Claim(
        "own-penalised-event",
        "Theorem B",
        "an error with t missed and t' false needs ‖z + X - Y‖² + κ (t' - t) ≤ ‖z‖²",
        reading="the difference of the two sides is the decoded list's cost less that of the sent list",
        **checked(_penalised_event_has, kappa * (tp - t), but_not=kappa * (t - tp)),
    )
    yield Claim(
        "own-penalised-integrals",
        "Theorem B",
        "its objective is the printed one with P2 = 1, plus θ κ (t' - t) / n",
        reading="by Chernoff's bound, three Gaussian integrals and Gallager's ρ twice",
        **checked(
            _penalised_exponent_adds,
            lambda theta: theta * kappa * (tp - t) / n,
            but_not=lambda theta: lam * kappa * (tp - t) / n,
        ),
    )
    yield Claim(
        "own-penalised-no-floor",
        "after Theorem B",
        "at a fixed κ, every term with (t, t') ≠ (0, 0) tends to 0 as P' grows",
        reading="the objective at ρ = ρ1 = 1 and λ = 1/2 tends to ∞; at λ = 1 it would not",
        **checked(_penalised_objective_grows_at, sp.S.Half, but_not=sp.S.One),
    )
