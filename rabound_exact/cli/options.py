"""Flags made from the registry of parameters."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import click

from rabound_exact.model.parameters import EFFORT, PARAMETERS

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


def given(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not None}
