"""Only a point that is proved to lie under the converse fails."""

import io
from fractions import Fraction

import pytest
from scipy import stats

import rabound_exact as rb
from rabound_exact.api.citation import is_known
from rabound_exact.arithmetic import Enclosure
from rabound_exact.studies.comparison import schemes
from rabound_exact.studies.comparison.benchmark import Bound, mark_of
from rabound_exact.studies.comparison.schemes import Exclusion, labelled_curves, points_of

UNDER, ALLOWED, NOT_TESTED = Exclusion
# For one user the converse is Q(sqrt(2 k Eb/N0) - Q^-1(1/M)), which at 0 dB is about 0.069.
LEAST = stats.norm.sf(32**0.5 - stats.norm.isf(2.0**-16))


def exclusions(text, **flags):
    curves = labelled_curves([io.StringIO(text.replace(" ", "\n"))], {"k": 16, "n": 200} | flags)
    return [point.exclusion() for point in points_of(curves)]


def test_the_converse_divides_the_errors_where_the_formula_says():
    assert exclusions(f"ebn0_db,pupe 0,{LEAST * 0.9999} 0,{LEAST * 1.0001}", ka=1) == [UNDER, ALLOWED]
    assert exclusions("Ka,EbN0_dB 1,0 1,0.5", target="0.06") == [UNDER, ALLOWED]


def test_a_converse_that_straddles_the_error_excludes_nothing(monkeypatch):
    monkeypatch.setattr(schemes, "evaluate", lambda *_, **__: {"converse": Enclosure.between("0.04", "0.06")})
    assert exclusions("ebn0_db,pupe 0,0.05 0,0.039", ka=1) == [ALLOWED, UNDER]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("EbN0_dB,Pe_mean,Pe_standard_error 0,0.04,0.009 0,0.04,0.008 0,0,0", [ALLOWED, UNDER, NOT_TESTED]),
        ("EbN0_dB,pupe,trials 0,0.04,300 0,0.04,3000", [ALLOWED, UNDER]),
        ("EbN0_dB,pupe,frames 0,0,100 0,0,1000", [ALLOWED, UNDER]),
        ("EbN0_dB,pupe,trials,std_err 0,0.04,300,0.001 0,0.04,3000,0.01", [ALLOWED, ALLOWED]),
        ("target,EbN0_dB,EbN0_std_err 0.06,0,0.2 0.06,0,0.001", [ALLOWED, UNDER]),
        ("target,EbN0_dB,trials 0.04,0,300 0.04,0,3000", [ALLOWED, UNDER]),
    ],
)
def test_trials_and_standard_errors_are_allowed_for(text, expected):
    assert exclusions(text, ka=1) == expected


def test_with_false_alarms_the_sum_is_judged():
    text = "ebn0_db,eps_md,eps_fa 0,0.01,0.06 0,0.06,0.01 0,0.03,0.03 0,0.04,0 0,0.03,0"
    assert exclusions(text, ka=1) == [ALLOWED, ALLOWED, UNDER, ALLOWED, UNDER]
    assert exclusions("mean,ebn0_db 9,0", target_md="0.001", target_fa="0.5") == [ALLOWED]
    assert exclusions("mean,ebn0_db 9,-1", target="0.001") == [UNDER]


@pytest.mark.parametrize(
    ("header", "flags", "expected"),
    [
        ("eps_md", {"ka": 2}, NOT_TESTED),
        ("eps_md", {"mean": 2}, NOT_TESTED),
        ("pupe", {"mean": 2}, NOT_TESTED),
        ("pupe", {"mean": 2, "known_ka": True}, UNDER),
        ("eps_md", {"ka": 2, "known_ka": True}, UNDER),
        ("pupe", {"ka": 2, "power_constraint": "none"}, NOT_TESTED),
    ],
)
def test_one_error_is_judged_only_under_the_converses_conditions(header, flags, expected):
    assert exclusions(f"ebn0_db,{header} -3,0.00123", **flags) == [expected]


def test_a_curve_that_is_a_converse_is_not_judged():
    assert exclusions("Ka,EbN0_mine,EbN0_converse 1,-3,-3", target="0.05") == [UNDER, NOT_TESTED]


def test_a_point_is_set_against_the_benchmark_of_its_own_errors():
    table = {"ebn0_db": [1, 2, 3], "eps_md": [0.1, 0.01, 0.0], "eps_fa": [0.2, 0.0, 0.0]}
    system = {"k": 16, "n": 200, "mean": "2"}
    points = list(points_of(labelled_curves([table], system)))
    assert points[0].errors == {"eps_md": Fraction(1, 10), "eps_fa": Fraction(1, 5)}
    assert [point.setting for point in points] == [
        system | {"target_md": "0.1", "target_fa": "0.2"},
        system | {"target": "0.01"},
        None,
    ]


def test_one_error_or_a_known_count_is_set_against_the_benchmark_for_known_ka():
    for columns, known in (({"pupe": [0.1]}, {}), ({"eps_md": [0.1], "eps_fa": [0.05]}, {"known_ka": True})):
        (point,) = points_of(
            labelled_curves([columns | {"ebn0_db": [1]}], {"k": 16, "n": 200, "mean": 2} | known)
        )
        assert is_known(point.setting) and point.setting["target"] == "0.1"


@pytest.mark.parametrize(("end", "bound"), [("lower_end", Bound.CONVERSE), ("upper_end", Bound.BEST)])
def test_a_proved_end_marks_only_the_curve_on_its_own_side(end, bound):
    result = rb.Result({"digits": 3}, {"ebn0_db": Enclosure.between(1, 2)}, {"ebn0_db": {end: "certified"}})
    assert [each for each in (Bound.CONVERSE, Bound.BEST) if mark_of(each, {}, result)] == [bound]


def test_false_alarms_alone_are_refused():
    with pytest.raises(rb.InputError, match="false alarms alone"):
        exclusions("ebn0_db,eps_fa 0,0.00123", mean=2)
