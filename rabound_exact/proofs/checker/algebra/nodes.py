"""Expressions that decide nothing by themselves.

SymPy takes signs on trust whenever it builds an expression, so a step is copied into these terms and stays
there. `node` builds a term exactly as given. The other constructors tidy it by rules that need no sign: the
result is defined, with the same value, wherever the untidy term is defined. Equal terms are one object.

A power b^e is defined for b > 0, for b = 0 with e ≥ 0 (0^0 = 1), and for b < 0 with whole e.
"""

import itertools
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import flint

Rational: TypeAlias = Any
rational: Any = flint.fmpq
# Larger exact numbers are not worth their cost.
MOST_BITS = 200_000
# These take (body, index, first, last), and the index means nothing outside the body.
BINDERS = ("sum", "integral")
# A step as written may also have a product, and a derivative of (body, index, place, order).
_SCOPES = (*BINDERS, "product", "derivative")
BRANCHING = ("abs", "min", "max", "cases")


class UnableError(ArithmeticError):
    """This line of reasoning cannot go on. It says nothing about the step."""


class UndefinedError(UnableError):
    """A term is not a real number, or is not shown to be one."""


def require(is_shown: bool) -> None:
    if not is_shown:
        raise UnableError


class Term:
    __slots__ = ("__weakref__", "args", "key", "op", "ops", "size", "symbols", "value")

    def __init__(self, op: str, args: tuple["Term", ...], value: Any) -> None:
        self.op, self.args, self.value = op, args, value
        self.size: int = 1 + sum(each.size for each in args)
        self.ops: frozenset[str] = frozenset([op]).union(*(each.ops for each in args))
        free = [each.symbols for each in args]
        if op in _SCOPES:
            free[:2] = [free[0] - free[1]]
        self.symbols: frozenset[Term] = frozenset([self] if op == "symbol" else []).union(*free)
        # An order that is the same in every run, so that proofs are too.
        label = (
            hash((int(value.p), -int(value.q), value < 0)) if op == "number" else _checksum(f"{op}{value}")
        )
        self.key: tuple[int, int] = (self.size, hash((label, *(each.key[1] for each in args))))

    @property
    def is_number(self) -> bool:
        return self.op == "number"

    @property
    def is_whole_number(self) -> bool:
        return self.op == "number" and self.value.q == 1

    def __add__(self, other: Any) -> "Term":
        return add(self, as_term(other))

    def __sub__(self, other: Any) -> "Term":
        return add(self, -as_term(other))

    def __rsub__(self, other: Any) -> "Term":
        return add(as_term(other), -self)

    def __neg__(self) -> "Term":
        return mul(MINUS_ONE, self)

    def __mul__(self, other: Any) -> "Term":
        return mul(self, as_term(other))

    def __truediv__(self, other: Any) -> "Term":
        return mul(self, power(as_term(other), MINUS_ONE))

    def __rtruediv__(self, other: Any) -> "Term":
        return as_term(other) / self

    def __pow__(self, other: Any) -> "Term":
        return power(self, as_term(other))

    __radd__, __rmul__ = __add__, __mul__


def _checksum(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


_BUILT: WeakValueDictionary[Any, Term] = WeakValueDictionary()


def node(op: str, *args: Term) -> Term:
    return _BUILT.get((op, args)) or _BUILT.setdefault((op, args), Term(op, args, None))


def number(value: Any) -> Term:
    value = rational(value)
    if value.height_bits() > 5 * MOST_BITS:
        raise UnableError
    key = (int(value.p), int(value.q))
    return _BUILT.get(key) or _BUILT.setdefault(key, Term("number", (), value))


def symbol(name: str) -> Term:
    return _BUILT.get(name) or _BUILT.setdefault(name, Term("symbol", (), name))


def as_term(value: Any) -> Term:
    return value if isinstance(value, Term) else number(value)


ZERO, ONE, MINUS_ONE, TWO, HALF = map(number, (0, 1, -1, 2, rational(1, 2)))
PI, E, EULER = node("pi"), node("exp", ONE), node("euler")
# Only ever an end of a sum, an integral or a range, or the value of a limit.
INFINITY, MINUS_INFINITY = node("infinity"), node("minus infinity")
INFINITIES = (INFINITY, MINUS_INFINITY)


def in_order(terms: Any) -> list[Term]:
    return sorted(terms, key=lambda each: each.key)


def summands(term: Term) -> tuple[Term, ...]:
    return term.args if term.op == "add" else (term,)


def factors(term: Term) -> tuple[Term, ...]:
    return term.args if term.op == "mul" else (term,)


def coefficient_and_rest(term: Term) -> tuple[Rational, Term]:
    if term.is_number:
        return term.value, ONE
    if term.op == "mul" and term.args[0].is_number:
        return term.args[0].value, term.args[1] if len(term.args) == 2 else node("mul", *term.args[1:])
    return ONE.value, term


def base_and_exponent(term: Term) -> tuple[Term, Rational]:
    if term.op == "pow" and term.args[1].is_number:
        return term.args[0], term.args[1].value
    return term, ONE.value


def _scaled(coefficient: Rational, term: Term) -> Term:
    if term is ONE:
        return number(coefficient)
    return term if coefficient == 1 else node("mul", number(coefficient), *factors(term))


def add(*terms: Term) -> Term:
    totals: dict[Term, Rational] = {}
    for term in terms:
        for each in summands(term):
            coefficient, rest = coefficient_and_rest(each)
            totals[rest] = totals[rest] + coefficient if rest in totals else coefficient
    kept = [_scaled(totals[rest], rest) for rest in in_order(totals) if totals[rest] != 0]
    return ZERO if not kept else kept[0] if len(kept) == 1 else node("add", *kept)


def mul(*terms: Term) -> Term:
    coefficient, exponents = ONE.value, dict[Term, Rational]()
    for term in terms:
        for each in factors(term):
            if each.is_number:
                coefficient *= each.value
            else:
                base, exponent = base_and_exponent(each)
                exponents[base] = exponents[base] + exponent if base in exponents else exponent
    if coefficient == 0:
        return ZERO
    kept = [
        base if exponents[base] == 1 else power(base, number(exponents[base]))
        for base in in_order(exponents)
        if exponents[base] != 0
    ]
    if any(each.op in ("number", "mul") for each in kept):
        return mul(number(coefficient), *kept)
    if len(kept) == 1 and kept[0].op == "add" and coefficient != 1:
        parts = map(coefficient_and_rest, kept[0].args)
        return node("add", *(_scaled(coefficient * own, rest) for own, rest in parts))
    return _scaled(coefficient, ONE if not kept else kept[0] if len(kept) == 1 else node("mul", *kept))


def exact_power(base: Rational, exponent: Rational) -> Rational | None:
    """None if it is irrational or too long."""
    if (base == 0 and exponent < 0) or (base < 0 and exponent.q != 1):
        raise UndefinedError
    if exponent == 0 or base in (0, 1):
        return ONE.value if exponent == 0 else base
    if base == -1:
        return base ** int(exponent.p % 2)
    if abs(exponent.p) * base.height_bits() > MOST_BITS or exponent.q > 64:
        return None
    root = base if exponent.q == 1 else rational(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
    return root ** int(exponent.p) if root ** int(exponent.q) == base else None


def power(base: Term, exponent: Term) -> Term:
    if exponent is ZERO or base is ONE:
        return ONE
    if exponent is ONE:
        return base
    if exponent.is_number:
        if base.is_number and (exact := exact_power(base.value, exponent.value)) is not None:
            return number(exact)
        inner, own = base_and_exponent(base)
        # (x^2)^(1/2) is not x, but a root or an exponential is never negative.
        if inner is not base and (exponent.is_whole_number or own.q != 1 or inner.op == "exp"):
            return power(inner, number(own * exponent.value))
        if base.op == "mul" and exponent.is_whole_number:
            return mul(*(power(each, exponent) for each in base.args))
    return node("pow", base, exponent)


def falling_factorial(top: Term, count: int) -> Term:
    return mul(*(top - each for each in range(count)))


def sqrt(term: Term) -> Term:
    return power(term, HALF)


def exp(term: Term) -> Term:
    coefficient, rest = coefficient_and_rest(term)
    if rest.op == "log":
        return power(rest.args[0], number(coefficient))
    return ONE if term is ZERO else node("exp", term)


def log(term: Term) -> Term:
    if term.is_number and term.value <= 0:
        raise UndefinedError
    base, exponent = base_and_exponent(term)
    if base.op == "exp":
        return mul(base.args[0], number(exponent))
    return ZERO if term is ONE else node("log", term)


_TIDYING: dict[str, Callable[..., Term]] = {"add": add, "mul": mul, "pow": power, "exp": exp, "log": log}


def build(op: str, *args: Term) -> Term:
    return _TIDYING[op](*args) if op in _TIDYING else node(op, *args)


def _primed(index: Term, taken: frozenset[Term]) -> Term:
    """An index that is none of these. What follows its null character is not printed."""
    name = index.value.split("\0")[0]
    return next(each for count in itertools.count() if (each := symbol(f"{name}'\0{count}")) not in taken)


def _replaced(term: Term, values: Mapping[Term, Term], construct: Callable[..., Term]) -> Term:
    """Every substitution is made here. It replaces no bound index, and lets none capture a symbol."""
    done = dict(values)

    def in_scope(part: Term) -> tuple[Term, ...]:
        body, index, *ends = part.args
        # Inside the body, the index's name means the index.
        inner = {old: new for old, new in values.items() if index not in old.symbols}
        if any(index in new.symbols for old, new in values.items() if old.symbols <= part.symbols):
            taken = body.symbols.union(*(each.symbols for each in (*ends, *values, *values.values())))
            renamed = _primed(index, taken)
            body, index = _replaced(body, {index: renamed}, construct), renamed
        return _replaced(body, inner, construct), index, *map(visit, ends)

    def visit(part: Term) -> Term:
        if part not in done:
            args = in_scope(part) if part.op in _SCOPES else tuple(map(visit, part.args))
            done[part] = part if args == part.args else construct(part.op, *args)
        return done[part]

    return visit(term)


def substituted(term: Term, values: Mapping[Term, Term]) -> Term:
    """Replace symbols or whole parts of a tidy term, all at once."""
    return _replaced(term, values, build)


def plugged(term: Term, values: Mapping[Term, Term]) -> Term:
    """The same with nothing tidied, so that no precondition is lost."""
    return _replaced(term, values, node)


def tidied(term: Term) -> Term:
    return build(term.op, *map(tidied, term.args)) if term.args else term


def parts(term: Term) -> Iterator[Term]:
    """Each part that is defined wherever the term is, inner ones first. So no body and no branch."""
    seen: set[Term] = set()

    def visit(part: Term) -> Iterator[Term]:
        if part not in seen:
            seen.add(part)
            inner = part.args[:1] if part.op == "cases" else part.args
            for each in inner[2:] if part.op in BINDERS else inner:
                yield from visit(each)
            yield part

    return visit(term)


def fresh_symbol(taken: Any, letters: str = "tswz") -> Term:
    names = {each.value for each in taken}
    candidates = (letter + "'" * count for count in range(len(names) + 1) for letter in letters)
    return symbol(next(name for name in candidates if name not in names))


def branches(term: Term, construct: Callable[..., Term] = build) -> tuple[Term, Term, Term]:
    """(test, value where the test is not negative, value elsewhere), for a term that is BRANCHING."""
    if term.op == "cases":
        return term.args[0], term.args[1], term.args[2]
    if term.op == "abs":
        return term.args[0], term.args[0], construct("mul", MINUS_ONE, term.args[0])
    a, b = term.args
    test = construct("add", a, construct("mul", MINUS_ONE, b))
    return (test, a, b) if term.op == "max" else (test, b, a)
