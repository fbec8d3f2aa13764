"""The list sizes and index sets of Theorem 1, for ints and for integer arrays alike."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

Count: TypeAlias = Any


def positive_part(x: Count) -> Count:
    return x * (x > 0)


def indicator(condition: Any) -> Count:
    """1 where it holds, and 0 elsewhere."""
    return 1 * condition


def smaller(a: Count, b: Count) -> Count:
    return a - positive_part(a - b)


def effective_messages(k: int) -> int:
    """M, clipped to fit 64-bit arrays. Counts are far below the clip, so no index set changes."""
    return 1 << min(k, 40)


@dataclass(frozen=True)
class Window:
    """The counts that the receiver considers, and how far from its estimate it looks."""

    k_min: int
    k_max: int
    radius_down: int = 0
    radius_up: int = 0

    def lists(self, ka: Count, ka_est: Count) -> "Lists":
        shortest = self.k_min + positive_part(ka_est - self.radius_down - self.k_min)
        return Lists(ka, shortest, smaller(self.k_max, ka_est + self.radius_up))


@dataclass(frozen=True)
class Lists:
    """Ka users are active, and the decoder returns from `shortest` to `longest` messages."""

    ka: Count
    shortest: Count
    longest: Count

    def __getitem__(self, index: Any) -> "Lists":
        return Lists(self.ka[index], self.shortest[index], self.longest[index])

    @property
    def initial_md(self) -> Count:
        """d, the misdetections that too short a list forces."""
        return positive_part(self.ka - self.longest)

    @property
    def initial_fa(self) -> Count:
        """d', the false alarms that too long a list forces."""
        return positive_part(self.shortest - self.ka)

    @property
    def kept(self) -> Count:
        """min(Ka, longest): the sent messages that can be missed in addition."""
        return self.ka - self.initial_md

    @property
    def taken(self) -> Count:
        """max(Ka, shortest): the messages that cannot be additional false alarms."""
        return self.ka + self.initial_fa

    def last_t(self, messages: int) -> Count:
        """The set T is 0..last_t."""
        return smaller(self.kept, messages - self.shortest - self.initial_md)

    def t_prime_range(self, t: Count, messages: int) -> tuple[Count, Count]:
        """The ends of T̄_t, which keep the list's size in range. T_t leaves out only the empty list."""
        size_without_additional_fa = self.size(t, 0)
        first = positive_part(self.shortest - size_without_additional_fa)
        return first, smaller(self.longest - size_without_additional_fa, messages - self.taken)

    def size(self, t: Count, t_prime: Count) -> Count:
        return self.kept - t + self.initial_fa + t_prime

    def errors(self, t: Count, t_prime: Count) -> "Errors":
        return Errors(self.ka, self.initial_md, self.initial_fa, t, t_prime)


class Errors(NamedTuple):
    """An error event: d + t of the Ka sent messages are missed, and d' + t' false ones are listed."""

    ka: Count
    d: Count
    d_prime: Count
    t: Count
    t_prime: Count

    def pick(self, index: Any) -> "Errors":
        return Errors(*(count[index] for count in self))
