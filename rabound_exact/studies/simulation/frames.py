"""P_MD and P_FA of Definition 1 by simulation, beside the certified bound."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from rabound_exact.api import evaluate, knows_ka, resolve_inputs
from rabound_exact.api.keywords import Keywords
from rabound_exact.api.quantities.slotted import slot_constraint
from rabound_exact.arithmetic.doubles import BoolArray, FloatArray
from rabound_exact.bounds.model.conventions import Conventions
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.limits import MAX_SIMULATED_LISTS, MAX_SIMULATED_WORK
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import is_unconstrained, resolve_power, variance_under
from rabound_exact.bounds.model.slots import Frame, resolve_frame
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.exact import shown
from rabound_exact.progress import with_notebook_bar
from rabound_exact.studies.simulation.confidence import Sampling, estimate
from rabound_exact.studies.simulation.interface import SchemeFactory
from rabound_exact.studies.simulation.report import Simulation, frames_note
from rabound_exact.studies.simulation.schemes import SCHEME_TRIALS, simulate_scheme
from rabound_exact.studies.simulation.scoring import draw_counts
from rabound_exact.studies.simulation.slot import ELEMENTS, Code, receive, transmit

__all__ = ["Simulation", "simulate"]

_TRIALS = 20_000
# Array elements touched between two moments at which finished frames are kept.
_STRIDE = 16 * ELEMENTS


def _fractions(sent: BoolArray, decoded: BoolArray) -> FloatArray:
    """The missed share of the distinct messages and the false share of the list, along the last axis."""
    missed = (sent & ~decoded).sum(axis=-1) / np.maximum(sent.sum(axis=-1), 1)
    return np.array([missed, (decoded & ~sent).sum(axis=-1) / np.maximum(decoded.sum(axis=-1), 1)])


def _run_frames(
    frame: Frame, code: Code, size: int, stride: int, random: np.random.Generator
) -> tuple[int, FloatArray]:
    """The frames done in time, and their sums of P_MD's and P_FA's samples, then of the means over slots."""
    owners = np.repeat(np.arange(size), draw_counts(frame.whole.activity, size, random))
    senders = np.zeros((size, frame.slots, code.messages), dtype=np.int64)
    np.add.at(senders, (owners, *(random.integers(0, side, len(owners)) for side in senders.shape[1:])), 1)
    by_slot = senders.reshape(-1, code.messages)
    codebook, received = transmit(code, by_slot, random)
    decoded, done = np.zeros(by_slot.shape, dtype=bool), 0
    while done < size:
        rows = slice(done * frame.slots, (done + stride) * frame.slots)
        try:
            decoded[rows] = receive(code, codebook[rows], received[rows], by_slot[rows].sum(axis=1))
        except OutOfTimeError:
            break
        done = min(done + stride, size)
    if not done:
        return 0, np.zeros(4)
    sent, decoded = senders[:done] > 0, decoded.reshape(senders.shape)[:done]
    if frame.slot.k < frame.whole.k:
        # With index coding the slot is part of the message.
        whole = _fractions(sent.reshape(done, -1), decoded.reshape(done, -1))
    else:
        whole = _fractions(sent.sum(axis=1) > 0, decoded.sum(axis=1) > 0)
    return done, np.concatenate([whole.sum(axis=1), _fractions(sent, decoded).mean(axis=2).sum(axis=1)])


def _frame_elements(frame: Frame) -> int:
    messages, users = 1 << frame.slot.k, math.ceil(frame.whole.activity.mean)
    return 3 * users + frame.slots * messages * (
        int(2 * frame.slot.n) + (messages if frame.slot.window.k_max > 1 else 1)
    )


def _longest_list(frame: Frame, inputs: Mapping[str, Any]) -> int:
    """The size of which the decoder tries the most lists."""
    if inputs.get("decoder") == "tin":
        return 1
    return min(frame.slot.window.k_max, (1 << frame.slot.k) // 2)


def _frame_work(frame: Frame, inputs: Mapping[str, Any]) -> int:
    usual = _longest_list(frame, inputs)
    if inputs.get("decoder") != "penalised":
        usual = min(math.ceil(frame.slot.activity.mean) + 1 + frame.slot.window.radius_up, usual)
    return _frame_elements(frame) + frame.slots * math.comb(1 << frame.slot.k, usual) * usual**2


def _check_size(frame: Frame, inputs: Mapping[str, Any]) -> None:
    messages, window = 1 << frame.slot.k, frame.slot.window
    if frame.slot.k > 20 or _frame_elements(frame) > 16 * ELEMENTS:
        raise InputError(
            f"k = {frame.whole.k} and n = {frame.whole.n} make codebooks too large to simulate; "
            "try k ≤ 6, or a practical scheme such as --scheme sparc"
        )
    longest = _longest_list(frame, inputs)
    if longest > 12 or math.comb(messages, longest) > MAX_SIMULATED_LISTS:
        raise InputError(
            f"lists of up to k_max = {window.k_max} out of 2^{frame.slot.k} messages are too many "
            f"to enumerate: the limit is {MAX_SIMULATED_LISTS} of one size; lower k or k_max"
        )


def _frame_of(inputs: Mapping[str, Any], *, known: bool) -> Frame:
    law = {"activity": f"fixed:{inputs['ka']}"} if "ka" in inputs else {}
    parameters = {name: value for name, value in inputs.items() if name in PARAMETERS}
    frame = resolve_frame(Given({"slots": 1, "known_ka": known} | parameters | law), Conventions())
    # A slot has whole complex channel uses, but a frame without slots may have an odd number of real ones.
    return frame if "slots" in inputs else replace(frame, slot=replace(frame.slot, n=frame.whole.n))


def _code_of(frame: Frame, inputs: Mapping[str, Any], *, known: bool) -> Code:
    """The code that a bound with these inputs is about."""
    given = Given({name: inputs.get(name) for name in PARAMETERS})
    if "slots" in given:
        stated = given.peek("frame_p_prime", 0) * frame.slots or given.peek("p_prime")
        p_prime, headroom = variance_under(
            slot_constraint(given, frame),
            stated,
            given.peek("power_fraction"),
            charged=not is_unconstrained(given),
        )
    else:
        p_prime, headroom = resolve_power(given)
    return Code(
        1 << frame.slot.k,
        float(frame.slot.n),
        float(p_prime),
        math.inf if headroom is None else float(p_prime) * float(headroom),
        frame.slot.window,
        "known" if known else inputs.get("estimator", "ml"),
        float(given.peek("penalty")) if "penalty" in given else None,
        is_binary=inputs.get("codebook") == "binary",
        scores_alone=inputs.get("decoder") == "tin",
    )


def _simulate_random_code(sampling: Sampling, keywords: Mapping[str, Any]) -> Simulation:
    deadline, trials = Deadline.after(keywords.get("time_limit")), sampling.trials
    known = knows_ka(keywords)
    names = ["pupe"] if known else ["eps_md", "eps_fa"]
    if keywords.get("slots") is not None:
        names = ["frame_md", "frame_fa", "slot_md", "slot_fa"]
    inputs = resolve_inputs(names, {name: value for name, value in keywords.items() if name in PARAMETERS})
    frame = _frame_of(inputs, known=known)
    _check_size(frame, inputs)
    work = _frame_work(frame, inputs)
    if trials * work > MAX_SIMULATED_WORK and deadline.at is None:
        raise InputError(
            f"trials = {shown(trials)} is too many at this size: the limit is {MAX_SIMULATED_WORK // work}"
        )

    # The bound goes first, since it may choose P' and the decoder's setting.
    left = deadline.left()
    options: dict[str, Any] = {"digits": 5, **keywords, "progress": None, "time_limit": left and left / 2}
    bound = evaluate(names, **options)
    frame = _frame_of(bound.inputs, known=known)
    code, random = _code_of(frame, bound.inputs, known=known), np.random.default_rng(sampling.seed)
    done, batch, totals = 0, max(1, ELEMENTS // _frame_elements(frame)), np.zeros(4)
    with deadline.applied():
        while done < trials and not Deadline.current().expired():
            finished, sums = _run_frames(
                frame, code, min(batch, trials - done), max(1, _STRIDE // work), random
            )
            done, totals = done + finished, totals + sums
            if progress := keywords.get("progress"):
                progress(done, trials)
    estimates = {
        name: estimate(min(total / done, 1.0), done, sampling.confidence)
        for name, total in zip(names if done else [], totals.tolist(), strict=False)
    }
    return Simulation(
        done,
        sampling.seed,
        sampling.confidence,
        estimates,
        bound,
        notes=frames_note(done, trials),
        complete=done == trials and (left is None or bound.complete),
    )


@with_notebook_bar("Simulating")
def simulate(
    *,
    scheme: SchemeFactory | str | None = None,
    trials: int | str | None = None,
    seed: int | str = 0,
    confidence: float | str = 0.99,
    gap: bool | None = None,
    **keywords: Unpack[Keywords],
) -> Simulation:
    """Estimate a code's errors, and enclose the bound at the same inputs.

    Without `scheme` that is the bound's own code and decoder, with a fresh codebook in each of 20,000 trials.
    A scheme is "sparc", "enhanced-sparc", or your own: a class like `Scheme`, or "FILE.py:NAME". It runs
    100 frames, and unless `gap` is false the result has its gaps in dB to the converse and the proved bound.
    With a scheme, a `target` and no Eb/N0, a search estimates the Eb/N0 that the scheme needs, as `required`.

    >>> import rabound_exact as rb
    >>> found = rb.simulate(k=4, n=30, ka=1, ebn0_db=6, power_fraction="0.6", trials=200)
    >>> found.estimates["pupe"].lower < found.bound.pupe.upper
    True
    """
    standard = standard_keywords(keywords)
    if scheme is None or (isinstance(scheme, str) and scheme.strip().lower() == "random"):
        if gap:
            raise InputError("gap places a practical scheme between the bounds: give scheme too")
        sampling = Sampling.parse(_TRIALS if trials is None else trials, seed, confidence)
        return _simulate_random_code(sampling, standard)
    sampling = Sampling.parse(SCHEME_TRIALS if trials is None else trials, seed, confidence)
    return simulate_scheme(scheme, sampling, standard, gap=gap is None or gap, has_trials=trials is not None)
