"""A curve as it is pasted from a terminal, a log or a paper."""

import io

import pandas as pd
import pytest

import rabound_exact as rb
from rabound_exact.api.columns import parameter_rows

POINTS = [(2, 2.41), (3, 2.47), (4, 2.5)]
FRAME = pd.DataFrame(POINTS, columns=["Ka", "EbN0"])
PLOT = r"\begin{axis}[xlabel={%s}, ylabel={%s}]\addplot coordinates {(2,2.41) (3,2.47) (4,2.5)};\end{axis}"
OCTAVE = """# Created by Octave 7.3.0
# name: f
# type: function handle
@<anonymous>
@(x) x + Ka
# length: 1
# name: Ka
# type: scalar
7

# name: d
# type: scalar struct
# ndims: 2
 1 1
# length: 2
# name: Ka
# type: double_range
# base, limit, increment
2 4 1

# name: EbN0db
# type: matrix
# rows: 1
# columns: 3
 2.4100000000000001 2.4700000000000002 2.5
"""
FORMS = {
    "tikzplotlib": PLOT % (r"\(\displaystyle K_a\)", r"\(\displaystyle E_b/N_0\), dB"),
    "words": PLOT % (r"\# of active nodes", r"Minimum required $E_b/N_0$ [\si{\decibel}]"),
    "sentence": PLOT % ("Total active users", r"Required $\nicefrac{E_b}{N_0}$ (dB) for $P_e \le 0.1$"),
    "log with commas": "Ka=2 EbN0=2,41\nKa=3 EbN0=2,47\nKa=4 EbN0=2,5\n",
    "names": "n_active,ebn0_star\n2,2.41\n3,2.47\n4,2.5\n",
    "points": "(2,2.41) (3,2.47)\n(4,2.5)\n",
    "two rows": "2,3,4\n2.41,2.47,2.5\n",
    "log": "start\nKa = 2, EbN0 = 2.41 dB, took: 3s\nKa = 3, EbN0 = 2.47 dB\nKa = 4, EbN0 = 2.5 dB.\n",
    "display": "Ka =\n\n   2   3   4\n\nEbN0db =\n\n Columns 1 and 2:\n\n 2.41 2.47\n\n Column 3:\n\n 2.5\n",
    "octave": OCTAVE,
    "dict": str(FRAME.to_dict("list")),
    "series": str(FRAME.set_index("Ka")["EbN0"]),
    "transposed": str(FRAME.T),
    "transposed csv": FRAME.T.to_csv(),
}


def rows(text, **flags):
    return parameter_rows(io.StringIO(text), flags)


@pytest.mark.parametrize("form", FORMS)
def test_the_form_gives_the_curve(form):
    assert [(float(row["ka"]), float(row["ebn0_db"])) for row in rows(FORMS[form], target=0.1)] == POINTS


def test_a_heading_holds_for_the_rows_below_it():
    log = "k = 8\nKa=2 EbN0=1\nKa=3 EbN0=2\nk = 9\nKa=2 EbN0=3\n"
    table = (
        r"\begin{tabular}{ccc}k & Ka & EbN0\\\multirow{2}{*}{8} & 2 & 1\\ & 3 & 2\\ 9 & 2 & 3\end{tabular}"
    )
    for text in (log, table):
        assert [(row["k"], row["ebn0_db"]) for row in rows(text)] == [("8", "1"), ("8", "2"), ("9", "3")]
    with pytest.raises(rb.InputError, match="is empty"):
        rows(table.replace("9 &", " &"))


@pytest.mark.parametrize(
    "change", ["EbN0[1] = 0", "EbN0 -= 1", "EbN0.reverse()", "EbN0(2) = 0;", "if x: EbN0 = 0"]
)
def test_a_variable_that_the_script_changes_is_refused(change):
    with pytest.raises(rb.InputError, match="nothing is evaluated"):
        rows(f"Ka = [2, 3]\nEbN0 = [2.41, 2.47]\n{change}\n")


def test_a_cut_octave_file_is_refused():
    with pytest.raises(rb.InputError, match="cut short"):
        rows(OCTAVE.removesuffix(" 2.5\n"))


def test_no_part_of_a_logged_value_is_taken_for_the_whole():
    assert [row["ebn0_db"] for row in rows("Ka=2 EbN0=2.4 - 1\nKa=3 EbN0=2.5 x 2\n")] == [
        "2.4 - 1",
        "2.5 x 2",
    ]
