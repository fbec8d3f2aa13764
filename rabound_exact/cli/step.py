"""rabound step"""

import json
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import click

from rabound_exact.bounds.model.parameters import JOBS
from rabound_exact.cli import status
from rabound_exact.deadline import Deadline, reporting
from rabound_exact.errors import InputError
from rabound_exact.files import check_outputs, write_atomically
from rabound_exact.progress import progress_bar
from rabound_exact.proofs.batches import junit_case, outcomes_of
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome, latex_text
from rabound_exact.proofs.checker.reading.statements import RELATION, WrittenStep, steps_in
from rabound_exact.proofs.checker.steps import DEFAULT_SECONDS, checked_seconds
from rabound_exact.proofs.manuscript.report import check_manuscript
from rabound_exact.tables.junit import junit_suite
from rabound_exact.tables.text import decode

_LARGEST_FILE = 2**20


class _TakesFormulas(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A step may begin with a minus sign."""
        shielded = [
            " " + each if re.match("-[^-]", each) and RELATION.search(each) else each for each in args
        ]
        return super().parse_args(ctx, shielded)


class _Output(NamedTuple):
    is_brief: bool
    as_json: bool
    as_latex: bool
    junit: str | None


def _steps_from(path: str, where: Sequence[str]) -> list[WrittenStep]:
    shown = "standard input" if path == "-" else path
    try:
        with click.open_file(path, "rb") as file:
            content = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read {shown}: {error.strerror or error}") from None
    if len(content) > _LARGEST_FILE:
        raise InputError(f"{shown} is over 1 MB, which is too large for a file of steps")
    try:
        text = decode(content)
    except InputError:
        raise InputError(f"{shown} is not a text file") from None
    try:
        steps = steps_in(text, where)
    except InputError as error:
        raise InputError(f"{shown}, {error}") from None
    if not steps:
        raise InputError(f"{shown} holds no step")
    return steps


def _is_file(argument: str) -> bool:
    return not RELATION.search(argument) and (
        argument == "-" or os.path.exists(argument) or bool(re.search(r"\.[a-z]+$", argument))
    )


def _steps(arguments: Sequence[str], files: Sequence[str], where: Sequence[str]) -> Iterator[WrittenStep]:
    for each in arguments:
        if _is_file(each):
            yield from _steps_from(each, where)
        elif len(arguments) + len(files) > 1:
            yield WrittenStep(each, shared=where)
        else:
            yield WrittenStep(each, where)
    for path in files:
        yield from _steps_from(path, where)


def _echo(text: str) -> None:
    click.echo("".join(each if each.isprintable() or each == "\n" else "?" for each in text))
    sys.stdout.flush()


def _described(step: WrittenStep, outcome: Outcome, output: _Output, *, is_alone: bool) -> str:
    outcome = replace(outcome, reasons=()) if output.is_brief else outcome
    title = step.name or step.text
    if output.as_latex:
        return (
            outcome.to_latex() if is_alone else f"\\paragraph{{{latex_text(title)}}}\n{outcome.to_latex()}\n"
        )
    return str(outcome) if is_alone else f"{title}: {outcome}".replace("\n", "\n  ")


def _check_steps(steps: Sequence[WrittenStep], where: Sequence[str], output: _Output, **effort: Any) -> int:
    checks = [partial(step.check, effort["seconds"]) for step in steps]
    outcomes = []
    for step, found in zip(steps, outcomes_of(checks, effort["deadline"], effort["jobs"]), strict=True):
        # One that the time cut off has no reading yet.
        outcome = replace(found, reading=str(step.readings[0]))
        outcomes.append(outcome)
        if not output.as_json:
            _echo(_described(step, outcome, output, is_alone=len(steps) == 1 and not step.name))
    counts = Counter(each.status for each in outcomes)
    with reporting():
        if output.as_json:
            rows = [
                {"name": step.name or None, "step": step.text, "read": step.reading, **outcome.to_json()}
                for step, outcome in zip(steps, outcomes, strict=True)
            ]
            report = {
                "format": "rabound-steps/1",
                "where": [each.strip() for each in where],
                "counts": counts,
            }
            click.echo(json.dumps(report | {"steps": rows}, indent=2))
        elif len(steps) > 1:
            tally = ", ".join(
                f"{counts[each]} {each}" for each in (PROVED, REFUTED, UNDECIDED) if counts[each]
            )
            click.echo(f"{len(steps)} steps: {tally}.")
        if output.junit:
            cases = [
                junit_case(step.name or step.text, each, step.text)
                for step, each in zip(steps, outcomes, strict=True)
            ]
            write_atomically(output.junit, junit_suite("rabound step", cases))
    return status.FAILED if counts[REFUTED] else status.UNDECIDED if counts[UNDECIDED] else status.PASSED


def _check_manuscript(
    path: str, where: Sequence[str], output: _Output, is_strict: bool, **effort: Any
) -> int:
    with progress_bar("Checking") as progress:
        report = check_manuscript(path, where, progress=progress, **effort)
    with reporting():
        if output.as_json:
            click.echo(json.dumps(report.to_json(), indent=2))
        else:
            _echo(report.to_latex() if output.as_latex else report.text(is_brief=output.is_brief))
        if output.junit:
            write_atomically(output.junit, report.to_junit())
    if report.counts[REFUTED]:
        return status.FAILED
    return status.PASSED if report and (report.is_whole or not is_strict) else status.UNDECIDED


@click.command("step", cls=_TakesFormulas)
@click.argument("arguments", nargs=-1, metavar="[STEP | FILE | PAPER.tex]...")
@click.option(
    "--where",
    multiple=True,
    metavar="TEXT",
    help='Conditions and definitions for every step: "0 < p < 1, n integer, C = log(1+P)/2".',
)
@click.option("--file", "files", multiple=True, metavar="FILE", help="One step a line; - is standard input.")
@click.option("--seconds", type=float, default=DEFAULT_SECONDS, show_default=True, help="For each step.")
@click.option("--time-limit", metavar="NUMBER", help="Seconds after which the rest is left undecided.")
@click.option("--jobs", default="1", metavar="NUMBER", help="Local processes to use. Default 1.")
@click.option("--strict", "is_strict", is_flag=True, help="A manuscript passes only if every link is read.")
@click.option("--brief", "is_brief", is_flag=True, help="Omit proofs; of a manuscript, list only the faults.")
@click.option("--json", "as_json", is_flag=True, help="Print every outcome as JSON.")
@click.option("--latex", "as_latex", is_flag=True, help="Print the proofs as LaTeX.")
@click.option("--junit", metavar="FILE", help="Also write a JUnit report.")
def command(
    arguments: tuple[str, ...],
    where: tuple[str, ...],
    files: tuple[str, ...],
    seconds: float,
    time_limit: str | None,
    jobs: str,
    is_strict: bool,
    **options: Any,
) -> None:
    """Prove or refute steps of your own proof, or each displayed link of a manuscript.

    Paste LaTeX, MATLAB, NumPy or Unicode. Unknowns are real unless a condition says otherwise.

    \b
      rabound step "log(1+x) <= x" --where "x > -1"
      rabound step '\\binom{n}{k} \\le n^k/k!' --where '0 \\le k \\le n'
      rabound step "n*log(1 + P/n) -> P as n -> oo"
      rabound step "argmax(log(x) - a*x, x) = 1/a where a > 0, x > 0"
      rabound step steps.txt
      rabound step paper.tex --where "P > 0"

    Exit status: 0 all proved, 1 one is refuted, 2 bad input, 3 none is refuted but one is undecided. A
    manuscript also gets 3 if a link needs conditions, an input is missing, or nothing is proved.
    """
    output, deadline = _Output(**options), Deadline.after(time_limit)
    effort: dict[str, Any] = {"seconds": checked_seconds(seconds), "jobs": JOBS.parse(jobs)}
    if output.as_json and output.as_latex:
        raise InputError("give either --json or --latex, not both")
    paths = [*filter(_is_file, arguments), *files]
    check_outputs(output.junit, inputs=paths)
    if any(each.lower().endswith((".tex", ".ltx")) for each in paths):
        if len(arguments) + len(files) > 1:
            raise InputError("give a manuscript alone, as its main file: those that it inputs are followed")
        raise SystemExit(
            _check_manuscript(paths[0], where, output, is_strict, time_limit=time_limit, **effort)
        )
    if not (steps := list(_steps(arguments, files, where))):
        raise InputError(
            'give a step, such as "log(1+x) <= x" --where "x > -1", a file of steps, or paper.tex'
        )
    raise SystemExit(_check_steps(steps, where, output, deadline=deadline, **effort))
