"""What the checker answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

PROVED, REFUTED, UNDECIDED = "proved", "refuted", "undecided"

REDUCTION = "symbolic reduction"
SIGNS = "sign argument"
SUBDIVISION = "interval subdivision"
ENUMERATION = "exhaustive enumeration"
EXACT = "exact arithmetic"
INTERVALS = "interval arithmetic"


@dataclass(frozen=True, repr=False)
class Outcome:
    status: str
    # How it was proved, or in which arithmetic the counterexample was confirmed.
    method: str = ""
    detail: str = ""
    counterexample: Mapping[str, Any] | None = None

    def __bool__(self) -> bool:
        return self.status == PROVED

    @property
    def summary(self) -> str:
        """The verdict on one line."""
        text = self.status + (f" by {self.method}" if self.method else "")
        if self.counterexample:
            text += " at " + ", ".join(f"{name} = {value}" for name, value in self.counterexample.items())
        return text + (f": {self.detail}" if self.detail else "")

    def __str__(self) -> str:
        return self.summary

    __repr__ = __str__
