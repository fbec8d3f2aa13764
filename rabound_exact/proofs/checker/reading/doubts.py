"""The places where a text can be read in more than one way."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Doubt(NamedTuple):
    subject: str
    # The likeliest comes first.
    options: Sequence[str]
    # A proof must cover so many of the first options. A refutation must cover them all.
    likely: int
    advice: str


class Doubts:
    """Those met in one reading of a text, and the option that this reading takes for each."""

    def __init__(self, picks: Mapping[str, int]) -> None:
        self.picks = picks
        self.met: dict[str, Doubt] = {}
        # What was taken for granted where no other reading can be checked, so that it needs saying.
        self.guesses: list[str] = []

    def choose(
        self, subject: str, options: Sequence[str], likely: int = 2, advice: str = "Brackets would settle it"
    ) -> int:
        self.met[subject] = Doubt(subject, options, likely, advice)
        return self.picks.get(subject, 0)

    def taken(self, subject: str) -> str:
        return f"{subject} is {self.met[subject].options[self.picks.get(subject, 0)]}"

    @property
    def is_likely(self) -> bool:
        return all(self.picks.get(each.subject, 0) < each.likely for each in self.met.values())
