"""Sines and cosines as rational functions of the tangent of half an angle."""

import math
from collections.abc import Iterator

from rabound_exact.proofs.checker.algebra.nodes import (
    MINUS_ONE,
    ONE,
    ZERO,
    Term,
    coefficient_and_rest,
    fresh_symbol,
    node,
    parts,
    rational,
    substituted,
    summands,
)
from rabound_exact.proofs.checker.algebra.polynomials import expanded
from rabound_exact.proofs.checker.algebra.regions import Range
from rabound_exact.proofs.checker.goals import Goal, Oracle, Phrase, Plan

_HIGHEST_MULTIPLE = 12


def _turned(wave: Term, angle: Term, count: int, sine: Term, cosine: Term) -> Term:
    """A sine or cosine of `count` angles and a rest, by the addition formulas."""
    rest = expanded(wave.args[0]) - count * angle
    sin, cos = (ZERO, ONE) if rest is ZERO else (node("sin", rest), node("cos", rest))
    step = sine if count > 0 else -sine
    for _ in range(abs(count)):
        sin, cos = sin * cosine + cos * step, cos * cosine - sin * step
    return sin if wave.op == "sin" else cos


def half_angle(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """Every point of the unit circle but (-1, 0) is ((1 - t²)/(1 + t²), 2t/(1 + t²)) for some t."""
    weights = {
        wave: {rest: own for own, rest in map(coefficient_and_rest, summands(expanded(wave.args[0])))}
        for wave in parts(goal.term)
        if wave.op in ("sin", "cos") and wave.symbols
    }
    unit = next((rest for each in weights.values() for rest in each if rest.symbols), None)
    if unit is None:
        return
    multiples = {wave: each[unit] for wave, each in weights.items() if unit in each}
    share = rational(
        math.gcd(*(int(each.p) for each in multiples.values())),
        math.lcm(*(int(each.q) for each in multiples.values())),
    )
    if any(abs(each / share) > _HIGHEST_MULTIPLE for each in multiples.values()):
        return
    angle, t = unit * share, fresh_symbol(goal.region.ranges)
    goals = []
    for sine, cosine in ((2 * t / (1 + t**2), (1 - t**2) / (1 + t**2)), (ZERO, MINUS_ONE)):
        values = {
            wave: _turned(wave, angle, int(own / share), sine, cosine) for wave, own in multiples.items()
        }
        goals.append(Goal.of(substituted(goal.term, values), goal.region.with_range(t, Range()), goal.signs))
    because = Phrase("write {} for the tangent of {}, and take apart the angles that have none", t, angle / 2)
    yield Plan(because, goals)
