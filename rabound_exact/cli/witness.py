"""rabound witness"""

from typing import Any

import click

from rabound_exact.api.certificates.collection import Entries, read_entries
from rabound_exact.api.certificates.witnesses import witness
from rabound_exact.api.certificates.witnesses.bundle import COMMAND, check_bundle_folder
from rabound_exact.cli import status
from rabound_exact.cli.options import given, parameter_options
from rabound_exact.deadline import reporting
from rabound_exact.errors import InputError
from rabound_exact.files import check_outputs
from rabound_exact.progress import progress_bar


@click.command("witness")
@click.argument("file")
@click.argument("folder", required=False)
@click.option("--output", "-o", metavar="PATH", help="Write the gzipped witness, or the folder, here.")
@click.option("--bundle", is_flag=True, help="Write a folder with the kernel, the witnesses and the command.")
@parameter_options(["time_limit", "jobs"])
def command(file: str, folder: str | None, output: str | None, bundle: bool, **options: Any) -> None:
    """Write hints with which the kernel proves the result in FILE (- for standard input).

    It proves a bound's upper ends and a converse's lower ends. Many results, in JSON Lines, a sweep, a report
    or a folder, always give a bundle. The exit status is 3 if some of them have no witness.

    \b
    rabound witness result.json -o witness.json.gz
    rabound witness figure.jsonl --bundle referee
    """
    if folder is not None and (output is not None or not bundle):
        raise InputError(f"{folder} is one path too many: give one FILE, which may be a folder of results")
    if (output := output or folder) is None:
        raise InputError("say where to write: -o FILE, or --bundle FOLDER")
    source = read_entries(file, sweeps=True)
    if bundle := bundle or isinstance(source, Entries):
        check_bundle_folder(output)
    else:
        check_outputs(output, inputs=[file])
    with progress_bar("Writing witnesses") as progress:
        written = witness(source, bundle=bundle, progress=progress, **given(options))
    with reporting():
        written.save(output)
    if not bundle:
        click.echo(f"Wrote {output}. To check it: python -m rabound_exact.kernel {output}")
        return
    total = len(written.witnesses) + len(written.left_out)
    click.echo(
        f"Wrote the folder {output}, for {len(written.witnesses)} of {total} points. In it, run: {COMMAND}"
    )
    raise SystemExit(status.UNDECIDED if written.left_out else status.PASSED)
