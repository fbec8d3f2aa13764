"""Untrusted proposals from SymPy. Whoever uses one verifies it."""

import itertools
import sys
from collections.abc import Callable

import sympy as sp
from sympy.concrete.gosper import gosper_term

from rabound_exact.proofs.checker.algebra.nodes import Term, UnableError, in_order, tidied
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.signs import strict_sign
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.reading.expressions import to_sympy, to_term
from rabound_exact.proofs.symbolic.gaussian import Expr

# SymPy may make this many calls, which take a few seconds. A count is the same on a busy machine.
_MOST_CALLS = 3_000_000


class _TooManyCalls(BaseException):
    """Not an Exception, so that SymPy does not swallow it."""


def _within_calls(work: Callable[[], list[Expr]]) -> list[Expr]:
    calls = itertools.count()

    def count_call(*_: object) -> None:
        if next(calls) > _MOST_CALLS:
            raise _TooManyCalls

    tracer = sys.gettrace()
    try:
        sys.settrace(count_call)
        return work()
    except (Exception, _TooManyCalls) as error:
        # SymPy has many ways of giving up.
        raise UnableError from error
    finally:
        sys.settrace(tracer)


def _proposed(
    work: Callable[[Expr, Expr], list[Expr]], body: Term, index: Term, region: Region
) -> list[Term]:
    symbols = {
        each: sp.Symbol(f"x{place}", **{"positive" if strict_sign(each, region) > 0 else "real": True})
        for place, each in enumerate(in_order(body.symbols | {index}))
    }
    formula = to_sympy(body, symbols)
    found = _within_calls(lambda: work(formula, symbols[index]))
    back = {theirs: ours for ours, theirs in symbols.items()}
    return [tidied(spelled_out(to_term(each, back))) for each in found]


def antidifference(body: Term, index: Term, region: Region) -> Term:
    return _proposed(lambda f, j: [sp.gammasimp(f * gosper_term(f, j))], body, index, region)[0]


def antiderivative(body: Term, index: Term, region: Region) -> Term:
    return _proposed(lambda f, u: [sp.integrate(f, u, conds="none", meijerg=False)], body, index, region)[0]


def stationary_points(objective: Term, x: Term, region: Region) -> list[Term]:
    return _proposed(lambda f, u: sp.solve(f.diff(u), u), objective, x, region)
