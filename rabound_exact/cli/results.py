"""Running an evaluation and printing its result, for every command that yields a certificate."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

import click

from rabound_exact.api.result import Result
from rabound_exact.cli.options import given
from rabound_exact.cli.status import FAILED, PASSED, UNDECIDED
from rabound_exact.errors import InputError
from rabound_exact.files import check_outputs
from rabound_exact.progress import progress_bar

_Command = TypeVar("_Command", bound=Callable[..., Any])
cite_option = click.option("--cite", is_flag=True, help="Print what is proved as a sentence, with BibTeX.")


def output_options(command: _Command) -> _Command:
    command = click.option("--output", "-o", metavar="FILE", help="Also save the certificate to this file.")(
        command
    )
    command = cite_option(command)
    command = click.option("--latex", is_flag=True, help="Print LaTeX, rounded outward.")(command)
    return click.option("--json", "as_json", is_flag=True, help="Print the certificate as JSON.")(command)


def run_and_print(label: str, compute: Callable[..., Result], options: dict[str, Any]) -> None:
    """Call `compute` with the parameters among `options`, print as the others say, and exit."""
    as_json, latex, cite, output = (options.pop(name) for name in ("as_json", "latex", "cite", "output"))
    if as_json + latex + cite > 1:
        raise InputError("give only one of --json, --latex and --cite")
    check_outputs(output)
    with progress_bar(label) as progress:
        result = compute(progress=progress, **given(options))
    # Printed first, so that a disk that has filled up meanwhile loses nothing.
    if as_json:
        click.echo(json.dumps(result.to_json(), indent=2))
    elif cite:
        click.echo(f"{result.sentence()}\n\n{result.bibtex()}")
    else:
        click.echo(result.to_latex() if latex else str(result))
    if as_json or latex or cite:
        for note in result.all_notes:
            click.echo(note, err=True)
    if output is not None:
        result.save(output)
    if not result.is_reachable:
        raise SystemExit(FAILED)
    raise SystemExit(PASSED if result.complete else UNDECIDED)
