"""Binary words and interference as noise: the kernel pins their values from both sides."""

import math

import mpmath
import pytest
from flint import arb, ctx
from kernel_tools import assert_agrees_with_engine, assert_pins
from samples import rows

import rabound_exact as rb
from rabound_exact import kernel
from rabound_exact.api.certificates.witnesses.contours import contours

BINARY = {"k": 16, "n": 300, "ebn0_db": 4, "codebook": "binary", "digits": 7}
PENALISED = BINARY | {"mean": 2, "k_max": 7, "decoder": "penalised"}
TIN = BINARY | {"decoder": "tin"}


def reference_rows():
    for name in ("binary_bounds", "binary_pupe", "tin"):
        for number, row in enumerate(rows(f"reference_{name}.csv")):
            yield pytest.param(row, id=f"{name}-{number}")


@pytest.mark.parametrize("row", list(reference_rows()))
def test_an_independent_programs_values_are_pinned_from_both_sides(row):
    values = {name: row[name] for name in ("eps_md", "eps_fa", "pupe") if name in row}
    counts = {"k_min": row["ka"], "k_max": row["ka"]} if "ka" in row else {}
    inputs = {name: text for name, text in row.items() if name not in values}
    assert_pins(inputs | counts, values, 5)


@pytest.mark.parametrize(
    "inputs",
    [
        BINARY | {"ka": 5, "real": True, "n": 601, "rate": "relaxed"},
        BINARY | {"mean": 2, "known_ka": True, "sum_rule": "worst-first", "ebn0_db": 1},
        PENALISED | {"penalty": 11},
        PENALISED | {"penalty": 0, "sum_rule": "worst-first"},
        PENALISED | {"penalty": 60, "sum_rule": "worst-first", "fa_weight": "figure3"},
        PENALISED | {"penalty": 11, "k": 3, "n": 4, "ebn0_db": 20, "mean": "0.5", "digits": 14},
        TIN | {"ka": 1, "threshold": 45},
        TIN | {"ka": 3, "threshold": 45, "real": True, "n": 601, "digits": 25},
        TIN | {"mean": 2, "known_ka": True, "threshold": 50},
        TIN | {"ka": 2, "threshold": 500},
        TIN | {"ka": 2, "threshold": 0},
        TIN | {"ka": 1, "k": 4, "n": 6, "ebn0_db": 20, "threshold": 700},
    ],
    ids=str,
)
def test_the_engines_bounds_are_proved_and_nothing_under_them(inputs):
    assert_agrees_with_engine(rb.bound(**inputs))


def tin_bound(n, snr, threshold):
    inputs = {"k": 4, "n": n, "ka": 2, "k_min": 2, "k_max": 2, "snr": snr, "threshold": threshold}
    return kernel.Bound("pupe", inputs | {"codebook": "binary", "decoder": "tin", "power_fraction": 1}, int)


def mixture(n, power, users, x):
    signs, deviation = 2 * n * users, mpmath.sqrt(2 * n * power)
    tails = (mpmath.ncdf((power * (2 * j - signs) - x) / deviation) for j in range(signs + 1))
    return sum(math.comb(signs, j) * tail for j, tail in enumerate(tails)) / mpmath.mpf(2) ** signs


@pytest.mark.parametrize("n, snr, x", [(20, "0.5", 30), (3, "8", 70), (3, "8", 150), (10, "1", 1)])
def test_any_contour_bounds_the_mixture_from_above_and_the_writers_is_tight(n, snr, x):
    with ctx.workprec(200), mpmath.workdps(50):
        bound, true = tin_bound(n, snr, x), arb(mpmath.nstr(mixture(n, mpmath.mpf(snr), 2, x), 45))
        tight = bound.score_tail(2, arb(x), contours(bound, math.log(1e-20 * float(true)))["2"][1])
        assert abs(tight / true - 1) < 1e-19
        for c in ("0.01", "0.3", "2"):
            for step, steps in (("0.001", 1), ("0.01", 3), ("0.02", 9), ("0.05", 40), ("3", 1)):
                assert bound.score_tail(2, arb(x), f"{c} {step} {steps}") > true * (1 - arb("1e-40"))


def test_the_cells_of_one_word_take_the_most_words_that_a_block_has():
    inputs = {"k": 4, "n": 8, "mean": 1, "k_min": 0, "k_max": 6, "snr": 1, "penalty": 2, "power_fraction": 1}
    bound = kernel.Bound("eps", inputs | {"codebook": "binary", "decoder": "penalised"}, int)
    assert float(bound.term((0, 0, 1, 0), None)(2, 5)) == pytest.approx(5 * float(mpmath.ncdf(-1.5)))
    assert float(bound.term((0, 0, 0, 1), None)(2, 5)) == pytest.approx(14 * float(mpmath.ncdf(-2.5)))
    assert bound.term((0, 0, 1, 1), None)(2, 5) == 1
