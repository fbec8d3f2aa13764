"""Enclosures of integrals between finite ends, by Arb's rigorous quadrature."""

import math
from collections.abc import Callable
from typing import Any

import flint

from rabound_exact.proofs.checker.algebra.nodes import Term, UndefinedError
from rabound_exact.proofs.checker.budget import add_work, deadline_of_check

_complex: Any = flint.acb
_ENTIRE = ("exp", "erfc", "sin", "cos")
_MOST_EVALUATIONS = 1500
_MOST_BITS = 400


def _analytic(part: Term, index: Term, value_of: Callable[[Term], Any]) -> Callable[[Any], Any]:
    """The part as a function of a complex ball. It is not finite on a ball that meets a branch cut or a pole.

    So a finite integral also shows that the integrand is real all along the way.
    """
    if index not in part.symbols:
        constant = _complex(flint.arb(value_of(part)))
        return lambda z: constant
    if part is index:
        return lambda z: z
    inner = (
        [_analytic(each, index, value_of) for each in part.args] if part.op not in ("sum", "integral") else []
    )
    if part.op in ("add", "mul"):
        fold = sum if part.op == "add" else math.prod
        return lambda z: fold(each(z) for each in inner)
    if part.op in _ENTIRE:
        return lambda z: getattr(inner[0](z), part.op)()
    if part.op == "log":
        return lambda z: inner[0](z).log(analytic=True)
    if part.op != "pow":
        raise UndefinedError
    exponent = None if index in part.args[1].symbols else value_of(part.args[1])
    if isinstance(exponent, flint.fmpq) and exponent.q == 1 and abs(exponent) < 2**30:
        return lambda z: inner[0](z) ** int(exponent.p)
    return lambda z: (inner[1](z) * inner[0](z).log(analytic=True)).exp()


def integral(body: Term, index: Term, first: Any, last: Any, value_of: Callable[[Term], Any]) -> Any:
    """`value_of` gives the values of the parts that are free of the index."""
    if flint.ctx.prec > _MOST_BITS:
        raise UndefinedError
    integrand = _analytic(body, index, value_of)

    def at(z: Any, _is_analytic: bool) -> Any:
        add_work(1)
        # An exception cannot pass through Arb.
        return _complex(flint.arb.nan()) if deadline_of_check().expired() else integrand(z)

    ends = (_complex(flint.arb(each)) for each in (first, last))
    return _complex.integral(at, *ends, eval_limit=_MOST_EVALUATIONS).real
