"""The binary codebook against its statement, and against the true means over words of signs."""

import csv
import math
import random
from fractions import Fraction

import literal_binary
import numpy as np
import pytest
from command_line import run
from samples import nearly

import rabound_exact as rb
from rabound_exact.bounds.formulas import binary

PENALISED = {"codebook": "binary", "decoder": "penalised"}
KNOWN = {"k": 16, "n": 300, "ka": 3, "ebn0_db": 5, "codebook": "binary"}
# k, 2n, P, Ka, t, t' and κ. In the first the normal tail is the lesser, and in the second it is over 1.
TERMS = [
    (16, 401, 0.125, 3, 1, 0, 9),
    (16, 400, 0.125, 3000, 1, 0, 10),
    (16, 401, 0.125, 3, 0, 1, 9),
    (16, 400, 0.25, 30, 1, 1, 9),
    (12, 300, 0.125, 5, 0, 3, 6),
    (12, 300, 0.125, 5, 2, 0, 6),
    (24, 120, 2.0, 6, 3, 2, 15),
    (24, 400, 0.125, 6, 1, 3, 15),
]


@pytest.mark.parametrize(("k", "uses", "power", "ka", "t", "t_prime", "penalty"), TERMS)
def test_a_term_is_its_statement(k, uses, power, ka, t, t_prime, penalty):
    expected = literal_binary.term(k, uses / 2, power, ka, t, t_prime, penalty)
    case = {"k": k, "n": uses, "real": True, "snr": power, "ka": ka, "t": t, "t_prime": t_prime}
    (in_doubles,) = rb.enclose_many("p_tt", [case | PENALISED | {"penalty": penalty}], digits=6)
    found = [
        rb.enclose("p_tt", penalty=penalty, engine=engine, **case, **PENALISED)
        for engine in ("arb", "mpmath")
    ]
    assert (expected < 1) == (ka < 3000) and all(each.has_digits(30) for each in found)
    assert all(each.is_within(nearly(expected, 1e-5)) for each in (*found, in_doubles))


@pytest.mark.parametrize("sum_rule", ["printed", "worst-first"])
def test_a_sum_is_its_statement(sum_rule):
    law, case = {1: 0.25, 2: 0.75}, {"k": 8, "n": 60, "snr": 0.25, "penalty": 4, "collisions": "none"}
    expected = literal_binary.errors(8, 60, 0.25, law, 4, sum_rule)
    for engine, digits in (("arb", 1), ("arb", 7), ("mpmath", 20)):
        result = rb.bound(activity=law, sum_rule=sum_rule, engine=engine, digits=digits, **case, **PENALISED)
        assert result.complete and max(expected) < 1
        assert all(map(rb.Enclosure.overlaps, result.values.values(), (nearly(x, 1e-5) for x in expected)))


def test_gaussian_words_bound_the_true_means_over_signs():
    draw, gaps = random.Random(0), []
    for _ in range(300):
        t, t_prime, power = draw.randint(0, 4), draw.randint(0, 4), 10 ** draw.uniform(-1.5, 0.5)
        rho, rho1, lam = draw.random(), draw.random(), draw.uniform(0, 1.2)
        many = (int(size > 1) for size in (t_prime, t, t + t_prime))
        with np.errstate(all="ignore"):
            constants = binary.constants(np, power, t, t_prime, 0, 1, *many)
            value = binary.tangent(np, rho, rho1, lam, *constants, 1, 0, 0)[0]
        if t + t_prime and math.isfinite(value):
            assert rho * rho1 * lam < binary.theta_max(np, *constants, 1)
            gaps.append(-value - 2 * literal_binary.ln_mean_over_signs(rho, rho1, lam, power, t, t_prime))
    assert len(gaps) > 150 and -1e-12 < min(gaps) < 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_terms_reach_their_digits_far_from_the_usual_sizes(seed):
    draw = random.Random(seed)
    for _ in range(6):
        ka = draw.choice([1, 2, 5, 50, 1000])
        t, t_prime = (draw.choice([0, 1, 1, 2, 3, ka]) for _ in range(2))
        case = {"k": draw.choice([12, 100, 2000]), "n": draw.choice([3, 100, 30000]), "ka": ka}
        case |= {"t": min(t, ka), "t_prime": t_prime, "penalty": draw.choice([0, 5, 80])}
        assert rb.evaluate(
            "p_tt", ebn0_db=draw.uniform(-3, 50), engine="arb", **case, **PENALISED
        ).complete, case


@pytest.mark.parametrize("engine", ["arb", "mpmath"])
@pytest.mark.parametrize("activity", ["fixed:5", "table:0=0.25,1=0.25,3=0.5"])
def test_the_floor_is_the_limit_at_high_power_and_is_over_p0(activity, engine):
    case = {"k": 32, "n": 100, "activity": activity, "sum_rule": "worst-first", **PENALISED}
    floors, far = rb.floor(digits=35, engine=engine, **case), rb.bound(ebn0_db=150, penalty=20, **case)
    assert floors.complete and floors.floor_md.lower > 1.2 * rb.enclose("p0", ebn0_db=150, **case).upper
    assert floors.floor_md.overlaps(far.eps_md.widened(Fraction(1, 10**11)))
    assert floors.floor_fa.overlaps(far.eps_fa.widened(Fraction(1, 10**11)))


def test_with_one_list_size_it_is_the_bound_for_known_ka():
    fixed = KNOWN | {"ka": None, "activity": "fixed:3", "penalty": 7} | PENALISED
    assert rb.bound(**KNOWN).pupe.overlaps(rb.bound(**fixed).eps_fa)


@pytest.mark.parametrize(
    ("names", "change"),
    [
        (["pupe", "p0"], {}),
        (["pupe"], {"ebn0_db": None, "p_prime": "0.2"}),
        (["p_tt"], {"t": 1, "t_prime": 2, "penalty": 9, **PENALISED}),
        (["frame_md", "slot_fa"], {"ka": None, "mean": 4, "slots": 3, "known_ka": True}),
        (["frame_fa"], {"ka": None, "mean": 4, "slots": 3, "penalty": 9, **PENALISED}),
        (["pupe"], {"decoder": "tin", "threshold": 60}),
    ],
)
def test_a_result_states_full_power_and_its_inputs_reproduce_it(names, change):
    result = rb.evaluate(names, digits=4, **KNOWN | change)
    assert (result.inputs["codebook"], result.inputs["power_fraction"]) == ("binary", "1")
    again = rb.evaluate(names, **result.inputs)
    assert (again.inputs, again.values) == (result.inputs, result.values)


def test_the_gaussian_codebook_is_the_default_and_is_not_stated():
    case = KNOWN | {"power_fraction": "0.8"}
    stated, silent = (rb.bound(**case | {"codebook": codebook}) for codebook in ("gaussian", None))
    assert stated == silent and "codebook" not in stated.inputs


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("bound --mean 3 --codebook binary", "window decoder"),
        ("bound --ka 3 --codebook binary --decoder window", "window decoder"),
        ("eval p_tt --ka 3 --ka-est 3 --t 1 --t-prime 1 --codebook binary", "window decoder"),
        ("bound --ka 3 --codebook binary --dt t1", "q terms"),
        ("eval q_t --ka 3 --t 1 --codebook binary --decoder penalised --penalty 3", "q terms"),
        ("eval xi --ka 3 --ka-est 3 --codebook binary", "Gaussian words"),
        ("eval e0 --ka 3 --ka-est 3 --t 1 --t-prime 1 --rho 1 --rho1 1 --codebook binary", "printed term"),
        ("bound --ka 3 --codebook binary --power-fraction 0.9", "no P' under P"),
        ("bound --ka 3 --codebook binary --p-prime 0.01", "no P' under P"),
        (
            "eval slot_md --mean 3 --slots 2 --known-ka --codebook binary --frame-p-prime 0.01",
            "no P' under P",
        ),
        ("bound --ka 3 --power-fraction 1", "below 1"),
        ("bound --ka 3 --decoder tin", "--codebook binary"),
        ("eval p0 --ka 3 --decoder tin", "--codebook binary"),
        ("bound --mean 3 --codebook binary --decoder tin", "known Ka"),
        ("bound --ka 3 --codebook binary --decoder tin --dt all", "q terms"),
        ("bound --ka 3 --codebook binary --threshold 50", "--decoder tin"),
    ],
)
def test_what_does_not_apply_is_refused_by_name(command, cause):
    outcome = run(f"{command} --k 16 --n 300 --ebn0-db 5")
    assert outcome.exit_code == 2 and cause in outcome.output


@pytest.mark.parametrize(
    "flags",
    ["p_tt --decoder penalised --k-max 4", "eps_fa --decoder penalised", "pupe", "pupe --decoder tin", "p0"],
)
def test_its_test_vectors_are_written(flags):
    outcome = run(f"vectors {flags} --codebook binary --suite edge")
    assert outcome.exit_code == 0 and "codebook=binary" in outcome.stdout and outcome.stdout.count("\n") > 6


def test_a_sweep_states_the_threshold_that_it_chose(tmp_path):
    run(
        "sweep pupe --k 30 --n 1000 --ka 1,2 --ebn0-db 3 --codebook binary --decoder tin -o",
        tmp_path / "s.csv",
    )
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    assert len(rows) == 2 and all(60 < float(row["threshold"]) < 120 for row in rows)
