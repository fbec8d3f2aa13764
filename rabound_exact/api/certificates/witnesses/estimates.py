"""Estimates, in doubles, of what the kernel will make of a point. They only steer the choice of hints."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from scipy.special import gammainc, gammaincc, gammaln

from rabound_exact import kernel
from rabound_exact.api.quantities.sums import bound_scenario
from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import FloatArray, IntArray
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.index_sets import Lists
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import resolve_power
from rabound_exact.bounds.search.newton import Point
from rabound_exact.bounds.sums import SumProblem
from rabound_exact.bounds.sums.tables import Tables
from rabound_exact.bounds.term_arrays import maximisers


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
        is_low = x < self.n
        smaller = float((gammainc if is_low else gammaincc)(float(self.n), float(x)))
        # SciPy loses digits at large shapes, and doubles underflow.
        if self.n > 100_000 or not smaller > 1e-250:
            return super().tails(x)
        return (arb(smaller), 1 - arb(smaller)) if is_low else (1 - arb(smaller), arb(smaller))


def _ratio(top: IntArray, bottom: IntArray) -> FloatArray:
    return top / np.maximum(bottom, 1)


def _ln_choose(top: IntArray, bottom: IntArray) -> FloatArray:
    found: FloatArray = gammaln(top + 1) - gammaln(bottom + 1) - gammaln(top - bottom + 1)
    return found


class Terms:
    """Shapes are arrays with the rows d, d', t and t'; points have the rows ρ, ρ1 and λ."""

    def __init__(self, bound: kernel.Bound, inputs: Mapping[str, Any]) -> None:
        self.bound, self._inputs = bound, inputs
        self._n, self._power, self._penalty = float(bound.n), float(bound.power), float(bound.penalty)
        self._averaged = bound.option["inclusion"] == "averaged"
        # ln(M - j) for every j that a count of false sets can meet.
        taken = np.arange(2 * bound.k_max + 2)
        self._ln_unsent = np.array([math.log(max(bound.messages - j, 1)) for j in taken.tolist()])

    def _ln_false_sets(self, ka: int, given: Any, false: IntArray, *, relaxed: bool = False) -> FloatArray:
        if relaxed:
            ordered = false * self._ln_unsent[ka + given]
        else:
            # Sums of ln((M - j) / M) stay small, and so keep their digits.
            falling = np.concatenate([[0.0], np.cumsum(self._ln_unsent[ka:] - self._ln_unsent[0])])
            ordered = false * self._ln_unsent[0] + falling[given + false] - falling[given]
        found: FloatArray = ordered - gammaln(false + 1)
        return found

    def ln_p(
        self, shapes: IntArray, points: FloatArray, fewest: int, most: int
    ) -> tuple[FloatArray, FloatArray]:
        """ln p at the points, infinite where they are not feasible; and the size of the terms that cancel."""
        (d, d_prime, t, t_prime), (rho, rho1, lam) = shapes, points
        if self._averaged:
            logarithms = kernel.averaged_e0(self._power, tuple(shapes), tuple(points), _ratio)
        else:
            logarithms = kernel.printed_e0(self._power, tuple(shapes), tuple(points))
        given, given_prime = (0, 0) if self._averaged else (d, d_prime)
        relaxed = self.bound.option["rate"] == "relaxed"
        parts = [
            rho
            * rho1
            * self._ln_false_sets(fewest, given_prime, d_prime + t_prime - given_prime, relaxed=relaxed),
            rho1 * _ln_choose(np.asarray(most - given), d + t - given),
            rho * rho1 * lam * self._penalty * (t - t_prime),
            *(-self._n * factor * np.log1p(excess) for factor, excess in logarithms),
        ]
        total = sum(parts)
        if self.bound.option["inclusion"] == "union":
            total = total + _ln_choose(np.asarray(most), d) + self._ln_false_sets(fewest, 0, d_prime)
        return np.where(np.isfinite(total), total, np.inf), 1 + np.sum(np.abs(parts), axis=0)

    def noise(self, size: FloatArray) -> FloatArray:
        """About the largest rounding error of `ln_p`."""
        return 1e-15 * (size + self._n)

    def propose(self, shapes: IntArray, ka: IntArray, near: FloatArray | None = None) -> FloatArray:
        """The best points. The search starts from `near`, where that is not NaN."""
        start = None if near is None else Point(*np.where(np.isnan(near) | (near[2] == 0), 0.5, near))
        d, d_prime, t, t_prime = shapes
        # A term depends on the list's sizes only through the initial errors.
        size = ka - d + d_prime
        given = Given({name: value for name, value in self._inputs.items() if name in PARAMETERS})
        scenario = bound_scenario(given, known=self.bound.kind == "pupe")
        with working("arb", 96) as ctx:
            tables = Tables(ctx, SumProblem(scenario, resolve_power(given)[0], None))
            points: FloatArray = np.abs(
                maximisers(tables.terms(Lists(ka, size, size).errors(t, t_prime)), start)
            )
        return points
