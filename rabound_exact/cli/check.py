"""rabound check"""

import json
from contextlib import suppress
from typing import Any

import click

from rabound_exact.api.plotting import check_plot_path, save_figure
from rabound_exact.bounds.model.parameters import JOBS, PARAMETERS
from rabound_exact.cli import status
from rabound_exact.cli.options import (
    axes_option,
    executor_options,
    given,
    parameter_options,
    parse_renames,
    table_options,
)
from rabound_exact.crosscheck.check import check_table
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.verdicts import DEFAULT_ATOL_DB, DEFAULT_RTOL, Rules
from rabound_exact.deadline import Deadline, Overrun, reporting
from rabound_exact.errors import OutOfTimeError
from rabound_exact.files import check_outputs, write_atomically
from rabound_exact.parallel import executor_for
from rabound_exact.progress import progress_bar

# The most that a diagnosis may take when none was asked for.
_HINT_SECONDS = 10


@click.command("check")
@click.argument("file")
@click.option("--rtol", default=DEFAULT_RTOL, show_default=True, metavar="NUMBER", help="Relative tolerance.")
@click.option(
    "--atol-db",
    default=DEFAULT_ATOL_DB,
    show_default=True,
    metavar="NUMBER",
    help="Tolerance of a required Eb/N0.",
)
@click.option("--converse", is_flag=True, default=None, help="The curve is a converse.")
@click.option("--converse-form", metavar="best|single-user|fano", help="Which converse it is. Default best.")
@click.option(
    "--level", metavar="slot|frame", help="The errors that a slotted curve's target refers to. Default slot."
)
@click.option("--accept", metavar="safe", help="Also pass values on their quantity's safe side.")
@click.option("--strict", is_flag=True, help="Do not pass values that underflow.")
@click.option("--explain", is_flag=True, help="Test hypotheses on why values differ.")
@click.option("--json", "as_json", is_flag=True, help="Print every verdict as JSON.")
@click.option("--junit", "--junit-xml", metavar="FILE", help="Write JUnit XML.")
@click.option("--plot", metavar="FILE", help="Plot the errors, or the curve over ours (.png, .svg or .pdf).")
@click.option("--show", type=click.IntRange(0), default=10, show_default=True, help="Failures to list.")
@table_options
@axes_option
@click.option("--skip-empty", is_flag=True, help="Skip empty values, which otherwise are invalid.")
@parameter_options([*PARAMETERS, "engine", "time_limit"])
@executor_options
def command(
    file: str, explain: bool, as_json: bool, junit: str | None, plot: str | None, show: int, **options: Any
) -> None:
    """Judge the numbers in FILE (- for standard input) against certified ones.

    FILE is CSV, TSV, plain columns, JSON, JSON Lines, xlsx, npz, mat or pgfplots. Its columns are parameters
    and quantities; flags supply the parameters that it lacks. With an Eb/N0 column, a target and no error
    column, it is a curve of required Eb/N0. Each value agrees, underflows, is above, is below, is undecided
    or is invalid.

    \b
    rabound check results.csv --xi-rule pairwise --tail twice --explain
    rabound check floors.txt --columns mean,radius,floor_md --k 128 --n 19200 --accept safe
    rabound check curve.tex --k 100 --n 30000 --real --target 0.1 --plot curve.png --jobs 2
    """
    deadline = Deadline.after(options.pop("time_limit"))
    check_outputs(junit, plot, inputs=[file])
    if plot is not None:
        check_plot_path(plot)
    options["converse"] = options.pop("converse_form") or options["converse"]
    options["renames"] = parse_renames(options["renames"])
    report = _checked(file, options, deadline)
    # The verdicts are saved and made ready before the diagnosis, which may take all of the time left.
    with reporting():
        content = report.to_json() if as_json else {}
        if not as_json:
            click.echo("\n".join(report.lines(show)))
        _write_files(report, junit, plot)
    with suppress(Overrun, OutOfTimeError):
        if explain:
            from rabound_exact.crosscheck import diagnosis

            explanation = diagnosis.explain(report, time_limit=deadline.left())
            content["explanation"] = explanation.to_json()
            if not as_json:
                click.echo(str(explanation))
        elif not as_json and not report.passed and (report.counts["above"] or report.counts["below"]):
            _suggest_causes(report, deadline)
    if as_json:
        with reporting():
            _print_json(content)
    raise SystemExit(
        status.PASSED if report.passed else status.UNDECIDED if report.is_undecided else status.FAILED
    )


def _checked(file: str, options: dict[str, Any], deadline: Deadline) -> Report:
    jobs, scheduler = JOBS.parse(options.pop("jobs") or 1), options.pop("scheduler")
    report = None
    try:
        with (
            executor_for(jobs, scheduler) as executor,
            progress_bar("Checking") as progress,
            deadline.applied(),
        ):
            report = check_table(file, executor=executor, progress=progress, **given(options))
    except (Overrun, OutOfTimeError):
        # Workers that are slow to stop must not cost the report, and a job that waits for one gets one.
        if report is None:
            rules = Rules.of(options["rtol"], options["accept"], options["strict"], options["atol_db"])
            return Report(file, rules, [], reading_notes=("the time limit ran out while reading it",))
    return report


def _suggest_causes(report: Report, deadline: Deadline) -> None:
    if report.conflicting and not report.is_curve:
        from rabound_exact.crosscheck.diagnosis.explanation import other_radii

        for note in other_radii(report, deadline.within(_HINT_SECONDS)):
            click.echo(f"note: {note}")
    click.echo("note: --explain looks for the cause, such as another convention, radius or target")


def _print_json(content: dict[str, Any]) -> None:
    click.echo(json.dumps(content))
    for note in content["notes"]:
        click.echo(f"note: {note}", err=True)


def _write_files(report: Report, junit: str | None, plot: str | None) -> None:
    if junit is not None:
        from rabound_exact.crosscheck.renderings import junit_xml

        write_atomically(junit, junit_xml(report))
    if plot is not None and report.judgements:
        save_figure(report.plot(), plot)
