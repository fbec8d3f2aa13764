import csv
import json
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
import scipy.io
from command_line import run
from samples import DATA

import rabound_exact as rb


def read(path):
    if path.suffix == ".csv":
        return [
            {name: float(cell) for name, cell in row.items()}
            for row in csv.DictReader(path.read_text().splitlines()[1:])
        ]
    if path.suffix == ".json":
        return json.loads(path.read_text())["rows"]
    columns = scipy.io.loadmat(path, simplify_cells=True)["vectors"]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@pytest.mark.parametrize("suffix", ["csv", "json", "mat"])
def test_fresh_and_stored_vectors_bound_an_independent_value(tmp_path, suffix):
    path = tmp_path / f"v.{suffix}"
    assert run("vectors gamma_upper --suite edge -o", path).exit_code == 0
    rows = read(path) + read(DATA / "formats" / f"vectors-1.{suffix}")
    assert len(rows) == 120
    with mpmath.workdps(60):
        for row in rows:
            truth = mpmath.gammainc(int(row["n"]), row["x"], regularized=True)
            assert row["lower"] <= truth <= row["upper"] <= row["lower"] * (1 + 1e-15)
            assert row["ln_lower"] <= mpmath.log(truth) <= row["ln_upper"]


def test_the_text_is_exact_and_logarithms_cover_what_underflows():
    lines = run("vectors p_tt --suite extreme").stdout.splitlines()
    assert "format=rabound-vectors/1" in lines[0]
    rows = list(csv.DictReader(lines[1:]))
    assert all(Fraction(row["p_prime"]) == Fraction(float(row["p_prime"])) for row in rows)
    vanished = [row for row in rows if float(row["lower"]) == 0]
    assert len(vanished) > 5
    for row in vanished[:5]:
        truth = rb.enclose("p_tt", **{name: row[name] for name in list(row)[:-4]})
        with mpmath.workdps(60):
            assert Decimal(row["ln_lower"]) < Decimal(str(mpmath.log(truth.lower))) < Decimal(row["ln_upper"])


def test_vectors_state_a_new_convention_and_whether_it_is_a_bound():
    def about(flags):
        return run(f"vectors p_tt --suite edge {flags}").stdout.splitlines()[0]

    assert "decoder=penalised" in about("--decoder penalised")
    assert "valid_bound=False" in about("--rate undivided") and "valid_bound" not in about("")


def test_what_cannot_be_written_is_refused():
    for arguments in (
        "p_tt --p-prime 0.1",
        "p_tt --format mat",
        "p_tt -o v.xls",
        "q_tt",
        "p_tt --suite mine",
    ):
        assert run(f"vectors {arguments}").exit_code == 2
