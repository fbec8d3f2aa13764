"""What an evaluator hands back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from rabound_exact.api.details import ValueDetails
from rabound_exact.arithmetic import Context, Enclosure, Number
from rabound_exact.bounds.effort import Effort, refined


@dataclass(frozen=True)
class Outcome:
    value: Enclosure
    details: ValueDetails | None = None


# Encloses the named quantities of its family, in order.
Job: TypeAlias = Callable[[Effort, Sequence[str]], list[Outcome]]


def formula_job(compute: Callable[[Context], Number], *, is_probability: bool = False) -> Job:
    def run(effort: Effort, names: Sequence[str]) -> list[Outcome]:
        value = refined(compute, effort)
        return [Outcome(value.capped(1) if is_probability else value)]

    return run
