"""Terms as rational functions of their symbols, roots and function values, in FLINT's exact arithmetic."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias

import flint

from rabound_exact.proofs.checker.algebra.nodes import (
    ONE,
    ZERO,
    Rational,
    Term,
    UnableError,
    UndefinedError,
    add,
    base_and_exponent,
    factors,
    in_order,
    mul,
    number,
    rational,
    summands,
)
from rabound_exact.proofs.checker.budget import remembered, tick

Polynomial: TypeAlias = Any
_rings: Any = flint.fmpq_mpoly_ctx
# FLINT cannot be interrupted, so it is only given what it does in a moment.
_MOST_TERMS = 20_000
_MOST_TERMS_TO_FACTOR = 1500
_HIGHEST_POWER = 64
_DEEPEST_ROOT = 24


def _is_compound(term: Term) -> bool:
    return term.op in ("add", "mul", "number") or base_and_exponent(term)[0] is not term


def _is_modest(exponent: Rational) -> bool:
    return bool(abs(exponent.p) <= _HIGHEST_POWER and exponent.q <= _DEEPEST_ROOT)


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    tick()
    if len(a) * len(b) > 50 * _MOST_TERMS or len(product := a * b) > _MOST_TERMS:
        raise UnableError
    return product


def _raised(a: Polynomial, exponent: int) -> Polynomial:
    if len(a) <= 1:
        return a**exponent
    result = a**0
    for _ in range(exponent):
        result = _product(result, a)
    return result


class Ring:
    """Polynomials in whatever the given terms are rational functions of."""

    def __init__(self, terms: Iterable[Term]) -> None:
        # The generator of a base is its root of this order.
        self._orders: dict[Term, int] = {}
        self._seen: set[Term] = set()
        for term in terms:
            self._survey(term)
        # A root comes before what is under it, so that division by its equation lowers its degree.
        self._bases = in_order(self._orders)[::-1]
        self.generators = [base ** rational(1, self._orders[base]) for base in self._bases]
        self.context = _rings.get(("g", max(len(self._bases), 1)), "lex")
        self._one = self.context.constant(1)
        self._variables = dict(zip(self._bases, self.context.gens(), strict=False))
        self._ratios: dict[Term, tuple[Polynomial, Polynomial]] = {}

    def _survey(self, term: Term) -> None:
        if term in self._seen or term.is_number:
            return
        self._seen.add(term)
        base, exponent = base_and_exponent(term)
        if term.op in ("add", "mul"):
            for each in term.args:
                self._survey(each)
        elif base is term or not _is_modest(exponent):
            self._orders.setdefault(base ** abs(exponent), 1)
        else:
            self._survey(base)
            if exponent.q != 1:
                self._orders[base] = math.lcm(self._orders.get(base, 1), int(exponent.q))
                if self._orders[base] > 5 * _DEEPEST_ROOT:
                    raise UnableError

    def _ratio(self, term: Term) -> tuple[Polynomial, Polynomial]:
        if term not in self._ratios:
            self._ratios[term] = self._new_ratio(term)
        return self._ratios[term]

    def _new_ratio(self, term: Term) -> tuple[Polynomial, Polynomial]:
        if term.is_number:
            return self._one * term.value, self._one
        if term.op in ("add", "mul"):
            top, bottom = self._ratio(term.args[0])
            for other_top, other_bottom in map(self._ratio, term.args[1:]):
                if term.op == "mul":
                    top, bottom = _product(top, other_top), _product(bottom, other_bottom)
                elif bottom == other_bottom:
                    top = top + other_top
                else:
                    shared = bottom.gcd(other_bottom)
                    top = _product(top, other_bottom / shared) + _product(other_top, bottom / shared)
                    bottom = _product(bottom, other_bottom / shared)
            return top, bottom
        base, exponent = base_and_exponent(term)
        if base is term or not _is_modest(exponent):
            whole = base ** abs(exponent)
            top, bottom = self._variables[whole] ** self._orders[whole], self._one
        elif exponent.q != 1:
            top, bottom = self._variables[base] ** int(abs(exponent) * self._orders[base]), self._one
        else:
            top, bottom = (_raised(each, int(abs(exponent))) for each in self._ratio(base))
        if exponent < 0 and top.is_zero():
            raise UndefinedError
        return (top, bottom) if exponent > 0 else (bottom, top)

    def ratio(self, term: Term) -> tuple[Polynomial, Polynomial]:
        """Its numerator and denominator in lowest terms. The second is not 0 where the term is defined."""
        top, bottom = self._ratio(term)
        for _ in range(2):
            shared = top.gcd(bottom)
            top, bottom = top / shared, bottom / shared
            for base in self._bases:
                if self._orders[base] > 1 and _is_compound(base) and self._ratio(base)[1].is_constant():
                    under, scale = self._ratio(base)
                    equation = self._variables[base] ** self._orders[base] * scale - under
                    top, bottom = (top, bottom) if equation == 0 else (top % equation, bottom % equation)
            if bottom.is_zero():
                raise UndefinedError
        return top, bottom

    def term(self, polynomial: Polynomial) -> Term:
        if len(polynomial) > 2 * _MOST_TERMS_TO_FACTOR:
            raise UnableError
        monomials = []
        for exponents, coefficient in polynomial.terms():
            tick()
            powers = (
                each ** int(count) for each, count in zip(self.generators, exponents, strict=False) if count
            )
            monomials.append(mul(number(coefficient), *powers))
        return add(*monomials)


class Factored(NamedTuple):
    coefficient: Rational
    # Exponents are whole. A root counts as a factor of its own.
    powers: tuple[tuple[Term, int], ...]

    @property
    def term(self) -> Term:
        return mul(number(self.coefficient), *(each**count for each, count in self.powers))


def _factors_of(polynomial: Polynomial) -> tuple[Rational, list[tuple[Polynomial, int]]]:
    if len(polynomial) <= _MOST_TERMS_TO_FACTOR and polynomial.total_degree() <= 2 * _HIGHEST_POWER:
        content, found = polynomial.factor()
        return content, [(each, int(count)) for each, count in found]
    return ONE.value, [(polynomial, 1)]


def _gathered(coefficient: Rational, powers: Iterable[tuple[Term, int]]) -> Factored:
    counts: dict[Term, int] = {}
    for each, count in powers:
        counts[each] = counts.get(each, 0) + count
    kept = tuple((each, counts[each]) for each in in_order(counts) if counts[each] and coefficient != 0)
    return Factored(coefficient, kept)


@remembered
def factored(term: Term) -> Factored:
    """Each factor is a sum of monomials, or is no sum or product at all."""
    if term.is_number:
        return Factored(term.value, ())
    if term.op == "mul":
        each_factored = [factored(each) for each in term.args]
        coefficient = math.prod(each.coefficient for each in each_factored)
        return _gathered(coefficient, (power for each in each_factored for power in each.powers))
    base, exponent = base_and_exponent(term)
    if base is not term and exponent.q == 1 and abs(exponent) <= 1000:
        inner = factored(base)
        if inner.coefficient == 0 and exponent < 0:
            raise UndefinedError
        if (scale := number(inner.coefficient) ** exponent).is_number:
            return _gathered(scale.value, ((each, count * int(exponent)) for each, count in inner.powers))
    if term.op != "add":
        return Factored(ONE.value, ((base ** abs(exponent), 1 if exponent > 0 else -1),))
    ring = Ring([term])
    top, bottom = ring.ratio(term)
    if top.is_zero():
        return Factored(ZERO.value, ())
    (top_content, above), (bottom_content, below) = _factors_of(top), _factors_of(bottom)
    powers = [*above, *((each, -count) for each, count in below)]
    return _gathered(top_content / bottom_content, ((ring.term(each), count) for each, count in powers))


@remembered
def expanded(term: Term) -> Term:
    """A sum of monomials, each over a factored denominator. Whole parts are divided out."""
    pieces = []
    for summand in summands(term):
        ring = Ring([summand])
        top, bottom = ring.ratio(summand)
        whole, rest = divmod(top, bottom)
        pieces.append(ring.term(whole))
        if not rest.is_zero():
            below = factored(ring.term(bottom))
            inverse = [number(1 / below.coefficient), *(each**-count for each, count in below.powers)]
            pieces += [mul(each, *inverse) for each in summands(ring.term(rest))]
    return add(*pieces)


def grouped(term: Term, belongs: Callable[[Term], bool]) -> dict[Term, Term]:
    """A sum as {product of the factors that belong: what multiplies it}."""
    groups: dict[Term, list[Term]] = {}
    for summand in summands(term):
        chosen = [each for each in factors(summand) if belongs(each)]
        others = [each for each in factors(summand) if each not in chosen]
        groups.setdefault(mul(*chosen), []).append(mul(*others))
    return {product: add(*groups[product]) for product in in_order(groups)}


@remembered
def linear_parts(term: Term, x: Term) -> tuple[Term, Term] | None:
    """(a, b), both free of the symbol x, if the sum is a x + b as it stands."""
    groups = grouped(term, lambda each: x in each.symbols)
    return (groups[x], groups.get(ONE, ZERO)) if x in groups and groups.keys() <= {x, ONE} else None


def is_transcendental(factor: Term) -> bool:
    """Whether a factor of a monomial varies, and is no rational function of the symbols."""
    base, exponent = base_and_exponent(factor)
    if not base.symbols:
        return False
    if base.op in ("add", "mul"):
        return exponent.q != 1 or any(map(is_transcendental, base.args))
    return base.op != "symbol" or exponent.q != 1


@remembered
def collected(term: Term) -> Term:
    """The term as a person would write it: each product of functions once, with its coefficient factored."""
    coefficient, powers = factored(term)
    sums = [each for each, count in powers if count == 1 and each.op == "add" and is_transcendental(each)]
    if len(sums) != 1:
        return Factored(coefficient, powers).term
    outside = Factored(coefficient, tuple(each for each in powers if each[0] is not sums[0])).term
    groups = grouped(sums[0], is_transcendental)
    return add(*(product * factored(rest * outside).term for product, rest in groups.items()))
