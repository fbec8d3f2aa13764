"""The averaged and the penalised bounds from their statements, in doubles, sharing nothing with the package.

Each Gaussian expectation is a determinant of the quadratic form in (Y, X, z), maxima come from golden
sections, and the worst-first rule is a linear programme.
"""

import math

import literal
import numpy as np
from scipy import optimize


def objective(rho, rho1, lam, p_prime, d, d_prime, t, t_prime, charge, rate1, rate2):
    a, b = d + t, d_prime + t_prime
    alpha, beta = d / np.maximum(a, 1), d_prime / np.maximum(b, 1)
    scales = np.sqrt([lam * b * p_prime, rho * lam * a * p_prime, rho * rho1 * lam]).T
    found, mean = scales * [-1, 1, 1], scales * np.array([-beta, alpha, 1 + 0 * alpha]).T
    form = np.eye(3) + found[:, :, None] * found[:, None, :] - mean[:, :, None] * mean[:, None, :]
    with np.errstate(all="ignore"):
        first, second, third = (np.log(np.linalg.det(form[:, :size, :size])) for size in (1, 2, 3))
        value = rho * rho1 * first + rho1 * (second - first) + third - second
        value += (
            rho * rho1 * (b - 1) * np.log1p(-lam * p_prime * d_prime * t_prime / np.maximum(b * (b - 1), 1))
        )
        value += rho1 * (a - 1) * np.log1p(-rho * lam * p_prime * d * t / np.maximum(a * (a - 1), 1))
    # Off the domain the value falls with λ, which leads the golden section back.
    return np.fmax(value + rho * rho1 * (lam * charge - rate1) - rho1 * rate2, -1e9 * (1 + lam))


def exponents(rows):
    columns, size = np.array(rows, dtype=float).T, len(rows)

    def over_lambda(rho, rho1):
        return literal.golden_max(lambda u: objective(rho, rho1, u / (1 + 1e-6 - u), *columns), size, 22)

    def over_rho(rho1):
        return literal.golden_max(lambda rho: over_lambda(rho, rho1), size, 18)

    return np.maximum(literal.golden_max(over_rho, size, 18), 0)


def worst_first(cells, budget):
    fractions, chances = np.array(cells).T
    scale = min(budget, chances.max())
    limits = [(0, min(chance, budget) / scale) for chance in chances]
    tight = {"primal_feasibility_tolerance": 1e-10}
    best = optimize.linprog(-fractions, [np.ones(len(cells))], [budget / scale], bounds=limits, options=tight)
    return -best.fun * scale


class Sum(literal.Sum):
    def __init__(self, **case):
        self.is_free = case.get("decoder") == "penalised"
        wide = {"known_ka": True, "radius_down": 99, "radius_up": 99} if self.is_free else {}
        super().__init__(**case | wide)

    def _row(self, ka, lo, hi, t, t_prime):
        case, d, d_prime = self.case, literal.pos(ka - hi), literal.pos(lo - ka)
        sets = math.comb(2 ** case["k"] - ka, d_prime + t_prime), math.comb(ka, d + t)
        charge = case.get("penalty", 0) * (t_prime - t)
        return self.p_prime, d, d_prime, t, t_prime, *(x / case["n"] for x in (charge, *map(math.log, sets)))

    def values(self, exponent_of):
        case, masses, totals = self.case, literal.pmf(self.case["activity"]), [self.p0(), self.p0()]
        for (ka, est), (lo, hi) in self.pairs.items():
            setting = case["k_min"], case["k_max"], case["estimator"], case["xi_rule"]
            cap = 1 if case.get("known_ka") else literal.xi(case["n"], self.p_prime, ka, est, *setting)
            d, d_prime, sides = literal.pos(ka - hi), literal.pos(lo - ka), ([], [])
            for t, (nonempty, every) in literal.index_sets(2 ** case["k"], ka, lo, hi).items():
                p = {j: math.exp(-case["n"] * exponent_of[self._row(ka, lo, hi, t, j)]) for j in every}
                sides[0].append(((t + d) / max(ka, 1), sum(p.values())))
                sides[1].extend(((j + d_prime) / (ka - t - d + j + d_prime), p[j]) for j in nonempty)
            for side, cells in enumerate(sides):
                cells = [cell for cell in cells if cell[0] > 0]
                if case.get("sum_rule") == "worst-first" and cells and cap > 1e-14:
                    totals[side] += masses[ka] * worst_first(cells, cap)
                else:
                    totals[side] += masses[ka] * sum(fraction * min(p, cap) for fraction, p in cells)
        return totals
