"""Proofs in the user's notation, as text and as LaTeX."""

import shutil
import subprocess
from dataclasses import replace

import pytest
import sympy as sp
from proof_watching import written

from rabound_exact.proofs import WrittenStep, check_step
from rabound_exact.proofs.checker.algebra.nodes import symbol, tidied
from rabound_exact.proofs.checker.algebra.printing import LATEX, TEXT, notation_of
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.outcome import latex_document

pytestmark = pytest.mark.usefixtures("short_search")
HOSTILE = r"\input{x} 50% $a_b$ & #1 ^~ é ∑"


def check(text):
    return WrittenStep(text).check(600)


def reasons(text):
    return "\n".join(each.text for reason in check(text).reasons for _, each in reason.walk())


def test_a_derivative_is_called_one():
    text = reasons("diff(log(1 + P), P, 2) < 0 where P > 0")
    assert text.startswith("d^2/dP^2[log(1 + P)] < 0")
    assert "the derivative d^2/dP^2[log(1 + P)] equals -1/(1 + P)^2" in text
    text = reasons("log(1 + x) <= x where x > -1")
    assert "its derivative is not positive, as x/(1 + x) ≤ 0 for -1 < x < 0" in text
    assert "its derivative is not negative, as x/(1 + x) ≥ 0 for x > 0" in text


def test_a_sign_argument_shows_its_factors():
    assert "(y - x)^2/(x*y*(x + y))" in reasons("1/x + 1/y >= 4/(x + y) where x, y > 0")


def test_q_and_powers_of_e_are_kept_throughout():
    text = reasons("x*Q(x) <= e^(-x^2/2)/sqrt(2*pi) where x > 0") + reasons(
        "diff(e^(2*x), x) > 0 where x > 0"
    )
    assert text.count("Q(x)") > 1 and text.count("e^") > 2 and "erfc" not in text and "exp" not in text
    text = reasons("x*erfc(x) <= exp(-x^2)/sqrt(pi) where x > 0")
    assert "Q" not in text and "e^" not in text


@pytest.mark.parametrize("text", ["3*Q(a*x + 1)", "Qinv(x/3)", "Q(Q(x))"])
def test_a_term_put_back_in_q_has_the_same_value(text):
    with notation_of(written(text)):
        printed = TEXT.term(tidied(spelled_out(written(text))))
    assert "erfc" not in printed and check(f"{printed} == {text} where 0 < x < 1, a real")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(n + 1)!^2", r"\left(\left(1 + n\right)!\right)^{2}"),
        ("Sum(j, (j, 1, n))*x", r"\left(\sum_{j=1}^{n} j\right) x"),
        ("(1 + x)/(1 + y)", r"\frac{1 + x}{1 + y}"),
        ("log(x, b) + ceil(x)", r"\log_{b}\left(x\right) + \left\lceil x\right\rceil"),
        ("diff(x^2, x)", r"\frac{d}{d{x}}\left[x^{2}\right]"),
    ],
)
def test_mathematics(text, expected):
    assert LATEX.term(written(text)) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("lambda", r"\lambda"),
        ("σ", r"\sigma"),
        ("P1'", "P_{1}'"),
        ("K_a", "K_{a}"),
        ("xabs", r"\mathit{xabs}"),
    ],
)
def test_names(name, expected):
    assert LATEX.term(symbol(name)) == expected


def test_lines_are_numbered_by_what_they_rest_on():
    lines = check("1 + x + x^2/2 >= e^x where x <= 0").to_latex().splitlines()
    labels = [each.split("(")[1].split(")")[0] for each in lines if "hangindent" in each]
    assert labels == ["1", "1.1", "1.1.1", "1.1.2"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_every_kind_of_outcome_compiles_and_users_text_stays_text(tmp_path):
    steps = [
        "Q(x) <= e^(-x^2/2)/2 where x >= 0",
        "xlogy(x, x) >= x - 1 where x >= 0",
        "Sum(λ^j/j!, (j, 0, oo)) == e^λ where λ real",
        "Integral(digamma(a)*exp(-t), (t, 0, oo)) == digamma(a) where a > 0",
        "log2(1 + x)/x -> 1/log(2) as x -> 0",
        "divergence(p, q) <= 0 where p, q in (0, 1)",
        "log(x) < x where x real",
    ]
    odd = sp.Symbol(HOSTILE, positive=True)
    outcomes = [*map(check, steps), check_step(odd, "<", 2 * odd), check_step(odd, ">", 2 * odd)]
    body = "\n".join(replace(each, reading=HOSTILE).to_latex() for each in outcomes)
    assert r"\input" not in body
    (tmp_path / "proof.tex").write_text(latex_document(body), encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "proof.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 0
    assert outcomes[0].to_latex(standalone=True) == latex_document(outcomes[0].to_latex())
