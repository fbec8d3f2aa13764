"""p0, the error bounds, their floors, and Polyanskiy's bound for known Ka."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from rabound_exact.api.details import ValueDetails
from rabound_exact.api.quantities.job import Job, Outcome, formula_job
from rabound_exact.api.quantities.proof import note_proof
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
from rabound_exact.bounds.search.choices.power import (
    best_fraction,
    best_penalty_and_fraction,
    best_penalty_at,
)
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


def sum_outcome(total: Total, problem: SumProblem, *, is_floor: bool = False) -> Outcome:
    parts = {name: part.nonnegative().decimal_ends(6) for name, part in total.parts.items()}
    if is_floor:
        del parts["decoding_errors"]
    return Outcome(total.enclosure, ValueDetails(problem.standing(is_floor=is_floor), total.dominant, parts))


def outcomes(problem: SumProblem, effort: Effort, names: Sequence[str]) -> list[Outcome]:
    totals = enclose_sums(replace(problem, sides=tuple(SIDES[name] for name in names)), effort)
    return [sum_outcome(totals[SIDES[name]], problem, is_floor=problem.p_prime is None) for name in names]


def _scales(given: Given, problem: SumProblem) -> list[Fraction]:
    return peek_targets(given, problem.sides) or [Fraction(1)] * len(problem.sides)


def _note_search(given: Given, problem: SumProblem, names: str) -> None:
    scales = _scales(given, problem)
    aim = "the larger error over its target" if len(set(scales)) > 1 else "the larger error"
    given.note(
        f"A search chose {names} to minimise {aim if len(scales) > 1 else 'the error'}. "
        "The value is certified at that choice."
    )


def with_penalty(given: Given, problem: SumProblem, effort: Effort) -> SumProblem:
    """The problem, whose power is set, with the penalty that the inputs state or a search records."""
    if not problem.open_setting:
        return problem
    if given.resolved("penalty") is None:
        assert problem.p_prime is not None
        given.record(
            "penalty", best_penalty_at(problem, problem.p_prime, _scales(given, problem), effort.halved())
        )
        _note_search(given, problem, "penalty")
    return problem.with_setting(given.resolved("penalty"))


def with_power(given: Given, problem: SumProblem, power: Level, effort: Effort) -> SumProblem:
    """The problem under the constraint `power`. A search records what the inputs do not yet state."""
    if given.resolved("power_fraction") is None:
        if problem.open_setting and given.resolved("penalty") is None:
            penalty, fraction = best_penalty_and_fraction(
                problem, power, _scales(given, problem), effort.halved()
            )
            given.record("penalty", penalty)
            _note_search(given, problem, "penalty and power_fraction")
        else:
            settled = problem.with_setting(given.resolved("penalty")) if problem.open_setting else problem
            fraction = best_fraction(settled, power, _scales(given, problem), effort.halved())
            _note_search(given, problem, "power_fraction")
        given.record("power_fraction", fraction)
    return with_penalty(given, problem.at(power, given.resolved("power_fraction")), effort)


def sum_job(given: Given, problem: SumProblem, power: Level | None) -> Job:
    """With a `power`, P' is still to be chosen under it."""
    note_proof(given, problem)
    if power is not None or problem.open_setting:
        peek_targets(given, problem.sides)

    def run(effort: Effort, names: Sequence[str]) -> list[Outcome]:
        settled = (
            with_penalty(given, problem, effort)
            if power is None
            else with_power(given, problem, power, effort)
        )
        return outcomes(settled, effort, names)

    return run


def _bound_job(given: Given, *, known: bool) -> Job:
    scenario, sides = bound_scenario(given, known=known), (MD,) if known else (MD, FA)
    if "p_prime" in given or "power_fraction" in given or is_unconstrained(given):
        return sum_job(given, SumProblem(scenario, *power_with_headroom(given), sides), None)
    return sum_job(given, SumProblem(scenario, None, None, sides), resolve_constraint(given))


def eps(given: Given) -> Job:
    return _bound_job(given, known=False)


def pupe(given: Given) -> Job:
    return _bound_job(given, known=True)


def floor(given: Given) -> Job:
    problem = SumProblem(resolve_scenario(given, floor_conventions(given)), None, None)
    note_proof(given, problem, is_floor=True)
    return partial(outcomes, problem)


def p0(given: Given) -> Job:
    scenario = resolve_scenario(given, resolve_conventions(given, *LOSS_OPTIONS), known=True)
    _, headroom = power_with_headroom(given)
    return formula_job(lambda ctx: measure.p0(ctx, scenario, headroom))
