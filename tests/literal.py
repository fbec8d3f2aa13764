"""Theorem 1 as printed, in doubles, with nothing pruned and nothing shared with the package.

Maxima come from nested golden sections and the index sets from their printed ends. It is good to about
nine digits in small cases, which makes it an independent witness there.
"""

import math

import numpy as np
from scipy import special, stats

GOLD = (math.sqrt(5) - 1) / 2


def golden_max(function, size, steps=30):
    """The maximum over [0, 1] of a vectorised function with one peak."""
    low, high = np.zeros(size), np.ones(size)
    left, right = high - GOLD, low + GOLD
    at_left, at_right = function(left), function(right)
    for _ in range(steps):
        rises = at_right > at_left
        low, high = np.where(rises, left, low), np.where(rises, high, right)
        new = np.where(rises, low + GOLD * (high - low), high - GOLD * (high - low))
        at_new = function(new)
        left, right = np.where(rises, right, new), np.where(rises, new, left)
        at_left, at_right = np.where(rises, at_right, at_new), np.where(rises, at_new, at_left)
    return np.maximum(np.maximum(at_left, at_right), function(np.ones(size)))


def e0(rho, rho1, lam, p_prime, t, t_prime, p2):
    mu = rho * lam / (1 + p_prime * t_prime * lam)
    a = rho * np.log1p(p_prime * t_prime * lam) + np.log1p(p_prime * t * mu)
    b = rho * lam - mu / (1 + p_prime * t * mu)
    with np.errstate(all="ignore"):
        return np.fmax(rho1 * a + np.log1p(-rho1 * p2 * b), -np.inf)


def exponents(terms):
    """E(t, t') for rows of (P', t, t', P2, t' R1, R2)."""
    p_prime, t, t_prime, p2, rate1, rate2 = np.array(terms, dtype=float).T

    def over_lambda(rho, rho1):
        best = golden_max(lambda u: e0(rho, rho1, u / (1 + 1e-9 - u) / p2, p_prime, t, t_prime, p2), len(t))
        return best - rho * rho1 * rate1 - rho1 * rate2

    return np.maximum(
        golden_max(lambda rho1: golden_max(lambda rho: over_lambda(rho, rho1), len(t)), len(t)), 0
    )


def pos(x):
    return max(x, 0)


def index_sets(m, ka, lo, hi):
    """{t: (T_t, T̄_t)}."""
    sets = {}
    for t in range(min(hi, ka, m - lo - pos(ka - hi)) + 1):
        last = min(pos(hi - ka) - pos(lo - ka) + t, hi - pos(lo - ka), m - max(lo, ka))
        nonempty = pos(pos(ka - hi) - pos(lo - ka) + max(lo, 1) - ka + t)
        sets[t] = range(nonempty, last + 1), range(pos(pos(ka - hi) - pos(ka - lo) + t), last + 1)
    return sets


def term_row(k, n, p_prime, ka, lo, hi, t, t_prime, rate="exact"):
    unsent = 2**k - max(ka, lo)
    false_sets = (
        unsent**t_prime / math.factorial(t_prime) if rate == "relaxed" else math.comb(unsent, t_prime)
    )
    p2 = 1 + (pos(ka - hi) + pos(lo - ka)) * p_prime
    return p_prime, t, t_prime, p2, math.log(false_sets) / n, math.log(math.comb(min(ka, hi), t)) / n


def zeta(n, p, rival, ka, est, estimator):
    if estimator == "energy":
        return n / (1 + ka * p) * (1 + (rival + est) / 2 * p)
    ratio = (1 + rival * p) / (1 + est * p)
    return n * math.log(ratio) / (1 + ka * p) / (1 / (1 + est * p) - 1 / (1 + rival * p))


def xi(n, p, ka, est, k_min, k_max, estimator="ml", xi_rule="theorem"):
    rivals = [ka] if xi_rule == "pairwise" and ka != est else [j for j in range(k_min, k_max + 1) if j != est]
    at_least = max([zeta(n, p, j, ka, est, estimator) for j in rivals if j < est], default=0)
    at_most = min([zeta(n, p, j, ka, est, estimator) for j in rivals if j > est], default=math.inf)
    if xi_rule == "exact":
        return special.gammainc(n, at_most) - special.gammainc(n, at_least)
    return min(special.gammaincc(n, at_least), special.gammainc(n, at_most))


def pmf(activity):
    law, _, arguments = activity.partition(":")
    if law == "table":
        table = {int(entry.split("=")[0]): float(entry.split("=")[1]) for entry in arguments.split(",")}
        return [table.get(j, 0) for j in range(80)]
    numbers = [float(text) for text in arguments.split(",")]
    return {"poisson": stats.poisson, "binomial": stats.binom}[law].pmf(range(80), *numbers).tolist()


class Sum:
    """ε_MD and ε_FA before the cap. `rows` lists the exponents needed, so that many sums share one search."""

    def __init__(self, **case):
        self.case = {"estimator": "ml", "xi_rule": "theorem", "tail": "once", "rate": "exact"} | case
        k, n, k_min, k_max = (case[name] for name in ("k", "n", "k_min", "k_max"))
        self.p_prime = case["power_fraction"] * k * 10 ** (case["ebn0_db"] / 10) / n
        self.pairs = {}
        for ka in range(k_min, k_max + 1):
            for est in [ka] if case.get("known_ka") else range(k_min, k_max + 1):
                lo, hi = est - case.get("radius_down", 0), est + case.get("radius_up", 0)
                self.pairs[ka, est] = max(k_min, lo), min(k_max, hi)
        self.rows = {
            self._row(ka, lo, hi, t, t_prime)
            for (ka, _), (lo, hi) in self.pairs.items()
            for t, (_, every) in index_sets(2**k, ka, lo, hi).items()
            for t_prime in every
        }

    def _row(self, *counts):
        return term_row(self.case["k"], self.case["n"], self.p_prime, *counts, self.case["rate"])

    def p0(self):
        case, masses, m = self.case, pmf(self.case["activity"]), 2 ** self.case["k"]
        inside = range(case["k_min"], case["k_max"] + 1)
        counted = inside if case["tail"] == "twice" else range(len(masses))
        by_pairs = case.get("collisions") == "pairs"
        distinct = sum(
            masses[j] * (1 - math.comb(j, 2) / m if by_pairs else math.perm(m, j) / m**j) for j in counted
        )
        overshoot = special.gammaincc(case["n"], case["n"] / case["power_fraction"])
        return 2 - sum(masses[j] for j in inside) - distinct + np.dot(masses, range(80)) * overshoot

    def values(self, exponent_of):
        case, masses = self.case, pmf(self.case["activity"])
        n, m, md, fa = case["n"], 2 ** case["k"], self.p0(), self.p0()
        for (ka, est), (lo, hi) in self.pairs.items():
            setting = case["k_min"], case["k_max"], case["estimator"], case["xi_rule"]
            cap = 1 if case.get("known_ka") else xi(n, self.p_prime, ka, est, *setting)
            d, d_prime = pos(ka - hi), pos(lo - ka)
            factor = math.comb(ka, d) * math.comb(m - ka, d_prime) if case.get("inclusion") == "union" else 1
            for t, (nonempty, every) in index_sets(m, ka, lo, hi).items():
                p = {j: factor * math.exp(-n * exponent_of[self._row(ka, lo, hi, t, j)]) for j in every}
                if ka:
                    md += masses[ka] * (t + d) / ka * min(sum(p.values()), cap)
                for j in nonempty:
                    fa += masses[ka] * (j + d_prime) / (ka - t - d + j + d_prime) * min(p[j], cap)
        return md, fa
