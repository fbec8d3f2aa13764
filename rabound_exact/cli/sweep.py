"""rabound sweep"""

from typing import Any

import click

from rabound_exact.api.plotting import check_plot_path, draw_curves, save_figure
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
from rabound_exact.deadline import Deadline, reporting
from rabound_exact.errors import InputError
from rabound_exact.files import check_outputs
from rabound_exact.parallel import executor_for
from rabound_exact.progress import progress_bar
from rabound_exact.studies.sweeps import Summary, read_sweep, run, sweep


def _plot(summary: Summary, output: str, plot: str) -> None:
    points = [
        (record, {name: record[f"{name}_upper"] for name in summary.quantities})
        for record in read_sweep(output)
        if record["status"] != run.FAILED
    ]
    try:
        figure = draw_curves(None, points, summary.swept).figure
    except InputError as error:
        if summary.finished == summary.points and summary.first_failure is None:
            raise
        # The exit status already says why.
        click.echo(f"note: {error}", err=True)
    else:
        save_figure(figure, plot)


@click.command("sweep")
@click.argument("quantities", nargs=-1, metavar="[QUANTITY]...")
@click.option(
    "--output", "-o", required=True, metavar="FILE", help="A .csv or .jsonl file; resumed if it exists."
)
@click.option("--plot", metavar="FILE", help="Plot the upper ends (.png, .svg or .pdf).")
@click.option("--table", metavar="FILE", help="Take points from the rows of this table.")
@table_options
@axes_option
@click.option("--choose-radius", is_flag=True, help="For ebn0_db: search the radius too.")
@click.option("--best", is_flag=True, help="For ebn0_db: the lowest proved bound of all.")
@click.option(
    "--converse",
    is_flag=False,
    flag_value="best",
    type=click.Choice(["best", "single-user", "fano"]),
    help="For ebn0_db: the Eb/N0 under which no code meets the target.",
)
@parameter_options([*PARAMETERS, "digits", "engine", "time_limit"])
@executor_options
def command(
    quantities: tuple[str, ...], output: str, plot: str | None, table: str | None, **options: Any
) -> None:
    """Evaluate quantities (default eps_md eps_fa; ebn0_db for the required Eb/N0) over a grid.

    A flag takes a value, a list A,B,C (activity laws: A;B) or a range START:STOP:STEP with both ends.
    A point that fails is recorded, and makes the exit status 1.

    \b
    rabound sweep --k 128 --n 19200 --mean 50 --radius 0,1,2 --ebn0-db 1:10:0.5 -o eps.csv --jobs 2
    rabound sweep ebn0_db --k 128 --n 19200 --mean 25:100:25 --target 0.1 -o required.jsonl
    """
    deadline = Deadline.after(options.pop("time_limit"))
    check_outputs(output, plot, inputs=[table])
    if plot is not None:
        check_plot_path(plot)
    options["renames"] = parse_renames(options["renames"])
    jobs, scheduler = JOBS.parse(options.pop("jobs") or 1), options.pop("scheduler")
    with executor_for(jobs, scheduler) as executor, progress_bar("Sweeping") as progress:
        summary = sweep(
            output,
            quantities or ("eps_md", "eps_fa"),
            table=table,
            time_limit=deadline.left(),
            executor=executor,
            progress=progress,
            echo=click.echo,
            **given(options),
        )
    for note in summary.notes:
        click.echo(f"note: {note}", err=True)
    click.echo(f"{output}: {summary}")
    if plot is not None:
        with reporting():
            _plot(summary, output, plot)
    if summary.statuses.get(run.FAILED):
        raise SystemExit(status.FAILED)
    raise SystemExit(status.PASSED if summary else status.UNDECIDED)
