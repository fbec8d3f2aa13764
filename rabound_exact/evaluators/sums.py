"""p0, the error bounds, their floors, and Polyanskiy's bound for known Ka."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from rabound_exact.bounds import measure
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.power_choice import best_fraction
from rabound_exact.bounds.sums import FA, MD, SumProblem, Total, enclose_sums
from rabound_exact.errors import InputError
from rabound_exact.evaluators.job import Job, Outcome, formula_job
from rabound_exact.model.given import Given
from rabound_exact.model.power import Level, constraint, resolve_power
from rabound_exact.model.scenario import Conventions, Scenario, resolve_conventions, resolve_scenario

SIDES = {"pupe": MD} | {
    f"{family}_{suffix}": side
    for family in ("eps", "floor", "slot", "frame")
    for suffix, side in (("md", MD), ("fa", FA))
}
LOSS_CONVENTIONS = ("tail", "collisions")
FLOOR_CONVENTIONS = ("estimator", "xi_rule", *LOSS_CONVENTIONS)
KNOWN_CONVENTIONS = (*LOSS_CONVENTIONS, "dt", "rate")
BOUND_CONVENTIONS = (*FLOOR_CONVENTIONS, "dt", "rate", "inclusion")


def bound_conventions(given: Given, *, known: bool) -> Conventions:
    conventions = resolve_conventions(given, *(KNOWN_CONVENTIONS if known else BOUND_CONVENTIONS))
    if conventions.dt == "none":
        given.note("The q terms are left out (dt = none), which can only raise the bound.")
    return conventions


def bound_scenario(given: Given, *, known: bool) -> Scenario:
    if given.peek("known_ka") and not known:
        raise InputError("known_ka does not apply to eps_md and eps_fa: for known Ka the quantity is pupe")
    if known and "ka" in given and ("mean" in given or "activity" in given):
        raise InputError("give either ka or an activity law, not both")
    return resolve_scenario(given, bound_conventions(given, known=known), known=known)


def power_with_headroom(given: Given) -> tuple[Level, Level]:
    p_prime, headroom = resolve_power(given)
    if headroom is None:
        raise InputError("ebn0_db is required with p_prime here: p0 depends on the power constraint P")
    return p_prime, headroom


def peek_targets(given: Given, sides: Sequence[int]) -> list[Fraction] | None:
    """Each side's target, or None if no target is given."""
    both = given.peek("target")
    targets = {MD: given.peek("target_md", both), FA: given.peek("target_fa", both)}
    if all(target is None for target in targets.values()):
        return None
    for side in sides:
        if targets[side] is None:
            raise InputError(
                f"{('target_md', 'target_fa')[side]} is missing: give it too, or give target for both"
            )
    return [targets[side] for side in sides]


def breakdown(total: Total, *, is_floor: bool = False) -> dict[str, Any]:
    parts = {name: part for name, part in total.parts.items() if not (is_floor and name == "decoding_errors")}
    ends = {
        name: dict(zip(("lower", "upper"), part.decimal_ends(6), strict=True)) for name, part in parts.items()
    }
    return {"dominated_by": total.dominant, "parts": ends}


def outcomes(problem: SumProblem, effort: Effort, names: Sequence[str]) -> list[Outcome]:
    totals = enclose_sums(replace(problem, sides=tuple(SIDES[name] for name in names)), effort)
    wanted = [totals[SIDES[name]] for name in names]
    return [Outcome(total.enclosure, breakdown(total, is_floor=problem.p_prime is None)) for total in wanted]


def choose_fraction(given: Given, problem: SumProblem, power: Level, effort: Effort) -> Fraction:
    """Search for P' / P, and record the choice among the inputs."""
    scales = peek_targets(given, problem.sides) or [Fraction(1)] * len(problem.sides)
    fraction = best_fraction(problem, power, scales, effort.halved())
    given.record("power_fraction", fraction)
    aim = "the larger error over its target" if len(set(scales)) > 1 else "the larger error"
    given.note(
        f"A search chose power_fraction to minimise {aim if len(scales) > 1 else 'the error'}. "
        "The value is certified at that choice."
    )
    return fraction


def _bound_job(given: Given, *, known: bool) -> Job:
    scenario = bound_scenario(given, known=known)
    if "p_prime" in given or "power_fraction" in given:
        return partial(outcomes, SumProblem(scenario, *power_with_headroom(given)))
    power = constraint(scenario.k, scenario.n, given.require("ebn0_db"))
    unpowered = SumProblem(scenario, None, None, (MD,) if known else (MD, FA))
    peek_targets(given, unpowered.sides)

    def run(effort: Effort, names: Sequence[str]) -> list[Outcome]:
        return outcomes(unpowered.at(power, choose_fraction(given, unpowered, power, effort)), effort, names)

    return run


def eps(given: Given) -> Job:
    return _bound_job(given, known=False)


def pupe(given: Given) -> Job:
    return _bound_job(given, known=True)


def floor(given: Given) -> Job:
    problem = SumProblem(resolve_scenario(given, resolve_conventions(given, *FLOOR_CONVENTIONS)), None, None)
    return partial(outcomes, problem)


def p0(given: Given) -> Job:
    scenario = resolve_scenario(given, resolve_conventions(given, *LOSS_CONVENTIONS), known=True)
    _, headroom = power_with_headroom(given)
    return formula_job(lambda ctx: measure.p0(ctx, scenario, headroom))
