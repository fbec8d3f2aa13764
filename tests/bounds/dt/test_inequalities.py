"""Each inequality behind the q terms on its own, with coarse grids and wide inputs."""

import math
from dataclasses import replace
from functools import cache

import mpmath
import numpy as np
import pytest
from scipy import optimize, special, stats
from stages import widened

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


@pytest.fixture
def coarse(monkeypatch):
    """Each exponential and logarithm is valid, but known only to a hundredth."""
    monkeypatch.setattr("rabound_exact.arithmetic.doubles.intervals.RELATIVE_ERROR", 0.01)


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


@pytest.mark.usefixtures("coarse")
@pytest.mark.parametrize("chords", [([-5, -2], [-5, 0]), ([-2, -5], [-2, 3]), ([-9, 0], [-1, 0])])
def test_the_least_of_a_gap_may_be_at_either_end_or_inside(chords):
    progress, (start, end) = fresh(one_term(offset=(-5, -5))), np.array(chords, dtype=float)[:, None]
    infimum.bound_below(progress, FIRST, np.array([[-2.0, 0, 2]]), infimum.Chords(start, end))
    least = np.logaddexp(np.linspace(start, end, 999), np.linspace([[-3, -5]], [[-5, -7]], 999)).min()
    assert least - 0.02 < progress.bounds.lo[0] <= least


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


def test_pairs_of_subsets_are_counted_for_each_term_of_a_batch(monkeypatch):
    counts = np.array([[5, 6], [0, 0], [0, 0], [4, 3]])
    terms = Terms(20, DOUBLES.exact(1), *counts, *2 * [DOUBLES.exact([0, 0])])
    assert unions.overlap_classes(terms).tolist() == [1, 3]
    at = np.full(2, -12.0), np.full((2, 1), -12.0)
    together = unions._ln_neighbours_above(terms, *at)
    assert together[1] == pytest.approx(unions._ln_neighbours_above(terms[1:], at[0][1:], at[1][1:])[0])
    monkeypatch.setattr(unions, "PI", Doubles(math.pi, 9.0))
    assert unions._ln_neighbours_above(terms, *at) == pytest.approx(together)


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


@pytest.mark.parametrize("y", [75, 200])
def test_the_saddlepoint_formula_books_the_largest_shift(y):
    scales = DOUBLES.exact([2]), DOUBLES.exact([1])
    tight, wide = (one_subset._ln_tail_by_saddlepoint(65, *scales, Doubles([y], [top])) for top in (y, y + 2))
    assert wide.hi > tight.hi + 0.01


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


@pytest.mark.parametrize("wide", ["mu", "x", "chance"])
def test_a_narrow_cell_reads_the_safe_end_of_each_input(monkeypatch, wide):
    def vague_arguments(*given):
        mu, x = arguments(*given)
        return (widened(mu, 2, 2), x) if wide == "mu" else (mu, widened(x, np.array([[99], [0.1]]), 0.1))

    def vague_cdf(n, mu, x):
        assert np.all(x > 0)
        ln_value, *slopes = found = cdf(n, mu, x)
        return type(found)(widened(ln_value, 0.1, 0.1) if wide == "chance" else ln_value, *slopes)

    terms, u, edges = one_term(), np.array([-8.0, -9]), np.array([20, 20.01])
    arguments, cdf, partition = (
        cells._arguments,
        cells.noncentral_cdf,
        cells.cells_between(fresh(terms), edges),
    )
    monkeypatch.setattr(cells, "noncentral_cdf", vague_cdf)
    if wide != "chance":
        monkeypatch.setattr(cells, "_arguments", vague_arguments)
    lower = cells.ln_chances_at_edges(terms[0], partition, u).min(axis=1, keepdims=True)
    found = Doubles(lower, cells.ln_mean_chances(terms[0], partition, u))
    assert holds(found, cell_means(20, edges, given_noise(20, 1, 0, 1, u[:, None, None])))


@pytest.mark.usefixtures("coarse")
@pytest.mark.parametrize(("t", "least", "most"), [(1, 1 - 0.99**4, 1 - 0.9**4), (2, 1 - 0.99**2, 0.6)])
def test_the_chance_that_some_subset_errs_in_a_cell(t, least, most):
    terms = one_term(t=t)
    terms = replace(terms, ln_subsets=widened(terms.ln_subsets, down=1))
    partition = cells.Cells(None, None, Doubles([0.0], [1.0]), None)
    found = quadrature._ln_given_noise(terms, partition, np.log([[[0.01, 0.1]]]), np.log([[[0.1]]]))
    assert holds(found, [least, most])


def test_the_sum_over_cells_keeps_its_ends_apart(monkeypatch):
    handed = []
    for name in ("bound_above", "bound_below"):
        monkeypatch.setattr(quadrature, name, lambda *given: handed.append(given[-1]) or np.zeros(1))
    # A row for each of two points u, and a column for each of two cells.
    least, most = np.array([[0.01, 0.04], [0.08, 0.16]]), np.array([[0.3, 0.2], [0.5, 0.9]])
    light, heavy = np.array([0.25, 0.5]), np.array([0.3, 0.7])
    partition = cells.Cells(None, Doubles(*np.log([light, heavy])), None, Doubles(*np.log([0.01, 0.02])))
    given = Doubles(*np.log([[least], [most]]))
    quadrature._integrate_block(fresh(one_term()), FIRST, np.array([[0.0, 1]]), partition, given)
    (upper,), (start, end) = handed
    assert np.exp(upper) == pytest.approx(most @ heavy + 0.02) and np.exp(start) == pytest.approx(
        least[0] @ light
    )
    assert end - start == pytest.approx(np.average(np.log([8, 4]), weights=least[0] * light))


@cache
def plain_q(ln_count):
    """For n = 20, P' = 1, t = 1 and four words to miss."""
    edges, u = np.array([1.0, 20, 90]), np.arange(-12, -4, 0.1)[:, None, None]
    chance = given_noise(20, 1, 0, 1, u)
    some = cell_means(20, edges, lambda g: -np.expm1(4 * np.log1p(-chance(g))))
    cdf = some @ np.diff(special.gammainc(20, edges))
    return np.min(cdf + np.exp(ln_count - 20 * math.log(2) - u.ravel()))


def ln_q(
    ln_count=(3.0, 3.0), rtol=1.0, ln_ceiling=0.0, expired=NO_LIMIT.expired, counts=(4, 0, 0, 1), power=(1, 1)
):
    asked = np.array([ln_ceiling]), np.array([rtol]), expired
    return tiers.ln_q(20, Doubles(*power), *np.array([counts]).T, Doubles(ln_count[:1], ln_count[1:]), *asked)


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


def test_only_the_same_question_gets_a_remembered_answer(monkeypatch):
    worked = []
    monkeypatch.setattr(tiers, "_run_tiers", worked.append)
    for ln_count, power in 2 * [
        ((3, 3), (1, 1)),
        ((2, 3), (1, 1)),
        ((3, 4), (1, 1)),
        ((3, 3), (0.5, 1)),
        ((3, 3), (1, 2)),
    ]:
        ln_q(ln_count, power=power)
    assert len(worked) == 5


def test_what_a_q_term_may_lose_at_a_lower_power():
    counts, q = np.array([[3, 3], [1, 1]]), Doubles([-1.0, -1.0], [0.0, 0.0])
    tight, wide = (
        tiers.ln_q_at_lower_powers(20, Doubles(0.5, top), *counts, Doubles([1.0, -1.0], [2.0, 2.0]), q)
        for top in (0.5, 0.51)
    )
    eta = math.log(1.5) * math.sqrt(1.5) / 0.5
    assert np.exp(tight) == pytest.approx([math.exp(-1) - 3 * math.exp(-20 * eta**2 / 5), 0])
    assert wide[0] < tight[0]


@pytest.mark.parametrize(
    ("tier", "kept"),
    [
        (lambda progress: tiers._beat_ceiling(progress, FIRST), 4),
        (lambda progress: tiers._use_one_subset(progress, FIRST, np.arange(-14.0, 0)[None]), 1),
        (lambda progress: tiers._use_pairs(progress, FIRST, 2), 4),
    ],
    ids=["ceiling", "one subset", "pairs"],
)
def test_a_tiers_lower_end_rests_on_the_lower_end_for_one_subset(monkeypatch, tier, kept):
    def lower_end():
        progress = fresh(one_term(kept=kept, offset=(-11, -11)))
        progress.ln_ceiling[0], progress.centre[0] = -3, -8
        handed_on = tier(progress)
        return progress.bounds.lo[0], np.sum(handed_on)

    tight, ln_cdf = lower_end(), one_subset.ln_cdf
    monkeypatch.setattr(one_subset, "ln_cdf", lambda *given: widened(ln_cdf(*given), up=2))
    assert -9 < tight[0] < math.log(plain_q(20 * math.log(2) - 11)) and lower_end() == tight


def test_a_term_over_its_ceiling_is_proved_to_be_so_at_one_point():
    progress = fresh(one_term(offset=(-11, -10)))
    progress.ln_ceiling[0] = -9
    tiers._beat_ceiling(progress, FIRST)
    assert -9 < progress.bounds.lo[0] < -8.99
