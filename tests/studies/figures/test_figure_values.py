"""What the stored figures show, and that a fresh run gives the same."""

import csv
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.api import published
from rabound_exact.api.certificates import load_results, read_certificates
from rabound_exact.arithmetic import Enclosure
from rabound_exact.studies.figures import reproduction
from rabound_exact.studies.figures.plan import AT_PUBLISHED, FIGURES, Point, points
from rabound_exact.studies.figures.recipes import compute

CERTIFICATES = Path(__file__).parents[3] / "docs" / "figures" / "certificates"


@pytest.fixture(scope="module")
def found():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reproduction, "compute", lambda point: pytest.fail(f"{point.name} is not stored"))
        return rb.reproduce(certificates=CERTIFICATES, reuse=True)


def test_the_stored_certificates_are_the_full_plan(found):
    assert {path.name for path in CERTIFICATES.iterdir()} == {f"{figure}.jsonl" for figure in FIGURES}
    lines = sum(len(path.read_text().splitlines()) for path in CERTIFICATES.iterdir())
    assert lines == len(found.results) and all(result.complete for result in found.results.values())


def test_the_quick_points_are_among_the_full_ones():
    assert all(set(points(figure, quick=True)) < set(points(figure, quick=False)) for figure in FIGURES)


@pytest.mark.parametrize(("figure", "reading"), [("users", "0.1"), ("users", "0.001"), ("targets", "50")])
def test_no_bound_lies_under_the_converse_and_every_proved_one_says_so(found, figure, reading):
    curves = found.curves(figure)
    for x, converse in curves["converse", reading].items():
        lower, _ = found.results[Point(figure, "converse", reading, x)].ends("ebn0_db")
        assert converse == float(lower)
        for curve in ("printed", "proved", "penalised", "binary", "known_ka"):
            assert curves[curve, reading][x] > converse
            details = found.results[Point(figure, curve, reading, x)].details
            proof = details["pupe" if curve == "known_ka" else "eps_fa"]["proof"]
            assert proof == ("open_step" if curve == "printed" else "complete")


def test_in_the_standard_setting_the_best_bound_lies_between_the_converse_and_polyanskiys(found):
    curves = {curve: points for (curve, _), points in found.curves("standard").items()}
    for users, converse in curves["converse"].items():
        assert converse < curves["best"][users] < min(curves["with_q"][users], curves["plain"][users])
        assert found.results[Point("standard", "best", "0.05", users)].inputs["codebook"] == "binary"


def test_a_scheme_is_drawn_against_the_users_too(found):
    mine = replace(found, schemes=found.schemes | {"mine": {Fraction(50): Fraction(2)}})
    assert "mine" in [line.get_label() for line in mine.draw("users").axes[0].lines]


def test_a_proved_bound_meets_the_target_at_each_published_point(found):
    met = {
        row["mean"]: Fraction(row["ebn0_db"]) for row in found.proved_at_published() if row["meets_target"]
    }
    assert met == published.required_ebn0()["theorem"]


def test_a_bound_over_the_target_or_with_an_open_step_does_not_count(found):
    result = found.results[point := Point("users", "theorem", AT_PUBLISHED, Fraction(50))]
    over = replace(result, values=result.values | {"eps_fa": Enclosure.between("0.09", "0.1001")})
    unproved = replace(result, details=result.details | {"eps_md": {"proof": "open_step"}})
    for changed in over, unproved:
        assert not replace(found, results={point: changed}).proved_at_published()[0]["meets_target"]


def test_the_fitted_weight_explains_figure_3_and_the_theorems_does_not(found):
    rows = [row for row in found.differences() if row["figure"] == "fits" and row["relative"] is not None]
    fitted = [row["relative"] for row in rows if row["reading"] == "figure3_weight" and row["x"] >= 3.5]
    # The published values come from a grid of (ρ, ρ1), which can only raise them.
    assert len(fitted) == 24 and all(-1e-4 < relative < 1e-3 for relative in fitted)
    control = [row for row in rows if row["reading"] == "theorem_weight" and "_fa_" in row["curve"]]
    assert all(row["relative"] > 0.01 for row in control if 3.5 <= row["x"] <= 5)


def test_each_reading_is_drawn_over_its_own_floor(found):
    panel = found.draw("errors").axes[2]
    lines = [line for line in panel.lines if line.get_linestyle() != "None"]
    curves, floors = lines[::2], lines[1::2]
    assert len(floors) == 6
    for curve, floor in zip(curves, floors, strict=True):
        assert (curve.get_color(), curve.get_linestyle()) == (floor.get_color(), floor.get_linestyle())
        assert 1 < curve.get_ydata()[-1] / floor.get_ydata()[0] < 2


def test_the_simulated_points_are_drawn_as_estimates(found):
    drawn = found.draw("ebn0").axes[0].containers
    assert drawn and all("estimates" in bars.get_label() for bars in drawn)
    assert [list(bars[0].get_ydata()) for bars in drawn] == [
        [row[1] for row in rows] for rows in published.simulated_ebn0().values()
    ]


def test_a_point_is_computed_as_it_is_stored(found):
    point = Point("targets", "known_ka", "50", Fraction("1e-30"))
    assert float(compute(point).ends("ebn0_db")[1]) == pytest.approx(
        found.curves("targets")["known_ka", "50"][point.x], abs=1e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "errors-eps_r2-figures-20",
        "ebn0-known_ka-figures-25",
        "ebn0-aloha-unit_load-300",
        "users-converse-0.001-25",
        "users-theorem-proved_at_published-17",
        "users-penalised-0.001-10",
    ],
)
def test_stored_certificates_verify(name):
    assert rb.verify(read_certificates(CERTIFICATES / f"{name.split('-')[0]}.jsonl")[name]).passed


@pytest.mark.slow
def test_the_quick_reproduction_meets_the_published_points(tmp_path):
    (scheme := tmp_path / "=mine $x$.csv").write_text("E_Ka;EbN0 (dB)\n50;1,5\n")
    outcome = run("reproduce --quick -o", tmp_path, "--scheme", scheme)
    assert outcome.exit_code == 0 and "a proved bound meets 0.1 for a mean of 25" in outcome.stdout
    rows = list(csv.DictReader((tmp_path / "differences.csv").read_text().splitlines()))
    errors = [row for row in rows if row["curve"].startswith("eps_") and row["reading"] == "figures"]
    assert len(errors) == 12 and all(abs(float(row["relative"])) < 0.01 for row in errors)
    at_50 = {
        row["curve"]: float(row["published_minus_ours"])
        for row in rows
        if row["x"] == "50" and row["reading"] in ("figures", "gap_to_bound")
    }
    assert abs(at_50["theorem"]) < 0.01 and abs(at_50["known_ka"]) < 0.01 and 0.88 < at_50["'=mine $x$"] < 0.9
    for figure in FIGURES:
        assert (tmp_path / f"{figure}.png").stat().st_size > 10_000
        fresh = load_results(tmp_path / "certificates" / f"{figure}.jsonl")
        assert list(fresh) == [point.name for point in points(figure, quick=True)]
