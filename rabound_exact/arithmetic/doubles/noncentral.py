"""The noncentral gamma law in the vectorised tier, at a cost that does not grow with its parameters.

For n standard complex normal coordinates g, H(μ, x) = P[‖m + g‖² ≤ x] with ‖m‖² = μ is P[D ≥ n], where D is
the difference of Poisson counts with means x and μ. Also ∂H/∂x = P[D = n - 1] and ∂H/∂μ = -P[D = n].

Tilting by ρ^D moves the mean of D to about n. Under the tilted law P',

    P[D = n + j] = C ρ^-j P'[D = n + j],    ln C = (ρ - 1)(x - μ/ρ) - n ln ρ.

The smaller tail is then C times the mean of a geometric weight, and a discrete Fourier sum of period 2w
gives that mean for D - n modulo 2w. Both errors are bounded: the mass that wraps round by Bernstein's
inequality, and the high frequencies left out by the modulus of the characteristic function.
"""

from typing import NamedTuple

import numpy as np

from rabound_exact.arithmetic.doubles.functions import FloatArray
from rabound_exact.arithmetic.doubles.intervals import DOUBLES, Doubles
from rabound_exact.arithmetic.doubles.sums import LN_PROBABILITY, ln_complement, row_sums
from rabound_exact.arithmetic.doubles.trigonometry import PI, cos_sin

# The window and the band of frequencies both reach this many standard deviations.
_REACH = 7.5
_MOST_FREQUENCIES = 64
# Keeps the temporaries in the processor's cache.
_BLOCK = 512


class NoncentralCdf(NamedTuple):
    ln_value: Doubles
    slope_in_x: Doubles
    """∂ ln H / ∂x."""
    fall_in_mu: Doubles
    """-∂ ln H / ∂μ."""


def _propose_tilt(n: int, mu: FloatArray, x: FloatArray) -> FloatArray:
    deviation = (n * n + 4 * x * mu) ** 0.25
    ln_rho = np.log((n + deviation**2) / (2 * x))
    # Next to ρ = 1 the geometric sums would cancel.
    return np.exp(np.copysign(np.maximum(np.abs(ln_rho), 0.3 / deviation), ln_rho))


def _in_window(n: int, mu: FloatArray, x: FloatArray, tilt: FloatArray, window: int) -> NoncentralCdf:
    rho, rising = DOUBLES.exact(tilt), tilt > 1
    ln_rho = DOUBLES.log(rho)
    gain, loss = DOUBLES.exact(x) * rho, DOUBLES.exact(mu) / rho
    variance, drift = gain + loss, gain - loss - n
    ln_scale = (rho - 1) * (DOUBLES.exact(x) - loss) - n * ln_rho

    band = window / np.pi * np.arccos(np.clip(1 - _REACH**2 / 2 / variance.lo.min(), -1, 1))
    last = min(int(np.nan_to_num(band)) + 1, window, _MOST_FREQUENCIES)
    k = np.arange(last + 1)
    angle = PI * DOUBLES.exact(k) / window
    half_cos, half_sin = cos_sin(angle / 2)
    sin, versine = 2 * half_sin * half_cos, 2 * half_sin * half_sin

    # The characteristic function of D - n; frequencies k and -k are taken together.
    modulus = DOUBLES.exp(-(variance[:, None] * versine))
    left_out = modulus.hi[:, -1] if last < window else 0.0
    weight = modulus * (DOUBLES.exact(np.where((k == 0) | (k == window), 1, 2)) / (2 * window))
    real, imaginary = (weight * part for part in cos_sin(drift[:, None] * sin + n * (sin - angle)))

    # The transform of r^j on 0 ≤ j < w is (1 - (-1)^k r^w) / (1 - r e^(∓iθ)), with r = min(ρ, 1/ρ).
    gap = DOUBLES.where(rising, (rho - 1) / rho, 1 - rho)[:, None]
    far_end = DOUBLES.exp(window * DOUBLES.where(rising, -ln_rho, ln_rho))[:, None]
    along = gap + (1 - gap) * versine
    across = DOUBLES.where(rising[:, None], 1 - gap, gap - 1) * sin
    numerator = DOUBLES.where(k % 2 == 0, 1 - far_end, 1 + far_end)
    geometric = row_sums(numerator * (real * along + imaginary * across) / (along * along + across * across))

    distance = DOUBLES.nonnegative(window - 1 - DOUBLES.maximum(drift, -drift))
    wrapped = 2 * DOUBLES.exp(-(distance * distance) / (2 * (variance + distance / 3)))
    # By Cauchy-Schwarz and Parseval, the frequencies left out add at most their modulus times √w.
    size = (wrapped + DOUBLES.exact(left_out) * DOUBLES.sqrt(DOUBLES.exact(window))).hi
    error = Doubles(-size, size)
    at_n = row_sums(real) + error
    below_n = (at_n - row_sums(real * versine + imaginary * sin) + error + error) * rho

    tail = DOUBLES.nonnegative(DOUBLES.where(rising, geometric + error, geometric + error - at_n))
    ln_tail = (ln_scale + DOUBLES.log(tail)).intersection(LN_PROBABILITY)
    ln_value = DOUBLES.where(rising, ln_tail, ln_complement(ln_tail))
    per_mass = DOUBLES.where(rising, 1 / tail, DOUBLES.exp(ln_scale - ln_value))
    return NoncentralCdf(ln_value, below_n * per_mass, at_n * per_mass)


def noncentral_cdf(n: int, mu: FloatArray, x: FloatArray) -> NoncentralCdf:
    """Enclose ln H and its gradient at flat arrays of points μ ≥ 0, x > 0, to about ten digits."""
    result = NoncentralCdf(
        Doubles(np.full(len(x), -np.inf), np.zeros(len(x))),
        *(Doubles(np.zeros(len(x)), np.full(len(x), np.inf)) for _ in range(2)),
    )
    tilt = _propose_tilt(n, mu, x)
    needed = (_REACH + 0.3) * np.sqrt(x * tilt + mu / tilt) + 18
    # A few standard windows let many points share their angles.
    windows = np.ceil(1.15 ** np.ceil(np.log(needed) / np.log(1.15)))
    for window in np.unique(windows[(windows < 2.0**50) & (tilt != 1)]):
        members = np.flatnonzero((windows == window) & (tilt != 1))
        for start in range(0, len(members), _BLOCK):
            block = members[start : start + _BLOCK]
            found = _in_window(n, mu[block], x[block], tilt[block], int(window))
            for whole, part in zip(result, found, strict=True):
                whole[block] = whole[block].intersection(part)
    return result
