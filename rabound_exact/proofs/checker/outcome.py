"""What the checker answers."""

import html
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rabound_exact.api.latex import escaped

PROVED, REFUTED, UNDECIDED = "proved", "refuted", "undecided"

REDUCTION = "symbolic reduction"
SIGNS = "sign argument"
INDUCTION = "induction"
SUBDIVISION = "interval subdivision"
ENUMERATION = "exhaustive enumeration"
EXACT = "exact arithmetic"
INTERVALS = "interval arithmetic"


_HOW_TO_READ = "Each line rests on those indented below it. The margin is the larger side less the smaller."
_DEEPEST_INDENT = 8


def latex_text(text: str) -> str:
    """Text that TeX prints and does not run. Spaces at its ends are kept."""
    return escaped(f".{text}.")[1:-1]


def latex_document(body: str) -> str:
    opening = [r"\documentclass{article}", r"\usepackage{amsmath,amssymb}", r"\begin{document}"]
    return "\n".join([*opening, body, r"\end{document}"])


def _markdown_text(text: str) -> str:
    return "".join(
        f"&#{ord(each)};" if each in "\\`*_[]$|~" else each for each in html.escape(text, quote=False)
    )


@dataclass(frozen=True)
class Reason:
    """One link of a chain: a statement with its ground, and the statements that it rests on."""

    text: str
    # The same, with its mathematics between dollar signs.
    markdown: str = ""
    premises: tuple["Reason", ...] = ()

    def after(self, words: str) -> "Reason":
        return replace(self, text=words + self.text, markdown=self.markdown and words + self.markdown)

    def walk(self, depth: int = 0) -> Iterator[tuple[int, "Reason"]]:
        yield depth, self
        for premise in self.premises:
            yield from premise.walk(depth + 1)

    def to_latex(self) -> str:
        # Every other piece is mathematics. It is ours, and holds users' names only as letters.
        pieces = self.markdown.split("$") if self.markdown else [self.text]
        return "$".join(each if place % 2 else latex_text(each) for place, each in enumerate(pieces))

    def to_json(self) -> dict[str, Any]:
        return {"text": self.text, "premises": [each.to_json() for each in self.premises]}


@dataclass(frozen=True, repr=False)
class Outcome:
    """True only if the step is proved."""

    status: str
    # How it was proved, or in which arithmetic the counterexample was confirmed.
    method: str = ""
    detail: str = ""
    counterexample: Mapping[str, Any] | None = None
    # The proof; or, if undecided, what was tried and what sampling saw.
    reasons: tuple[Reason, ...] = ()
    # The classical results that were used without proof.
    lemmas: tuple[str, ...] = ()
    # How the step's text was read: its unknowns, constants and ranges.
    reading: str = ""
    # What the user is asked, if it is undecided because the text may have been misread.
    question: str = ""

    def __bool__(self) -> bool:
        return self.status == PROVED

    @property
    def summary(self) -> str:
        """The verdict on one line."""
        text = self.status + (f" by {self.method}" if self.method else "")
        if self.counterexample:
            text += " at " + ", ".join(f"{name} = {value}" for name, value in self.counterexample.items())
        text += f": {self.detail}" if self.detail else ""
        return text + (f" (using {'; '.join(self.lemmas)})" if self.lemmas else "")

    def _links(self) -> Iterator[tuple[int, Reason]]:
        return (link for reason in self.reasons for link in reason.walk())

    def __str__(self) -> str:
        lines = [f"read as: {self.reading}"] if self.reading else []
        lines.append(self.summary)
        lines += ["  " * (depth + 1) + each.text for depth, each in self._links()]
        return "\n".join(lines)

    __repr__ = __str__

    def _repr_markdown_(self) -> str:
        items = (
            "    " * depth + "- " + (each.markdown or _markdown_text(each.text))
            for depth, each in self._links()
        )
        opening = [f"Read as: {_markdown_text(self.reading)}", ""] if self.reading else []
        return "\n".join([*opening, f"**{_markdown_text(self.summary)}**", "", *items])

    def to_latex(self, *, standalone: bool = False) -> str:
        r"""The verdict and its numbered reasons, for a paper that loads amsmath; or as a whole document.

        >>> import rabound_exact.proofs as proofs
        >>> print(proofs.WrittenStep("2*x*y <= x^2 + y^2").check().to_latex())
        \begingroup...
        ...$2 x y \le x^{2} + y^{2}$...by the signs of the factors of $\left(...\right)^{2}$.\par
        \endgroup
        """
        lines = [r"\begingroup\raggedright\setlength{\parindent}{0pt}\setlength{\parskip}{0.5ex}"]
        if self.reading:
            lines.append(rf"Read as: {latex_text(self.reading)}.\par")
        lines.append(rf"\textbf{{{latex_text(self.summary[0].upper() + self.summary[1:])}.}}\par\nobreak")
        if self and any(each.premises for each in self.reasons):
            lines.append(rf"{_HOW_TO_READ}\par")
        label: list[int] = []
        for depth, each in self._links():
            label = [*label[:depth], label[depth] + 1 if depth < len(label) else 1]
            indent, number = min(depth, _DEEPEST_INDENT), ".".join(map(str, label))
            lines.append(
                rf"\hangindent={indent + 2}em\hspace*{{{indent}em}}({number})~{each.to_latex()}.\par"
            )
        fragment = "\n".join([*lines, r"\endgroup"])
        return latex_document(fragment) if standalone else fragment

    def to_json(self) -> dict[str, Any]:
        point = self.counterexample
        return {
            "reading": self.reading or None,
            "status": self.status,
            "method": self.method or None,
            "detail": self.detail or None,
            "question": self.question or None,
            "counterexample": None if point is None else {name: str(x) for name, x in point.items()},
            "lemmas": list(self.lemmas),
            "reasons": [each.to_json() for each in self.reasons],
        }


def together(outcomes: Sequence[Outcome]) -> Outcome:
    """Of parts that must all hold: the first refutation, else the first doubt, else one proof of them all."""
    for status in (REFUTED, UNDECIDED):
        for each in outcomes:
            if each.status == status:
                return each
    return Outcome(
        PROVED,
        " and ".join(dict.fromkeys(method for each in outcomes for method in each.method.split(" and "))),
        "; ".join(dict.fromkeys(each.detail for each in outcomes if each.detail)),
        reasons=tuple(reason for each in outcomes for reason in each.reasons),
        lemmas=tuple(dict.fromkeys(lemma for each in outcomes for lemma in each.lemmas)),
    )


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"
