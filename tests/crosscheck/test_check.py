import json
import math
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import scipy.io
from command_line import run
from hypothesis import given
from hypothesis import strategies as st

import rabound_exact as rb
from rabound_exact import Enclosure
from rabound_exact.crosscheck.verdicts import Rules, judge

TERM = "--k 128 --n 19200 --ka 50 --ka-est 50 --t 1 --t-prime 1"
GOOD = "0.07012892449"


def check(text, flags=TERM):
    return run(f"check - {flags}", stdin=text)


def verdicts(text, flags=TERM):
    return [row["verdict"] for row in json.loads(check(text, f"{flags} --json").stdout)["rows"]]


@given(truth=st.fractions(Fraction(1, 10**6), 10), error=st.fractions(-3, 3), width=st.fractions(0, 2))
def test_a_verdict_holds_for_every_value_in_the_enclosure(truth, error, width):
    rtol = Fraction(1, 1000)
    value, enclosure = truth * (1 + error * rtol), Enclosure.between(truth, truth * (1 + width * rtol))
    verdict = judge(float(value), enclosure, Rules(rtol))
    for point in (truth, truth * (1 + width * rtol)):
        miss = (Fraction(float(value)) - point) / point
        assert verdict in ("undecided", "above" if miss > rtol else "below" if miss < -rtol else "agrees")


def test_every_verdict():
    values = [GOOD, "0.0702", "0.07", "nan", "inf", "text", "", "-0.07", "0"]
    text = "p_prime,p_tt\n" + "".join(f"0.0075,{value}\n" for value in values) + "2,0\n2,1e-300\n"
    expected = ["agrees", "above", "below", *["invalid"] * 4, "below", "below", "underflow", "above"]
    assert verdicts(text) == expected


def test_precision_rises_for_a_value_at_the_edge_of_the_tolerance():
    truth = rb.enclose("gamma_upper", n=1, x=1, digits=60)
    edge = Fraction(truth.decimal_ends(50)[0]) * Fraction(1_000_001, 1_000_000)
    rows = [{"n": 1, "x": 1, "gamma_upper": f"{int(edge * 10**25) + step}e-25"} for step in (0, 1)]
    assert [each.verdict for each in rb.check_table(rows).judgements] == ["agrees", "above"]


def test_logarithms_reach_below_the_range_of_doubles():
    flags = "--k 128 --n 19200 --p-prime 0.64 --ka 50 --ka-est 50 --t 50 --t-prime 50"
    log10 = math.log10(3.087499629470176) - 21763
    text = f"LOG10_P_TT,ln(p_tt)\n{log10!r},{log10 * math.log(10)!r}\n{log10 + 1e-5!r},-Inf\n"
    assert verdicts(text, flags) == ["agrees", "agrees", "above", "invalid"]


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        (f"p_prime,raduis,p_tt\n0.0075,1,{GOOD}\n", TERM, "looks like radius"),
        (f"p_prime,P1,p_tt\n0.0075,1,{GOOD}\n", TERM, "both mean p_prime"),
        (f"p_prime,radius,p_tt\n0.0075,,{GOOD}\n", TERM, "row 2, column 'radius' is empty"),
        (f"p_prime,p_tt\nlots,{GOOD}\n", TERM, "row 2, column 'p_prime'"),
        (f"p_prime,t,p_tt\n0.0075,51,{GOOD}\n", TERM, "row 2, p_tt: t = 51 is outside"),
        (f"p_prime,p_tt\n0.0075,{GOOD}\n", "", "k is required"),
        (f"0.0075,{GOOD}\n", TERM, "--columns"),
        ("p_prime,p_tt\n", TERM, "nothing to check"),
        ("k,n,result\n1,2,3\n", "", "nothing to check"),
        ("", "", "empty"),
        (f"p_prime,p_tt\n0.0075,{GOOD}\n", f"{TERM} --map mine=p_tt", "no such column"),
        (f"p_prime,p_tt\n0.0075,{GOOD}\n", f"{TERM} --rtol 2", "rtol"),
    ],
)
def test_bad_input_names_its_cause(text, flags, cause):
    outcome = check(text, flags)
    assert outcome.exit_code == 2 and cause in outcome.stderr


def test_renamed_ignored_and_namesake_columns():
    text = f"power,raduis,seconds,rate,mine\n0.0075,9,3.5,0.0067,{GOOD}\n"
    outcome = check(text, f"{TERM} --map power=P1,mine=p_tt --map raduis=ignore")
    assert outcome.exit_code == 0 and "ignored columns: raduis, seconds, rate" in outcome.stdout


@pytest.mark.parametrize(
    "content",
    [
        f"My results\r\n\r\nP1;p_tt\r\n0,0075;{GOOD.replace('.', ',')}\r\n;\r\n".encode("utf-16"),
        f"# run 7\nP_PRIME\tP_TT\n7.5E-03\t{GOOD}\n".encode("utf-8-sig"),
        f'{{"p_prime": 0.0075, "p_tt": {GOOD}}}\n'.encode(),
        f'{{"P1": [0.0075], "p_tt": [{GOOD}], "note": "x"}}'.encode(),
    ],
)
def test_ordinary_files_read_as_the_clean_one(content):
    assert verdicts(content) == ["agrees"]


def test_workbooks_and_numpy_archives(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Results"], [], ["P1", "p_tt"], [0.0075, float(GOOD)]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    np.savez(tmp_path / "a.npz", p_prime=0.0075, p_tt=[float(GOOD)])
    assert [run(f"check {TERM}", tmp_path / name).exit_code for name in ("a.xlsx", "a.npz")] == [0, 0]


@pytest.mark.parametrize("means", [[2.0], [2.0, 3.0], [1.0, 2.0, 3.0]])
def test_the_struct_that_the_authors_drivers_save(tmp_path, means):
    decibels, system = [6.0, 9.0], {"k": 32.0, "n": 500.0}
    p_prime = np.array([[(0.75 + mean / 100) * 0.064 * 10 ** (db / 10) for mean in means] for db in decibels])
    results = [
        [
            rb.bound(**system, mean=mean, ebn0_db=db, p_prime=p_prime[i, j], radius_up=1)
            for j, mean in enumerate(means)
        ]
        for i, db in enumerate(decibels)
    ]
    errors = {
        f"p_{side.upper()}": [[float(r[f"eps_{side}"]) for r in row] for row in results]
        for side in ("md", "fa")
    }
    data = (
        system
        | {"rad_lower": 0.0, "rad_upper": 1.0, "EbN0db": decibels, "E_Ka": means, "P1": p_prime}
        | errors
    )
    scipy.io.savemat(tmp_path / "run.mat", {"data": data})
    assert rb.check_table(tmp_path / "run.mat").counts["agrees"] == 4 * len(means)


def test_without_p_prime_a_search_chooses_it_and_says_so():
    case = {"k": 100, "n": 30000, "ka": 50, "ebn0_db": 1}
    value = float(rb.bound(real=True, **case).pupe)
    report = rb.check_table([case | {"pupe": value}], real=True)
    assert report.passed and "a search chose power_fraction" in str(report)
    assert 0.9 < float(report.to_json()["rows"][0]["power_fraction"]) < 1


def test_a_wide_q_term_is_undecided_and_a_far_value_is_not():
    flags = "--k 128 --n 19200 --p-prime 0.0075 --ka 50 --ka-est 50 --t 2 --t-prime 2"
    assert check("q_tt\n0.02\n", flags).exit_code == 3
    assert verdicts("q_tt\n0.9\n", flags) == ["above"]


@pytest.mark.usefixtures("ticking")
def test_rows_not_reached_in_time_are_undecided():
    assert check(f"p_prime,p_tt\n0.0075,{GOOD}\n", f"{TERM} --time-limit 1e-9").exit_code == 3


def test_reports_put_the_worst_first_and_keep_text_as_text(tmp_path):
    text = f"p_prime,p_tt\n0.0075,{GOOD}\n0.0075,0.08\n0.0075,0.069\n0.0075,0.01\n0.0075,<b>\x1b[2J\n"
    outcome = run(f"check - {TERM} --junit", tmp_path / "r.xml", "--plot", tmp_path / "r.png", stdin=text)
    assert [line.split(":")[0].strip() for line in outcome.stdout.splitlines()[2:10:2]] == [
        f"row {i}" for i in (6, 5, 4, 3)
    ]
    assert outcome.exit_code == 1 and "\x1b" not in outcome.stdout
    suite = ElementTree.parse(tmp_path / "r.xml").getroot()[0]
    assert (len(suite), len(suite.findall("testcase/failure"))) == (5, 4)
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


def test_a_report_never_overwrites_the_table(tmp_path):
    (path := tmp_path / "a.csv").write_text(text := f"p_prime,p_tt\n0.0075,{GOOD}\n")
    assert run(f"check {TERM}", path, "--junit", path).exit_code == 2 and path.read_text() == text
