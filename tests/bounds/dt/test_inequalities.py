"""Each inequality behind the q terms on its own, with coarse grids and wide inputs."""

import math
from dataclasses import replace
from functools import cache

import mpmath
import numpy as np
import pytest
from scipy import optimize, special, stats

from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, quiet
from rabound_exact.bounds.dt import cells, infimum, one_subset, quadrature, tiers, unions
from rabound_exact.bounds.dt.batch import Progress, Terms
from rabound_exact.deadline import NO_LIMIT

FIRST = np.array([0])
NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)


@pytest.fixture(autouse=True)
def in_the_double_tier(monkeypatch):
    monkeypatch.setattr(tiers, "_RECENT", {})
    with quiet():
        yield


def one_term(n=20, power=(1.0, 1.0), kept=4, d=0, d_prime=0, t=1, offset=(0.0, 0.0)):
    counts, ln_subsets = (
        np.array([[kept], [d], [d_prime], [t]]),
        DOUBLES.exact([math.log(math.comb(kept, t))]),
    )
    return Terms(n, Doubles(*power), *counts, Doubles([offset[0]], [offset[1]]), ln_subsets)


def fresh(terms):
    return Progress(terms, Doubles([-np.inf], [0.0]), np.zeros(1), np.zeros(1), np.zeros(1), NO_LIMIT.expired)


def holds(logs, values, slack=1e-9):
    return np.all(logs.lo <= np.log(values) + slack) and np.all(np.log(values) - slack <= logs.hi)


@pytest.mark.parametrize("offset", [(-9, -9), (-10, -8)])
@pytest.mark.parametrize(
    "grid", [(-9, -8, -7), (0, 1, 2), (-12, -4, -2, 3), (-20, 9), np.arange(-9, 3, 0.02)]
)
def test_any_grid_brackets_the_infimum(grid, offset):
    progress, u, every = fresh(one_term(offset=offset)), np.array([grid], dtype=float), np.arange(-9, 3, 1e-3)
    least = [np.min(special.ndtr(every) + np.exp(end - every)) for end in offset]
    infimum.bound_above(progress, FIRST, u, special.log_ndtr(u))
    infimum.bound_below(progress, FIRST, u, infimum.Chords.of_concave(special.log_ndtr(u)))
    assert holds(progress.bounds, least, 1e-5)
    assert len(grid) < 9 or [*progress.bounds.lo, *progress.bounds.hi] == pytest.approx(
        np.log(least), abs=1e-3
    )


@pytest.mark.parametrize("count", [1, 2, 1000])
@pytest.mark.parametrize("chances", [(1e-40, 1e-40), (4e-9, 4e-9), (4e-6, 4e-6), (1e-9, 0.25), (0.5, 0.5)])
def test_the_chance_that_one_of_many_happens(chances, count):
    logs = np.log(chances)
    found = unions.ln_any(Doubles(logs[:1], logs[1:]), np.array([count]))
    with mpmath.workdps(80):
        low, high = (mpmath.log(1 - (1 - mpmath.exp(end)) ** count) for end in logs)
        assert found.lo[0] <= low + 1e-30 and high - 1e-30 <= found.hi[0]
    assert low < high or found.hi - found.lo < 1e-9


@pytest.mark.parametrize(("t", "upper"), [(1, 1 - 0.9**4), (2, 0.6)])
def test_the_union_of_all_subsets_from_above(t, upper):
    ln_one = Doubles([[-9.0]], [[math.log(0.1)]])
    assert np.exp(unions.ln_union_above(one_term(t=t), ln_one)) == pytest.approx(upper)


@pytest.mark.parametrize("crowding", [0.5, 1.5])
def test_the_union_of_all_subsets_from_below(monkeypatch, crowding):
    monkeypatch.setattr(unions, "_ln_neighbours_above", lambda *_: np.log([[0.01 * crowding]]))
    terms = replace(one_term(), ln_subsets=Doubles([math.log(6)], [9.0]))
    found = np.exp(unions.ln_union_below(terms, None, None, np.log([[0.01]]))).ravel()
    assert found == pytest.approx([0.06 / (1 + crowding), 0.06 * (1 - crowding / 2)])


@pytest.mark.parametrize(("kept", "d", "d_prime", "t"), [(5, 0, 0, 2), (4, 2, 0, 3), (6, 0, 1, 2)])
def test_pairs_of_subsets_get_chernoffs_bound(kept, d, d_prime, t):
    n, u, expected = 20, -12.0 - 25 * (d + d_prime), 0
    for swapped in range(1, min(t, kept - t) + 1):
        # The variables are the noise, the shared words, each subset's own, and the false words.
        deviations = np.sqrt([1 + d, t - swapped, swapped, swapped, d_prime])
        one, other, rest = deviations * [[1, 1, 1, 0, 0], [1, 1, 0, 1, 0], [1, 0, 0, 0, -1]]
        form = (np.outer(one, one) + np.outer(other, other)) / (2 * (1 + d + t)) - np.outer(rest, rest)
        scales = np.linalg.eigvalsh(form)
        tilt = optimize.brentq(lambda x, s=scales: n * sum(s / (1 + x * s)) - u, 0, -0.999 / scales[0])
        peak = 1 / math.sqrt(2 * math.pi * (n - 2) * sum((scales / (1 + tilt * scales)) ** 2))
        chernoff = math.exp(tilt * u) / np.prod(1 + tilt * scales) ** n
        expected += math.comb(t, swapped) * math.comb(kept - t, swapped) * chernoff * min(peak / tilt, 1)
    at = np.array([u]), np.array([[u]])
    tight, wide = (
        unions._ln_neighbours_above(one_term(n, power, kept, d, d_prime, t), *at)
        for power in ((1, 1), (1, 1.001))
    )
    assert np.exp(tight) == pytest.approx(expected, rel=1e-3) and wide > tight


def test_mills_ratio_on_both_sides_of_its_switch():
    points = [0.0, 1.0, 2.0, 2.001, 9.0]
    found = one_subset._mills_ratio(DOUBLES.exact(points))
    ratios = special.erfcx(np.array(points) / math.sqrt(2)) * math.sqrt(math.pi / 2)
    assert holds(DOUBLES.log(found), ratios, 1e-14) and np.all(found.hi - found.lo < 1e-4)


def plain_tail(n, plus, minus, y):
    """P[plus G - minus G' ≥ y], for y ≥ 0."""
    counts = np.arange(n)
    return stats.nbinom.pmf(counts, n, plus / (plus + minus)) @ special.gammaincc(n - counts, y / plus)


@pytest.mark.parametrize("n", [1, 9, 65])
@pytest.mark.parametrize(("d", "d_prime", "t"), [(0, 0, 1), (2, 0, 3), (0, 1, 2)])
def test_one_subsets_law(n, d, d_prime, t):
    b, a = np.roots([1, -(d + d_prime), -d_prime - (1 + d) * t / (1 + d + t)]).tolist()
    a, b = sorted(map(abs, (a, b)))
    u = n * (a - b) + math.sqrt(n * (a * a + b * b)) * np.array([-6, -1, -0.01, 0.01, 2])
    expected = [plain_tail(n, b, a, -at) if at <= 0 else 1 - plain_tail(n, a, b, at) for at in u]
    found = one_subset.ln_cdf(one_term(n, d=d, d_prime=d_prime, t=t), u[None, :])
    assert holds(found, expected) and np.all(found.hi - found.lo < (1 if n > 64 else 1e-9))


@pytest.mark.parametrize(("plus", "minus", "y"), [(2, 1, 75), (2, 1, 200), (1, 3, -120), (2, 1, 60)])
def test_the_saddlepoint_formula_books_each_of_its_errors(plus, minus, y):
    def tilted(tilt):
        return np.array([plus / (1 - tilt * plus), -minus / (1 + tilt * minus)])

    tilt = max(optimize.brentq(lambda x: 65 * sum(tilted(x)) - y, -0.2, 0.4), 0)
    deviation = math.sqrt(65 * sum(tilted(tilt) ** 2))
    shift = abs(65 * sum(tilted(tilt)) - y) / deviation
    third, fourth = (abs(65 * sum((tilted(tilt) / deviation) ** order)) / order for order in (3, 4))
    far = (3 * shift + 5 * third + 10 * fourth) / (tilt * deviation) if tilt else math.inf
    chernoff = math.exp(-tilt * y) / ((1 - tilt * plus) * (1 + tilt * minus)) ** 65
    found = one_subset._ln_tail_by_saddlepoint(65, *(DOUBLES.exact([each]) for each in (plus, minus, y)))
    width = chernoff * min(3 * shift + 4 * third + 5 * fourth, far) / math.pi
    assert np.exp(found.hi) - np.exp(found.lo) == pytest.approx(width, rel=1e-3, abs=0)


def cell_means(n, edges, function):
    """The mean of a function of G ~ Gamma(n) on each cell."""
    energy = edges[:-1, None] + np.diff(edges)[:, None] * (NODES + 1) / 2
    weights = WEIGHTS * np.exp((n - 1) * np.log(energy) - energy)
    return (weights * function(energy)).sum(axis=-1) / weights.sum(axis=-1)


def given_noise(n, power, d, t, u):
    noise, output = 1 + d * power, 1 + (d + t) * power
    return lambda g: special.chndtr(
        np.maximum(2 * output * (u + noise * g) / (t * power), 0), 2 * n, 2 * noise * g / (t * power)
    )


def test_the_cells_of_noise_energy():
    edges = np.array([10.0, 15, 19, 24, 33])
    found = cells.cells_between(fresh(one_term()), edges)
    below = special.gammainc(20, edges)
    assert np.exp(found.ln_mass.lo) == pytest.approx(np.diff(below))
    assert np.exp(found.ln_outside.lo) == pytest.approx(below[0] + 1 - below[-1])
    assert cells.at_mean(found.edges, found).lo == pytest.approx(cell_means(20, edges, lambda g: g))


@pytest.mark.parametrize("power", [(1.0, 1.0), (1.0, 1.04)])
@pytest.mark.parametrize(("d", "t"), [(0, 1), (1, 2)])
def test_a_cells_mean_chance_lies_between_its_chord_and_its_tangent(d, t, power):
    terms, u = one_term(power=power, d=d, t=t), (1 + d) * np.array([-17.0, -8, 0])
    edges = np.array([12, 16, 18, 24, 30, 30.01, 30.02])
    partition = cells.cells_between(fresh(terms), edges)
    at_edges = cells.ln_chances_at_edges(terms[0], partition, u)
    means = cells.ln_mean_chances(terms[0], partition, u)
    lower = np.fmax(cells.at_mean(DOUBLES.exact(at_edges), partition).lo, -np.inf)
    union = quadrature._ln_given_noise(terms, partition, at_edges[None], means[None])[0].known()
    for at in power:
        chance = given_noise(20, at, d, t, u[:, None, None])
        one = cell_means(20, edges, chance)
        some = cell_means(20, edges, lambda g, h=chance: -np.expm1(4 // t * np.log1p(-h(g))))
        assert holds(Doubles(lower, means), one) and holds(union, some)
    if power[0] == power[1]:
        assert np.all(means[:, -1] - lower[:, -1] < 1e-3)
        assert union.lo[:, -1] == pytest.approx(np.log(some[:, -1]), abs=1e-3)
        assert t == 1 or np.exp(union.hi) == pytest.approx(np.minimum(6 * np.exp(means), 1))


@cache
def plain_q(ln_count):
    """For n = 20, P' = 1, t = 1 and four words to miss."""
    edges, u = np.array([1.0, 20, 90]), np.arange(-12, -4, 0.1)[:, None, None]
    chance = given_noise(20, 1, 0, 1, u)
    some = cell_means(20, edges, lambda g: -np.expm1(4 * np.log1p(-chance(g))))
    cdf = some @ np.diff(special.gammainc(20, edges))
    return np.min(cdf + np.exp(ln_count - 20 * math.log(2) - u.ravel()))


def ln_q(ln_count=(3.0, 3.0), rtol=1.0, ln_ceiling=0.0, expired=NO_LIMIT.expired, counts=(4, 0, 0, 1)):
    asked = np.array([ln_ceiling]), np.array([rtol]), expired
    return tiers.ln_q(
        20, DOUBLES.exact(1), *np.array([counts]).T, Doubles(ln_count[:1], ln_count[1:]), *asked
    )


@pytest.mark.parametrize(
    ("rtol", "ln_ceiling", "width"), [(2, 0, 99), (0.9, 0, 3), (0.05, 0, 0.052), (0.02, -9, 99)]
)
def test_each_tier_holds_a_q_term(rtol, ln_ceiling, width):
    found = ln_q(rtol=rtol, ln_ceiling=ln_ceiling)
    assert holds(found, plain_q(3), 1e-3) and found.hi - found.lo < width
    assert not ln_ceiling or found.lo > -9.1


def test_a_wide_count_gives_a_q_term_for_both_its_ends(monkeypatch):
    monkeypatch.setattr(quadrature, "_CELL_COUNTS", (32,))
    assert holds(ln_q((2.5, 3.0), 0.01), [plain_q(2.5), plain_q(3)], 1e-3)


def test_the_q_terms_that_need_no_work():
    def is_late():
        return True

    found = [
        ln_q((-2.0, -1.0), counts=(4, 0, 0, 0)),
        ln_q(counts=(4, 0, 0, 0)),
        ln_q((3.0, 4.0), 0.99, 0, is_late),
    ]
    assert np.ravel([each.lo for each in found]) == pytest.approx([-2, 0, 3 - 40 * math.log(2)])
    assert all(each.hi == 0 for each in found) and ln_q((-np.inf, -1e300)).hi < -1e9
    assert ln_q((-np.inf, 3.0), 2).hi > -9 and ln_q((3.0, 4.0), 0.99).hi < 0


def test_only_the_same_question_gets_a_remembered_answer():
    ends = [(3.0, 3.0), (2.0, 3.0), (3.0, 4.0), (3.0, 3.0)]
    first, lower, higher, again = (ln_q(each, 0.9) for each in ends)
    assert lower.lo < first.lo == again.lo and higher.hi > first.hi == again.hi


def test_a_q_term_at_lower_powers_starts_from_its_lower_end():
    counts, q = np.array([[3, 3], [1, 1]]), Doubles([-1.0, -1.0], [0.0, 0.0])
    found = tiers.ln_q_at_lower_powers(2000, DOUBLES.exact(0.5), *counts, Doubles([1.0, -1.0], [2.0, 2.0]), q)
    assert found == pytest.approx([-1, -np.inf])
