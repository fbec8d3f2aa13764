"""The law of one subset's density: U = a G - b G', for independent Gamma(n) variables G and G'."""

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, FloatArray
from rabound_exact.arithmetic.doubles.sums import LN_PROBABILITY, ln_complement
from rabound_exact.arithmetic.doubles.trigonometry import PI
from rabound_exact.bounds.dt.batch import Terms

_LONGEST_FINITE_SUM = 64


def scales_from(difference: Doubles, product: Doubles) -> tuple[Doubles, Doubles]:
    """The a, b ≥ 0 with the given b - a ≥ 0 and ab, without cancellation."""
    larger = (difference + DOUBLES.sqrt(difference * difference + 4 * product)) / 2
    return product / larger, larger


def scales(terms: Terms) -> tuple[Doubles, Doubles]:
    """The a and b of U, for t ≥ 1."""
    product = terms.power(terms.d_prime) + terms.noise * terms.power(terms.t) / terms.output
    return scales_from(terms.power(terms.d + terms.d_prime), product)


def propose_centre(terms: Terms) -> FloatArray:
    """Where the union bound's saddlepoint density meets exp(offset - u), by bisection on the tilt."""
    a, b = (scale.lo for scale in scales(terms))
    n, low, high = terms.n, np.full(len(a), -1.0), np.minimum(1 / b, 4.0)
    level = terms.offset.lo - terms.ln_subsets.lo
    for _ in range(30):
        tilt = (low + high) / 2
        tilted_a, tilted_b = a / (1 + tilt * a), b / (1 - tilt * b)
        u = n * (tilted_a - tilted_b)
        ln_peak = -np.log(2 * np.pi * n * (tilted_a**2 + tilted_b**2)) / 2
        ln_density = tilt * u - n * np.log1p(tilt * (a - b - tilt * a * b)) + ln_peak
        too_far_right = ln_density + u > level
        low, high = np.where(too_far_right, tilt, low), np.where(too_far_right, high, tilt)
    return np.asarray(u)


def _mills_ratio(x: Doubles) -> Doubles:
    """P[N(0, 1) > x] over the normal density, for x ≥ 0, to about five digits."""
    ratio = Doubles(np.empty(x.lo.shape), np.empty(x.lo.shape))
    is_far = x.lo > 2
    far, near = x[is_far], x[~is_far]
    # Every tail of Laplace's continued fraction is positive, which encloses the one cut off.
    tail = far + Doubles(0.0, 17.0) / far
    for k in range(16, 0, -1):
        tail = far + k / tail
    ratio[is_far] = 1 / tail
    # The series x + x³/3 + x⁵/15 + ..., whose remainder is geometric.
    square = near * near
    series = DOUBLES.hull(DOUBLES.exact(1), 1 / DOUBLES.nonnegative(1 - square / 27))
    for k in range(25, 1, -2):
        series = 1 + series * square / k
    ratio[~is_far] = DOUBLES.sqrt(PI / 2) * DOUBLES.exp(square / 2) - near * series
    return ratio


def _ln_tail_by_saddlepoint(n: int, plus: Doubles, minus: Doubles, y: Doubles) -> Doubles:
    """ln P[plus G - minus G' ≥ y] for n > 64 and y at or above the mean.

    The tilted law is replaced by a normal one. The error is a Fourier integral of the third and fourth
    cumulants against (1 + ω²/n)^(-n/2), whose absolute moments of order 0 to 4 are under 3, 3, 4, 5 and 10.
    """
    p, m, z = plus.lo, minus.lo, y.lo / n
    root = 2 * (z - p + m) / (2 * p * m + z * (p - m) + np.hypot(2 * p * m, z * (p + m)))
    tilt = DOUBLES.exact(np.fmax(root, 0))
    ln_chernoff = -n * (DOUBLES.log1p(-tilt * plus) + DOUBLES.log1p(tilt * minus)) - tilt * y

    plus, minus = plus / (1 - tilt * plus), minus / (1 + tilt * minus)
    deviation = DOUBLES.sqrt(n * (plus * plus + minus * minus))
    shift = (n * (plus - minus) - y) / deviation
    plus, minus = plus / deviation, minus / deviation
    plus_cubed, minus_cubed = plus * plus * plus, minus * minus * minus
    third = n * (plus_cubed - minus_cubed) / 3
    fourth = n * (plus_cubed * plus + minus_cubed * minus) / 4
    shift, third = DOUBLES.maximum(shift, -shift), DOUBLES.maximum(third, -third)

    x = DOUBLES.nonnegative(tilt * deviation)
    near, far = 3 * shift + 4 * third + 5 * fourth, (3 * shift + 5 * third + 10 * fourth) / x
    error = np.fmin(near.hi, far.hi)
    factor = (_mills_ratio(x) * DOUBLES.sqrt(2 * PI) + Doubles(-error, error)) / (2 * PI)
    return ln_chernoff + DOUBLES.log(factor.intersection(Doubles(0.0, 1.0)))


def _ln_tail_by_finite_sum(n: int, plus: Doubles, minus: Doubles, y: Doubles) -> Doubles:
    """ln P[plus G - minus G' ≥ y] for y ≥ 0: that a Poisson and a negative binomial add up to under n."""
    mean, share = y / plus, minus / (plus + minus)
    # Dividing the polynomial by scale^(n-1) keeps it from overflowing.
    scale = DOUBLES.exact(np.maximum(mean.hi / n, 1))
    term = cumulative = total = weight = DOUBLES.exact(1)
    for k in range(1, n):
        term = term * share * (n + k - 1) / k
        cumulative, weight = cumulative + term, weight / scale
        total = cumulative * weight + total * mean / (scale * (n - k))
    ln_total = DOUBLES.log(DOUBLES.nonnegative(total)) + (n - 1) * DOUBLES.log(scale)
    return ln_total - n * DOUBLES.log1p(minus / plus) - mean


def ln_cdf(terms: Terms, u: FloatArray) -> Doubles:
    """Enclose ln P[U ≤ u], with a row of u for each term. It is concave in u."""
    a, b = (scale[:, None] for scale in scales(terms))
    is_short = terms.n <= _LONGEST_FINITE_SUM
    left = u <= (0 if is_short else terms.n * (a.lo - b.lo))
    ln_tail = (_ln_tail_by_finite_sum if is_short else _ln_tail_by_saddlepoint)(
        terms.n, DOUBLES.where(left, b, a), DOUBLES.where(left, a, b), DOUBLES.exact(np.where(left, -u, u))
    )
    return DOUBLES.where(left, ln_tail, ln_complement(ln_tail)).intersection(LN_PROBABILITY)
