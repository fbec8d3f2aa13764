"""Limits that hold for every value of the other symbols, from leading coefficients and continuity."""

import sympy as sp

from rabound_exact.proofs.checker.domain import NONZERO, POSITIVE, Domain
from rabound_exact.proofs.checker.methods import unproved_requirement
from rabound_exact.proofs.checker.signs import has_signs
from rabound_exact.symbolic.gaussian import Expr


def _has(formula: Expr, signs: frozenset[int], domain: Domain) -> bool:
    return not unproved_requirement([formula], domain) and has_signs(formula, signs, domain)


def _of_rational(formula: Expr, x: Expr, domain: Domain) -> Expr | None:
    top, bottom = (sp.Poly(part, x) for part in sp.fraction(sp.together(formula)))
    if not _has(bottom.LC(), NONZERO, domain):
        return None
    if top.degree() <= bottom.degree():
        return top.nth(bottom.degree()) / bottom.LC()
    ratio = top.LC() / bottom.LC()
    return sp.oo if _has(ratio, POSITIVE, domain) else -sp.oo if _has(-ratio, POSITIVE, domain) else None


def limit_at_infinity(formula: Expr, x: Expr, domain: Domain) -> Expr | None:
    """The limit as x grows, on a domain of the other symbols; None if it is not established."""
    if not formula.has(x):
        return formula
    if formula.is_rational_function(x):
        return _of_rational(formula, x, domain)
    if formula.free_symbols == {x}:
        # With no parameters there is no generic case to miss, and Gruntz's algorithm decides.
        found = sp.limit(formula, x, sp.oo)
        return found if found.is_extended_real and not found.has(sp.AccumBounds, sp.Limit) else None
    parts = list(formula.args)
    if formula.is_Add or formula.is_Mul:
        rational, others = sp.sift(parts, lambda part: bool(part.is_rational_function(x)), binary=True)
        parts = [formula.func(*rational), *others]
    elif not (formula.is_Pow or formula.func in (sp.log, sp.exp)):
        return None
    limits: list[Expr] = [limit_at_infinity(part, x, domain) for part in parts]
    if any(limit is None for limit in limits):
        return None
    if formula.func is sp.log and limits == [sp.oo]:
        return sp.oo
    if formula.is_Pow and limits[0] == sp.oo and limits[1].is_finite and _has(-limits[1], POSITIVE, domain):
        return sp.S.Zero
    if any(limit in (sp.oo, -sp.oo) for limit in limits):
        return None
    needs_positive = formula.func is sp.log or (
        formula.is_Pow and not (formula.exp.is_Integer and formula.exp > 0)
    )
    return None if needs_positive and not _has(limits[0], POSITIVE, domain) else formula.func(*limits)
