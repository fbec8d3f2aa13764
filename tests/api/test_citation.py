"""A result's sentence says what is proved and no more, and numbers print as they were typed."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.api.citation import proved_targets
from rabound_exact.api.latex import escaped
from rabound_exact.arithmetic import Enclosure

SMALL = {"k": 16, "n": 200}
AT = {**SMALL, "ebn0_db": 6, "power_fraction": "0.8", "digits": 3}


@pytest.fixture(scope="module")
def required():
    return rb.ebn0(k=100, n=30000, real=True, ka=25, target=0.05, prove_lower=False)


@pytest.fixture(scope="module")
def converse():
    return rb.ebn0(**SMALL, ka=2, target=0.05, converse=True)


def with_value(result, name, lower, upper):
    return replace(result, values=result.values | {name: Enclosure.between(lower, upper)})


def test_decibels_and_targets_print_as_decimals(required):
    assert r"\le 0.3442$" in required.to_latex()
    assert " target=0.05 " in str(required) and " target=0.05 " in required._repr_html_()
    assert "$E_b/N_0 = 0.3442$~dB there is a code that has a per-user error" in required.sentence()
    assert "at most $0.05$" in required.sentence() and "without its $q$ terms" in required.sentence()


def test_a_target_that_is_straddled_is_not_claimed(required, converse):
    straddling = with_value(required, "pupe", "0.0499", "0.05002")
    assert "at most $0.05$" not in straddling.sentence() and "target≈0.05" in str(straddling)
    assert "at most $0.0500" in straddling.sentence()
    assert "no code" not in with_value(converse, "converse", "0.0499", "0.0501").sentence()


@pytest.mark.parametrize(
    ("md", "fa", "is_met"), [("0.25", "0.3", True), ("0.26", "0.3", False), ("0.25", "1/3", False)]
)
def test_two_targets_are_met_only_by_both_upper_ends(md, fa, is_met):
    values = {"eps_md": Enclosure.between(0, md), "eps_fa": Enclosure.between(0, Fraction(fa))}
    assert bool(proved_targets(rb.Result({"target_md": "0.25", "target_fa": "1/3"}, values))) == is_met
    assert not proved_targets(rb.Result({"target_md": "0.5"}, values))


def test_the_power_is_rounded_to_the_safe_side(required, converse):
    third = {"ebn0_db": "1/3"}
    assert "0.3333334$" in replace(required, inputs=required.inputs | third).sentence()
    assert "0.3333333$" in replace(converse, inputs=converse.inputs | third).sentence()


def test_a_converse_names_its_condition_and_sums_two_targets(converse):
    assert "no code whose list holds at most $K_a$ messages" in converse.sentence()
    unknown = rb.ebn0(**SMALL, mean=2, target_md="0.05", target_fa="0.01", converse=True)
    assert "no code has misdetection and false-alarm probabilities of at most $0.05$ and $0.01$" in (
        unknown.sentence()
    )
    assert "no code" not in with_value(unknown, "converse", "0.055", "0.056").sentence()


@pytest.mark.parametrize(
    ("compute", "keywords", "words"),
    [
        (rb.bound, {"mean": 2}, "has an open step in its proof"),
        (rb.bound, {"ka": 2, "collisions": "none"}, "no valid bound"),
        (lambda **given: rb.evaluate(["slot_md", "slot_fa"], **given), {"mean": 2, "slots": 2}, "promise no"),
        (rb.floor, {"mean": 2}, "promise no code"),
    ],
)
def test_only_a_complete_proof_promises_a_code(compute, keywords, words):
    sentence = compute(**AT, **keywords).sentence()
    assert words in sentence and "there is a code" not in sentence


def test_an_error_is_rounded_up_and_our_own_bound_is_called_so():
    result = rb.bound(**AT, mean=2, preset="proved")
    limits = re.search(r"at most \$([0-9.]+)\$ and \$([0-9.]+)\$", result.sentence()).groups()
    for name, limit in zip(("eps_md", "eps_fa"), map(Fraction, limits), strict=True):
        assert result[name] <= limit and limit / Fraction("1.01") < result[name]
    assert "not peer-reviewed" in result.sentence() and "common randomness" in result.sentence()


def test_the_command_prints_an_entry_for_each_citation():
    text = run("bound --k 16 --n 200 --ka 2 --ebn0-db 6 --power-fraction 0.8 --cite").stdout
    assert set(re.findall(r"cite\{(.*?)\}", text)) == set(re.findall(r"@\w+\{(.*),", text))
    assert "Polyanskiy" in text and "Ngo" not in text and "The rabound-exact contributors" in text


def test_text_stays_text_in_tex():
    assert escaped("a_b\n50% \\input{x} é α 中\x00") == r"a\_b 50\% \textbackslash{}input\{x\} é $\alpha$ ??"
