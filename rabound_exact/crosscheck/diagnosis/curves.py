"""Hypotheses about a curve of required Eb/N0, and its place against the converse."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from rabound_exact.api import knows_ka
from rabound_exact.api.quantities.registry import RADII
from rabound_exact.bounds.model.spellings import TARGETS
from rabound_exact.crosscheck.diagnosis.conventions import changed, convention
from rabound_exact.crosscheck.diagnosis.trial import Hypothesis, Trial, decibels_of
from rabound_exact.crosscheck.judgements import REQUIRED, Claim, Judgement
from rabound_exact.crosscheck.requirements import CONVERSES, RowSearch, claimed_decibels
from rabound_exact.crosscheck.verdicts import Verdict, claimed
from rabound_exact.errors import InputError, UndecidedError

_ROUND = (1, 2, 2.5, 5, 10)


def axes(trial: Trial) -> Iterator[Hypothesis]:
    def on_scale(scale: str, name: str, words: str) -> Hypothesis:
        def change(claim: Claim) -> Claim | None:
            return None if claim.scale == scale else replace(claim, scale=scale)  # type: ignore[arg-type]

        return convention(name, words, change, trial)

    def converted(name: str, words: str, shift: float | None) -> Hypothesis:
        def change(claim: Claim) -> Claim | None:
            if claim.scale != "linear" or (value := decibels_of(claim)) is None:
                return None
            if shift is None:
                return replace(claim, value=10 * math.log10(value) if value > 0 else math.nan)
            return replace(claim, value=float(value) + shift)

        return convention(name, words, change, trial)

    yield on_scale("snr_db", "snr_axis", "the values are the SNR P in dB: name the column snr_db")
    yield on_scale("snr", "snr_axis", "the values are the linear SNR P: name the column snr")
    yield on_scale("linear", "ebn0_axis", "the values are Eb/N0 in dB: name the column ebn0_db")
    yield converted("linear_ebn0", "the values are Eb/N0 as a ratio, not in dB", None)
    doubling = 10 * math.log10(2)
    yield converted("noise_density", "the values are 3.01 dB high: N0 / 2 is taken for N0", -doubling)
    yield converted("noise_density", "the values are 3.01 dB low: 2 N0 is taken for N0", doubling)


def grids() -> Iterator[Hypothesis]:
    """The program steps Eb/N0 up until the targets are met."""

    def grid(step: str) -> Hypothesis:
        def fits(judgement: Judgement) -> bool | None:
            claim = judgement.claim
            if claim.scale == "snr" or claim.safe_side != "above" or (value := claimed(claim.value)) is None:
                return None
            steps = float(value) / float(step)
            is_next = judgement.verdict is Verdict.AGREES or 0 < judgement.error < float(step)
            return is_next and math.isfinite(steps) and abs(steps - round(steps)) < 1e-5

        statement = f"the values are rounded up to a grid in steps of {step} dB, which is on the safe side"
        return Hypothesis("ebn0_grid", statement, fits)

    return map(grid, ("0.02", "0.05", "0.1", "0.2", "0.25", "0.5"))


def converses(trial: Trial) -> Iterator[Hypothesis]:
    def converse(form: str) -> Hypothesis:
        def change(claim: Claim) -> Claim | None:
            return None if claim.parameters.get("converse") == form else changed(claim, converse=form)

        flags = "--converse" if form == "best" else f"--converse-form {form}"
        return convention(f"converse={form}", f"the curve is a converse: {flags}", change, trial)

    return map(converse, CONVERSES)


def _targets_near(claim: Claim, trial: Trial) -> list[float]:
    """Round numbers near the error that the bound gives at the claimed Eb/N0."""
    if claim.parameters.get("converse"):
        return [0.1, 0.05, 0.01, 0.001]
    if (value := decibels_of(claim)) is None:
        return []
    error = max(trial.errors_at(changed(claim, TARGETS), value))
    if not 1e-300 < error < 1:
        return []
    decade = 10.0 ** math.floor(math.log10(error))
    nearest = min((step * decade for step in _ROUND), key=lambda target: abs(math.log(target / error)))
    return [nearest, float(f"{error:.0e}"), float(f"{error:.1e}")]


def targets(trial: Trial, differing: Sequence[Judgement]) -> Iterator[Hypothesis]:
    def target(text: str) -> Hypothesis:
        statement = f"the curve is for another target: --target {text}"
        return convention(f"target={text}", statement, lambda c: changed(c, TARGETS, target=text), trial)

    found: list[float] = []
    for judgement in differing[:2]:
        with suppress(InputError, UndecidedError):
            found += _targets_near(judgement.claim, trial)
    # Some target fits any one point, so a lone point is offered only the roundest.
    found = found[:1] if len(differing) == 1 else [*found[::3], *found]
    return map(target, dict.fromkeys(f"{Decimal(f'{each:.2g}'):g}" for each in found if each < 1))


def _as_known_mean(claim: Claim) -> Claim | None:
    if knows_ka(claim.parameters) and "ka" not in claim.parameters:
        return None
    law = {"mean": claim.parameters["ka"]} if "ka" in claim.parameters else {}
    return changed(claim, ("ka", *RADII), known_ka=True, **law)


def _as_unknown_mean(claim: Claim) -> Claim | None:
    law = {"mean": claim.parameters["ka"]} if "ka" in claim.parameters else {}
    return changed(claim, ("ka", "known_ka"), **law) if knows_ka(claim.parameters) else None


def _as_fixed(claim: Claim) -> Claim | None:
    if "mean" not in claim.parameters:
        return None
    return changed(claim, ("mean", "k_min", "k_max", *RADII), ka=claim.parameters["mean"])


def receivers(trial: Trial) -> Iterator[Hypothesis]:
    """What the users' axis counts, and what the receiver is told."""
    yield convention("fixed_ka", "the users are a fixed, known Ka: map the column to ka", _as_fixed, trial)
    known = "the users are the mean of a law, and Ka is known: the column mean, with --known-ka"
    yield convention("known_ka", known, _as_known_mean, trial)
    unknown = "the users are the mean of a law, and Ka is unknown: the column mean, with no --known-ka"
    yield convention("unknown_ka", unknown, _as_unknown_mean, trial)


def under_the_converse(judgement: Judgement, trial: Trial) -> str | None:
    """A sentence, if it is proved that no code meets the targets at the claimed Eb/N0."""
    claim = judgement.claim
    # The converse does not bound Corollary 1's means over slots.
    is_per_slot = "slots" in claim.parameters and claim.parameters.get("level") != "frame"
    if judgement.verdict is Verdict.INVALID or claim.parameters.get("converse") or is_per_slot:
        return None
    trial.deadline.check("explaining")
    unslotted = changed(claim, ("slots", "index_coding", "level"), converse="best")
    with suppress(InputError, UndecidedError):
        limit = RowSearch(unslotted.parameters, trial.deadline).search().values.get(REQUIRED)
        value = claimed_decibels(claim)
        if limit is not None and value is not None and value.is_below(limit):
            return (
                f"lies under the converse, which needs {limit.float_ends()[0]:.3f} dB: "
                f"no code meets the target at {float(value):.6g} dB"
            )
    return None
