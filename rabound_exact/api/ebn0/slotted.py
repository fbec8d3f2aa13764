"""Slotted ALOHA with multi-packet reception, optimised over the slots and the radius."""

import math
from dataclasses import replace
from typing import Any, Literal, Unpack

from rabound_exact.api import assemble, broadcasting, documented, evaluate
from rabound_exact.api.ebn0.routes import resolve_targets, search_effort
from rabound_exact.api.ebn0.search import bracket_of, certified, search_note, why_not_proved
from rabound_exact.api.keywords import Keywords
from rabound_exact.api.quantities.slotted import (
    LEVELS,
    check_level,
    slot_constraint,
    slotted_goal,
    slotted_problem,
)
from rabound_exact.api.quantities.sums import peek_targets
from rabound_exact.api.result import REQUIRED, Result
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.conventions import declared
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import channel_uses, states_constraint
from rabound_exact.bounds.model.scenario import resolve_activity
from rabound_exact.bounds.model.spellings import VARIANCES, standard_keywords
from rabound_exact.bounds.requirement.floor import is_proved_under_floor
from rabound_exact.bounds.search.choices import slots as slot_choice
from rabound_exact.bounds.search.choices.power import estimate_requirement
from rabound_exact.bounds.search.choices.trials import try_for_ebn0, try_for_error
from rabound_exact.errors import InputError, OutOfTimeError, UndecidedError

# For each named range: the fewest and the most slots, in means of Ka, and the radii.
SLOT_RANGES = {"default": (0, 2, range(4)), "authors": (1, 6, range(5))}


def _slot_range(given: Given, name: str, least: int | None, most: int | None) -> range:
    if "slots" in given:
        if least is not None or most is not None or name != "default":
            raise InputError("give either slots, or a range of slots to search")
        return range(given.peek("slots"), given.peek("slots") + 1)
    n, parse, mean = int(channel_uses(given)), PARAMETERS["slots"].parse, resolve_activity(given).mean
    fewest, ratio, _ = SLOT_RANGES[name]
    first = min(max(2, math.ceil(fewest * mean)), n) if least is None else parse(least)
    # With ever more slots the mean over slots falls by the empty ones alone, so the search has an end.
    last = min(max(first, math.ceil(ratio * mean)), n) if most is None else parse(most)
    if given.peek("index_coding") and most is None:
        last = max(first, min(last, 2 ** (given.require("k") // 2)))
    if not first <= last <= n:
        raise InputError(f"slots_min = {first} and slots_max = {last} must be in order and at most n = {n}")
    return range(first, last + 1)


def _check_power(given: Given) -> None:
    if not states_constraint(given):
        if peek_targets(given, (0, 1)) is None:
            raise InputError("give ebn0_db to bound the errors, or target to find the Eb/N0")
        if any(name in given for name in VARIANCES):
            raise InputError("P' is chosen by the search here, or set together with ebn0_db")
    if "p_prime" in given and "slots" not in given:
        raise InputError("p_prime is the variance in a slot, so it needs slots; or give frame_p_prime")


def _choose(
    parameters: dict[str, Any], slots: range, radii: range, level: str, effort: Effort
) -> dict[str, int]:
    """The slots and the radius, as far as the caller left them open."""
    given, quiet = Given(parameters), replace(effort, progress=None)
    has_radius = not given.peek("known_ka") and declared(given).estimates_ka
    open_radius = has_radius and not any(name.startswith("radius") for name in parameters)

    def chosen(count: int, radius: int) -> dict[str, int]:
        return {"slots": count, "radius": radius} if open_radius else {"slots": count}

    def cost(count: int, radius: int, to_beat: float) -> float:
        trial = Given(parameters | chosen(count, radius))
        goal = slotted_goal(trial, level)
        if states_constraint(given):
            power = slot_constraint(trial, slotted_problem(trial, level)[0])
            return try_for_error(power, quiet, goal, to_beat).cost
        return try_for_ebn0(quiet, goal, to_beat).cost

    if len(slots) == 1 and not open_radius:
        return chosen(slots[0], 0)
    best = slot_choice.best_choice(cost, slots, radii if open_radius else range(1), effort)
    return chosen(best.slots, best.radius)


def _required(
    parameters: dict[str, Any],
    found: Given,
    level: str,
    searched: list[str],
    effort: Effort,
    *,
    cut_short: bool,
    prove_lower: bool | None,
) -> Result:
    """The bracket alone. `searched` names the choices made so far, and `found` has their notes."""
    goal, search = slotted_goal(Given(parameters), level), effort.halved()
    resolve_targets(found, goal.problem.sides)
    if is_proved_under_floor(goal, Effort(3, "arb", effort.deadline)):
        if cut_short:
            raise OutOfTimeError("the time ended before the search found a floor under the target")
        scope = (
            f"the search found no {' or '.join(searched)} with a lower one"
            if searched
            else "no Eb/N0 meets it"
        )
        raise UndecidedError(
            f"the target is under the error floor, and {scope}; "
            "a lower tail_mass, a larger radius or more slots may do"
        )
    estimate = estimate_requirement(goal, search)
    if estimate is None and search.expired():
        raise OutOfTimeError("the time ended before the search found an Eb/N0 that meets the target")
    if estimate is None:
        raise UndecidedError("the search found no slots, radius and Eb/N0 that meet the target")
    if setting := goal.problem.open_setting:
        searched, cut_short = [*searched, setting], cut_short or search.expired()
        found.note(search_note(f"the {setting}", cut_short=search.expired()))
    reason = why_not_proved(estimate, searched, prove_lower=prove_lower is not False)
    if reason is None and prove_lower is None and goal.problem.uses_q:
        # A short slot's optimum is flat, so the proof takes fifty sums or more where the search took ten.
        reason = "with q terms its proof takes many times the search, and --prove-lower asks for it"
    attained = certified(estimate, effort, prove_lower=reason is None, cut_short=cut_short)
    ends, bracket = bracket_of(found, attained, reason, effort)
    if level == "slot":
        found.note(
            "The target is for the mean over slots, so this Eb/N0 promises no code; --level frame does."
        )
    return assemble(found, effort, {REQUIRED: ends}, replace(bracket, level=level))


@documented(["slot_md"])
@broadcasting()
def aloha(
    *,
    level: Literal["slot", "frame"] = "slot",
    slots_min: int | None = None,
    slots_max: int | None = None,
    slot_range: Literal["default", "authors"] = "default",
    prove_lower: bool | None = None,
    **keywords: Unpack[Keywords],
) -> Result:
    """Bound slotted ALOHA at `ebn0_db`, or find the Eb/N0 for `target`.

    The result has Corollary 1 as printed (`slot_md`, `slot_fa`) and the errors over the frame (`frame_md`,
    `frame_fa`). `level` says which pair the target and the searches refer to. `slots`, `radius`, `penalty`,
    `threshold` and `power_fraction` are searched for unless given. `slot_range="authors"` searches from the
    mean of Ka to six times that, and radii to 4, as the authors' public scripts do. Where only P' is
    searched, the lower end of the Eb/N0 is proved; with q terms, only if `prove_lower` is true.

    >>> import rabound_exact as rb
    >>> rb.aloha(k=32, n=500, mean=3, slots=2, known_ka=True, level="frame", target="0.1").frame_md < "0.1"
    True
    """
    check_level(level)
    if slot_range not in SLOT_RANGES:
        raise InputError(f"slot_range must be {' or '.join(SLOT_RANGES)}, not {str(slot_range)[:40]!r}")
    stated: dict[str, Any] = {
        name: value for name, value in standard_keywords(keywords).items() if value is not None
    }
    given, effort = search_effort(stated, "slot_md")
    parameters = {name: value for name, value in stated.items() if name in PARAMETERS}
    slots = _slot_range(given, slot_range, slots_min, slots_max)
    _check_power(given)

    with effort.deadline.applied():
        search = effort.halved()
        choice = _choose(parameters, slots, SLOT_RANGES[slot_range][2], level, search)
        searched = [name for name in choice if name not in parameters]
        found, cut_short = Given(parameters := parameters | choice), bool(searched) and search.expired()
        for name in parameters:
            found.peek(name)
        if searched:
            names = [
                f"slots from {slots[0]} to {slots[-1]}" if name == "slots" else name for name in searched
            ]
            found.note(search_note(" and ".join(names), cut_short=cut_short))
        if not states_constraint(given):
            names = ["number of slots" if name == "slots" else name for name in searched]
            bracket = _required(
                parameters, found, level, names, effort.halved(), cut_short=cut_short, prove_lower=prove_lower
            )
        else:
            bracket = assemble(found, effort, {})

    # The level searched on comes first, so that it is the one that chooses P'.
    names = [f"{each}_{side}" for each in sorted(LEVELS, key=level.__ne__) for side in ("md", "fa")]
    chosen: dict[str, Any] = stated | parameters | bracket.inputs
    chosen["time_limit"] = effort.deadline.left()
    errors = evaluate(names, **chosen)
    targets = {name: value for name, value in bracket.inputs.items() if name.startswith("target")}
    return replace(
        errors,
        inputs=errors.inputs | targets,
        values=bracket.values | errors.values,
        details=bracket.details | errors.details,
        notes=bracket.notes + errors.notes,
    )
