"""What every scalar engine offers. Formulas are written once against it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Generic, Never, Protocol, Self, TypeVar

from rabound_exact.arithmetic.enclosure import Enclosure, greatest, least
from rabound_exact.deadline import Deadline


class Number(Protocol):
    """An engine's own interval. It mixes with its like and with ints only, and has no order.

    A float or a Fraction enters through `Context.exact`, and every other operation is on the context.
    """

    def __add__(self, other: Self | int, /) -> Self: ...
    def __sub__(self, other: Self | int, /) -> Self: ...
    def __mul__(self, other: Self | int, /) -> Self: ...
    def __truediv__(self, other: Self | int, /) -> Self: ...
    def __radd__(self, other: int, /) -> Self: ...
    def __rsub__(self, other: int, /) -> Self: ...
    def __rmul__(self, other: int, /) -> Self: ...
    def __rtruediv__(self, other: int, /) -> Self: ...
    def __neg__(self) -> Self: ...

    def __lt__(self, other: Never, /) -> Never:
        """Use `Context.is_less`. This also keeps a float from passing for a Number."""


if TYPE_CHECKING:
    import typing_extensions

    # An engine names its own type. To everyone else a bare `Context` deals in `Number`.
    _Own = typing_extensions.TypeVar("_Own", bound=Number, default=Number)
else:
    _Own = TypeVar("_Own", bound=Number)


class Context(ABC, Generic[_Own]):
    """Interval functions at a fixed precision of `bits`."""

    name: str
    bits: int
    # The reference engine works out every term that matters itself; another may accept the double tier's.
    is_reference = False
    # Once this has passed, `exact` raises OutOfTimeError. Every long loop calls it, so any can be abandoned.
    abandon_after: Deadline | None = None

    @abstractmethod
    def exact(self, value: int | float | Fraction) -> _Own:
        """Enclose a rational. A float stands for the double that it is."""

    @abstractmethod
    def from_enclosure(self, enclosure: Enclosure) -> _Own: ...

    @abstractmethod
    def enclosure(self, x: _Own) -> Enclosure: ...

    @abstractmethod
    def exp(self, x: _Own) -> _Own: ...

    @abstractmethod
    def expm1(self, x: _Own) -> _Own: ...

    @abstractmethod
    def log(self, x: _Own) -> _Own: ...

    @abstractmethod
    def log1p(self, x: _Own) -> _Own: ...

    @abstractmethod
    def sqrt(self, x: _Own) -> _Own: ...

    @abstractmethod
    def pi(self) -> _Own: ...

    @abstractmethod
    def ln_factorial(self, count: int) -> _Own: ...

    @abstractmethod
    def midpoint(self, x: _Own) -> _Own:
        """A single point near the middle of x, for untrusted iterations."""

    @abstractmethod
    def is_less(self, a: _Own, b: _Own) -> bool:
        """Whether a < b is proved. False means "not proved", not a ≥ b."""

    def sum(self, terms: Iterable[_Own]) -> _Own:
        return sum(terms, self.exact(0))

    def minimum(self, a: _Own, b: _Own) -> _Own:
        x, y = self.enclosure(a), self.enclosure(b)
        return self.from_enclosure(
            Enclosure(least(x.raw_lower, y.raw_lower), least(x.raw_upper, y.raw_upper))
        )

    def maximum(self, a: _Own, b: _Own) -> _Own:
        return -self.minimum(-a, -b)

    def hull(self, a: _Own, b: _Own) -> _Own:
        x, y = self.enclosure(a), self.enclosure(b)
        ends = least(x.raw_lower, y.raw_lower), greatest(x.raw_upper, y.raw_upper)
        return self.from_enclosure(Enclosure(*ends))

    def own_normal_tail(self, x: _Own) -> _Own | None:
        """Q(x), if the engine's library has it. `normal.normal_tail` is the one to call."""
        return None

    def estimate(self, x: _Own) -> float:
        """A double near x. It may steer work, never an endpoint."""
        return float(self.enclosure(x))
