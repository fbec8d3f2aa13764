"""The kernel proves a converse's lower end a little under the truth, and nothing above it."""

import copy

import pytest
from kernel_tools import scaled

import rabound_exact as rb
from rabound_exact.api.certificates.witnesses import Witness

FORMS = ["converse", "converse_single_user", "converse_fano"]


def checked(result):
    return Witness({"format": "rabound-witness/1", "result": result, "hints": {}}).check()


@pytest.mark.parametrize(
    "inputs",
    [
        {"k": 100, "n": 30000, "real": True, "ka": 300, "ebn0_db": -1},
        {"k": 16, "n": 40, "mean": 9, "ebn0_db": 3},
        {"k": 3, "n": 2, "activity": "binomial:12,0.4", "snr": "0.1", "digits": 25},
        {"k": 4, "n": 3, "activity": "table:0=0.2,1=0.3,9=0.4,20=0.1", "snr_db": -3},
        {"k": 1000, "n": 300, "ka": 1, "ebn0_db": -1},
    ],
    ids=str,
)
def test_the_engines_converses_are_proved_and_nothing_above_them(inputs):
    result = rb.evaluate(FORMS, **inputs).to_json()
    assert checked(result), checked(result)
    for ends in result["values"].values():
        ends["lower"] = scaled(ends["upper"], "1e-60") if float(ends["upper"]) else "1e-99"
    assert {finding.status for finding in checked(result).findings.values()} == {"failed"}


def test_the_single_user_form_needs_no_frame():
    assert rb.verify(rb.evaluate("converse_single_user", k=100, ka=50, ebn0_db=0), upper=True)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"mean": 2, "target_md": "0.01", "target_fa": "0.04"}, "P_MD + P_FA <= 0.05, by every code\n"),
        ({"mean": 2, "target": "0.05", "known_ka": True}, "P_MD <= 0.05, by every code whose lists hold"),
        ({"ka": 40, "target": "0.05", "converse": "fano"}, "per-user error <= 0.05, by every code whose"),
        ({"ka": 3, "target": "1e-30", "converse": "single-user"}, "per-user error <= 1e-30"),
    ],
)
def test_a_required_ebn0_is_proved_with_its_conditions_and_no_higher_one(options, words):
    result = rb.ebn0(**{"k": 16, "n": 300, "converse": True} | options).to_json()
    verdict = rb.verify(result, upper=True)
    assert verdict and words in str(verdict) + "\n"
    ends, higher, looser = result["values"]["ebn0_db"], copy.deepcopy(result), copy.deepcopy(result)
    higher["values"]["ebn0_db"]["lower"] = ends["upper"]
    assert not checked(higher).findings["ebn0_db"]
    higher["inputs"]["ebn0_db"] = ends["upper"]
    assert not checked(higher).findings["ebn0_db"]
    name = "target_fa" if "target_fa" in options else "target"
    looser["inputs"][name] = scaled(options[name], "0.02")
    assert not checked(looser).findings["ebn0_db"]
