"""From an exponent to the polynomial for its optimal parameter."""

import sympy as sp

from rabound_exact.errors import InputError
from rabound_exact.proofs.symbolic.gaussian import Expr, expression


def stationary_polynomial(objective: Expr, variable: Expr) -> Expr:
    """The numerator of the derivative of a sum of logarithms of rational functions, as a SymPy Poly."""
    slope = sp.diff(expression(objective), variable)
    if not slope.is_rational_function(variable):
        raise InputError(f"the derivative is not a rational function of {variable}")
    return sp.Poly(sp.numer(sp.cancel(sp.together(slope))), variable)
