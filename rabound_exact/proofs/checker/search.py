"""The search for a proof: cheap combinations of methods first, and dearer ones as the allowance grows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.nodes import Term, UnableError, parts
from rabound_exact.proofs.checker.algebra.points import NONPOSITIVE, NULL, Signs, negated
from rabound_exact.proofs.checker.algebra.polynomials import is_transcendental
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.rewriting import is_zero
from rabound_exact.proofs.checker.algebra.sampling import is_plausible, seen_signs
from rabound_exact.proofs.checker.algebra.signs import signs_of
from rabound_exact.proofs.checker.budget import remembered, tick, work_done
from rabound_exact.proofs.checker.goals import Factorisation, Goal, Phrase, Plan, Proof
from rabound_exact.proofs.checker.methods import METHODS, Method
from rabound_exact.proofs.checker.outcome import INTERVALS, REDUCTION


class Effort(NamedTuple):
    # The dearest proof that is sought, and the most work that is spent on it.
    allowance: int
    work: float


class _SpentError(Exception):
    """A search has done all the work that it was allowed."""


# For the side conditions of a method, and for theirs in turn. Below that only evident signs count.
_SIDE_EFFORTS = (Effort(4, 8000), Effort(2, 2000), Effort(-1, 0))
_LARGEST_TERM = 20_000
_WEIGHTS = {"log": 2, "exp": 2, "erfc": 4, "lgamma": 4, "polygamma": 4, "uppergamma": 4, "sum": 6}


@dataclass
class _Progress:
    proof: Proof | None = None
    # The greatest allowance with which it has failed.
    tried: float = -1
    is_active: bool = False
    plans: dict[Method, list[Plan]] = field(default_factory=dict)
    pending: dict[Method, Iterator[Plan]] = field(default_factory=dict)


def _evident(goal: Goal) -> Plan | None:
    term, region, signs = goal
    if region.is_empty:
        return Plan(Phrase("there is no such point"))
    if term.is_number:
        because = Phrase("the sides are equal" if term.value == 0 else "the sides differ by {}", term)
        return Plan(because, kind=REDUCTION) if signs_of(term, region) <= signs else None
    if not is_plausible(term, signs, region):
        return None
    if 0 in signs and not seen_signs(term, region) - NULL and is_zero(term, region):
        return Plan(Phrase("the difference reduces to 0"), kind=REDUCTION)
    if not signs_of(term, region) <= signs:
        return None
    if term.symbols:
        return Plan(
            Phrase(
                "{}",
                Factorisation(
                    term, "by the signs of the factors of {}", "by the signs of its factors and terms"
                ),
            )
        )
    return Plan(Phrase("by interval arithmetic"), kind=INTERVALS)


@remembered
def _difficulty(term: Term) -> int:
    """A guess at the price of a proof. A goal's allowance changes by as much as this does."""
    functions = [
        _WEIGHTS.get(each.op, 1)
        for each in parts(term)
        if each.op not in ("add", "mul") and is_transcendental(each)
    ]
    return round((sum(functions) + 3 * len(term.symbols) + 2 * math.log2(max(term.size, 16))) / 4)


class Search:
    def __init__(self, methods: Sequence[Method] = METHODS) -> None:
        self._methods = methods
        self._progress: dict[Goal, _Progress] = {}
        self._nesting, self._most_work = 0, math.inf
        self._abandoned: set[tuple[Goal, Effort]] = set()
        self.tried: dict[str, None] = {}
        self._noted: list[str] = []

    def note(self, lemma: str) -> None:
        self._noted.append(lemma)

    @property
    def noted(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._noted))

    def holds(self, term: Term, signs: Signs, region: Region, effort: Effort | None = None) -> bool:
        if signs <= NONPOSITIVE and signs != NULL:
            term, signs = -term, negated(signs)
        effort = effort or _SIDE_EFFORTS[min(self._nesting, len(_SIDE_EFFORTS) - 1)]
        self._nesting += 1
        try:
            proof = self.prove(Goal.of(term, region, signs), effort)
        except UnableError:
            return False
        finally:
            self._nesting -= 1
        self._noted += [lemma for plan in (proof.plans() if proof else ()) for lemma in plan.lemmas]
        return proof is not None

    def prove(self, goal: Goal, effort: Effort) -> Proof | None:
        if (goal, effort) in self._abandoned:
            return self._progress[goal].proof
        outside, self._most_work = self._most_work, work_done() + effort.work
        try:
            for allowance in range(-1, effort.allowance + 1):
                if proof := self._attempt(goal, allowance):
                    return proof
        except _SpentError:
            self._abandoned.add((goal, effort))
        finally:
            self._most_work = outside
        return None

    def proofs(self) -> list[Proof]:
        """Of every goal that has been proved, whether or not it led anywhere."""
        return [each.proof for each in self._progress.values() if each.proof]

    def _first_look(self, goal: Goal) -> _Progress:
        if goal not in self._progress:
            progress = _Progress()
            try:
                if goal.term.size > _LARGEST_TERM:
                    raise UnableError
                if plan := _evident(goal):
                    progress.proof = Proof(goal, plan)
                elif goal.term.is_number or not is_plausible(goal.term, goal.signs, goal.region):
                    progress.tried = math.inf
            except UnableError:
                progress.tried = math.inf
            self._progress[goal] = progress
        return self._progress[goal]

    def _plans(self, goal: Goal, method: Method) -> Iterator[Plan]:
        """Each plan is made once, when it is first wanted. Those with a hopeless goal are left out."""
        progress = self._progress[goal]
        if method not in progress.plans:
            progress.plans[method], progress.pending[method] = [], method.plans(goal, self)
        yield from list(progress.plans[method])
        while True:
            outside, self._noted = self._noted, []
            try:
                plan = next(progress.pending[method], None)
            except UnableError:
                return
            finally:
                noted, self._noted = self.noted, outside
            if plan is None:
                return
            plan = plan._replace(lemmas=plan.lemmas + noted)
            self.tried[method.name] = None
            if all(self._first_look(each).tried < math.inf for each in plan.goals):
                progress.plans[method].append(plan)
                yield plan

    def _follow(self, goal: Goal, plan: Plan, allowance: int) -> Proof | None:
        premises = []
        for each in plan.goals:
            if not (
                proof := self._attempt(each, allowance + _difficulty(goal.term) - _difficulty(each.term))
            ):
                return None
            premises.append(proof)
        return Proof(goal, plan, tuple(premises))

    def _attempt(self, goal: Goal, allowance: int) -> Proof | None:
        tick()
        progress = self._first_look(goal)
        if progress.proof or progress.tried >= allowance or progress.is_active:
            return progress.proof
        if work_done() > self._most_work:
            raise _SpentError
        progress.is_active = True
        try:
            for method in self._methods:
                if method.price <= allowance and goal.signs in method.serves:
                    for plan in self._plans(goal, method):
                        left = allowance - method.price - plan.surcharge
                        if left >= 0 and (proof := self._follow(goal, plan, left)):
                            progress.proof = proof
                            return proof
                    if method.is_final and progress.plans[method]:
                        break
            progress.tried = allowance
            return None
        finally:
            progress.is_active = False
