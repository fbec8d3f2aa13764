"""The usual method in NumPy doubles: a 50 × 50 grid of (ρ, ρ1), the cubic in closed form, every term.

It imports nothing from the package. The tests seed faults into it, and the benchmarks use it as the baseline.
"""

import math

import numpy as np
from scipy import special, stats


def largest_root(c3, c2, c1, c0):
    """Of c3 x³ + c2 x² + c1 x + c0, by Cardano's formula or its trigonometric form."""
    shift = c2 / (3 * c3)
    p, q = c1 / c3 - 3 * shift**2, c0 / c3 - shift * (c1 / c3 - 2 * shift**2)
    discriminant = q * q / 4 + p * p * p / 27
    cube = np.cbrt(-q / 2 - np.copysign(np.sqrt(np.abs(discriminant)), q))
    radius = np.sqrt(np.abs(p) / 3)
    three = 2 * radius * np.cos(np.arccos(np.clip(-q / (2 * radius * radius * radius), -1, 1)) / 3)
    return np.where(discriminant > 0, cube - p / (3 * cube), three) - shift


def window(ka, ka_est, k_min, k_max, radius):
    lo, hi = max(k_min, ka_est - radius), min(k_max, ka_est + radius)
    return lo, hi, max(ka - hi, 0), max(lo - ka, 0)


class NumpyBound:
    dtype = np.float64
    grid = 50

    def c2_factor(self, rho, rho1):
        return 2 - rho1 + rho * rho1

    def cubic(self, rho, rho1, g_md, g_fa, p2):
        p3, both = g_fa + rho * g_md, rho * rho1
        c1 = -both * (both + 1) * g_fa * p2 * p3**2
        c2 = both * p3 * (g_fa * p3 - self.c2_factor(rho, rho1) * g_fa * p2 - (rho1 + 1) * p2 * p3)
        return c1, c2, both * p3 * (2 * g_fa + g_md - 2 * p2), both * (g_fa + g_md)

    def root(self, c1, c2, c3, c4):
        # Solved for 1 / λ, whose leading coefficient is never tiny.
        return 1 / largest_root(c4, c3, c2, c1)

    def noise(self, p_prime, d, d_prime):
        return 1 + (d + d_prime) * p_prime

    def ln_false_sets(self, k, taken, t_prime):
        return math.fsum(math.log(2**k - taken - i) for i in range(t_prime)) - math.lgamma(t_prime + 1)

    def ln_missed_sets(self, kept, t):
        return math.log(math.comb(kept, t))

    def lambda_opt(self, p_prime, ka, ka_est, k_min, k_max, radius, t, t_prime, rho, rho1):
        p2 = self.noise(p_prime, *window(ka, ka_est, k_min, k_max, radius)[2:])
        with np.errstate(all="ignore"):
            return float(self.root(*self.cubic(np.float64(rho), rho1, p_prime * t, p_prime * t_prime, p2)))

    def p_tt(self, k, n, p_prime, ka, ka_est, k_min, k_max, radius, t, t_prime):
        if t == t_prime == 0:
            return 1.0
        lo, hi, d, d_prime = window(ka, ka_est, k_min, k_max, radius)
        axis = np.linspace(1e-9, 1, self.grid, dtype=self.dtype)
        rho, rho1 = axis[:, None], axis[None, :]
        g_md, g_fa, p2 = p_prime * t, p_prime * t_prime, self.noise(p_prime, d, d_prime)
        rate1, rate2 = (
            self.ln_false_sets(k, max(ka, lo), t_prime) / n,
            self.ln_missed_sets(min(ka, hi), t) / n,
        )
        with np.errstate(all="ignore"):
            lam = np.abs(self.root(*self.cubic(rho, rho1, g_md, g_fa, p2)))
            mu = rho * lam / (1 + g_fa * lam)
            a = rho * np.log1p(g_fa * lam) + np.log1p(g_md * mu)
            b = rho * lam - mu / (1 + g_md * mu)
            exponent = rho1 * (a - rho * rate1 - rate2) + np.log1p(-rho1 * p2 * b)
            return float(np.exp(-n * np.fmax.reduce(exponent, axis=None, initial=0)))

    def tails(self, n, below, above):
        return special.gammaincc(n, below), special.gammainc(n, above)

    def zeta(self, n, p_prime, rival, ka, ka_est):
        step = (rival - ka_est) * p_prime / (1 + ka_est * p_prime)
        return n * math.log1p(step) / step * (1 + rival * p_prime) / (1 + ka * p_prime)

    def xi(self, n, p_prime, ka, ka_est, k_min, k_max):
        below = self.zeta(n, p_prime, ka_est - 1, ka, ka_est) if ka_est > k_min else 0
        above = self.zeta(n, p_prime, ka_est + 1, ka, ka_est) if ka_est < k_max else math.inf
        return float(min(self.tails(n, below, above)))

    def tail_mass(self, mean, k_min, k_max):
        return stats.poisson.cdf(k_min - 1, mean) + stats.poisson.sf(k_max, mean)

    def collisions(self, k, mean):
        counts = np.arange(int(4 * mean) + 60)
        with np.errstate(divide="ignore"):
            ln_distinct = np.cumsum(np.log1p(-np.minimum(np.maximum(counts - 1, 0) * 2.0**-k, 1)))
        return -np.dot(stats.poisson.pmf(counts, mean), np.expm1(ln_distinct))

    def p0(self, k, n, mean, k_min, k_max, power_fraction):
        overshoot = mean * special.gammaincc(n, n / power_fraction)
        return float(self.tail_mass(mean, k_min, k_max) + self.collisions(k, mean) + overshoot)

    def false_share(self, t, t_prime, d_prime, size):
        return (t_prime + d_prime) / size

    def first_t(self):
        return 0

    def rows(self, k, k_min, k_max, radius):
        """Ka, K', t and the range of t', for every row of the sums."""
        for ka in range(k_min, k_max + 1):
            for ka_est in range(k_min, k_max + 1):
                lo, hi, d, d_prime = window(ka, ka_est, k_min, k_max, radius)
                for t in range(self.first_t(), min(ka, hi, 2**k - lo - d) + 1):
                    size = ka - t - d + d_prime
                    yield ka, ka_est, t, range(max(lo - size, 0), min(hi - size, 2**k - max(ka, lo)) + 1)

    def eps(self, k, n, mean, k_min, k_max, radius, ebn0_db, power_fraction):
        p_prime = power_fraction * k * 10 ** (ebn0_db / 10) / n
        masses = stats.poisson.pmf(range(k_max + 1), mean)
        md = fa = self.p0(k, n, mean, k_min, k_max, power_fraction)
        caps = {}
        for ka, ka_est, t, t_primes in self.rows(k, k_min, k_max, radius):
            if (ka, ka_est) not in caps:
                caps[ka, ka_est] = self.xi(n, p_prime, ka, ka_est, k_min, k_max)
            _, _, d, d_prime = window(ka, ka_est, k_min, k_max, radius)
            terms = {u: self.p_tt(k, n, p_prime, ka, ka_est, k_min, k_max, radius, t, u) for u in t_primes}
            md += masses[ka] * (t + d) / max(ka, 1) * min(sum(terms.values()), caps[ka, ka_est])
            for t_prime, term in terms.items():
                if size := ka - t - d + t_prime + d_prime:
                    fa += (
                        masses[ka] * self.false_share(t, t_prime, d_prime, size) * min(term, caps[ka, ka_est])
                    )
        return min(float(md), 1.0), min(float(fa), 1.0)

    def eps_md(self, k, n, mean, k_min, k_max, radius, ebn0_db, power_fraction):
        return self.eps(k, n, mean, k_min, k_max, radius, ebn0_db, power_fraction)[0]

    def eps_fa(self, k, n, mean, k_min, k_max, radius, ebn0_db, power_fraction):
        return self.eps(k, n, mean, k_min, k_max, radius, ebn0_db, power_fraction)[1]
