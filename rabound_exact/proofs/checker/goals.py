"""What the search works with: goals, plans that reduce a goal to others, and finished proofs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, repeat
from typing import NamedTuple, Protocol

from rabound_exact.proofs.checker.algebra.nodes import ZERO, Term, UnableError
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, Signs
from rabound_exact.proofs.checker.algebra.polynomials import factored
from rabound_exact.proofs.checker.algebra.printing import LATEX, TEXT, Printer
from rabound_exact.proofs.checker.algebra.regions import Fact, Region
from rabound_exact.proofs.checker.algebra.rewriting import rewritten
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


class Factorisation(NamedTuple):
    """Words that show a term's factors, if they are hidden. They are worked out only to be printed."""

    term: Term
    # With {} for the product.
    words: str
    otherwise: str

    def phrase(self) -> Phrase:
        with suppress(UnableError):
            product = factored(self.term)
            if (
                product.term is not self.term
                and sum(abs(n) for each, n in product.powers if each.symbols) > 1
            ):
                return Phrase(self.words, product.term)
        return Phrase(self.otherwise)


_Piece = Term | Fact | Comparison | Region | Goal | Phrase | Factorisation | int


def _printed(piece: _Piece, printer: Printer) -> str:
    if isinstance(piece, Factorisation):
        return piece.phrase().printed(printer)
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


class Role(NamedTuple):
    """What a goal stands for in its plan, for the reader."""

    # Before its statement; and, if its term is a number, before "is" and that number.
    opening: Phrase
    subject: Phrase

    @classmethod
    def margin(cls, place: Phrase) -> "Role":
        return cls(Phrase("{},", place), Phrase("{}, the margin", place))

    @classmethod
    def at(cls, x: Term, value: Term, *, closed: bool = True) -> "Role":
        if closed:
            return cls.margin(Phrase("at {}", Comparison(x, "==", value)))
        return cls.margin(Phrase("in the limit {}", Comparison(x, "->", value)))

    @classmethod
    def change(cls, name: str, side: int = 1) -> "Role":
        """Of a derivative or a difference, which the goal has times `side`."""
        sign = "negative" if side > 0 else "positive"
        return cls(Phrase(f"{name} is not {sign}, as"), Phrase(name if side > 0 else f"minus {name}"))


class Plan(NamedTuple):
    """The goal follows from these goals, for this reason."""

    because: Phrase
    goals: Sequence[Goal] = ()
    # What it costs beyond its method's price.
    surcharge: int = 0
    kind: str = SIGNS
    lemmas: tuple[str, ...] = ()
    # Of the first goals.
    roles: Sequence[Role] = ()


@dataclass(frozen=True)
class Proof:
    statement: Goal | Phrase
    plan: Plan
    premises: tuple["Proof", ...] = ()

    def plans(self) -> Iterator[Plan]:
        yield self.plan
        for premise in self.premises:
            yield from premise.plans()

    def _is_worth_showing(self, role: Role | None) -> bool:
        """Not if it is about no points, or says that a positive number is positive and no more."""
        goal = self.statement
        if not isinstance(goal, Goal):
            return True
        return not goal.region.is_empty and (role is not None or goal.term is ZERO or not goal.term.is_number)

    def reason(self, role: Role | None = None) -> Reason:
        goal = self.statement
        if isinstance(goal, Goal) and goal.term.is_number and not self.premises:
            return Phrase("{} is {}", role.subject if role else Phrase("what is left"), goal.term).reason()
        pairs = zip(self.premises, chain(self.plan.roles, repeat(None)), strict=False)
        shown = [(each, own) for each, own in pairs if each._is_worth_showing(own)]
        premises = [each.reason(own) for each, own in shown[-_MOST_PREMISES:]]
        if len(shown) > _MOST_PREMISES:
            premises.insert(
                0, Reason(f"{len(shown) - _MOST_PREMISES} earlier cases are proved, and not shown")
            )
        line = Phrase("{}: {}", goal, self.plan.because)
        return (line if role is None else Phrase("{} {}", role.opening, line)).reason(premises)


class Oracle(Protocol):
    def holds(self, term: Term, signs: Signs, region: Region) -> bool:
        """Whether a short search proves that the term has one of the signs wherever it is defined."""

    def note(self, lemma: str) -> None:
        """Record that a classical result was used."""
