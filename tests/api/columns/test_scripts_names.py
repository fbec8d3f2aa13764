"""Curves under the names that scripts give their vectors."""

import io

import pytest

import rabound_exact as rb
from rabound_exact.api.columns import parameter_rows, read_columns
from rabound_exact.api.columns.names import Names
from rabound_exact.tables import read_table

POINTS = [(2, 2.41), (3, 2.47)]


def points(source):
    return [(float(row["ka"]), float(row["ebn0_db"])) for row in parameter_rows(source)]


@pytest.mark.parametrize(
    "text",
    [
        "Ka_list,EbN0db_list\n2,2.41\n3,2.47\n",
        "Ka_vec,EbN0_ach,EbN0_converse\n2,2.41,-1\n3,2.47,-1\n",
        "Ka,Ka_values,EbN0_dB_RCU\n2,2,2.41\n3,3,2.47\n",
        "Ka = np.array([2, 3])\nEbN0 = numpy.array([2.41, 2.47])\n",
    ],
)
def test_a_scripts_names_give_the_curve(text):
    assert points(io.StringIO(text)) == POINTS


def test_a_loops_last_value_does_not_stand_for_its_list():
    assert points({"Ka": 3, "Ka_list": [2, 3], "EbN0": [2.41, 2.47]}) == POINTS
    with pytest.raises(rb.InputError, match="both mean ka"):
        points({"Ka": 7, "Ka_list": [2, 3], "EbN0": [2.41, 2.47]})


def test_a_searchs_grid_is_a_stray():
    assert points({"Ka": [2, 3], "EbN0_req": [2.41, 2.47], "EbN0_grid": [0, 1, 2, 3, 4]}) == POINTS


def test_an_array_that_is_computed_further_is_refused():
    with pytest.raises(rb.InputError, match="nothing is evaluated"):
        points(io.StringIO("Ka = np.array([2, 3])\nEbN0 = np.array([2.41, 2.47]) + 3\n"))


def test_a_second_curve_is_read_as_its_name_says_or_named_as_unchecked():
    table = read_table({"Ka": [2, 3], "EbN0": [2.41, 2.47], "EbN0_conv": [1, 2], "EbN0_sim": [1, 2]})
    reading = read_columns(table, Names(), {"target": "0.1"})
    assert [column.bound for column in reading.columns] == [None, None, "best", None]
    assert reading.result_like == ("EbN0_sim",)
