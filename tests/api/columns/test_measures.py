"""A column's one unit, wherever the file states it."""

import io
import math

import openpyxl
import pytest
from readings import CURVE, SIZE, claims_of, values_of

from rabound_exact.errors import InputError

ERRORS = SIZE | {"ka": 4, "power_fraction": "0.8"}


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("Ka,EbN0\n[users],[lin.]", {}),
        ("Ka,Eb/N0 [linear scale]", {}),
        ("Ka,E (not in dB)", {"renames": {"E (not in dB)": "ebn0_db"}}),
        ("Ka,E\n-,linear", {"renames": {"E": "ebn0_db"}}),
        ("Ka,EbN0_lin", {"columns": "ka,ebn0_db"}),
        ("# Eb/N0 values are linear\nKa,EbN0", {}),
        ("# units: linear\nKa,EbN0", {}),
    ],
)
def test_a_linear_ebn0_becomes_decibels(header, options):
    assert values_of(f"{header}\n3,1.26\n6,1.32\n", **options) == [10 * math.log10(x) for x in (1.26, 1.32)]


@pytest.mark.parametrize(
    "header",
    [
        "# linear interpolation of Eb/N0\nKa,EbN0",
        "# PUPE (linear) vs Eb/N0\nKa,EbN0",
        "Ka,EbN0 at 5 % PUPE = 0.05",
    ],
)
def test_words_that_only_look_like_a_unit_change_nothing(header):
    assert values_of(f"{header}\n3,1.26\n6,1.32\n") == [1.26, 1.32]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("EbN0,PUPE_pct\n4,0.98\n5,0.21", {}),
        ("EbN0,PUPE / %\n4,0.98%\n5,0.21 %", {}),
        ("EbN0,PUPE\ndB,per cent\n4,0.98\n5,0.21", {}),
        ("EbN0,mine (%)\n4,0.98\n5,0.21", {"renames": {"mine": "pupe"}}),
        ("EbN0,PUPE (%)\n4,0.98\n5,0.21", {"columns": "ebn0_db,pupe"}),
        ("EbN0=4 PUPE=0.98 %\nEbN0=5 PUPE=0.21 %", {}),
        (",Error (%)\nEbN0,PUPE\n4,0.98\n5,0.21", {}),
        ("EbN0,PUPE,unit\n4,0.98,percent\n5,0.21,percent", {}),
        ("# all values in %\nEbN0,PUPE\n4,0.98\n5,0.21", {}),
        (
            r"\begin{tabular}{SS}{Eb/N0 / \si{\dB}} & {PUPE / \si{\percent}}\\"
            r"4 & 0.98\\ 5 & 0.21\end{tabular}",
            {},
        ),
        (
            r"\begin{tabular}{cc}Eb/N0 & PUPE\\ \SI{4}{\dB} & \qty{0.98}{\percent}\\"
            r"5 & \num{2.1e-3}\end{tabular}",
            {},
        ),
        (
            r"\begin{axis}[xlabel=Eb/N0, ylabel={PUPE [\%]}]"
            r"\addplot coordinates{(4,0.98)(5,0.21)};\end{axis}",
            {},
        ),
    ],
)
def test_percent_is_applied_once(text, options):
    assert values_of(text, ERRORS, **options) == [0.0098, 0.0021]


def test_a_sheets_percent_format_is_not_applied_twice():
    book = openpyxl.Workbook()
    for row in (["EbN0", "PUPE (%)"], [4, 0.0098], [5, 0.21]):
        book.active.append(row)
    book.active["B2"].number_format = "0.00%"
    book.save(file := io.BytesIO())
    assert values_of(io.BytesIO(file.getvalue()), ERRORS) == [0.0098, 0.0021]


def test_a_map_keeps_a_logarithm_and_the_unit_of_an_snr():
    (claim,) = claims_of("S (dB),log10 mine\n-20,-2\n", ERRORS, {"S (dB)": "snr", "log10 mine": "pupe"})
    assert claim.scale == "log10" and claim.parameters["snr_db"] == "-20"


def test_a_header_says_whether_the_channel_uses_are_real():
    (claim,) = claims_of("Ka,n (real channel uses),target (%),EbN0\n3,4000,5,1.26\n", {"k": 40})
    assert (claim.parameters["real"], claim.parameters["target"]) == ("True", "0.05")
    with pytest.raises(InputError, match="--real says otherwise"):
        claims_of("Ka,n_complex,EbN0\n3,2000,1.26\n", {"k": 40, "target": 0.05, "real": True})


@pytest.mark.parametrize(
    ("header", "flags", "renames", "cause"),
    [
        ("EbN0,PUPE (x10^-3)", ERRORS, {}, "not applied"),
        ("EbN0,mine [ppm]", ERRORS, {"mine [ppm]": "pupe"}, "not applied"),
        ("EbN0,PUPE (dB)", ERRORS, {}, "not applied"),
        ("EbN0,-log10(PUPE)", ERRORS, {}, "contradict"),
        ("EbN0,100*mine", ERRORS, {"100*mine": "pupe"}, "not applied"),
        ("Ka,Eb/N0 (dBm)", CURVE, {}, "not applied"),
        ("Ka,EbN0\n-,[furlongs]", CURVE, {}, "furlongs"),
        ("Ka,EbN0_dB\n-,linear", CURVE, {}, "contradict"),
    ],
)
def test_a_unit_that_is_not_applied_is_refused(header, flags, renames, cause):
    with pytest.raises(InputError, match=cause):
        claims_of(f"{header}\n3,0.126\n6,0.132\n", flags, renames)


def test_only_the_rounding_of_doubles_is_taken_off_a_count():
    near, far = claims_of("Ka,EbN0\n3.0000000000000004,1\n3.000001,1\n", CURVE)
    assert near.parameters["ka"] == 3 and "whole number" in far.fault
