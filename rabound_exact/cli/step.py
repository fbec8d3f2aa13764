"""rabound step"""

import json
import os
import re
import sys
from collections import Counter

import click

from rabound_exact.cli import status
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.reading.statements import RELATION, WrittenStep, steps_in
from rabound_exact.proofs.checker.steps import DEFAULT_SECONDS
from rabound_exact.tables.text import decode

_LARGEST_FILE = 2**20


class _TakesFormulas(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A step may begin with a minus sign."""
        shielded = [
            " " + each if re.match("-[^-]", each) and RELATION.search(each) else each for each in args
        ]
        return super().parse_args(ctx, shielded)


def _steps_from(path: str, where: tuple[str, ...]) -> list[WrittenStep]:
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


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in text)


def _print(step: WrittenStep, outcome: Outcome, *, is_alone: bool, is_brief: bool) -> None:
    text = outcome.summary if is_brief else str(outcome)
    click.echo(_printable(text if is_alone else f"{step.name or step.text}: {text}"))
    sys.stdout.flush()


@click.command("step", cls=_TakesFormulas)
@click.argument("arguments", nargs=-1, metavar="[STEP | FILE]...")
@click.option(
    "--where", multiple=True, metavar="TEXT", help='Conditions on every step: "0 < p < 1, n integer".'
)
@click.option("--file", "files", multiple=True, metavar="FILE", help="One step a line; - is standard input.")
@click.option("--seconds", type=float, default=DEFAULT_SECONDS, show_default=True, help="For each step.")
@click.option("--time-limit", metavar="NUMBER", help="Seconds after which the rest is left undecided.")
@click.option("--brief", "is_brief", is_flag=True, help="Print verdicts without their reasons.")
@click.option("--json", "as_json", is_flag=True, help="Print every outcome as JSON.")
def command(
    arguments: tuple[str, ...],
    where: tuple[str, ...],
    files: tuple[str, ...],
    seconds: float,
    time_limit: str | None,
    is_brief: bool,
    as_json: bool,
) -> None:
    """Prove or refute steps of your own proof. Unknowns are real unless a condition says otherwise.

    \b
      rabound step "log(1+x) <= x" --where "x > -1"
      rabound step "binomial(n,k) <= n^k/k! where n in 1..oo, k in 0..n"
      rabound step "n*log(1 + P/n) -> P as n -> oo"
      rabound step "argmax(log(x) - a*x, x) = 1/a where a > 0, x > 0"
      rabound step steps.txt

    Exit status: 0 all proved, 1 one is refuted, 2 bad input, 3 none is refuted but one is undecided.
    """
    deadline = Deadline.after(time_limit)
    steps = [
        step
        for each in arguments
        for step in (_steps_from(each, where) if _is_file(each) else [WrittenStep(each, where)])
    ]
    steps += [step for path in files for step in _steps_from(path, where)]
    if not steps:
        raise InputError('give a step, such as "log(1+x) <= x" --where "x > -1", or a file of steps')
    outcomes = []
    for step in steps:
        with deadline.applied():
            outcome = (
                Outcome(UNDECIDED, detail="the time limit ended")
                if deadline.expired()
                else step.check(seconds)
            )
        outcomes.append(outcome)
        if not as_json:
            _print(step, outcome, is_alone=len(steps) == 1 and not step.name, is_brief=is_brief)
    counts = Counter(each.status for each in outcomes)
    if as_json:
        rows = [
            {"name": step.name or None, "step": step.text, **outcome.to_json()}
            for step, outcome in zip(steps, outcomes, strict=True)
        ]
        report = {"format": "rabound-steps/1", "where": [each.strip() for each in where], "counts": counts}
        click.echo(json.dumps(report | {"steps": rows}, indent=2))
    elif len(steps) > 1:
        tally = ", ".join(f"{counts[each]} {each}" for each in (PROVED, REFUTED, UNDECIDED) if counts[each])
        click.echo(f"{len(steps)} steps: {tally}.")
    raise SystemExit(
        status.FAILED if counts[REFUTED] else status.UNDECIDED if counts[UNDECIDED] else status.PASSED
    )
