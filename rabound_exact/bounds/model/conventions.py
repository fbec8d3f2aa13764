"""From a caller's parameters to the bound that they select, and the conventions that it reads."""

from collections.abc import Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any

from rabound_exact.bounds.analyses import BOUNDS, Declaration, selected
from rabound_exact.bounds.analyses.declaration import Conventions as Conventions
from rabound_exact.bounds.model.given import Given
from rabound_exact.errors import InputError

PRESETS: dict[str | None, dict[str, str]] = {
    None: {},
    "figures": {"xi_rule": "pairwise", "tail": "twice"},
    "proved": {"xi_rule": "exact", "inclusion": "averaged", "sum_rule": "worst-first"},
}
_NAMES = tuple(field.name for field in fields(Conventions))
# Stated only off their defaults, so that results and sweeps made without them stay the same.
_SILENT_AT_DEFAULT = ("sum_rule", "decoder", "codebook", "power_constraint", "fa_weight")
_NO_BOUND = {
    ("collisions", "none"): "leaves out the chance that two users send the same message",
    ("power_constraint", "none"): "lets codewords break the power constraint",
    ("rate", "undivided"): "counts too few false sets",
}


def peek_convention(given: Given, name: str) -> Any:
    """One given outright overrides the preset."""
    return given.peek(name, PRESETS[given.peek("preset")].get(name, getattr(Conventions, name)))


def resolve_conventions(given: Given, *names: str) -> Conventions:
    """Read and record the named conventions, and a setting among them. The others keep their defaults."""
    chosen = {name: peek_convention(given, name) for name in names if name in _NAMES}
    for name, value in chosen.items():
        if name not in _SILENT_AT_DEFAULT or value != getattr(Conventions, name):
            given.record(name, value)
    if chosen.get("dt", "none") != "none":
        chosen["dt_max_ka"] = given.take("dt_max_ka")
    for name in names:
        if name not in _NAMES:
            chosen["setting"] = given.take(name)
    for reason in reasons_for_no_bound(chosen):
        given.note(f"This is not a valid bound: {reason}.")
    return Conventions(**chosen)


def _stated(given: Given) -> dict[str, Any]:
    return PRESETS[given.stated("preset")] | {name: given.stated(name) for name in _NAMES if name in given}


def declared(given: Given) -> type[Declaration]:
    """The bound that the parameters select. Nothing is checked or recorded."""
    return selected(_stated(given))


def applicable(given: Given, *, known: bool) -> type[Declaration]:
    """The bound that the parameters select, unless it refuses them."""
    bound = declared(given)
    if refusal := bound.refusal(_stated(given), known=known):
        raise InputError(refusal)
    given.peek("decoder")
    given.peek("codebook")
    return bound


def refuse_stray_settings(given: Given) -> None:
    """Ignoring one would pass off another decoder's value as that of the setting's own."""
    for bound in BOUNDS:
        decoder = bound.selected_by.get("decoder")
        if decoder and bound.setting and bound.setting.name in given and "decoder" not in given:
            raise InputError(
                f"{bound.setting.name} belongs to the {decoder} decoder: add --decoder {decoder}"
            )


def require_gaussian_words(given: Given, names: str) -> None:
    if declared(given).has_exact_energy:
        applicable(given, known=True)
        raise InputError(f"{names} need Gaussian words, not those of the {given.stated('codebook')} codebook")


def state_exact_energy(given: Given) -> None:
    """Words of exact energy have P' = P, and results say so."""
    applicable(given, known=True)
    has_constraint = any(name in given for name in ("ebn0_db", "snr", "snr_db"))
    words = f"the words of the {given.stated('codebook')} codebook have the energy n P exactly"
    if given.peek("power_fraction", 1) != 1:
        raise InputError(f"{words}, so there is no P' under P: leave power_fraction out, or give 1")
    for name in ("p_prime", "frame_p_prime"):
        if name in given and has_constraint:
            raise InputError(f"{words}, so there is no P' under P: leave {name} out")
    given.record("power_fraction", Fraction(1))


def bound_conventions(given: Given, *, known: bool) -> Conventions:
    bound = applicable(given, known=known)
    refuse_stray_settings(given)
    options, has_q_terms = bound.options(known=known), bound.has_q_terms(known=known)
    if not has_q_terms and peek_convention(given, "dt") != "none":
        name, value = next(iter(bound.selected_by.items()))
        raise InputError(f"the {value} {name} has no q terms: leave dt out")
    if bound.has_exact_energy:
        state_exact_energy(given)
    if bound.setting and bound.setting.name not in options and "decoder" in given:
        given.note(f"With Ka known every list has Ka messages, so the {bound.setting.name} changes nothing.")
    conventions = resolve_conventions(given, *options)
    if has_q_terms and conventions.dt == "none":
        given.note("The q terms are left out (dt = none), which can only raise the bound.")
    return conventions


def floor_conventions(given: Given) -> Conventions:
    return resolve_conventions(given, *applicable(given, known=False).floor_options())


def term_conventions(given: Given) -> Conventions:
    bound = applicable(given, known=False)
    refuse_stray_settings(given)
    if bound.setting:
        given.require(bound.setting.name)
    return resolve_conventions(given, *bound.term_options())


def reasons_for_no_bound(inputs: Mapping[str, Any]) -> list[str]:
    """Why a value at these resolved inputs bounds no error of Definition 1. Empty if it does."""
    return [
        f"{name} = {value} {reason}"
        for (name, value), reason in _NO_BOUND.items()
        if inputs.get(name) == value
    ]
