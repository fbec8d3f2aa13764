"""Slotted ALOHA with multi-packet reception, at a given number of slots."""

from dataclasses import replace
from fractions import Fraction

from rabound_exact.api.quantities import sums
from rabound_exact.api.quantities.job import Job
from rabound_exact.bounds.frame import FrameProblem
from rabound_exact.bounds.model.conventions import bound_conventions
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.power import Level, is_unconstrained, resolve_constraint, variance_under
from rabound_exact.bounds.model.scenario import DEFAULT_TAIL_MASS
from rabound_exact.bounds.model.slots import Frame, resolve_frame
from rabound_exact.bounds.model.spellings import VARIANCES
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.sums import SumProblem
from rabound_exact.errors import InputError

LEVELS = ("slot", "frame")


def slotted_problem(given: Given, level: str) -> tuple[Frame, SumProblem]:
    """The frame, and its sums at the level of a "slot" or of the "frame", with no power set."""
    frame = resolve_frame(given, bound_conventions(given, known=given.peek("known_ka", False)))
    if level == "slot":
        given.note(
            "slot_md and slot_fa are Corollary 1 as printed: means over slots, the empty ones included."
        )
        return frame, SumProblem(frame.slot, None, None)
    given.record("tail_mass", given.peek("tail_mass", DEFAULT_TAIL_MASS))
    given.note("frame_md and frame_fa bound the errors of Definition 1 over the frame.")
    return frame, FrameProblem(frame.slot, None, None, frame=frame)


def check_level(level: str) -> None:
    if level not in LEVELS:
        raise InputError(f"level must be slot or frame, not {str(level)[:40]!r}")


def slotted_goal(given: Given, level: str) -> Goal:
    """With no target, both errors count alike."""
    check_level(level)
    frame, problem = slotted_problem(given, level)
    return Goal(problem, sums.peek_targets(given, problem.sides) or [Fraction(1)] * 2, frame.unit_power)


def slot_constraint(given: Given, frame: Frame) -> Level:
    """A slot's P: L times the frame's."""
    whole = resolve_constraint(given)
    return Level(whole.factor * frame.slots, whole.decibels)


def _job(given: Given, level: str) -> Job:
    frame, problem = slotted_problem(given, level)
    power, stated = slot_constraint(given, frame), [name for name in VARIANCES if name in given]
    if len(stated) > 1:
        raise InputError(f"give only one of {' and '.join(stated)}: each sets P'")
    sums.peek_targets(given, problem.sides)
    if not stated and not is_unconstrained(given):
        return sums.sum_job(given, problem, power, f"{level}_md")
    if "p_prime" in given:
        given.note("p_prime is the variance in a slot; frame_p_prime is the one before the factor L.")
    fraction, p_prime, before_slots = map(given.take, VARIANCES)
    p_prime = p_prime if before_slots is None else before_slots * frame.slots
    variance, headroom = variance_under(power, p_prime, fraction, charged=problem.charges_power)
    return sums.sum_job(given, replace(problem, p_prime=variance, headroom=headroom), None, f"{level}_md")


def per_slot(given: Given) -> Job:
    return _job(given, "slot")


def per_frame(given: Given) -> Job:
    return _job(given, "frame")
