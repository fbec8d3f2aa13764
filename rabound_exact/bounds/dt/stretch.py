"""A q term with no initial errors nearly falls as P' grows. docs/mathematics/proofs.md proves this."""

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, FloatArray, IntArray
from rabound_exact.arithmetic.doubles.sums import ln_binomials, ln_complement


def ln_q_at_lower_powers(
    n: int, p_prime: Doubles, ka: IntArray, t: IntArray, ln_count: Doubles, ln_q: Doubles
) -> FloatArray:
    """Bound ln q from below at every P' up to `p_prime`, from its enclosure there, for t ≥ 1.

    With g = t P' and η = ln(1 + g) √(1 + g) / g, it is never less by more than C(Ka, t) exp(-n η² / 5).
    """
    g = DOUBLES.exact(t) * p_prime
    eta = DOUBLES.log1p(g) * DOUBLES.sqrt(1 + g) / g
    ln_loss, there = ln_binomials(ka, t) - n * eta * eta / 5, DOUBLES.exact(ln_q.lo)
    lower = (there + ln_complement(ln_loss - there)).known().lo
    return np.where(ln_count.lo >= 0, lower, -np.inf)
