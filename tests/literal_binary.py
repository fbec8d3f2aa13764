"""The bounds of binary words from their statements, sharing nothing with the package.

The exponent comes from determinants of the quadratic form in the single words, so it knows nothing of sums
and scatters. The mixture of interference and noise is added up term by term.
"""

import itertools
import math
from functools import cache

import literal
import literal_proved
import mpmath
import numpy as np
from scipy import stats

_NOISE = np.polynomial.hermite.hermgauss(80)


def _ln_determinant(form, size):
    """ln of a leading minor, or NaN unless that block is positive definite."""
    values = np.linalg.eigvalsh(form[:, :size, :size])
    return np.where(values.min(axis=1, initial=1) > 0, np.log(np.abs(values)).sum(axis=1), np.nan)


def objective(rho, rho1, lam, power, t, t_prime, charge, rate1, rate2):
    """F for one cell at many points. The variables are the false words, the missed ones and the noise."""
    signs = np.array([-1] * t_prime + [1] * t + [1])
    minus_v = np.outer(signs, signs) - np.eye(len(signs))
    scales = np.sqrt(np.array([lam * power] * t_prime + [rho * lam * power] * t + [rho * rho1 * lam]).T)
    form = np.eye(len(signs)) + scales[:, :, None] * minus_v * scales[:, None, :]
    first, second, third = (_ln_determinant(form, size) for size in (t_prime, t_prime + t, len(signs)))
    value = rho * rho1 * first + rho1 * (second - first) + third - second
    value += rho * rho1 * (lam * (charge + (t + t_prime) * power) - rate1) - rho1 * rate2
    return np.fmax(value, -1e9 * (1 + lam))


def exponent(*cell):
    """The largest F on grids that close in. It is concave in (θ, s, ρ1), and has one peak along each axis."""
    low, high, steps = np.zeros(2), np.ones(2), np.linspace(0, 1, 7)
    for _ in range(9):
        rho, rho1 = (axis.ravel() for axis in np.meshgrid(*(low[:, None] + (high - low)[:, None] * steps)))
        values = literal.golden_max(
            lambda u, rho=rho, rho1=rho1: objective(rho, rho1, u / (1 + 1e-6 - u), *cell), len(rho), 26
        )
        best, reach = np.array([rho, rho1])[:, values.argmax()], (high - low) / 4
        low, high = np.maximum(best - reach, 0), np.minimum(best + reach, 1)
    return max(values.max(), 0)


@cache
def term(k, n, power, ka, t, t_prime, penalty):
    false_sets, missed_sets = math.comb(2**k - ka, t_prime), math.comb(ka, t)
    charge, rate1, rate2 = penalty * (t_prime - t) / n, math.log(false_sets) / n, math.log(missed_sets) / n
    found = math.exp(-n * exponent(power, t, t_prime, charge, rate1, rate2))
    if t + t_prime == 1:
        margin = (n * power - penalty if t else n * power + penalty) / math.sqrt(2 * n * power)
        return min(found, false_sets * missed_sets * stats.norm.sf(margin))
    return found


def errors(k, n, power, law, penalty, sum_rule):
    """ε_MD and ε_FA without p0, for lists of the sizes that the law spans."""
    totals = [0, 0]
    for ka, mass in law.items():
        rows = {
            t: {size - ka + t: 0 for size in range(min(law), max(law) + 1) if size >= ka - t}
            for t in range(ka + 1)
        }
        for t, row in rows.items():
            row.update({j: term(k, n, power, ka, t, j, penalty) for j in row if t + j})
        missed = [(t / ka, sum(row.values())) for t, row in rows.items() if t]
        false = [(j / (ka - t + j), p) for t, row in rows.items() for j, p in row.items() if j]
        for side, cells in enumerate((missed, false)):
            if sum_rule == "worst-first":
                totals[side] += mass * literal_proved.worst_first(cells, 1)
            else:
                totals[side] += mass * sum(share * min(p, 1) for share, p in cells)
    return totals


def ln_mean_over_signs(rho, rho1, lam, power, t, t_prime):
    """ln of the nested means of Gallager's bound in one real coordinate, for the true binary words."""

    def sums(count):
        return math.sqrt(power / 2) * np.array(
            [sum(each) for each in itertools.product((-1, 1), repeat=count)]
        )

    nodes, weights = _NOISE
    noise, missed, false = nodes[:, None, None], sums(t)[:, None], sums(t_prime)
    inner = np.exp(lam * (noise**2 - (noise + missed - false) ** 2)).mean(axis=2) ** rho
    return math.log(weights @ inner.mean(axis=1) ** rho1 / math.sqrt(math.pi))


def mixture_tail(signs, step, x):
    """P[N(0, 1) + step · (a sum of signs) ≥ x], at mpmath's precision."""
    terms = (
        math.comb(signs, j) * mpmath.ncdf(mpmath.mpf(step) * (2 * j - signs) - x) for j in range(signs + 1)
    )
    return mpmath.fsum(terms) / 2**signs


def tin_share(k, real_uses, power, ka, threshold):
    """In doubles, which reach millions of signs."""
    deviation = math.sqrt(real_uses * power)

    def tail(users, x):
        signs = real_uses * users
        plus = np.arange(signs + 1)
        return stats.binom.pmf(plus, signs, 0.5) @ stats.norm.sf((x - power * (2 * plus - signs)) / deviation)

    return min(1, tail(ka - 1, real_uses * power - threshold) + (2**k - ka) / ka * tail(ka, threshold))
