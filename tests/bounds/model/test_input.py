import json
from fractions import Fraction

import pytest
from command_line import run
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rabound_exact as rb
from rabound_exact.api.keywords import Keywords
from rabound_exact.bounds.model.parameters import EFFORT, PARAMETERS
from rabound_exact.exact import exact_text, parse_exact

BOUND = "bound --k 128 --n 19200 --ebn0-db 4"
TERM = "eval p_tt --k 128 --n 19200 --p-prime 0.01 --ka 50 --ka-est 50"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.96", Fraction(24, 25)),
        ("2^128-50", 2**128 - 50),
        ("-2**2", -4),
        ("2^-1*(1+2)", Fraction(3, 2)),
        (" 1E3 ", 1000),
    ],
)
def test_text_is_exact(text, value):
    assert parse_exact(text, "x") == value


@given(st.one_of(st.fractions(), st.floats(allow_nan=False, allow_infinity=False).map(Fraction)))
def test_exact_text_reads_back(value):
    assert parse_exact(exact_text(value), "x") == value


@given(st.text("0123456789.e+-*/^() x_", max_size=14))
def test_any_text_is_a_number_or_an_input_error(text):
    try:
        assert isinstance(parse_exact(text, "x"), Fraction)
    except rb.InputError as error:
        assert str(error).startswith("x ")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{BOUND} --mean 50 --power-fraction 1", "power_fraction"),
        (f"{BOUND} --mean 50 --p-prime 0.017", "p_prime"),
        ("bound --k 1 --n 10 --activity fixed:1 --ebn0-db 10 --p-prime 1", "p_prime"),
        (f"{BOUND} --mean 50 --k-min 9 --k-max 3", "k_min"),
        (f"{BOUND} --activity table:1=0.5,2=0.4", "sum to 1"),
        (f"{BOUND} --activity missing.csv", "activity"),
        (f"{BOUND} --mean 50 --activity fixed:3", "not both"),
        (f"{BOUND} --mean 50 --estimator best", "estimator"),
        (BOUND, "mean"),
        ("bound --k 4 --n 100 --mean 50 --ebn0-db 4", "k_max"),
        ("bound --k 100 --n 30001 --real --ka 5 --ebn0-db 1 --dt t1", "even"),
        (f"{TERM} --t 51 --t-prime 51", "t = 51"),
        (f"{TERM} --t 1 --t-prime 2", "t_prime = 2"),
        (f"{TERM} --t 1.5 --t-prime 1", "whole"),
        (f"{TERM} --t 1 --t-prime 1 --k-max 40", "ka = 50"),
        ("eval ptt", "did you mean p_tt"),
        ("eval ln_binomial --a 3 --b 4", "b = 4"),
        ("eval ln_binomial --a print(1) --b 4", "a must be"),
        ("eval gamma_upper --n 3 --x nan", "x must be"),
        ("ebn0 --k 128 --n 19200 --mean 5 --target-md 0.1", "target_fa"),
        ("aloha --k 16 --n 50 --mean 5 --slots 60 --ebn0-db 3", "slots"),
        # Past the limits.
        (f"{BOUND} --mean 1e12", "mean"),
        (f"{BOUND} --activity poisson:1e12", "mean"),
        (f"{BOUND} --mean 50 --digits 1e9", "digits"),
        (f"{BOUND} --mean 50 --k-max 9000", "range"),
        ("eval ln_binomial --a 9^9^9^9 --b 1", "limit"),
        ("eval ln_binomial --a 1e999999999 --b 1", "limit"),
        ("floor --k 1e9 --n 10 --mean 1", "k must be"),
        ("floor --k 9 --n 1e12 --mean 1", "n must be"),
        ("sweep --k 8 --n 50 --mean 1 --ebn0-db 0:1e12:1 -o never.csv", "limit"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(command, cause):
    outcome = run(command)
    assert outcome.exit_code == 2 and not outcome.stdout
    assert cause in outcome.stderr and outcome.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("activity", "law", "tail_mass"),
    [
        ("poisson:50", stats.poisson(50), 1e-9),
        ("poisson:0.3", stats.poisson(0.3), 1e-4),
        ("binomial:1000,0.05", stats.binom(1000, 0.05), 1e-12),
    ],
)
def test_the_default_range_leaves_half_the_mass_on_each_side(activity, law, tail_mass):
    inputs = rb.resolve_inputs("floor_md", {"k": 64, "n": 99, "activity": activity, "tail_mass": tail_mass})
    assert law.cdf(inputs["k_min"] - 1) <= tail_mass / 2 < law.cdf(inputs["k_min"])
    assert law.sf(inputs["k_max"]) <= tail_mass / 2 < law.sf(inputs["k_max"] - 1)


@pytest.mark.parametrize(
    "text", ["ka,probability\n1,0.25\n4,0.75\n", "1 0.25\n4 0.75\n", "p;Ka\r\n0,25;1\r\n0,75;4\r\n"]
)
def test_a_pmf_file_travels_inside_the_result(tmp_path, text):
    (tmp_path / "pmf.csv").write_text(text)
    assert rb.floor(k=16, n=99, activity=tmp_path / "pmf.csv").inputs["activity"] == "table:1=0.25,4=0.75"


def test_the_typed_keywords_are_the_registrys():
    assert set(Keywords.__annotations__) == {*PARAMETERS, *EFFORT, "progress"}
    assert all(set(quantity.parameters) <= set(PARAMETERS) for quantity in rb.QUANTITIES.values())


@pytest.mark.parametrize("digits", [1, 7, 40])
def test_json_ends_keep_the_digits_asked_for(digits):
    document = json.loads(run(f"floor --k 16 --n 300 --mean 2 --json --digits {digits}").stdout)
    assert document["format"] == "rabound-result/1" and document["inputs"]["xi_rule"] == "theorem"
    for ends in document["values"].values():
        lower, upper = Fraction(ends["lower"]), Fraction(ends["upper"])
        assert 0 < upper - lower <= upper / 10**digits
