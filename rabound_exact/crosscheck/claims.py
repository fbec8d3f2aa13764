"""Judging many claimed values, with precision raised only for those still undecided."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from rabound_exact.api import enclose_many, evaluate, resolve_inputs
from rabound_exact.arithmetic import Enclosure
from rabound_exact.crosscheck.cache import EnclosureCache
from rabound_exact.crosscheck.judgements import Claim, ClaimError, Judgement
from rabound_exact.crosscheck.verdicts import Rules, Verdict, assess
from rabound_exact.errors import InputError
from rabound_exact.quantities import DIGITS_WITH_Q, QUANTITIES
from rabound_exact.tasks import Lost, run_in_order

__all__ = ["Claim", "ClaimError", "Judge", "Judgement"]

_EXTRA_DIGITS = (2, 6, 20, 60)
_UNKNOWN = Enclosure.between(0, math.inf)


@dataclass(frozen=True)
class _Batch:
    names: tuple[str, ...]
    points: list[Mapping[str, Any]]
    digits: int
    engine: str
    seconds: float | None


_Answer = tuple[dict[str, Enclosure], str | None] | InputError


def _answers(batch: _Batch) -> list[_Answer]:
    if batch.names == ("p_tt",):
        found = enclose_many("p_tt", batch.points, digits=batch.digits, engine=batch.engine)
        return [each if isinstance(each, InputError) else ({"p_tt": each}, None) for each in found]
    effort: dict[str, Any] = {"digits": batch.digits, "time_limit": batch.seconds}
    effort["engine"] = "arb" if batch.engine == "auto" else batch.engine
    answers: list[_Answer] = []
    for point in batch.points:
        try:
            result = evaluate(batch.names, **effort, **point)
            answers.append(
                (result.values, None if "power_fraction" in point else result.inputs.get("power_fraction"))
            )
        except InputError as error:
            answers.append(error)
    return answers


def _has_q(claim: Claim) -> bool:
    return claim.quantity.startswith("q_") or str(claim.parameters.get("dt", "none")).lower() != "none"


def _batch_size(name: str, engine: str) -> int:
    if QUANTITIES[name].is_sum or name.startswith("q_"):
        return 1
    return 2048 if name == "p_tt" and engine != "mpmath" else 32


@dataclass(frozen=True)
class Judge:
    """The rules, and the means of computing. `deadline` is on the clock of time.monotonic."""

    rules: Rules
    engine: str = "auto"
    executor: Executor | None = None
    cache: EnclosureCache | None = None
    deadline: float | None = None
    progress: Callable[[float, float], None] | None = None

    def judged(self, claims: Sequence[Claim]) -> list[Judgement]:
        for claim in claims:
            if QUANTITIES[claim.quantity].is_sum:
                # Sums take long, so a bad row must not wait its turn.
                try:
                    resolve_inputs(claim.quantity, claim.parameters)
                except InputError as error:
                    raise ClaimError(claim, error) from None
        found: list[tuple[Enclosure, str | None]] = [(_UNKNOWN, None)] * len(claims)
        assessed = [(Verdict.UNDECIDED, False, math.nan)] * len(claims)
        pending = list(range(len(claims)))
        for attempt, extra in enumerate(_EXTRA_DIGITS):
            asked = {
                index: DIGITS_WITH_Q + 2 * attempt if _has_q(claims[index]) else self.rules.digits + extra
                for index in pending
            }
            pending = []
            for index, answer in self._enclosed(claims, asked).items():
                claim, found[index] = claims[index], answer
                assessed[index] = assess(claim.value, answer[0], self.rules, claim.scale)
                # An enclosure that fell short of its digits would not narrow if asked for more.
                if not assessed[index][1] and answer[0].has_digits(asked[index]):
                    pending.append(index)
        return [
            Judgement(
                claim,
                enclosure,
                verdict,
                self.rules.passes(verdict, QUANTITIES[claim.quantity].safe_side),
                error,
                chosen,
            )
            for claim, (enclosure, chosen), (verdict, _, error) in zip(claims, found, assessed, strict=True)
        ]

    def _enclosed(
        self, claims: Sequence[Claim], asked: Mapping[int, int]
    ) -> dict[int, tuple[Enclosure, str | None]]:
        """Enclose the claims asked for. Those at one point that share their work are computed together."""
        found: dict[int, tuple[Enclosure, str | None]] = {}
        points: dict[Any, list[int]] = {}
        for index, digits in asked.items():
            claim = claims[index]
            if self.cache and (
                cached := self.cache.get(claim.quantity, claim.parameters, digits, self.engine)
            ):
                found[index] = cached, None
                continue
            place = repr(claim.parameters)
            points.setdefault((QUANTITIES[claim.quantity].prepare, digits, place), []).append(index)
        families: dict[tuple[tuple[str, ...], int], list[list[int]]] = {}
        for members in points.values():
            names = tuple(dict.fromkeys(claims[index].quantity for index in members))
            families.setdefault((names, asked[members[0]]), []).append(members)
        plan = [
            (names, digits, groups[first : first + size])
            for (names, digits), groups in families.items()
            for size in [_batch_size(names[0], self.engine)]
            for first in range(0, len(groups), size)
        ]
        batches = (
            _Batch(
                names,
                [claims[group[0]].parameters for group in groups],
                digits,
                self.engine,
                self._seconds_left(),
            )
            for names, digits, groups in plan
        )
        answered = run_in_order(_answers, batches, self.executor, self.deadline)
        for (_, digits, groups), answers in zip(plan, answered, strict=False):
            # What was lost with a worker, or not reached in time, stays undecided.
            for group, answer in () if isinstance(answers, Lost) else zip(groups, answers, strict=True):
                if isinstance(answer, InputError):
                    raise ClaimError(claims[group[0]], answer)
                for index in group:
                    claim = claims[index]
                    found[index] = answer[0][claim.quantity], answer[1]
                    if self.cache and self.deadline is None and answer[1] is None:
                        self.cache.put(claim.quantity, claim.parameters, digits, self.engine, found[index][0])
            if self.progress is not None:
                self.progress(len(found), len(asked))
        return found

    def _seconds_left(self) -> float | None:
        return None if self.deadline is None else max(self.deadline - time.monotonic(), 1e-3)
