"""Model-labelled manuscripts whose displays depend on other statements, or on switches in other files."""

from pathlib import Path

import pytest

from rabound_exact.proofs import check_manuscript

LINES = Path(__file__).with_name("contexts.txt").read_text("utf-8").splitlines()
FILES = {"off.tex": r"\ifa \[ 2 < 1 \] \fi", "on.tex": r"\atrue", "own.sty": r"\newif\ifb"}


def links(folder, text):
    for name, content in (FILES | {"paper.tex": text}).items():
        (folder / name).write_text(content, encoding="utf-8")
    return check_manuscript(folder / "paper.tex", "x > 0, 0 < p < 1, q > 0", seconds=600).links


@pytest.mark.parametrize(("text", "expected"), [each.split(" ## ") for each in LINES])
def test_only_live_and_self_contained_links_are_refuted(tmp_path, text, expected):
    assert ", ".join(each.status for each in links(tmp_path, text)) == expected


def test_the_question_quotes_what_was_not_used(tmp_path):
    (link,) = links(tmp_path, r"Here $q = 1 - p$. \section{B} \[ p^2 + q^2 \le p + q \]")
    assert "'q = 1 - p'?" in link.outcome.question and link.outcome.reading and link.outcome.counterexample


def test_switched_off_text_keeps_the_lines_and_hides_its_comments(tmp_path):
    text = "\\usepackage{own} \\ifb\n% rabound: x > 1\n\\else\n\\fi\n\\[ x^2 \\ge x \\]"
    assert [(each.place.line, each.status) for each in links(tmp_path, text)] == [(5, "refuted")]
