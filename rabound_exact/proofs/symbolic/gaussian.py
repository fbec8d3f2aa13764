"""The moves of a random-coding proof: Chernoff's bound, Gaussian expectations and Gallager's ρ."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import sympy as sp

from rabound_exact.errors import InputError

Expr: TypeAlias = Any


def expression(value: Any) -> Expr:
    """A SymPy expression from one, or from an exact number. Text is refused: parsing it would run it."""
    try:
        converted = sp.sympify(value, strict=True)
    except sp.SympifyError:
        raise InputError(f"expected a SymPy expression or a number, not {type(value).__name__}") from None
    if converted.has(sp.Float):
        raise InputError(f"{converted} holds a float: use sympy.Rational, so that its meaning is exact")
    return converted


def _determinant(gamma: Expr, variance: Expr, real: bool) -> Expr:
    return 1 + (2 if real else 1) * gamma * variance


def gaussian_expectation(
    gamma: Expr, mean_norm_squared: Expr, variance: Expr, n: Expr, *, real: bool = False
) -> tuple[Expr, Expr]:
    """E exp(-γ‖x‖²) for x with n independent Gaussian entries, and the condition under which it is finite.

    >>> import sympy as sp
    >>> from rabound_exact.proofs import gaussian_expectation
    >>> gaussian_expectation(sp.Symbol("g"), 0, 1, 2)
    ((g + 1)**(-2), g + 1 > 0)
    """
    gamma, mean_norm_squared, variance, n = map(expression, (gamma, mean_norm_squared, variance, n))
    determinant = _determinant(gamma, variance, real)
    value = determinant ** (-n / 2 if real else -n) * sp.exp(-gamma * mean_norm_squared / determinant)
    return value, determinant > 0


@dataclass(frozen=True)
class ExponentialBound:
    """The bound exp(constant + quadratic) on a probability, valid under `conditions`.

    Symbols in `quadratic` stand for vectors: x**2 is ‖x‖² and x*y is the real part of their inner product.
    """

    constant: Expr
    quadratic: Expr
    conditions: tuple[Expr, ...] = ()

    def expect(self, vector: Expr, variance: Expr, n: Expr, *, real: bool = False) -> "ExponentialBound":
        """Average over a centred Gaussian `vector` with n entries, independent of the others."""
        variance, n = expression(variance), expression(n)
        slope = sp.diff(self.quadratic, vector)
        gamma = sp.factor(-sp.diff(slope, vector) / 2)
        if gamma.has(vector):
            raise InputError(f"the exponent is not quadratic in {vector}")
        determinant = sp.factor(_determinant(gamma, variance, real))
        completed = slope.subs(vector, 0) ** 2 * variance / ((2 if real else 4) * determinant)
        return ExponentialBound(
            self.constant - (n / 2 if real else n) * sp.log(determinant),
            sp.factor(self.quadratic.subs(vector, 0) + completed),
            (*self.conditions, determinant > 0),
        )

    def expect_energy(self, energy: Expr, variance: Expr, entries: Expr) -> "ExponentialBound":
        """Average over `energy`, the squared norm of so many centred complex Gaussian `entries`."""
        slope = sp.factor(sp.diff(self.quadratic, energy))
        if slope.has(energy):
            raise InputError(f"the exponent is not linear in {energy}")
        determinant = 1 - slope * expression(variance)
        return ExponentialBound(
            self.constant - expression(entries) * sp.log(determinant),
            self.quadratic.subs(energy, 0),
            (*self.conditions, determinant > 0),
        )

    def gallager(self, ln_count: Expr, rho: Expr) -> "ExponentialBound":
        """Bound a union of exp(ln_count) such events: P[∪ A_i] ≤ (Σ P[A_i])^ρ for ρ in [0, 1]."""
        ln_count, rho = expression(ln_count), expression(rho)
        scaled = replace(self, constant=rho * (self.constant + ln_count), quadratic=rho * self.quadratic)
        return replace(scaled, conditions=(*self.conditions, rho >= 0, rho <= 1))


def chernoff(smaller: Expr, larger: Expr, lam: Expr) -> ExponentialBound:
    """1{smaller < larger} ≤ exp(λ (larger - smaller)) for λ ≥ 0. Both sides are quadratic in the vectors.

    >>> import sympy as sp
    >>> from rabound_exact.proofs import chernoff
    >>> z, x, lam = sp.symbols("z x lam", real=True)
    >>> chernoff((z + x) ** 2, z**2, lam).quadratic.expand()
    -lam*x**2 - 2*lam*x*z
    """
    smaller, larger, lam = map(expression, (smaller, larger, lam))
    return ExponentialBound(sp.S.Zero, lam * (larger - smaller), (lam >= 0,))


def stationary_polynomial(objective: Expr, variable: Expr) -> Expr:
    """The numerator of the derivative of a sum of logarithms of rational functions, as a SymPy Poly.

    >>> import sympy as sp
    >>> from rabound_exact.proofs import stationary_polynomial
    >>> x = sp.Symbol("x")
    >>> stationary_polynomial(sp.log(x) + sp.log(1 - x), x).all_roots()
    [1/2]
    """
    slope = sp.diff(expression(objective), variable)
    if not slope.is_rational_function(variable):
        raise InputError(f"the derivative is not a rational function of {variable}")
    return sp.Poly(sp.numer(sp.cancel(sp.together(slope))), variable)
