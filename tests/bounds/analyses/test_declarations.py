"""What each bound states about its cells, its options and its proof."""

from dataclasses import replace
from fractions import Fraction

import literal
import literal_proved
import numpy as np
import pytest
from stages import problem_of

from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import DOUBLES, quiet
from rabound_exact.bounds.analyses import (
    FA,
    MD,
    Analysis,
    Conventions,
    candidates,
    declaration_of,
    selected,
    setting_of,
)
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.standing import Standing

PENALISED = {"decoder": "penalised"}
AVERAGED, UNION = {"inclusion": "averaged"}, {"inclusion": "union"}
BINARY, TIN = PENALISED | {"codebook": "binary"}, {"decoder": "tin", "codebook": "binary"}
# Ka, d, d', t and t'.
ERRORS = Errors(
    *np.array([(9, 2, 0, 3, 1), (9, 0, 4, 1, 2), (9, 0, 0, 1, 0), (9, 0, 0, 0, 1), (9, 0, 0, 1, 1)]).T
)


def declared(conventions):
    return declaration_of(Conventions(**conventions))


@pytest.mark.parametrize(
    ("conventions", "ways", "repeats"),
    [
        ({}, [(7, 3, 9, 1), (9, 1, 13, 2)], None),
        (UNION, [(7, 3, 9, 1), (9, 1, 13, 2)], [(9, 2, 9, 0), (9, 0, 9, 4)]),
        (AVERAGED, [(9, 5, 9, 1), (9, 1, 9, 6)], None),
        (PENALISED, [(9, 3, 9, 1), (9, 1, 9, 2)], None),
    ],
)
def test_the_sets_that_a_term_counts(conventions, ways, repeats):
    analysis, errors = declared(conventions), ERRORS.pick([0, 1])
    assert list(zip(*analysis.ways(errors), strict=True)) == ways
    assert (repeats and list(zip(*analysis.repeats(errors), strict=True))) == repeats
    assert (analysis.repeats(errors) is None) == (repeats is None)


@pytest.mark.parametrize(
    ("conventions", "allows_q", "has_exact_chance", "falls"),
    [
        ({}, "11111", "00000", "11111"),
        (AVERAGED, "00111", "00000", "11111"),
        (PENALISED, "00000", "00000", "10101"),
        (BINARY, "00000", "00110", "10101"),
    ],
)
def test_the_cells_that_each_rule_is_proved_for(conventions, allows_q, has_exact_chance, falls):
    analysis = declared(conventions)
    rules = analysis.allows_q, analysis.has_exact_chance, analysis.falls_with_power
    assert ["".join(map(str, 1 * rule(ERRORS))) for rule in rules] == [allows_q, has_exact_chance, falls]


@pytest.mark.parametrize("counts", [(2, 0, 3, 2), (0, 4, 2, 2), (0, 0, 1, 2)])
def test_the_objectives_are_their_statements(counts):
    d, d_prime, t, t_prime = counts
    point = np.array([[0.75], [0.5], [0.25]])

    def objective(conventions):
        analysis, at = declared(conventions), map(DOUBLES.exact, (*point, 0, 0))
        errors = Errors(*np.array([[9, *counts]]).T)
        with quiet():
            constants = analysis.constants(DOUBLES, DOUBLES.exact(100), DOUBLES.exact(0.5), errors)
            rho, rho1, lam, *rates = at
            return analysis.formulas.tangent(DOUBLES, rho, rho1, lam, *constants, *rates)[0].lo

    assert objective({}) == pytest.approx(literal.e0(*point, 0.5, t, t_prime, 1 + (d + d_prime) / 2))
    columns = np.array([[0.5, *counts, 0, 0, 0]]).T
    assert objective(AVERAGED) == pytest.approx(literal_proved.objective(*point, *columns))


@pytest.mark.parametrize(
    ("side", "fa_weight", "fractions", "largest"),
    [
        (MD, "theorem", [(5, 9), (1, 9)], 1),
        (FA, "theorem", [(1, 5), (6, 14)], 1),
        (FA, "figure3", [(1, 5), (7, 14)], 2),
    ],
)
def test_a_cells_error_fraction(side, fa_weight, fractions, largest):
    bound = declared({"fa_weight": fa_weight})
    assert list(zip(*bound.error_fraction(side, ERRORS.pick([0, 1])), strict=True)) == fractions
    assert bound.largest_fraction == largest


def test_a_stretch_surcharges_only_the_cells_with_longer_lists():
    analysis = declared(PENALISED | {"setting": Fraction(6)}).down_to(Fraction(2, 3))
    with quiet():
        assert analysis.penalty(DOUBLES, ERRORS).hi == pytest.approx([6, 9, 6, 9, 6])


def test_without_noise_one_binary_word_never_errs():
    one_word, noiseless = Errors(9, 0, 0, 1, 0), declared(BINARY | {"noiseless": True})
    with quiet(), working("arb", 96) as ctx:
        one = ctx.exact(1)
        assert ctx.enclosure(noiseless.exact_chance(ctx, one, one, one_word)).upper == 0
        noise = noiseless.constants(DOUBLES, DOUBLES.exact(100), DOUBLES.exact(1), ERRORS)[-1]
        assert noise.hi.tolist() == [0, 0, 1, 1, 0]
        with pytest.raises(NotImplementedError):
            Analysis.exact_chance(noiseless, ctx, one, one, one_word)


@pytest.mark.parametrize(
    ("change", "standing", "of_the_floor", "is_own"),
    [
        ({}, Standing.OPEN_STEP, Standing.COMPLETE, False),
        ({"radius_down": 4, "radius_up": 3}, Standing.OPEN_STEP, Standing.COMPLETE, False),
        ({"radius_down": 3, "radius_up": 4}, Standing.OPEN_STEP, Standing.COMPLETE, False),
        ({"radius": 4, "sum_rule": "worst-first"}, Standing.COMPLETE, Standing.COMPLETE, True),
        ({"known": True}, Standing.COMPLETE, Standing.COMPLETE, False),
        (UNION, Standing.COMPLETE, Standing.COMPLETE, True),
        (AVERAGED, Standing.COMPLETE, Standing.COMPLETE, True),
        (PENALISED, Standing.COMPLETE, Standing.COMPLETE, True),
        (AVERAGED | {"collisions": "none"}, Standing.NOT_A_BOUND, Standing.NOT_A_BOUND, True),
    ],
)
def test_whose_proof_a_sum_has_and_whether_it_is_complete(change, standing, of_the_floor, is_own):
    problem = problem_of(**change)
    assert (problem.standing(), problem.standing(is_floor=True)) == (standing, of_the_floor)
    assert problem.is_own == is_own


def test_who_pays_for_the_power_and_who_has_a_setting_to_choose():
    changes = {}, {"power_constraint": "none"}, PENALISED, BINARY | {"penalty": 3}, TIN | {"known": True}
    problems = [problem_of(**change) for change in changes]
    assert [each.charges_power for each in problems] == [True, False, True, False, False]
    assert [each.open_setting for each in problems] == [None, None, "penalty", None, "threshold"]
    assert [each.estimates_ka for each in problems] == [True, True, False, False, False]
    known = replace(problems[2], scenario=replace(problems[2].scenario, known=True))
    assert known.setting_name is None and problems[3].setting_name == "penalty"


def test_the_options_that_a_result_states():
    assert set(selected({}).options(known=False)) - set(selected({}).options(known=True)) >= {"xi_rule"}
    assert "penalty" in selected(PENALISED).options(known=False)
    assert "threshold" in selected(TIN).options(known=True)
    binary = selected(BINARY)
    assert {"codebook", "rate"} <= set(binary.options(known=True)) & set(binary.floor_options())
    assert [setting_of(each) for each in (TIN, {"codebook": "binary"}, {})] == ["threshold", None, None]


def test_what_each_bound_refuses():
    binary, tin = selected(BINARY), selected(TIN)
    assert binary.refusal({}, known=True) is binary.refusal(PENALISED, known=False) is None
    assert "add --decoder penalised" in binary.refusal({}, known=False)
    assert tin.refusal(TIN, known=True) is None
    assert "known Ka" in tin.refusal(TIN, known=False) and "binary" in tin.refusal({}, known=True)


@pytest.mark.parametrize(
    ("known", "decoders"),
    [
        (True, {"tin": "tin", "binary": None, "window": None}),
        (False, {"binary": "penalised", "penalised": "penalised", "window": None}),
    ],
)
def test_the_bounds_that_best_compares(known, decoders):
    found = candidates(known=known)
    assert {each.name: each.options.get("decoder") for each in found} == decoders
    assert ("window decoder" in found[-1].title) != known
