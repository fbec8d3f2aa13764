"""The entry point. Each command's module is imported only when it runs, so that commands start fast."""

import io
import os
import sys
from importlib import import_module

import click

from rabound_exact.cli.status import BAD_INPUT, INTERRUPTED, UNDECIDED
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.version import VERSION

COMMANDS = {
    "eval": "Enclose one quantity, such as p_tt or xi.",
    "bound": "Enclose the bounds on misdetection and false alarm.",
    "floor": "Enclose their error floors.",
    "ebn0": "Find the Eb/N0 that provably meets an error target.",
    "aloha": "Bound slotted ALOHA with multi-packet reception.",
    "sweep": "Evaluate a grid of parameters into a file.",
    "check": "Judge a table of your numbers against certified ones.",
    "verify": "Recompute a stored result with the other engine.",
    "vectors": "Write test vectors for a CI job in any language.",
    "export": "Print the derived formulas as NumPy, Octave, C or LaTeX.",
    "audit": "Check the paper's claims, step by step.",
    "simulate": "Run the random-access code itself at small size.",
    "reproduce": "Redraw the paper's figures.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"rabound_exact.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except (InputError, UndecidedError) as error:
            click.echo(f"Error: {error}", err=True)
            raise SystemExit(BAD_INPUT if isinstance(error, InputError) else UNDECIDED) from None
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            raise SystemExit(INTERRUPTED) from None


@click.group(
    cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(VERSION, prog_name="rabound")
def cli() -> None:
    """Certified values of the random-coding bounds for unsourced random access (arXiv:2103.09721).

    Exit status: 0 passed, 1 a value or claim failed, 2 bad input, 3 undecided or out of budget.
    """


def main() -> None:
    # Nothing here multiplies large matrices, and starting BLAS's threads is a good part of importing NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Greek letters must not crash a console with a legacy code page.
            stream.reconfigure(errors="replace")
    cli(prog_name="rabound")
