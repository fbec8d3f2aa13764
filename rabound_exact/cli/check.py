"""rabound check"""

import json
import os
from typing import Any

import click

from rabound_exact.cli import status
from rabound_exact.cli.options import executor_options, given, parameter_options, parse_renames, table_options
from rabound_exact.cli.progress import progress_bar
from rabound_exact.crosscheck.check import check_table
from rabound_exact.crosscheck.verdicts import DEFAULT_RTOL
from rabound_exact.errors import InputError
from rabound_exact.files import write_atomically
from rabound_exact.model.parameters import JOBS, PARAMETERS
from rabound_exact.parallel import executor_for
from rabound_exact.plotting import check_plot_path, save_figure


@click.command("check")
@click.argument("file")
@click.option("--rtol", default=DEFAULT_RTOL, show_default=True, metavar="NUMBER", help="Relative tolerance.")
@click.option("--accept", metavar="safe", help="Also pass values on their quantity's safe side.")
@click.option("--strict", is_flag=True, help="Do not pass values that underflow.")
@click.option("--explain", is_flag=True, help="Test hypotheses on why values differ.")
@click.option("--json", "as_json", is_flag=True, help="Print every verdict as JSON.")
@click.option("--junit", "--junit-xml", metavar="FILE", help="Write JUnit XML.")
@click.option("--plot", metavar="FILE", help="Plot the errors (.png, .svg or .pdf).")
@click.option("--show", type=click.IntRange(0), default=10, show_default=True, help="Failures to list.")
@table_options
@click.option("--axes", metavar="A,B", help="The vectors along the sides of a square array.")
@click.option("--skip-empty", is_flag=True, help="Skip empty values, which otherwise are invalid.")
@parameter_options([*PARAMETERS, "engine", "time_limit"])
@executor_options
def command(
    file: str, explain: bool, as_json: bool, junit: str | None, plot: str | None, show: int, **options: Any
) -> None:
    """Judge the numbers in FILE (- for standard input) against certified ones.

    FILE is CSV, TSV, plain columns, JSON, JSON Lines, xlsx, npz or mat. Its columns are parameters and
    quantities; flags supply the parameters that it lacks. Each value agrees, underflows, is above, is below,
    is undecided or is invalid.

    \b
    rabound check results.csv --xi-rule pairwise --tail twice --explain
    rabound check floors.txt --columns mean,radius,floor_md --k 128 --n 19200 --accept safe
    """
    for output in (junit, plot):
        if output is not None and os.path.realpath(output) == os.path.realpath(file):
            raise InputError(f"{output} is the file being checked, and would be overwritten")
    if plot is not None:
        check_plot_path(plot)
    options["renames"] = parse_renames(options["renames"])
    jobs, scheduler = JOBS.parse(options.pop("jobs") or 1), options.pop("scheduler")
    with executor_for(jobs, scheduler) as executor, progress_bar("Checking") as progress:
        report = check_table(file, executor=executor, progress=progress, **given(options))
    explanation = None
    if explain:
        from rabound_exact.crosscheck import diagnosis

        explanation = diagnosis.explain(report)
    if as_json:
        click.echo(
            json.dumps(report.to_json() | ({"explanation": explanation.to_json()} if explanation else {}))
        )
        for note in report.notes:
            click.echo(f"note: {note}", err=True)
    else:
        click.echo("\n".join(report.lines(show) + (explanation.lines() if explanation else [])))
    if junit is not None or plot is not None:
        from rabound_exact.crosscheck.renderings import error_plot, junit_xml

        if junit is not None:
            write_atomically(junit, junit_xml(report))
        if plot is not None:
            save_figure(error_plot(report), plot)
    raise SystemExit(
        status.PASSED if report.passed else status.UNDECIDED if report.is_undecided else status.FAILED
    )
