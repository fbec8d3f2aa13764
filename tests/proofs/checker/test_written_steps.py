"""Steps as text, `rabound step`, and what an outcome shows."""

import json
import pickle
import re
import threading
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp
from command_line import run
from proof_watching import term

from rabound_exact import InputError
from rabound_exact.deadline import Deadline
from rabound_exact.proofs import WrittenStep, check_step
from rabound_exact.proofs.checker import budget, lemmas
from rabound_exact.proofs.checker.algebra.nodes import tidied
from rabound_exact.proofs.checker.algebra.printing import TEXT

ROOT = Path(__file__).parents[3]
BEYOND_REACH = "Sum(binomial(n, j)^3, (j, 0, n)) <= 8^n where n in 1..oo"
FILE = """\
# Lemma 2
tangent: log(1 + x) ≤ x where x > -1   # the usual one

1 - p <= exp(-p) <= 1 for 0 <= p < oo
"""


def check(text):
    return WrittenStep(text).check(600)


@pytest.mark.parametrize(
    "text",
    [
        "-2^2 == -4",
        "2^3^2 = 512",
        "2**-1 == 0.5",
        "1/2/4 == 125e-3",
        "1 - 2 - 3 == -4",
        "2*3!^2 == 72",
        "log(8, 2) == log2(8) == 3",
        "Q(0) == Phi(0) == phi(0)*sqrt(pi/2)",
        "lambda*P' >= 0 where lambda >= 0 and P' positive",
        "ρ² ≤ ρ for ρ ∈ [0, 1]",
        "2^n > n for integer n >= 0",
        "k*(n - k) >= 0 where n integer, k in 0..n",
        "1/x -> -oo as x -> 0-",
        "1/(1 - x) -> oo as x -> 1 where 0 < x < 1",
        "argmax(log(x) - a*x, x) = 1/a where a > 0, x > 0",
        "diff(log(x), x, 2) < 0 where x > 0",
        "Sum(Sum(j, (j, 1, j)), (j, 1, n)) == n*(n + 1)*(n + 2)/6 where n in 0..oo",
        "Sum(j, (j, 1, 3)) + j == j + 6",
        "x²³*x⁻¹ == x^22 where x!=0",
        "3!==6",
        "p*k < n where 0 < p, p < 1, 1 <= n, k <= n",
        "x*y > 0 where x, y > 0",
        "p*q*n*k < n^2*k^2 where p, q in (0, 1), n, k in 1..oo",
        "Q(Qinv(p)) == p where 0 < p < 1",
        "Qinv(1 - p) == -Qinv(p) where 0 < p < 1",
        "sin(x)/x -> 1 as x -> 0",
        "x*log(x) -> 0 as x -> 0",
    ],
)
def test_text_means_what_it_says(text):
    assert check(text)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("__import__('os').getcwd() <= 1", "no known function"),
        ("x.real <= 1", "no meaning"),
        ("eval(x) <= 1", "no known function"),
        ("lgo(x) <= 1", "is it log"),
        ("2 3 <= 1", r"needs its \*"),
        ("log(x, 2, 3) <= 1", "3 arguments"),
        ("log(1 + x)", "expected a relation"),
        ("(x <= 1", r"expected \)"),
        ("x <= 1 where", "the end"),
        ("x <= 1 where E > 0", "constants"),
        ("x <= 1 where x > 2, x < 1", "no value for x"),
        ("x <= 1 where x > 1/2, x < 1/3", "no value for x"),
        ("3!=7", "may be a factorial"),
        ("2½ <= 1", "no meaning"),
        ("p*q < 1 where 0 < p, q < 1", "both unknowns"),
        ("x -> x as x -> 0", "free of x"),
        ("1e999999999 >= 1", "at most 400 digits"),
        ("(" * 500 + "x" + ")" * 500 + " >= 0", "nested too deeply"),
        ("-" * 500 + "x >= 0", "nested too deeply"),
        ("tanh(" * 20 + "x" + ")" * 20 + " <= 1", "too large"),
        ("diff(" * 8 + "x^x^x" + ", x, 6)" * 8 + " <= 1", "too large"),
        ("x + " * 2000 + "x >= 0", "at most 4000"),
    ],
    ids=lambda each: each[:30],
)
def test_other_text_is_refused_with_its_cause(text, named):
    with pytest.raises(InputError, match=named):
        WrittenStep(text)


@pytest.mark.parametrize(
    "text", ["9^9^9^9 < 1", "(10^300)! < 1", "(1 + x)^(10^9) < 0 where x > 0", "binomial(10^90, 10^80) < 1"]
)
def test_huge_numbers_are_not_built(text):
    assert not WrittenStep(text).check(2)


@pytest.mark.parametrize(
    "text",
    [
        "-(x + 1)^2/(3*y)",
        "x^(1/3)/(x - y)^2",
        "(x^y)^z - x^(y^z)",
        "exp(-x)^2/(1/2)^x",
        "(-2)^x*exp(x + y)^3",
    ],
)
def test_printed_terms_read_back_the_same(text):
    assert check(f"{TEXT.term(tidied(term(text)))} == {text} where x in 1..3, y in 4..5, z in 1..2")


def test_a_proof_shows_its_chain_in_text_and_as_mathematics():
    outcome = check("binomial(2*n, n) <= 4^n/sqrt(pi*n) where n in 1..oo")
    lines = str(outcome).splitlines()[1:]
    assert lines[0] == outcome.summary == "proved by induction (using Stirling's series)"
    assert "take logarithms" in lines[1] and lines[2].startswith("    ") and "induction on n" in lines[2]
    assert r"$\binom{2 n}{n} \le \frac{4^{n}}{\sqrt{\pi n}}$" in outcome._repr_markdown_()
    assert pickle.loads(pickle.dumps(outcome)) == outcome
    assert check("log(1 + x) <= x where x > -1").lemmas == ()


@pytest.mark.slow
def test_an_undecided_step_says_what_was_tried_and_seen(short_search):
    text = str(check(BEYOND_REACH))
    assert "\nundecided" in text and re.search("tried: evident signs, ", text)
    assert "the margin was least at n = " in text and "sampling found no counterexample" in text


def test_a_proof_names_its_anchors_and_explains_a_tangency_by_calculus():
    text = str(check("Q(x) <= exp(-x^2/2)/2 where x >= 0"))
    assert "at x = 0, the margin is 0" in text and "in the limit x → ∞, the margin is 0" in text
    assert "the margin rises with p" in str(check("(1-p)^n <= exp(-n*p) where 0 <= p <= 1, n > 0"))


def test_a_limit_with_no_side_is_from_both():
    assert check("abs(x)/x -> 1 as x -> 0").summary.endswith("the limit from below is -1")
    assert check("abs(x)/x -> 1 as x -> 0+") and check("abs(x)/x -> 1 as x -> 0 where x > 0")
    assert not check("sign(x - a) -> 1 as x -> a where x > 0, a >= 0")


def test_sympy_limits_and_derivatives_at_a_point_are_read():
    x = sp.Symbol("x", real=True)
    for direction, status in (("+", "proved"), ("-", "refuted"), ("+-", "refuted")):
        assert check_step(1, "==", sp.Limit(abs(x) / x, x, 0, direction), seconds=600).status == status
    assert check_step(sp.Limit(sp.exp(x), x, -sp.oo), "==", 0, seconds=600)
    assert check_step(sp.Subs(sp.Derivative(x**3, x), x, 2 * x), "==", 12 * x**2, seconds=600)
    assert not check_step(sp.Subs(sp.Derivative(sp.sqrt(x), x), x, 0), ">=", 0, seconds=600)


def test_work_that_swallows_a_stop_in_a_finaliser_is_stopped_again(monkeypatch):
    monkeypatch.setattr(budget, "_STOP_SECONDS", 0.3)
    workers = []

    class Slow:
        def __del__(self):
            while True:
                pass

    def work():
        workers.append(threading.current_thread())
        Slow()
        while True:
            pass

    assert budget.run_until(Deadline.after(0.2), work) is None
    workers[0].join(60)
    assert not workers[0].is_alive()


def test_a_counterexample_is_exact_and_names_the_link():
    outcome = check("0 <= x^2 <= x where 0 <= x <= 1.001")
    assert "link 2" in outcome.detail and 1 < outcome.counterexample["x"] <= Fraction(1001, 1000)


def test_the_page_lists_every_lemma():
    page = (ROOT / "docs" / "reference" / "steps.md").read_text(encoding="utf-8").lower()
    known = [text for name, text in vars(lemmas).items() if name.isupper()]
    assert known and [each for each in known if f"| {each.lower()} |" not in page] == []


@pytest.mark.parametrize(
    ("arguments", "status", "shown"),
    [
        (["log(1+x) <= x", "--where", "x > -1"], 0, "proved by sign argument\n  log(1 + x) ≤ x for x > -1"),
        (["-x <= -log(1+x)", "--where", "-1 < x"], 0, "proved"),
        (["log(1+x) <= x/2", "--where", "x > -1"], 1, "refuted"),
        (["log(1+x) <= x"], 3, "needs 1 + x > 0"),
        (["log(x) <= x", "x^2 > 0"], 1, "2 steps: 1 refuted, 1 undecided."),
        (["log(1+x) <="], 2, "at the end"),
        (["x > 0", "--seconds", "nan"], 2, "seconds"),
        (["missing.txt"], 2, "cannot read missing.txt"),
        ([], 2, "give a step"),
    ],
)
def test_the_command_and_its_exit_status(arguments, status, shown, short_search):
    result = run("step --seconds 600", *arguments)
    assert result.exit_code == status and shown in result.output


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_steps(tmp_path, encoding):
    (tmp_path / "steps").write_text(FILE, encoding=encoding, newline="\r\n")
    result = run("step --seconds 600 --json", tmp_path / "steps")
    report = json.loads(result.stdout)
    assert result.exit_code == 0 and report["counts"] == {"proved": 2}
    assert [each["name"] for each in report["steps"]] == ["tangent", "line 4"] and report["steps"][0][
        "reasons"
    ]


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (FILE + "x <= \n", "line 5"),
        ("x ≤ 0: x ≤ x", "is a name"),
        ("# nothing\n", "no step"),
        ("a\0\0b\0\0", "not a text"),
    ],
)
def test_a_bad_file_is_refused_before_any_step_is_checked(content, named):
    result = run("step -", stdin=content)
    assert result.exit_code == 2 and named in result.stderr and not result.stdout


@pytest.mark.usefixtures("ticking")
def test_the_time_limit_leaves_the_rest_undecided():
    result = run("step --time-limit 0.000001", BEYOND_REACH, "1 < 2")
    assert result.exit_code == 3 and "proved" not in result.output


def test_a_side_whose_terms_cancel_is_shown_as_about_zero():
    assert WrittenStep("log(6) - log(2) - log(3) >= 1").check().detail == "the sides are about 0 and 1"
