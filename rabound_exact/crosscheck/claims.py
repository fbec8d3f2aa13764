"""Judging many claimed values, with precision raised only for those still undecided."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from rabound_exact.api import enclose_many, evaluate, resolve_inputs
from rabound_exact.api.quantities.registry import DIGITS_WITH_Q, QUANTITIES
from rabound_exact.arithmetic import Enclosure
from rabound_exact.arithmetic.doubles import require_rounding_to_nearest
from rabound_exact.crosscheck.cache import EnclosureCache
from rabound_exact.crosscheck.judgements import Claim, ClaimError, Judgement, unknown
from rabound_exact.crosscheck.requirements import (
    judge_requirements,
    resolve_requirement,
    searched_for,
    users_of,
)
from rabound_exact.crosscheck.verdicts import Rules, Verdict, assess, assess_interval
from rabound_exact.deadline import NO_LIMIT, Deadline, Overrun
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.parallel.tasks import Lost, run_in_order
from rabound_exact.progress import Progress

__all__ = ["Claim", "ClaimError", "Judge", "Judgement", "resolve_claim", "searched_for"]

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")
_EXTRA_DIGITS = (2, 6, 20, 60)


@dataclass(frozen=True)
class _Batch:
    names: tuple[str, ...]
    points: list[Mapping[str, Any]]
    digits: int
    engine: str
    seconds: float | None


class _Answer(NamedTuple):
    values: Mapping[str, Enclosure]
    # What searches chose.
    chosen: Mapping[str, str] = {}


def _answers(batch: _Batch) -> list[_Answer | InputError | None]:
    """None for a point that the time did not allow."""
    deadline = Deadline.after(batch.seconds)
    if batch.names == ("p_tt",):
        return _term_answers(batch, deadline)
    return [None if deadline.expired() else _answer(batch, point, deadline) for point in batch.points]


def _answer(batch: _Batch, point: Mapping[str, Any], deadline: Deadline) -> _Answer | InputError | None:
    engine: Any = "arb" if batch.engine == "auto" else batch.engine
    halfway = deadline.share(0.5)
    try:
        result = evaluate(
            batch.names, digits=batch.digits, engine=engine, time_limit=deadline.left(), **point
        )
    except InputError as error:
        return error
    except UndecidedError:
        return None
    chosen = searched_for(result, point)
    # A search gets half of the time. One that was cut short may have chosen badly, and would blame the claim.
    return None if chosen and halfway.expired() else _Answer(result.values, chosen)


def _term_answers(batch: _Batch, deadline: Deadline) -> list[_Answer | InputError | None]:
    try:
        with deadline.applied():
            found = enclose_many("p_tt", batch.points, digits=batch.digits, engine=batch.engine)
    except UndecidedError:
        return [None] * len(batch.points)
    answers = [_Answer({"p_tt": each}) if isinstance(each, Enclosure) else each for each in found]
    return [None if isinstance(each, UndecidedError) else each for each in answers]


def _has_q(claim: Claim) -> bool:
    return claim.quantity.startswith("q_") or str(claim.parameters.get("dt", "none")).lower() != "none"


def resolve_claim(claim: Claim) -> dict[str, Any]:
    """The claim's inputs with their defaults, or InputError."""
    if claim.is_requirement:
        return resolve_requirement(claim.parameters)
    return resolve_inputs(claim.quantity, claim.parameters)


@dataclass(frozen=True)
class Judge:
    """The rules, and the means of computing."""

    rules: Rules
    engine: str = "auto"
    executor: Executor | None = None
    cache: EnclosureCache | None = None
    deadline: Deadline = NO_LIMIT
    progress: Progress | None = None

    def __post_init__(self) -> None:
        # Later it would be taken for a fault of the rows.
        require_rounding_to_nearest()
        object.__setattr__(self, "deadline", Deadline.of(self.deadline))

    def judged(self, claims: Sequence[Claim]) -> list[Judgement]:
        """A claim with impossible parameters raises ClaimError."""
        judgements = self.judged_rows(claims)
        for each in judgements:
            if each.is_bad_row:
                raise ClaimError(each.claim, str(each.reason))
        return judgements

    def judged_rows(self, claims: Sequence[Claim]) -> list[Judgement]:
        """A claim with impossible parameters is invalid, and says why."""
        found = {at: Judgement.of_bad_row(each, each.fault) for at, each in enumerate(claims) if each.fault}
        sound = {at: claim for at, claim in enumerate(claims) if at not in found}
        found |= self._values({at: claim for at, claim in sound.items() if not claim.is_requirement})
        found |= self._requirements({at: claim for at, claim in sound.items() if claim.is_requirement})
        # What was lost with a worker, or not reached in time, stays undecided.
        return [
            found[at] if at in found else Judgement(claim, unknown(claim), Verdict.UNDECIDED, False, math.nan)
            for at, claim in enumerate(claims)
        ]

    def _answered(
        self, work: Callable[[_Task], _Outcome], tasks: Iterable[_Task]
    ) -> Iterator[_Outcome | Lost]:
        """A step that runs far past the deadline ends the answers, and loses none of those before it."""
        with suppress(Overrun):
            yield from run_in_order(work, tasks, self.executor, self.deadline)

    def _requirements(self, claims: Mapping[int, Claim]) -> dict[int, Judgement]:
        points: dict[str, list[int]] = {}
        # Short rows first decide the most in a limited time; long rows first keep workers evenly busy.
        longest_first = self.executor is not None and not self.deadline.is_set
        for at in sorted(claims, key=lambda at: users_of(claims[at]), reverse=longest_first):
            points.setdefault(repr(claims[at].parameters), []).append(at)
        tasks = (
            ([claims[at] for at in point], self.rules, self.engine, self.deadline.left())
            for point in points.values()
        )
        found: dict[int, Judgement] = {}
        answered = self._answered(judge_requirements, tasks)
        for point, answers in zip(points.values(), answered, strict=False):
            if not isinstance(answers, Lost):
                found.update(zip(point, answers, strict=True))
            if self.progress is not None:
                self.progress(len(found), len(claims))
        return found

    def _values(self, claims: Mapping[int, Claim]) -> dict[int, Judgement]:
        found: dict[int, Judgement] = {}
        pending = list(claims)
        for attempt, extra in enumerate(_EXTRA_DIGITS):
            asked = {
                at: DIGITS_WITH_Q + 2 * attempt if _has_q(claims[at]) else self.rules.digits + extra
                for at in pending
            }
            pending = []
            for at, answer in self._enclosed(claims, asked).items():
                claim = claims[at]
                if isinstance(answer, InputError):
                    found[at] = Judgement.of_bad_row(claim, str(answer))
                    continue
                truth = answer.values[claim.quantity]
                if claim.lower is None:
                    verdict, is_final, error = assess(claim.value, truth, self.rules, claim.scale)
                else:
                    verdict, is_final, error = assess_interval(
                        claim.lower, claim.value, truth, self.rules, claim.scale
                    )
                passes = self.rules.passes(verdict, claim.safe_side)
                found[at] = Judgement(claim, truth, verdict, passes, error).with_chosen(answer.chosen)
                # An enclosure that fell short of its digits would not narrow if asked for more.
                if not is_final and truth.has_digits(asked[at]):
                    pending.append(at)
        return found

    def _batch_size(self, name: str, digits: int) -> int:
        if QUANTITIES[name].is_sum or name.startswith("q_"):
            return 1
        if name != "p_tt":
            return 32
        if self.engine == "mpmath" or digits > 12:
            return 1 if self.deadline.is_set else 32
        return 256 if self.deadline.is_set else 2048

    def _enclosed(
        self, claims: Mapping[int, Claim], asked: Mapping[int, int]
    ) -> dict[int, _Answer | InputError]:
        """Enclose the claims asked for. Those at one point that share their work are computed together."""
        found: dict[int, _Answer | InputError] = {}
        points: dict[Any, list[int]] = {}
        for at, digits in asked.items():
            claim = claims[at]
            key = claim.quantity, claim.parameters, digits, self.engine
            if self.cache and (cached := self.cache.get(*key)) is not None:
                found[at] = _Answer({claim.quantity: cached})
                continue
            place = repr(claim.parameters)
            points.setdefault((QUANTITIES[claim.quantity].prepare, digits, place), []).append(at)
        families: dict[tuple[tuple[str, ...], int], list[list[int]]] = {}
        for members in points.values():
            names = tuple(dict.fromkeys(claims[at].quantity for at in members))
            families.setdefault((names, asked[members[0]]), []).append(members)
        plan = []
        for (names, digits), groups in families.items():
            size = self._batch_size(names[0], digits)
            plan += [(names, digits, groups[first : first + size]) for first in range(0, len(groups), size)]
        batches = (
            _Batch(
                names,
                [claims[group[0]].parameters for group in groups],
                digits,
                self.engine,
                self.deadline.left(),
            )
            for names, digits, groups in plan
        )
        answered = self._answered(_answers, batches)
        for (_, digits, groups), answers in zip(plan, answered, strict=False):
            if isinstance(answers, Lost):
                continue
            for group, answer in zip(groups, answers, strict=True):
                if answer is not None:
                    found |= dict.fromkeys(group, answer)
                    self._keep([claims[at] for at in group], digits, answer)
            if self.progress is not None:
                self.progress(len(found), len(asked))
        return found

    def _keep(self, claims: Sequence[Claim], digits: int, answer: _Answer | InputError) -> None:
        if self.cache and not self.deadline.is_set and isinstance(answer, _Answer) and not answer.chosen:
            for claim in claims:
                truth = answer.values[claim.quantity]
                self.cache.put(claim.quantity, claim.parameters, digits, self.engine, truth)
