"""Derivatives. Each is right wherever the term meets its preconditions for smoothness."""

from collections.abc import Callable

from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    INFINITIES,
    ONE,
    PI,
    ZERO,
    Term,
    UnableError,
    add,
    exp,
    log,
    mul,
    node,
    require,
    sqrt,
    substituted,
)
from rabound_exact.proofs.checker.budget import remembered

# With respect to the last argument. "scaled tail" is Γ(a, z) e^z z^(1-a), which tends to 1 as z grows.
SLOPES: dict[str, Callable[..., Term]] = {
    "exp": exp,
    "log": lambda z: 1 / z,
    "erfc": lambda z: -2 * exp(-(z**2)) / sqrt(PI),
    "erfcinv": lambda z: -sqrt(PI) * exp(node("erfcinv", z) ** 2) / 2,
    "lgamma": lambda z: node("polygamma", ZERO, z),
    "gamma": lambda z: node("gamma", z) * node("polygamma", ZERO, z),
    "polygamma": lambda order, z: node("polygamma", order + 1, z),
    "uppergamma": lambda a, z: -(z ** (a - 1)) * exp(-z),
    "lowergamma": lambda a, z: z ** (a - 1) * exp(-z),
    "scaled tail": lambda a, z: node("scaled tail", a, z) * (1 + (1 - a) / z) - 1,
    "sin": lambda z: node("cos", z),
    "cos": lambda z: -node("sin", z),
    "atan": lambda z: 1 / (1 + z**2),
}


@remembered
def derivative(term: Term, x: Term) -> Term:
    if x not in term.symbols:
        return ZERO
    op, args = term.op, term.args
    if term is x:
        return ONE
    if op == "add":
        return add(*(derivative(each, x) for each in args))
    if op == "mul":
        varying = [place for place, each in enumerate(args) if x in each.symbols]
        return add(*(mul(*args[:place], derivative(args[place], x), *args[place + 1 :]) for place in varying))
    if op == "pow":
        base, exponent = args
        if exponent.is_number:
            return mul(exponent, base ** (exponent - 1), derivative(base, x))
        return term * derivative(exponent * log(base), x)
    if op in SLOPES and not any(x in each.symbols for each in args[:-1]):
        return SLOPES[op](*args) * derivative(args[-1], x)
    if op in BINDERS:
        return _of_binder(term, x)
    raise UnableError


def _of_binder(term: Term, x: Term) -> Term:
    """Of a finite sum with fixed ends, or of an integral with x only in its ends."""
    body, index, first, last = term.args
    moving = [(end, side) for end, side in ((last, 1), (first, -1)) if x in end.symbols]
    if term.op == "sum":
        require(not moving and first not in INFINITIES and last not in INFINITIES)
        return node("sum", derivative(body, x), index, first, last)
    require(x not in body.symbols)
    return add(*(side * substituted(body, {index: end}) * derivative(end, x) for end, side in moving))
