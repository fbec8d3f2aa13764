"""ln p_{t,t'} for arrays of terms, in the double tier."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, FloatArray, IntArray
from rabound_exact.bounds.tangent import objective_of, value_and_ceiling
from rabound_exact.formulas import exponent as formulas
from rabound_exact.search import exponent as search
from rabound_exact.search.newton import Objective, Point

# Arrays of this length stay in the processor's cache.
_BATCH = 8192


@dataclass(frozen=True)
class TermArrays:
    """Terms side by side. `n` and `p_prime` are arrays too, so that a table's rows can differ in them."""

    n: IntArray
    p_prime: Doubles
    t: IntArray
    t_prime: IntArray
    initial_errors: IntArray
    ln_false_sets: Doubles
    ln_missed_sets: Doubles

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, index: Any) -> TermArrays:
        return TermArrays(*(field[index] for field in vars(self).values()))

    def objective(self) -> Objective:
        counts = DOUBLES.exact(self.t), DOUBLES.exact(self.t_prime), DOUBLES.exact(self.initial_errors)
        ln_ways = self.ln_false_sets, self.ln_missed_sets
        return objective_of(DOUBLES, DOUBLES.exact(self.n), self.p_prime, counts, ln_ways)

    def rough_objective(self) -> Objective:
        ln_ways = self.ln_false_sets.lo, self.ln_missed_sets.lo
        return objective_of(np, self.n, self.p_prime.lo, (self.t, self.t_prime, self.initial_errors), ln_ways)


def pick(points: Point, index: Any) -> Point:
    return Point(*(coordinate[index] for coordinate in points))


def _admissible(points: Point) -> Point:
    """Whatever was proposed, moved to ρ, ρ1 in [0, 1] and a finite λ ≥ 0."""
    rho, rho1, lam = (np.nan_to_num(coordinate, nan=0.5) for coordinate in points)
    return Point(np.clip(rho, 0, 1), np.clip(rho1, 0, 1), np.clip(lam, 0, 1e100))


def _exact(points: Point) -> Point:
    return Point(*map(DOUBLES.exact, points))


def maximisers(terms: TermArrays, start: Point | None = None) -> Point:
    found = Point(*(np.empty(len(terms)) for _ in Point._fields))
    for first in range(0, len(terms), _BATCH):
        batch = slice(first, first + _BATCH)
        proposed = search.propose(terms[batch].rough_objective(), start and pick(start, batch))
        for whole, part in zip(found, _admissible(proposed), strict=True):
            whole[batch] = part
    return found


def ln_probabilities(terms: TermArrays, points: Point) -> Doubles:
    """Enclose each ln p_{t,t'} from the tangent plane at its point."""
    result = Doubles(np.empty(len(terms)), np.empty(len(terms)))
    for first in range(0, len(terms), _BATCH):
        batch = slice(first, first + _BATCH)
        part = terms[batch]
        value, ceiling = value_and_ceiling(
            DOUBLES, part.objective(), _exact(_admissible(pick(points, batch)))
        )
        ln_p = -Doubles(value.lo, ceiling.hi) * DOUBLES.exact(part.n)
        errorless = part.t + part.t_prime == 0
        result[batch] = DOUBLES.where(errorless, DOUBLES.exact(0), ln_p.intersection(Doubles(-np.inf, 0.0)))
    return result


def ln_ceilings(terms: TermArrays, samples: IntArray, sample_of: IntArray, points: Point) -> FloatArray:
    """Bound each ln p_{t,t'} from above, cheaply, at the point proposed for a sample term.

    A term and its sample share n, P', t, t' and d + d', hence E0 at that point. Only their rates differ.
    """
    rho, rho1, lam = _exact(_admissible(points))
    sampled = terms[samples]
    g_md, g_fa, p2, _, _ = sampled.objective()
    scaled_e0 = formulas.e0_objective(DOUBLES, rho, rho1, lam, g_md, g_fa, p2) * DOUBLES.exact(sampled.n)
    ceilings = np.empty(len(terms))
    for first in range(0, len(terms), _BATCH):
        batch = slice(first, first + _BATCH)
        index = sample_of[batch]
        rhos = DOUBLES.exact(rho.lo[index]), DOUBLES.exact(rho1.lo[index])
        ln_ways = terms.ln_false_sets[batch], terms.ln_missed_sets[batch]
        ceilings[batch] = np.fmin(-formulas.objective(DOUBLES, scaled_e0[index], *rhos, *ln_ways).lo, 0.0)
    return ceilings
