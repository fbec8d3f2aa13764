"""Sweeps that an earlier release began resume with the same command, whatever is read otherwise now."""

import json

import pytest
from command_line import run
from samples import DATA

import rabound_exact as rb

FLOOR = "sweep floor_md --k 16 --n 300"
# Each file's command, and the table on its standard input.
BEGUN = {
    "letters.csv": (
        f"{FLOOR} --table -",
        "mean,L,M,B,P,Pe,users\n1,3,4,5,0.2,0.1,7\n2,3,4,5,0.2,0.1,7\n",
    ),
    "snr.jsonl": (
        "sweep p0 --k 16 --n 300 --ebn0-db 3 --power-fraction 0.8 --table -",
        "mean,snr\n1,0.2\n2,0.3\n",
    ),
    "dec-rad.csv": (f"{FLOOR} --table - --map load=E_Ka", "load,DecRad\n1,1\n2,1\n"),
    "blank.csv": (f"{FLOOR} --table -", "mean,radius\n1,1\n2,\n"),
    "range.csv": ("sweep gamma_upper --n 50,100 --x 5:5:20", None),
}


@pytest.mark.parametrize("name", BEGUN)
def test_it_resumes_to_the_points_that_the_first_release_gave(tmp_path, name):
    (command, table), whole = BEGUN[name], DATA / "formats" / f"sweep-1-{name}"
    (path := tmp_path / name).write_bytes(
        begun := b"".join(whole.read_bytes().splitlines(keepends=True)[:-1])
    )
    resumed = run(f"{command} -o", path, stdin=table)
    assert resumed.exit_code == 0 and "as the first release began it" in resumed.output
    assert path.read_bytes().startswith(begun)
    for ours, theirs in zip(rb.read_sweep(path), rb.read_sweep(whole), strict=True):
        assert ours.keys() == theirs.keys()
        for column, cell in theirs.items():
            is_end = column.endswith(("_lower", "_upper"))
            assert (
                float(ours[column]) == pytest.approx(float(cell), rel=1e-12)
                if is_end
                else ours[column] == cell
            )


OF_TABLES = json.loads((DATA / "formats" / "sweep-1-of-tables.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("begun", OF_TABLES, ids=lambda begun: begun["table"])
def test_a_table_that_was_read_otherwise_goes_on_with_the_points_of_its_release(tmp_path, begun):
    (whole := tmp_path / "whole.csv").write_text("\n".join([*begun["lines"], ""]))
    (path := tmp_path / "begun.csv").write_text("\n".join([*begun["lines"][:2], ""]))
    command = f"{FLOOR} --digits 3 {begun['options']} --table"
    assert "this file goes on as" in run(command, DATA / begun["table"], "-o", path).output

    def points(file):
        return [
            [row.get(name) for name in ("sweep", "mean", "radius", "n", "status")]
            for row in rb.read_sweep(file)
        ]

    assert points(path) == points(whole)
    other = run(command.replace("--digits 3", "--digits 4"), DATA / begun["table"], "-o", path)
    assert other.exit_code == 2 and points(path) == points(whole)


def test_another_sweeps_file_does_not_excuse_a_blank(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(begun := (DATA / "formats" / "sweep-1-blank.csv").read_bytes())
    refused = run(f"{FLOOR} --table - -o", path, stdin="mean,radius\n1,1\n3,\n")
    assert refused.exit_code == 2 and "is empty" in refused.output and path.read_bytes() == begun


def test_a_header_alone_is_begun_anew(tmp_path):
    (path := tmp_path / "a.csv").write_text("format,sweep,index,k,n,status,error\n")
    assert run(f"{FLOOR} --mean 1 -o", path).exit_code == 0 and len(rb.read_sweep(path)) == 1


BEST = {"best.csv": {"mean": "1,2"}, "best-known.jsonl": {"ka": "1:3"}}


@pytest.mark.parametrize("name", BEST)
def test_a_best_sweep_goes_on_with_the_candidates_that_it_began_with(tmp_path, name):
    whole, grid = DATA / "formats" / f"sweep-1-{name}", {"k": 16, "n": 300, "target": "0.1"} | BEST[name]
    (path := tmp_path / name).write_bytes(
        begun := b"".join(whole.read_bytes().splitlines(keepends=True)[:-1])
    )
    summary = rb.sweep(path, "ebn0_db", best=True, **grid)
    assert summary and "Gaussian codebook alone" in summary.notes[0] and path.read_bytes().startswith(begun)
    ours, theirs = rb.read_sweep(path)[-1], rb.read_sweep(whole)[-1]
    assert ours.keys() == theirs.keys() and ours.get("decoder") == theirs.get("decoder")
    assert float(ours["ebn0_db"]) == pytest.approx(float(theirs["ebn0_db"]), abs=1e-3)


def test_a_new_best_sweep_compares_every_bound_and_resumes_so(tmp_path):
    path, grid = tmp_path / "a.csv", {"k": 16, "n": 300, "target": "0.1", "ka": "1:3"}
    with pytest.raises(ZeroDivisionError):
        rb.sweep(path, "ebn0_db", best=True, progress=lambda *_: 1 / 0, **grid)
    summary = rb.sweep(path, "ebn0_db", best=True, **grid)
    assert summary and summary.resumed == 1 and not summary.notes
    old = rb.read_sweep(DATA / "formats" / "sweep-1-best-known.jsonl")
    for ours, theirs in zip(rb.read_sweep(path), old, strict=True):
        assert ours["sweep"] != theirs["sweep"] and float(ours["ebn0_db"]) < float(theirs["ebn0_db"])
        assert ours["codebook"] == "binary" and ("threshold" in ours) == (ours.get("decoder") == "tin")


@pytest.mark.parametrize("defaults", [{}, {"codebook": "gaussian", "threshold": None}])
def test_neither_a_later_option_at_its_default_nor_the_version_changes_a_file(tmp_path, defaults):
    rb.sweep(tmp_path / "a.csv", "floor_md", k=8, n=300, mean="1,2", k_max="9,300", digits=5, **defaults)
    ours, theirs = (
        path.read_text().splitlines() for path in (tmp_path / "a.csv", DATA / "formats" / "sweep-1.csv")
    )
    assert ours[0] == theirs[0] and ours[1].split(",")[:3] == theirs[1].split(",")[:3]
