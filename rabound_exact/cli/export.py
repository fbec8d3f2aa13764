"""rabound export"""

import click

from rabound_exact.files import check_outputs, write_atomically
from rabound_exact.proofs.symbolic.export import FUNCTIONS, LANGUAGES, export


@click.command("export", epilog=f"Formulas: {', '.join(FUNCTIONS)}, lambda_opt.")
@click.argument("language", metavar="|".join(LANGUAGES))
@click.argument("formulas", nargs=-1)
@click.option("--output", "-o", metavar="FILE", help="Write to this file instead of printing.")
def command(language: str, formulas: tuple[str, ...], output: str | None) -> None:
    """Print the derived formulas, or those named, in another language.

    \b
    rabound export c -o rabound.h
    rabound export latex cubic zeta_ml
    """
    check_outputs(output)
    text = export(language.lower(), formulas)
    if output is None:
        click.echo(text, nl=False)
    else:
        write_atomically(output, text)
