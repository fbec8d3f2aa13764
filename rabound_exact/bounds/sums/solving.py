"""Third stage: enclose the heavy terms in the double tier, each from its own tangent plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rabound_exact.arithmetic.doubles import Doubles, FloatArray, IntArray
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.search.maximisers import Point
from rabound_exact.bounds.sums.arrays import distinct, shared_tolerances
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.screening import Candidates
from rabound_exact.bounds.sums.tables import Tables
from rabound_exact.bounds.term_arrays import ln_probabilities, pick


@dataclass(frozen=True)
class Terms:
    """Enclosed terms. `ln_p` includes the analysis's repeats."""

    pair: IntArray
    t: IntArray
    t_prime: IntArray
    ln_p: Doubles
    points: Point

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, index: Any) -> "Terms":
        return Terms(
            self.pair[index], self.t[index], self.t_prime[index], self.ln_p[index], pick(self.points, index)
        )

    def in_rows(self) -> "Terms":
        return self[np.argsort(self.pair * (self.t.max(initial=0) + 1) + self.t, kind="stable")]

    @classmethod
    def joined(cls, parts: Sequence["Terms"]) -> "Terms":
        pair, t, t_prime = (
            np.concatenate(same) for same in zip(*((x.pair, x.t, x.t_prime) for x in parts), strict=True)
        )
        points = Point(*map(np.concatenate, zip(*(part.points for part in parts), strict=True)))
        return cls(pair, t, t_prime, Doubles.concatenate([part.ln_p for part in parts]), points)


def enclose_terms(tables: Tables, errors: Errors, start: Point, rtol: FloatArray) -> tuple[Doubles, Point]:
    """ln p with the repeats, and its point. Terms that are equal are worked out once."""
    unique, copy_of = distinct(*tables.analysis.ways(errors), *tables.analysis.shape(errors))
    tightest = np.ones(len(unique))
    np.minimum.at(tightest, copy_of, rtol)
    ln_p, points = ln_probabilities(tables.terms(errors.pick(unique)), pick(start, unique), tightest)
    ln_repeats = tables.ln_repeats(errors)
    return ln_p[copy_of] if ln_repeats is None else (ln_p[copy_of] + ln_repeats).known(), pick(
        points, copy_of
    )


def solved(tables: Tables, pairs: Pairs, found: Candidates, ln_allowance: float) -> Terms:
    errors, start = pairs.errors(found.pair, found.t, found.t_prime), Point(found.rho, found.rho, found.lam)
    ln_p, points = enclose_terms(tables, errors, start, shared_tolerances(found.ln_ceiling, ln_allowance))
    return Terms(
        found.pair, found.t, found.t_prime, ln_p.intersection(Doubles(-np.inf, found.ln_p_ceiling)), points
    )
