"""From terms to summands to totals: each step holds the plain sum, however wide its inputs are."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from samples import nearly
from stages import enclosed_terms, every_pair, plain_summands, plain_sums, problem_of, tables_of, widened

from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, quiet
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.sums import FA, MD, SumProblem, enclose_sums, passes, worst_first
from rabound_exact.bounds.sums.cells import cells_of, ln_fraction
from rabound_exact.bounds.sums.q_cells import _ln_q, with_q_terms
from rabound_exact.bounds.sums.refinement import Refiner
from rabound_exact.bounds.sums.rules import InitialErrors
from rabound_exact.bounds.sums.worst_first import Levels, WorstFirst
from rabound_exact.deadline import NO_LIMIT

# Here some cells are over their pair's ξ, and some under.
WEAK = Level(Fraction(1, 7))
FEW = {"k_max": 3, "radius_up": 1}
WORST_FIRST = {"sum_rule": "worst-first"}


def is_enclosed(values, lower, upper):
    return np.all(lower <= values * (1 + 1e-8) + 1e-15) and np.all(values * (1 - 1e-8) - 1e-15 <= upper)


def ends_by_pair(summands, owners, refiner, ln_slack):
    """In the double tier and then in the engine, the lower and the upper ends of what each pair adds."""
    refined = [
        refiner.ctx.enclosure(summands.refined(refiner, at, ln_slack)).float_ends()
        for at in range(len(owners))
    ]
    ends = np.exp(summands.ln_values.lo), np.exp(summands.ln_values.hi), *np.transpose(refined)
    return np.array([np.bincount(owners, each, 9) for each in ends]).reshape(2, 2, 9)


@pytest.mark.parametrize("side", [MD, FA])
@pytest.mark.parametrize("change", [{"inclusion": "union"}, WORST_FIRST], ids=str)
def test_summands_hold_the_plain_ones_and_are_tight_when_their_inputs_are(change, side):
    with tables_of(problem_of(WEAK, **FEW, **change)) as tables:
        pairs = every_pair(tables)
        terms = enclosed_terms(tables, pairs)
        initial, decoding = plain_summands(tables, pairs, terms, side)
        summands = InitialErrors(tables, side, pairs)
        found = ends_by_pair(summands, summands._pair, Refiner(tables, pairs, None, NO_LIMIT.expired), -30)
        assert found == pytest.approx(np.broadcast_to(initial, found.shape), rel=1e-8)
        refiner = Refiner(tables, pairs, terms, NO_LIMIT.expired)
        for widths in [(0, 0, 0, 0), *2 * np.eye(4)]:
            wide = replace(pairs, ln_xi=widened(pairs.ln_xi, *widths[:2]))
            cells = cells_of(
                tables.problem, side, wide, replace(terms, ln_p=widened(terms.ln_p, *widths[2:]))
            )
            summands = passes.RULES[tables.scenario.conventions.sum_rule](tables, wide).summands(side, cells)
            owners = summands._pair if change == WORST_FIRST else cells.pair
            found = ends_by_pair(summands, owners, refiner, -25)
            assert all(is_enclosed(decoding, *ends) for ends in found)
            assert any(widths) or found == pytest.approx(np.broadcast_to(decoding, found.shape), 1e-7, 1e-9)


@pytest.mark.parametrize("side", [MD, FA])
@pytest.mark.parametrize("level", [(0, 1), (1, 3), (1, 2), (1, 1)])
def test_any_level_of_the_worst_first_rule_is_only_wide(monkeypatch, level, side):
    def guessed(least, *_):
        is_higher = level[0] * least.out_of > level[1] * least.errors
        return Levels(*(np.where(is_higher, new, old) for new, old in zip(level, least, strict=True)))

    monkeypatch.setattr(Levels, "raised", guessed)
    with tables_of(problem_of(WEAK, **FEW, **WORST_FIRST)) as tables:
        pairs = every_pair(tables)
        terms = enclosed_terms(tables, pairs)
        decoding, refiner = (
            plain_summands(tables, pairs, terms, side)[1],
            Refiner(tables, pairs, terms, NO_LIMIT.expired),
        )
        for widths in (0, 0, 0, 0), (0, 9, 9, 0), (9, 0, 0, 9):
            wide = replace(pairs, ln_xi=widened(pairs.ln_xi, *widths[:2]))
            cells = cells_of(
                tables.problem, side, wide, replace(terms, ln_p=widened(terms.ln_p, *widths[2:]))
            )
            summands = WorstFirst(tables, wide).summands(side, cells)
            assert all(
                is_enclosed(decoding, *ends) for ends in ends_by_pair(summands, summands._pair, refiner, -7)
            )


@pytest.mark.parametrize(("ln_slack", "is_late"), [(-25, False), (-3, False), (9, False), (-25, True)])
def test_a_refined_chance_holds_its_terms_at_any_slack(ln_slack, is_late):
    with tables_of(problem_of(WEAK, inclusion="averaged", **FEW)) as tables:
        pairs = every_pair(tables)
        terms = enclosed_terms(tables, pairs)
        cells = cells_of(tables.problem, MD, pairs, terms)
        refiner = Refiner(tables, pairs, replace(terms, ln_p=widened(terms.ln_p, 1, 1)), lambda: is_late)
        for at in range(len(cells)):
            found = tables.ctx.enclosure(refiner.chance(cells, at, ln_slack))
            assert found.overlaps(nearly(np.exp(terms.ln_p.lo[cells.first[at] : cells.stop[at]]).sum(), 1e-8))
            assert is_late or found.upper - found.lower < 2 * math.exp(ln_slack)
        by_q = replace(cells, ln_chance=Doubles([-9.0, -np.inf], [-8.0, -7.0]), by_q=np.ones(2, dtype=bool))
        ends = [tables.ctx.enclosure(refiner.chance(by_q, at, ln_slack)).float_ends() for at in (0, 1)]
    assert ends == pytest.approx(np.exp([[-9, -8], [-np.inf, -7]]), abs=1e-10)


@pytest.mark.parametrize("copies", [1, 9])
def test_error_fractions_with_and_without_a_table(copies):
    with quiet():
        found = ln_fraction(np.array([1, 11] * copies), np.array([9, 8] * copies))
    assert np.exp(found.hi[:2]) == pytest.approx([1 / 9, 11 / 8])


@pytest.mark.parametrize("rate", ["exact", "relaxed", "undivided"])
def test_the_tables_count_the_sets(rate):
    with tables_of(problem_of(k=4, rate=rate, radius=1)) as tables:
        pairs = every_pair(tables)
        terms = enclosed_terms(tables, pairs)
        errors = pairs.errors(terms.pair, terms.t, terms.t_prime)
        found = np.exp([logs.lo for logs in tables.ln_sets(errors)]).T
    for counts, (ka, d, d_prime, t, j) in zip(found, np.transpose(errors).tolist(), strict=True):
        unsent, orders = 16 - ka - d_prime, math.factorial(j) ** (j if rate == "undivided" else 1)
        false = math.comb(unsent, j) if rate == "exact" else unsent**j / orders
        assert math.isclose(counts[0], false) and math.isclose(counts[1], math.comb(ka - d, t))


def made_up_ln_q(power, kept, d, d_prime, t, ln_count):
    return ln_count - 50 * power - kept - 2 * d - 3 * d_prime - 9 * t


@pytest.fixture
def made_up_q(monkeypatch):
    """A stand-in for the q terms, known to within a factor of 2, that halves at a lower power."""

    def ln_q(n, power, *counts_and_effort):
        *counts, ln_count = counts_and_effort[:5]
        ends = (power.hi, ln_count.lo), (power.lo, ln_count.hi)
        return widened(Doubles(*(made_up_ln_q(at, *counts, ln) for at, ln in ends)), 0.0, math.log(2))

    monkeypatch.setattr("rabound_exact.bounds.dt.ln_q", ln_q)
    monkeypatch.setattr(
        "rabound_exact.bounds.dt.tiers.ln_q_at_lower_powers", lambda *given: given[-1].lo - 0.7
    )


@pytest.mark.usefixtures("made_up_q")
@pytest.mark.parametrize("side", [MD, FA])
@pytest.mark.parametrize(
    ("change", "applies"),
    [
        ({"dt": "all", "inclusion": "union"}, lambda ka, initial, t: True),
        ({"dt": "t1", "dt_max_ka": 2}, lambda ka, initial, t: t == 1 and ka <= 2),
        ({"dt": "t1", "inclusion": "averaged"}, lambda ka, initial, t: t == 1 and not initial),
    ],
    ids=["all", "t1", "averaged"],
)
def test_a_cell_takes_its_own_q_term_and_only_where_one_applies(change, applies, side):
    with tables_of(problem_of(WEAK, **FEW, **change)) as tables:
        pairs = every_pair(tables)
        terms = enclosed_terms(tables, pairs)
        cells = cells_of(tables.problem, side, pairs, terms)
        heavy, light, stretch = (
            with_q_terms(tables, side, pairs, terms, cells, ln_allowance, NO_LIMIT.expired, lowest)
            for ln_allowance, lowest in ((-99, None), (9, None), (-99, DOUBLES.exact(0.1)))
        )
        # The engine takes p for the minimum unless `by_q` says that q may be.
        wide_pairs = replace(pairs, ln_xi=widened(pairs.ln_xi, down=99))
        wide_cells = replace(cells, ln_chance=widened(cells.ln_chance, down=99))
        vague = with_q_terms(tables, side, wide_pairs, terms, wide_cells, -999, NO_LIMIT.expired)
    assert np.array_equal(vague.by_q, heavy.by_q)
    for at, (pair, first, ln_p) in enumerate(zip(cells.pair, cells.first, cells.ln_chance.lo, strict=True)):
        ka, d, d_prime, t, t_prime = map(int, pairs.errors(pair, terms.t[first], terms.t_prime[first]))
        shortest, longest = (
            int(end[pair]) - (ka - d - t + d_prime) for end in (pairs.lists.shortest, pairs.lists.longest)
        )
        row = range(max(shortest, 0), longest + 1) if side == MD else [t_prime]
        count = math.comb(ka - d, t) * sum(math.comb(4096 - ka - d_prime, j) for j in row)
        ln_q = made_up_ln_q(1 / 7, ka - d, d, d_prime, t, math.log(count))
        if change.get("inclusion") == "union":
            ln_q += math.log(math.comb(ka, d) * math.comb(4096 - ka, d_prime))
        ln_q, unknown = (ln_q, -math.inf) if applies(ka, d + d_prime, t) else (math.inf, ln_p)
        found = [each.ln_chance[at] for each in (heavy, light, stretch)]
        expected = np.minimum(
            ln_p, [ln_q, ln_q + math.log(2), unknown, 0 * ln_p + 99, ln_q - 0.7 * (not d + d_prime)]
        )
        assert np.allclose([found[0].lo, found[0].hi, found[1].lo, found[1].hi, found[2].lo], expected)
        assert heavy.by_q[at] == (ln_q < min(ln_p, pairs.ln_xi.lo[pair]))
    assert heavy.by_q.any() and not heavy.by_q.all()


@pytest.mark.usefixtures("made_up_q")
def test_q_terms_are_shared_only_when_both_ends_of_their_counts_agree():
    errors, ln_count = Errors(*np.array(3 * [(2, 0, 0, 1, 1)]).T), Doubles([1, 1, 0], [2, 3, 2])
    with tables_of(problem_of()) as tables:
        found = _ln_q(tables, tables.p_prime, errors, ln_count, np.zeros(3), np.ones(3), NO_LIMIT.expired)
    assert found.hi - found.lo == pytest.approx(ln_count.hi - ln_count.lo + math.log(2))


def test_terms_in_any_order_are_put_in_rows():
    with tables_of(problem_of(**FEW)) as tables:
        terms = enclosed_terms(tables, every_pair(tables))
    again = terms[np.random.default_rng(0).permutation(len(terms))].in_rows()
    assert np.array_equal([again.pair, again.t], [terms.pair, terms.t])


def test_a_weight_that_may_be_zero_is_kept():
    class Vague(SumProblem):
        def weights(self, ctx):
            return [ctx.exact(0), ctx.hull(ctx.exact(0), ctx.exact(1))]

    with tables_of(Vague(problem_of(k_max=2).scenario, None, None), "mpmath") as tables:
        assert tables.active.tolist() == [2] and tables.ln_weight.hi[2] >= 0


def test_what_is_summed_at_a_power_and_for_a_floor():
    gaussian, binary = problem_of(None), problem_of(None, known=True, codebook="binary")
    at_half = gaussian.at(WEAK, Fraction(1, 2))
    assert (at_half.p_prime, at_half.headroom) == (Level(Fraction(1, 14)), Level(Fraction(2)))
    at_full = binary.at(WEAK, Fraction(1))
    assert at_full.headroom is None and (gaussian.to_sum(), at_full.to_sum()) == (gaussian, at_full)
    assert binary.to_sum().scenario.conventions.noiseless and binary.to_sum().p_prime == Level(Fraction(1))


def cells_of_both_sides(problem, digits, jobs=1):
    return [total.cells for total in enclose_sums(problem, Effort(digits, "arb", jobs=jobs)).values()]


def holds_the_plain_sums(found, problem):
    return all(
        each.overlaps(nearly(value, 1e-8)) for each, value in zip(found, plain_sums(problem), strict=True)
    )


@pytest.mark.parametrize(
    ("change", "digits"),
    [
        (FEW, 14),
        (FEW | {"inclusion": "union"}, 2),
        (FEW | WORST_FIRST, 2),
        (FEW | WORST_FIRST, 14),
        ({"known": True}, 2),
    ],
    ids=str,
)
def test_a_pass_holds_the_plain_sum_and_has_its_digits(monkeypatch, change, digits):
    monkeypatch.setattr("rabound_exact.bounds.sums.driver._RETRIES", 0)
    monkeypatch.setattr(passes, "RUN_SIZE", 9)
    monkeypatch.setattr(worst_first, "_WORTH_ROUNDS", 1)
    problem = problem_of(WEAK, **change)
    found = cells_of_both_sides(problem, digits)
    assert holds_the_plain_sums(found, problem) and all(each.has_digits(digits - 1) for each in found)


@pytest.mark.parametrize("looks", [0, 3, 9, 14, 20])
def test_a_pass_that_is_cut_short_is_only_wide(monkeypatch, looks):
    problem, clock = problem_of(WEAK, **FEW), itertools.count()
    monkeypatch.setattr(Effort, "expired", lambda effort: next(clock) >= looks)
    found = cells_of_both_sides(problem, 25)
    assert holds_the_plain_sums(found, problem) and not found[FA].has_digits(20)
    assert looks or found[MD].upper >= 1


def test_a_pass_that_hands_over_its_terms_books_them_once():
    problem, handed = problem_of(WEAK, **FEW), []
    with tables_of(problem) as tables:
        effort = Effort(2, "arb")
        ledger = passes.Pass(
            tables.ctx, problem, effort, 2, collect=lambda *found: handed.append(found)
        ).run()
    assert holds_the_plain_sums([ledger.total(side).cells for side in (MD, FA)], problem)
    assert handed and all(terms for _, terms in handed)


def test_the_shares_of_a_split_sum_add_up(monkeypatch):
    monkeypatch.setattr("rabound_exact.parallel.executor_for", lambda *_: ThreadPoolExecutor(1))
    problem = problem_of(WEAK, **FEW)
    assert holds_the_plain_sums(cells_of_both_sides(problem, 4, jobs=2), problem)


@pytest.mark.usefixtures("made_up_q")
def test_a_pass_takes_the_q_terms_only_when_asked():
    with_q, without = (cells_of_both_sides(problem_of(WEAK, dt=dt, **FEW), 3) for dt in ("all", "none"))
    assert with_q[MD].is_below(without[MD]) and not with_q[MD].has_digits(3)
