"""What must not pass, and what must not be lost."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.crosscheck import check
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.verdicts import Rules, Verdict

TERM = {"k": 128, "n": 19200, "ka": 50, "ka_est": 50, "t_prime": 1}
FLAGS = "--k 128 --n 19200 --ka 50 --ka-est 50 --t 1 --t-prime 1"
GOOD = 0.07012892449


def test_verdict_objects_are_true_only_if_they_passed():
    right, wrong = (rb.check_table({"P1": [0.0075], "p_tt": [value]}, t=1, **TERM) for value in (GOOD, 0.06))
    assert right and right.judgements[0] and not wrong and not wrong.judgements[0]
    assert not Report("nothing", Rules(), []) and [each for each in Verdict if each] == ["agrees"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0.0075,1,", "column 'radius' is empty"),
        ("lots,1,0", "column 'p_prime'"),
        ("0.0075,51,0", "t = 51 is outside"),
    ],
)
def test_a_bad_row_is_reported_and_the_others_are_judged(row, cause):
    table = f"p_prime,t,radius,p_tt\n0.0075,1,0,{GOOD}\n{row},{GOOD}\n0.0075,1,0,{GOOD}\n"
    outcome = run(f"check - {FLAGS} --json --accept safe --explain", stdin=table)
    rows = json.loads(outcome.stdout)["rows"]
    assert [row["verdict"] for row in rows] == ["agrees", "invalid", "agrees"] and cause in rows[1]["reason"]
    assert outcome.exit_code == 1 and cause in run(f"check - {FLAGS}", stdin=table).stdout


@pytest.mark.parametrize(
    ("column", "cell"), [("tail_mass", "1e-9"), ("power_fraction", "0.8"), ("tail", "once")]
)
def test_a_blank_cell_is_no_default(column, cell):
    table = f"{column},eps_md\n{cell},1\n,1\n"
    outcome = run("check - --k 32 --n 500 --mean 2 --ebn0-db 6 --accept safe --json", stdin=table)
    assert [row["verdict"] for row in json.loads(outcome.stdout)["rows"]] == ["above", "invalid"]


def test_a_pass_names_an_ignored_column_that_looks_like_a_result():
    outcome = run(f"check - {FLAGS}", stdin=f"P1,p_tt,my_error_bound\n0.0075,{GOOD},0.01\n")
    headline, columns = outcome.stdout.splitlines()[:2]
    assert headline.startswith("PASSED") and "my_error_bound" in headline and "'P1' as p_prime" in columns


def test_tables_from_python(tmp_path):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"P1": [0.0075, 0.0075], "t": [1, 1], "p_tt": [GOOD, 0.06]})
    frame.to_csv(tmp_path / "a.csv", index=False)
    for source in (frame, np.asarray(frame.to_records(index=False)), dict(frame), tmp_path / "a.csv"):
        report = rb.check_table(source, M="2^128", n=19200, Ka=50, Ka_hat=50, tp=1)
        assert [each.verdict for each in report.judgements] == ["agrees", "below"]


def test_the_rows_that_the_time_does_not_reach_are_counted(monkeypatch):
    monkeypatch.setattr(check, "_FIRST_RUN", 2)
    monkeypatch.setattr(check, "_SECONDS_TO_REPORT", 1e6)
    report = rb.check_table({"p_tt": [GOOD] * 9}, p_prime=0.0075, t=1, time_limit=1000, **TERM)
    assert (
        not report and report.is_undecided and (report.counts["agrees"], report.counts["undecided"]) == (2, 7)
    )


@pytest.mark.usefixtures("ticking")
def test_vectors_out_of_time_leave_no_file(tmp_path):
    assert run("vectors eps_md --time-limit 0.01 -o", tmp_path / "v.csv").exit_code == 3
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_files_are_written_when_standard_output_is_closed(tmp_path):
    (tmp_path / "a.csv").write_text("p_prime,p_tt\n0.0075,0.06\n")
    reader, writer = os.pipe()
    os.close(reader)
    files = ["--junit", tmp_path / "r.xml", "--plot", tmp_path / "r.svg"]
    command = [sys.executable, "-m", "rabound_exact", "check", tmp_path / "a.csv", *FLAGS.split(), *files]
    status = subprocess.run(command, stdout=writer).returncode
    os.close(writer)
    assert status == 1 and "failure" in (tmp_path / "r.xml").read_text() and (tmp_path / "r.svg").exists()
