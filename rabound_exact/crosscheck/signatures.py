"""Which of our parameters a user's function takes, under our names or the field's."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from rabound_exact.bounds.model.spellings import Spelling, lookup
from rabound_exact.errors import InputError

_NAMED = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


class Signature:
    def __init__(self, function: Callable[..., Any], quantity: str) -> None:
        try:
            self._signature = inspect.signature(function)
        except (TypeError, ValueError):
            raise InputError(
                "cannot read the function's arguments: wrap it in a def or lambda that names them"
            ) from None
        arguments = self._signature.parameters.values()
        names = [each.name for each in arguments if each.kind in _NAMED]
        self._takes_all = any(each.kind is each.VAR_KEYWORD for each in arguments)
        self._spellings: dict[str, Spelling] = {}
        # Our own names come first, so that no other argument is taken for the same parameter.
        for name in sorted(names, key=lambda name: _spelling(name, names, quantity) != Spelling(name)):
            spelling = _spelling(name, names, quantity)
            if spelling is not None and not (self._has_default(name) and spelling.name in self._ours):
                self._spellings[name] = spelling

    def _has_default(self, name: str) -> bool:
        return self._signature.parameters[name].default is not inspect.Parameter.empty

    @property
    def _ours(self) -> frozenset[str]:
        return frozenset(spelling.name for spelling in self._spellings.values())

    @property
    def takes(self) -> frozenset[str] | None:
        """Our names for its arguments; None if it takes every keyword."""
        return None if self._takes_all else self._ours

    def names_for(self, ours: Iterable[str]) -> list[str]:
        """The keywords under which it is passed these parameters."""
        wanted = set(ours)
        named = [name for name, spelling in self._spellings.items() if spelling.name in wanted]
        return named + (sorted(wanted - self._ours) if self._takes_all else [])

    def arguments(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Those of our parameters that it takes, under its names and in its units."""
        named = {
            name: spelling.theirs(parameters[spelling.name])
            for name, spelling in self._spellings.items()
            if spelling.name in parameters
        }
        others = {name: parameters[name] for name in parameters if self._takes_all and name not in self._ours}
        try:
            self._signature.bind(**named, **others)
        except TypeError as error:
            raise InputError(
                f"cannot call the function ({error}): it is offered {', '.join(parameters)}"
            ) from None
        return named | others

    def refuse_unknown(self, offered: Mapping[str, Any]) -> None:
        """Refuse an argument that must be given and that names no parameter."""
        for name, argument in self._signature.parameters.items():
            if argument.kind in _NAMED and name not in self._spellings and not self._has_default(name):
                raise InputError(
                    f"cannot call the function (its argument {name!r} names no parameter): "
                    f"it is offered {', '.join(offered)}"
                )


def _spelling(name: str, beside: list[str], quantity: str) -> Spelling | None:
    # Proposition 1 writes ζ(K, Ka, Ka').
    if name == "K" and quantity == "zeta":
        return Spelling("k_other")
    with suppress(InputError):
        return lookup(name, beside)
    return None
