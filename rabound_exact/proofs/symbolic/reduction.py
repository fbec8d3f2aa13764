"""Reducing an expression to zero by steps that are valid wherever it is defined.

SymPy's `simplify` is not used: it is heuristic, and does not keep track of signs under a logarithm.
"""

import sympy as sp

from rabound_exact.proofs.symbolic.gaussian import Expr

# Kept opaque, so that SymPy neither rewrites it nor splits its argument.
log1p = sp.Function("log1p")
_log_abs = sp.Function("log_abs")


def plain(formula: Expr) -> Expr:
    """The formula with log1p spelled out."""
    return formula.replace(log1p, lambda x: sp.log(1 + x))


def with_log1p(formula: Expr) -> Expr:
    """The formula with each ln x as log1p of the factors of x - 1, which does not cancel near x = 1."""
    return formula.replace(sp.log, lambda x: log1p(sp.factor(x - 1)))


def _split_log(argument: Expr) -> Expr:
    """ln|x| as a sum over x's irreducible factors, none of which vanishes where ln x is defined."""
    total = sp.S.Zero
    for factor in sp.Mul.make_args(sp.factor(argument)):
        base, power = factor.as_base_exp()
        if base is sp.E:
            total += power
        elif base.is_Rational:
            total += power * sum(
                count * _log_abs(prime) for prime, count in sp.factorrat(abs(base), limit=10**5).items()
            )
        else:
            total += power * _log_abs(-base if base.could_extract_minus_sign() else base)
    return total


def reduces_to_zero(formula: Expr) -> bool:
    """Whether it vanishes as a rational function of its symbols, logarithms, roots and exponentials.

    That makes it zero wherever its logarithms have positive arguments, its powers are real and its
    denominators are not zero. False means "not shown".
    """
    formula = plain(sp.S(formula))
    # A variable power is defined only for a positive base.
    formula = formula.replace(
        lambda x: x.is_Pow and not x.exp.is_Rational, lambda x: sp.exp(x.exp * sp.log(x.base), evaluate=False)
    )
    formula = formula.replace(sp.log, _split_log)
    formula = formula.replace(sp.exp, lambda x: sp.exp(sp.cancel(x)))
    numerator = sp.expand(sp.numer(sp.together(formula)), power_exp=False, power_base=False, log=False)
    merged = sp.powsimp(numerator, combine="exp").replace(sp.exp, lambda x: sp.exp(sp.cancel(x)))
    return bool(merged == 0)
