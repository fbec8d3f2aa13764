"""Flags made from the registry of parameters."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import click

from rabound_exact.bounds.model.parameters import EFFORT, PARAMETERS
from rabound_exact.errors import InputError

_Command = TypeVar("_Command", bound=Callable[..., Any])


def parameter_options(names: Iterable[str]) -> Callable[[_Command], _Command]:
    """Add a flag for each named parameter or effort setting. Values arrive as text, or as None if absent."""
    wanted = set(names)

    def decorate(command: _Command) -> _Command:
        for parameter in reversed([*PARAMETERS.values(), *EFFORT.values()]):
            if parameter.name not in wanted:
                continue
            shape: dict[str, Any] = {"is_flag": True}
            if not parameter.is_switch:
                kind = "LAW" if parameter.name == "activity" else "NUMBER"
                shape = {"metavar": "|".join(parameter.choices) or kind}
            command = click.option(
                parameter.flag, parameter.name, default=None, help=parameter.help, **shape
            )(command)
        return command

    return decorate


axes_option = click.option("--axes", metavar="A,B", help="The vectors along the sides of a square array.")


def table_options(command: _Command) -> _Command:
    """How to read a user's table."""
    for option in (
        click.option("--decimal", metavar="point|comma", help="Settles cells such as 1,234."),
        click.option("--sheet", "--variable", "sheet", metavar="NAME", help="The sheet or variable to read."),
        click.option(
            "--map",
            "renames",
            multiple=True,
            metavar="THEIRS=OURS",
            help="Rename a column, or THEIRS=ignore.",
        ),
        click.option("--curve", metavar="LEGEND|NUMBER", help="The curve to read from pgfplots or TikZ."),
        click.option("--columns", metavar="A,B,...", help="Name the columns in order; - skips one."),
    ):
        command = option(command)
    return command


def parse_renames(options: Iterable[str]) -> dict[str, str]:
    renames = {}
    for option in options:
        for entry in option.split(",") if option.count("=") > 1 else [option]:
            theirs, equals, ours = entry.rpartition("=")
            if not equals:
                raise InputError(f"--map takes THEIRS=OURS, not {entry!r}")
            renames[theirs] = ours
    return renames


def executor_options(command: _Command) -> _Command:
    command = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")(
        command
    )
    return parameter_options(["jobs"])(command)


def given(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not None}
