"""The functions that a step may use, and their meaning in the few that the checker reasons with.

A step as written keeps names such as Q and cosh, for the last gate and for printing. `spelled_out` replaces
them, and simplifies nothing.
"""

from collections.abc import Callable
from functools import lru_cache, reduce, wraps

from rabound_exact.proofs.checker.algebra.derivatives import derivative
from rabound_exact.proofs.checker.algebra.nodes import (
    BRANCHING,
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
    branches,
    node,
    number,
    parts,
    plugged,
    symbol,
    tidied,
)
from rabound_exact.proofs.checker.algebra.points import POSITIVE, Point
from rabound_exact.proofs.checker.budget import workspace

_HIGHEST_ORDER = 60
_DIVERGENCES = ("divergence", "divergence2")
_LARGEST_DERIVATIVE, _LARGEST_SPELLING = 5000, 50_000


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


def _factorial(z: Term) -> Term:
    return node("gamma", plus(z, ONE))


def _polygamma(order: Term, z: Term) -> Term:
    order = tidied(spelled_out(order))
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


def _sqrt(z: Term) -> Term:
    return node("pow", z, HALF)


def _log(z: Term, base: Term) -> Term:
    return over(node("log", z), node("log", base))


def _gaussian_tail(z: Term) -> Term:
    return over(node("erfc", over(z, _sqrt(TWO))), TWO)


def _needing(value: Term, *guards: Term) -> Term:
    """The value, but defined only where the guards are too."""
    return plus(value, node("mul", ZERO, *guards))


def _xlogy(x: Term, y: Term) -> Term:
    product = node("mul", x, node("log", y))
    return by_sign(x, product, ZERO, product)


def _entropy(p: Term) -> Term:
    other = difference(ONE, p)
    return _needing(minus(plus(_xlogy(p, p), _xlogy(other, other))), _sqrt(p), _sqrt(other))


def _divergence(p: Term, q: Term) -> Term:
    other_p, other_q = difference(ONE, p), difference(ONE, q)
    value = plus(_xlogy(p, over(p, q)), _xlogy(other_p, over(other_p, other_q)))
    return _needing(value, *map(_sqrt, (p, q, other_p, other_q)))


def _smoothness_guards(term: Term, x: Term) -> list[Term]:
    """Terms that are all defined only where this one is smooth in x."""
    guards = [term]
    for part in parts(term):
        if x not in part.symbols:
            continue
        if part.op in ("abs", "min", "max", "floor", "cases", "binomial"):
            raise UnsupportedError(f"the checker does not differentiate {part.op} there")
        if part.op == "pow" and not tidied(part.args[1]).is_whole_number:
            guards.append(node("log", part.args[0]))
        elif part.op in ("uppergamma", "lowergamma"):
            guards.append(node("log", part.args[1]))
        elif part.op == "sum":
            guards.append(node("sum", plus(*_smoothness_guards(part.args[0], x)), *part.args[1:]))
        elif part.op == "integral":
            body, index, *ends = part.args
            for end in (each for each in ends if x in each.symbols):
                guards += [plugged(each, {index: end}) for each in _smoothness_guards(body, index)]
    return guards


def _differentiated(term: Term, x: Term, order: int) -> Term:
    """It is defined only where the term is smooth, so not where one branch meets another."""
    for part in parts(term):
        if part.op in BRANCHING and x in part.symbols:
            test, first, second = branches(part, node)
            slopes = (_differentiated(plugged(term, {part: each}), x, order) for each in (first, second))
            apart = [over(ONE, test)] if x in test.symbols else []
            return _short(_needing(node("cases", test, *slopes), *_smoothness_guards(test, x), *apart))
    guards, found = _smoothness_guards(term, x), tidied(term)
    for _ in range(order):
        try:
            found = derivative(found, x)
        except UnableError:
            raise UnsupportedError(
                "the checker does not differentiate an infinite sum, under an integral, in the ends of a "
                "sum, or in the shape of an incomplete gamma"
            ) from None
        _short(found)
    return _needing(found, *guards)


def _short(found: Term) -> Term:
    if found.size > _LARGEST_DERIVATIVE:
        raise UnsupportedError("the derivative is too large")
    return found


def _derivative(body: Term, index: Term, place: Term, order: Term) -> Term:
    with workspace():
        found = _differentiated(body, index, int(order.value))
    return found if place is index else _needing(plugged(found, {index: place}), place)


def _unary(op: str) -> Callable[[Term], Term]:
    return lambda z: node(op, z)


def _binary(op: str) -> Callable[[Term, Term], Term]:
    return lambda a, b: node(op, a, b)


def index_for(name: str, depth: int) -> Term:
    """The index of a sum or an integral inside `depth` others. No other symbol in scope is the same."""
    return symbol(f"{name}\0{depth}")


def bound(kind: str, body: Term, index: Term, first: Term, last: Term) -> Term:
    """A Sum, an Integral, or a Product of positive terms."""
    return node(kind.lower(), body, index, as_end(first), as_end(last))


def as_end(term: Term) -> Term:
    return MINUS_INFINITY if term is minus(INFINITY) else term


UNARY = {name: name for name in ("exp", "floor", "erfc", "erfcinv", "gamma", "sin", "cos", "atan")} | {
    "Abs": "abs",
    "loggamma": "lgamma",
}
BINARY = {name: name for name in ("uppergamma", "lowergamma", "binomial")}
_SPELLINGS: dict[str, Callable[..., Term]] = {
    "log2": lambda z: _log(z, TWO),
    "log10": lambda z: _log(z, number(10)),
    "ceiling": lambda z: minus(node("floor", minus(z))),
    "sign": lambda z: by_sign(z, MINUS_ONE, ZERO, ONE),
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
    "expint": lambda s, z: node(
        "mul", node("pow", z, difference(s, ONE)), node("uppergamma", difference(ONE, s), z)
    ),
    "factorial": _factorial,
    "harmonic": _harmonic,
    "zeta": _zeta,
    "beta": lambda a, b: over(node("mul", node("gamma", a), node("gamma", b)), node("gamma", plus(a, b))),
    "Q": _gaussian_tail,
    "Qinv": lambda z: node("mul", _sqrt(TWO), node("erfcinv", node("mul", TWO, z))),
    "Phi": lambda z: _gaussian_tail(minus(z)),
    "phi": lambda z: over(node("exp", minus(over(node("pow", z, TWO), TWO))), _sqrt(node("mul", TWO, PI))),
    # These take 0 ln 0 to be 0. The last two are in bits.
    "xlogy": _xlogy,
    "entropy": _entropy,
    "divergence": _divergence,
    "entropy2": lambda p: over(_entropy(p), node("log", TWO)),
    "divergence2": lambda p, q: over(_divergence(p, q), node("log", TWO)),
}
_MEANINGS: dict[str, Callable[..., Term]] = {
    **_SPELLINGS,
    "log to a base": _log,
    "product": lambda body, *rest: node("exp", node("sum", node("log", body), *rest)),
    "derivative": _derivative,
}


@lru_cache(maxsize=4096)
def spelled_out(term: Term) -> Term:
    """A term as written, in the checker's own functions. It is defined exactly where that one is."""
    if term.ops.isdisjoint(_MEANINGS):
        return term
    args = [spelled_out(each) for each in term.args]
    found = _MEANINGS[term.op](*args) if term.op in _MEANINGS else node(term.op, *args)
    if found.size > _LARGEST_SPELLING:
        raise UnsupportedError("the expression is too large")
    return found


def _rising_divergence(side: Term) -> Term | None:
    """The one divergence in a term as written, if the term is evidently +∞ wherever that is."""
    if side.op in _DIVERGENCES:
        return side
    holding = [each for each in side.args if not each.ops.isdisjoint(_DIVERGENCES)]
    if (
        len(holding) != 1
        or side.op not in ("add", "mul", "pow")
        or (side.op == "pow" and holding[0] is not side.args[0])
    ):
        return None
    others = [each for each in side.args if each is not holding[0]]
    if side.op != "add" and not all(Point({}).signs(spelled_out(each)) == POSITIVE for each in others):
        return None
    return _rising_divergence(holding[0])


def spelled_sides(left: Term, relation: str, right: Term) -> tuple[Term, Term]:
    """Both spelled out. Where a divergence makes the larger side +∞, that is taken as the smaller plus 1."""
    if ">" in relation:
        right, left = spelled_sides(right, "<", left)
        return left, right
    smaller, larger = spelled_out(left), spelled_out(right)
    if "<" not in relation or (divergence := _rising_divergence(right)) is None:
        return smaller, larger
    p, q = map(spelled_out, divergence.args)
    rest = spelled_out(plugged(right, {divergence: ONE}))
    guards = map(_sqrt, (p, q, difference(ONE, p), difference(ONE, q)))
    beyond = _needing(plus(smaller, ONE), rest, *guards)
    at_zero, at_one = (
        node("cases", minus(p), larger, beyond),
        node("cases", difference(p, ONE), larger, beyond),
    )
    return smaller, node("cases", minus(q), at_zero, node("cases", difference(q, ONE), at_one, larger))


def _as_written(op: str, *args: Term) -> Term:
    """What the checker could not spell out is refused at once."""
    written = node(op, *args)
    spelled_out(written)
    return written


def _named(name: str) -> Callable[..., Term]:
    # The wrapper has the spelling's signature, which tells a reader how many arguments it takes.
    return wraps(_SPELLINGS[name])(lambda *args: _as_written(name, *args))


def slope(term: Term, x: Term, order: int = 1) -> Term:
    return _as_written("derivative", term, x, x, number(order))


def factorial(z: Term) -> Term:
    return node("factorial", z)


# By SymPy's names, where it has the function.
FUNCTIONS: dict[str, Callable[..., Term]] = {
    **{name: _unary(op) for name, op in UNARY.items()},
    **{name: _binary(op) for name, op in BINARY.items()},
    **{name: _named(name) for name in _SPELLINGS},
    "log": lambda z, base=None: node("log", z) if base is None else node("log to a base", z, base),
    "sqrt": _sqrt,
    "Min": lambda *args: reduce(lambda a, b: node("min", a, b), args),
    "Max": lambda *args: reduce(lambda a, b: node("max", a, b), args),
    "Heaviside": lambda z, at_zero=HALF: by_sign(z, ZERO, at_zero, ONE),
    "polygamma": _polygamma,
    "digamma": lambda z: _polygamma(ZERO, z),
    "trigamma": lambda z: _polygamma(ONE, z),
    "RisingFactorial": lambda z, k: node("mul", node("binomial", plus(z, k, MINUS_ONE), k), factorial(k)),
    "FallingFactorial": lambda z, k: node("mul", node("binomial", z, k), factorial(k)),
    # Every part of a step must be shown to be real.
    "re": lambda z: z,
    "conjugate": lambda z: z,
    "im": lambda z: node("mul", ZERO, z),
    "UnevaluatedExpr": lambda z: z,
}
