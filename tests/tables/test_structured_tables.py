"""JSON, workbooks, NumPy archives and MAT-files, and the limits on their size."""

import gzip
import io
import struct
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io

from rabound_exact.errors import InputError
from rabound_exact.tables import MAX_BYTES, Vocabulary, limits, read_table, table_of

WORDS = Vocabulary(
    knows=lambda name: name in {"k", "snr", "users", "radius", "p"},
    usual_axes=lambda names: {"snr": 0, "users": 1} if {"snr", "users"} <= set(names) else {},
)
RECORDS = [{"k": "8", "p": "0.1"}, {"k": "8", "p": "2.5e-400"}]


def read(content, columns=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(io.BytesIO(content), columns, vocabulary=WORDS, **options)


def known(table):
    return [{name: cell for name, cell in record.items() if WORDS.knows(name)} for record in table.records()]


@pytest.mark.parametrize(
    "text",
    [
        '[{"k": 8, "p": 0.1}, {"p": 2.5E-400, "k": "8"}]',
        '{"k": 8, "p": 0.1}\n\n{"k": 8, "p": 2.5e-400}\n',
        '{"k": 8, "p": [0.1, 2.5e-400], "log": [1, 2, 3]}',
        '{"setup": {"k": 8}, "tags": [{"a": 1}], "rows": [{"p": 0.1}, {"out": {"p": 2.5e-400}}]}',
        '[["k", "p"], [8, 0.1], [8, 2.5e-400]]',
        '{"k": {"0": 8, "1": 8}, "p": {"0": 0.1, "1": 2.5e-400}}',
        '{"0": {"k": 8, "p": 0.1}, "1": {"k": 8, "p": 2.5e-400}}',
        '{"columns": ["k", "p"], "index": [0, 1], "data": [[8, 0.1], [8, 2.5e-400]]}',
        '// mine\n[{"k": 8, "p": 0.1, "url": "a//b,]"}, /* next */ {"k": 8, "p": 2.5e-400,},]',
    ],
)
def test_json_layouts_give_the_same_exact_records(text):
    assert known(read(text)) == RECORDS


def test_json_lines_keep_their_numbers_and_tell_null_from_absent():
    table = read('{"k": 8, "p": null}\n\n{"k": 9}\n')
    assert [(row.number, row.cells, set(row.absent)) for row in table.rows] == [
        (1, ("8", None), set()),
        (3, ("9", None), {1}),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"k": 8, "p": 0.1},\n{"k": 8, "p"', "line 2"),
        ('{"p": 0.1, "p": 0.2}', "'p' twice"),
        ('{"k": [1, 2], "p": [1, 2, 3]}', "'k' has size 2.*'p' of size 3"),
        ('{"k": 1, "p": [[1, 2], [3]]}', "differ in length"),
        ('{"p": 0.1, "old": {"p": 0.2}}', "appears twice"),
        ('{"k": 1, "p": {"lower": 0.1}}', "'p' holds a structure"),
        ('[{"k": 1}, 5]', "row 2"),
        ("[" * 50_000 + "]" * 50_000, "nested too deeply"),
    ],
    ids=range(8),
)
def test_bad_json_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        sheet["C4"].number_format = "0%"
    book.save(content := io.BytesIO())
    return content.getvalue()


SHEET = [
    ["Title"],
    [],
    [None, "k", "p"],
    [None, 8, 0.96, None, "a remark"],
    [None, "1,200", "12.5 %"],
    [None, 9, 1.234],
]


def test_a_workbook_gives_typed_decimals_from_its_one_table():
    table = read(workbook(Notes=[["Made in", 2024]], Data=SHEET))
    assert known(table) == [
        {"k": "8", "p": "9.6e-1"},
        {"k": "1200", "p": "12.5e-2"},
        {"k": "9", "p": "1.234"},
    ]
    assert [row.number for row in table.rows] == [4, 5, 6]


def test_two_sheets_with_tables_need_a_choice():
    content = workbook(First=SHEET, Second=[["k", "p"], [1, 0.5]])
    with pytest.raises(InputError, match=r"'First', 'Second'.*--sheet"):
        read(content)
    assert known(read(content, sheet="second")) == [{"k": "1", "p": "0.5"}]


def test_a_formula_gives_its_stored_result_or_is_refused():
    content = workbook(Data=[["k", "p"], [2, "=1/A2"]])
    with pytest.raises(InputError, match=r"row 2, column 'p'.*no stored result"):
        read(content)
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(saved := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).replace(b"<v />", b"<v>0.5</v>").replace(b"<v></v>", b"<v>0.5</v>")
            )
    assert known(read(saved.getvalue())) == [{"k": "2", "p": "0.5"}]


def mat_v7(fields):
    scipy.io.savemat(content := io.BytesIO(), {"data": fields}, do_compression=True)
    return content.getvalue()


def mat_v73(fields):
    """As MATLAB writes it: a header block, then HDF5 with every array's dimensions reversed."""
    with h5py.File(content := io.BytesIO(), "w", userblock_size=512) as file:
        group = file.create_group("data")
        group.attrs["MATLAB_class"] = np.bytes_("struct")
        for name, value in fields.items():
            array = group.create_dataset(name, data=np.atleast_2d(np.asarray(value, float)).T)
            array.attrs["MATLAB_class"] = np.bytes_("double")
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + content.getvalue()[128:]


def npz(fields):
    np.savez_compressed(content := io.BytesIO(), **fields)
    return content.getvalue()


def grid(snr, users):
    return {"k": 8, "snr": snr, "users": users, "p": np.add.outer(snr, users), "timings": np.arange(7)}


@pytest.mark.parametrize("save", [mat_v7, mat_v73, npz])
@pytest.mark.parametrize("shape", [(2, 3), (3, 2), (3, 3), (1, 3), (3, 1), (1, 1)])
def test_each_element_of_a_grid_meets_its_own_parameters(save, shape):
    table = read(save(grid([1.0, 2.0, 3.0][: shape[0]], [100.0, 200.0, 300.0][: shape[1]])))
    records = table.records()
    assert len({record["p"] for record in records}) == len(records) == shape[0] * shape[1]
    assert all(record["p"] == record["snr"] + record["users"] and record["k"] == 8 for record in records)
    assert "timings" in table.left_out


def test_row_numbers_are_each_languages_linear_index():
    fields = grid([1.0, 2.0], [100.0, 200.0, 300.0])
    assert [record["p"] for record in read(mat_v7(fields)).records()][:3] == [101, 102, 201]
    assert [record["p"] for record in read(npz(fields)).records()][:3] == [101, 201, 301]


def test_a_square_grid_with_no_convention_needs_axes():
    content = mat_v7({"radius": [0.0, 1.0], "snr": [10.0, 20.0], "p": [[10.0, 20.0], [11.0, 21.0]]})
    with pytest.raises(InputError, match="--axes"):
        read(content)
    assert all(r["p"] == r["radius"] + r["snr"] for r in read(content, axes="radius,snr").records())


def test_a_lone_matrix_takes_columns():
    scipy.io.savemat(content := io.BytesIO(), {"T": [[8, 0.5], [9, 0.25]]})
    assert read(content.getvalue(), "k,p").records() == [{"k": 8, "p": 0.5}, {"k": 9, "p": 0.25}]


def test_struct_arrays_and_structured_arrays_are_records():
    records = np.array([(8, 0.5), (9, 0.25)], dtype=[("k", "i4"), ("p", "f4")])
    np.save(content := io.BytesIO(), records)
    expected = [{"k": 8, "p": 0.5}, {"k": 9, "p": 0.25}]
    assert read(content.getvalue()).records() == read(mat_v7(records)).records() == expected


def test_python_data_is_a_table_too():
    assert table_of({"k": 8, "p": np.array([0.5, 0.25])}).records() == [
        {"k": 8, "p": 0.5},
        {"k": 8, "p": 0.25},
    ]


def test_pickles_are_never_loaded():
    with pytest.raises(InputError, match="pickled"):
        read(npz({"p": np.array([{}], dtype=object), "k": 1}))


@pytest.mark.parametrize("save", [mat_v7, mat_v73, npz, lambda _: workbook(Data=SHEET)])
def test_a_truncated_file_is_bad_input(save):
    content = save(grid([1.0, 2.0], [100.0, 200.0]))
    with pytest.raises(InputError, match=r"cut short|damaged"):
        read(content[: len(content) * 2 // 3])


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with open(path := tmp_path / "huge.csv", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_table(path)


def packed_zeros(kind):
    if kind == "mat":
        packed = zlib.compress(bytes(2**21))
        return (
            b"MATLAB 5.0 MAT-file".ljust(124) + b"\x00\x01IM" + struct.pack("<II", 15, len(packed)) + packed
        )
    return gzip.compress(bytes(2**21)) if kind == "gzip" else npz({"p": np.zeros(2**18)})


@pytest.mark.parametrize("kind", ["mat", "gzip", "zip"])
def test_the_limit_holds_for_what_a_small_file_unpacks_to(kind, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match=r"unpacked.*limit"):
        read(packed_zeros(kind))


def test_a_declared_size_is_refused_before_it_is_allocated():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(array := io.BytesIO(), header)
    with h5py.File(hdf5 := io.BytesIO(), "w", userblock_size=512) as file:
        file.create_dataset("p", shape=(10**6, 10**6), dtype="f8", chunks=(10, 10))
    for content in (array.getvalue(), mat_v73({})[:128] + hdf5.getvalue()[128:]):
        with pytest.raises(InputError, match="limit"):
            read(content)
