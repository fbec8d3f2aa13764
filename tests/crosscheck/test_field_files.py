"""Tables in the layouts and conventions of public programs."""

import json

import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb

FILES = DATA / "check"
PAPER = "--k 128 --n 19200"
POLYANSKIY = "--real --rate relaxed --collisions pairs"


def check(name, flags=""):
    outcome = run(f"check --json {flags}", FILES / name)
    return outcome.exit_code, json.loads(outcome.stdout)


def verdicts(report):
    return [row["verdict"] for row in report["rows"]]


def truths(report):
    return {row["quantity"]: float(row["upper"]) for row in report["rows"]}


def meanings(report):
    return {column["column"]: column["meaning"] for column in report["columns"]}


def test_results_are_judged_and_not_the_targets_beside_them():
    status, report = check("targets_as_values.mat", "--preset figures --accept safe")
    assert status == 1 and verdicts(report) == ["below", "below"]
    assert truths(report) == pytest.approx({"eps_md": 0.0704, "eps_fa": 0.0991}, abs=1e-4)
    assert meanings(report)["epsilon_MD"] == "target_md"


def test_a_capital_k_beside_the_bits_is_the_users():
    _, report = check("capital_k.csv", f"{POLYANSKIY} --ka 8")
    assert (meanings(report)["B"], meanings(report)["K"]) == ("k", "ka")
    truth = rb.bound(k=12, n=256, ka=8, ebn0_db=4, real=True, rate="relaxed", collisions="pairs").pupe
    assert float(report["rows"][0]["upper"]) == pytest.approx(float(truth), rel=1e-6)
    first_lines = run(f"check {POLYANSKIY}", FILES / "capital_k.csv").stdout.splitlines()[:4]
    assert "'K' as ka" in "".join(first_lines) and "'B' as k" in "".join(first_lines)


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [("sourced_struct.mat", "", "pAUE"), ("formula_radius.xlsx", PAPER, "no stored result")],
)
def test_what_cannot_be_judged_is_refused(name, flags, cause):
    outcome = run(f"check {flags}", FILES / name)
    assert outcome.exit_code == 2 and cause.lower() in outcome.stderr.lower()


@pytest.mark.parametrize(
    "name", ["md_math.md", "matlab_disp.txt", "np_csv_sp.csv", "v4.mat", "v5_workspace.mat"]
)
def test_ordinary_files_agree(name):
    status, report = check(name)
    assert status == 0 and verdicts(report) == ["agrees"] * 3


def test_a_row_at_full_power_does_not_stop_the_others():
    status, report = check("power_grid_ends_at_p.csv")
    assert status == 1 and verdicts(report)[2] == "invalid" and "must be below" in report["rows"][2]["reason"]
    assert (
        set(verdicts(report)[:2]) <= {"agrees", "above", "below"} and report["rows"][0]["quantity"] == "pupe"
    )


def test_the_authors_slotted_struct_needs_no_map():
    _, report = check("slotted_struct.mat")
    fraction = 0.01423402311188762 / (128 * 10**0.4 / 19200)
    truth = rb.enclose("slot_md", k=128, n=19200, mean=50, slots=50, ebn0_db=4, power_fraction=fraction)
    assert set(truths(report)) == {"slot_md", "slot_fa"}
    assert truths(report)["slot_md"] == pytest.approx(float(truth), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags", "hypothesis"),
    [
        ("snr_no_p0.csv", f"--k 128 --n 38400 {POLYANSKIY}", "power_constraint=none"),
        ("no_p0_ebn0.csv", f"--k 128 --n 38400 {POLYANSKIY}", "power_constraint=none"),
        ("distinct_messages.csv", f"{POLYANSKIY} --rtol 1e-2", "collisions=none"),
        ("rate_factorial.csv", "--k 100 --n 30000 --real --rate relaxed --rtol 1e-2", "rate=undivided"),
        ("normal_q.csv", f"{POLYANSKIY} --rtol 1e-2 --dt t1", "small_q"),
        ("figure3_fa_weight.csv", f"{PAPER} --preset figures", "figure3"),
        ("last_radius_only.mat", "--preset figures --rtol 1e-2", "radius=0"),
    ],
)
def test_the_cause_is_named(name, flags, hypothesis):
    status, report = check(name, f"{flags} --explain")
    (cause,) = report["explanation"]["causes"]
    assert status == 1 and cause["hypothesis"] == hypothesis and not report["explanation"]["unexplained"]
    assert "not reproduced" not in cause["statement"]


@pytest.mark.slow
def test_figure_3_is_recognised_from_its_points_alone():
    rows = [
        {"radius": 1, "ebn0_db": 5.5, "eps_md": 0.001949281367915, "eps_fa": 0.002101844797902},
    ]
    explanation = rb.explain(rb.check_table(rows, k=128, n=19200, mean=50, preset="figures"))
    assert [(cause.hypothesis, cause.values) for cause in explanation.causes] == [("figure3", 2)]


def test_a_pass_under_a_convention_that_is_no_bound_says_so():
    status, report = check("distinct_messages.csv", "--real --rate relaxed --collisions none --rtol 5e-2")
    assert status == 0 and any("not a valid bound" in note for note in report["notes"])


@pytest.mark.usefixtures("ticking")
def test_an_explanation_ends_with_its_time():
    report = rb.check_table(FILES / "last_radius_only.mat", preset="figures")
    explanation = rb.explain(report, time_limit=1e-6)
    assert not explanation.complete and not explanation.causes and "time ended" in str(explanation)


@pytest.mark.slow
@pytest.mark.usefixtures("ticking")
def test_a_slow_explanation_stops_at_the_limit():
    outcome = run("check --explain --time-limit 3", FILES / "slow_explain.csv")
    assert outcome.exit_code in (1, 3)
    assert "slow_explain.csv" in outcome.stdout


@pytest.mark.parametrize("name", ["averaged_terms", "penalised_terms", "proved_bounds", "penalised_bounds"])
def test_the_references_of_the_proved_bounds_pass(name):
    report = rb.check_table(DATA / f"reference_{name}.csv", rtol="1e-5")
    assert report and not report.ignored, report
