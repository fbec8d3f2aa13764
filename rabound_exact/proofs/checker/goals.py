"""What the search works with: goals, plans that reduce a goal to others, and finished proofs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, Signs
from rabound_exact.proofs.checker.algebra.printing import LATEX, TEXT, Printer
from rabound_exact.proofs.checker.algebra.regions import Fact, Region
from rabound_exact.proofs.checker.algebra.rewriting import rewritten
from rabound_exact.proofs.checker.algebra.terms import ZERO, Term
from rabound_exact.proofs.checker.outcome import SIGNS, Reason

_LONGEST_TEXT = 600
_MOST_PREMISES = 12


class Goal(NamedTuple):
    """Wherever the term is defined in the region, it has one of the signs.

    The signs are positive, not negative, zero or not zero.
    """

    term: Term
    region: Region
    signs: Signs

    @classmethod
    def of(cls, term: Term, region: Region, signs: Signs = NONNEGATIVE) -> "Goal":
        if region.is_empty:
            return cls(ZERO, region, signs)
        term = rewritten(term, region)
        return cls(term, region.around(term.symbols), signs)

    @property
    def is_strict(self) -> bool:
        return 0 not in self.signs

    def on(self, region: Region) -> "Goal":
        return Goal.of(self.term, region, self.signs)

    def about(self, term: Term) -> "Goal":
        return Goal.of(term, self.region, self.signs)


class Comparison(NamedTuple):
    left: Term
    relation: str
    right: Term


class Phrase:
    """Words, with a piece of mathematics for each {}."""

    def __init__(self, words: str, *pieces: "_Piece") -> None:
        self.words, self.pieces = words, pieces

    def printed(self, printer: Printer) -> str:
        return self.words.format(*(_printed(each, printer) for each in self.pieces))

    def reason(self, premises: Sequence[Reason] = ()) -> Reason:
        return Reason(self.printed(TEXT), self.printed(LATEX), tuple(premises))


_Piece = Term | Fact | Comparison | Region | Goal | Phrase | int


def _printed(piece: _Piece, printer: Printer) -> str:
    if isinstance(piece, int | Phrase):
        return str(piece) if isinstance(piece, int) else piece.printed(printer)
    if isinstance(piece, Goal):
        return where(Phrase("{}", Fact(piece.term, piece.signs)), piece.region).printed(printer)
    if isinstance(piece, Region):
        text = printer.region(piece)
    elif (
        sum(each.size for each in ([piece] if isinstance(piece, Term) else piece) if isinstance(each, Term))
        > _LONGEST_TEXT
    ):
        return "a long expression" if isinstance(piece, Term) else "a long relation"
    elif isinstance(piece, Comparison):
        text = printer.comparison(*piece)
    else:
        text = printer.fact(*piece) if isinstance(piece, Fact) else printer.term(piece)
    return f"${text}$" if printer.is_latex else text


def where(statement: Phrase, region: Region) -> Phrase:
    return Phrase("{} for {}", statement, region) if region.ranges else statement


class Plan(NamedTuple):
    """The goal follows from these goals, for this reason."""

    because: Phrase
    goals: Sequence[Goal] = ()
    # What it costs beyond its method's price.
    surcharge: int = 0
    kind: str = SIGNS
    lemmas: tuple[str, ...] = ()


@dataclass(frozen=True)
class Proof:
    statement: Goal | Phrase
    plan: Plan
    premises: tuple["Proof", ...] = ()

    def plans(self) -> Iterator[Plan]:
        yield self.plan
        for premise in self.premises:
            yield from premise.plans()

    @property
    def is_trivial(self) -> bool:
        """That a positive number is positive, or anything about no points. A value 0 is worth seeing."""
        goal = self.statement
        return isinstance(goal, Goal) and (
            goal.region.is_empty or (goal.term.is_number and goal.term is not ZERO)
        )

    def reason(self) -> Reason:
        shown = [each for each in self.premises if not each.is_trivial]
        premises = [each.reason() for each in shown[-_MOST_PREMISES:]]
        if len(shown) > _MOST_PREMISES:
            premises.insert(
                0, Reason(f"{len(shown) - _MOST_PREMISES} earlier cases are proved, and not shown")
            )
        return Phrase("{}: {}", self.statement, self.plan.because).reason(premises)


class Oracle(Protocol):
    def holds(self, term: Term, signs: Signs, region: Region) -> bool:
        """Whether a short search proves that the term has one of the signs wherever it is defined."""

    def note(self, lemma: str) -> None:
        """Record that a classical result was used."""
