"""The helpers for users' functions, their cache, and the plug-in."""

import math

import numpy as np
import pytest
from scipy import special

import rabound_exact as rb
from rabound_exact import testing
from rabound_exact.crosscheck import cache, claims
from rabound_exact.testing import CertificationError, Oracle, suite_cases

oracle = Oracle(cache=False)
TAIL = {"n": 3, "x": 2}
TRUE = 5 * math.exp(-2)


def upper_tail(n, x):
    return special.gammaincc(n, x)


def test_one_value():
    assert oracle.assert_certified(np.float64(TRUE), "gamma_upper", **TAIL).verdict == "agrees"
    oracle.assert_certified(math.log(TRUE), "gamma_upper", scale="ln", **TAIL)
    oracle.assert_certified(0.7, "gamma_upper", accept="safe", **TAIL)
    with pytest.raises(
        CertificationError, match=r"0\.6 is below; true gamma_upper = 6\.76676.*\n  at n=3 x=2"
    ):
        oracle.assert_certified(0.6, "gamma_upper", accept="safe", **TAIL)


@pytest.mark.parametrize("vectorised", [False, True])
def test_a_function_passes_or_fails_with_its_bad_region(vectorised):
    assert oracle.certify(upper_tail, "gamma_upper", vectorised=vectorised).counts["agrees"] == 60
    with pytest.raises(CertificationError, match=r"where n ≥ 19200, (\d+) of \1 values fail; elsewhere 0 of"):
        oracle.certify(
            lambda n, x: upper_tail(n, x) * (1 - 0.01 * (n > 500)), "gamma_upper", vectorised=vectorised
        )


def test_a_function_that_raises_or_cannot_be_called():
    with pytest.raises(CertificationError, match="ZeroDivisionError"):
        oracle.certify(lambda n, x: upper_tail(n, x) * x / x if x else 1 / 0, "gamma_upper", "edge")
    with pytest.raises(rb.InputError, match="offered n, x"):
        oracle.certify(lambda shape, x: 1, "gamma_upper")
    with pytest.raises(rb.InputError, match="2 values for 60"):
        oracle.certify(lambda n, x: [1, 2], "gamma_upper", vectorised=True)


@pytest.mark.parametrize("quantity", [name for name in rb.QUANTITIES if not name.startswith("q_")])
def test_suites_are_full_valid_and_exactly_doubles(quantity):
    cases = suite_cases(quantity, "all")
    assert len(cases) == (24 if rb.QUANTITIES[quantity].is_sum else 180) and cases == suite_cases(
        quantity, "all"
    )
    assert all(float(value) == value for case in cases for value in case.values())


def test_fixed_parameters_shape_the_suite():
    assert {
        (case["radius"], case["t"] - case["t_prime"]) for case in suite_cases("p_tt", fixed={"radius": 0})
    } == {(0, 0)}
    with pytest.raises(rb.InputError, match="ka = 5000"):
        suite_cases("p_tt", fixed={"ka": 5000})


def test_the_search_climbs_past_its_samples_and_is_seeded():
    def drifting(n, x):
        return upper_tail(n, x) * (1 - 1e-3 * math.exp(-(((x - 520) / 30) ** 2)))

    first, again = (
        oracle.worst_case(drifting, "gamma_upper", "typical", n=500, evaluations=80) for _ in range(2)
    )
    assert first == again and first.verdict == "below" and abs(first.claim.parameters["x"] - 520) < 3


@pytest.fixture
def computed(monkeypatch):
    calls, answers = [], claims._answers
    monkeypatch.setattr(claims, "_answers", lambda batch: calls.append(batch) or answers(batch))
    return calls


def test_the_cache_is_used_and_is_keyed_by_inputs_and_code(tmp_path, monkeypatch, computed):
    monkeypatch.setenv(cache.DIRECTORY_VARIABLE, str(tmp_path))
    first, second = (testing.assert_certified(TRUE, "gamma_upper", **TAIL) for _ in range(2))
    assert first == second and len(computed) == 1
    testing.assert_certified(1 - TRUE, "gamma_lower", **TAIL)
    monkeypatch.setattr(cache, "_code_digest", lambda: "another release")
    testing.assert_certified(TRUE, "gamma_upper", **TAIL)
    assert len(computed) == 3


@pytest.mark.parametrize("damage", ["swap", "digit", "truncate", "binary"])
def test_a_damaged_cache_changes_no_verdict(tmp_path, damage):
    def judge():
        return [
            Oracle(tmp_path).assert_certified(value, name, **TAIL)
            for name, value in (("gamma_upper", TRUE), ("gamma_lower", 1 - TRUE))
        ]

    before, paths = judge(), list(tmp_path.iterdir())
    contents = [path.read_bytes() for path in paths]
    for path, own, other in zip(paths, contents, contents[::-1], strict=True):
        path.write_bytes(
            {"swap": other, "digit": own[:-1] + b"0", "truncate": own[:70], "binary": b"\xff\0"}[damage]
        )
    assert judge() == before and len(paths) == 2


def test_an_unusable_cache_only_costs_time(tmp_path):
    (tmp_path / "file").write_text("")
    assert Oracle(tmp_path / "file" / "below").assert_certified(TRUE, "gamma_upper", **TAIL).passes
