"""Why a tangent plane bounds the exponent: the objective is concave, and θ is bounded."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, product
from typing import Any

import sympy as sp

from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.evidence import Guarded, Later, every
from rabound_exact.proofs.claims.notation import P2, P, lam, rho, rho1, t, tp
from rabound_exact.proofs.claims.own.exponents import alpha, beta, brackets, gaussian_part, var_x, var_y
from rabound_exact.proofs.symbolic.gaussian import Expr

_PLACE = "Theorem D"
_POINT = "d", "d_prime", "t", "t_prime", "tilt", "rho"
theta, s = sp.symbols("theta s", positive=True)


def _printed_theta_is_bounded(scale: Expr) -> Step:
    """The slack 1 - ρ1 P2 b is a positive multiple of 1 + S (1 - θ P2), where S = A + B is at least θ u."""
    total, u = lam * P * (tp + rho * t), P * (t + tp)
    tilt = rho * rho1 * lam
    g, more, beyond = sp.symbols("theta_u more beyond", nonnegative=True)
    return every(
        Identity((1 - rho1 * P2 * paper.b) * (1 + total), 1 + total * (1 - tilt * P2), paper.RANGES),
        Inequality(scale * tilt * u, total, {rho: (0, 1), rho1: (0, 1)}),
        # For θ P2 = 1 + beyond; for θ P2 ≤ 1 there is nothing to prove.
        Inequality(1 - (g + more) * beyond, 1 - scale * g * beyond),
    )


def _averaged_theta_is_bounded(coupling: int) -> Step:
    """D3 / (λ · ρλ) is the determinant of a 2 × 2 matrix with 1 / λ and 1 / (ρλ) added to its diagonal.

    It is positive definite where D1, D2 and D3 are positive, and stays so when both grow to 1 / θ.
    """

    def build() -> Step:
        x, y, first, second = sp.symbols("x y first second", positive=True)
        more, most = sp.symbols("more most", nonnegative=True)
        d1, d2, d3 = brackets(var_y / x, var_x / y, theta)
        upper = x + var_y * (1 - beta**2 - theta * (1 - beta) ** 2)
        lower = y + var_x * (1 - alpha**2 - theta * (1 - alpha) ** 2)
        corner = var_x * var_y * (1 - alpha * beta - theta * (1 - alpha) * (1 - beta)) ** 2
        square = (var_y * (1 - beta) * (1 - alpha * beta) - (1 - alpha) * x * d1) ** 2
        gain = var_y * (1 - beta**2) + var_x * (1 - alpha**2)
        loss = (
            var_y * (1 - beta) ** 2
            + var_x * (1 - alpha) ** 2
            - coupling * var_x * var_y * (alpha - beta) ** 2
        )
        return every(
            Identity(x * y * d3, upper * lower - corner),
            Identity(x * y * d2 * upper, x * x * y * d1 * d3 + theta * var_x * square),
            Inequality(first * second, (first + more) * (second + most)),
            Identity(d3.subs({x: 1 / theta, y: 1 / theta}), 1 + gain * theta - loss * theta**2),
        )

    return Later(build)


def _holders_inequality(heaviest: Expr) -> Step:
    weight, (x, y) = sp.Symbol("w", nonnegative=True), sp.symbols("x y", positive=True)
    return Inequality(x**weight * y ** (1 - weight), weight * x + (1 - weight) * y, {weight: (0, heaviest)})


def _perspective_keeps_convexity(power: int) -> Step:
    """The midpoint's ratio is a mixture of the two ratios, with weights that undo the factor in front."""
    x1, x2 = sp.symbols("x1 x2", real=True)
    s1, s2 = sp.symbols("s1 s2", positive=True)
    weight = s1**power / (s1**power + s2**power)
    return every(
        Identity((x1 + x2) / (s1 + s2), weight * x1 / s1 + (1 - weight) * x2 / s2),
        Identity((s1 + s2) * weight, s1),
    )


def _is_concave(function: Expr, *variables: Expr) -> Step:
    """Its second derivative in any direction is not positive."""
    directions = sp.Matrix(sp.symbols(f"direction:{len(variables)}", real=True))
    return Inequality((directions.T * sp.hessian(function, variables) * directions)[0], 0)


def _is_a_sum_of_concave_terms(scatter_sign: int) -> Step:
    """Each term is w ln(p / w), for a weight w and a concave p.

    In a scatter's term p is affine. Elsewhere it is a pivot of a quadratic form whose coefficients are affine
    in (θ, s, ρ1). While the pivots before it are positive, that is a minimum of values of the form.
    """

    def build() -> Step:
        r, weight, p = sp.symbols("r w p", positive=True)
        x, y, z = sp.symbols("X Y z", real=True)
        first, second, third = brackets(theta / s * var_y, theta / r * var_x, theta)
        margin = (z + alpha * x - beta * y) ** 2 - (z + x - y) ** 2
        form = s * y**2 / var_y + r * x**2 / var_x + z**2 - theta * margin
        pivots = (y, s * first / var_y), (x, r * second / first / var_x), (z, third / second)
        term = weight * sp.log(p / weight)
        steps = [Inequality(0, sp.diff(term, p)), _is_concave(term, weight, p)]
        for vector, pivot in pivots:
            curvature = sp.diff(form, vector, 2)
            steps.append(Identity(curvature / 2, pivot, {alpha: (0, 1), beta: (0, 1)}, [second > 0]))
            form = (form - sp.diff(form, vector) ** 2 / (2 * curvature)).subs(vector, 0)
        return every(*steps, _is_concave(scatter_sign * term, weight, p))

    return Later(build)


def _hessian_is_negative(scatter_sign: int) -> Step:
    def build() -> Step:
        r, dof_x, dof_y, spread_x, spread_y = sp.symbols("r dof_x dof_y spread_x spread_y", positive=True)
        scatters = 1 - theta / s * spread_y, 1 - theta / r * spread_x
        determinants = brackets(theta / s * var_y, theta / r * var_x, theta)
        objective = gaussian_part(s, r, determinants)
        objective += scatter_sign * (s * dof_y * sp.log(scatters[0]) + r * dof_x * sp.log(scatters[1]))
        names = theta, s, r, alpha, beta, var_x, var_y, dof_x, dof_y, spread_x, spread_y
        # The second derivatives are rational with whole coefficients, so fractions stay exact.
        hessian = sp.lambdify(names, sp.hessian(objective, names[:3]).tolist(), modules=[], cse=True)
        domain = sp.lambdify(names, [*determinants, *scatters], modules=[])

        def point(
            d: int, d_prime: int, t: int, t_prime: int, tilt: Fraction, rho: Fraction
        ) -> list[Fraction]:
            a, b, r = d + t, d_prime + t_prime, Fraction(3, 4)
            spreads = Fraction(d * t, a * (a - 1) or 1), Fraction(d_prime * t_prime, b * (b - 1) or 1)
            sizes = map(Fraction, (a, b, a - 1, b - 1))
            return [tilt, rho * r, r, Fraction(d, a), Fraction(d_prime, b), *sizes, *spreads]

        def cases() -> Iterator[dict[str, object]]:
            tilts, rhos = (Fraction(1, 20), Fraction(1, 4), Fraction(2, 3)), (Fraction(1, 3), Fraction(1))
            for initial, *rest in product(((0, 0), (3, 0), (0, 3)), (1, 4), (1, 4), tilts, rhos):
                case: dict[str, Any] = dict(zip(_POINT, (*initial, *rest), strict=True))
                if min(domain(*point(**case))) > 0:
                    yield case

        def holds(**case: Expr) -> bool:
            matrix = -sp.Matrix(hessian(*point(**case)))
            minors = (list(rows) for size in (1, 2, 3) for rows in combinations(range(3), size))
            return all(matrix.extract(rows, rows).det() >= 0 for rows in minors)

        return Enumeration(holds, cases, "P' = 1, counts to 4, and the feasible points of a grid in θ and ρ")

    return Later(build)


def claims() -> Iterator[Claim]:
    yield Claim(
        "own-concave-holder",
        _PLACE,
        "ln E exp(f) is convex in f, and rises with it",
        reading="Hölder's inequality, pointwise: x^w y^(1 - w) ≤ w x + (1 - w) y for w in [0, 1]",
        **checked(_holders_inequality, sp.S.One, but_not=sp.Rational(3, 2)),
    )
    yield Claim(
        "own-concave-perspective",
        _PLACE,
        "s g(x / s) is convex in (x, s) if g is convex, so each objective, the negative of a chain of these "
        "and of the above, is concave in (θ, s, ρ1)",
        reading="the ratio at a midpoint mixes the two ratios with weights in proportion to s",
        **checked(_perspective_keeps_convexity, 1, but_not=0),
    )
    yield Claim(
        "own-concave-hessian",
        _PLACE,
        "the closed form of the averaged objective is concave in (θ, s, ρ1)",
        reading="it is a sum of terms w ln(p / w), which are concave and rise with p; each p is affine, or a "
        "pivot of a quadratic form with affine coefficients, and so concave",
        **checked(
            lambda sign: Guarded(_is_a_sum_of_concave_terms(sign), _hessian_is_negative(sign)), 1, but_not=-1
        ),
    )
    yield Claim(
        "own-theta-max",
        _PLACE,
        "for the printed and the penalised terms, every feasible θ has θ² P2 u < 1 + θ u, with u = P' (t + "
        "t')",
        reading="feasibility is 1 + (A + B) (1 - θ P2) > 0, and A + B ≥ θ u",
        **checked(_printed_theta_is_bounded, sp.S.One, but_not=sp.Rational(3, 2)),
    )
    yield Claim(
        "own-theta-max-averaged",
        _PLACE,
        "for the averaged term, a feasible θ is feasible at ρ = ρ1 = 1 too, where D3 is a quadratic in θ; "
        "its positive root is θmax",
        reading="D3 is a multiple of the determinant of a positive definite matrix, whose diagonal grows "
        "with ρ and ρ1 at fixed θ",
        **checked(_averaged_theta_is_bounded, -1, but_not=1),
    )
