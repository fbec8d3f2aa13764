"""Steps and their conditions from text, and from a file with one step a line."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.algebra.nodes import (
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    ZERO,
    Term,
    base_and_exponent,
    symbol,
)
from rabound_exact.proofs.checker.algebra.regions import Fact, Range, Region
from rabound_exact.proofs.checker.convergence import Convergence
from rabound_exact.proofs.checker.decision import Decision
from rabound_exact.proofs.checker.domain import Domain, condition
from rabound_exact.proofs.checker.functions import as_end
from rabound_exact.proofs.checker.maximum import decide_maximiser
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.reading.parser import Parser
from rabound_exact.proofs.checker.steps import Step, guarded

_RELATIONS = ("<=", "<", ">=", ">", "==", "=", "!=")
_KINDS = ("integer", "real", "positive", "nonnegative")
_MOST_UNKNOWNS = 40
_Comparison = tuple[Term, str, Term]


def _as_fraction(term: Term) -> Term:
    """An end such as 1/2, as one number."""
    if term.op == "mul" and len(term.args) == 2 and term.args[0].is_number:
        bottom, exponent = base_and_exponent(term.args[1])
        if bottom.is_number and bottom is not ZERO and exponent == -1:
            return term.args[0] / bottom
    return term


def _may_share_its_ends(chain: Sequence[_Comparison], parser: Parser) -> bool:
    """Whether this is the start of `0 < p, q < 1`."""
    low, relation, x = chain[0]
    if len(chain) > 1 or low.symbols or x.op != "symbol" or "<" not in relation:
        return False
    comma, name, sign, high = (parser.peek(each) for each in range(4))
    goes_on = (comma.text, name.kind) == (",", "name") and sign.text in ("<", "<=", ",")
    return goes_on and x.value not in (name.text, high.text)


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
        if parser.peek().kind == "name" and parser.peek(1).text == ",":
            self._shared(parser)
            return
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
        if _may_share_its_ends(chain, parser):
            parser.position = start
            parser.fail("this may bound both unknowns: write p, q in (0, 1), or else p > 0, q < 1")
        self.comparisons += chain

    def _shared(self, parser: Parser) -> None:
        """In `x, y > 0`, what is said of the last name is said of all."""
        names = []
        while parser.peek().kind == "name" and parser.peek(1).text == ",":
            names.append(symbol(parser.name()))
            parser.expect(",")
        if parser.peek().kind != "name" or parser.peek(1).text not in (*_RELATIONS, *_KINDS, "in"):
            parser.fail("expected a condition on the names before, as in x, y > 0")
        last, own = symbol(parser.peek().text), _Conditions()
        own._one(parser)
        for x in [*names, last]:
            self.integers |= {x} if own.integers else set()
            self.comparisons += [
                (x if a is last else a, relation, x if b is last else b) for a, relation, b in own.comparisons
            ]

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
            small, large = map(_as_fraction, (right, left) if ">" in relation else (left, right))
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


def _chain(parser: Parser, left: Term, *, is_claim: bool = False) -> list[_Comparison]:
    chain = []
    while parser.peek().text in _RELATIONS:
        if is_claim and parser.peek().text == "!=" and parser.is_joined():
            parser.fail("this may be a factorial: write a! == b, or a != b with a space")
        relation = parser.expect(*_RELATIONS)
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
    claim = partial(Convergence, term, value, x, to, sides, each_side=side is None)
    return _Claim(unknowns, lambda domain: claim(domain).outcome())


def _claim(parser: Parser) -> _Claim:
    if parser.accept("argmax"):
        return _maximiser(parser)
    first = parser.expression()
    if parser.accept("->"):
        return _limit(parser, first)
    chain = _chain(parser, first, is_claim=True)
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
    for line_number, line in enumerate(text.splitlines(), 1):
        name, _, step = re.sub("#.*", "", line).rpartition(":")
        if name.strip() or step.strip():
            if re.search("[<>=≤≥⩽⩾≠→]", name):
                raise InputError(
                    f"line {line_number}: what stands before a colon is a name, and must hold no <, > or ="
                )
            try:
                steps.append(WrittenStep(step, where, " ".join(name.split()) or f"line {line_number}"))
            except InputError as error:
                raise InputError(f"line {line_number}: {error}") from None
    return steps
