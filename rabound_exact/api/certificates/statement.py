"""What a certificate states. One that can be read in two ways is refused."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rabound_exact.api import knows_ka, resolve_inputs
from rabound_exact.api.certificates.findings import one_line
from rabound_exact.api.certificates.reading import Certificate
from rabound_exact.api.ebn0.converse import FORMS
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.api.quantities.sums import bound_scenario
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import DIGITS, PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text, shown

REQUIRED = "ebn0_db"
# No quantity of the registry, so a certificate does not store it.
KNOWN_FLOOR = "floor of pupe"
_ERRORS = {
    "known": ("pupe",),
    "unknown": ("eps_md", "eps_fa"),
    "slot": ("slot_md", "slot_fa"),
    "frame": ("frame_md", "frame_fa"),
} | {name: (name,) for name in FORMS.values()}
_TARGETS = ("target", "target_md", "target_fa")
# The details that are part of the statement, and so are checked.
_CLAIMS = {REQUIRED: ("level", "converse", "reachable", "upper_end", "lower_end")}
_CLAIMS_OF_A_VALUE = ("proof",)


@dataclass(frozen=True)
class Statement:
    certificate: Certificate
    # The stored values that are quantities of the registry.
    names: tuple[str, ...]
    # Every parameter that they depend on, with defaults resolved.
    inputs: dict[str, Any]
    # For a claim about the required Eb/N0, each error's target.
    targets: dict[str, Fraction]
    # The converse that the claim is about, if it is about one.
    converse: str | None = None

    @property
    def digits(self) -> int:
        digits: int = DIGITS.parse(self.certificate["inputs"]["digits"])
        return digits

    def ends(self, name: str) -> Mapping[str, str]:
        ends: Mapping[str, str] = self.certificate["values"][name]
        return ends

    def detail(self, name: str, key: str, default: Any = None) -> Any:
        return self.certificate.get("details", {}).get(name, {}).get(key, default)

    @property
    def targets_text(self) -> str:
        return " and ".join(f"{name} ≤ {exact_text(target)}" for name, target in self.targets.items())

    @property
    def unchecked(self) -> tuple[str, ...]:
        stated, values = self.certificate["inputs"], self.certificate["values"]
        used = {*self.inputs, "digits", "engine", *(_TARGETS if self.targets else ())}
        used |= {"known_ka"} if self.converse or "pupe" in values or not values else set()
        details = {
            one_line(key): None
            for name, entries in self.certificate.get("details", {}).items()
            for key in entries
            if key not in _CLAIMS.get(name, _CLAIMS_OF_A_VALUE if name in values else ())
            or (name == REQUIRED and not self.targets)
        }
        kinds = {
            "inputs outside the statement": [name for name in stated if name not in used],
            "details": list(details),
        }
        listed = tuple(f"{kind} ({', '.join(names)})" for kind, names in kinds.items() if names)
        return listed + (("notes",) if self.certificate.get("notes") else ())


def _ambiguous(cause: str) -> InputError:
    return InputError(f"the certificate is ambiguous: {cause}")


def _errors_of_the_target(certificate: Certificate) -> tuple[str, ...]:
    stored, level = certificate["values"], certificate.get("details", {}).get(REQUIRED, {}).get("level")
    families = [family for family, names in _ERRORS.items() if set(names) & set(stored)]
    if level is not None:
        if level not in ("slot", "frame") or not set(families) <= {"slot", "frame"}:
            raise _ambiguous(f"details.ebn0_db.level = {shown(level)} does not fit the errors that it holds")
        return _ERRORS[level]
    if len(families) > 1:
        choices = " or for ".join(" and ".join(_ERRORS[family]) for family in families)
        raise _ambiguous(f"its ebn0_db could be for {choices}")
    if not families:
        raise _ambiguous("it holds no errors that would say which bound its ebn0_db is for")
    return _ERRORS[families[0]]


def _floors_of_the_target(certificate: Certificate) -> tuple[str, ...]:
    stated, stored = certificate["inputs"], certificate["values"]
    floors = tuple(name for name in ("floor_md", "floor_fa") if name in stored)
    # Only the bound for known Ka stores no floors.
    if "slots" in stated or (stored and (knows_ka(stated) or not floors)):
        raise _ambiguous("it calls its target unreachable, but its values are not the floors of its bound")
    return floors or (KNOWN_FLOOR,)


def _targets(inputs: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Fraction]:
    stated = {name: PARAMETERS[name].parse(inputs[name]) for name in _TARGETS if name in inputs}
    if "target" in stated and len(set(stated.values())) > 1:
        raise _ambiguous("target differs from target_md or target_fa")
    targets = {
        name: stated.get("target_fa" if name.endswith("_fa") else "target_md", stated.get("target"))
        for name in names
    }
    if missing := [name for name, target in targets.items() if target is None]:
        raise _ambiguous(f"it states no target for {missing[0]}")
    return {name: target for name, target in targets.items() if target is not None}


def statement_of(certificate: Certificate) -> Statement:
    stated, stored = certificate["inputs"], certificate["values"]
    names = tuple(quantity_named(name).name for name in stored if name != REQUIRED)
    claims = certificate.get("details", {}).get(REQUIRED, {})
    errors: tuple[str, ...] = ()
    if REQUIRED in stored or (claims.get("reachable") is False and "converse" in claims):
        errors = _errors_of_the_target(certificate)
    elif claims.get("reachable") is False:
        errors = _floors_of_the_target(certificate)
    converse = errors[0] if errors and errors[0] in FORMS.values() else None
    if errors and claims.get("converse", converse) != converse:
        raise _ambiguous("details.ebn0_db.converse does not fit the values that it holds")
    if converse is None:
        targets = _targets(stated, errors) if errors else {}
    else:
        # For unknown Ka a converse bounds the sum of the two errors.
        sides = _targets(stated, ("P_md",) if knows_ka(stated) else ("P_md", "P_fa"))
        targets = {converse: sum(sides.values(), Fraction(0))}
    parameters = {name: value for name, value in stated.items() if name in PARAMETERS}
    if KNOWN_FLOOR in targets:
        bound_scenario(given := Given(parameters), known=True)
        return Statement(certificate, names, given.inputs, targets)
    return Statement(certificate, names, resolve_inputs(names, parameters), targets, converse)


def refuse_choices(statement: Statement, evaluated_at: Mapping[str, Any]) -> None:
    """A value at inputs that a search would choose is about no inputs in particular."""
    for name, value in evaluated_at.items():
        # `pupe` says itself that Ka is known.
        if name in PARAMETERS and name != "known_ka" and statement.inputs.get(name) != value:
            stated = statement.certificate["inputs"].get(name)
            if stated is None or PARAMETERS[name].parse(stated) != PARAMETERS[name].parse(value):
                raise _ambiguous(f"it does not state its {name}")
