"""p0, the error bounds, their floors, and Polyanskiy's bound for known Ka."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from rabound_exact.api.details import NO_CODE, ValueDetails
from rabound_exact.api.quantities.job import Job, Outcome, formula_job
from rabound_exact.bounds import measure
from rabound_exact.bounds.analyses.declaration import LOSS_OPTIONS
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.conventions import bound_conventions, floor_conventions, resolve_conventions
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.power import (
    Level,
    is_unconstrained,
    require_whole_uses,
    resolve_constraint,
    resolve_power,
)
from rabound_exact.bounds.model.scenario import Scenario, resolve_scenario
from rabound_exact.bounds.search.choices.power import best_choice_under, settled_at
from rabound_exact.bounds.standing import Standing
from rabound_exact.bounds.sums import FA, MD, SumProblem, Total, enclose_sums
from rabound_exact.errors import InputError

SIDES = {"pupe": MD} | {
    f"{family}_{suffix}": side
    for family in ("eps", "floor", "slot", "frame")
    for suffix, side in (("md", MD), ("fa", FA))
}


def bound_scenario(given: Given, *, known: bool) -> Scenario:
    if given.peek("known_ka") and not known:
        raise InputError("known_ka does not apply to eps_md and eps_fa: for known Ka the quantity is pupe")
    if known and "ka" in given and ("mean" in given or "activity" in given):
        raise InputError("give either ka or an activity law, not both")
    scenario = resolve_scenario(given, bound_conventions(given, known=known), known=known)
    if scenario.conventions.dt != "none":
        require_whole_uses(scenario.n)
    return scenario


def power_with_headroom(given: Given) -> tuple[Level, Level | None]:
    p_prime, headroom = resolve_power(given)
    if headroom is None and not is_unconstrained(given):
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
    if FA not in sides and targets[FA] is not None:
        # With Ka known the two errors are equal, so the lower target is the one to meet.
        return [min(targets.values())]
    return [targets[side] for side in sides]


def sum_outcome(name: str, total: Total, problem: SumProblem) -> Outcome:
    is_floor = name.startswith("floor")
    parts = {name: part.nonnegative().decimal_ends(6) for name, part in total.parts.items()}
    if is_floor and not problem.declaration.has_exact_energy:
        del parts["decoding_errors"]
    details = ValueDetails(problem.standing(is_floor=is_floor), total.dominant, parts)
    return Outcome(total.enclosure, replace(details, promises_code=False) if name in NO_CODE else details)


def note_standing(given: Given, problem: SumProblem, name: str) -> None:
    """Say what the quantity and its twin promise. A convention that is no bound has had its own line."""
    family = name.removesuffix("_md")
    standing = problem.standing(is_floor=family == "floor")
    if name in NO_CODE:
        given.note(f"{family}_md and {family}_fa promise no code: each is {NO_CODE[name]}.")
    subject = "the bounds frame_md and frame_fa" if family == "frame" else "this bound"
    if standing is Standing.OPEN_STEP and family != "slot":
        given.note(
            f"The proof of {subject} rests on the paper's open step; "
            "--preset proved, or --inclusion averaged, gives a proved one."
        )
    elif standing is Standing.COMPLETE and name not in NO_CODE:
        whose = " It is this project's own, and not peer-reviewed." if problem.is_own else ""
        given.note(f"The proof of {subject} is complete.{whose}")


def outcomes(problem: SumProblem, effort: Effort, names: Sequence[str]) -> list[Outcome]:
    totals = enclose_sums(replace(problem, sides=tuple(SIDES[name] for name in names)), effort)
    return [sum_outcome(name, totals[SIDES[name]], problem) for name in names]


def _scales(given: Given, problem: SumProblem) -> list[Fraction]:
    return peek_targets(given, problem.sides) or [Fraction(1)] * len(problem.sides)


def _note_search(given: Given, scales: Sequence[Fraction], names: str) -> None:
    aim = "the larger error over its target" if len(set(scales)) > 1 else "the larger error"
    given.note(
        f"A search chose {names} to minimise {aim if len(scales) > 1 else 'the error'}. "
        "The value is certified at that choice."
    )


def _settled(given: Given, problem: SumProblem, power: Level | None, effort: Effort) -> SumProblem:
    """The problem with its setting and, under `power`, its P'. A search records what is not yet stated."""
    if problem.open_setting and given.resolved(problem.open_setting) is not None:
        problem = problem.with_setting(given.resolved(problem.open_setting))
    searched, scales = [problem.open_setting] if problem.open_setting else [], _scales(given, problem)
    if power is not None:
        if given.resolved("power_fraction") is None:
            problem, fraction = best_choice_under(problem, power, scales, effort.halved())
            given.record("power_fraction", fraction)
            searched.append("power_fraction")
        problem = problem.at(power, given.resolved("power_fraction"))
    if problem.open_setting:
        assert problem.p_prime is not None
        problem = settled_at(problem, problem.p_prime, scales, effort.halved())
    if problem.setting_name:
        given.record(problem.setting_name, problem.scenario.conventions.setting)
    if searched:
        _note_search(given, scales, " and ".join(searched))
    return problem


def sum_job(given: Given, problem: SumProblem, power: Level | None, name: str) -> Job:
    """For the quantity `name` and its twin. With a `power`, P' is still to be chosen under it."""
    note_standing(given, problem, name)
    if power is not None or problem.open_setting:
        peek_targets(given, problem.sides)

    def run(effort: Effort, names: Sequence[str]) -> list[Outcome]:
        is_open = power is not None or problem.open_setting
        return outcomes(_settled(given, problem, power, effort) if is_open else problem, effort, names)

    return run


def _bound_job(given: Given, *, known: bool) -> Job:
    scenario, sides = bound_scenario(given, known=known), (MD,) if known else (MD, FA)
    name = "pupe" if known else "eps_md"
    if "p_prime" in given or "power_fraction" in given or is_unconstrained(given):
        return sum_job(given, SumProblem(scenario, *power_with_headroom(given), sides), None, name)
    return sum_job(given, SumProblem(scenario, None, None, sides), resolve_constraint(given), name)


def eps(given: Given) -> Job:
    return _bound_job(given, known=False)


def pupe(given: Given) -> Job:
    return _bound_job(given, known=True)


def floor(given: Given) -> Job:
    problem = SumProblem(resolve_scenario(given, floor_conventions(given)), None, None)
    note_standing(given, problem, "floor_md")
    return partial(outcomes, problem)


def p0(given: Given) -> Job:
    scenario = resolve_scenario(given, resolve_conventions(given, *LOSS_OPTIONS), known=True)
    _, headroom = power_with_headroom(given)
    return formula_job(lambda ctx: measure.p0(ctx, scenario, headroom))
