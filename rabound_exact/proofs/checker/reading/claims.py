"""What a step claims: relations, limits, and the places of maxima and minima."""

from dataclasses import dataclass
from typing import NamedTuple

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.algebra.nodes import INFINITIES, Term
from rabound_exact.proofs.checker.algebra.printing import TEXT
from rabound_exact.proofs.checker.convergence import Convergence
from rabound_exact.proofs.checker.decision import Decision
from rabound_exact.proofs.checker.domain import Domain
from rabound_exact.proofs.checker.functions import as_end
from rabound_exact.proofs.checker.maximum import decide_extreme, decide_optimiser
from rabound_exact.proofs.checker.outcome import Outcome
from rabound_exact.proofs.checker.reading.conditions import Conditions
from rabound_exact.proofs.checker.reading.grammar import Surroundings
from rabound_exact.proofs.checker.reading.operators import is_indexed_by
from rabound_exact.proofs.checker.reading.parser import Parser
from rabound_exact.proofs.checker.reading.tokens import END, RELATIONS

_EXTREMES = {"max": "max", "sup": "max", "min": "min", "inf": "min"}
# How every value of the objective stands to the best one.
_BEATEN = {"max": "<=", "min": ">="}
_BEATING = {"max": ">=", "min": "<="}
_SIDES = {"+": 1, "-": -1, "↓": 1, "↑": -1, "'right'": 1, "'left'": -1}


@dataclass(frozen=True)
class Relation:
    left: Term
    relation: str
    right: Term

    @property
    def unknowns(self) -> frozenset[Term]:
        return self.left.symbols | self.right.symbols

    def __str__(self) -> str:
        return TEXT.comparison(self.left, self.relation, self.right)

    def decide(self, domain: Domain) -> Outcome:
        return Decision(self.left, self.relation, self.right, domain).outcome()


class _Approach(NamedTuple):
    x: Term
    to: Term
    # 1 is from above, and None from both.
    side: int | None


@dataclass(frozen=True)
class Tendency:
    term: Term
    approach: _Approach
    value: Term

    def __post_init__(self) -> None:
        x, to, _ = self.approach
        if x in self.value.symbols | to.symbols:
            raise InputError(f"the limit, and the place where it is taken, must be free of {x.value}")
        if any(is_indexed_by(each, x) for each in self.term.symbols if x not in self.term.symbols):
            raise InputError(f"how this depends on {x.value} is not stated: write out the sequence's term")

    @property
    def unknowns(self) -> frozenset[Term]:
        return self.term.symbols | self.value.symbols | self.approach.to.symbols | {self.approach.x}

    def __str__(self) -> str:
        x, to, side = self.approach
        place = TEXT.comparison(x, "->", to) + {1: "+", -1: "-", None: ""}[side]
        return f"{TEXT.comparison(self.term, '->', as_end(self.value))} as {place}"

    def decide(self, domain: Domain) -> Outcome:
        x, to, side = self.approach
        sides = [1, -1] if side is None else [side]
        return Convergence(
            self.term, as_end(self.value), x, to, sides, domain, each_side=side is None
        ).outcome()


@dataclass(frozen=True)
class Optimiser:
    # max or min
    kind: str
    objective: Term
    x: Term
    candidate: Term

    def __post_init__(self) -> None:
        if self.x not in self.objective.symbols or self.x in self.candidate.symbols:
            raise InputError(f"the objective must depend on {self.x.value}, and the candidate must not")

    @property
    def unknowns(self) -> frozenset[Term]:
        return self.objective.symbols | self.candidate.symbols

    def __str__(self) -> str:
        return (
            f"arg{self.kind}({TEXT.term(self.objective)}, {TEXT.term(self.x)}) = {TEXT.term(self.candidate)}"
        )

    def decide(self, domain: Domain) -> Outcome:
        return decide_optimiser(self.objective, _BEATEN[self.kind], self.candidate, self.x, domain)


class ExtremeValue(Optimiser):
    """Its candidate is for the greatest or least value itself."""

    def __str__(self) -> str:
        objective, x, value = map(TEXT.term, (self.objective, self.x, self.candidate))
        return f"{self.kind} over {x} of [{objective}] = {value}"

    def decide(self, domain: Domain) -> Outcome:
        return decide_extreme(self.objective, _BEATEN[self.kind], self.candidate, self.x, domain)


Claim = Relation | Tendency | Optimiser


class _Limit(NamedTuple):
    term: Term
    approach: _Approach

    def equal_to(self, value: Term) -> Claim:
        return Tendency(self.term, self.approach, value)


class _Optimum(NamedTuple):
    kind: str
    objective: Term
    x: Term
    # Whether it is the greatest or least value itself, and not its place.
    is_value: bool = False

    def equal_to(self, value: Term) -> Claim:
        return (ExtremeValue if self.is_value else Optimiser)(self.kind, self.objective, self.x, value)


_Side = Term | _Limit | _Optimum


def _place(parser: Parser, x: Term, side: str | None) -> _Approach:
    with parser.inside(Surroundings(is_place=True)):
        to = as_end(parser.expression())
    if parser.accept_all("^", "{"):
        side = parser.expect("+", "-")
        parser.expect("}")
    side = parser.accept("+", "-") or side
    return _Approach(x, to, None if to in INFINITIES else _SIDES.get(side or ""))


def _approach(parser: Parser, closer: str | None = None) -> _Approach:
    found = _place(parser, parser.unknown(), parser.expect("->", "↓", "↑"))
    if closer:
        parser.expect(closer)
    return found


def _called_limit(parser: Parser) -> _Limit:
    """limit(f, x, a), with MATLAB's 'left' or 'right'."""
    parser.position += 2
    term = parser.expression()
    parser.expect(",")
    x = parser.unknown()
    parser.expect(",")
    approach = _place(parser, x, None)
    if parser.accept(","):
        approach = approach._replace(side=_SIDES[parser.expect("'left'", "'right'")])
    parser.expect(")")
    return _Limit(term, approach)


def _optimum(parser: Parser, kind: str, conditions: Conditions) -> _Optimum:
    if parser.accept("("):
        objective = parser.expression()
        parser.expect(",")
        x = parser.unknown()
        parser.expect(")")
        return _Optimum(kind, objective, x)
    parser.expect("_")
    script = parser.group_at(0)
    parser.position += len(script) + 2
    if len(script) == 1:
        x = Parser(script, parser.scope).unknown()
        return _Optimum(kind, parser.expression(), x)
    own = Conditions()
    own.read(Parser(script, parser.scope))
    objective = parser.expression()
    if len(own.symbols) != 1:
        parser.fail(f"write the range under {kind} in one variable, and any other conditions apart")
    conditions.add(own)
    parser.scope.ranged += own.symbols
    return _Optimum(kind, objective, own.symbols.pop())


def _side(parser: Parser, conditions: Conditions) -> _Side:
    for kind in ("max", "min"):
        if parser.accept_all("arg", kind) or parser.accept(f"arg{kind}"):
            return _optimum(parser, kind, conditions)
    if parser.peek().text in _EXTREMES and parser.peek(1).text == "_":
        kind = _EXTREMES[parser.expect(*_EXTREMES)]
        return _optimum(parser, kind, conditions)._replace(is_value=True)
    if parser.sees("limit", "("):
        return _called_limit(parser)
    for opening, closer in ((("lim", "_", "{"), "}"), (("lim", "("), ")")):
        if parser.accept_all(*opening):
            approach = _approach(parser, closer)
            return _Limit(parser.expression(), approach)
    term = parser.expression()
    if not parser.accept("->"):
        return term
    if parser.accept_all("_", "{"):
        return _Limit(term, _approach(parser, "}"))
    start = parser.position
    while not parser.accept("as"):
        if parser.peek().kind == END:
            parser.fail("a limit needs its variable, as in 1/n -> 0 as n -> oo")
        parser.position += 1
    approach = _approach(parser)
    if parser.peek().kind != END:
        parser.fail("expected the end of the step, or `where` and its conditions")
    parser.position = start
    return _Limit(term, approach)


def claims_of(parser: Parser, conditions: Conditions) -> list[Claim]:
    """The links of one chain. The range under an argmax is added to the conditions."""
    sides, relations = [_side(parser, conditions)], []
    while relation := _relation(parser, sides[-1]):
        relations.append(relation)
        sides.append(_side(parser, conditions))
    if not relations:
        parser.fail("expected a relation such as <= or ==")
    if parser.peek().kind != END and not (
        parser.sees("as") and any(isinstance(each, _Limit) for each in sides)
    ):
        parser.fail("expected the end of the step, or `where` and its conditions")
    free = {x for each in sides if isinstance(each, Term) for x in each.symbols}
    for each in sides:
        if isinstance(each, _Optimum) and each.is_value and each.x in free:
            raise InputError(f"{each.x.value} stands outside its {each.kind} too: rename it")
    return [_link(sides[place:], relations[place:]) for place in range(len(relations))]


def _relation(parser: Parser, last: _Side) -> str | None:
    if isinstance(last, _Limit) and parser.peek().text not in (*RELATIONS, ""):
        return "=="
    if parser.sees("!=") and parser.peek().is_joined and parser.peek().near.startswith("!"):
        parser.fail("this may be a factorial: write a! == b, or a != b with a space")
    relation = parser.accept(*RELATIONS)
    return "==" if relation == "=" else relation


def _link(sides: list[_Side], relations: list[str]) -> Claim:
    """The first of a chain. In lim f = lim g = c, both tend to c."""
    match sides[0], relations[0], sides[1]:
        case Term() as left, relation, Term() as right:
            return Relation(left, relation, right)
        case Term() as value, "==", _Limit() | _Optimum() as side:
            return side.equal_to(value)
        case _Limit() | _Optimum() as side, "==", _:
            for relation, other in zip(relations, sides[1:], strict=True):
                if relation != "==":
                    break
                if isinstance(other, Term):
                    return side.equal_to(other)
        case _Optimum(kind, objective, is_value=True), relation, Term() as value if relation == _BEATEN[kind]:
            return Relation(objective, relation, value)
        case Term() as value, relation, _Optimum(kind, objective, is_value=True) if (
            relation == _BEATING[kind]
        ):
            return Relation(value, relation, objective)
    raise InputError(
        "a limit, an argmax or an argmin is read only where it is said to equal an expression, "
        "a maximum only as max f = c or max f <= c, and a minimum likewise"
    )
