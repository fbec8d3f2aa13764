"""One small table in the forms in which it is printed, stored and held in memory."""

import io
import zipfile
from collections import namedtuple

import numpy as np
import openpyxl
import pytest
import scipy.io

from rabound_exact.api.columns import parameter_rows
from rabound_exact.api.columns.names import Names
from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.exact import parse_exact
from rabound_exact.tables import read_table

NAMES = ["n", "Ka", "EbN0db", "pupe"]
ROWS = [[19200, 25, -0.5, 0.125], [19200, 100, 2, 0.0625]]
COLUMNS = dict(zip(NAMES, map(list, zip(*ROWS, strict=True)), strict=True))
EXPECTED = [dict(zip(["n", "ka", "ebn0_db", "pupe"], row, strict=True)) for row in ROWS]


def read(source, **options):
    source = io.StringIO(source) if isinstance(source, str) else source
    return read_table(source, vocabulary=Names().vocabulary, **options)


def numbers(source, **options):
    return [
        {
            known.name: parse_exact(cell, name)
            for name, cell in row.items()
            if (known := Names().meaning(name))
        }
        for row in read(source, **options).records()
    ]


PRINTED = {
    "markdown in prose": """# Results for 2 runs, 3 seeds

We ran 100 trials, 20 each, at 3 dB.

| $n$ | $K_{\\rm a}$ | $E_b/N_0$ (dB) | **PUPE** |
|--:|:-|:-:|-|
| 19200 | `25` | $-0.5$ | $1.25 \\times 10^{-1}$ |
| 19200 | 100 | 2 | **6.25e-2** |

Table 1: 5 runs, 6 seeds
""",
    "markdown without edges": "n | Ka | EbN0db | pupe\n--|--|--|--\n19200|25|-.5|.125\n19200|100|2|.0625",
    "markdown with an index": """|    |     n |   Ka |   EbN0db |   pupe |
|---:|------:|-----:|---------:|-------:|
|  0 | 19200 |   25 |     -0.5 | 0.125  |
|  1 | 19200 |  100 |      2   | 0.0625 |""",
    "boxes": "┌─┬─┐\n│ n │ Ka │ EbN0db │ pupe │\n├─┼─┤\n│19200│25│-0.5│0.125│\n│19200│100│2│0.0625│\n└─┴─┘",
    "tabular": r"""\begin{table}\caption{For $k = 100$}\begin{tabular}{r|rr@{}r} \toprule
$n$ & $K_a$ & $E_b/N_0$ [dB] & PUPE \\ \midrule
19\,200 & 25 & $-0.5$ & 12.5\% \\ % 1 & 2 & 3 & 4 \\
\num{19200} & 100 & \textbf{2} & $6.25\cdot10^{-2}$ \\[2pt] \bottomrule
\end{tabular}\end{table}""",
    "matlab table": """>> T

T =

  2×5 table

      <strong>n</strong>      <strong>Ka</strong>     EbN0db     pupe       who
    _____    ___    ______    ______    _______

    19200     25     -0.5      0.125    {'a b'}
    19200    100        2     0.0625    {'c'  }

>> """,
    "matlab table with row names": """             n      Ka     EbN0db     pupe
           _____    ___    ______    ______

    one    19200     25     -0.5      0.125
    two    19200    100        2     0.0625""",
    "matlab cells": """C =

  3×4 cell array

    {'n'    }    {'Ka' }    {'EbN0db' }    {'pupe'  }
    {[19200]}    {[ 25]}    {[-0.5000]}    {[0.1250]}
    {[19200]}    {[100]}    {[      2]}    {[0.0625]}""",
    "matlab struct": """data =

  struct with fields:

         n: 19200
        Ka: [25 100]
    EbN0db: [-0.5000 2]
      pupe: [0.1250 0.0625]
       who: 'me'""",
    "script": """clear; n = 19200; Ka = 25:75:100;  % Ka = [1 2]
data.EbN0db = [-0.5, ...
    2];
pupe = np.array([1.25e-1,
    0.0625])
plot(Ka, EbN0db, 'o-')""",
    "settings above": "seed = 7\nk = 100\nr = 0\nn Ka EbN0db pupe\n19200 25 -0.5 0.125\n19200 100 2 0.0625",
    "sideways": "|Ka|25|100|\n|-|-|-|\n|Eb/N0|-0.5|2|\n|PUPE|0.125|0.0625|\n|n|19200|19200|",
    "header with a unit": "n Ka Eb/N0 (dB) pupe\n19200 25 -0.5 0.125\n19200 100 2 0.0625",
}


@pytest.mark.parametrize("form", PRINTED)
def test_printed_tables(form):
    assert numbers(PRINTED[form]) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "ans =\n\n   1.0e+04 *\n\n  1.92  0.0025  -0.00005  0.0000125\n  1.92  0.01  0.0002  0.00000625\n",
        "A =\n Columns 1 through 3\n\n 19200 25 -0.5\n 19200 100 2\n\n Column 4\n\n 0.125\n 0.0625\n",
        str(np.array(ROWS)),
        repr(np.array(ROWS)),
        np.array2string(np.array(ROWS), max_line_width=30),
    ],
)
def test_printed_matrices(text):
    assert numbers(text, columns=NAMES) == EXPECTED


@pytest.mark.parametrize("line", ["pupe = [1×12 double]", "pupe = 2*x", "Ka = 3", "Ka(2) = 5"])
def test_a_script_is_never_evaluated(line):
    with pytest.raises(InputError, match="nothing is evaluated"):
        read(f"n = 100\nKa = [1 2]\n{line}")


@pytest.mark.parametrize("comments", ["# ", "", "% "])
@pytest.mark.parametrize("between_names", [" ", ", ", "\t"])
@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
def test_savetxt_with_any_header(delimiter, between_names, comments):
    header = "Run 7\n" + between_names.join(NAMES)
    np.savetxt(text := io.StringIO(), ROWS, delimiter=delimiter, header=header, comments=comments)
    assert numbers(text.getvalue()) == EXPECTED


def test_pandas_in_memory_and_in_print():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame(COLUMNS)
    indexed = frame.set_index("Ka")
    for form in (
        frame,
        indexed,
        frame.set_index(["n", "Ka"]),
        frame.convert_dtypes(),
        dict(frame.items()),
        frame.to_records(),
        frame.itertuples(),
        str(frame),
        str(indexed),
        str(frame.set_index(["n", "Ka"])),
        str(frame.set_axis([9, 10])),
        frame.to_string(index=False),
        frame.to_string(show_dimensions=True),
        frame.to_string(line_width=20),
        frame.to_csv(),
    ):
        assert numbers(form) == EXPECTED, form
    with pytest.raises(InputError, match="left out"):
        read(pd.concat([frame] * 9, ignore_index=True).to_string(max_rows=4))
    with pytest.raises(InputError, match="row 2, column 'radius' is empty"):
        parameter_rows(frame.assign(radius=[1, np.nan]).drop(columns="pupe"))


@pytest.mark.parametrize(
    "source",
    [
        COLUMNS,
        COLUMNS | {"n": 19200, "Ka": range(25, 101, 75)},
        [NAMES, *ROWS],
        (dict(zip(NAMES, row, strict=True)) for row in ROWS),
        [namedtuple("Point", NAMES)(*row) for row in ROWS],
        np.array(list(map(tuple, ROWS)), dtype=[(name, "f4") for name in NAMES]),
    ],
)
def test_python_objects(source):
    assert numbers(source) == EXPECTED


def test_a_masked_cell_is_blank_and_a_number_is_no_table():
    with pytest.raises(InputError, match="'radius' is empty"):
        parameter_rows({"mean": 2, "radius": np.ma.array([1, 2], mask=[0, 1])})
    with pytest.raises(InputError, match="not int"):
        read(3)


def mat(variables, **options):
    scipy.io.savemat(file := io.BytesIO(), variables, **options)
    return io.BytesIO(file.getvalue())


STRAYS = {"i": 3, "ans": np.eye(2), "t": np.arange(5), "x": np.ones((2, 7)), "M": np.eye(3), "s": "text"}


@pytest.mark.parametrize(
    "file",
    [
        mat(COLUMNS, format="4"),
        mat(COLUMNS | STRAYS, format="4"),
        mat(COLUMNS | STRAYS | {"T": {"colour": "red"}, "err": np.ones(9), "P": np.ones(4)}),
        mat({"r": COLUMNS, "i": 2}),
        mat({"C": np.array([NAMES, *ROWS], dtype=object)}),
        mat({"C": np.array([NAMES, *ROWS], dtype=object)} | STRAYS),
        mat({"header": np.array(NAMES, dtype=object), "data": ROWS, "i": 2}),
        mat({"S": {"colheaders": np.array(NAMES, dtype=object), "data": ROWS}}),
        mat({name: np.array(column, dtype=object) for name, column in COLUMNS.items()}),
        mat({"runs": np.array([dict(zip(NAMES, row, strict=True)) for row in ROWS], dtype=object)}),
    ],
)
def test_matlab_workspaces_and_cell_arrays(file):
    assert numbers(file) == EXPECTED


def test_a_variable_that_matters_is_never_dropped_as_a_stray():
    with pytest.raises(InputError, match=r"'radius'.*--map"):
        read(mat({"mean": [1, 2], "floor_md": [0.1, 0.2], "radius": [0, 1, 2]}))
    with pytest.raises(InputError, match="cut short"):
        read(io.BytesIO(mat(COLUMNS, format="4").getvalue()[:-3]))


def workbook(rows, merges=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


def test_merged_cells_hold_their_value_in_every_row():
    assert numbers(workbook([["Title"], NAMES, *ROWS], ["A1:D1", "A3:A4"])) == EXPECTED
    assert numbers(workbook([NAMES, [None] * 4, *ROWS], ["A1:A2", "B1:B2"])) == EXPECTED
    both = workbook([["mean", "rad_l", "rad_u"], [1, 2], [3]], ["B2:C3"])
    assert numbers(both)[1] == {"mean": 3, "radius_down": 2, "radius_up": 2}


@pytest.mark.parametrize(("stored", "recalculate", "radius"), [(0, 1, None), (0, 0, 0), (1, 1, 1)])
def test_a_placeholder_is_no_result_of_a_formula(stored, recalculate, radius):
    changed = io.BytesIO()
    with (
        zipfile.ZipFile(workbook([["mean", "radius"], [1, "=A2"]])) as old,
        zipfile.ZipFile(changed, "w") as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode().replace('OnLoad="1"', f'OnLoad="{recalculate}"')
            new.writestr(name, text.replace("<v></v>", "<v />").replace("<v />", f"<v>{stored}</v>"))
    changed.seek(0)
    if radius is None:
        with pytest.raises(InputError, match="no stored result"):
            read(changed)
    else:
        assert numbers(changed) == [{"mean": 1, "radius": radius}]


@pytest.mark.parametrize("row", ["50,1,0.125\n", "50 1 0.125\n", '{"mean": 50, "floor_md": 0.125}\n'])
@pytest.mark.usefixtures("ticking")
def test_reading_stops_at_a_deadline(row):
    header = "" if "{" in row else row.replace("50", "mean").replace("0.125", "floor_md").replace("1", "r")
    with pytest.raises(OutOfTimeError):
        read(header + row * 100_000, deadline=0)
    assert len(read(header + row * 2, deadline=1e9).rows) == 2
