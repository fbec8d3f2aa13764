"""The notebooks run, and so does the quick reproduction. They assert their own claims."""

import csv
import sys
from pathlib import Path

import nbformat
import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.figures.plan import FIGURES, points

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "derivations"))
from regenerate import executed  # noqa: E402

CERTIFICATES = ROOT / "docs" / "figures" / "certificates"


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_is_stored_with_its_outputs(path):
    stored, fresh = nbformat.read(path, as_version=4), executed(path)
    assert [bool(cell.get("outputs")) for cell in stored.cells] == [
        bool(cell.get("outputs")) for cell in fresh.cells
    ]


def test_the_stored_certificates_are_the_full_plan():
    planned = {point.file_name for figure in FIGURES for point in points(figure, quick=False)}
    assert {path.name for path in CERTIFICATES.iterdir()} == planned


@pytest.mark.parametrize(
    "name", ["errors-eps_r2-figures-20", "ebn0-known_ka-figures-25", "ebn0-aloha-unit_load-300"]
)
def test_stored_certificates_verify(name):
    assert rb.verify(CERTIFICATES / f"{name}.json").passed


def test_the_quick_reproduction_meets_the_published_points(tmp_path):
    (scheme := tmp_path / "=mine $x$.csv").write_text("E_Ka;EbN0 (dB)\n50;1,5\n")
    assert run("reproduce --quick -o", tmp_path, "--scheme", scheme).exit_code == 0
    rows = list(csv.DictReader((tmp_path / "differences.csv").read_text().splitlines()))
    errors = [row for row in rows if row["curve"].startswith("eps_") and row["reading"] == "figures"]
    assert len(errors) == 12 and all(abs(float(row["relative"])) < 0.01 for row in errors)
    at_50 = {
        row["curve"]: float(row["published_minus_ours"])
        for row in rows
        if row["x"] == "50" and row["reading"] in ("figures", "gap_to_bound")
    }
    assert abs(at_50["theorem"]) < 0.01 and abs(at_50["known_ka"]) < 0.01 and 0.88 < at_50["'=mine $x$"] < 0.9
    assert all((tmp_path / f"{figure}.png").stat().st_size > 10_000 for figure in FIGURES)
