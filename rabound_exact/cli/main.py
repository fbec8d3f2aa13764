"""The entry point. Each command's module is imported only when it runs, so that commands start fast."""

import os
import sys
import warnings
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from itertools import pairwise
from typing import NoReturn

import click

from rabound_exact.cli import streams
from rabound_exact.cli.backstop import backstop
from rabound_exact.cli.help import write_option_groups
from rabound_exact.cli.status import BAD_INPUT, INTERRUPTED, PASSED, UNDECIDED
from rabound_exact.deadline import Deadline, Overrun
from rabound_exact.errors import InputError, RaboundWarning, UndecidedError
from rabound_exact.version import VERSION

COMMANDS = {
    "compare": "Place your scheme's curve between the best bound and the converse.",
    "eval": "Enclose one quantity, such as p_tt or xi.",
    "bound": "Enclose the bounds on misdetection and false alarm.",
    "floor": "Enclose their error floors.",
    "ebn0": "Find the Eb/N0 that provably meets an error target.",
    "solve": "Find the most users, largest payload or shortest frame at an Eb/N0.",
    "aloha": "Bound slotted ALOHA with multi-packet reception.",
    "sweep": "Evaluate a grid of parameters into a file.",
    "check": "Judge a table of your numbers against certified ones.",
    "verify": "Recompute a stored result with the other engine.",
    "witness": "Write the hints with which the kernel proves a result's upper ends.",
    "vectors": "Write test vectors for a CI job in any language.",
    "export": "Print the derived formulas as NumPy, Octave, C or LaTeX.",
    "audit": "Check the paper's claims, step by step.",
    "step": "Prove or refute a step of your own proof.",
    "simulate": "Run the paper's code, SPARC or your own scheme on random frames.",
    "reproduce": "Redraw the paper's figures.",
}


def _stop(message: str, status: int) -> NoReturn:
    click.echo(message, err=True)
    raise SystemExit(status) from None


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    click.echo(f"warning: {message}", err=True)


def _deadline(arguments: list[str]) -> Deadline:
    words = [word for argument in arguments for word in argument.split("=", 1)]
    stated = [value for flag, value in pairwise(words) if flag == "--time-limit"]
    return Deadline.after(stated[-1] if stated else None)


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"rabound_exact.cli.{cmd_name}").command
        command.format_options = partial(write_option_groups, command)  # type: ignore[method-assign]
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        from rabound_exact.cli.spelled_flags import standard_arguments

        name, command, arguments = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            arguments = standard_arguments(command, arguments)
            ctx.meta["running"].enter_context(backstop(_deadline(arguments)))
        return name, command, arguments

    def invoke(self, ctx: click.Context) -> object:
        try:
            with warnings.catch_warnings(), ExitStack() as ctx.meta["running"]:
                warnings.simplefilter("default", RaboundWarning)
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except InputError as error:
            _stop(f"Error: {error}", BAD_INPUT)
        except UndecidedError as error:
            _stop(f"Error: {error}", UNDECIDED)
        except Overrun:
            _stop("Error: the time limit ran out in the middle of a step, so this is undecided", UNDECIDED)
        except BrokenExecutor:
            _stop("Error: a worker process died, perhaps for want of memory: try fewer --jobs", UNDECIDED)
        except OSError as error:
            where = "" if error.filename is None else f"{error.filename}: "
            _stop(f"Error: {where}{error.strerror or error}", BAD_INPUT)
        except KeyboardInterrupt:
            _stop("Interrupted.", INTERRUPTED)


@click.group(
    cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(VERSION, prog_name="rabound")
def cli() -> None:
    """Certified values of the random-coding bounds for unsourced random access (arXiv:2103.09721).

    The field's names work as flags too: --Ka, -n, --M 2^128, --ebn0 4dB.

    Exit status: 0 passed, 1 a value or claim failed, 2 bad input, 3 undecided or out of budget.
    """


def main() -> None:
    # Nothing here multiplies large matrices, and starting BLAS's threads is a good part of importing NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    output = streams.protect("stdout")
    streams.protect("stderr")
    try:
        cli(prog_name="rabound")
    except SystemExit as end:
        if output is None:
            raise
        sys.stdout.flush()
        # A reader that closes its pipe has had what it wanted.
        if output.failure is None or isinstance(output.failure, BrokenPipeError):
            raise
        status = BAD_INPUT if end.code in (PASSED, None) else int(end.code or 0)
        _stop(f"Error: cannot write to standard output: {output.failure.strerror}", status)
