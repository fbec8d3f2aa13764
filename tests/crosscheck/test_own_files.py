"""Whatever we write we read back, and a value that was changed in it fails."""

import io
import json
from decimal import Decimal

import pandas as pd
import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb
from rabound_exact.api.columns import parameter_rows, read_curves
from rabound_exact.crosscheck.vectors import vectors

SMALL = {"k": 16, "n": 200}
SWEEPS = {
    "floors": "floor_md floor_fa --mean 1,2",
    "few digits": "pupe --ka 2,3 --ebn0-db 5 --power-fraction 0.8 --digits 3",
    "required": "ebn0_db --ka 2 --target 0.1",
    "converse": "ebn0_db --ka 2,3 --target 0.1 --converse",
}
SLOW_SWEEPS = {
    "searched": "eps_md eps_fa --mean 1,2 --ebn0-db 7 --radius 0,1",
    "q terms": "pupe --ka 2 --ebn0-db 4 --dt t1",
    "slots": "slot_md frame_fa --mean 2 --slots 2 --ebn0-db 7 --power-fraction 0.8",
    "fano": "ebn0_db --ka 20 --target 0.1 --converse fano",
    "best known": "ebn0_db --ka 1,2,40 --target 0.1 --best",
    "best unknown": "ebn0_db --mean 1 --target 0.1 --best",
}


def swept(folder, arguments, suffix):
    outcome = run(f"sweep {arguments} --k 16 --n 200 -o", path := folder / f"sweep.{suffix}")
    assert outcome.exit_code == 0, outcome.output
    return path


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
@pytest.mark.parametrize(
    "kind", [*SWEEPS, *(pytest.param(kind, marks=pytest.mark.slow) for kind in SLOW_SWEEPS)]
)
def test_a_sweep_is_read_back(tmp_path, kind, suffix):
    path = swept(tmp_path, (SWEEPS | SLOW_SWEEPS)[kind], suffix)
    report = rb.check_table(path)
    assert report and not report.result_like and not report.left_out, report
    assert all(row["k"] == "16" for row in parameter_rows(path))
    if report.is_curve:
        assert all(curve.is_converse == (kind in ("converse", "fano")) for curve in read_curves(path))


@pytest.mark.parametrize(
    ("kind", "columns", "factor"),
    [
        ("floors", ["floor_fa_lower", "floor_fa_upper"], "1.001"),
        ("floors", ["floor_fa_lower", "floor_fa_upper"], "0.999"),
        ("floors", ["floor_md_upper"], "2"),
        ("floors", ["floor_md_lower"], "2"),
        ("converse", ["ebn0_db"], "0.5"),
        ("converse", ["ebn0_db_lower"], "0.5"),
        ("converse", ["ebn0_db_upper"], "0.5"),
    ],
)
def test_a_changed_number_in_a_sweep_fails(tmp_path, kind, columns, factor):
    frame = pd.read_csv(swept(tmp_path, SWEEPS[kind], "csv"), dtype=str)
    for column in columns:
        frame.loc[1, column] = str(Decimal(frame.loc[1, column]) * Decimal(factor))
    report = rb.check_table(io.StringIO(frame.to_csv(index=False)))
    assert not report and not report.is_undecided and {each.claim.row for each in report.failures} == {3}


@pytest.mark.parametrize("name", ["sweep-1.csv", "sweep-1.jsonl"])
def test_a_sweeps_failed_rows_are_counted_as_left_out(name):
    report = rb.check_table(DATA / "formats" / name)
    assert (
        report and len(report.left_out) == len(report.judgements) == 2 and "not checked: rows" in str(report)
    )


def test_stored_results_and_vectors_are_read():
    names = ["results-1.jsonl", "result-1-term.json", *(f"vectors-1.{end}" for end in ("csv", "json", "mat"))]
    for name in names:
        assert (report := rb.check_table(DATA / "formats" / name)) and not report.result_like, report


CALLS = {
    "errors": lambda: rb.bound(**SMALL, ka=[2, 3], ebn0_db=5, power_fraction="0.8", digits=4),
    "converse": lambda: rb.ebn0(**SMALL, ka=[2, 3], target="0.1", converse="single-user"),
    "required": lambda: rb.ebn0(**SMALL, ka=[2], target="0.1"),
    "best": lambda: rb.ebn0(**SMALL, mean=[1], target="0.1", best=True),
    "unreachable": lambda: rb.ebn0(**SMALL, mean=2, target=["0.2", "1e-6"]),
    "frame": lambda: rb.aloha(**SMALL, mean=[2], slots=2, radius=0, target="0.5", level="frame"),
}


@pytest.mark.parametrize(
    "kind", ["errors", "converse", *(pytest.param(kind, marks=pytest.mark.slow) for kind in [*CALLS][2:])]
)
def test_a_table_of_results_is_read_back_as_a_frame_a_file_and_json_lines(tmp_path, kind):
    table = CALLS[kind]()
    table.save(tmp_path / "results.jsonl")
    frame = table.to_pandas()
    if kind == "errors":
        frame.to_csv(tmp_path / "frame.csv")
        frame.to_excel(tmp_path / "frame.xlsx")
    for source in (frame, *sorted(tmp_path.iterdir())):
        assert (report := rb.check_table(source)) and not report.result_like, report


def test_a_result_in_latex_is_read_back():
    setting = SMALL | {"mean": 2}
    text = rb.floor(**setting, digits=3).to_latex()
    assert rb.check_table(io.StringIO(text), **setting).counts["agrees"] == 2
    assert not rb.check_table(io.StringIO(text), **setting, radius=1)
    setting = SMALL | {"ka": 2, "target": "0.1"}
    assert rb.check_table(io.StringIO(rb.ebn0(**setting, converse=True).to_latex()), **setting)


@pytest.mark.slow
@pytest.mark.parametrize(
    "quantity", ["p_tt", "xi", "zeta", "ln_binomial", "pupe", "floor_md", "converse", "p0"]
)
def test_vectors_are_read_back(quantity):
    written = vectors(quantity, "extreme" if quantity in ("p_tt", "ln_binomial") else "edge")
    for file_format in ("csv", "json", "mat"):
        assert (report := rb.check_table(io.BytesIO(written.to_bytes(file_format)))), report


def test_a_damaged_result_is_refused():
    with pytest.raises(rb.InputError, match="damaged"):
        rb.check_table(io.StringIO(json.dumps({"format": "rabound-result/1", "values": 3})))


def test_a_comparison_is_checked_by_its_certificates():
    document = json.loads((DATA / "formats" / "comparison-1.json").read_text(encoding="utf-8"))
    assert (report := rb.check_table(io.StringIO(json.dumps(document))))
    assert "not checked: the results in rows and benchmark" in report.lines()[0]
    document["certificates"]["best"]["values"]["pupe"] = {"lower": "0.01", "upper": "0.01"}
    assert rb.check_table(io.StringIO(json.dumps(document))).counts["below"] == 1


def test_simulations_are_the_points_of_a_schemes_curve():
    first = json.loads((DATA / "formats" / "simulation-1-scheme.json").read_text(encoding="utf-8"))
    (curve,) = read_curves(io.StringIO(json.dumps(first)))
    (point,) = curve.points
    assert (curve.label, float(point.errors["pupe"]), point.trials) == ("sparc", 0.275, 40)
    assert point.parameters["ebn0_db"] == 2
    with pytest.raises(rb.InputError, match="rabound compare"):
        rb.check_table(DATA / "formats" / "simulation-1.json")
    searched = [
        first | {"required": {"ebn0_db": {"mean": db, "upper": db + 2.5758}, "target": target}}
        for db, target in ((1.5, "0.3"), (4, "0.1"))
    ]
    (curve,) = read_curves(io.StringIO("\n".join(map(json.dumps, searched))))
    assert [(each.parameters["ebn0_db"], each.errors) for each in curve.points] == [(1.5, {}), (4, {})]
    assert float(curve.points[0].standard_errors["ebn0_db"]) == pytest.approx(1, abs=1e-4)


def test_a_slotted_simulation_gives_the_frames_errors():
    found = rb.simulate(
        k=4, n=40, slots=2, mean=1, k_max=2, ebn0_db=9, power_fraction="0.6", trials=50
    ).to_json()
    (curve,) = read_curves(io.StringIO(json.dumps(found)))
    errors = {name: float(value) for name, value in curve.points[0].errors.items()}
    assert errors == {f"eps_{side}": found["estimates"][f"frame_{side}"]["mean"] for side in ("md", "fa")}
    assert curve.points[0].parameters["n"] == "40"


@pytest.mark.parametrize("name", ["audit-1.json", "manuscript-1.json", "witness-1.json.gz"])
def test_a_report_is_said_to_be_no_table(name):
    with pytest.raises(rb.InputError, match="no table of values"):
        rb.check_table(DATA / "formats" / name)


@pytest.mark.parametrize(("share", "verdict"), [("0.75", "agrees"), ("0.8", "above"), ("0.7", "below")])
def test_the_converse_of_a_frontier_is_judged_by_the_sum_of_its_errors(share, verdict):
    setting = SMALL | {"mean": 2, "ebn0_db": 3}
    least = Decimal(rb.evaluate("converse", **setting).ends("converse")[0])
    figure = (
        r"\begin{axis}[xlabel=MD, ylabel=FA]\addplot coordinates "
        rf"{{({least / 4},{least * Decimal(share)})}}; \legend{{Converse}}\end{{axis}}"
    )
    assert [each.verdict.value for each in rb.check_table(io.StringIO(figure), **setting).judgements] == [
        verdict
    ]
