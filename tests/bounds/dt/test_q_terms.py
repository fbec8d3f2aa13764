"""The q terms against Monte Carlo of their definition, and against an independent quadrature."""

import math
from itertools import combinations

import mpmath
import numpy as np
import pytest
from samples import nearly
from scipy import optimize, special, stats

import rabound_exact as rb
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, quiet
from rabound_exact.arithmetic.doubles.noncentral import noncentral_cdf
from rabound_exact.arithmetic.doubles.sums import ln_binomials
from rabound_exact.arithmetic.doubles.trigonometry import cos_sin
from rabound_exact.bounds.dt import one_subset
from rabound_exact.bounds.dt.batch import Terms


def sampled_q(k, n, p_prime, ka, ka_est, t, trials=100_000):
    """From Theorem 1's definition of I_t, with radius 0."""
    random, d, d_prime = np.random.default_rng(0), max(ka - ka_est, 0), max(ka_est - ka, 0)

    def gaussian(variance):
        return random.normal(0, math.sqrt(variance / 2), (trials, 2 * n))

    sent, noise, false = [gaussian(p_prime) for _ in range(ka)], gaussian(1), gaussian(d_prime * p_prime)
    variance, least = 1 + (t + d) * p_prime, np.inf
    for subset in combinations(range(d, ka), t):
        missed = sum(sent[i] for i in subset)
        rest = noise + sum(sent[:d]) + missed
        density = n * math.log(variance) + (rest**2).sum(1) / variance - ((rest - missed - false) ** 2).sum(1)
        least = np.minimum(least, density)
    count = math.comb(2**k - max(ka, ka_est), t) * math.comb(min(ka, ka_est), t)
    return min(np.min(np.arange(trials) / trials + count * np.exp(-np.sort(least))), 1.0)


@pytest.mark.parametrize(
    ("n", "p_prime", "ka", "ka_est", "t"),
    [
        (8, 3, 4, 4, 1),
        (8, 3, 4, 4, 2),
        (8, 2, 3, 3, 3),
        (40, 0.7, 2, 1, 1),
        (30, 1, 4, 3, 2),
        (10, 2, 4, 5, 4),
        (66, 0.25, 3, 3, 2),
    ],
)
def test_q_contains_monte_carlo_of_its_definition(n, p_prime, ka, ka_est, t):
    estimate = sampled_q(4, n, p_prime, ka, ka_est, t)
    found = rb.enclose("q_tt", k=4, n=n, p_prime=p_prime, ka=ka, ka_est=ka_est, t=t, t_prime=t)
    noise = 4 * math.sqrt(estimate / 100_000)
    assert 0.002 < estimate < 0.99 and found.overlaps(
        rb.Enclosure.between(estimate - noise, estimate + noise)
    )


def integrated_q(k, n, p_prime, kept, d, t_prime=1):
    """q at t = 1 with no initial false alarms, by SciPy's noncentral χ² and Gauss-Legendre quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(400)
    low, high = stats.gamma.ppf(1e-25, n), stats.gamma.isf(1e-25, n)
    energy = low + (high - low) * (nodes + 1) / 2
    weights = weights * stats.gamma.pdf(energy, n)
    noise, variance = 1 + d * p_prime, 1 + (d + 1) * p_prime
    ln_count = math.log(math.comb(2**k - kept - d, t_prime) * kept)

    def ln_objective(gamma):
        x = 2 * variance * (gamma - n * math.log(variance) + noise * energy) / p_prime
        one = stats.ncx2.cdf(np.maximum(x, 0), 2 * n, 2 * noise * energy / p_prime)
        with np.errstate(divide="ignore"):
            some = -np.expm1(kept * np.log1p(-one))
        return math.log(weights @ some / weights.sum() + math.exp(ln_count - gamma))

    gammas = ln_count + np.arange(0, 30, 0.5)
    near = gammas[np.argmin([ln_objective(gamma) for gamma in gammas])]
    return math.exp(
        optimize.minimize_scalar(ln_objective, bounds=(near - 0.5, near + 0.5), options={"xatol": 1e-6}).fun
    )


T_ONE = [
    (128, 19200, 0.0075, 50, 0),
    (128, 19200, 0.009, 50, 3),
    (8, 100, 0.3, 4, 0),
    (16, 200, 0.2, 1, 1),
    (3, 20, 1, 4, 0),
]


def q_at_t_one(k, n, p_prime, kept, d, digits):
    return rb.enclose(
        "q_tt", k=k, n=n, p_prime=p_prime, ka=kept + d, ka_est=kept, t=1, t_prime=1, digits=digits
    )


@pytest.mark.parametrize("case", T_ONE)
def test_t_one_contains_the_quadrature_at_every_effort(case):
    expected = nearly(integrated_q(*case), 1e-9)
    assert all(q_at_t_one(*case, digits).overlaps(expected) for digits in (1, 4))


@pytest.mark.parametrize("case", T_ONE[:2])
def test_t_one_reaches_four_digits_at_the_papers_size(case):
    assert q_at_t_one(*case, 4).has_digits(4)


def test_a_wide_result_says_so():
    result = rb.evaluate("q_t", k=128, n=19200, p_prime="0.0075", ka=50, ka_est=50, t=5)
    assert not result.complete and "Wider than the 3 digits" in str(result)


def test_q_terms_lower_a_sum_by_what_its_terms_say():
    case = {"k": 128, "n": 19200, "ebn0_db": "0.2", "power_fraction": "0.97", "ka": 1}
    term = case | {"ka_est": 1, "t": 1, "t_prime": 1}
    p0, p, q = rb.enclose("p0", **case), rb.enclose("p_tt", **term), rb.enclose("q_tt", digits=5, **term)
    assert q.is_below(p)
    for dt in ("t1", "all"):
        assert rb.bound(dt=dt, digits=4, **case).pupe.overlaps(p0.plus(q))
    assert rb.bound(dt="t1", dt_max_ka=0, digits=9, **case).pupe.overlaps(p0.plus(p))


@pytest.mark.parametrize("engine", ["arb", "mpmath"])
def test_more_q_terms_never_raise_a_sum(engine):
    case = {
        "k": 128,
        "n": 19200,
        "mean": 1,
        "radius": 0,
        "ebn0_db": 0,
        "power_fraction": "0.97",
        "engine": engine,
    }
    none, t1, every = (rb.bound(dt=dt, digits=3, **case).eps_md for dt in ("none", "t1", "all"))
    assert t1.is_below(none) and not t1.is_below(every)


def test_a_certificate_with_q_terms_verifies():
    assert rb.verify(rb.bound(k=128, n=19200, ka=2, ebn0_db="0.2", power_fraction="0.97", dt="t1")).passed
    assert rb.verify(
        rb.evaluate("q_tt", k=128, n=19200, p_prime="0.0075", ka=50, ka_est=50, t=2, t_prime=2)
    ).passed


@pytest.mark.parametrize("n", [1, 8, 64, 65, 3000])
@pytest.mark.parametrize(("d", "d_prime", "t"), [(0, 0, 1), (2, 0, 3), (0, 1, 2)])
def test_one_subsets_law_contains_a_quadrature(n, d, d_prime, t):
    p_prime, counts = 0.25, [np.array([count]) for count in (5, d, d_prime, t)]
    # The eigenvalues of the density's quadratic form, from its covariance.
    noise, variance = 1 + d * p_prime, 1 + (d + t) * p_prime
    cross = noise / math.sqrt(variance)
    b, a = np.sort(np.linalg.eigvals(np.diag([1, -1]) @ [[1, cross], [cross, noise + d_prime * p_prime]])) * [
        -1,
        1,
    ]
    points = n * (a - b) + math.sqrt(n * (a * a + b * b)) * np.array([-5, -1, 0.01, 2])
    with quiet():
        terms = Terms(n, DOUBLES.exact(p_prime), *counts, Doubles([0.0], [0.0]), Doubles([0.0], [0.0]))
        found = DOUBLES.exp_enclosures(one_subset.ln_cdf(terms, points[None, :]))
    for u, enclosure in zip(points, found, strict=True):
        span = {"lb": max(-u / b, stats.gamma.ppf(1e-30, n)), "ub": stats.gamma.isf(1e-30, n)}
        expected = stats.gamma(n).expect(
            lambda g, u=u: special.gammainc(n, (u + b * g) / a), epsabs=0, **span
        )
        assert enclosure.overlaps(nearly(expected, 1e-7))


@pytest.mark.parametrize("n", [1, 5, 60])
@pytest.mark.parametrize("mu", [0.0, 0.3, 40.0])
def test_the_noncentral_law_and_its_slopes_contain_their_poisson_sums(n, mu):
    xs = (n + mu) * np.array([0.05, 0.6, 1.0, 1.7])
    with quiet():
        found = noncentral_cdf(n, np.full(4, mu), xs)
    with mpmath.workdps(40):
        for i, x in enumerate(xs.tolist()):
            weights = [mpmath.exp(-mu) * mpmath.mpf(mu) ** j / math.factorial(j) for j in range(200)]
            tails = [mpmath.gammainc(n + j, 0, x, regularized=True) if n + j else 1 for j in range(-1, 201)]
            before, value, after = (mpmath.fdot(weights, tails[shift : shift + 200]) for shift in range(3))
            truths = mpmath.log(value), before / value - 1, 1 - after / value
            assert all(part[i].enclosure().contains(truth) for part, truth in zip(found, truths, strict=True))


def test_array_cosines_sines_and_binomials_contain_their_values():
    x = np.random.default_rng(0).normal(0, 30, 200)
    tops, bottoms = np.array([0, 5, 63, 64, 300, 10**7]), np.array([0, 2, 30, 1, 150, 3])
    with quiet():
        (cos, sin), logs = cos_sin(DOUBLES.exact(x)), ln_binomials(tops, bottoms)
    with mpmath.workdps(40):
        for i, angle in enumerate(x.tolist()):
            assert cos[i].enclosure().contains(mpmath.cos(angle)) and sin[i].enclosure().contains(
                mpmath.sin(angle)
            )
        for i, pair in enumerate(zip(tops.tolist(), bottoms.tolist(), strict=True)):
            assert logs[i].enclosure().contains(mpmath.log(math.comb(*pair)))
