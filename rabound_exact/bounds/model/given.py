"""A caller's parameters, parsed, with a record of what was read from them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from rabound_exact.bounds.model.activity import Activity
from rabound_exact.bounds.model.parameters import EFFORT, PARAMETERS
from rabound_exact.bounds.model.spellings import closest, standard_keywords
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text


def unknown_name(kind: str, name: str, known: Mapping[str, Any]) -> InputError:
    from difflib import get_close_matches

    close = get_close_matches(str(name).lower(), known, n=1)
    if kind == "parameter":
        # By letters alone E_Kaa is nearest to ka, which is another thing: the field's names decide.
        meant = closest(name)
        close = get_close_matches(str(name), EFFORT, n=1, cutoff=0.75) or ([meant] if meant in known else [])
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
    return InputError(f"unknown {kind} {str(name)[:60]!r}: {hint}")


def _json_value(value: Any) -> Any:
    if isinstance(value, Activity):
        return value.text
    # Most JSON readers round integers past 2^53.
    if isinstance(value, Fraction) or (isinstance(value, int) and value > 2**53):
        return exact_text(Fraction(value))
    return value


class Given:
    """Whatever is taken or recorded becomes the result's inputs, which reproduce it when passed back.

    Several families of quantities may share one. None may then change what another has resolved.
    """

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self._values: dict[str, Any] = {}
        for name, value in standard_keywords(parameters).items():
            if name not in PARAMETERS:
                raise unknown_name("parameter", name, PARAMETERS)
            if value is not None:
                self._values[name] = PARAMETERS[name].parse(value)
        self._seen: set[str] = set()
        self._resolved: dict[str, Any] = {}
        self._family = ""
        self._resolvers: dict[str, set[str]] = {}
        self.notes: list[str] = []

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def stated(self, name: str) -> Any:
        """A parameter as given, or None. Looking does not count as using it."""
        return self._values.get(name)

    def peek(self, name: str, default: Any = None) -> Any:
        """Read a parameter that only serves to resolve others."""
        self._seen.add(name)
        return self._values.get(name, default)

    def record(self, name: str, value: Any) -> Any:
        self._seen.add(name)
        if value is not None:
            resolvers = self._resolvers.setdefault(name, set())
            if resolvers - {self._family} and not self._may_become(name, value):
                raise self._disagreement(name, value, min(resolvers - {self._family}))
            resolvers.add(self._family)
            self._resolved[name] = value
        return value

    def _may_become(self, name: str, value: Any) -> bool:
        """Until it is pinned, a default range of counts may widen, which clips nothing that it held."""
        before = self._resolved[name]
        if name in ("k_min", "k_max") and name not in self._values:
            return bool(value <= before if name == "k_min" else value >= before)
        return bool(value == before)

    def _disagreement(self, name: str, value: Any, earlier: str) -> InputError:
        values = (self._resolved[name], value)
        wider = {"k_min": min, "k_max": max}.get(name)
        hint = f" ({PARAMETERS[name].flag} {wider(values)} holds both ranges)" if wider else ""
        return InputError(
            f"{earlier} would take {name} = {_json_value(self._resolved[name])} and {self._family} "
            f"{name} = {_json_value(value)}, but a result has one set of inputs: give {name}{hint}, "
            "or evaluate them separately"
        )

    def turn_to(self, family: str) -> None:
        """Name the family of quantities on whose behalf parameters are resolved from now on."""
        self._family = family

    def pin(self) -> None:
        """Treat everything resolved so far as if the caller had given it."""
        self._values |= self._resolved

    def take(self, name: str, default: Any = None) -> Any:
        return self.record(name, self._values.get(name, default))

    def resolved(self, name: str) -> Any:
        """What has been taken or recorded so far, or None."""
        return self._resolved.get(name)

    def require(self, name: str) -> Any:
        if name not in self._values:
            raise InputError(f"{name} is required ({PARAMETERS[name].flag}): {PARAMETERS[name].help}")
        return self.take(name)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @property
    def unused(self) -> list[str]:
        return [name for name in self._values if name not in self._seen]

    @property
    def inputs(self) -> dict[str, Any]:
        return {name: _json_value(self._resolved[name]) for name in PARAMETERS if name in self._resolved}
