"""`rabound step paper.tex`: what it finds, and what it must never call false."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from command_line import run

from rabound_exact import InputError
from rabound_exact.proofs import check_manuscript

ROOT = Path(__file__).parents[3]
SAMPLE = ROOT / "docs" / "guides" / "lemma.tex"
NEEDS = "needs conditions"


@pytest.fixture
def paper(tmp_path):
    def written(text, name="paper.tex"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


def statuses(path, where=()):
    return [each.status for each in check_manuscript(path, where, seconds=600).links]


def test_the_guides_sample_has_one_error_and_passes_once_it_is_mended(paper):
    text = SAMPLE.read_text(encoding="utf-8")
    assert text in SAMPLE.with_name("steps.md").read_text(encoding="utf-8")
    result = run("step --json --seconds 600", SAMPLE)
    report = json.loads(result.stdout)
    (wrong,) = [each for each in report["links"] if each["status"] == "refuted"]
    assert result.exit_code == 1 and (wrong["file"], wrong["line"], wrong["label"]) == (
        "lemma.tex",
        14,
        "eq:dispersion",
    )
    stored = json.loads(
        (ROOT / "tests" / "data" / "formats" / "manuscript-1.json").read_text(encoding="utf-8")
    )
    assert stored.keys() <= report.keys() and stored["links"][0].keys() <= wrong.keys()
    assert stored["counts"] == report["counts"]
    assert run("step --seconds 600", paper(text.replace("2(P+1)}.", "2(P+1)^2}."))).exit_code == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"We have \[ (x+1)^2 = x^2 + x + 1. \]", ["refuted"]),
        (r"If $x > 0$, then \[ x(1-x) \le \frac15. \] Equality holds at $x = 1$.", ["refuted"]),
        (r"\[ (a+1)^2 = a^2 + 2a + 2 \]", ["refuted"]),
        (r"\[ \sum_{k=0}^3 \binom3k p^k (1-p)^{3-k} = 2 \]", ["refuted"]),
        (r"\[ \lim_{n\to\infty} (1 + x/n)^n = e^{-x} \]", ["refuted"]),
        (r"\[ \ln 2 = 0.695 \] \[ \ln 2 = 0.694 \]", ["refuted", NEEDS]),
        (r"\[ C := \ln(1+x) \] \[ C \le x/2 \]", ["definition", "refuted"]),
        (r"\[ C = \ln(1+x) \] \[ C \le x/2 \] \[ C \le x \]", ["definition", NEEDS, "proved"]),
        (r"\[ C := x \] \[ C := x^2 \] \[ 2C \le x \]", ["definition", "definition", NEEDS]),
        (r"\[ C = 2x \] \[ C = x + x \] \[ C = 3x \]", ["definition", "proved", "definition"]),
        ("% rabound: C = 2x\n" r"\[ C = 3x \]", ["refuted"]),
        ("% rabound: C = 2x\n" r"\[ C = 2 \]", [NEEDS]),
        (r"\[ g(t) = t^2, \quad p = \frac13 \] \[ g(x) > 0 \]", ["definition", "definition", "proved"]),
        (r"\newcommand{\defeq}{=} \[ \binom{x}{2} \defeq x^2 \]", ["definition"]),
        (r"\[ (a+b)^2 = a^2 + b^2 \] \[ \ln(1+a) \le a \] \[ a^2 \ge a \]", [NEEDS] * 3),
        (r"\[ p + x = 1 \] \[ x = x^2 \] \[ x \le 1 + p \] \[ p^2 \le x^2 \]", [NEEDS] * 4),
        (r"\[ 2x \ge 1 \]", [NEEDS]),
        (r"\[ 2x \ge 1 \] % rabound: x > 0", ["refuted"]),
        (r"\[ e^{-x} = 2x \]", [NEEDS]),
        (r"\[ e^{-x} = 2x \] % rabound: x > 0", ["refuted"]),
        (r"Setting the derivative to zero, we get \[ e^{-x} = 2x. \] % rabound: x > 0", [NEEDS]),
        (r"This holds as long as \[ x^2 \le 2x. \]", [NEEDS]),
        (r"The walk is recurrent exactly for \[ x^2 \le 2x. \]", [NEEDS]),
        (r"The curves meet at \[ x^2 \le 2x. \]", [NEEDS]),
        (r"The tail satisfies \[ Q(x) \le \tfrac13 e^{-x^2/2}. \]", ["refuted"]),
        (r"We need \[ x^2 + x < x. \]", ["refuted"]),
        (r"\[ x^2 \le x^3, \qquad x^2 \ge x \]", [NEEDS] * 2),
        (r"\[ x^2 \le x^3, \qquad \ln x \le x^2 - 1 \]", ["refuted"] * 2),
        (r"\[ \binom{n-3}{2} \le n^2, \quad n \in \mathbb{N} \]", [NEEDS]),
        (r"\[ \binom{n+3}{2} \le n^2, \quad n \in \mathbb{N} \]", ["refuted"]),
        (
            r"We solve \[ \int_0^x t\,dt = 2x \] and have \[ 1 < 2. \] So \[ \int_0^x t\,dt = 2x \]",
            [NEEDS, "proved", NEEDS],
        ),
        (r"So \[ \int_0^x t\,dt = 2x \]", ["refuted"]),
        (r"For a contradiction, we take \[ x^2 + x < x. \]", [NEEDS]),
        (r"Then \[ x^2 \ge 2x \] for large $x$.", [NEEDS]),
        (r"\[ x^2 \ge 2x \quad \text{eventually, of course} \]", [NEEDS]),
        (r"\[ x^2 \ge 2x \implies x \ge x^3 \]", [NEEDS] * 2),
        (r"Let $x \ge 2$. Then \[ x^2 \ge 2x. \] \section{B} \[ x^2 \ge 2x \]", [NEEDS] * 2),
        (r"Throughout, $x \ge 2$. \section{B} \[ x^2 \ge 2x \]", [NEEDS]),
        (r"Assume \[ x \ge 2. \] Then \[ x^2 \ge 2x. \]", [NEEDS] * 2),
        (r"With $p = x$ we have \[ px + x \ge x^2 + p. \]", [NEEDS]),
        (r"\[ (1+x)^n \ge 1 + nx, \quad n > 0 \]", [NEEDS]),
        (r"\[ \phi(x) \ge x^2 + x \]", [NEEDS]),
        (r"\[ Q(x) \ge x^2 + x \]", ["refuted"]),
        (r"Let $Q(t) = t^2 + t$. Then \[ Q(x) \ge x^2 + x \]", [NEEDS]),
        (r"\[ \|y\|^2 \ge 0 \] \[ x^2 \] \[ x \approx 1 \] \[ T = \Pr[A] \]", ["not read"] * 4),
        (r"\[ \Pr[A] \le x^2 \le x^2 + 1 \]", ["not read", "proved"]),
        (r"\[ x^2 \ge 2x \] For large $x$, more is true.", ["refuted"]),
        (r"\[ x^2 \ge 2x \quad \text{(since $x \ge 2$)} \]", [NEEDS]),
        (r"\[ x^2 \ge 2x \quad \text{(since $x \ge 1$)} \]", ["refuted"]),
        (r"\begin{multline} 2x \\[3pt] = x + x \end{multline}", ["proved"]),
        (r"\begin{numcases}{y =} 1 & $x > 0$ \end{numcases}", ["not read"]),
        (r"\def\ba#1\ea{\begin{align}#1\end{align}} \ba 1 &< 2 \\ &< 1 \ea", ["proved", "refuted"]),
        (r"\newcommand{\hide}[1]{} \hide{\[ 1 = 2 \]} \[ 1 < 2 \]", ["proved"]),
        (
            r"\def\c{1} \begin{document} {\def\c{2} \[ \c = 2 \]} \[ \c = 1 \] "
            r"\begin{proof} \def\c{3} {} \[ \c = 3 \] \end{proof} \[ \c = 1 \]",
            ["proved"] * 4,
        ),
    ],
)
def test_only_a_link_that_is_claimed_and_fails_is_called_false(paper, text, expected):
    assert statuses(paper(text), "x > 0, 0 < p < 1") == expected


def test_comments_apply_to_their_displays(paper):
    link = r"\[ a^2 \ge a \]" + "\n"
    parts = ["% rabound: b > 0\n\\begin{document}\n", r"\[ b^3 > 0 \]", "\n% rabound: a > 1\n", link, link]
    parts += ["% rabound all: a > 1\n", link, link, "% rabound all:\n", link, "% rabound: skip\n", link]
    parts += [
        "\\iffalse\n% rabound: a > 1\n\\fi\n",
        link,
        "\\begin{equation}\n a^2 \\ge a % rabound: a < 0\n\\end{equation}",
    ]
    expected = ["proved", "proved", NEEDS, "proved", "proved", NEEDS, "not read", NEEDS, "proved"]
    assert statuses(paper("".join(parts))) == expected


def test_inputs_macros_lines_and_labels(paper):
    paper(
        r"\newcommand{\sq}[1]{\left(#1\right)^2} \def\be{\begin{equation}} \def\ee{\end{equation}}", "own.sty"
    )
    paper("\n\\begin{multline}\n \\sq{x+1} = x^2 \\\\ + 2x + 1 \\label{m}\n\\end{multline}", "parts/a.tex")
    text = r"""\usepackage{amsmath,own} \newenvironment{eq}{\begin{equation}}{\end{equation}}
\begin{document} \verb|\[ 1 = 2 \]| % \[ 1 = 2 \] \begin{verbatim}
\input{parts/a} \be 1 < 2 \label{b} \ee \begin{eq} 2 < 3 \end{eq} \\[2pt]
\begin{IEEEeqnarray}{rCl}
  \sq{x} & \le & \sq{x} + 1 \label{c} \\
  & \le & \sq{x} \nonumber \\ && {} + 2 \label{d} \\
  -1 & < & 0
\end{IEEEeqnarray}
\end{document} \[ 1 = 2 \]"""
    report = check_manuscript(paper(text), seconds=600)
    places = [
        "parts/a.tex:3 (m)",
        "paper.tex:3 (b)",
        "paper.tex:3",
        "paper.tex:5 (c)",
        "paper.tex:6 (d)",
        "paper.tex:7",
    ]
    assert [str(each.place) for each in report.links] == places
    assert report and report.counts["proved"] == 6


def test_a_link_has_the_label_of_its_number(paper):
    paper(r"\begin{align} 1 &< 2 \nonumber \\ &< 3 \label{a} \\[1ex] &< 4 \end{align}", "parts/a.tex")
    links = check_manuscript(paper(r"\import{parts/}{a}")).links
    assert [(each.text, each.place.label) for each in links] == [
        ("1 < 2", "a"),
        ("2 < 3", "a"),
        ("3 < 4", ""),
    ]


def test_an_input_outside_the_folder_is_not_read_and_stops_the_pass(paper, tmp_path):
    paper(r"\[ 1 = 2 \]", "outside.tex")
    main = paper(r"\[ 1 < 2 \] \input{../outside} \input{link} \input{none}", "own/paper.tex")
    (tmp_path / "own" / "link.tex").symlink_to(tmp_path / "outside.tex")
    result = run("step", main)
    assert result.exit_code == 3 and result.output.count("outside the manuscript's folder") == 2
    assert result.output.endswith("1 proved, 3 not read (75%). 3 input files are not read at all.\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\def\a{\a\a} \[ \a = 1 \]", "paper.tex:1: the macro .a calls itself"),
        (r"\def\a{\[ 1 < 2 \] \a} \a", "calls itself"),
        (r"\input{paper}", "inputs itself"),
        ("x" * 5_000_000, "too large"),
        ("\n" + r"\begin{align} 1 < 2", "paper.tex:2: this align is never ended"),
        ("% rabound: x >\n" + r"\[ x < 2 \]", "paper.tex:1: in the conditions"),
        (r"\[ 1 < 2 \] \iffalse \[ 2 < 1 \]", "iffalse, that is never ended"),
        ("Only $x < 2$.", "no displayed equation"),
        ("a\0\0b\0\0", "not a text file"),
    ],
    ids=lambda each: each[:20],
)
def test_bad_input_is_refused(paper, text, cause):
    with pytest.raises(InputError, match=cause):
        check_manuscript(paper(text))


@pytest.mark.parametrize(
    ("text", "flags", "status"),
    [
        (r"\[ 1 < 2 \] \[ \Pr[A] < 1 \]", "", 0),
        (r"\[ 1 < 2 \] \[ \Pr[A] < 1 \]", "--strict", 3),
        (r"\[ 1 < 2 \] \[ \Pr[A] < 1 \] % rabound: skip", "--strict", 0),
        (r"\[ \Pr[A] < 1 \]", "", 3),
        (r"\[ 1 < 2 \] \[ a^2 > a \]", "", 3),
        (r"\[ 2 < 1 \] \[ a^2 > a \]", "", 1),
        (r"\[ 1 < 2 \]", "--time-limit 0.000001", 3),
        (r"\[ 1 < 2 \]", "'1 < 2'", 2),
    ],
)
def test_the_exit_status(paper, text, flags, status):
    assert run(f"step --seconds 600 {flags}", paper(text)).exit_code == status


def test_junit_has_distinct_names_and_skips_what_is_not_checked(paper, tmp_path):
    run("step --seconds 600 --junit", tmp_path / "j.xml", paper(r"\[ c = 1 < 2 < 1 < \Pr[A] \]"))
    cases = list(ElementTree.parse(tmp_path / "j.xml").iter("testcase"))
    assert len({each.get("name") for each in cases}) == 4
    assert [[part.tag for part in each] for each in cases] == [["skipped"], [], ["failure"], ["skipped"]]


def test_progress_is_reported(paper):
    seen = []
    check_manuscript(paper(r"\[ 1 < 2 < 3 \]"), progress=lambda *each: seen.append(each))
    assert seen == [(1, 2), (2, 2)]


@pytest.mark.slow
def test_workers_give_the_same_report():
    assert run("step --jobs 2 --seconds 600", SAMPLE).output == run("step --seconds 600", SAMPLE).output
    assert run("step --jobs 2 --seconds 600", "x^2 >= 0", r"\ln 2 > 1").output.endswith(
        "1 proved, 1 refuted.\n"
    )


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_the_sample_and_its_proofs_compile(paper, tmp_path):
    proofs = run("step --latex --seconds 600", SAMPLE).stdout
    text = SAMPLE.read_text(encoding="utf-8").replace("{amsmath}", "{amsmath,amssymb}")
    main = paper(text.replace(r"\end{document}", proofs + r"\end{document}"))
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", main], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and len(re.findall("Proved", proofs)) == 2
