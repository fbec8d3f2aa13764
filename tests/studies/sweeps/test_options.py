"""Every analysis, decoder and convention can be swept, and its file states what was computed."""

import pytest

import rabound_exact as rb
from rabound_exact.bounds.model.parameters import PARAMETERS

SMALL = {"k": 16, "n": 300, "digits": 3}
ERRORS = ("eps_md", "eps_fa")
AT_7_DB = {"mean": 1, "ebn0_db": 7}


def restated(row):
    return {name: cell for name, cell in row.items() if name in PARAMETERS}


@pytest.mark.parametrize(
    ("quantities", "grid"),
    [
        (ERRORS, AT_7_DB | {"decoder": "window,penalized"}),
        (ERRORS, AT_7_DB | {"decoder": "penalised", "kappa": "0,5", "power_fraction": "0.8"}),
        (ERRORS, AT_7_DB | {"preset": "figures,proved", "power_fraction": "0.8"}),
        (ERRORS, AT_7_DB | {"sum_rule": "printed,worst-first", "inclusion": "averaged"}),
        (ERRORS, AT_7_DB | {"fa_weight": "theorem,figure3", "radius": 1, "power_fraction": "0.8"}),
        (("pupe",), {"ka": 2, "snr": "-7:-6dB", "power_constraint": "charged,none"}),
        (("pupe",), {"ka": 2, "snr": "0.2", "n": "600:601", "real": True, "collisions": "none"}),
        (("pupe",), {"ka": 2, "ebn0_db": 3, "codebook": "gaussian,binary"}),
        (("pupe",), {"ka": 2, "ebn0_db": "3,4", "codebook": "binary", "decoder": "tin"}),
        (("slot_md",), AT_7_DB | {"nSlot": 2, "P1": "0.2,0.21"}),
        (("converse", "converse_fano"), {"ka": 2, "ebn0_db": "-3,-2"}),
    ],
)
def test_a_rows_own_inputs_give_its_values(tmp_path, quantities, grid):
    assert rb.sweep(tmp_path / "a.csv", quantities, **SMALL | grid)
    rows = rb.read_sweep(tmp_path / "a.csv")
    assert len({tuple(restated(row).items()) for row in rows}) == len(rows) > 1
    for row in rows:
        again = rb.evaluate(quantities, digits=6, **restated(row))
        for name in quantities:
            assert again[name].overlaps(rb.Enclosure.between(row[f"{name}_lower"], row[f"{name}_upper"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    "grid", [{"decoder": "penalised"}, {"preset": "proved"}, {"best": True}, {"choose_radius": True}]
)
def test_the_required_ebn0_is_stored_with_all_that_the_search_chose(tmp_path, grid):
    assert rb.sweep(tmp_path / "a.csv", "ebn0_db", k=16, n=300, mean=1, target="0.1", **grid)
    (row,) = rb.read_sweep(tmp_path / "a.csv")
    result = rb.ebn0(k=16, n=300, mean=1, target="0.1", prove_lower=False, **grid)
    assert row.keys() >= result.inputs.keys() and row["ebn0_db_upper"] == result.ends("ebn0_db")[1]
    assert all(float(rb.evaluate(name, **restated(row)).ends(name)[1]) <= 0.1 for name in ERRORS)


def test_a_converse_and_a_convention_that_is_no_bound(tmp_path):
    grid = {"k": 16, "n": 300, "ka": 2, "target": "0.1"}
    assert rb.sweep(tmp_path / "a.csv", "ebn0_db", converse=True, **grid)
    (row,) = rb.read_sweep(tmp_path / "a.csv")
    assert row["ebn0_db_lower"] == rb.ebn0(converse=True, **grid).ends("ebn0_db")[0]
    summary = rb.sweep(tmp_path / "b.csv", "ebn0_db", power_constraint="none", **grid)
    assert summary and summary.notes[0].startswith("Not a valid bound where power_constraint = none")


def test_a_sweep_of_a_converse_says_so_in_every_row(tmp_path):
    assert rb.sweep(tmp_path / "a.csv", "ebn0_db", k=16, n=400, ka=[2, 3], target="0.1", converse="fano")
    assert [row["bound"] for row in rb.read_sweep(tmp_path / "a.csv")] == ["converse_fano"] * 2
