"""The functions that a step may use, spelled out in the few that terms have. Nothing is simplified."""

from collections.abc import Callable
from functools import reduce

from rabound_exact.proofs.checker.algebra.derivatives import derivative
from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    EULER,
    HALF,
    INFINITY,
    MINUS_INFINITY,
    MINUS_ONE,
    ONE,
    PI,
    TWO,
    ZERO,
    Term,
    UnableError,
    node,
    parts,
    symbol,
    tidied,
)

_HIGHEST_ORDER = 60
_LARGEST_DERIVATIVE = 5000


class UnsupportedError(UnableError):
    """The message names what the checker does not know."""


def plus(*terms: Term) -> Term:
    return node("add", *terms)


def minus(term: Term) -> Term:
    return node("mul", MINUS_ONE, term)


def difference(a: Term, b: Term) -> Term:
    """a - b, with nothing cancelled."""
    return plus(a, minus(b))


def over(a: Term, b: Term) -> Term:
    return node("mul", a, node("pow", b, MINUS_ONE))


def _sinh(z: Term) -> Term:
    return over(difference(node("exp", z), node("exp", minus(z))), TWO)


def _cosh(z: Term) -> Term:
    return over(plus(node("exp", z), node("exp", minus(z))), TWO)


def _log_of_root(z: Term, shift: Term) -> Term:
    return node("log", plus(z, node("pow", plus(node("pow", z, TWO), shift), HALF)))


def _asin(z: Term) -> Term:
    cosine = node("pow", difference(ONE, node("pow", z, TWO)), HALF)
    return node("mul", TWO, node("atan", over(z, plus(ONE, cosine))))


def factorial(z: Term) -> Term:
    return node("gamma", plus(z, ONE))


def _polygamma(order: Term, z: Term) -> Term:
    order = tidied(order)
    if not (order.is_whole_number and 0 <= order.value <= _HIGHEST_ORDER):
        raise UnsupportedError(f"polygamma is known only for the orders 0 to {_HIGHEST_ORDER}")
    return node("polygamma", order, z)


def _zeta(s: Term, a: Term = ONE) -> Term:
    slope = _polygamma(difference(s, ONE), a)
    if slope.args[0] is ZERO:
        raise UnsupportedError("zeta has a pole at 1")
    return over(node("mul", node("pow", MINUS_ONE, s), slope), node("gamma", s))


def _harmonic(n: Term, order: Term = ONE) -> Term:
    if order is ONE:
        return plus(node("polygamma", ZERO, plus(n, ONE)), EULER)
    return difference(_zeta(order), _zeta(order, plus(n, ONE)))


def by_sign(z: Term, below: Term, at_zero: Term, above: Term) -> Term:
    return node("cases", z, node("cases", minus(z), at_zero, above), below)


def slope(term: Term, x: Term, order: int = 1) -> Term:
    """A derivative. Parts multiplied by 0 make it defined only where the term is smooth."""
    guards = [term]
    for part in (each for each in parts(term) if x in each.symbols):
        if part.op in ("abs", "min", "max", "floor", "cases", "binomial", *BINDERS):
            raise UnsupportedError(f"the checker does not differentiate {part.op}")
        if part.op == "pow" and not tidied(part.args[1]).is_whole_number:
            guards.append(node("log", part.args[0]))
        elif part.op in ("uppergamma", "lowergamma"):
            if x in part.args[0].symbols:
                raise UnsupportedError("the checker does not differentiate an incomplete gamma in its shape")
            guards.append(node("log", part.args[1]))
    found = tidied(term)
    for _ in range(order):
        found = derivative(found, x)
        if found.size > _LARGEST_DERIVATIVE:
            raise UnsupportedError("the derivative is too large")
    return plus(found, node("mul", ZERO, *guards))


def _unary(op: str) -> Callable[[Term], Term]:
    return lambda z: node(op, z)


def _binary(op: str) -> Callable[[Term, Term], Term]:
    return lambda a, b: node(op, a, b)


def index_for(name: str, depth: int) -> Term:
    """The index of a sum or an integral inside `depth` others. No other symbol in scope is the same."""
    return symbol(f"{name}\0{depth}")


def bound(kind: str, body: Term, index: Term, first: Term, last: Term) -> Term:
    """A Sum, an Integral, or a Product of positive terms."""
    if kind == "Product":
        return node("exp", bound("Sum", node("log", body), index, first, last))
    return node(kind.lower(), body, index, as_end(first), as_end(last))


def as_end(term: Term) -> Term:
    return MINUS_INFINITY if term is minus(INFINITY) else term


UNARY = {name: name for name in ("exp", "floor", "erfc", "erfcinv", "gamma", "sin", "cos", "atan")} | {
    "Abs": "abs",
    "loggamma": "lgamma",
}
BINARY = {name: name for name in ("uppergamma", "lowergamma", "binomial")}
# By SymPy's names.
FUNCTIONS: dict[str, Callable[..., Term]] = {
    **{name: _unary(op) for name, op in UNARY.items()},
    **{name: _binary(op) for name, op in BINARY.items()},
    "log": lambda z, base=None: node("log", z) if base is None else over(node("log", z), node("log", base)),
    "Min": lambda *args: reduce(lambda a, b: node("min", a, b), args),
    "Max": lambda *args: reduce(lambda a, b: node("max", a, b), args),
    "ceiling": lambda z: minus(node("floor", minus(z))),
    "sign": lambda z: by_sign(z, MINUS_ONE, ZERO, ONE),
    "Heaviside": lambda z, at_zero=HALF: by_sign(z, ZERO, at_zero, ONE),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda z: over(_sinh(z), _cosh(z)),
    "coth": lambda z: over(_cosh(z), _sinh(z)),
    "sech": lambda z: over(ONE, _cosh(z)),
    "csch": lambda z: over(ONE, _sinh(z)),
    "asinh": lambda z: _log_of_root(z, ONE),
    "acosh": lambda z: _log_of_root(z, MINUS_ONE),
    "atanh": lambda z: over(node("log", over(plus(ONE, z), difference(ONE, z))), TWO),
    "tan": lambda z: over(node("sin", z), node("cos", z)),
    "erf": lambda z: difference(ONE, node("erfc", z)),
    "erfinv": lambda z: node("erfcinv", difference(ONE, z)),
    "asin": _asin,
    "acos": lambda z: difference(over(PI, TWO), _asin(z)),
    # Only for z < 0.
    "Ei": lambda z: minus(node("uppergamma", ZERO, minus(z))),
    "factorial": factorial,
    "polygamma": _polygamma,
    "digamma": lambda z: _polygamma(ZERO, z),
    "trigamma": lambda z: _polygamma(ONE, z),
    "harmonic": _harmonic,
    "zeta": _zeta,
    "beta": lambda a, b: over(node("mul", node("gamma", a), node("gamma", b)), node("gamma", plus(a, b))),
    "RisingFactorial": lambda z, k: node("mul", node("binomial", plus(z, k, MINUS_ONE), k), factorial(k)),
    "FallingFactorial": lambda z, k: node("mul", node("binomial", z, k), factorial(k)),
    "expint": lambda s, z: node(
        "mul", node("pow", z, difference(s, ONE)), node("uppergamma", difference(ONE, s), z)
    ),
    # Every part of a step must be shown to be real.
    "re": lambda z: z,
    "conjugate": lambda z: z,
    "im": lambda z: node("mul", ZERO, z),
    "UnevaluatedExpr": lambda z: z,
}
