"""rabound witness"""

import os

import click

from rabound_exact.api.certificates.witnesses import witness
from rabound_exact.cli.options import parameter_options
from rabound_exact.errors import InputError
from rabound_exact.files import check_writable


@click.command("witness")
@click.argument("file")
@click.option("--output", "-o", metavar="FILE", required=True, help="Write the gzipped witness here.")
@parameter_options(["time_limit"])
def command(file: str, output: str, time_limit: str | None) -> None:
    """Write hints with which the kernel proves the upper ends of the result in FILE (- for standard input).

    \b
    rabound witness result.json -o witness.json.gz
    python kernel.py witness.json.gz
    """
    if os.path.realpath(file) == os.path.realpath(output):
        raise InputError(f"{output} is the result itself: give --output another name")
    check_writable(output)
    witness(file, time_limit=time_limit).save(output)
    click.echo(f"Wrote {output}. To check it: python -m rabound_exact.kernel {output}")
