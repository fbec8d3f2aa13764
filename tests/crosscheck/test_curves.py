"""Curves of required Eb/N0."""

import json
import math
from functools import cache

import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb
from rabound_exact.api.ebn0 import required
from rabound_exact.api.ebn0.converse import converse_ebn0
from rabound_exact.testing import CertificationError, Oracle

SMALL = {"k": 32, "n": 500, "target": "0.05"}
USERS = (4, 10)


@cache
def needed(**parameters):
    return float(rb.ebn0(**SMALL | parameters).ebn0_db)


def curve(**parameters):
    return {"Ka": USERS, "EbN0": [round(needed(ka=ka, **parameters), 3) for ka in USERS]}


def verdicts(table, **options):
    return [each.verdict for each in rb.check_table(table, **SMALL | options).judgements]


def causes(table, **options):
    return [cause.hypothesis for cause in rb.explain(rb.check_table(table, **SMALL | options)).causes]


@pytest.mark.parametrize("name", ["required_curve.csv", "required_curve.tex"])
def test_a_published_curve_is_compared_in_decibels(name):
    outcome = run("check --k 100 --n 30000 --real --target 0.1 --json --atol-db 0.02", DATA / "check" / name)
    rows = json.loads(outcome.stdout)["rows"]
    assert outcome.exit_code == 1 and {row["quantity"] for row in rows} == {"ebn0_db"}
    assert [row["verdict"] for row in rows] == ["agrees", "agrees", "below", "agrees"]
    for end in ("lower", "upper"):
        assert [float(row[end]) for row in rows] == pytest.approx([0.245, 0.418, 0.809, 1.783], abs=1.5e-3)


@pytest.mark.parametrize(
    "setting",
    [
        {"ka": 10},
        pytest.param({"mean": 2, "known_ka": True}, marks=pytest.mark.slow),
        {"mean": 2},
        {"ka": 10, "power_constraint": "none"},
        pytest.param({"mean": 2, "preset": "proved"}, marks=pytest.mark.slow),
        pytest.param({"mean": 2, "decoder": "penalised", "penalty": 22}, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_every_verdict(setting):
    values = [needed(**setting) + shift for shift in (0.008, -0.008, 0.012, -0.012)]
    assert verdicts({"ebn0_db": values}, **setting) == ["agrees", "agrees", "above", "below"]


def test_the_safe_side_is_above_and_odd_values_fail():
    assert rb.check_table({"ebn0_db": [9, 1e300]}, ka=10, accept="safe", **SMALL)
    assert verdicts({"ebn0_db": [math.nan, "x", -1e300]}, ka=10) == ["invalid", "invalid", "below"]


@pytest.mark.slow
def test_a_slotted_curve():
    setting = {"mean": 4, "slots": 2, "radius": 0}
    slot, frame = (float(rb.aloha(**SMALL, **setting, level=level).ebn0_db) for level in ("slot", "frame"))
    assert frame > slot + 0.02 and verdicts({"ebn0_db": [slot, frame]}, **setting) == ["agrees", "above"]
    assert verdicts({"ebn0_db": [slot, frame]}, level="frame", **setting) == ["below", "agrees"]


@pytest.mark.slow
def test_targets_in_a_column_and_a_bad_row():
    rows = [
        {"ka": ka, "target": target, "ebn0_db": needed(ka=10, target="0.01")}
        for ka, target in ((10, "0.01"), (10, "0.1"), (-1, "0.1"))
    ]
    assert verdicts(rows, target=None) == ["agrees", "above", "invalid"]


def test_a_required_snr():
    power = 32 / 500 * 10 ** (needed(ka=10) / 10)
    assert verdicts({"snr": [power, 1.01 * power]}, ka=10) == ["agrees", "above"]
    assert verdicts({"snr_db": [10 * math.log10(power)]}, ka=10) == ["agrees"]


def test_an_end_that_is_only_the_searchs_decides_nothing(monkeypatch):
    value, search = needed(ka=10), required.Requirement.search

    def unproved(requirement, prove_lower):
        return search(requirement, prove_lower=False)

    monkeypatch.setattr(required.Requirement, "search", unproved)
    table = {"ebn0_db": [value - 1, value, value + 1]}
    assert verdicts(table, ka=10) == ["below", "agrees", "above"]
    monkeypatch.setattr(required.Requirement, "compare", lambda *_, **__: "undecided")
    assert verdicts(table, ka=10) == ["undecided", "undecided", "above"]


@pytest.mark.slow
def test_a_tolerance_finer_than_the_search():
    found = rb.ebn0(ka=10, **SMALL).ebn0_db
    values = [float(found.lower) - 2e-4, float(found.upper) + 2e-4]
    assert verdicts({"ebn0_db": values}, ka=10, atol_db=1e-4) == ["below", "above"]


def test_a_target_under_the_floor_is_not_met_anywhere():
    (judgement,) = rb.check_table({"ebn0_db": [6]}, k=32, n=500, mean=5, target=1e-4).judgements
    assert judgement.verdict == "below" and "floor" in judgement.reason


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"target": "0.01"}, "target=0.01"),
        ({"real": True}, "real_channel"),
        ({"power_constraint": "none"}, "power_constraint=none"),
    ],
)
def test_the_convention_or_target_that_fits_is_named(change, expected):
    assert causes(curve(**change)) == [expected]


@pytest.mark.slow
def test_an_outlier_neither_hides_the_cause_nor_gets_one_of_its_own():
    users = (2, 4, 7, 10)
    values = [needed(ka=ka, target="0.01") + 0.1 * (ka == 2) for ka in users]
    explanation = rb.explain(rb.check_table({"Ka": users, "EbN0": values}, **SMALL))
    assert [(cause.hypothesis, cause.rows) for cause in explanation.causes] == [("target=0.01", [2, 3, 4])]


@pytest.mark.slow
def test_an_snr_axis_and_a_mean_are_recognised():
    snr = [value + 10 * math.log10(32 / 500) for value in curve()["EbN0"]]
    assert causes({"Ka": USERS, "EbN0": snr}) == ["snr_axis"]
    assert causes({"Ka": [2, 3], "EbN0": [needed(mean=2), needed(mean=3)]}) == ["unknown_ka"]


@pytest.mark.slow
def test_few_decimals_are_named_with_the_tolerance_that_fits():
    report = rb.check_table({"Ka": USERS, "EbN0": [f"{value:.1f}" for value in curve()["EbN0"]]}, **SMALL)
    assert not report and report.to_json()["suggested_atol_db"] == "5e-2"


@pytest.mark.slow
def test_a_point_under_the_converse_is_named():
    limit = float(converse_ebn0(ka=10, **SMALL).ebn0_db)
    explanation = rb.explain(rb.check_table({"ebn0_db": [limit + 0.01, limit - 0.01]}, ka=10, **SMALL))
    assert [each["row"] for each in explanation.under_converse] == [2]
    assert "row 2 lies under the converse" in str(explanation)


@pytest.mark.slow
def test_a_converse_is_judged_with_its_safe_side_below():
    table, flags = "Ka,EbN0\n50,-1.137\n50,-1.5\n", "check - --k 128 --n 19200 --target 0.1"
    assert run(f"{flags} --converse-form single-user", stdin=table).exit_code == 1
    assert run(f"{flags} --converse-form single-user --accept safe", stdin=table).exit_code == 0
    assert run(f"{flags} --converse --accept safe", stdin="Ka,EbN0\n50,0\n").exit_code == 1
    assert "the curve is a converse" in run(f"{flags} --explain", stdin="Ka,EbN0\n50,-1.137\n").stdout


@pytest.mark.slow
def test_the_plot_has_both_curves():
    theirs = [value + 0.5 for value in curve()["EbN0"]]
    (axes,) = rb.check_table({"Ka": USERS, "EbN0": theirs}, **SMALL).plot().axes
    ours, yours, *_ = axes.lines
    assert list(ours.get_xdata()) == list(USERS) and list(yours.get_ydata()) == pytest.approx(theirs)
    assert list(ours.get_ydata()) == pytest.approx(curve()["EbN0"], abs=2e-3)


@pytest.mark.slow
def test_rows_run_in_parallel():
    table = "Ka,EbN0\n" + "".join(f"{ka},{value}\n" for ka, value in zip(*curve().values(), strict=True))
    outcome = run("check - --k 32 --n 500 --target 0.05 --jobs 2 --json", stdin=table)
    assert outcome.exit_code == 0 and [row["row"] for row in json.loads(outcome.stdout)["rows"]] == [2, 3]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--target"),
        ("--target 0.1 --power-fraction 0.9", "chosen by the search"),
        ("--target 0.1 --atol-db 0", "atol_db"),
        ("--target 0.1 --index-coding", "slots is required"),
        ("--target 0.1 --converse-form mine", "converse must be"),
    ],
)
def test_bad_input_names_its_cause(flags, cause):
    outcome = run(f"check - --k 32 --n 500 {flags}", stdin="Ka,EbN0\n4,2\n")
    assert outcome.exit_code == 2 and cause in outcome.stderr


@pytest.mark.usefixtures("ticking")
def test_a_curve_out_of_time_is_undecided():
    assert (
        run("check - --k 128 --n 19200 --target 0.1 --time-limit 0.2", stdin="mean,EbN0\n300,2.5\n").exit_code
        == 3
    )


@pytest.mark.slow
def test_one_required_value_in_a_test():
    Oracle(cache=False).assert_certified(needed(ka=10) + 0.04, "ebn0_db", Ka=10, atol_db=0.05, **SMALL)
    with pytest.raises(CertificationError, match="is above; required ebn0_db is in"):
        Oracle(cache=False).assert_certified(needed(ka=10) + 0.04, "ebn0_db", Ka=10, **SMALL)
