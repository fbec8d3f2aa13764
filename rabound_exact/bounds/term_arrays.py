"""ln p_{t,t'} for arrays of terms, in the double tier."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.arithmetic.doubles import (
    DOUBLES,
    LN_NOTHING,
    Doubles,
    FloatArray,
    down,
    ln_one_less,
    quiet,
    up,
)
from rabound_exact.bounds.analyses import Analysis, Conventions, analysis_of
from rabound_exact.bounds.exponents import ln_ways, value_and_ceiling
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.model.term import Term
from rabound_exact.bounds.search.maximisers import LAST_STEP, Constants, Point, best_rho1

# Arrays of this length stay in the processor's cache.
_BATCH = 8192


def batches(count: int) -> Iterator[slice]:
    return (slice(first, first + _BATCH) for first in range(0, count, _BATCH))


@dataclass(frozen=True)
class TermArrays:
    """Terms side by side. `n` and `p_prime` are one number or one for each, as in a table's rows."""

    analysis: Analysis
    n: Doubles
    p_prime: Doubles
    errors: Errors
    ln_false_sets: Doubles
    ln_missed_sets: Doubles

    def __len__(self) -> int:
        return len(self.errors.t)

    def __getitem__(self, index: Any) -> TermArrays:
        n, p_prime = (each[index] if each.lo.ndim else each for each in (self.n, self.p_prime))
        ln_sets = self.ln_false_sets[index], self.ln_missed_sets[index]
        return TermArrays(self.analysis, n, p_prime, self.errors.pick(index), *ln_sets)

    def objective(self) -> Constants:
        constants = self.analysis.constants(DOUBLES, self.n, self.p_prime, self.errors)
        return *constants, self.ln_false_sets / self.n, self.ln_missed_sets / self.n


def pick(points: Point, index: Any) -> Point:
    return Point(*(coordinate[index] for coordinate in points))


def _admissible(points: Point) -> Point:
    """Whatever was proposed, moved to ρ, ρ1 in [0, 1] and a finite λ ≥ 0."""
    rho, rho1, lam = (np.where(np.isnan(coordinate), 0.5, coordinate) for coordinate in points)
    return Point(np.clip(rho, 0, 1), np.clip(rho1, 0, 1), np.clip(lam, 0, 1e100))


def _proposed(terms: TermArrays, objective: Constants, start: Point | None, last_step: Any) -> Point:
    # A constant that is zero has ends on both sides of it.
    rough = tuple(np.where(each.lo * each.hi > 0, each.lo, 0.0) for each in objective)
    return _admissible(terms.analysis.propose(rough, terms.errors, start, last_step))


def maximisers(terms: TermArrays, start: Point | None = None, last_step: float = LAST_STEP) -> Point:
    """Untrusted points, each near its term's maximiser."""
    found = Point(*(np.empty(len(terms)) for _ in Point._fields))
    for batch in batches(len(terms)):
        proposed = _proposed(terms[batch], terms[batch].objective(), start and pick(start, batch), last_step)
        for whole, part in zip(found, proposed, strict=True):
            whole[batch] = part
    return found


@lru_cache(maxsize=64)
def _ln_exact_chance(
    analysis: Analysis, errors: Errors, n: float, low: float, high: float
) -> tuple[float, float]:
    """Its ends, for a power from `low` to `high`. Few cells differ, so the engine works them out."""
    with working("arb", 96) as ctx:
        power = ctx.from_enclosure(Enclosure.between(low, high))
        chance = analysis.exact_chance(ctx, ctx.exact(n), power, errors)
        if ctx.enclosure(chance).upper == 0:
            return -np.inf, LN_NOTHING
        return ctx.enclosure(ctx.log(chance)).float_ends()


def ln_unions(terms: TermArrays) -> Doubles:
    """ln of the number of sets times their exact chance, for terms that have one."""
    n, low, high, *counts = np.broadcast_arrays(
        terms.n.lo, terms.p_prime.lo, terms.p_prime.hi, *terms.errors[1:]
    )
    ends = [
        _ln_exact_chance(terms.analysis, Errors(0, *map(int, cell)), *map(float, numbers))
        for cell, numbers in zip(zip(*counts, strict=True), zip(n, low, high, strict=True), strict=True)
    ]
    return (Doubles(*np.transpose(ends)) + terms.ln_false_sets + terms.ln_missed_sets).known()


def ln_probabilities(
    terms: TermArrays, start: Point | None = None, rtol: FloatArray | float = 0.0
) -> tuple[Doubles, Point]:
    """Enclose each ln p_{t,t'}, aiming at a width of `rtol`, and give the points of the tangent planes."""
    result = Doubles(np.empty(len(terms)), np.empty(len(terms)))
    found = Point(*(np.empty(len(terms)) for _ in Point._fields))
    # The width is about n times a point's error, and Newton's last step squares that error.
    last_step = np.broadcast_to(np.clip(np.sqrt(rtol / terms.n.lo) / 8, LAST_STEP, 1e-3), len(terms))
    for batch in batches(len(terms)):
        part = terms[batch]
        objective = part.objective()
        points = _proposed(part, objective, start and pick(start, batch), last_step[batch])
        at = Point(*map(DOUBLES.exact, points))
        value, ceiling = value_and_ceiling(DOUBLES, part.analysis.formulas, objective, at)
        ln_p = (-Doubles(value.lo, ceiling.hi) * part.n).intersection(Doubles(-np.inf, 0.0))
        result[batch] = DOUBLES.where(part.errors.t + part.errors.t_prime == 0, DOUBLES.exact(0), ln_p)
        for whole, coordinate in zip(found, points, strict=True):
            whole[batch] = coordinate
    if len(exact := np.flatnonzero(terms.analysis.has_exact_chance(terms.errors))):
        result[exact] = DOUBLES.minimum(result[exact], ln_unions(terms[exact]))
    return result, found


@dataclass(frozen=True)
class Rays:
    """Points (ρ, λ), with n · a from below and b from above there. They serve every Ka."""

    rho: FloatArray
    lam: FloatArray
    scaled_a: FloatArray
    b: FloatArray

    def __getitem__(self, index: Any) -> Rays:
        return Rays(self.rho[index], self.lam[index], self.scaled_a[index], self.b[index])

    @classmethod
    def through(cls, analysis: Analysis, n: Doubles, p_prime: Doubles, errors: Errors, points: Point) -> Rays:
        rho, _, lam = _admissible(points)
        scaled_a, b = np.empty(len(rho)), np.empty(len(rho))
        for batch in batches(len(rho)):
            constants = analysis.constants(DOUBLES, n, p_prime, errors.pick(batch))
            on_ray = DOUBLES.exact(rho[batch]), DOUBLES.exact(lam[batch])
            a_here, b_here = analysis.formulas.a_and_b(DOUBLES, *on_ray, *constants)
            scaled_a[batch], b[batch] = (a_here * n).lo, b_here.hi
        return cls(rho, lam, scaled_a, b)

    def ln_ceilings(self, n: Doubles, ln_false_sets: FloatArray, ln_missed_sets: FloatArray) -> FloatArray:
        """Bound ln p from above at each ray's best ρ1, for any term with at most these numbers of sets."""
        ceilings = np.empty(len(self.rho))
        for batch in batches(len(ceilings)):
            cost = up(up(self.rho[batch] * ln_false_sets[batch]) + ln_missed_sets[batch])
            surplus, b = down(self.scaled_a[batch] - cost), self.b[batch]
            rho1 = np.clip(best_rho1(surplus / n.lo, b), 0.0, 1.0)
            loss = up(n.hi * -ln_one_less(up(rho1 * b)))
            # Off the domain this is NaN, which leaves p ≤ 1.
            ceilings[batch] = np.fmin(up(loss - down(rho1 * surplus)), 0.0)
        return ceilings


def _of_one_analysis(conventions: Conventions, terms: Sequence[Term]) -> list[Enclosure]:
    with quiet(), working("arb", 96) as ctx:

        @cache
        def variance(level: Level) -> Enclosure:
            return ctx.enclosure(level.enclose(ctx))

        p_prime = Doubles.from_enclosures(variance(term.p_prime) for term in terms)
        ways = Doubles.from_enclosures(ctx.enclosure(ln) for term in terms for ln in ln_ways(ctx, term))
        errors = Errors(*np.array([term.errors for term in terms], dtype=np.int64).T)
        n = DOUBLES.exact([float(term.n) for term in terms])
        arrays = TermArrays(analysis_of(conventions), n, p_prime, errors, ways[0::2], ways[1::2])
        return [p.capped(1) for p in DOUBLES.exp_enclosures(ln_probabilities(arrays)[0])]


def rough_probabilities(terms: Sequence[Term]) -> list[Enclosure]:
    """Enclose many unrelated p_{t,t'}, as when a table is checked, to about ten digits."""
    groups: dict[Conventions, list[int]] = {}
    for index, term in enumerate(terms):
        groups.setdefault(term.conventions, []).append(index)
    found: dict[int, Enclosure] = {}
    for conventions, members in groups.items():
        found.update(zip(members, _of_one_analysis(conventions, [terms[i] for i in members]), strict=True))
    return [found[index] for index in range(len(terms))]
