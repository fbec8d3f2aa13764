"""Steps and their conditions from text, and from a file with one step a line."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.algebra.regions import Fact, Range, Region
from rabound_exact.proofs.checker.algebra.terms import (
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    ZERO,
    Term,
    symbol,
)
from rabound_exact.proofs.checker.convergence import Convergence
from rabound_exact.proofs.checker.decision import Decision
from rabound_exact.proofs.checker.domain import Domain, condition
from rabound_exact.proofs.checker.maximum import decide_maximiser
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.reading.functions import as_end
from rabound_exact.proofs.checker.reading.parser import Parser
from rabound_exact.proofs.checker.steps import Step, guarded

_RELATIONS = ("<=", "<", ">=", ">", "==", "=", "!=")
_KINDS = ("integer", "real", "positive", "nonnegative")
_MOST_UNKNOWNS = 40
_Comparison = tuple[Term, str, Term]


@dataclass
class _Conditions:
    comparisons: list[_Comparison] = field(default_factory=list)
    integers: set[Term] = field(default_factory=set)

    def read(self, parser: Parser) -> None:
        self._one(parser)
        while parser.accept(",", ";", "and"):
            self._one(parser)
        if parser.peek().kind != "end":
            parser.fail("expected a comma between conditions")

    def _kinds(self, parser: Parser) -> list[str]:
        return list(iter(lambda: parser.accept(*_KINDS), None))

    def _declare(self, x: Term, kinds: Sequence[str]) -> None:
        self.integers |= {x} if "integer" in kinds else set()
        self.comparisons += [
            (x, ">" if kind == "positive" else ">=", ZERO) for kind in kinds if kind in _KINDS[2:]
        ]

    def _one(self, parser: Parser) -> None:
        start = parser.position
        if kinds := self._kinds(parser):
            start = parser.position
            self._declare(symbol(parser.name()), kinds)
            if parser.peek().text not in (*_RELATIONS, "in"):
                return
        elif parser.peek(1).text in _KINDS:
            self._declare(symbol(parser.name()), self._kinds(parser))
            return
        parser.position = start
        if parser.peek(1).text == "in":
            self._membership(symbol(parser.name()), parser)
            return
        chain = _chain(parser, parser.expression())
        if not any(left.symbols | right.symbols for left, _, right in chain):
            parser.position = start
            parser.fail("a condition needs an unknown (e, E and pi are constants)")
        self.comparisons += chain

    def _membership(self, x: Term, parser: Parser) -> None:
        parser.expect("in")
        if opening := parser.accept("(", "["):
            low, _, high = parser.expression(), parser.expect(","), parser.expression()
            closing = parser.expect(")", "]")
        else:
            low, _, high = parser.expression(), parser.expect(".."), parser.expression()
            opening, closing = "[", "]"
            self.integers.add(x)
        self.comparisons += [
            (low, "<=" if opening == "[" else "<", x),
            (x, "<=" if closing == "]" else "<", high),
        ]

    def domain(self, unknowns: frozenset[Term]) -> Domain:
        """Conditions that are not tied to the step's unknowns are left out, so that steps can share them."""
        ranges = {x: Range(is_integer=x in self.integers) for x in unknowns}
        facts: list[Fact] = []
        for left, relation, right in self.comparisons:
            ranges |= {
                x: Range(is_integer=x in self.integers)
                for x in (left.symbols | right.symbols) - ranges.keys()
            }
            small, large = (right, left) if ">" in relation else (left, right)
            is_order = relation[0] in "<>"
            if is_order and (as_end(small).op, large.op) in (
                (MINUS_INFINITY.op, "symbol"),
                ("symbol", INFINITY.op),
            ):
                continue
            if is_order and small.is_number and large.op == "symbol":
                ranges[large] = ranges[large].above(small.value, closed="=" in relation)
            elif is_order and large.is_number and small.op == "symbol":
                ranges[small] = ranges[small].below(large.value, closed="=" in relation)
            else:
                facts.append(condition(left, relation, right))
        if len(ranges) > _MOST_UNKNOWNS:
            raise InputError(f"a step may have at most {_MOST_UNKNOWNS} unknowns")
        for x in (x for x, span in ranges.items() if span.is_empty):
            raise InputError(f"the conditions leave no value for {x.value}")
        return Domain(Region(ranges, facts).around(unknowns))


def _chain(parser: Parser, left: Term) -> list[_Comparison]:
    chain = []
    while relation := parser.accept(*_RELATIONS):
        right = parser.expression()
        chain.append((left, "==" if relation == "=" else relation, right))
        left = right
    return chain or parser.fail("expected a relation such as <= or ==")


def _every_link(chain: Sequence[_Comparison], domain: Domain) -> Outcome:
    outcomes = []
    for link in chain:
        outcomes.append(Decision(*link, domain).outcome())
        if outcomes[-1].status == REFUTED:
            break
    for status in (REFUTED, UNDECIDED):
        for place, each in enumerate(outcomes, 1):
            if each.status == status:
                return each if len(chain) == 1 else replace(each, detail=f"in link {place}, {each.detail}")
    return Outcome(
        PROVED,
        " and ".join(dict.fromkeys(each.method for each in outcomes)),
        "; ".join(dict.fromkeys(each.detail for each in outcomes if each.detail)),
        reasons=tuple(reason for each in outcomes for reason in each.reasons),
        lemmas=tuple(dict.fromkeys(lemma for each in outcomes for lemma in each.lemmas)),
    )


class _Claim(NamedTuple):
    unknowns: frozenset[Term]
    decide: Callable[[Domain], Outcome]


def _maximiser(parser: Parser) -> _Claim:
    parser.expect("(")
    objective, _, x, _ = parser.expression(), parser.expect(","), symbol(parser.name()), parser.expect(")")
    parser.expect("==", "=")
    candidate = parser.expression()
    if x not in objective.symbols or x in candidate.symbols:
        raise InputError(f"the objective must depend on {x.value}, and the candidate must not")
    return _Claim(objective.symbols | candidate.symbols, partial(decide_maximiser, objective, candidate, x))


def _limit(parser: Parser, term: Term) -> _Claim:
    value, _, x, _ = (
        as_end(parser.expression()),
        parser.expect("as"),
        symbol(parser.name()),
        parser.expect("->"),
    )
    to = as_end(parser.expression())
    side = None if to in INFINITIES else parser.accept("+", "-")
    if x in value.symbols | to.symbols:
        raise InputError(f"the limit, and the place where it is taken, must be free of {x.value}")
    sides = [1, -1] if side is None else [1 if side == "+" else -1]
    unknowns = term.symbols | value.symbols | to.symbols | {x}
    return _Claim(unknowns, lambda domain: Convergence(term, value, x, to, sides, domain).outcome())


def _claim(parser: Parser) -> _Claim:
    if parser.accept("argmax"):
        return _maximiser(parser)
    first = parser.expression()
    if parser.accept("->"):
        return _limit(parser, first)
    chain = _chain(parser, first)
    return _Claim(first.symbols.union(*(right.symbols for _, _, right in chain)), partial(_every_link, chain))


class WrittenStep(Step):
    """A step from text such as "log(1 + x) <= x where x > -1". Text that is no step is refused at once."""

    def __init__(
        self, text: str, where: str | Sequence[str] = (), name: str = "", *, sampling: bool = True
    ) -> None:
        self._sampling = sampling
        self.text, self.name = " ".join(text.split()), name
        parser, conditions = Parser(self.text), _Conditions()
        self._claim = _claim(parser)
        if parser.accept("where", "for"):
            conditions.read(parser)
        if parser.peek().kind != "end":
            parser.fail("expected the end of the step, or `where` and its conditions")
        for each in [where] if isinstance(where, str) else where:
            try:
                conditions.read(Parser(each))
            except InputError as error:
                raise InputError(f"in the conditions: {error}") from None
        self.domain = conditions.domain(self._claim.unknowns)

    def decide(self) -> Outcome:
        # A domain remembers its normal form, which belongs to one check.
        return guarded(lambda: self._claim.decide(replace(self.domain)), sampling=self._sampling)


def steps_in(text: str, where: Sequence[str] = ()) -> list[WrittenStep]:
    """Each line is `[name:] step [where conditions]`, and # starts a comment."""
    steps = []
    for line_number, line in enumerate(text.split("\n"), 1):
        name, _, step = re.sub("#.*", "", line).rpartition(":")
        if name.strip() or step.strip():
            if re.search("[<>=]", name):
                raise InputError(
                    f"line {line_number}: what stands before a colon is a name, and must hold no <, > or ="
                )
            try:
                steps.append(WrittenStep(step, where, " ".join(name.split()) or f"line {line_number}"))
            except InputError as error:
                raise InputError(f"line {line_number}: {error}") from None
    return steps
