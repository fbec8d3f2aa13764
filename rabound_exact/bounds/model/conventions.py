"""The choices that the paper leaves open, our own, and the field's. See docs/reference/conventions.md."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rabound_exact.bounds.model.given import Given
from rabound_exact.errors import InputError

PRESETS: dict[str | None, dict[str, str]] = {
    None: {},
    "figures": {"xi_rule": "pairwise", "tail": "twice"},
    "proved": {"xi_rule": "exact", "inclusion": "averaged", "sum_rule": "worst-first"},
}
# Stated only off their defaults, so that results and sweeps made without them stay the same.
_SILENT_AT_DEFAULT = ("sum_rule", "decoder", "power_constraint", "fa_weight")
_NO_BOUND = {
    ("collisions", "none"): "leaves out the chance that two users send the same message",
    ("power_constraint", "none"): "lets codewords break the power constraint",
    ("rate", "undivided"): "counts too few false sets",
}


@dataclass(frozen=True)
class Conventions:
    estimator: str = "ml"
    xi_rule: str = "theorem"
    tail: str = "once"
    dt: str = "none"
    dt_max_ka: int | None = None
    inclusion: str = "printed"
    rate: str = "exact"
    collisions: str = "exact"
    sum_rule: str = "printed"
    decoder: str = "window"
    # None until a search has chosen it.
    penalty: Fraction | None = None
    power_constraint: str = "charged"
    fa_weight: str = "theorem"


def peek_convention(given: Given, name: str) -> Any:
    """One given outright overrides the preset."""
    return given.peek(name, PRESETS[given.peek("preset")].get(name, getattr(Conventions, name)))


def resolve_conventions(given: Given, *names: str) -> Conventions:
    """Read and record the named conventions. The others keep their defaults."""
    chosen = {name: peek_convention(given, name) for name in names}
    for name, value in chosen.items():
        if name not in _SILENT_AT_DEFAULT or value != getattr(Conventions, name):
            given.record(name, value)
    if chosen.get("dt", "none") != "none":
        chosen["dt_max_ka"] = given.take("dt_max_ka")
    for reason in reasons_for_no_bound(chosen):
        given.note(f"This is not a valid bound: {reason}.")
    return Conventions(**chosen)


def is_penalised(given: Given) -> bool:
    return bool(given.peek("decoder") == "penalised")


def refuse_stray_penalty(given: Given) -> None:
    """Ignoring it would pass off the other decoder's value as the penalised one's."""
    if "penalty" in given and "decoder" not in given:
        raise InputError("penalty belongs to the penalised decoder: add --decoder penalised")


def reasons_for_no_bound(inputs: Mapping[str, Any]) -> list[str]:
    """Why a value at these resolved inputs bounds no error of Definition 1. Empty if it does."""
    return [
        f"{name} = {value} {reason}"
        for (name, value), reason in _NO_BOUND.items()
        if inputs.get(name) == value
    ]
