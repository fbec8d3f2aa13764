"""The series of a term in ω, function by function."""

import math
from collections.abc import Callable, Mapping
from functools import reduce

import flint

from rabound_exact.proofs.checker import lemmas
from rabound_exact.proofs.checker.algebra.derivatives import SLOPES, derivative
from rabound_exact.proofs.checker.algebra.nodes import (
    HALF,
    MINUS_ONE,
    ONE,
    PI,
    ZERO,
    Term,
    UnableError,
    add,
    build,
    exp,
    falling_factorial,
    log,
    node,
    number,
    rational,
    substituted,
    symbol,
)
from rabound_exact.proofs.checker.analysis.series import Series, SeriesAlgebra

_ARGUMENT = symbol("\0argument")
_BOUNDED = Series({}, (ZERO,))


def stirling(z: Term, corrections: int) -> Term:
    """Stirling's series for ln Γ(z), with so many terms in 1/z."""
    terms = (
        flint.fmpq.bernoulli(2 * k) / (2 * k * (2 * k - 1)) * z ** (1 - 2 * k)
        for k in range(1, corrections + 1)
    )
    return add((z - HALF) * log(z), -z, log(2 * PI) / 2, *terms)


def stirling_for(function: Term, corrections: int, z: Term) -> Term:
    """The same for ln Γ or one of its derivatives, whichever `function` is a value of."""
    series = stirling(_ARGUMENT, corrections)
    for _ in range(0 if function.op == "lgamma" else int(function.args[0].value) + 1):
        series = derivative(series, _ARGUMENT)
    return substituted(series, {_ARGUMENT: z})


def gamma_tail_bound(shape: Term, z: Term) -> Term:
    """Chernoff's bound on the gamma law's tail beyond z, on the side away from its mean."""
    return (z / shape) ** shape * exp(shape - z)


class Expansion:
    """`rates` gives c for each exponential that is ω^c times something slower; ω = exp(logarithm)."""

    def __init__(
        self,
        algebra: SeriesAlgebra,
        logarithm: Term,
        rates: Mapping[Term, Term],
        sign: Callable[[Term], int],
        note: Callable[[str], None],
    ) -> None:
        self._algebra, self._logarithm, self._rates, self._sign, self._note = (
            algebra,
            logarithm,
            rates,
            sign,
            note,
        )
        self._known: dict[Term, Series] = {}
        self._is_fast: dict[Term, bool] = dict.fromkeys(rates, True)

    def _holds_omega(self, term: Term) -> bool:
        if term not in self._is_fast:
            self._is_fast[term] = any(map(self._holds_omega, term.args))
        return self._is_fast[term]

    def of(self, term: Term) -> Series:
        if term not in self._known:
            self._known[term] = self._new(term) if self._holds_omega(term) else self._algebra.constant(term)
        return self._known[term]

    def _new(self, term: Term) -> Series:
        algebra = self._algebra
        if term.op == "add":
            return algebra.sum(*map(self.of, term.args))
        if term.op == "mul":
            return reduce(algebra.product, map(self.of, term.args))
        if term.op == "pow":
            return self._power(self.of(term.args[0]), term.args[1])
        if term.op == "exp":
            rate = self._rates.get(term, ZERO)
            slower = algebra.sum(self.of(term.args[0]), algebra.constant(-rate * self._logarithm))
            constant, small = algebra.constant_and_small(slower)
            series = algebra.composed(lambda k: number(rational(1, math.factorial(k))), small)
            return algebra.scaled(series, exp(constant), rate)
        if term.op == "log":
            coefficient, exponent, small = self._leading(self.of(term.args[0]), positive=True)
            constant = log(coefficient) + exponent * self._logarithm
            return algebra.composed(lambda k: number(rational(-((-1) ** k), k)) if k else constant, small)
        if term.op == "floor":
            return algebra.sum(self.of(term.args[0]), _BOUNDED)
        if term.op == "share":
            return _BOUNDED
        if term.op not in SLOPES:
            raise UnableError
        return self._special(term)

    def _leading(self, series: Series, *, positive: bool) -> tuple[Term, Term, Series]:
        sign = self._sign(series.terms[self._algebra.lowest(series)])
        if sign == 0 or (positive and sign < 0):
            raise UnableError
        return self._algebra.relative(series)

    def _power(self, base: Series, raised: Term) -> Series:
        algebra = self._algebra
        if raised.is_whole_number and 0 < raised.value <= 8:
            return reduce(algebra.product, [base] * int(raised.value))
        coefficient, exponent, small = self._leading(base, positive=not raised.is_whole_number)
        series = algebra.composed(lambda k: falling_factorial(raised, k) / math.factorial(k), small)
        return algebra.scaled(series, coefficient**raised, exponent * raised)

    def _special(self, term: Term) -> Series:
        *fixed, z = term.args
        algebra, inner = self._algebra, self.of(z)
        if any(algebra.is_above(ZERO, each) for each in inner.terms):
            return self._at_infinity(term, inner)
        centre, small = algebra.constant_and_small(inner)
        if term.op == "erfcinv" and min(self._sign(centre), self._sign(2 - centre)) <= 0:
            raise UnableError
        if term.op in ("lgamma", "polygamma", "uppergamma", "scaled tail"):
            if centre is ZERO:
                return self._at_zero(term, small)
            if self._sign(centre) <= 0:
                raise UnableError
        slopes = [node(term.op, *fixed, _ARGUMENT)]
        while len(slopes) < algebra.length:
            slopes.append(derivative(slopes[-1], _ARGUMENT) / len(slopes))
        return algebra.composed(lambda k: substituted(slopes[k], {_ARGUMENT: centre}), small)

    def _at_zero(self, term: Term, small: Series) -> Series:
        z, algebra = term.args[-1], self._algebra
        if term.op == "lgamma":
            return self.of(node("lgamma", z + 1) - log(z))
        if term.op == "polygamma":
            order = int(term.args[0].value)
            step = (-1) ** order * math.factorial(order) / z ** (order + 1)
            return self.of(node("polygamma", term.args[0], z + 1) - step)
        shape = term.args[0]
        if term.op != "uppergamma" or self._sign(shape) <= 0:
            raise UnableError
        self._note(lemmas.GAMMA_TAIL)
        series = algebra.composed(lambda k: -((-1) ** k) / (shape + k) / math.factorial(k), small)
        whole = algebra.constant(node("gamma", shape))
        return algebra.sum(whole, algebra.product(self._power(small, shape), series))

    def _at_infinity(self, term: Term, inner: Series) -> Series:
        if term.op in ("sin", "cos"):
            return _BOUNDED
        z, algebra = term.args[-1], self._algebra
        coefficient, exponent, _ = self._leading(inner, positive=term.op != "atan")
        if not algebra.is_above(ZERO, exponent):
            raise UnableError
        if term.op == "atan":
            return self.of(self._sign(coefficient) * PI / 2 - build("atan", 1 / z))
        if term.op == "scaled tail":
            self._note(lemmas.GAMMA_TAIL)
            return algebra.composed(
                lambda k: falling_factorial(term.args[0] - ONE, k), self._power(inner, MINUS_ONE)
            )
        if term.op not in ("lgamma", "polygamma"):
            raise UnableError
        self._note(lemmas.STIRLING)
        corrections = algebra.length // 2
        omitted = 2 * corrections + 1 + (0 if term.op == "lgamma" else int(term.args[0].value) + 1)
        return algebra.sum(self.of(stirling_for(term, corrections, z)), Series({}, (-exponent * omitted,)))
