"""Where a step is claimed: a range for each symbol, and conditions on top."""

import itertools
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import sympy as sp

from rabound_exact.arithmetic import Context, Number
from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.values import possible_signs
from rabound_exact.symbolic.gaussian import Expr, expression

Point = dict[Expr, Fraction]
POSITIVE, NONNEGATIVE, ZERO, NONZERO = frozenset({1}), frozenset({0, 1}), frozenset({0}), frozenset({-1, 1})
_RELATIONS = {">": POSITIVE, ">=": NONNEGATIVE, "<": POSITIVE, "<=": NONNEGATIVE, "==": ZERO, "!=": NONZERO}


@dataclass(frozen=True)
class Condition:
    """The formula has one of these signs."""

    formula: Expr
    signs: frozenset[int]

    def holds(self, ctx: Context, at: Mapping[Expr, Number]) -> bool | None:
        """None where that is not proved either way."""
        found = possible_signs(ctx, self.formula, at)
        return (
            None if found is None else True if found <= self.signs else None if found & self.signs else False
        )


@dataclass(frozen=True)
class Range:
    """An end that is None is infinite."""

    low: Fraction | None
    high: Fraction | None
    low_closed: bool = False
    high_closed: bool = False
    is_integer: bool = False

    def __contains__(self, x: Fraction) -> bool:
        above = self.low is None or x > self.low or (x == self.low and self.low_closed)
        below = self.high is None or x < self.high or (x == self.high and self.high_closed)
        return above and below and (x.denominator == 1 or not self.is_integer)

    def __str__(self) -> str:
        low, high = "-∞" if self.low is None else self.low, "∞" if self.high is None else self.high
        return (
            f"{low}..{high}"
            if self.is_integer
            else f"{'(['[self.low_closed]}{low}, {high}{')]'[self.high_closed]}"
        )

    def draw(self, source: random.Random, fine: bool) -> Fraction:
        """Short numbers first, so that counterexamples are easy to read."""
        spread = (
            Fraction(source.randint(1, 64), 8) * Fraction(2) ** source.randint(-24, 24)
            if fine
            else Fraction(2) ** source.randint(-1, 2)
        )
        if self.low is not None and self.high is not None:
            share = (
                Fraction(source.randint(0, 1024), 1024)
                if fine and source.random() < 0.6
                else spread / (1 + spread)
            )
            inside = self.low + (self.high - self.low) * share
        elif self.low is not None or self.high is not None:
            inside = self.low + spread if self.low is not None else (self.high or 0) - spread
        else:
            inside = spread * source.choice([-1, 0, 1, 1])
        ends = [end for end in (self.low, self.high) if end is not None]
        x = source.choice([inside] * 6 + ends)
        return Fraction(round(x)) if self.is_integer else x


def _end(value: Expr) -> Fraction | None:
    if not (value.is_Rational or value.is_infinite):
        raise InputError(
            f"a range's ends must be rational or infinite, unlike {value}; put the rest in `assuming`"
        )
    return None if value.is_infinite else Fraction(int(value.p), int(value.q))


def _range(symbol: Expr, stated: Any) -> Range:
    if isinstance(stated, tuple) and len(stated) == 2:
        stated = sp.Interval(*map(expression, stated))
    if stated is None:
        signs = [
            (symbol.is_positive, sp.Interval.open(0, sp.oo)),
            (symbol.is_nonnegative, sp.Interval(0, sp.oo)),
        ]
        stated = next((interval for applies, interval in signs if applies), sp.Interval(-sp.oo, sp.oo))
    if isinstance(stated, range | sp.Range) and stated.step == 1 and stated.start < stated.stop:
        low, high = _end(sp.S(stated.start)), _end(sp.S(stated.stop - 1))
        found = Range(low, high, low is not None, high is not None, is_integer=True)
    elif isinstance(stated, sp.Interval):
        ends = _end(stated.start), _end(stated.end)
        found = Range(*ends, not stated.left_open, not stated.right_open, bool(symbol.is_integer))
    elif isinstance(stated, sp.FiniteSet) and len(stated) == 1:
        found = Range(_end(stated.inf), _end(stated.inf), low_closed=True, high_closed=True)
    else:
        raise InputError(f"the range of {symbol} must be a non-empty (low, high), sympy.Interval or range")
    # SymPy has already simplified the expressions under the symbol's own assumptions.
    reaches_negative = found.low is None or found.low < 0
    if (
        (symbol.is_nonnegative and reaches_negative)
        or (symbol.is_positive and Fraction(0) in found)
        or symbol.is_nonpositive
    ):
        raise InputError(f"the range {found} of {symbol} conflicts with the symbol's own assumptions")
    return found


def _condition(relation: Any) -> Condition:
    relation = expression(relation)
    if relation in (sp.true, sp.false):
        return Condition(sp.Integer(bool(relation)), POSITIVE)
    if not relation.is_Relational:
        raise InputError(f"an assumption must be a relation such as x < y, unlike {relation}")
    difference = relation.rhs - relation.lhs if "<" in relation.rel_op else relation.lhs - relation.rhs
    return Condition(difference, _RELATIONS[relation.rel_op])


@dataclass(frozen=True)
class Domain:
    ranges: Mapping[Expr, Range]
    conditions: tuple[Condition, ...] = ()

    @classmethod
    def of(cls, formulas: Sequence[Expr], stated: Mapping[Expr, Any], assuming: Sequence[Any]) -> "Domain":
        """A symbol with no stated range has the one that its own assumptions give."""
        conditions = tuple(map(_condition, assuming))
        symbols = set().union(*(each.free_symbols for each in [*formulas, *(c.formula for c in conditions)]))
        for symbol in stated:
            if not isinstance(symbol, sp.Symbol):
                raise InputError(f"the domain's keys must be SymPy symbols, unlike {symbol!r}")
            if symbol not in symbols and symbol.name in map(str, symbols):
                raise InputError(
                    f"the domain's {symbol} is another symbol than the step's: their assumptions differ"
                )
        return cls(
            {symbol: _range(symbol, stated.get(symbol)) for symbol in sorted(symbols, key=str)}, conditions
        )

    def closed_box(self) -> "Domain":
        """The ranges with their finite ends, and no conditions."""
        return Domain(
            {
                symbol: replace(each, low_closed=each.low is not None, high_closed=each.high is not None)
                for symbol, each in self.ranges.items()
            }
        )

    def without(self, symbol: Expr) -> "Domain":
        kept = tuple(each for each in self.conditions if not each.formula.has(symbol))
        return Domain({other: each for other, each in self.ranges.items() if other != symbol}, kept)

    def admits(self, ctx: Context, at: Mapping[Expr, Number]) -> bool | None:
        """Whether the conditions are proved to hold, or one is proved to fail."""
        verdicts = [condition.holds(ctx, at) for condition in self.conditions]
        return False if False in verdicts else None if None in verdicts else True

    def samples(self, ctx: Context, count: int) -> Iterator[Point]:
        """Points proved to lie in the domain. They serve only to refute, and to show that it is not empty."""
        source = random.Random(0)
        for attempt in range(count):
            point = {symbol: each.draw(source, attempt > count // 4) for symbol, each in self.ranges.items()}
            if all(x in self.ranges[symbol] for symbol, x in point.items()) and self.admits(ctx, point):
                yield point

    def integer_points(self, most: int) -> Iterator[Point] | None:
        """Every point of the box, if it is a finite set of at most so many."""
        axes = []
        for each in self.ranges.values():
            if not each.is_integer or each.low is None or each.high is None or each.high - each.low >= most:
                return None
            axes.append(
                [
                    Fraction(x)
                    for x in range(math.ceil(each.low), math.floor(each.high) + 1)
                    if Fraction(x) in each
                ]
            )
        if math.prod(map(len, axes)) > most:
            return None
        return (dict(zip(self.ranges, values, strict=True)) for values in itertools.product(*axes))

    def __str__(self) -> str:
        return ", ".join(f"{symbol} in {each}" for symbol, each in self.ranges.items())
