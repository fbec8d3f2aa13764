"""Untrusted proposals from SymPy. Whoever uses one verifies it."""

from collections.abc import Callable

import sympy as sp
from sympy.concrete.gosper import gosper_term

from rabound_exact.proofs.checker.algebra.nodes import Term, UnableError, in_order, tidied
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.signs import strict_sign
from rabound_exact.proofs.checker.budget import deadline_of_check, run_until
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.reading.expressions import to_sympy, to_term
from rabound_exact.proofs.symbolic.gaussian import Expr

# SymPy gets this share of the time that is left.
_SHARE = 0.3
_SECONDS_WITHOUT_BUDGET = 3


def _proposed(work: Callable[[Expr, Expr], Expr], body: Term, index: Term, region: Region) -> Term:
    symbols = {
        each: sp.Symbol(f"x{place}", **{"positive" if strict_sign(each, region) > 0 else "real": True})
        for place, each in enumerate(in_order(body.symbols | {index}))
    }
    formula, whole = to_sympy(body, symbols), deadline_of_check()
    deadline = whole.share(_SHARE) if whole.is_set else whole.within(_SECONDS_WITHOUT_BUDGET)
    try:
        found = run_until(deadline, lambda: work(formula, symbols[index]))
    except Exception as error:
        # SymPy has many ways of giving up.
        raise UnableError from error
    if found is None:
        raise UnableError
    return tidied(spelled_out(to_term(found, {theirs: ours for ours, theirs in symbols.items()})))


def antidifference(body: Term, index: Term, region: Region) -> Term:
    return _proposed(lambda f, j: sp.gammasimp(f * gosper_term(f, j)), body, index, region)


def antiderivative(body: Term, index: Term, region: Region) -> Term:
    return _proposed(lambda f, u: sp.integrate(f, u, conds="none", meijerg=False), body, index, region)
