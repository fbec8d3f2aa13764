"""Files that are easy to misread, each with its right result."""

import json
from xml.etree import ElementTree

import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb

FILES = DATA / "check"
B = "--k 128 --n 19200"
C = "--k 40 --n 2000"
E = f"{C} --mean 6 --power-fraction 0.92 --radius 1"
F = "--k 100 --n 30000 --real --target 0.05"


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


def check(name, flags=""):
    return run(f"check {flags}", FILES / name)


@pytest.mark.parametrize(
    ("name", "flags", "counts"),
    [
        ("macro_reused.tex", f"{B} --curve Alpha", {"above": 2}),
        ("macro_reused.tex", f"{B} --curve Beta", {"agrees": 2}),
        ("struct_2x3.mat", B, {"agrees": 5, "above": 1}),
        ("nan.tex", f"{B} --columns mean,floor_md", {"agrees": 2}),
        ("v73_cell_header.mat", B, {"above": 2}),
        ("hdf5_header_7.0.mat", B, {"above": 2}),
        ("stray_column.csv", "", {"agrees": 8}),
        ("percent.csv", E, {"below": 8}),
        slow("percent.csv", f"{E} --map 'P_MD (%)=eps_md' --map 'P_FA (%)=eps_fa'", {"below": 8}),
        slow("units_row.csv", f"{C} --target 0.05", {"above": 1, "below": 3}),
        slow("comment_target.csv", "", {"below": 4}),
        slow("second_block.csv", C, {"agrees": 4, "below": 4}),
        slow("longtable.tex", f"{C} --target 0.05", {"agrees": 4}),
        slow("near_whole.csv", f"{C} --target 0.05", {"agrees": 4}),
        slow("two_curves.csv", f"{C} --target 0.05", {"agrees": 8}),
        slow("label_macro.tex", F, {"agrees": 2}),
        slow("threshold_name.csv", "--k 89 --n 26229 --real --target 0.05", {"above": 2}),
    ],
)
def test_the_verdicts(name, flags, counts):
    outcome = check(name, f"{flags} --json")
    found = {verdict: count for verdict, count in json.loads(outcome.stdout)["counts"].items() if count}
    assert found == counts and outcome.exit_code == (set(counts) != {"agrees"})


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("comment_target.csv", f"{C} --target 0.1", "'PUPE = 0.05', but --target 0.1"),
        ("second_block.csv", f"{C} --target 0.05", "'target = 0.01', but --target 0.05"),
        ("legend_shift.tex", f"{F} --curve mine", r"\Other"),
        ("style_filter.tex", f"{B} --target 0.1", "y filter"),
        ("pe_mean.csv", "--k 89 --n 26229 --real --ka 300", "rabound compare"),
    ],
)
def test_the_refusals(name, flags, cause):
    outcome = check(name, flags)
    assert outcome.exit_code == 2 and cause in outcome.stderr


def test_a_curve_named_as_one_bound_is_not_judged_as_another():
    for name, form in (("Achievability", True), ("Fano", "single-user")):
        with pytest.raises(rb.InputError, match="another bound"):
            rb.check_table({"Ka": [3], name: [1.2]}, k=40, n=2000, target="0.05", converse=form)
    table = {"Ka": [2], "RCU": [2.71], "Converse": [2.71]}
    report = rb.check_table(table, k=16, n=200, target="0.1", converse=True, accept="safe")
    assert [(each.verdict, each.passes) for each in report.judgements] == [("agrees", True), ("above", False)]


def test_junit_names_are_distinct_and_what_was_not_checked_is_skipped(tmp_path):
    assert run(f"check {B} --junit", tmp_path / "j.xml", FILES / "junit_dup.jsonl").exit_code == 1
    assert len({case.get("name") for case in ElementTree.parse(tmp_path / "j.xml").iter("testcase")}) == 3
    records = '{"mean": 5, "floor_md": 2.1713009320790952e-10, "my_bound": 0.1}\n{"mean": 6}\n'
    outcome = run(f"check - {B} --junit", tmp_path / "j.xml", stdin=records)
    root = ElementTree.parse(tmp_path / "j.xml").getroot()
    skipped = [case.get("name") for case in root.iter("testcase") if case.find("skipped") is not None]
    assert skipped == ["column my_bound", "row 2"] and "not checked: my_bound, row 2" in outcome.stdout


def test_a_variance_with_no_power_names_the_convention_that_needs_none():
    with pytest.raises(rb.InputError, match="--power-constraint none"):
        rb.check_table({"ka": [4], "p_prime": [0.2], "pupe": [0.0123]}, k=16, n=200)


def causes(report):
    explanation = rb.explain(report)
    assert not explanation.unexplained
    return [cause.hypothesis for cause in explanation.causes]


def test_swapped_errors_and_a_factor_of_100_are_named():
    setting = {"k": 40, "n": 2000, "mean": 6, "power_fraction": "0.92", "radius": 1}
    assert causes(rb.check_table(FILES / "swapped.csv", **setting)) == ["swapped"]
    assert causes(rb.check_table(FILES / "percent.csv", **setting)) == ["percent"]


@pytest.mark.slow
def test_a_curve_with_a_q_term_and_no_power_constraint_is_named():
    report = rb.check_table(FILES / "no_p0_with_q1.csv", k=100, n=30000, real=True, target="0.05")
    assert causes(report) == ["power_constraint=none+dt=t1"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "users"), [("scheme_curve.csv", "25,50,100,200 "), ("copied_curve.csv", "25,50,75,")]
)
def test_a_curve_that_fits_no_bound_is_sent_to_compare(name, users):
    outcome = check(name, F)
    assert outcome.exit_code == 1 and "rabound compare with this file" in outcome.stdout
    assert f"rabound compare --k 100 --n 30000 --real --ka {users}" in outcome.stdout


def test_a_report_and_its_explanation_show_escaped_in_a_notebook():
    table = {"EbN0": [4, 5], "pupe": [0.98680086, "<img src=x>"], "<b>my_bound": [0.1, 0.2]}
    report = rb.check_table(table, k=16, n=200, ka=4, power_fraction="0.8")
    page = report._repr_html_()
    assert "&lt;img src=x&gt;" in page and "<img" not in page and "<b>my" not in page and "FAILED" in page
    explanation = rb.explain(report, time_limit=1e-9)
    assert "Why 2 values differ" in explanation._repr_html_() and repr(explanation) == str(explanation)
