"""From a caller's keywords to the bounds that a search may use, each with its goal."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from rabound_exact.api.evaluating import knows_ka, split_effort
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.api.quantities.sums import bound_scenario, peek_targets
from rabound_exact.api.tail import tail_mass_for_targets, tail_note
from rabound_exact.bounds.analyses import Candidate, candidates
from rabound_exact.bounds.analyses.declaration import RADII
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.conventions import PRESETS, Conventions, reasons_for_no_bound
from rabound_exact.bounds.model.given import Given, unknown_name
from rabound_exact.bounds.model.power import POWER_AXES, resolve_constraint
from rabound_exact.bounds.model.spellings import VARIANCES
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.search.choices.power import follows_power
from rabound_exact.bounds.search.choices.radius import best_radius
from rabound_exact.bounds.search.choices.trials import Trial, try_for_error
from rabound_exact.bounds.sums import FA, MD, SumProblem
from rabound_exact.errors import InputError

# Enough to settle 1e-4 dB wherever the bound is not nearly flat in Eb/N0.
SEARCH_DIGITS = 7


@dataclass(frozen=True)
class Route:
    """One bound's way to the targets."""

    # The keywords that select the bound, and the record of what was read from them.
    keywords: Mapping[str, Any]
    given: Given
    goal: Goal
    choose_radius: bool = False
    # Its entry among the bounds that `best` compares, if that is how it came.
    candidate: Candidate | None = None

    @property
    def open_choices(self) -> list[str]:
        radius = "radius" if self.choose_radius else None
        return [name for name in (radius, self.goal.problem.open_setting) if name]


def search_effort(keywords: Mapping[str, Any], name: str = "eps_md") -> tuple[Given, Effort]:
    return split_effort(keywords, [replace(QUANTITIES[name], default_digits=SEARCH_DIGITS)])


def refuse_searched(given: Given, names: Sequence[str]) -> None:
    for name in names:
        if name in given:
            raise InputError(f"{name} is chosen by the search here: leave it out")


def resolve_targets(given: Given, sides: tuple[int, ...]) -> list[Fraction]:
    targets = peek_targets(given, sides)
    if targets is None:
        raise InputError("target is required (--target), or target_md and target_fa")
    if len(set(targets)) == 1:
        given.record("target", targets[0])
    else:
        given.record("target_md", targets[MD])
        given.record("target_fa", targets[FA])
    return targets


def resolve_goal(given: Given, *, known: bool) -> Goal:
    """With no target, the errors count alike."""
    scenario, sides = bound_scenario(given, known=known), (MD,) if known else (MD, FA)
    targets = peek_targets(given, sides) or [Fraction(1)] * len(sides)
    return Goal(SumProblem(scenario, None, None, sides), targets, Fraction(scenario.k, scenario.n))


def route_of(keywords: Mapping[str, Any], *, choose_radius: bool = False) -> Route:
    """The one bound that the keywords select, with the tail mass that its targets call for."""
    known = knows_ka(keywords)
    if tail_mass := tail_mass_for_targets(keywords, known=known):
        keywords = {**keywords, "tail_mass": tail_mass}
    given = search_effort(keywords)[0]
    refuse_searched(given, (*POWER_AXES, *VARIANCES))
    if choose_radius:
        refuse_searched(given, RADII)
    if tail_mass:
        given.note(tail_note(tail_mass))
    goal = resolve_goal(given, known=known)
    return Route(keywords, given, goal, choose_radius and goal.problem.estimates_ka)


def _candidates(given: Given, best: bool | Collection[str], *, known: bool) -> list[Candidate]:
    found = candidates(known=known)
    if isinstance(best, list | tuple | set | frozenset):
        every = {each.name: each for is_known in (False, True) for each in candidates(known=is_known)}
        for name in best:
            if name not in every:
                raise unknown_name("bound", name, every)
        found = [each for each in found if each.name in best]
    if codebook := given.peek("codebook"):
        found = [each for each in found if each.options.get("codebook", Conventions.codebook) == codebook]
    if not found:
        raise InputError("none of the bounds that best is to compare applies here")
    return found


def best_routes(keywords: Mapping[str, Any], best: bool | Collection[str] = True) -> list[Route]:
    """The proved bounds, or those named, in the order in which to try them."""
    stated = {name: value for name, value in keywords.items() if value is not None}
    given = search_effort(stated)[0]
    for name in ("decoder", "preset", *PRESETS["proved"]):
        if name in given:
            raise InputError(f"{name} is chosen by best: leave one of them out")
    if reasons := reasons_for_no_bound({name: given.peek(name) for name in stated}):
        raise InputError(f"best needs a valid bound, but {reasons[0]}")
    routes = []
    for candidate in _candidates(given, best, known=knows_ka(stated)):
        own = {name: value for name, value in stated.items() if name not in candidate.ignores}
        route = route_of(own | dict(candidate.options), choose_radius=not set(RADII) & set(own))
        routes.append(replace(route, candidate=candidate))

    def rank(route: Route) -> tuple[bool, bool, bool]:
        # The likeliest winner comes first, so that one cheap sum each disposes of the others.
        problem = route.goal.problem
        return follows_power(problem), problem.estimates_ka, problem.charges_power

    return sorted(routes, key=rank)


def best_note(candidate: Candidate) -> str:
    return f"The lowest of the bounds compared is {candidate.name}: {candidate.title}."


def least_error(routes: Sequence[Route], power: Mapping[str, Any], effort: Effort) -> tuple[Route, Trial]:
    """The route whose largest error over its target seems least. `power` is Eb/N0 or the SNR, by name."""
    sizes = {name: routes[0].given.peek(name) for name in ("k", "n", "real")}
    attempt = partial(try_for_error, resolve_constraint(Given(sizes | dict(power))), effort)
    winner, best = routes[0], Trial()
    for route in routes:
        if best.cost < math.inf and effort.expired():
            break
        if route.choose_radius:
            trial = best_radius(attempt, route.goal, 0, best.cost, effort)
        else:
            trial = attempt(route.goal, best.cost)
        if trial.cost < best.cost:
            winner, best = route, trial
    return winner, best


def chosen_keywords(route: Route, trial: Trial) -> dict[str, Any]:
    """The route's keywords, with all that the trial chose."""
    assert trial.estimate is not None
    problem, keywords = trial.estimate.goal.problem, dict(route.keywords)
    if route.choose_radius:
        keywords["radius"] = problem.scenario.window.radius_up
    if problem.setting_name:
        keywords[problem.setting_name] = problem.scenario.conventions.setting
    if problem.charges_power:
        keywords["power_fraction"] = trial.estimate.fraction
    return keywords
