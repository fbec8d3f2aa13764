"""Searches in one variable, such as ln P', on estimates that are dear.

An error is S(P') + loss(P / P'). The loss is one gamma tail and is tabulated; S is a whole sum, so it is
sampled a few times and interpolated, and the next sample goes where the interpolant is best.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, FloatArray, quiet
from rabound_exact.arithmetic.doubles.gamma import ln_gamma_tails

# ln S for each side, from ln P'.
Sampler = Callable[[float], FloatArray]
# The cost of each ln P' in an array, given the array of ln S (sides by points).
Cost = Callable[[FloatArray, FloatArray], FloatArray]

_MAX_SAMPLES = 40
_NO_TAIL: tuple[FloatArray, FloatArray] = np.zeros(1), np.array([-1e9])
NEPER_PER_DB = math.log(10) / 10


@lru_cache(maxsize=256)
def _tail_table(n: int | Fraction) -> tuple[FloatArray, FloatArray]:
    # Denser where the tail turns, at a headroom of a few standard deviations.
    excess = np.concatenate([np.geomspace(2e-6, 9e5, 1500), np.geomspace(0.3, 40, 1500) / math.sqrt(n)])
    excess = np.unique(excess)
    with quiet():
        return np.log1p(excess), ln_gamma_tails(n, DOUBLES.exact(float(n) * (1 + excess)), 1e-6)[1].hi


class PowerLoss:
    """Estimates of each side's ln(weight · Γ(n, n P / P') / Γ(n)) against ln(P / P'). No n, no loss."""

    def __init__(self, n: int | Fraction | None, ln_weights: FloatArray) -> None:
        self.ln_headrooms, self._ln_tails = _NO_TAIL if n is None else _tail_table(n)
        self._ln_weights = ln_weights[:, None]

    def ln_losses(self, ln_headroom: FloatArray) -> FloatArray:
        """A row for each side."""
        return np.interp(ln_headroom, self.ln_headrooms, self._ln_tails) + self._ln_weights

    def _inverse(self, ln_tail: FloatArray) -> FloatArray:
        return np.interp(-ln_tail, -self._ln_tails, self.ln_headrooms)

    def ln_headroom(self, ln_loss: FloatArray) -> FloatArray:
        """Where no side loses more than this."""
        return self._inverse(ln_loss - self._ln_weights.max())

    def ln_headroom_for(
        self, ln_targets: FloatArray, ln_sums: FloatArray, ln_extra: float = 0.0
    ) -> FloatArray:
        """For each column of sums, where the losses fill what is left of the targets; else infinite."""
        targets = ln_targets[:, None]
        ln_tail = (targets + np.log(-np.expm1(np.minimum(ln_sums - targets, 0))) - self._ln_weights).min(
            axis=0
        )
        return np.where(ln_tail > -np.inf, self._inverse(ln_tail + ln_extra), np.inf)


class _Samples:
    def __init__(self, sampler: Sampler, cost: Cost, expired: Callable[[], bool]) -> None:
        self._sampler, self._cost, self._expired = sampler, cost, expired
        self.ln_sums: dict[float, FloatArray] = {}

    @property
    def exhausted(self) -> bool:
        return len(self.ln_sums) >= _MAX_SAMPLES or self._expired()

    def add(self, x: float) -> float:
        if x not in self.ln_sums:
            self.ln_sums[x] = self._sampler(x)
        return float(self._cost(np.array([x]), self.ln_sums[x][:, None])[0])

    def best(self) -> tuple[float, float]:
        return min((self.add(x), x) for x in self.ln_sums)[::-1]

    def _interpolated(self, grid: FloatArray, best: float, neighbour: float) -> FloatArray:
        """A parabola through the best sample, a neighbour and the nearest other, held between those two."""
        ends = [best, neighbour][: 1 + (neighbour != best)]
        others = sorted(set(self.ln_sums) - set(ends), key=lambda x: abs(x - best))
        xs = np.array([*ends, *others[:1]])
        curves = []
        for side in np.array([self.ln_sums[x] for x in xs.tolist()]).T:
            fit = np.polyfit(xs - best, side, len(xs) - 1)
            curves.append(
                np.clip(np.polyval(fit, grid - best), side[: len(ends)].min(), side[: len(ends)].max())
            )
        return np.array(curves)

    def minimise(self, tolerance: float) -> tuple[float, float]:
        """Refine around the best sample until the interpolant promises less than `tolerance`."""
        while len(self.ln_sums) > 1 and not self.exhausted:
            x, cost = self.best()
            xs = sorted(self.ln_sums)
            left, right = xs[max(xs.index(x) - 1, 0)], xs[min(xs.index(x) + 1, len(xs) - 1)]
            halves = {end: np.linspace(x, end, 400) for end in (left, right)}
            grid = np.concatenate(list(halves.values()))
            costs = self._cost(
                grid, np.hstack([self._interpolated(half, x, end) for end, half in halves.items()])
            )
            aim = float(grid[np.argmin(costs)])
            # Next to a sum capped at 1 the interpolant knows nothing, so halve that gap.
            if self.ln_sums[left].max() >= 0 and x - left > 20 * tolerance and self.add(left) > cost:
                aim = (left + x) / 2
            elif cost - costs.min() < tolerance:
                break
            elif min(aim - left, right - aim) < 0.1 * abs(aim - x):
                aim = x + 0.8 * (aim - x)
            if min(abs(aim - known) for known in xs) < 1e-7:
                break
            self.add(aim)
        return self.best()


def best_headroom(
    sampler: Sampler, loss: PowerLoss, ln_power: float, ln_scales: FloatArray, expired: Callable[[], bool]
) -> float:
    """The ln(P / P') that minimises the largest scaled error, at the power P."""

    def cost(x: FloatArray, ln_sums: FloatArray) -> FloatArray:
        errors = np.logaddexp(ln_sums, loss.ln_losses(ln_power - x)) - ln_scales[:, None]
        return np.asarray(errors.max(axis=0))

    with quiet():
        samples = _Samples(sampler, cost, expired)
        # With less headroom than this, the loss alone is 1.
        highest = ln_power - float(loss.ln_headroom(np.zeros(1))[0])
        samples.add(highest)
        ln_least = float((samples.ln_sums[highest] - ln_scales).max() + ln_scales.min())
        if samples.ln_sums[highest].max() >= 0:
            # The bound is 1 whatever P' is; keep the loss small all the same.
            return float(loss.ln_headroom(np.array([-7.0]))[0])
        # Back off until the loss is negligible, and further while that still helps.
        x = ln_power - float(loss.ln_headroom(np.array([ln_least - 9]))[0])
        samples.add(x)
        samples.add((x + highest) / 2)
        while samples.best()[0] == x and ln_power - x < loss.ln_headrooms[-1] / 2 and not samples.exhausted:
            samples.add(x := x - (ln_power - x))
        return ln_power - samples.minimise(1e-5)[0]


def least_power(
    sampler: Sampler,
    loss: PowerLoss,
    ln_targets: FloatArray,
    span: tuple[float, float, float],
    first_step: float,
    tolerance: float,
    expired: Callable[[], bool],
) -> tuple[float, float, float] | None:
    """ln P' and the least ln P that meet the targets, and how fast ln S falls there.

    `span` is the lowest, the first and the highest ln P'.
    """

    def cost(x: FloatArray, ln_sums: FloatArray) -> FloatArray:
        return x + loss.ln_headroom_for(ln_targets, ln_sums)

    lowest, x, highest = span
    with quiet():
        samples = _Samples(sampler, cost, expired)
        step = first_step
        while samples.add(x) == math.inf:
            if x >= highest or samples.exhausted:
                return None
            x, step = min(x + step, highest), step * 1.6
        # The best P' needs a worse sample on each side of it.
        while not samples.exhausted and samples.best()[0] == min(samples.ln_sums) > lowest:
            samples.add(max(min(samples.ln_sums) - step, lowest))
            step *= 1.6
        step = min(first_step, 0.2 * NEPER_PER_DB)
        while not samples.exhausted and samples.best()[0] == max(samples.ln_sums) < highest:
            # More P' can save at most the headroom that the sum now takes from the targets.
            if cost(np.array([max(samples.ln_sums)]), -np.inf * np.ones((1, 1)))[0] >= samples.best()[1]:
                break
            samples.add(min(max(samples.ln_sums) + step, highest))
            step *= 2
        x, ln_power = samples.minimise(tolerance)
        near = min(
            (other for other in samples.ln_sums if other != x), key=lambda other: abs(other - x), default=None
        )
        excess = {at: float((ln_sums - ln_targets).max()) for at, ln_sums in samples.ln_sums.items()}
        return x, ln_power, 1.0 if near is None else abs((excess[near] - excess[x]) / (near - x))


def balance(
    sampler: Sampler,
    ln_scales: FloatArray,
    span: tuple[float, float, float],
    step: float,
    expired: Callable[[], bool],
) -> float:
    """The x that minimises the largest scaled sum. `span` is the lowest, the first and the highest x."""

    def cost(x: FloatArray, ln_sums: FloatArray) -> FloatArray:
        return np.asarray((ln_sums - ln_scales[:, None]).max(axis=0))

    lowest, x, highest = span
    with quiet():
        samples = _Samples(sampler, cost, expired)
        samples.add(x)
        # The first side grows with x and the second falls, so go where the larger one shrinks.
        upward = np.argmax(samples.ln_sums[x] - ln_scales) == 1
        while not samples.exhausted and lowest < x < highest:
            before, x = samples.add(x), min(max(x + (step if upward else -step), lowest), highest)
            crossed = samples.add(x) < math.inf and (np.argmax(samples.ln_sums[x] - ln_scales) == 1) != upward
            if crossed or (samples.add(x) > before - 1e-4 and samples.ln_sums[x].max() < 0):
                break
            step *= 2
        # A side may turn before it meets the other.
        while not samples.exhausted and lowest < (x := samples.best()[0]) < highest and step < 4:
            others = [samples.add(other) for other in list(samples.ln_sums) if other != x]
            if min(samples.ln_sums) < x < max(samples.ln_sums) or min(others) < samples.add(x) + 1e-4:
                break
            samples.add(max(x - step, lowest) if x == min(samples.ln_sums) else min(x + step, highest))
            step *= 2
        return samples.minimise(3e-4)[0]
