"""Every record of an array is kept, and so is every row of pandas' LaTeX."""

import io
import json

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from readings import values_of

FRAME = pd.DataFrame({"Ka": [3, 6], "EbN0_dB": [1.26, 1.32]})
INDEXED = FRAME.set_index("Ka")
GROUPED = pd.MultiIndex.from_tuples([("load", "Ka"), ("required", "EbN0_dB")])
LATEX = {
    "plain": FRAME.to_latex,
    "named index": lambda: INDEXED.to_latex(bold_rows=True, escape=True),
    "two levels": FRAME.assign(k=40).set_index(["k", "Ka"]).to_latex,
    "long": lambda: INDEXED.to_latex(longtable=True, caption="Results", label="t"),
    "siunitx": lambda: FRAME.style.to_latex(siunitx=True, hrules=True),
    "transposed": INDEXED.T.to_latex,
    "grouped columns": FRAME.set_axis(GROUPED, axis=1).to_latex,
}


@pytest.mark.parametrize("layout", LATEX)
def test_pandas_latex(layout):
    assert values_of(LATEX[layout]()) == [1.26, 1.32]


@pytest.mark.parametrize(
    "tree",
    [
        [[{"Ka": 3, "EbN0": 1}], [{"Ka": 6, "EbN0": 2}]],
        {"runs": [[{"Ka": 3, "EbN0": 1}], [{"Ka": 6, "EbN0": 2}]]},
        {"Ka": 3, "EbN0": 1, "more": [{"Ka": 6, "EbN0": 2}]},
    ],
)
def test_nested_records(tree):
    assert values_of(json.dumps(tree)) == [1, 2]


def test_struct_and_cell_arrays_of_any_shape():
    structs = np.zeros((2, 1, 2), dtype=[("Ka", "O"), ("EbN0", "O")])
    structs["Ka"], structs["EbN0"] = 3, np.array([[[1, 3]], [[2, 4]]])
    cells = np.array([[{"Ka": 3, "EbN0": value} for value in row] for row in ([1, 3], [2, 4])])
    for array in (structs, cells):
        scipy.io.savemat(file := io.BytesIO(), {"runs": array})
        assert values_of(io.BytesIO(file.getvalue())) == [1, 2, 3, 4]


def test_a_struct_array_in_hdf5():
    with h5py.File(file := io.BytesIO(), "w", userblock_size=512) as mat:
        for name, values in (("Ka", [3] * 4), ("EbN0", [1, 2, 3, 4])):
            items = [mat.create_dataset(f"#refs#/{name}{at}", data=[[x]]).ref for at, x in enumerate(values)]
            mat.create_dataset(f"runs/{name}", data=np.array(items, dtype=h5py.ref_dtype).reshape(2, 2))
    assert values_of(io.BytesIO(b"MATLAB 7.3 MAT-file" + file.getvalue()[19:])) == [1, 2, 3, 4]
