"""A step gets the verdict that holds for every reading, or a question; and says how it was read."""

import json
import pickle
import re

import mpmath
import pytest
from command_line import run
from scipy import special, stats
from step_tables import STEPS, rows

from rabound_exact import InputError
from rabound_exact.proofs import WrittenStep
from rabound_exact.proofs.checker.algebra.points import Point, ball
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.reading.parser import expression_from


def cases(name):
    found = [json.loads(line) for line in (STEPS / name).read_text("utf-8").splitlines()]
    return [(each["claim"], each["where"], "proved" if each["truth"] else "refuted") for each in found]


@pytest.mark.parametrize(("claim", "where", "status"), cases("pasted_steps.jsonl"))
def test_pasted_steps_are_decided_rightly(claim, where, status):
    assert WrittenStep(claim, where).check(600).status == status


@pytest.mark.parametrize(("claim", "where", "status"), cases("wrong_steps.jsonl"))
def test_a_step_that_invites_a_misreading_gets_its_verdict_or_a_question(claim, where, status):
    try:
        outcome = WrittenStep(claim, where).check(600)
    except InputError as error:
        assert "?" in str(error)
    else:
        assert outcome.status == status or (outcome.status == "undecided" and "?" in outcome.question)


@pytest.mark.parametrize(("text", "answer"), rows("verdicts.txt"))
def test_a_doubt_is_settled_by_the_context_or_by_every_reading_or_is_asked(text, answer):
    outcome = WrittenStep(text).check(600)
    if answer in ("proved", "refuted"):
        assert outcome.status == answer
    else:
        assert outcome.status == "undecided" and re.search(answer, outcome.question)


def test_shared_conditions_may_go_unused_unless_they_look_meant():
    assert WrittenStep("x^2 >= x", shared=["x > 0, X > 1, y > 1"]).check(600).status == "refuted"
    assert "the same as K_a" in WrittenStep("K_a^2 >= K_a", shared=["Ka > 1"]).check(600).question
    assert run("step", "x^2 >= x", "y > 0", "--where", "x > 0, y > 1").exit_code == 1


def test_every_answer_first_says_how_the_step_was_read():
    arguments = [r"\binom{n}{k} C \le e^n \pi", "--where", r"0 \le k \le n, C = 1/(1+\rho), \rho \in (0, 1]"]
    assert run("step --brief --seconds 0.001", *arguments).output.splitlines()[0] == (
        "read as: binomial(n, k)/(1 + rho) ≤ e^n*pi; unknowns: integer k ≥ 0, integer n, real 0 < rho ≤ 1; "
        "with n ≥ k; constants: e, pi; put in: C = 1/(1 + rho)"
    )
    (step,) = json.loads(run("step --json --seconds 0.001", *arguments).stdout)["steps"]
    assert step["read"]["integers"] == ["k", "n"] and step["read"]["constants"] == ["e", "pi"]
    assert step["read"]["unknowns"]["rho"] == "0 < rho ≤ 1" and step["reading"].startswith("binomial")


def test_steps_are_printed_as_latex_and_written_as_junit(tmp_path):
    result = run("step --seconds 600 --latex --junit", tmp_path / "j.xml", "x_1^2 >= 0", "2 < 1")
    assert (
        result.exit_code == 1 and r"\paragraph{x\_1" in result.stdout and r"\textbf{Proved" in result.stdout
    )
    assert (tmp_path / "j.xml").read_text("utf-8").count("<failure") == 1
    assert run("step --latex --json", "1 < 2").exit_code == 2


def test_a_counterexample_gives_the_defined_names_too():
    outcome = WrittenStep("y <= x where y = 2*x, x in 1..1").check(600)
    assert outcome.counterexample == {"x": 1, "y": 2}


def test_a_step_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(WrittenStep(r"\ln x \le x - 1", "x > 0"))).check(600)


def test_a_text_with_too_many_readings_is_refused():
    with pytest.raises(InputError, match="too many ways"):
        WrittenStep(" + ".join(f"{each}/2x" for each in range(9)).replace("/2x", "/2x + 1/3y") + " > 0")


CALLS = """
special.gammainc(2.5, 1.25); special.gammaincc(2.5, 1.25); special.erfcx(0.75); special.ndtr(0.75);
special.ndtri(0.25); special.log_ndtr(0.75); special.expit(0.75); special.logit(0.25); special.entr(0.25);
special.rel_entr(0.25, 0.75); special.kl_div(0.25, 0.75); special.xlog1py(2, 0.25); special.comb(7, 3);
special.perm(7, 3); special.binom(7.5, 3); special.betaln(2, 3.5); special.psi(2.5); special.exp1(0.75);
special.expn(2, 0.75); special.expi(-0.75); special.gammaln(2.5); special.cbrt(5); special.exp2(0.75);
stats.norm.sf(1, 0.25, 2); stats.norm.cdf(1, scale=2); stats.norm.pdf(1, loc=0.25, scale=2);
stats.norm.isf(0.25, 1, 2); stats.norm.ppf(0.25, 1, 2); stats.norm.ppf(0.25); stats.norm.isf(0.25);
stats.norm.logsf(1); stats.norm.logpdf(1); stats.norm.logcdf(1); stats.norm(1, 2).sf(0.25);
stats.chi2.cdf(2, 3); stats.chi2.sf(2, 3); stats.chi2.pdf(2, 3); stats.gamma.cdf(2, 3, 0.5, 1.25);
stats.gamma.sf(2, 3, scale=1.25); stats.gamma.pdf(2, 3, 0.5, 1.25); stats.expon.cdf(2, 0.5, 3);
stats.expon.sf(2, scale=3); stats.poisson.pmf(2, 1.5); stats.poisson.cdf(2, 1.5); stats.poisson.sf(2, 1.5);
stats.binom.pmf(2, 5, 0.25); stats.binom.cdf(2, 5, 0.25); stats.binom.sf(2, 5, 0.25);
mpmath.gammainc(2.5, 1.25)
"""
# MATLAB's documented conventions, in SciPy's words.
MATLAB = {
    "gammainc(1.25, 2.5);": special.gammainc(2.5, 1.25),
    "gammainc(1.25, 2.5, 'upper')": special.gammaincc(2.5, 1.25),
    "gamcdf(2, 3, 1.25)": stats.gamma.cdf(2, 3, scale=1.25),
    "expcdf(2, 3)": stats.expon.cdf(2, scale=3),
    "poisscdf(2, 1.5, 'upper')": stats.poisson.sf(2, 1.5),
    "igamma(2.5, 1.25)": float(mpmath.gammainc(2.5, 1.25)),
    "psi(1, 2.5)": special.polygamma(1, 2.5),
    "mod(-7, 3) + db2mag(6) + pow2db(2) + hypot(3, 4)": 2 + 10**0.3 + 10 * float(mpmath.log10(2)) + 5,
}


def test_library_functions_agree_with_the_libraries():
    libraries = {"special": special, "stats": stats, "mpmath": mpmath}
    values = {each.strip(): eval(each.strip(), libraries) for each in CALLS.split(";")}
    for text, expected in (values | MATLAB).items():
        term = WrittenStep(f"0 <= {text}").readings[0].claims[0].right
        assert float(ball(Point({}).value(spelled_out(term)))) == pytest.approx(float(expected), rel=1e-12), (
            text
        )
    assert expression_from("qfunc(x)") is expression_from("norm.sf(x)") is expression_from("Q(x)")
