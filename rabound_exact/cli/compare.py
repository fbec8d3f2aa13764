"""rabound compare"""

import json
from functools import partial
from typing import Any

import click

from rabound_exact.api.certificates import save_results
from rabound_exact.api.plotting.paper import check_paper_path
from rabound_exact.cli.options import axes_option, given, parameter_options, parse_renames, table_options
from rabound_exact.cli.results import cite_option
from rabound_exact.cli.status import FAILED, PASSED, UNDECIDED
from rabound_exact.deadline import reporting
from rabound_exact.errors import InputError
from rabound_exact.files import check_outputs
from rabound_exact.progress import progress_bar
from rabound_exact.studies.comparison import compare
from rabound_exact.studies.comparison.run import OPTIONS


@click.command("compare")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@parameter_options([*OPTIONS, "jobs", "time_limit"])
@click.option("--plot", metavar="FILE", help="The figure, as .pdf, .svg or .png, or pgfplots as .tex.")
@click.option("--label", "labels", multiple=True, metavar="TEXT", help="Name the curves, in their order.")
@click.option("--frontier", is_flag=True, help="The proved trade-off of MD against FA, at --ebn0-db.")
@cite_option
@click.option("--json", "as_json", is_flag=True, help="Print the rows and the certificates as JSON.")
@click.option("--output", "-o", metavar="FILE", help="Also save that JSON to this file.")
@click.option("--certificates", metavar="FILE", help="Save the certificates alone, as JSON Lines.")
@table_options
@axes_option
def command(
    files: tuple[str, ...],
    plot: str | None,
    cite: bool,
    as_json: bool,
    output: str | None,
    certificates: str | None,
    **options: Any,
) -> None:
    """Place your schemes' curves between the best proved bound and the converse.

    A file holds the required Eb/N0 against the users, or simulated errors against Eb/N0. With no file, this
    gives the benchmark alone. A flag takes a list A,B,C or a range START:STOP:STEP.
    The exit status is 1 only if a point is proved to lie under the converse.

    \b
    rabound compare --k 100 --n 30000 --real --ka 25:300:25 --target 0.05 --plot benchmark.tex
    rabound compare mine.csv theirs.tex --k 100 --n 30000 --real --target 0.05 --plot figure.pdf
    rabound compare --frontier --k 128 --n 19200 --mean 50 --ebn0-db 0.5 --plot frontier.pdf
    """
    if cite and as_json:
        raise InputError("give only one of --json and --cite")
    check_outputs(plot, output, certificates, inputs=[*files, *(file.rpartition("#")[0] for file in files)])
    if plot is not None:
        # Loading matplotlib must not use up a short time limit's grace.
        with reporting():
            check_paper_path(plot)
    options["renames"] = parse_renames(options["renames"])
    with progress_bar("Comparing") as progress:
        found = compare(*files, progress=progress, echo=partial(click.echo, err=True), **given(options))
    status = FAILED if found.failures else PASSED if found else UNDECIDED
    with reporting():
        click.echo(json.dumps(found.to_json(), indent=2) if as_json else str(found))
        if output is not None:
            found.save(output)
        if certificates is not None:
            save_results(certificates, found.certificates)
        try:
            if plot is not None:
                found.save_plot(plot)
            if cite:
                click.echo(f"\n{found.sentence()}\n\n{found.bibtex()}")
        except InputError as error:
            if status == PASSED:
                raise
            # The exit status already says why.
            click.echo(f"note: {error}", err=True)
    raise SystemExit(status)
