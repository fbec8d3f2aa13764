"""Slotted ALOHA with multi-packet reception, at a given number of slots."""

from collections.abc import Sequence

from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.frame import FrameProblem
from rabound_exact.bounds.sums import SumProblem
from rabound_exact.errors import InputError
from rabound_exact.evaluators import sums
from rabound_exact.evaluators.job import Job, Outcome
from rabound_exact.model.given import Given
from rabound_exact.model.power import Level
from rabound_exact.model.scenario import DEFAULT_TAIL_MASS
from rabound_exact.model.slots import Frame, resolve_frame

LEVELS = ("slot", "frame")


def slotted_problem(given: Given, level: str) -> tuple[Frame, SumProblem]:
    """The frame, and its sums at the level of a "slot" or of the "frame", with no power set."""
    frame = resolve_frame(given, sums.bound_conventions(given, known=given.peek("known_ka", False)))
    if level == "slot":
        given.note(
            "slot_md and slot_fa are Corollary 1 as printed: means over slots, the empty ones included."
        )
        return frame, SumProblem(frame.slot, None, None)
    given.record("tail_mass", given.peek("tail_mass", DEFAULT_TAIL_MASS))
    given.note("frame_md and frame_fa bound the errors of Definition 1 over the frame.")
    return frame, FrameProblem(frame.slot, None, None, frame=frame)


def _job(given: Given, level: str) -> Job:
    if "p_prime" in given:
        raise InputError("p_prime is ambiguous in a slotted frame: give power_fraction")
    frame, problem = slotted_problem(given, level)
    power = Level(frame.unit_power, given.require("ebn0_db"))
    sums.peek_targets(given, problem.sides)

    def run(effort: Effort, names: Sequence[str]) -> list[Outcome]:
        fraction = given.resolved("power_fraction") or sums.choose_fraction(given, problem, power, effort)
        return sums.outcomes(problem.at(power, fraction), effort, names)

    given.take("power_fraction")
    return run


def per_slot(given: Given) -> Job:
    return _job(given, "slot")


def per_frame(given: Given) -> Job:
    return _job(given, "frame")
