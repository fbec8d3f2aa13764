"""The hints for interference as noise: for each tail of a score, a line, a step and a number of steps."""

import math

from rabound_exact import kernel
from rabound_exact.api.certificates.witnesses.estimates import ln_of


def _contour(energy: float, power: float, signs: int, x: float, ln_allowed: float) -> str | None:
    """For P[N(0, 2 energy) + power S ≥ x], to within exp(ln_allowed). None if 1 is as near as that."""
    deviation = math.sqrt(2 * energy + signs * power**2)
    if ln_allowed >= 0 or x < -deviation * math.sqrt(-2 * ln_allowed):
        return None

    def ln_chernoff(c: float) -> float:
        y = power * c
        ln_cosh = math.log1p(2 * math.sinh(y / 2) ** 2) if y < 20 else y - math.log(2)
        return c * (energy * c - x) + signs * ln_cosh

    # On the line through the saddle nothing cancels. Near c = 0 is the pole, which needs short steps.
    c = max(x / deviation, 1) / deviation
    for _ in range(40):
        slope = math.tanh(power * c)
        shortfall = max(x - 2 * energy * c - signs * power * slope, 0)
        c += shortfall / (2 * energy + signs * power**2 * (1 - slope**2))
    # The rule's other terms are about exp(-2πc / h), times 1 on one side and Chernoff's bound on the other.
    step = 2 * math.pi * c / (max(ln_chernoff(2 * c), 0) + 2 - ln_allowed)
    reach = math.sqrt(max(ln_chernoff(c) - ln_allowed, 1) / energy)
    return f"{c:.6g} {step:.3g} {min(math.ceil(1.01 * reach / step), kernel.MAX_PAIRS)}"


def contours(bound: kernel.Bound, ln_slack: float) -> dict[str, list[str | None]]:
    """For each Ka that matters, the contours for a sent word's score and for another word's."""
    energy, power, threshold = float(bound.n * bound.power), float(bound.power), float(bound.threshold)
    found = {}
    for ka in bound.counts:
        bound.tick()
        ln_allowed = ln_slack - math.log(len(bound.counts)) - ln_of(bound.mass(ka))
        if ka and ln_allowed < 0:
            ln_others = math.log(max(bound.messages - ka, ka)) - math.log(ka)
            found[str(ka)] = [
                _contour(energy, power, bound.real_uses * (ka - 1), 2 * energy - threshold, ln_allowed),
                _contour(energy, power, bound.real_uses * ka, threshold, ln_allowed - ln_others),
            ]
    return found
