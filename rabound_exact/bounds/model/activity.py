"""Laws of the number of active users."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import comb

from rabound_exact.arithmetic import Context, Number
from rabound_exact.bounds.model.limits import MAX_MEAN, MAX_USERS_IN_SUM
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text, shown

# Probabilities saved from doubles cannot sum to 1 exactly; within this they are rescaled so that they do.
PMF_TOLERANCE = Fraction(1, 10**12)


class Activity(ABC):
    """A law on 0, 1, 2, ... with rational parameters."""

    @property
    @abstractmethod
    def mean(self) -> Fraction: ...

    @property
    @abstractmethod
    def mean_pairs(self) -> Fraction:
        """E[C(K, 2)]."""

    @property
    @abstractmethod
    def text(self) -> str:
        """Self-contained text that the `activity` parameter reads back as this law."""

    @abstractmethod
    def masses(self, ctx: Context) -> Iterator[tuple[Number, Number]]:
        """Yield P[K = j] and a number whose upper end bounds P[K > j], for j = 0, 1, ... without end.

        Both are exactly zero where the law has no mass.
        """


def _check_mean(mean: Fraction) -> None:
    if not 0 <= mean <= MAX_MEAN:
        raise InputError(
            f"mean must be between 0 and the limit of {MAX_MEAN} active users, not {shown(mean)}"
        )


def _by_falling_ratios(
    ctx: Context, mass: Number, ratios: Iterator[Fraction]
) -> Iterator[tuple[Number, Number]]:
    """The masses of a law whose ratios P[K = j + 1] / P[K = j] fall: a geometric series bounds its tail."""
    for ratio in ratios:
        yield mass, mass * ctx.exact(ratio / (1 - ratio)) if ratio < 1 else ctx.exact(1)
        mass = mass * ctx.exact(ratio)


@dataclass(frozen=True)
class Poisson(Activity):
    rate: Fraction

    def __post_init__(self) -> None:
        _check_mean(self.rate)

    @property
    def mean(self) -> Fraction:
        return self.rate

    @property
    def mean_pairs(self) -> Fraction:
        return self.rate**2 / 2

    @property
    def text(self) -> str:
        return f"poisson:{exact_text(self.rate)}"

    def masses(self, ctx: Context) -> Iterator[tuple[Number, Number]]:
        return _by_falling_ratios(ctx, ctx.exp(-ctx.exact(self.rate)), (self.rate / j for j in count(1)))


@dataclass(frozen=True)
class Binomial(Activity):
    population: int
    probability: Fraction

    def __post_init__(self) -> None:
        if self.population < 0 or not 0 <= self.probability <= 1:
            raise InputError("activity binomial:N,p needs N ≥ 0 and p between 0 and 1")
        _check_mean(self.mean)

    @property
    def mean(self) -> Fraction:
        return self.population * self.probability

    @property
    def mean_pairs(self) -> Fraction:
        return comb(self.population, 2) * self.probability**2

    @property
    def text(self) -> str:
        return f"binomial:{self.population},{exact_text(self.probability)}"

    def masses(self, ctx: Context) -> Iterator[tuple[Number, Number]]:
        if self.probability == 1:
            return fixed(self.population).masses(ctx)
        odds = self.probability / (1 - self.probability)
        nobody = ctx.exp(-self.population * ctx.log1p(ctx.exact(odds)))
        return _by_falling_ratios(
            ctx, nobody, (odds * max(self.population - j, 0) / (j + 1) for j in count())
        )


@dataclass(frozen=True)
class Tabulated(Activity):
    """Pairs of a count and its positive weight, in order. The weights sum to 1 within PMF_TOLERANCE."""

    weights: tuple[tuple[int, Fraction], ...]

    @property
    def total(self) -> Fraction:
        return sum((weight for _, weight in self.weights), Fraction(0))

    @property
    def mean(self) -> Fraction:
        return sum(users * weight for users, weight in self.weights) / self.total

    @property
    def mean_pairs(self) -> Fraction:
        return sum(comb(users, 2) * weight for users, weight in self.weights) / self.total

    @property
    def text(self) -> str:
        if len(self.weights) == 1:
            return f"fixed:{self.weights[0][0]}"
        return "table:" + ",".join(f"{users}={exact_text(weight)}" for users, weight in self.weights)

    def masses(self, ctx: Context) -> Iterator[tuple[Number, Number]]:
        weights, total = dict(self.weights), self.total
        beyond = total
        for users in count():
            weight = weights.get(users, 0)
            beyond -= weight
            yield ctx.exact(weight / total), ctx.exact(beyond / total)


def tabulated(pmf: Mapping[int, Fraction]) -> Tabulated:
    for users, probability in pmf.items():
        if not 0 <= users <= MAX_USERS_IN_SUM:
            raise InputError(
                f"activity: a count must be from 0 to the limit of {MAX_USERS_IN_SUM}, not {shown(users)}"
            )
        if not 0 <= probability <= 1:
            raise InputError(f"activity: the probability of {users} users is {shown(probability)}")
    law = Tabulated(tuple(sorted((users, probability) for users, probability in pmf.items() if probability)))
    if abs(law.total - 1) > PMF_TOLERANCE:
        raise InputError(f"activity: the PMF must sum to 1, but it sums to {float(law.total):.15g}")
    return law


def fixed(users: int) -> Tabulated:
    return tabulated({users: Fraction(1)})
