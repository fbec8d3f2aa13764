"""What a certificate states. One that can be read in two ways, or contradicts itself, is refused."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rabound_exact.api import knows_ka, resolve_inputs
from rabound_exact.api.certificates.findings import one_line
from rabound_exact.api.certificates.reading import Certificate
from rabound_exact.api.citation import as_typed
from rabound_exact.api.details import Bracket, Search, UnderFloor, read_search
from rabound_exact.api.ebn0.converse import FORMS
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.api.quantities.sums import bound_scenario
from rabound_exact.api.result import REQUIRED, stated_end
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.model.conventions import Conventions
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import DIGITS, PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text, shown

# No quantity of the registry, so a certificate does not store it.
KNOWN_FLOOR = "floor of pupe"
# The key of the details in which `solve` says what it found.
SOLVED = "solve"
TARGETS = ("target", "target_md", "target_fa")
# No value depends on these. Any other input must be applied, or be an option at its default.
_HARMLESS = (*TARGETS, "tail_mass")
_FIELDS = ("format", "version", "name", "inputs", "values", "complete", "details", "notes")
_FLOORS = ("floor_md", "floor_fa")
_ERRORS = {
    "known": ("pupe",),
    "unknown": ("eps_md", "eps_fa"),
    "slot": ("slot_md", "slot_fa"),
    "frame": ("frame_md", "frame_fa"),
} | {name: (name,) for name in FORMS.values()}
# The details that are part of the statement, and so are checked.
_CLAIMS = {
    REQUIRED: ("level", "converse", "reachable", "upper_end", "lower_end"),
    SOLVED: ("for", "meets_target", "converse_excludes", "converse_certificate"),
}


@dataclass(frozen=True)
class Statement:
    certificate: Certificate
    # The stored values that are quantities of the registry.
    names: tuple[str, ...]
    # Every parameter that they depend on, with defaults resolved.
    inputs: dict[str, Any]
    # For a claim about targets, each error's.
    targets: dict[str, Fraction]
    # What it says of the required Eb/N0, if anything.
    search: Search | None = None

    @property
    def digits(self) -> int:
        digits: int = DIGITS.parse(self.certificate["inputs"]["digits"])
        return digits

    @property
    def converse(self) -> str | None:
        """The converse that is held against the targets, if one is."""
        return next((name for name in self.targets if name in FORMS.values()), None)

    @property
    def stated_targets(self) -> dict[str, Any]:
        return {name: value for name, value in self.certificate["inputs"].items() if name in TARGETS}

    def ends(self, name: str) -> Mapping[str, str]:
        ends: Mapping[str, str] = self.certificate["values"][name]
        return ends

    def details(self, name: str) -> Mapping[str, Any]:
        return _details(self.certificate, name)

    def _shown_target(self, name: str) -> Fraction:
        """The decimal typed for a double, if the stored end meets it and a miss of the double misses it."""
        target, stored = self.targets[name], self.certificate["values"].get(name)
        typed = as_typed(target)
        is_met = stored is not None and stated_end(stored["upper"]).is_below(Enclosure.of(typed))
        return min(typed, target) if is_met else target

    @property
    def targets_text(self) -> str:
        return " and ".join(f"{name} ≤ {exact_text(self._shown_target(name))}" for name in self.targets)

    def _is_checked(self, name: str, key: str) -> bool:
        if name == REQUIRED and self.search is None:
            return False
        return key in _CLAIMS.get(name, ("proof",) if name in self.names else ())

    @property
    def unchecked(self) -> tuple[str, ...]:
        used = {*self.inputs, "digits", "engine", *(TARGETS if self.targets else ())}
        details = self.certificate.get("details", {})
        keys = (one_line(key) for name in details for key in details[name] if not self._is_checked(name, key))
        kinds = {
            "inputs that no value depends on": [
                name for name in self.certificate["inputs"] if name not in used
            ],
            "details": list(dict.fromkeys(keys)),
            "other fields": [one_line(key) for key in self.certificate if key not in _FIELDS],
        }
        listed = tuple(f"{kind} ({', '.join(names)})" for kind, names in kinds.items() if names)
        return listed + (("notes",) if self.certificate.get("notes") else ())


def _details(certificate: Certificate, name: str) -> Mapping[str, Any]:
    details: Mapping[str, Any] = certificate.get("details", {}).get(name, {})
    return details


def _ambiguous(cause: str) -> InputError:
    return InputError(f"the certificate is ambiguous: {cause}")


def _errors_of_the_target(stored: Mapping[str, Any], level: str | None = None) -> tuple[str, ...]:
    families = [family for family, names in _ERRORS.items() if set(names) & set(stored)]
    if level is not None:
        if level not in ("slot", "frame") or not set(families) <= {"slot", "frame"}:
            raise _ambiguous(f"details.ebn0_db.level = {shown(level)} does not fit the errors that it holds")
        return _ERRORS[level]
    if len(families) > 1:
        choices = " or for ".join(" and ".join(_ERRORS[family]) for family in families)
        raise _ambiguous(f"its target could be for {choices}")
    if not families:
        raise _ambiguous("it holds no errors that would say which bound its target is for")
    return _ERRORS[families[0]]


def _floors_of_the_target(certificate: Certificate) -> tuple[str, ...]:
    stated, stored = certificate["inputs"], certificate["values"]
    floors = tuple(name for name in _FLOORS if name in stored)
    # Only the bound for known Ka stores no floors.
    if "slots" in stated or (stored and (knows_ka(stated) or not floors)):
        raise _ambiguous("it calls its target unreachable, but its values are not the floors of its bound")
    return floors or (KNOWN_FLOOR,)


def targets_of(inputs: Mapping[str, Any], errors: tuple[str, ...]) -> dict[str, Fraction]:
    """The level that the inputs set for each of these errors."""
    stated = {name: PARAMETERS[name].parse(inputs[name]) for name in TARGETS if name in inputs}
    if "target" in stated and len(set(stated.values())) > 1:
        raise _ambiguous("target differs from target_md or target_fa")

    def target(key: str, error: str) -> Fraction:
        if key not in stated and "target" not in stated:
            raise _ambiguous(f"it states no target for {error}")
        return Fraction(stated[key if key in stated else "target"])

    first = errors[0]
    if first in FORMS.values():
        # For known Ka a condition on the lists takes the place of FA.
        return {first: target("target_md", first) + (0 if knows_ka(inputs) else target("target_fa", first))}
    if first in ("pupe", KNOWN_FLOOR):
        # Its two errors are equal.
        return {first: min(target("target_md", first), *stated.values())}
    return {name: target("target_fa" if name.endswith("_fa") else "target_md", name) for name in errors}


def _search_and_errors(certificate: Certificate) -> tuple[Search | None, tuple[str, ...]]:
    """What it says of the required Eb/N0, and the errors that it holds against its targets."""
    stored, search = certificate["values"], read_search(_details(certificate, REQUIRED))
    if REQUIRED not in stored and isinstance(search, Bracket):
        return None, _errors_of_the_target(stored) if _details(certificate, SOLVED) else ()
    if REQUIRED not in stored and isinstance(search, UnderFloor):
        return search, _floors_of_the_target(certificate)
    errors = _errors_of_the_target(stored, search.level if isinstance(search, Bracket) else None)
    named = None if isinstance(search, UnderFloor) else search.converse
    if named is not None and (named not in FORMS.values() or errors != (named,)):
        raise _ambiguous("details.ebn0_db.converse does not fit the values that it holds")
    return search, errors


def _with_known_ka(
    stated: Mapping[str, Any], names: tuple[str, ...], inputs: dict[str, Any]
) -> dict[str, Any]:
    """These quantities say themselves that Ka is known, or are the same either way, so none resolves it."""
    if "known_ka" in inputs or "known_ka" not in stated:
        return inputs
    is_told, has_converse = (
        PARAMETERS["known_ka"].parse(stated["known_ka"]),
        bool(set(names) & {*FORMS.values()}),
    )
    needs_ka = not names or "pupe" in names or (has_converse and "ka" in inputs)
    if needs_ka and not is_told:
        raise InputError("its input known_ka = false contradicts its statement, which is for known Ka")
    applies = (needs_ka or has_converse) and not set(names) & set(_FLOORS)
    return inputs | {"known_ka": is_told} if applies else inputs


def _refuse_unapplied(stated: Mapping[str, Any], names: tuple[str, ...], inputs: Mapping[str, Any]) -> None:
    """A reader takes a value to be for every input beside it."""
    if "radius" in inputs:
        # Two equal radii are resolved as one.
        inputs = dict.fromkeys(("radius_down", "radius_up"), inputs["radius"]) | dict(inputs)
    for name, text in stated.items():
        parameter = PARAMETERS[name]
        default = False if parameter.is_switch else getattr(Conventions, name, None)
        applied = parameter.parse(inputs[name]) if name in inputs else default
        if name not in _HARMLESS and parameter.parse(text) != applied:
            raise InputError(
                f"its input {name} = {shown(text)} does not apply to {', '.join(names) or KNOWN_FLOOR}, "
                "and may contradict what it states: remove it, or compute the result with it"
            )


def statement_of(certificate: Certificate) -> Statement:
    stated = {name: value for name, value in certificate["inputs"].items() if name in PARAMETERS}
    names = tuple(quantity_named(name).name for name in certificate["values"] if name != REQUIRED)
    search, errors = _search_and_errors(certificate)
    if search is not None and _details(certificate, SOLVED):
        raise _ambiguous("it solves both for ebn0_db and for another unknown")
    targets = targets_of(stated, errors) if errors else {}
    inputs = resolve_inputs(names, stated) if names else {}
    if errors and errors[0] in (*_FLOORS, KNOWN_FLOOR):
        # The claim is about the bound, which has more inputs than its floors.
        bound_scenario(given := Given(stated), known=not names)
        inputs |= given.inputs
    inputs = _with_known_ka(stated, names, inputs)
    _refuse_unapplied(stated, names, inputs)
    return Statement(certificate, names, inputs, targets, search)


def refuse_choices(statement: Statement, evaluated_at: Mapping[str, Any]) -> None:
    """A value at inputs that a search would choose is about no inputs in particular."""
    for name, value in evaluated_at.items():
        # `pupe` says itself that Ka is known.
        if name in PARAMETERS and name != "known_ka" and statement.inputs.get(name) != value:
            stated = statement.certificate["inputs"].get(name)
            if stated is None or PARAMETERS[name].parse(stated) != PARAMETERS[name].parse(value):
                raise _ambiguous(f"it does not state its {name}")
