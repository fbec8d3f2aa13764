"""Estimates, in doubles, of what the kernel will make of a point. They only steer the choice of hints."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from rabound_exact import kernel
from rabound_exact.api.quantities.sums import bound_scenario
from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, FloatArray, IntArray
from rabound_exact.bounds.analyses import Analysis
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.index_sets import Count, Errors
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import resolve_power
from rabound_exact.bounds.search.maximisers import Point
from rabound_exact.bounds.sums import SumProblem
from rabound_exact.bounds.sums.tables import Tables

# A search that ends at such a step tells whether a term matters.
ROUGH_STEP = 1e-2


class Slack(NamedTuple):
    """Logarithms of what the hints may add to each side, and of the smaller of those over its sum."""

    md: float
    fa: float
    relative: float

    @property
    def least(self) -> float:
        return min(self.md, self.fa)


def ln_of(x: arb) -> float:
    return float(x.mid().log()) if x.mid() > 0 else -math.inf


class RoughBound(kernel.Bound):
    """The kernel's pairs and cells with estimates of ξ, since proved ones would be half of the writing."""

    def tails(self, x: arb) -> tuple[arb, arb]:
        from scipy.special import gammainc, gammaincc

        is_low = x < self.n
        smaller = float((gammainc if is_low else gammaincc)(float(self.n), float(x)))
        # SciPy loses digits at large shapes, and doubles underflow.
        if self.n > 100_000 or not smaller > 1e-250:
            return super().tails(x)
        return (arb(smaller), 1 - arb(smaller)) if is_low else (1 - arb(smaller), arb(smaller))


def _rough(values: Doubles) -> FloatArray:
    """A constant that is zero has ends on both sides of it."""
    return np.where(values.lo * values.hi > 0, (values.lo + values.hi) / 2, 0.0)


class Blocks:
    """Some blocks of one sum, by index. All that depends on the bound comes from its `Analysis`.

    `shapes` has the rows d, d', t and t', and points have the rows ρ, ρ1 and λ. The counts `fewest` and
    `most` are as the kernel takes them: false sets are counted at the first, and missed sets at the second.
    """

    def __init__(self, bound: kernel.Bound, inputs: Mapping[str, Any], shapes: IntArray) -> None:
        self.bound, self.shapes, self._n = bound, shapes, float(bound.n)
        given = Given({name: value for name, value in inputs.items() if name in PARAMETERS})
        problem = SumProblem(bound_scenario(given, known=bound.kind == "pupe"), resolve_power(given)[0], None)
        with working("arb", 96) as ctx:
            tables = Tables(ctx, problem)
        self.analysis, self._binomials = tables.analysis, tables.binomials
        constants = self.analysis.constants(DOUBLES, tables.n, tables.p_prime, Errors(0, *shapes))
        self._constants = np.array([np.broadcast_to(_rough(each), shapes[0].shape) for each in constants])

    def _ln_sets(
        self, ways_of: Callable[[Errors], Any], at: IntArray, fewest: Count, most: Count, rate: str = "exact"
    ) -> tuple[Any, Any]:
        few, many = (ways_of(Errors(ka + 0 * at, *self.shapes[:, at])) for ka in (fewest, most))
        if few is None:
            return 0.0, 0.0
        return _rough(self._binomials.ln_false_sets(few, rate)), _rough(self._binomials.ln_missed_sets(many))

    def terms(self, at: IntArray, fewest: Count, most: Count) -> "Terms":
        ln_sets = self._ln_sets(self.analysis.ways, at, fewest, most, self.bound.option["rate"])
        ln_repeats = sum(self._ln_sets(self.analysis.repeats, at, fewest, most)) + np.zeros(len(at))
        errors, ln_caps = Errors(most + 0 * at, *self.shapes[:, at]), np.zeros(len(at))
        for index in np.flatnonzero(self.analysis.has_exact_chance(errors)).tolist():
            pointless = self.bound.term(tuple(self.shapes[:, at[index]].tolist()), None)
            ln_caps[index] = ln_of(pointless(int((fewest + 0 * at)[index]), int(errors.ka[index])))
        objective = np.concatenate([self._constants[:, at], np.array(ln_sets) / self._n])
        return Terms(self.analysis, self._n, errors, objective, ln_repeats, ln_caps)


@dataclass(frozen=True)
class Terms:
    """Blocks at given counts of users."""

    analysis: Analysis
    n: float
    errors: Errors
    # The analysis's constants and the two rates, as rows.
    objective: FloatArray
    ln_repeats: FloatArray
    # What the kernel takes for ln p with no point.
    ln_caps: FloatArray

    def __getitem__(self, at: Any) -> "Terms":
        rest = self.objective[:, at], self.ln_repeats[at], self.ln_caps[at]
        return Terms(self.analysis, self.n, self.errors.pick(at), *rest)

    def ln_p(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """ln p at the points, infinite where they are not feasible; and the size of the terms that cancel."""
        (rho, rho1, lam), (*constants, rate1, rate2) = points, self.objective
        a, b = self.analysis.formulas.a_and_b(np, rho, lam, *constants)
        parts = self.n * np.array([rho1 * rho * rate1, rho1 * rate2, -rho1 * a, -np.log1p(-rho1 * b)])
        total = parts.sum(axis=0) + self.ln_repeats
        return np.where(np.isfinite(total), total, np.inf), 1 + np.abs(parts).sum(axis=0)

    def noise(self, size: FloatArray) -> FloatArray:
        """About the largest rounding error of `ln_p`."""
        return 2e-15 * (size + self.n)

    def best_points(self, last_step: float, near: FloatArray | None = None) -> FloatArray:
        """The search starts from `near`, where that is not NaN."""
        start = None if near is None else Point(*np.where(np.isnan(near) | (near[2] == 0), 0.5, near))
        found = np.array(self.analysis.propose(tuple(self.objective), self.errors, start, last_step))
        points: FloatArray = np.abs(np.clip(np.nan_to_num(found, nan=0.5), 0, [[1.0], [1.0], [1e100]]))
        return points
