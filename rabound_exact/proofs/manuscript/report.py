"""Checking a whole manuscript, and what comes of it."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from textwrap import indent
from typing import Any

from rabound_exact.bounds.model.parameters import JOBS
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError
from rabound_exact.progress import Progress, with_notebook_bar
from rabound_exact.proofs.batches import junit_case, outcomes_of
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome, counted, latex_text
from rabound_exact.proofs.checker.steps import DEFAULT_SECONDS, checked_seconds
from rabound_exact.proofs.manuscript.context import reconsider, statements_for
from rabound_exact.proofs.manuscript.document import MissingInput, read_document
from rabound_exact.proofs.manuscript.judging import DEFINITION, NEEDS_CONDITIONS, NOT_READ, judge
from rabound_exact.proofs.manuscript.links import SKIPPED, Place, checked_conditions, links_in
from rabound_exact.tables.junit import junit_suite

_STATUSES = (PROVED, REFUTED, UNDECIDED, NEEDS_CONDITIONS, DEFINITION, NOT_READ)
_FAULTS = (REFUTED, UNDECIDED, NEEDS_CONDITIONS)
_SHOWN_CHARACTERS = 160


@dataclass(frozen=True)
class CheckedLink:
    """One link of a displayed chain: its `place` (file, line and label), its text and its outcome.

    Beyond a step's, the status may be "definition", "needs conditions" or "not read".
    """

    place: Place
    text: str
    outcome: Outcome

    @property
    def status(self) -> str:
        return self.outcome.status

    def __str__(self) -> str:
        text = (
            self.text if len(self.text) <= _SHOWN_CHARACTERS else self.text[: _SHOWN_CHARACTERS - 3] + "..."
        )
        return f"{self.place}: {text}\n" + indent(str(replace(self.outcome, reasons=())), "  ")

    def to_json(self) -> dict[str, Any]:
        file, line, label = self.place
        return {
            "file": file,
            "line": line,
            "label": label or None,
            "text": self.text,
            **self.outcome.to_json(),
        }


@dataclass(frozen=True, repr=False)
class ManuscriptReport:
    """True only if some link is proved, and every link that was read is proved or is a definition."""

    file: str
    where: Sequence[str]
    links: Sequence[CheckedLink]
    # Inputs that are missing, or lie outside the folder. Each is also a link that is not read.
    missing_inputs: int = 0

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(each.status for each in self.links)
        return {status: counts[status] for status in _STATUSES}

    @property
    def is_whole(self) -> bool:
        """Whether every link was read, but for those that a comment skips."""
        return all(each.status != NOT_READ or each.outcome.detail == SKIPPED for each in self.links)

    def __bool__(self) -> bool:
        counts = self.counts
        return counts[PROVED] > 0 and not self.missing_inputs and not any(counts[each] for each in _FAULTS)

    @property
    def summary(self) -> str:
        counts = self.counts
        words = {DEFINITION: counted(counts[DEFINITION], "definition")}
        words[NEEDS_CONDITIONS] = counted(counts[NEEDS_CONDITIONS], "needs conditions", "need conditions")
        tally = [
            words.get(each, f"{count} {each}")
            for each, count in counts.items()
            if count or each in (PROVED, NOT_READ)
        ]
        text = f"{counted(len(self.links), 'link')}: {', '.join(tally)}"
        if counts[NOT_READ]:
            text += f" ({counts[NOT_READ] / len(self.links):.0%})"
        missing = counted(self.missing_inputs, "input file is", "input files are")
        return f"{text}. {missing} not read at all." if self.missing_inputs else f"{text}."

    def text(self, *, is_brief: bool = False) -> str:
        """With `is_brief`, only the links that are refuted, undecided or need conditions."""
        shown = [each for each in self.links if not is_brief or each.status in _FAULTS]
        return "\n".join([*map(str, shown), self.summary])

    def __str__(self) -> str:
        return self.text()

    __repr__ = __str__

    def to_json(self) -> dict[str, Any]:
        return {
            "format": "rabound-manuscript/1",
            "file": self.file,
            "where": list(self.where),
            "passed": bool(self),
            "counts": self.counts,
            "missing_inputs": self.missing_inputs,
            "links": [each.to_json() for each in self.links],
        }

    def to_junit(self) -> bytes:
        """Definitions, and links that are not read, are skipped."""
        cases = [junit_case(str(each.place), each.outcome, each.text) for each in self.links]
        return junit_suite(f"rabound step {self.file}", cases)

    def to_latex(self) -> str:
        """The proof of each link that is proved, and the verdict on the others."""
        parts = [
            f"\\paragraph{{{latex_text(str(each.place))}}}\n{each.outcome.to_latex()}" for each in self.links
        ]
        return "\n\n".join([*parts, latex_text(self.summary)])


@with_notebook_bar("Checking")
def check_manuscript(
    path: str | os.PathLike[str],
    where: str | Sequence[str] = (),
    *,
    seconds: float = DEFAULT_SECONDS,
    time_limit: float | str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> ManuscriptReport:
    r"""Check each link of each displayed chain of a LaTeX file, and of what it inputs from its folder.

    Conditions and definitions come from `where`, and from comments such as `% rabound: x > 0`. Each link has
    `seconds`, and those that `time_limit` cuts off are undecided.

    >>> import pathlib, tempfile
    >>> from rabound_exact.proofs import check_manuscript
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     paper = pathlib.Path(folder, "paper.tex")
    ...     _ = paper.write_text(r"\[ C = \ln(1+P) \le P \]")
    ...     print(check_manuscript(paper, "P > 0").summary)
    2 links: 1 proved, 1 definition, 0 not read.
    """
    deadline, seconds = Deadline.after(time_limit), checked_seconds(seconds)
    processes = JOBS.parse(1 if jobs is None else jobs)
    where = [each.strip() for each in ([where] if isinstance(where, str) else where) if each.strip()]
    conditions = [checked_conditions(each, "where") for each in where]
    with deadline.applied():
        parts = read_document(path)
        links = links_in(parts, conditions)
    if not links:
        raise InputError(f"{Path(path).name} holds no displayed equation")
    outcomes = []
    for outcome in outcomes_of([partial(judge, each, seconds) for each in links], deadline, processes):
        outcomes.append(outcome)
        if progress:
            progress(len(outcomes), len(links))
    # Only now is it known which displays may be assumptions.
    again = {
        at: partial(reconsider, links[at], each, statements_for(at, links, outcomes), seconds)
        for at, each in enumerate(outcomes)
        if each.status == REFUTED
    }
    final = (
        dict(zip(again, outcomes_of([*again.values()], deadline, processes), strict=True)) if again else {}
    )
    checked = [
        CheckedLink(each.place, each.text, final.get(at, outcomes[at])) for at, each in enumerate(links)
    ]
    missing = sum(isinstance(each, MissingInput) for each in parts)
    return ManuscriptReport(os.fspath(path), where, checked, missing)
