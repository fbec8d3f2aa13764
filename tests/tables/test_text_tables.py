"""Delimited text as people, spreadsheets and programs save it."""

import gzip
import io
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rabound_exact.errors import InputError
from rabound_exact.tables import Vocabulary, read_table

WORDS = Vocabulary(
    knows=lambda name: name.lower() in {"k", "n", "ebn0_db", "p"},
    is_count=lambda name: name.lower() in {"k", "n"},
)
CLEAN = "k,n,ebn0_db,p\n128,19200,4.125,0.0017\n100,15000,-0.5,6.5e-05\n"
VALUES = [
    {"k": 128, "n": 19200, "ebn0_db": Fraction("4.125"), "p": Fraction("0.0017")},
    {"k": 100, "n": 15000, "ebn0_db": Fraction("-0.5"), "p": Fraction("6.5e-5")},
]


def read(content, columns=None, vocabulary=WORDS, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(io.BytesIO(content), columns, vocabulary=vocabulary, **options)


def values(table):
    return [{k: Fraction(v) for k, v in record.items() if WORDS.knows(k)} for record in table.records()]


SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": ("Résultats\n" + CLEAN).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "aligning tabs": "k\t\tn\tebn0_db\tp\n128\t19200\t4.125\t\t0.0017\n100\t15000\t-0.5\t6.5e-05\n",
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'k,n,ebn0_db,p\n128,19200,"4,125","0,0017"\n100,15000,"-0,5","6,5E-05"\n',
    "thousands points": "k;n;ebn0_db;p\n128;19.200;4,125;0,0017\n100;15.000;-0,5;6,5E-05\n",
    "thousands commas": 'k,n,ebn0_db,p\n128,"19,200",4.125,0.0017\n100,"15,000",-0.5,6.5e-05\n',
    "thousands spaces": "k;n;ebn0_db;p\n128;19\u00a0200;4,125;0,0017\n100;15\u202f000;-0,5;6,5e-5\n",
    "three decimals": "k,n,ebn0_db,p\n128.000,19200.000,4.125,0.0017\n100.000,15000.000,-0.500,6.5e-05\n",
    "typography": "k,n,ebn0_db,p\n１２８,19200,4.125 dB,0.17%\n100,1.5D+04,−.5dB,6.5×10⁻⁵\n",
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": "Results of 2024, run 3\nseed,7\n,,,\nInputs,,,Outputs\n" + CLEAN + ",,,\nMade by run.m\n",
    "comments": "# one\n% two\n" + CLEAN.replace("\n100", "\n// three, four\n\n100"),
    "numpy header": "# " + CLEAN.replace(",", " "),
    "units": CLEAN.replace("p\n", "p\nbits,-,[dB],\n"),
    "pandas index": ",k,n,ebn0_db,p\n0,128,19200,4.125,0.0017\n1,100,15000,-0.5,6.5e-05\n",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("\n100", "\nk,n,ebn0_db,p\n100"),
    "markdown": "```\n|k|n|ebn0_db|p|\n|---|--|--|--|\n|128|19200|4.125|0.0017|\n|100|15000|-0.5|6.5e-5|\n",
    "remarks": 'k,n,ebn0_db,p,note\n128,19200,4.125,0.0017,"a; b,\nc"\n100,15000,-0.5,6.5e-05\n',
    "wordy remarks": CLEAN.replace(",", "\t").replace("\n", "\trun 1 of 3 at 4 dB\n"),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_exact_values(form):
    assert values(read(SAME[form])) == VALUES


def test_rows_keep_their_line_numbers():
    table = read('title\n\nk,p,note\n# skipped\n1,0.5,"two\nlines"\n\n2,0.25,x\n')
    assert [row.number for row in table.rows] == [5, 8]
    assert table.preamble == ("title", "skipped")


@pytest.mark.parametrize("header", ["", "count,probability\n", "Law of Ka\ncount,probability\n"])
def test_a_header_is_optional_without_a_vocabulary(header):
    table = read(header + "0,0.25\n1,0.75\n", vocabulary=None)
    assert table.names == (("count", "probability") if header else ())
    assert [row.cells for row in table.rows] == [("0", "0.25"), ("1", "0.75")]


def test_a_table_of_words_keeps_its_first_row():
    table = read("estimator,tail\nml,once\nenergy,twice\n", vocabulary=None)
    assert [row.cells for row in table.rows] == [("ml", "once"), ("energy", "twice")]


def test_columns_name_or_rename_and_a_dash_skips():
    assert read("1 2 0.5\n", "k,-,p").records() == [{"k": "1", "p": "0.5"}]
    assert read("a,b\n1,0.5\n", ["k", "p"]).records() == [{"k": "1", "p": "0.5"}]


def test_error_values_and_damaged_rows_stay_in_the_table():
    assert [row.cells for row in read("p,k\n#N/A,1\n#DIV/0!,2\nNaN,3\n").rows] == [
        ("#N/A", "1"),
        ("#DIV/0!", "2"),
        ("NaN", "3"),
    ]
    assert [row.cells for row in read("p\nerror\n0.5\n").rows] == [("error",), ("0.5",)]


def test_a_unit_that_scales_moves_into_the_name():
    assert read("k,p\nbits,%\n1,50\n").names == ("k", "p (%)")


def test_the_decimal_option_settles_an_ambiguous_cell():
    assert read("k;p\n1;1,250\n", decimal="comma").rows[0].cells == ("1", "1.250")
    assert read("k;p\n1;1,250\n", decimal="point").rows[0].cells == ("1", "1250")


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("k;p\n1;1,250\n", None, r"row 2, column 'p'.*--decimal"),
        ("k;n;p\n128;15.000;0.5\n", None, r"row 2, column 'n'.*15000"),
        ("k,n,p\n1,2,0.5\n1,2,0,5\n1,2,0.5\n", None, "row 3 has 4 cells"),
        ("k,n,p,\n1,2,0,5,\n", None, "row 2 has 5 cells"),
        ("k,n,p\n1,2,0.5\n1,2\n", None, "row 3 has 2 cells.*'p' is missing"),
        ("1\n1 2 0.5\n1 2 0.5\n", None, "row 1 has 1 cells"),
        ('k,p,note\n1,0.5,"open\n2,0.5,x\n', None, "row 2: a quotation mark"),
        ("1,2,0.5\n", "k,p", "2 names.*3 columns"),
        ("# name: a\n# type: cell\n1\n# name: b\n# type: scalar\n2\n", None, "save -v7"),
        ("# name: a\n1\n# name: b\n2\n", None, "save -v7"),
        ("", None, "empty"),
        ("# nothing\n", None, "no table"),
        (b"\x00\x00\x01\x02\x00\x00", None, "binary"),
        (b"\xd0\xcf\x11\xe0....", None, r"\.xls"),
    ],
)
def test_an_ambiguous_or_damaged_file_is_refused_with_its_cause(content, columns, message):
    with pytest.raises(InputError, match=message):
        read(content, columns)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), (" ", "."), (" ", ",")]),
    st.sampled_from(["{!r}", "{:.17g}", "{:.16E}"]),
)
def test_doubles_survive_every_locale(numbers, locale, style):
    separator, mark = locale
    lines = [["k", "ebn0_db", "p"], *(["7", "0.5", style.format(number)] for number in numbers)]
    table = read("\n".join(separator.join(line).replace(".", mark) for line in lines))
    assert [float(row.cells[2]) for row in table.rows] == numbers


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text(alphabet='kp01.,;e-" \t\n#%[]{}:|', max_size=30), st.sampled_from([WORDS, None]))
def test_any_text_gives_an_even_table_or_an_input_error(text, vocabulary):
    try:
        table = read(text, vocabulary=vocabulary)
    except InputError:
        return
    assert all(len(row.cells) == table.width for row in table.rows)
