"""Where a step is claimed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from rabound_exact.proofs.checker.algebra.assuming import assume_all
from rabound_exact.proofs.checker.algebra.nodes import Rational, Term, tidied
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, NONZERO, NULL, POSITIVE, Point
from rabound_exact.proofs.checker.algebra.regions import Fact, Region
from rabound_exact.proofs.checker.algebra.sampling import contains, samples
from rabound_exact.proofs.checker.functions import difference, spelled_out

RELATIONS = {">": POSITIVE, ">=": NONNEGATIVE, "<": POSITIVE, "<=": NONNEGATIVE, "==": NULL, "!=": NONZERO}


def condition(left: Term, relation: str, right: Term) -> Fact:
    """Its term is as written, like the sides."""
    return Fact(difference(right, left) if "<" in relation else difference(left, right), RELATIONS[relation])


@dataclass(frozen=True)
class Domain:
    # The ranges, and the conditions exactly as given.
    given: Region
    # What symbols assume that no range expresses, such as being prime, by SymPy's names.
    # Proofs do without it, and points must meet it.
    further: Mapping[Term, Mapping[str, bool]] = field(default_factory=dict)

    @property
    def symbols(self) -> list[Term]:
        return list(self.given.ranges)

    @cached_property
    def spelled(self) -> Region:
        """The same as `given`, in the checker's own functions."""
        return self.given.with_facts(Fact(spelled_out(term), signs) for term, signs in self.given.facts)

    @cached_property
    def region(self) -> Region:
        """It holds the whole domain, and proofs are made over it."""
        facts = [Fact(tidied(term), signs) for term, signs in self.spelled.facts]
        return assume_all(self.given.with_facts(()), sorted(facts, key=lambda each: len(each.term.symbols)))

    def without(self, x: Term) -> "Domain":
        return replace(self, given=self.given.without(x))

    def allows(self, x: Term, value: Rational) -> bool | None:
        """Whether the value meets the symbol's further assumptions; None if that is not proved either way."""
        if x not in self.further:
            return True
        # SymPy's test of primality is a proof below 2^64.
        if value.height_bits() >= 64:
            return None
        exact = sp.Rational(int(value.p), int(value.q))
        return all(getattr(exact, f"is_{name}") is own for name, own in self.further[x].items())

    def admits(self, point: Point) -> bool:
        return contains(self.spelled, point) and all(self.allows(*each) for each in point.coordinates.items())

    def excludes(self, point: Point) -> bool:
        """Whether a point of the box is proved to break a condition or an assumption."""
        return any(self.allows(*each) is False for each in point.coordinates.items()) or any(
            (found := point.signs(term)) is not None and not found & signs
            for term, signs in self.spelled.facts
        )

    def samples(self, attempts: int) -> Iterator[Point]:
        """Points proved to lie in the domain."""
        return filter(self.admits, samples(self.region, attempts if self.symbols else 1))
