"""The API on arrays, data frames and files, and its help."""

import inspect
import pydoc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rabound_exact as rb
from rabound_exact.bounds.model.parameters import PARAMETERS

SYSTEM = {"k": 16, "n": 300, "digits": 4}


@pytest.fixture(scope="module")
def grid():
    return rb.bound(**SYSTEM, E_Ka=np.array([[1], [2]]), ebn0_db=pd.Series([6, 7, 8]), power_fraction="0.8")


def test_arrays_broadcast_to_the_single_results_rounded_outward(grid):
    assert grid.shape == grid.eps_md.upper.shape == (2, 3) and grid.upper.shape == (2, 3, 2)
    single = rb.bound(**SYSTEM, mean=2, ebn0_db=7, power_fraction="0.8")
    assert grid[1, 1] == grid[4] == single and grid.complete
    for side, name in enumerate(["eps_md", "eps_fa"]):
        lower, upper = grid.lower[1, 1, side], grid.upper[1, 1, side]
        assert (lower, upper) == (grid[name].lower[1, 1], grid[name].upper[1, 1])
        assert lower <= single[name].lower < single[name].upper <= upper < lower * (1 + 1e-4)


def test_one_quantity_has_arrays_of_the_parameters_shape():
    table = rb.bound(**SYSTEM, ka=range(1, 4), ebn0_db=6, power_fraction=Fraction(4, 5))
    assert table.upper.shape == (3,) and np.all(np.diff(table.upper) > 0) and "pupe" in dir(table)


def test_the_required_ebn0_broadcasts_and_marks_a_target_under_the_floor():
    table = rb.ebn0(**SYSTEM, E_Ka=1, target=["0.1", "1e-9"], prove_lower=False)
    assert list(table.status) == ["ok", "unreachable"] and np.isnan(table.upper[1])
    assert table.lower[0] < float(table[0].inputs["ebn0_db"]) <= table.upper[0] < table.lower[0] + 0.001
    assert table.eps_md.upper[0] <= 0.1 and table.floor_md.lower[1] > 1e-9


def test_a_value_under_the_doubles_keeps_a_positive_upper_end():
    table = rb.floor(k=[2000, 3000], n=300, activity={2: 1})
    assert np.all(table.lower == 0) and np.all(table.upper > 0)


def test_a_table_becomes_a_frame_text_and_certificates(grid, tmp_path):
    frame = grid.to_pandas()
    assert list(frame["mean"]) == [1, 1, 1, 2, 2, 2] and set(frame["power_fraction"]) == {0.8}
    assert np.array_equal(frame["eps_fa_upper"], grid.eps_fa.upper.ravel()) and set(frame["status"]) == {"ok"}
    assert grid[5].text("eps_md") in repr(grid) and grid[5].text("eps_fa") in grid._repr_html_()
    grid.save(tmp_path / "grid.jsonl")
    assert [result.inputs for result in rb.load_results(tmp_path / "grid.jsonl").values()] == [
        result.inputs for result in grid
    ]


def test_a_table_plots_its_upper_ends(grid):
    figure = grid.plot()
    (axes,) = figure.axes
    assert axes.get_yscale() == "log" and "dB" in axes.get_xlabel() and len(axes.lines) == 4
    assert axes.lines[0].get_ydata() == pytest.approx(grid.eps_md.upper[0], rel=1e-4)
    assert figure._repr_png_().startswith(b"\x89PNG") and grid.plot(axes) is figure


def test_an_impossible_point_is_nan_with_a_warning_and_does_not_stop_the_others():
    with pytest.warns(UserWarning, match="1 of 2 points.*k_max"):
        table = rb.floor(k=4, n=300, mean=[200, 1])
    assert list(table.status) == ["failed", "ok"] and not table.complete
    assert np.isnan(table.upper[0]).all() and np.isfinite(table.upper[1]).all()


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"mean": [1, 2], "radius": [0, 1, 2]}, "do not broadcast"),
        ({"mean": []}, "from 1 to"),
        ({"mean": [[]]}, "0 points"),
        ({"mean": [1, np.nan]}, "mean must be"),
        ({"mean": 1, "radius": np.ma.array([0, 1], mask=[0, 1])}, "empty"),
        ({"mean": [[1], [1, 2]]}, "mean must be"),
        ({"mean": range(10**30)}, "from 1 to"),
        ({"radius": [0, 1]}, "law of the active users is missing"),
    ],
)
def test_bad_arrays_are_refused(arrays, cause):
    with pytest.raises(rb.InputError, match=cause):
        rb.floor(**SYSTEM, **arrays)


@pytest.mark.usefixtures("ticking")
def test_the_time_limit_is_for_the_whole_table():
    with pytest.raises(rb.UndecidedError, match="time limit"):
        rb.floor(**SYSTEM, mean=np.arange(1, 500), time_limit=1e-9)


def test_enclose_many_takes_frames_arrays_columns_and_paths(tmp_path):
    rows = [{"ka": ka, "ka_est": ka, "t": 1, "t_prime": 1, "p_prime": 0.25} for ka in (1, 2)]
    expected = rb.enclose_many("p_tt", (row | {"k": 8, "n": 100} for row in rows), digits=5)
    frame = pd.DataFrame(rows).rename(columns={"ka": "Ka", "p_prime": "P1"})
    frame.to_csv(tmp_path / "rows.csv", index=False)
    for source in (
        rows,
        np.array(rows),
        frame,
        frame.to_records(index=False),
        frame.to_dict("list"),
        tmp_path / "rows.csv",
    ):
        assert rb.enclose_many("p_tt", source, digits=5, M=256, n=100) == expected
    assert expected[0] < expected[1]


@pytest.mark.parametrize(("function", "quantity"), [(rb.bound, "eps_md"), (rb.floor, "floor_md")])
def test_help_explains_every_parameter(function, quantity):
    text = " ".join(pydoc.render_doc(function, renderer=pydoc.plaintext).split())
    for name in rb.QUANTITIES[quantity].parameters:
        assert name in inspect.signature(function).parameters
        assert PARAMETERS[name].help.replace("-", "").replace(" ", "") in text.replace("-", "").replace(
            " ", ""
        )


def test_dir_has_the_quantities(grid):
    assert {"eps_md", "eps_fa", "save"} <= set(dir(grid[0]))
