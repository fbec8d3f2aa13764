"""The benchmark, the gaps, and the figure."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb
from rabound_exact.arithmetic import Enclosure
from rabound_exact.deadline import Overrun
from rabound_exact.studies.comparison.benchmark import Bound, frontier_marks, mark_of
from rabound_exact.studies.comparison.charts import charts_of
from rabound_exact.studies.comparison.schemes import labelled_curves, points_of

SMALL = {"k": 16, "n": 200, "target": "0.05"}
FLAGS = "--k 16 --n 200 --target 0.05"
LABEL = r"_50% $x^$ \input{a} & #1, é]"


@pytest.fixture(scope="module")
def found():
    curves = {"Ka": [2, 3], "EbN0_dB": [6, 1]}, {"Ka": [2], "EbN0_dB": [-2]}
    return rb.compare(*curves, **SMALL, labels=[LABEL])


def test_a_gap_is_the_schemes_ebn0_less_the_proved_end(found):
    row, at = found.rows[0], SMALL | {"ka": 2}
    assert [(each["curve"], each["ebn0_db"]) for each in found.rows] == [
        (LABEL, 6),
        (LABEL, 1),
        ("scheme", -2),
    ]
    for name, options, end in [
        ("gap_to_bound_db", {"best": True}, 1),
        ("gap_to_usual_db", {"prove_lower": False}, 1),
        ("gap_to_converse_db", {"converse": True}, 0),
    ]:
        assert row[name] == float(6 - Fraction(rb.ebn0(**at, **options).ends("ebn0_db")[end]))


def test_beating_the_bound_is_news_and_only_the_converse_fails(found):
    assert found.rows[1]["gap_to_bound_db"] < 0 < found.rows[1]["gap_to_converse_db"]
    assert [row["converse"] for row in found.rows] == ["allowed", "allowed", "under_converse"]
    assert not found and "beats the best proved bound" in str(found)
    assert all(cause in str(found) for cause in ("real against complex", "SNR against", "antennas"))
    assert replace(found, points=found.points[:2], exclusions=found.exclusions[:2])
    assert not replace(found, points=(), exclusions=(), complete=False)
    assert "&amp; #1" in found._repr_html_() and "<th" in found._repr_html_()


def test_marks_are_rounded_to_the_safe_side_and_need_a_proved_end(found):
    for mark in found.marks:
        long = replace(mark.result, values={"ebn0_db": Enclosure.between("0.12346", "0.12354")})
        expected = "0.1234" if mark.bound is Bound.CONVERSE else "0.1236"
        assert mark_of(mark.bound, mark.setting, long).ebn0_db == Fraction(expected)
        searched = replace(mark.result, details={"ebn0_db": {"reachable": True}})
        assert mark_of(mark.bound, mark.setting, searched) is None


def test_its_certificates_verify_and_its_sentence_cites_them(found):
    assert len(found.certificates) == 6 and rb.verify(found.certificates["converse ka=3"])
    assert set(re.findall(r"cite\{(.*?)\}", found.sentence())) == set(
        re.findall(r"@\w+\{(.*),", found.bibtex())
    )
    assert "no code whose list holds at most $K_a$ messages has" in found.sentence()


def test_a_stored_comparison_keeps_its_keys(found):
    stored, now = json.loads((DATA / "formats" / "comparison-1.json").read_text()), found.to_json()
    assert stored["format"] == now["format"] and stored.keys() <= now.keys()
    assert all(stored[key][0].keys() <= now[key][0].keys() for key in ("rows", "benchmark"))
    assert all(rb.load_result(each).values for each in stored["certificates"].values())


def test_curves_differ_in_grey_and_labels_stay_text(found, tmp_path):
    (axes,) = (figure := found.plot()).axes
    assert figure.get_figwidth() == 3.5 and len(axes.get_legend().texts) == 5
    assert len({(line.get_linestyle(), line.get_marker()) for line in axes.lines}) == 5
    found.save_plot(tmp_path / "a.pdf")
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes()


def test_pgfplots_holds_the_numbers_and_is_read_back(found, tmp_path):
    found.save_plot(path := tmp_path / "a.tex")
    assert r"\input" not in path.read_text() and r"50\% \$x" in path.read_text()
    assert rb.check_table(path, curve="Best proved bound")
    again = rb.compare(f"{path}#4", time_limit="1e9")
    assert [row | {"curve": LABEL, "row": 0} for row in again.rows] == [
        row | {"row": 0} for row in found.rows[:2]
    ]


def test_every_bound_of_a_figure_of_errors_is_read_back_and_a_changed_one_fails(tmp_path):
    errors = {"EbN0_dB": [4], "PUPE": [0.1], "frames": [1000]}
    rb.compare(errors, k=16, n=200, ka=2).save_plot(path := tmp_path / "a.tex")
    assert all(rb.check_table(path, curve=name) for name in ("Best proved bound", "Converse"))
    path.write_text(path.read_text().replace(" 0.1", " 0.05"))
    assert not any(rb.check_table(path, curve=name) for name in ("Best proved bound", "Converse"))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_the_figure_and_the_sentence_compile_in_an_ieee_column(found, tmp_path):
    found.save_plot(tmp_path / "a.tex")
    body = rf"{found.sentence()}\begin{{figure}}\input{{a}}\end{{figure}}"
    preamble = r"\documentclass[conference]{IEEEtran}\usepackage{pgfplots}"
    (tmp_path / "paper.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
    ran = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, check=True
    )
    assert b"Overfull" not in ran.stdout


def test_two_errors_are_drawn_at_the_larger_and_so_are_their_bounds(found):
    table = {"ebn0_db": [5], "eps_md": [0.1], "eps_fa": [0.01]}
    (point,) = points_of(labelled_curves([table], {"k": 16, "n": 200, "mean": 2}))
    settings = point.setting, point.as_drawn().setting
    marks = [replace(found.marks[0], setting=each, ebn0_db=at) for at, each in enumerate(settings)]
    (chart,) = charts_of(marks, [], [point], point.system)
    assert settings[1]["target"] == "0.1"
    assert [curve.points for curve in chart.curves] == [[(1, Fraction(1, 10))], [(5, Fraction(1, 10))]]


def test_with_no_file_the_rows_are_the_benchmark():
    outcome = run("compare --k 16 --n 200 --ka 2 --target 0.05:0.1:0.05 --json")
    rows = json.loads(outcome.stdout)["rows"]
    assert outcome.exit_code == 0 and [row["target"] for row in rows] == [0.05, 0.1] * 3
    converse, best, usual = (row["ebn0_db"] for row in rows[::2])
    assert converse < best < usual and rows[2]["gap_to_bound_db"] == 0


def test_a_failure_is_reported_though_the_time_runs_out(clock):
    def stop(line):
        said.append(line)
        clock.advance(100)

    said = []
    found = rb.compare({"Ka": [2], "EbN0_dB": [-2]}, **SMALL, time_limit=10, echo=stop)
    assert found.failures and not found.complete and said[0].startswith("FAILED")
    assert found.rows[0]["gap_to_bound_db"] is None


def test_a_step_that_overruns_the_limit_loses_no_failure(monkeypatch):
    def overrun(**_):
        raise Overrun

    monkeypatch.setattr("rabound_exact.studies.comparison.run.ebn0", overrun)
    outcome = run(f"compare - {FLAGS}", stdin="Ka,EbN0_dB\n2,-2\n")
    assert outcome.exit_code == 1 and "time limit" in outcome.stdout


def test_the_exit_status_is_one_only_under_the_converse():
    assert run("compare - --k 16 --n 200 --ka 2", stdin="EbN0_dB,Pe\n-3,0\n").exit_code == 0
    assert run("compare - --k 16 --n 200 --ka 2", stdin="EbN0_dB,Pe,frames\n-3,0,999\n").exit_code == 1


def test_a_frontier_keeps_upper_ends_that_no_other_beats_and_stays_under_the_converse(found):
    def result(**ends):
        values = {name: Enclosure.between(Fraction(end) / 2, end) for name, end in ends.items()}
        return replace(found.marks[0].result, values=values)

    pairs = [("0.011111", "0.29999"), ("0.02", "0.4"), ("0.09999", "0.022221"), ("1", "0.001")]
    results = [result(eps_md=md, eps_fa=fa) for md, fa in pairs]
    marks = frontier_marks({"k": 16, "n": 200, "mean": "2"}, Fraction(1), results, result(converse="0.02"))
    points = [(mark.bound, mark.setting["target_md"], mark.setting["target_fa"]) for mark in marks]
    assert points[:2] == [(Bound.BEST, "0.01112", "0.3"), (Bound.BEST, "0.1", "0.02223")]
    assert all(bound is Bound.CONVERSE for bound, _, _ in points[2:]) and len(points) > 5
    assert all(0.0099 < Fraction(md) + Fraction(fa) < Fraction("0.01") for _, md, fa in points[2:])


@pytest.mark.slow
def test_a_frontier_trades_one_error_for_the_other():
    found = rb.compare(k=32, n=500, mean=3, ebn0_db=4, frontier=True)
    proved = [row for row in found.rows if row["bound"] == "best"]
    assert found and proved[0]["target_md"] < proved[-1]["target_md"] / 3
    assert rb.verify(found.certificates[proved[0]["certificate"]])


@pytest.mark.parametrize(
    ("arguments", "table", "cause"),
    [
        (f"- {FLAGS}", "k,Ka,EbN0\n100,2,3\n", "k = 100"),
        ("- --k 16 --n 200", "Ka,EbN0\n2,3\n", "--target"),
        (f"- {FLAGS} --label a --label b", "Ka,EbN0\n2,3\n", "more labels"),
        (f"{FLAGS} --ka 2 --plot a.jpg", "", ".tex, .png"),
        (f"{FLAGS} --ka 2 --ebn0-db 3", "", "--frontier"),
        (f"{FLAGS} --ka 1:5000", "", "too many"),
        (FLAGS, "", "active users is missing"),
        ("--k 16 --n 200 --ka 2", "", "target is required"),
        ("--k 16 --n 200 --ka 2 --ebn0-db 3 --frontier", "", "no trade-off"),
    ],
)
def test_bad_input_is_refused(arguments, table, cause):
    outcome = run(f"compare {arguments}", stdin=table)
    assert outcome.exit_code == 2 and cause in outcome.stderr


@pytest.mark.parametrize(
    ("figure", "table", "cause"),
    [("ebn0", "k,n,Ka,EbN0\n100,30000,25,2.1\n", "k = 100"), ("errors", "Ka,EbN0\n25,2\n", "ebn0 and users")],
)
def test_reproduce_refuses_a_scheme_that_it_could_not_show(figure, table, cause, tmp_path):
    outcome = run(f"reproduce {figure} --quick --scheme - -o", tmp_path, stdin=table)
    assert outcome.exit_code == 2 and cause in outcome.stderr


def test_both_targets_of_a_required_ebn0_are_kept_for_known_ka():
    flags = {"k": 16, "n": 200, "target_md": "0.05", "target_fa": "0.001"}
    (point,) = points_of(labelled_curves([{"Ka": [2], "EbN0_dB": [6]}], flags))
    assert point.setting == flags | {"ka": 2}


def test_both_panels_of_a_figure_are_read_back(tmp_path):
    curves = {"Ka": [2], "EbN0_dB": [6]}, {"Ka": [2], "EbN0_dB": [7], "PUPE": [0.05]}
    rb.compare(*curves, **SMALL).save_plot(path := tmp_path / "two.tex")
    points = list(points_of(labelled_curves([path], {})))
    assert len(points) == 8 and all(point.setting == SMALL | {"ka": 2} for point in points)


def test_a_list_is_no_setting_of_a_curve():
    with pytest.raises(rb.InputError, match="a list for target only says where"):
        rb.compare({"Ka": [2], "EbN0_dB": [6]}, k=16, n=200, target=[0.1, 0.05])


def test_a_legend_stays_inside_axes_whose_figure_makes_no_room_beside_them():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    rb.bound(k=16, n=200, ka=2, ebn0_db=[4, 5], power_fraction="0.8").plot(axes, label="a long, long label")
    assert axes.get_legend().get_window_extent().x1 <= axes.bbox.x1
