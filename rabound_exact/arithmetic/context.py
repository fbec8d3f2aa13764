"""What every scalar engine offers. Formulas are written once against it."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, TypeAlias

from rabound_exact.arithmetic.enclosure import Enclosure, greatest, least
from rabound_exact.deadline import Deadline

# An engine's own interval type. It has + - * / with its like and with ints; everything else is on Context.
Number: TypeAlias = Any


class Context(ABC):
    """Interval functions at a fixed precision of `bits`."""

    name: str
    bits: int
    # The reference engine works out every term that matters itself; another may accept the double tier's.
    is_reference = False
    # Once this has passed, `exact` raises OutOfTimeError. Every long loop calls it, so any can be abandoned.
    abandon_after: Deadline | None = None

    @abstractmethod
    def exact(self, value: int | float | Fraction) -> Number:
        """Enclose a rational. A float stands for the double that it is."""

    @abstractmethod
    def from_enclosure(self, enclosure: Enclosure) -> Number: ...

    @abstractmethod
    def enclosure(self, x: Number) -> Enclosure: ...

    @abstractmethod
    def exp(self, x: Number) -> Number: ...

    @abstractmethod
    def expm1(self, x: Number) -> Number: ...

    @abstractmethod
    def log(self, x: Number) -> Number: ...

    @abstractmethod
    def log1p(self, x: Number) -> Number: ...

    @abstractmethod
    def sqrt(self, x: Number) -> Number: ...

    @abstractmethod
    def pi(self) -> Number: ...

    @abstractmethod
    def ln_factorial(self, count: int) -> Number: ...

    @abstractmethod
    def midpoint(self, x: Number) -> Number:
        """A single point near the middle of x, for untrusted iterations."""

    @abstractmethod
    def is_less(self, a: Number, b: Number) -> bool:
        """Whether a < b is proved. False means "not proved", not a ≥ b."""

    def minimum(self, a: Number, b: Number) -> Number:
        x, y = self.enclosure(a), self.enclosure(b)
        return self.from_enclosure(
            Enclosure(least(x.raw_lower, y.raw_lower), least(x.raw_upper, y.raw_upper))
        )

    def maximum(self, a: Number, b: Number) -> Number:
        return -self.minimum(-a, -b)

    def hull(self, a: Number, b: Number) -> Number:
        x, y = self.enclosure(a), self.enclosure(b)
        ends = least(x.raw_lower, y.raw_lower), greatest(x.raw_upper, y.raw_upper)
        return self.from_enclosure(Enclosure(*ends))

    def estimate(self, x: Number) -> float:
        """A double near x. It may steer work, never an endpoint."""
        return float(self.enclosure(x))
