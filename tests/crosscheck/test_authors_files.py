"""Numbers printed by the authors' own code."""

import json

import pytest
from command_line import run
from samples import DATA

CONVENTIONS = "--xi-rule pairwise --tail twice --json"
COLUMNS = "--columns k,n,mean,k_min,k_max,radius,floor_md,floor_fa"
FLOOR_VERDICTS = ["agrees"] * 8 + ["below"] * 2 + ["agrees"] * 8


def check(name, flags=""):
    outcome = run(f"check {CONVENTIONS} {flags}", DATA / name)
    report = json.loads(outcome.stdout)
    return outcome.exit_code, {verdict: count for verdict, count in report["counts"].items() if count}, report


def test_terms():
    assert check("authors_terms.csv")[:2] == (1, {"agrees": 77, "above": 45, "underflow": 24})
    assert check("authors_terms.csv", "--accept safe")[0] == 0
    assert check("authors_terms.csv", "--accept safe --strict")[0] == 1


def test_the_reference_engine_gives_the_same_verdicts():
    assert check("authors_terms.csv", "--engine mpmath")[1] == check("authors_terms.csv")[1]


def test_xi():
    assert check("authors_xi.csv")[:2] == (0, {"agrees": 52, "underflow": 2})


def test_bounds():
    status, counts, _ = check("authors_bounds.csv", "--accept safe")
    assert status == 0 and set(counts) == {"agrees", "above"}


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("authors_floors.csv", ""),
        ("authors_floors_v7.mat", ""),
        ("authors_floors_ascii.txt", COLUMNS),
        ("authors_floors_5digits.csv", f"{COLUMNS} --rtol 5e-5"),
    ],
)
def test_floors_in_every_form_lose_one_row_to_cancellation(name, flags):
    status, _, report = check(name, f"{flags} --explain")
    assert status == 1 and [row["verdict"] for row in report["rows"]] == FLOOR_VERDICTS
    assert [cause["hypothesis"] for cause in report["explanation"]["causes"]] == ["cancellation"]


def test_few_digits_are_named_with_the_tolerance_that_fits():
    _, _, report = check("authors_floors_5digits.csv", COLUMNS)
    assert report["suggested_rtol"] == "5e-5" and "16 values fail only because" in report["notes"][-1]
    assert check("authors_floors.csv")[2]["suggested_rtol"] is None


@pytest.mark.slow
def test_the_terms_above_come_from_a_grid():
    explanation = check("authors_terms.csv", "--explain")[2]["explanation"]
    assert "50 × 50 grid" in explanation["causes"][0]["statement"] and not explanation["unexplained"]
