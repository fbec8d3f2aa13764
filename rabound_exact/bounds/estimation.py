"""ζ and ξ of Proposition 1: the chance that the receiver's estimate is ka_est."""

from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from rabound_exact.arithmetic import Context, Number
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, FloatArray, IntArray
from rabound_exact.arithmetic.doubles.gamma import ln_gamma_tails
from rabound_exact.arithmetic.gamma import gamma_tails
from rabound_exact.bounds.formulas import estimator as formulas
from rabound_exact.bounds.model.index_sets import Count
from rabound_exact.bounds.model.power import Level, Uses

# One P', or the two ends of a stretch of P'. None is the limit P' → ∞, and NO_POWER is the limit P' → 0.
Powers: TypeAlias = tuple[Doubles | None, ...]
NO_POWER = DOUBLES.exact(0)


@dataclass(frozen=True)
class Estimation:
    """The estimator and its range. With no `p_prime` it is taken in the limit P' → ∞, as for the floors."""

    n: Uses
    p_prime: Level | None
    k_min: int
    k_max: int
    estimator: str
    xi_rule: str

    def rivals(self, ka: Count, ka_est: Count) -> tuple[Count, Count]:
        """The counts below and above ka_est that it must beat. One outside the range stands for none."""
        if self.xi_rule != "pairwise":
            # ζ is monotone in K, so the neighbours attain the minimum.
            return ka_est - 1, ka_est + 1
        below = (ka < ka_est) * (ka + 1) + (ka == ka_est) * ka_est - 1
        above = (ka > ka_est) * (ka + 1) + (ka == ka_est) * (ka_est + 2) - 1
        return below, above

    def in_range(self, rival: Count) -> Any:
        return (rival >= self.k_min) & (rival <= self.k_max)

    def degenerate_limits(self, rival: Count, ka: Count, ka_est: Count) -> list[tuple[Any, str]]:
        """Where a zero count sends the limit of ζ to "zero" or to "infinite"."""
        if self.p_prime is not None:
            return []
        if self.estimator == "energy":
            return [(ka == 0, formulas.ENERGY_LIMIT_NO_USERS)]
        zero_candidate = (ka > 0) & (rival * ka_est == 0)
        return [(ka == 0, formulas.ML_LIMIT_NO_USERS), (zero_candidate, formulas.ML_LIMIT_ZERO_CANDIDATE)]


def zeta(ctx: Any, estimator: str, n: Uses, p_prime: Any, rival: Count, ka: Count, ka_est: Count) -> Any:
    """ζ(rival, Ka, Ka') in any interval context; its limit if `p_prime` is None."""
    counts = ctx.exact(rival), ctx.exact(ka), ctx.exact(ka_est)
    if p_prime is None:
        limit = formulas.zeta_ml_limit if estimator == "ml" else formulas.zeta_energy_limit
        return limit(ctx, ctx.exact(n), *counts)
    return (formulas.zeta_ml if estimator == "ml" else formulas.zeta_energy)(
        ctx, ctx.exact(n), p_prime, *counts
    )


def _tails(
    ctx: Context, setting: Estimation, rival: int, ka: int, ka_est: int, absent: str
) -> tuple[Number, Number]:
    cases = [(not setting.in_range(rival), absent), *setting.degenerate_limits(rival, ka, ka_est)]
    for applies, threshold in cases:
        if applies:
            return ctx.exact(int(threshold == "infinite")), ctx.exact(int(threshold == "zero"))
    p_prime = setting.p_prime and setting.p_prime.enclose(ctx)
    return gamma_tails(ctx, setting.n, zeta(ctx, setting.estimator, setting.n, p_prime, rival, ka, ka_est))


def xi(ctx: Context, setting: Estimation, ka: int, ka_est: int) -> Number:
    """Enclose ξ(Ka, Ka'). The estimate needs the energy above one threshold and under another."""
    below, above = setting.rivals(ka, ka_est)
    too_low, high_enough = _tails(ctx, setting, below, ka, ka_est, absent="zero")
    low_enough, too_high = _tails(ctx, setting, above, ka, ka_est, absent="infinite")
    if setting.xi_rule != "exact":
        return ctx.minimum(high_enough, low_enough)
    return high_enough - too_high if ka_est > ka else low_enough - too_low


def _thresholds(
    setting: Estimation, powers: Powers, rival: IntArray, ka: IntArray, ka_est: IntArray
) -> Doubles:
    """ζ over a stretch of P'. It is monotone there, as Ka is never strictly between the other two counts."""
    ends = [
        DOUBLES.exact(np.full(len(ka), float(setting.n)))
        if p_prime is NO_POWER
        else zeta(DOUBLES, setting.estimator, setting.n, p_prime, rival, ka, ka_est)
        for p_prime in powers
    ]
    return reduce(DOUBLES.hull, ends)


def _ln_tails(
    setting: Estimation,
    powers: Powers,
    counts: tuple[IntArray, IntArray, IntArray],
    absent: str,
    tolerance: FloatArray | float,
) -> tuple[Doubles, Doubles]:
    size = len(counts[0])
    lower, upper = Doubles(np.empty(size), np.empty(size)), Doubles(np.empty(size), np.empty(size))
    regular = np.ones(size, dtype=bool)
    for applies, threshold in [(~setting.in_range(counts[0]), absent), *setting.degenerate_limits(*counts)]:
        nothing, everything = (lower, upper) if threshold == "zero" else (upper, lower)
        nothing[applies & regular], everything[applies & regular] = (
            DOUBLES.log(DOUBLES.exact(0)),
            DOUBLES.exact(0),
        )
        regular &= ~applies
    thresholds = _thresholds(setting, powers, *(count[regular] for count in counts))
    lower[regular], upper[regular] = ln_gamma_tails(
        setting.n, thresholds, np.broadcast_to(tolerance, size)[regular]
    )
    return lower, upper


def ln_xi_ceilings(setting: Estimation, powers: Powers, ka: IntArray, ka_est: IntArray) -> FloatArray:
    """Bound ln ξ from above, cheaply: by the one tail that lies beyond Ka, with no series."""
    below, above = setting.rivals(ka, ka_est)
    rival = np.asarray(np.where(ka_est > ka, below, above))
    lower, upper = _ln_tails(setting, powers, (rival, ka, ka_est), "infinite", np.inf)
    return np.where(ka_est > ka, upper.hi, np.where(ka_est < ka, lower.hi, 0.0))


def _rough_spacing(setting: Estimation, p_prime: Doubles | None, ka: IntArray) -> FloatArray:
    """How far apart the mean energies of neighbouring counts are, in standard deviations."""
    return np.asarray(np.sqrt(float(setting.n)) / (ka + (0 if p_prime is None else 1 / p_prime.hi)))


def ln_xi(
    setting: Estimation, powers: Powers, ka: IntArray, ka_est: IntArray, tolerance: FloatArray | float
) -> Doubles:
    """The logarithm of `xi` on arrays, with the gamma series cut at a relative `tolerance`."""
    below, above = setting.rivals(ka, ka_est)
    for_below = for_above = tolerance
    if setting.xi_rule != "exact":
        # A tail that holds the mean by two deviations is not the minimum, and needs no series.
        rough_deviations = (ka_est - ka) * _rough_spacing(setting, powers[0], ka)
        for_below = np.where(rough_deviations < -2, np.inf, tolerance)
        for_above = np.where(rough_deviations > 2, np.inf, tolerance)
    too_low, high_enough = _ln_tails(setting, powers, (below, ka, ka_est), "zero", for_below)
    low_enough, too_high = _ln_tails(setting, powers, (above, ka, ka_est), "infinite", for_above)
    either = DOUBLES.minimum(high_enough, low_enough)
    if setting.xi_rule != "exact":
        return either
    whole, part = (
        DOUBLES.where(ka_est > ka, high_enough, low_enough),
        DOUBLES.where(ka_est > ka, too_high, too_low),
    )
    rest = DOUBLES.log1p(DOUBLES.maximum(-DOUBLES.exp(part - whole), DOUBLES.exact(-1)))
    return (whole + rest).intersection(Doubles(-np.inf, either.hi))
