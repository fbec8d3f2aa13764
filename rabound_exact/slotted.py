"""Slotted ALOHA with multi-packet reception, optimised over the slots and the radius."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, Unpack

from rabound_exact.api import assemble, evaluate, split_effort
from rabound_exact.bounds import slot_choice
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.required_power import Goal, certify_requirement, estimate_requirement
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.evaluators.slotted import LEVELS, slotted_problem
from rabound_exact.evaluators.sums import peek_targets
from rabound_exact.keywords import Keywords
from rabound_exact.model.given import Given
from rabound_exact.model.parameters import EFFORT, PARAMETERS
from rabound_exact.model.power import Level, channel_uses
from rabound_exact.model.scenario import resolve_activity
from rabound_exact.quantities import QUANTITIES
from rabound_exact.required import SEARCH_DIGITS, bracket_outcome, resolve_targets
from rabound_exact.result import Result

_RADII = range(4)


def _goal(parameters: dict[str, Any], level: str) -> Goal:
    given = Given(parameters)
    frame, problem = slotted_problem(given, level)
    return Goal(problem, peek_targets(given, problem.sides) or [Fraction(1)] * 2, frame.unit_power)


def _slot_range(given: Given, least: int | None, most: int | None) -> range:
    if "slots" in given:
        if least is not None or most is not None:
            raise InputError("give either slots, or slots_min and slots_max to search between")
        return range(given.peek("slots"), given.peek("slots") + 1)
    n, parse = channel_uses(given), PARAMETERS["slots"].parse
    first = min(2, n) if least is None else parse(least)
    # With ever more slots the mean over slots falls by the empty ones alone, so the search stops here.
    last = min(max(first, math.ceil(2 * resolve_activity(given).mean)), n) if most is None else parse(most)
    if given.peek("index_coding") and most is None:
        last = max(first, min(last, 2 ** (given.require("k") // 2)))
    if not first <= last <= n:
        raise InputError(f"slots_min = {first} and slots_max = {last} must be in order and at most n = {n}")
    return range(first, last + 1)


def _choose(parameters: dict[str, Any], slots: range, level: str, effort: Effort) -> dict[str, int]:
    """The slots and the radius, as far as the caller left them open."""
    given, quiet = Given(parameters), replace(effort, progress=None)
    open_radius = not (given.peek("known_ka") or any(name.startswith("radius") for name in parameters))

    def chosen(count: int, radius: int) -> dict[str, int]:
        return {"slots": count, "radius": radius} if open_radius else {"slots": count}

    def cost(count: int, radius: int, to_beat: float) -> float:
        goal = _goal(parameters | chosen(count, radius), level)
        if "ebn0_db" in given:
            return slot_choice.error_cost(goal, Level(goal.unit_power, given.peek("ebn0_db")), quiet)
        return slot_choice.required_ebn0_cost(goal, to_beat, quiet)

    if len(slots) == 1 and not open_radius:
        return chosen(slots[0], 0)
    best = slot_choice.best_choice(cost, slots, _RADII if open_radius else range(1), effort)
    return chosen(best.slots, best.radius)


def aloha(
    *,
    level: Literal["slot", "frame"] = "slot",
    slots_min: int | None = None,
    slots_max: int | None = None,
    **keywords: Unpack[Keywords],
) -> Result:
    """Bound slotted ALOHA at `ebn0_db`, or find the Eb/N0 for `target`.

    The result has Corollary 1 as printed (`slot_md`, `slot_fa`) and the errors over the frame (`frame_md`,
    `frame_fa`). `level` says which pair the target and the searches refer to. `slots`, `radius` and
    `power_fraction` are searched for unless given.
    """
    if level not in LEVELS:
        raise InputError(f"level must be slot or frame, not {str(level)[:40]!r}")
    given, effort = split_effort(keywords, [replace(QUANTITIES["slot_md"], default_digits=SEARCH_DIGITS)])
    parameters: dict[str, Any] = {
        name: value for name, value in keywords.items() if name in PARAMETERS and value is not None
    }
    wants_ebn0, slots = "ebn0_db" not in given, _slot_range(given, slots_min, slots_max)
    if wants_ebn0 and peek_targets(given, (0, 1)) is None:
        raise InputError("give ebn0_db to bound the errors, or target to find the Eb/N0")
    if "p_prime" in given or (wants_ebn0 and "power_fraction" in given):
        raise InputError("P' is chosen by the search here, or set by power_fraction together with ebn0_db")

    choice = _choose(parameters, slots, level, effort.halved())
    searched = [name for name in choice if name not in parameters]
    found, outcomes = Given(parameters := parameters | choice), {}
    if searched:
        scope = f" from {slots[0]} to {slots[-1]}" if "slots" in searched else ""
        found.note(f"A search chose {' and '.join(searched).replace('slots', 'slots' + scope)}.")
    if wants_ebn0:
        goal = _goal(parameters, level)
        resolve_targets(found, goal.problem.sides)
        estimate = (
            None if goal.is_missed_by(goal.floors(effort)) else estimate_requirement(goal, effort.halved())
        )
        if estimate is None:
            raise UndecidedError("the search found no slots, radius and Eb/N0 that meet the target")
        outcomes["ebn0_db"] = bracket_outcome(found, certify_requirement(goal, estimate, effort))
        outcomes["ebn0_db"].details["level"] = level
    for name in parameters:
        found.peek(name)
    bracket = assemble(found, effort, outcomes)

    # The level searched on comes first, so that it is the one that chooses P'.
    names = [f"{each}_{side}" for each in sorted(LEVELS, key=level.__ne__) for side in ("md", "fa")]
    settings: dict[str, Any] = {
        name: value for name, value in keywords.items() if name in EFFORT or name == "progress"
    }
    errors = evaluate(names, **(settings | parameters | bracket.inputs))
    targets = {name: value for name, value in bracket.inputs.items() if name.startswith("target")}
    inputs = errors.inputs | targets
    return Result(
        inputs, bracket.values | errors.values, bracket.details | errors.details, bracket.notes + errors.notes
    )
