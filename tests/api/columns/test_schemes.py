"""Every curve of a file, as `compare` takes them."""

import io
from fractions import Fraction

import pytest
from samples import DATA

from rabound_exact.api.columns import read_curves
from rabound_exact.errors import InputError

FLAGS = {"k": 100, "n": 30000, "real": True, "target": "0.05"}
FIGURE = r"""\begin{axis}[xlabel=$K_a$, ylabel=$E_b/N_0$ (dB)]
\addplot[forget plot] coordinates {(0,0) (9,9)};
\addplot coordinates {(25,1) (50,2)}; \addplot coordinates {(25,3)}; \addplot {x};
\legend{mine, theirs, line}\end{axis}"""


def curves(source, flags=FLAGS):
    return read_curves(io.StringIO(source) if isinstance(source, str) else source, flags)


@pytest.mark.parametrize(
    "text",
    [
        FIGURE,
        "Ka,mine,theirs,seed\n25,1,3,1\n50,2,,2\n",
        "scheme,Ka,EbN0\nmine,25,1\ntheirs,25,3\nmine,50,2\n",
        '{"Ka": [25, 50], "mine": [1, 2], "theirs": [3, null]}',
    ],
)
def test_each_curve_has_its_label_and_its_points(text):
    found = {
        curve.label: [(int(point.parameters["ka"]), point.parameters["ebn0_db"]) for point in curve.points]
        for curve in curves(text)
    }
    assert found == {"mine": [(25, 1), (50, 2)], "theirs": [(25, 3)]}


def test_a_column_keeps_its_own_unit_target_and_bound():
    first, second = curves("Ka,EbN0 (PUPE=0.1),EbN0_lin (PUPE=0.01)\n25,1,10\n", {})
    assert [curve.points[0].parameters["target"] for curve in (first, second)] == ["0.1", "0.01"]
    assert second.points[0].parameters["ebn0_db"] == 10
    both = curves(DATA / "check" / "two_curves.csv")
    assert [(curve.label, curve.is_converse) for curve in both] == [
        ("Achievability", False),
        ("Converse", True),
    ]


def test_simulated_errors_come_with_their_standard_errors_and_trials():
    (curve,) = curves(DATA / "check" / "pe_mean.csv", {"ka": 300})
    point = curve.points[1]
    assert (point.errors, point.standard_errors) == (
        {"pupe": Fraction("0.0127")},
        {"pupe": Fraction("0.004")},
    )
    (curve,) = curves("SNR (dB),P_MD (%),P_FA (%),FA_se,frames\n-20,2.5,1.25,0.5,400\n", FLAGS | {"mean": 5})
    (point,) = curve.points
    assert point.errors == {"eps_md": Fraction(1, 40), "eps_fa": Fraction(1, 80)} and point.trials == 400
    assert point.standard_errors == {"eps_fa": Fraction(1, 200)}
    assert float(point.parameters["ebn0_db"]) == pytest.approx(1.7609126)


def test_errors_are_grouped_by_the_users():
    found = curves("Ka,EbN0,PUPE\n25,1,0.123\n25,2,0.0123\n50,1,0.234\n")
    assert [(curve.label, len(curve.points)) for curve in found] == [("ka = 25", 2), ("ka = 50", 1)]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (DATA / "check" / "other_setting.csv", "k = 100, but here k is 128"),
        ("# k = 100\nKa,EbN0\n25,1\n", "--k 128"),
        ("Ka,EbN0\n25,high\n", "row 2"),
        ("Ka,EbN0,PUPE\n25,1,12.3\n", "probability"),
    ],
)
def test_another_setting_or_a_bad_cell_is_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        curves(source, {"k": 128, "target": "0.1"})


@pytest.mark.parametrize(
    "text",
    [
        "Ka,EbN0_dB\n25,1\n50,NaN\n75,\n100,Inf\n",
        "Ka,EbN0 (linear)\n25,2\n50,NaN\n75,\n100,inf\n",
        "Ka,mine,theirs\n25,1,1\n50,nan,1\n75,,1\n100,-,1\n",
        "EbN0_dB,PUPE (%)\n1,20\n2,NaN\n3,\n4,nan\n",
        "EbN0_dB,MD,FA\n1,0.1,0.1\n2,NaN,NaN\n3,,\n,0.1,0.1\n",
    ],
)
def test_a_point_with_no_value_is_left_out_and_named(text):
    curve = curves(text)[0]
    assert [point.row for point in curve.points] == [2]
    assert any("left out rows 3" in note for note in curve.notes)


def test_one_missing_error_of_two_is_no_gap():
    with pytest.raises(InputError, match="FA"):
        curves("EbN0_dB,MD,FA\n1,0.1,NaN\n")
    with pytest.raises(InputError, match="stderr"):
        curves("EbN0_dB,PUPE,stderr\n1,0.1,inf\n")


def test_only_an_error_of_messages_is_taken_for_the_per_user_error():
    for name in ("BER", "ber_sim", "Symbol error rate"):
        with pytest.raises(InputError, match="whole messages"):
            curves(f"EbN0_dB,{name}\n1,0.001\n")
    (curve,) = curves("EbN0_dB,BER,mine\n1,0.001,0.1\n")
    assert curve.label == "mine" and "its values are taken as the per-user error" in curve.notes
    (curve,) = curves("EbN0_dB,MD,FA,load\n1,0.1,0.2,0.5\n")
    assert curve.points[0].errors.keys() == {"eps_md", "eps_fa"}
