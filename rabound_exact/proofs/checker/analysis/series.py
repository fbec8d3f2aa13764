"""Series in a quantity ω that tends to 0, with real exponents that may hold parameters.

Coefficients may vary, but more slowly than any power of ω.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.nodes import ONE, ZERO, Term, UnableError, add, in_order
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, POSITIVE
from rabound_exact.proofs.checker.algebra.polynomials import collected, expanded
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.rewriting import rewritten
from rabound_exact.proofs.checker.algebra.signs import signs_of
from rabound_exact.proofs.checker.budget import tick

_MOST_TERMS = 200


class TooShortError(UnableError):
    """More terms might settle it."""


class UnknownSignError(UnableError):
    """It turns on the sign of a term in the parameters."""

    def __init__(self, term: Term) -> None:
        super().__init__()
        self.term = term


class Series(NamedTuple):
    # From exponents to coefficients. A coefficient may still vanish for some values of the parameters.
    terms: Mapping[Term, Term]
    # What is left out is at most a slowly varying multiple of the sum of these powers of ω.
    rest: tuple[Term, ...] = ()


class SeriesAlgebra:
    def __init__(self, region: Region, length: int) -> None:
        self.region, self.length = region, length

    def is_above(self, a: Term, b: Term, *, strictly: bool = True) -> bool:
        return signs_of(a - b, self.region) <= (POSITIVE if strictly else NONNEGATIVE)

    def _least(self, exponents: Iterable[Term]) -> tuple[Term, ...]:
        kept: list[Term] = []
        for each in in_order(set(exponents)):
            if not any(self.is_above(each, other, strictly=False) for other in kept):
                kept = [other for other in kept if not self.is_above(other, each, strictly=False)] + [each]
        return tuple(kept)

    def _exponent(self, term: Term) -> Term:
        return term if term.is_number else expanded(rewritten(term, self.region))

    def of(self, terms: Iterable[tuple[Term, Term]], rest: Iterable[Term] = ()) -> Series:
        least = self._least(map(self._exponent, rest))
        groups: dict[Term, list[Term]] = {}
        for exponent, coefficient in terms:
            tick()
            groups.setdefault(self._exponent(exponent), []).append(coefficient)
        kept = {
            exponent: collected(rewritten(add(*coefficients), self.region))
            for exponent, coefficients in groups.items()
            if not any(self.is_above(exponent, each, strictly=False) for each in least)
        }
        if len(kept) > _MOST_TERMS:
            raise UnableError
        return Series({exponent: each for exponent, each in kept.items() if each is not ZERO}, least)

    def constant(self, value: Term) -> Series:
        return self.of([(ZERO, value)])

    def sum(self, *each: Series) -> Series:
        return self.of(
            (term for one in each for term in one.terms.items()), (e for one in each for e in one.rest)
        )

    def scaled(self, series: Series, coefficient: Term, exponent: Term = ZERO) -> Series:
        return self.product(series, Series({exponent: coefficient}))

    def product(self, a: Series, b: Series) -> Series:
        rest = [e + f for e in a.rest for f in (*b.terms, *b.rest)] + [e + f for e in b.rest for f in a.terms]
        return self.of(((e + f, c * d) for e, c in a.terms.items() for f, d in b.terms.items()), rest)

    def lowest(self, series: Series) -> Term:
        """The exponent that is below all others, for all values of the parameters."""
        if not series.terms:
            raise TooShortError
        exponent, *others = self._least(series.terms)
        for other in others or series.terms:
            if other is not exponent and not self.is_above(other, exponent):
                raise UnknownSignError(other - exponent)
        if not all(self.is_above(each, exponent) for each in series.rest):
            raise TooShortError
        return exponent

    def relative(self, series: Series) -> tuple[Term, Term, Series]:
        """(c, e, s) such that the series is c ω^e (1 + s), with s small. The caller shows that c is not 0."""
        exponent = self.lowest(series)
        coefficient = series.terms[exponent]
        others = Series({e: c for e, c in series.terms.items() if e is not exponent}, series.rest)
        return coefficient, exponent, self.scaled(others, 1 / coefficient, -exponent)

    def constant_and_small(self, series: Series) -> tuple[Term, Series]:
        small = Series({e: c for e, c in series.terms.items() if e is not ZERO}, series.rest)
        for exponent in small.terms:
            if not self.is_above(exponent, ZERO):
                raise UnknownSignError(exponent)
        if not all(self.is_above(each, ZERO) for each in small.rest):
            raise TooShortError
        return series.terms.get(ZERO, ZERO), small

    def composed(self, coefficient: Callable[[int], Term], small: Series) -> Series:
        """Σ coefficient(k) s^k, for a power series or an asymptotic one."""
        rest: Sequence[Term] = [each * self.length for each in self._least([*small.terms, *small.rest])]
        power, pieces = Series({ZERO: ONE}, tuple(rest)), []
        for count in range(self.length):
            pieces.append(self.scaled(power, coefficient(count)))
            if not (small.terms or small.rest):
                break
            power = self.product(power, small)
            power = self.of(power.terms.items(), [*power.rest, *rest])
        return self.sum(*pieces, Series({}, tuple(rest)))
