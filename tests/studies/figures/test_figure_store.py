"""Keeping and reusing the figures' certificates."""

import json
import shutil
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.api.certificates import load_results, save_results
from rabound_exact.arithmetic import Enclosure
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.studies.figures import reproduction
from rabound_exact.studies.figures.plan import Point, points
from rabound_exact.studies.figures.recipes import check_is_about
from rabound_exact.studies.figures.store import Store

TESTS = Path(__file__).parents[2]
CERTIFICATES = TESTS.parent / "docs" / "figures" / "certificates"


@cache
def stored(figure):
    return load_results(CERTIFICATES / f"{figure}.jsonl")


def point_named(name):
    figure, curve, reading, x = name.split("-", 3)
    return Point(figure, curve, reading, Fraction(x))


@pytest.fixture
def computed(monkeypatch):
    """The points asked for. Each is answered with its stored certificate."""
    asked = []

    def answer(point):
        asked.append(point)
        return stored(point.figure)[point.name]

    monkeypatch.setattr(reproduction, "compute", answer)
    return asked


def test_certificates_of_the_first_release_are_found():
    folder = TESTS / "data" / "formats" / "figure-certificates-1"
    files = list(folder.iterdir())
    assert len(files) == 3
    for file in files:
        point = point_named(file.stem)
        found = Store(folder, point.figure, reuse=True).find(point)
        assert found.to_json()["values"] == json.loads(file.read_text())["values"]


def test_a_folder_of_single_certificates_is_reused_and_completed(tmp_path, computed):
    first, *others = plan = list(points("ebn0", quick=True))
    for point in others:
        stored("ebn0")[point.name].save(tmp_path / point.file_name)
    assert list(rb.reproduce("ebn0", quick=True, certificates=tmp_path, reuse=True).results) == plan
    assert computed == [first]
    assert set(load_results(tmp_path / "ebn0.jsonl")) == {point.name for point in plan}
    assert len(list(tmp_path.glob("*.json"))) == len(others)


def test_reuse_of_a_whole_file_computes_and_writes_nothing(tmp_path, computed):
    before = Path(shutil.copy(CERTIFICATES / "targets.jsonl", tmp_path)).stat()
    assert rb.reproduce("targets", quick=True, certificates=tmp_path, reuse=True)
    assert not computed and (tmp_path / "targets.jsonl").stat().st_ino == before.st_ino


def test_a_quick_run_keeps_the_other_certificates(tmp_path, computed):
    shutil.copy(CERTIFICATES / "fits.jsonl", tmp_path)
    rb.reproduce("fits", quick=True, certificates=tmp_path)
    assert computed == list(points("fits", quick=True))
    assert set(load_results(tmp_path / "fits.jsonl")) == set(stored("fits"))


def test_a_damaged_line_is_refused_for_reuse_and_replaced_without(tmp_path, computed):
    lines = (CERTIFICATES / "fits.jsonl").read_text().splitlines()
    (tmp_path / "fits.jsonl").write_text(f"{lines[0]}\n{lines[1][:100]}\n")
    with pytest.raises(InputError, match="line 2"):
        rb.reproduce("fits", quick=True, certificates=tmp_path, reuse=True)
    rb.reproduce("fits", quick=True, certificates=tmp_path)
    names = {json.loads(lines[0])["name"], *(point.name for point in computed)}
    assert set(load_results(tmp_path / "fits.jsonl")) == names


def test_an_interruption_keeps_what_is_finished(tmp_path, computed):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rb.reproduce("targets", quick=True, certificates=tmp_path, progress=interrupt)
    assert list(load_results(tmp_path / "targets.jsonl")) == [point.name for point in computed[:3]]


@pytest.mark.parametrize(
    ("place", "certificate", "cause"),
    [
        ("ebn0-theorem-printed-50", "ebn0-theorem-printed-75", "mean is 75, not 50"),
        ("ebn0-theorem-printed-50", "ebn0-theorem-exact_xi-50", "xi_rule is exact"),
        ("ebn0-theorem-printed-50", "ebn0-known_ka-printed-50", "no finite eps_md"),
        ("ebn0-theorem-printed-50", "errors-eps_r0-printed-4", "no finite ebn0_db"),
        ("ebn0-aloha-unit_load-50", "ebn0-aloha-best_slots-50", "its (slots|k_min)"),
        ("ebn0-aloha-unit_load-50", "ebn0-aloha_index-unit_load-50", "index_coding"),
        ("ebn0-aloha-unit_load-50", "ebn0-aloha_known-unit_load-50", "its "),
        ("fits-aloha-authors_slots-50", "ebn0-aloha-best_slots-50", "outside the range"),
        ("errors-eps_r1-printed-4", "errors-eps_r1-printed-5", "ebn0_db is 5, not 4"),
        ("errors-eps_r1-printed-4", "errors-eps_r2-printed-4", "radius is 2, not 1"),
        ("fits-eps_r1-theorem_weight-4", "fits-eps_r1-figure3_weight-4", "fa_weight is figure3"),
        ("targets-proved-50-0.1", "targets-printed-50-0.1", "xi_rule is theorem"),
        ("targets-proved-50-0.1", "targets-penalised-50-0.1", "penalised"),
        ("targets-penalised-50-0.001", "targets-penalised-50-0.1", "target is not 0.001"),
        ("targets-converse-50-0.1", "targets-converse-50-0.001", "target is not 0.1"),
    ],
)
def test_a_certificate_of_another_point_is_refused(place, certificate, cause):
    with pytest.raises(InputError, match=cause):
        check_is_about(point_named(place), stored(point_named(certificate).figure)[certificate])


def test_the_drawn_end_must_be_where_the_errors_were_certified():
    result = stored("ebn0")[name := "ebn0-theorem-printed-50"]
    moved = replace(result, values=result.values | {"ebn0_db": Enclosure.between("0.1", "0.1005")})
    with pytest.raises(InputError, match="certified end"):
        check_is_about(point_named(name), moved)


def test_the_command_names_a_misplaced_certificate_and_changes_nothing(tmp_path):
    (folder := tmp_path / "certificates").mkdir()
    save_results(
        folder / "ebn0.jsonl", {"ebn0-theorem-printed-25": stored("ebn0")["ebn0-theorem-printed-50"]}
    )
    before = (folder / "ebn0.jsonl").read_bytes()
    outcome = run("reproduce ebn0 --quick --reuse -o", tmp_path)
    assert outcome.exit_code == 2 and "ebn0-theorem-printed-25 is not about that point" in outcome.stderr
    assert (folder / "ebn0.jsonl").read_bytes() == before and not list(tmp_path.glob("*.png"))


@pytest.mark.usefixtures("ticking")
def test_out_of_time_the_command_draws_nothing_and_loses_nothing(tmp_path):
    (folder := tmp_path / "certificates").mkdir()
    save_results(folder / "users.jsonl", dict(list(stored("users").items())[:2]))
    outcome = run("reproduce users --reuse --time-limit 0.01 -o", tmp_path)
    assert outcome.exit_code == 3 and "time limit" in outcome.stderr and not outcome.stdout
    kept = load_results(folder / "users.jsonl")
    assert len(kept) >= 2 and all(result.complete for result in kept.values())
    assert [path.name for path in tmp_path.iterdir()] == ["certificates"]


@pytest.mark.usefixtures("ticking")
def test_an_unfinished_reproduction_is_false_and_is_not_drawn():
    found = rb.reproduce("users", time_limit="0.01")
    assert not found and list(found.missing) == list(points("users", quick=False))
    with pytest.raises(UndecidedError):
        found.draw("users")
