"""The one front end to the required Eb/N0: of a bound, the best bound, slotted ALOHA or a converse."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, Unpack

from rabound_exact.api import bound, broadcasting, documented, knows_ka
from rabound_exact.api.ebn0.converse import converse_ebn0
from rabound_exact.api.ebn0.routes import (
    Route,
    best_note,
    best_routes,
    chosen_keywords,
    least_error,
    refuse_searched,
    resolve_targets,
    route_of,
    search_effort,
)
from rabound_exact.api.ebn0.search import is_hopeless, lowest
from rabound_exact.api.ebn0.slotted import aloha
from rabound_exact.api.keywords import Keywords
from rabound_exact.api.quantities.slotted import slotted_goal
from rabound_exact.api.result import Result
from rabound_exact.api.tail import tail_mass_for_targets
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import TARGETS, VARIANCES, standard_keywords
from rabound_exact.bounds.requirement.exclusion import is_missed_at_every_power
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.search.choices.power import best_choice_under
from rabound_exact.errors import InputError

# The bounds that `best` compared in the release whose sweeps do not name theirs.
FIRST_CANDIDATES = ("penalised", "window")

Comparison = Literal["met", "missed", "undecided"]


def _is_met(goal: Goal, ebn0_db: Fraction, effort: Effort) -> bool:
    problem, fraction = best_choice_under(goal.problem, goal.power(ebn0_db), goal.targets, effort.halved())
    goal = replace(goal, problem=problem)
    for digits in (2, 3) if problem.uses_q else (3, 8):
        totals = goal.totals_at(ebn0_db, fraction, replace(effort, digits=digits, engine="arb"))
        if goal.is_met_by(totals) or goal.is_missed_by(totals):
            break
    return goal.is_met_by(totals)


@dataclass(frozen=True)
class Requirement:
    """The least Eb/N0 at which the errors meet their targets. The options are those of `ebn0`.

    `keywords` has the parameters but for the power, and the effort. With `slots` among them, `level` says
    which errors count.

    >>> needed = Requirement({"k": 32, "n": 500, "ka": 2, "target": "0.05"})
    >>> needed.compare(0), needed.compare(4)
    ('missed', 'met')
    """

    keywords: Mapping[str, Any]
    best: bool | Collection[str] = False
    choose_radius: bool = False
    converse: bool | str = False
    level: str = "slot"

    def __post_init__(self) -> None:
        stated = {
            name: value for name, value in standard_keywords(self.keywords).items() if value is not None
        }
        object.__setattr__(self, "keywords", stated)
        if self.converse and (self.best or self.choose_radius):
            raise InputError("a converse has no decoder to choose: leave out best and choose_radius")
        if self._is_slotted and (self.best or self.choose_radius):
            raise InputError("best and choose_radius are not for slotted frames: aloha searches their radius")

    @property
    def _is_slotted(self) -> bool:
        return "slots" in self.keywords

    @property
    def setting(self) -> dict[str, Any]:
        """The keywords, with the tail mass at which the one bound that they select is searched."""
        if self._is_slotted or self.converse:
            return dict(self.keywords)
        tail_mass = tail_mass_for_targets(self.keywords, known=knows_ka(self.keywords))
        return {**self.keywords, "tail_mass": tail_mass} if tail_mass else dict(self.keywords)

    def _routes(self) -> list[Route]:
        if self._is_slotted:
            given = search_effort(self.keywords)[0]
            refuse_searched(given, (*POWER_AXES, *VARIANCES))
            routes = [Route(self.keywords, given, slotted_goal(given, self.level))]
        elif self.best:
            routes = best_routes(self.keywords, self.best)
        else:
            routes = [route_of(self.keywords, choose_radius=self.choose_radius)]
        for route in routes:
            resolve_targets(route.given, route.goal.problem.sides)
        return routes

    def search(self, *, prove_lower: bool = True) -> Result:
        """The bracket, as `ebn0` or `aloha` gives it."""
        if self.converse:
            return converse_ebn0(form="best" if self.converse is True else self.converse, **self.keywords)
        if self._is_slotted:
            options: dict[str, Any] = {"level": self.level, "prove_lower": None if prove_lower else False}
            return aloha(**options, **self.keywords)
        effort = search_effort(self.keywords)[1]
        with effort.deadline.applied():
            return lowest(self._routes(), effort, prove_lower=prove_lower)

    def compare(self, ebn0_db: Any) -> Comparison:
        """Prove that some P' meets the targets at this Eb/N0, or that none does.

        It is "missed" only where the bound, its radius and its penalty or threshold are all given.
        """
        decibels, effort = PARAMETERS["ebn0_db"].parse(ebn0_db), search_effort(self.keywords)[1]
        if self.converse:
            return "undecided"
        routes = self._routes()
        goal, is_open = routes[0].goal, len(routes) > 1 or bool(routes[0].open_choices)
        with effort.deadline.applied():
            if len(routes) > 1 or routes[0].choose_radius:
                estimate = least_error(routes, {"ebn0_db": decibels}, effort.halved())[1].estimate
                goal = goal if estimate is None else estimate.goal
            if _is_met(goal, decibels, effort.halved()):
                return "met"
            return (
                "missed" if not is_open and is_missed_at_every_power(goal, decibels, effort) else "undecided"
            )

    def is_proved_under_floor(self) -> bool:
        """Whether a theorem says that no Eb/N0 meets the targets."""
        return all(is_hopeless(route, search_effort(self.keywords)[1]) for route in self._routes())

    def rough_excess(self, ebn0_db: Any) -> float:
        """An estimate of ln of the largest error over its target at this Eb/N0, for the best choices."""
        return least_error(self._routes(), {"ebn0_db": ebn0_db}, search_effort(self.keywords)[1])[1].cost

    def certify(self, ebn0_db: Any) -> Result:
        """The certified errors at this Eb/N0, for the choices that seem best."""
        power, effort = {"ebn0_db": ebn0_db}, search_effort(self.keywords)[1]
        with effort.deadline.applied():
            route, trial = least_error(self._routes(), power, effort.halved())
            chosen = chosen_keywords(route, trial) | power
            result = bound(**{name: value for name, value in chosen.items() if name not in TARGETS})
        winner = (best_note(route.candidate),) if route.candidate else ()
        return replace(result, notes=winner + result.notes)


def compare_requirement(ebn0_db: Any, *, level: str = "slot", **keywords: Any) -> Comparison:
    """Prove that some P' meets the targets at this Eb/N0, or that none does. See `Requirement.compare`."""
    return Requirement(keywords, level=level).compare(ebn0_db)


@documented(["eps_md", "pupe"], without=(*POWER_AXES, *VARIANCES))
@broadcasting("ebn0_db")
def ebn0(
    *,
    choose_radius: bool = False,
    best: bool | Collection[str] = False,
    converse: bool | str = False,
    prove_lower: bool = True,
    **keywords: Unpack[Keywords],
) -> Result:
    """Find the Eb/N0 for `target`, or for `target_md` and `target_fa`, to better than 0.001 dB.

    The result has `ebn0_db` and the errors at its upper end; `inputs` has the parameters that attain them.
    Where nothing but P' is searched, the lower end is proved too, unless `prove_lower` is false. For a target
    that is proved to be under the error floor it has the floors instead. `search` says which it is.

    `best` takes the lowest of the proved bounds, or of those in a list of names, and `search.best` names the
    winner. `converse` (true, "single-user" or "fano") gives the Eb/N0 under which no code meets the target.

    >>> import rabound_exact as rb
    >>> result = rb.ebn0(k=100, n=30000, real=True, ka=100, target="0.05")
    >>> result.text("ebn0_db"), result.pupe < "0.05"
    ('[0.4913, 0.4918]', True)
    """
    if keywords.get("slots") is not None and not converse:
        raise InputError("slots belongs to slotted ALOHA: use aloha")
    return Requirement(keywords, best, choose_radius, converse).search(prove_lower=prove_lower)
