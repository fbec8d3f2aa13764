"""P_MD and P_FA of Definition 1 by simulation, beside the certified bound."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, Unpack

import numpy as np

from rabound_exact.api import evaluate, knows_ka, resolve_inputs
from rabound_exact.arithmetic.doubles import BoolArray, FloatArray, IntArray
from rabound_exact.errors import InputError
from rabound_exact.keywords import Keywords
from rabound_exact.model.activity import Activity, Binomial, Poisson, Tabulated
from rabound_exact.model.given import Given
from rabound_exact.model.limits import MAX_SIMULATED_LISTS, MAX_SIMULATED_WORK
from rabound_exact.model.numbers import parse_exact, parse_integer, shown
from rabound_exact.model.parameters import PARAMETERS
from rabound_exact.model.power import Level, resolve_power
from rabound_exact.model.scenario import Conventions
from rabound_exact.model.slots import Frame, resolve_frame
from rabound_exact.result import Result
from rabound_exact.simulation.confidence import Estimate, estimate
from rabound_exact.simulation.slot import ELEMENTS, Code, run_slot


@dataclass(frozen=True, repr=False)
class Simulation:
    trials: int
    seed: int
    confidence: float
    # Each under the name of the quantity in `bound` that bounds it.
    estimates: dict[str, Estimate]
    bound: Result

    def to_json(self) -> dict[str, Any]:
        estimates = {name: asdict(each) for name, each in self.estimates.items()}
        settings = {"trials": self.trials, "seed": self.seed, "confidence": self.confidence}
        return {
            "format": "rabound-simulation/1",
            **settings,
            "estimates": estimates,
            "bound": self.bound.to_json(),
        }

    def __str__(self) -> str:
        lines = [
            f"Estimates from {self.trials} frames (seed {self.seed}), {100 * self.confidence:g} % intervals:"
        ]
        for name, each in self.estimates.items():
            label = ("mean over slots, " if name.startswith("slot") else "") + (
                "P_FA" if name.endswith("fa") else "P_MD"
            )
            line = f"  {label} ≈ {each.mean:.4g} [{each.lower:.4g}, {each.upper:.4g}]"
            line += f"   certified {name} = {self.bound[name]:.5}"
            lines.append(
                line + "   <- the interval lies above the bound" * (each.lower > self.bound[name].upper)
            )
        return "\n".join(lines + self.bound.footer())

    __repr__ = __str__


def _draw_counts(activity: Activity, size: int, random: np.random.Generator) -> IntArray:
    if isinstance(activity, Poisson):
        return random.poisson(float(activity.rate), size)
    if isinstance(activity, Binomial):
        if activity.population >= 2**62:
            raise InputError("activity: the population is too large to simulate")
        return random.binomial(activity.population, float(activity.probability), size)
    assert isinstance(activity, Tabulated)
    counts, weights = zip(*activity.weights, strict=True)
    drawn: IntArray = random.choice(counts, size, p=[float(weight / activity.total) for weight in weights])
    return drawn


def _fractions(sent: BoolArray, decoded: BoolArray) -> FloatArray:
    """The missed share of the distinct messages and the false share of the list, along the last axis."""
    missed = (sent & ~decoded).sum(axis=-1) / np.maximum(sent.sum(axis=-1), 1)
    return np.array([missed, (decoded & ~sent).sum(axis=-1) / np.maximum(decoded.sum(axis=-1), 1)])


def _run_frames(frame: Frame, code: Code, size: int, random: np.random.Generator) -> FloatArray:
    """Sums over `size` frames of P_MD's and P_FA's samples, then of their means over slots."""
    owners = np.repeat(np.arange(size), _draw_counts(frame.whole.activity, size, random))
    senders = np.zeros((size, frame.slots, code.messages), dtype=np.int64)
    np.add.at(senders, (owners, *(random.integers(0, side, len(owners)) for side in senders.shape[1:])), 1)
    sent, decoded = (
        senders > 0,
        run_slot(code, senders.reshape(-1, code.messages), random).reshape(senders.shape),
    )
    if frame.slot.k < frame.whole.k:
        # With index coding the slot is part of the message.
        whole = _fractions(sent.reshape(size, -1), decoded.reshape(size, -1))
    else:
        whole = _fractions(sent.sum(axis=1) > 0, decoded.sum(axis=1) > 0)
    return np.concatenate([whole.sum(axis=1), _fractions(sent, decoded).mean(axis=2).sum(axis=1)])


def _frame_elements(frame: Frame) -> int:
    messages, users = 1 << frame.slot.k, math.ceil(frame.whole.activity.mean)
    return 3 * users + frame.slots * messages * (
        2 * frame.slot.n + (messages if frame.slot.window.k_max > 1 else 1)
    )


def _check_size(frame: Frame, trials: int) -> None:
    messages, window = 1 << frame.slot.k, frame.slot.window
    if frame.slot.k > 20 or _frame_elements(frame) > 16 * ELEMENTS:
        raise InputError(
            f"k = {frame.whole.k} and n = {frame.whole.n} make codebooks too large to simulate; try k ≤ 6"
        )
    longest = min(window.k_max, messages // 2)
    if longest > 12 or math.comb(messages, longest) > MAX_SIMULATED_LISTS:
        raise InputError(
            f"lists of up to k_max = {window.k_max} out of 2^{frame.slot.k} messages are too many "
            f"to enumerate: the limit is {MAX_SIMULATED_LISTS} of one size; lower k or k_max"
        )
    usual = min(math.ceil(frame.slot.activity.mean) + 1 + window.radius_up, longest)
    work = trials * (_frame_elements(frame) + frame.slots * math.comb(messages, usual) * usual**2)
    if work > MAX_SIMULATED_WORK:
        raise InputError(
            f"trials = {shown(trials)} is too many at this size: "
            f"the limit is {MAX_SIMULATED_WORK * trials // work}"
        )


def _frame_of(inputs: Mapping[str, Any], *, known: bool) -> Frame:
    law = {"activity": f"fixed:{inputs['ka']}"} if "ka" in inputs else {}
    parameters = {name: value for name, value in inputs.items() if name in PARAMETERS}
    return resolve_frame(Given({"slots": 1, "known_ka": known} | parameters | law), Conventions())


def simulate(
    *,
    trials: int | str = 20_000,
    seed: int | str = 0,
    confidence: float | str = 0.99,
    **keywords: Unpack[Keywords],
) -> Simulation:
    """Run the code with a fresh Gaussian codebook in each trial, and enclose the bound at the same inputs."""
    trials, seed = parse_integer(trials, "trials"), parse_integer(seed, "seed")
    level = (
        float(parse_exact(confidence, "confidence"))
        if abs(parse_exact(confidence, "confidence")) < 1
        else 1.0
    )
    if trials < 1 or seed < 0 or not 0 < level < 1:
        raise InputError("trials must be at least 1, seed at least 0, and confidence between 0 and 1")
    known, slotted = knows_ka(keywords), keywords.get("slots") is not None
    names = (
        ["frame_md", "frame_fa", "slot_md", "slot_fa"]
        if slotted
        else ["pupe"]
        if known
        else ["eps_md", "eps_fa"]
    )
    parameters = {name: value for name, value in keywords.items() if name in PARAMETERS}
    _check_size(_frame_of(resolve_inputs(names, parameters), known=known), trials)

    options: dict[str, Any] = {"digits": 5, **keywords, "progress": None}
    bound = evaluate(names, **options)
    frame = _frame_of(bound.inputs, known=known)
    p_prime, headroom = resolve_power(Given({name: bound.inputs.get(name) for name in PARAMETERS}))
    assert headroom is not None
    variance = float(p_prime / Level(Fraction(1, frame.slots)))
    code = Code(
        1 << frame.slot.k, frame.slot.n, variance, variance * float(headroom), frame.slot.window, "known"
    )
    code = code if known else replace(code, estimator=bound.inputs["estimator"])

    random, batch, totals = (
        np.random.default_rng(seed),
        max(1, ELEMENTS // _frame_elements(frame)),
        np.zeros(4),
    )
    for done in range(0, trials, batch):
        totals += _run_frames(frame, code, min(batch, trials - done), random)
        if progress := keywords.get("progress"):
            progress(min(done + batch, trials), trials)
    estimates = {
        name: estimate(min(total / trials, 1.0), trials, level)
        for name, total in zip(names, totals.tolist(), strict=False)
    }
    return Simulation(trials, seed, level, estimates, bound)
