"""Hypotheses that the program computes the same formulas under another convention."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, product
from typing import Any

from rabound_exact.api.quantities.registry import QUANTITIES, RADII
from rabound_exact.bounds.model.conventions import reasons_for_no_bound
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.spellings import VARIANCES, Spelling
from rabound_exact.crosscheck.claims import resolve_claim
from rabound_exact.crosscheck.diagnosis.trial import RESIDUE, Hypothesis, Trial, ln_upper
from rabound_exact.crosscheck.judgements import Claim, Judgement
from rabound_exact.crosscheck.requirements import error_quantities
from rabound_exact.crosscheck.verdicts import Verdict

Change = Callable[[Claim], Claim | None]

_MEANINGS = {
    ("real", True): "n counts real channel uses",
    ("collisions", "none"): "no collision term",
    ("power_constraint", "none"): "no power-constraint term in p0, and P' = P",
    ("rate", "undivided"): "ln t! is not divided by t in R1",
    ("fa_weight", "figure3"): "the false-alarm weight of the paper's Figure 3",
    ("inclusion", "averaged"): "the averaged term, which has a complete proof",
    ("sum_rule", "worst-first"): "each probability is spent once, on the worst cells first",
    ("preset", "proved"): "the proved bound",
    ("preset", "figures"): "the conventions of the paper's figures",
    ("decoder", "penalised"): "the penalised decoder",
}
_SLIP_RESIDUE = 0.005
_HABITS = {"power_constraint": "none", "collisions": "none", "rate": "undivided", "real": True}
# What a choice has no use for.
_DISPLACES = {
    ("decoder", "penalised"): (*RADII, "ka_est", "inclusion", "xi_rule", "estimator"),
    ("decoder", "window"): ("penalty",),
}


def changed(claim: Claim, without: tuple[str, ...] = (), **changes: Any) -> Claim:
    kept = {name: value for name, value in claim.parameters.items() if name not in without}
    return replace(claim, parameters=kept | changes)


def convention(
    name: str,
    statement: str,
    change: Change,
    trial: Trial,
    *,
    is_local: bool = False,
    residue: float = RESIDUE,
) -> Hypothesis:
    """`change` gives the claim that the program meant, or None where it does not apply."""

    def fits(judgement: Judgement) -> bool | None:
        other = change(judgement.claim)
        return None if other is None else trial.reproduces(judgement, other, residue)

    return Hypothesis(name, statement, fits, is_local)


def _takes(claim: Claim, name: str) -> bool:
    if claim.is_requirement and claim.parameters.get("converse"):
        return name in ("n", "real")
    quantity = error_quantities(claim.parameters)[0] if claim.is_requirement else claim.quantity
    return name in QUANTITIES[quantity].parameters


def _with_choices(claim: Claim, choices: Mapping[str, Any]) -> Claim | None:
    """None unless every one of the choices changes something."""
    if not all(_takes(claim, name) for name in choices):
        return None
    displaced = tuple(name for choice in choices.items() for name in _DISPLACES.get(choice, ()))
    other = changed(claim, displaced, **choices)
    inputs = resolve_claim(other)
    for name in choices:
        before = {name: claim.parameters[name]} if name in claim.parameters else {}
        if resolve_claim(changed(other, (name,), **before) if len(choices) > 1 else claim) == inputs:
            return None
    return other


def _worded(choices: Mapping[str, Any]) -> tuple[str, str]:
    flags = " ".join(
        f"{PARAMETERS[name].flag} {value}".removesuffix(" True") for name, value in choices.items()
    )
    meanings = [_MEANINGS[choice] for choice in choices.items() if choice in _MEANINGS]
    statement = f"{'; '.join(meanings) or 'another convention'}: {flags}"
    if reasons_for_no_bound(choices):
        statement += ", which is not a valid bound"
    return "+".join(f"{name}={value}" for name, value in choices.items()), statement


def setting(trial: Trial, **choices: Any) -> Hypothesis:
    return convention(*_worded(choices), lambda claim: _with_choices(claim, choices), trial)


def _settings(trial: Trial, *names: str) -> Iterator[Hypothesis]:
    return (setting(trial, **{name: choice}) for name in names for choice in PARAMETERS[name].choices)


def _halved(claim: Claim) -> Claim | None:
    return changed(claim, real=True) if resolve_claim(claim).get("real") is False else None


def _doubled(claim: Claim) -> Claim | None:
    inputs = resolve_claim(claim)
    if "real" not in inputs or "n" not in inputs:
        return None
    return changed(claim, real=False) if inputs["real"] else changed(claim, n=2 * inputs["n"])


def _odd_uses(trial: Trial, way: str, step: int) -> Hypothesis:
    def change(claim: Claim) -> Claim | None:
        inputs = resolve_claim(claim)
        return changed(claim, n=inputs["n"] + step) if inputs.get("real") and inputs.get("n", 0) % 2 else None

    return convention("odd_n", f"half of an odd number of real channel uses is rounded {way}", change, trial)


def _at_full_power(claim: Claim) -> Claim | None:
    """A table may state a P' that its program never used."""
    if not claim.is_sum or claim.parameters.keys().isdisjoint(VARIANCES):
        return None
    return _with_choices(changed(claim, VARIANCES), {"power_constraint": "none"})


def _axis(
    trial: Trial,
    column: str,
    meant: Spelling,
    name: str,
    words: str,
    residue: float = RESIDUE,
    /,
    **choices: str,
) -> Hypothesis:
    """The column called `column` holds another measure of power."""

    def change(claim: Claim) -> Claim | None:
        if column not in claim.parameters or not _takes(claim, meant.name):
            return None
        other = changed(claim, (column,), **{meant.name: meant.ours(claim.parameters[column])})
        return _with_choices(other, choices)

    more_name, more_words = _worded(choices)
    if choices:
        name, words = f"{name}+{more_name}", f"{words}; {more_words}"
    return convention(name, words, change, trial, residue=residue)


def _axes(trial: Trial, residue: float = RESIDUE, /, **choices: str) -> Iterator[Hypothesis]:
    for column, meant, name, words in (
        ("ebn0_db", Spelling("snr_db"), "snr_axis", "the Eb/N0 column is the SNR P in dB: name it snr_db"),
        ("ebn0_db", Spelling("snr"), "snr_axis", "the Eb/N0 column is the linear SNR P: name it snr"),
        ("ebn0_db", Spelling("ebn0_db", "linear"), "linear_ebn0", "the Eb/N0 column is linear, not in dB"),
        ("snr", Spelling("snr_db"), "snr_axis", "the SNR column is in dB: name it snr_db"),
        ("snr_db", Spelling("snr"), "snr_axis", "the SNR column is linear: name it snr"),
        ("snr_db", Spelling("ebn0_db"), "ebn0_axis", "the SNR column is Eb/N0 in dB: name it ebn0_db"),
        ("snr", Spelling("ebn0_db"), "ebn0_axis", "the SNR column is Eb/N0 in dB: name it ebn0_db"),
    ):
        yield _axis(trial, column, meant, name, words, residue, **choices)


def _noise_densities(trial: Trial, residue: float) -> Iterator[Hypothesis]:
    def shifted(sign: int, words: str) -> Hypothesis:
        def change(claim: Claim) -> Claim | None:
            if "ebn0_db" not in claim.parameters:
                return None
            decibels = float(PARAMETERS["ebn0_db"].parse(claim.parameters["ebn0_db"]))
            return changed(claim, ebn0_db=decibels + sign * 10 * math.log10(2))

        statement = f"the Eb/N0 column is 3.01 dB {words}"
        return convention("noise_density", statement, change, trial, residue=residue)

    yield shifted(-1, "high: N0 / 2 is taken for N0")
    yield shifted(1, "low: 2 N0 is taken for N0")


def _slotted(trial: Trial) -> Iterator[Hypothesis]:
    for stated, meant, words in (
        ("p_prime", "frame_p_prime", "P' is the frame's, before the factor L"),
        ("frame_p_prime", "p_prime", "P' is the slot's own variance, after the factor L"),
    ):
        yield _axis(trial, stated, Spelling(meant), "slotted_p_prime", f"{words}: map it to {meant}")
    yield _level(
        trial, "slot", "frame", "the errors are those of the frame: frame_md and frame_fa, or --level frame"
    )
    yield _level(
        trial, "frame", "slot", "the errors are means over slots: slot_md and slot_fa, or --level slot"
    )


def _level(trial: Trial, stated: str, meant: str, words: str) -> Hypothesis:
    def change(claim: Claim) -> Claim | None:
        if claim.is_requirement:
            return (
                changed(claim, level=meant)
                if error_quantities(claim.parameters)[0].startswith(stated)
                else None
            )
        is_stated = claim.quantity.startswith(f"{stated}_")
        return replace(claim, quantity=claim.quantity.replace(stated, meant)) if is_stated else None

    return convention(f"level={meant}", words, change, trial)


def _radius(trial: Trial, radius: int) -> Hypothesis:
    def change(claim: Claim) -> Claim | None:
        inputs = resolve_claim(claim)
        if inputs.keys().isdisjoint(RADII) or inputs.get("radius") == radius:
            return None
        return changed(claim, RADII, radius=radius)

    statement = f"the row fits another radius than the one stated: --radius {radius}"
    return convention(f"radius={radius}", statement, change, trial, is_local=True)


def _swapped(claim: Claim) -> Claim | None:
    stem, side = claim.quantity[:-2], claim.quantity[-2:]
    return replace(claim, quantity=stem + ("fa" if side == "md" else "md")) if side in ("md", "fa") else None


def slips(trial: Trial) -> Iterator[Hypothesis]:
    """The values are right, and the table is not."""

    def scaled(name: str, words: str, factor: float) -> Hypothesis:
        def fits(judgement: Judgement) -> bool | None:
            if judgement.claim.scale != "linear" or judgement.verdict is Verdict.AGREES:
                return None
            return trial.is_close(judgement, ln_upper(judgement.enclosure) + math.log(factor), _SLIP_RESIDUE)

        return Hypothesis(name, words, fits)

    yield scaled(
        "percent", "the values are 100 times too high, as in percent: write (%) in the column's name", 100
    )
    yield scaled(
        "percent", "the values are 100 times too low: they are not in percent, or were divided twice", 0.01
    )
    yield convention("swapped", "MD and FA are swapped", _swapped, trial, residue=_SLIP_RESIDUE)


def radii(trial: Trial) -> Iterator[Hypothesis]:
    return (_radius(trial, radius) for radius in range(5))


def common(trial: Trial) -> Iterator[Hypothesis]:
    yield from _settings(trial, "xi_rule", "tail", "estimator", "rate", "collisions", "power_constraint")
    for xi_rule, tail in product(PARAMETERS["xi_rule"].choices, PARAMETERS["tail"].choices):
        yield setting(trial, xi_rule=xi_rule, tail=tail)
    yield convention("real_channel", "n counts real channel uses: --real", _halved, trial)
    doubled = "the program works with twice as many complex channel uses"
    yield convention("complex_channel", doubled, _doubled, trial)
    yield from (_odd_uses(trial, "down", -1), _odd_uses(trial, "up", 1))
    yield convention(*_worded({"power_constraint": "none"}), _at_full_power, trial)
    yield from _slotted(trial)


def rare(trial: Trial) -> Iterator[Hypothesis]:
    yield from _settings(trial, "fa_weight", "inclusion", "sum_rule", "preset")
    yield setting(trial, inclusion="averaged", sum_rule="worst-first")
    yield setting(trial, preset="figures", fa_weight="figure3")
    yield setting(trial, power_constraint="none", collisions="none")
    yield setting(trial, power_constraint="none", real=True)
    yield setting(trial, power_constraint="none", dt="t1")
    # Any power that reaches the error floor fits roughly, so an exact fit goes first.
    for residue in (0, RESIDUE):
        yield from _noise_densities(trial, residue)
        yield from _axes(trial, residue)
    yield from _axes(trial, power_constraint="none")
    yield from radii(trial)
    yield from (setting(trial, dt=choice) for choice in ("none", "t1"))
    yield from _settings(trial, "decoder")
    yield setting(trial, decoder="penalised", sum_rule="worst-first")


def compound(trial: Trial) -> Iterator[Hypothesis]:
    """Several habits at once. Too many to try on a curve, where each costs searches."""
    for count in range(2, len(_HABITS) + 1):
        yield from (setting(trial, **dict(habits)) for habits in combinations(_HABITS.items(), count))
