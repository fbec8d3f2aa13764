"""Flags in the field's names, such as --Ka, -n and --M 2^128, turned into the command's own."""

import re
from collections import deque
from collections.abc import Mapping
from difflib import get_close_matches

import click

from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.spellings import closest, standard_keywords, usual_meaning
from rabound_exact.errors import InputError
from rabound_exact.tables.keys import bare, key_of


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _own_flag(written: str, options: Mapping[str, click.Option]) -> str | None:
    """The command's option, other than a parameter, that is meant: --time_limit is --time-limit."""
    if written in options:
        is_parameter = written[2:].replace("-", "_") in PARAMETERS and not options[written].multiple
        return None if is_parameter else written
    if bare(written) == "K" or usual_meaning(written):
        return None
    for flag in options:
        if flag.startswith("--") and key_of(flag) == key_of(written):
            return flag
    if written.startswith("--"):
        # Click's own suggestion goes by letters alone, and would turn --E_Kaa into --ka.
        settings = [flag for flag in options if not usual_meaning(flag)]
        close = get_close_matches(written, settings, n=1, cutoff=0.75) or [_flag(closest(written) or "")]
        hint = f" Did you mean {close[0]}?" if close[0] in options else ""
        raise click.NoSuchOption(written, f"No such option {written!r}.{hint}")
    return written


def _is_formula(word: str) -> bool:
    """A step such as -p <= log(1-p) starts with a dash."""
    return not word.startswith("--") and any(
        sign in word for sign in ("<", ">", "==", "!=", " = ", "≤", "≥", "→")
    )


def _is_switch(written: str) -> bool:
    meaning = usual_meaning(written)
    return meaning is not None and meaning.name in PARAMETERS and PARAMETERS[meaning.name].is_switch


def _with_values(flag: str, option: click.Option | None, words: deque[str]) -> list[str]:
    """The flag and the words that are its values, which it takes from `words`."""
    if option is None or option.is_flag or option.count:
        return [flag]
    if isinstance(option.flag_value, str) and (not words or words[0].startswith("-")):
        # Its value is optional, and is left out.
        return [f"{flag}={option.flag_value}"]
    return [flag, *(words.popleft() for _ in range(min(option.nargs, len(words))))]


def standard_arguments(command: click.Command, arguments: list[str]) -> list[str]:
    """The same command line, with each parameter once, under our flag and in our unit."""
    options = {
        flag: option
        for option in command.get_params(click.Context(command))
        if isinstance(option, click.Option)
        for flag in (*option.opts, *option.secondary_opts)
    }
    parameters: dict[str, str | bool] = {}
    rest: list[str] = []
    words = deque(arguments)
    while words:
        word = words.popleft()
        # As -k128 for -k 128.
        written, equals, value = re.sub(r"^(-[knrBMN])(?=[0-9])", r"\1=", word).partition("=")
        if word == "--":
            rest += [word, *words]
            break
        elif not word.startswith("-") or word == "-" or _is_formula(word):
            rest.append(word)
        elif own := _own_flag(written, options):
            rest += [own + equals + value] if equals else _with_values(own, options.get(own), words)
        else:
            name = written[2:].replace("-", "_") if written in options else written
            if _is_switch(written) and equals:
                raise click.BadOptionUsage(written, f"Option {written!r} does not take a value.")
            found = _is_switch(written) or (value if equals else words.popleft() if words else None)
            if found is None:
                raise click.BadOptionUsage(written, f"Option {written!r} requires an argument.")
            parameters[name] = found
    ours = []
    for name, setting in standard_keywords(parameters).items():
        if _flag(name) not in options:
            raise InputError(f"no such option: rabound {command.name} does not take {_flag(name)}")
        ours.append(_flag(name) if setting is True else f"{_flag(name)}={setting}")
    return ours + rest
