"""The conditions of a step, and the domain that they leave."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.algebra.nodes import (
    INFINITY,
    MINUS_INFINITY,
    ONE,
    PI,
    ZERO,
    E,
    Term,
    base_and_exponent,
    symbol,
)
from rabound_exact.proofs.checker.algebra.points import Point
from rabound_exact.proofs.checker.algebra.regions import Fact, Range, Region
from rabound_exact.proofs.checker.domain import condition
from rabound_exact.proofs.checker.functions import as_end, spelled_out
from rabound_exact.proofs.checker.reading.grammar import Surroundings, negated
from rabound_exact.proofs.checker.reading.operators import python_range
from rabound_exact.proofs.checker.reading.parser import Parser
from rabound_exact.proofs.checker.reading.tokens import END, KINDS, NAME, ORDERS, RELATIONS, Syntax

_MOST_UNKNOWNS = 40
Comparison = tuple[Term, str, Term]
_SIGN_OF_KIND = {"positive": ">", "nonnegative": ">="}
# Where a script leaves 0 in doubt it is left out, so that no refutation rests on it.
_SIGN_OF_SCRIPT = {"+": ">", "++": ">", ">0": ">", "*": ">", "0": ">=", ">=0": ">="}


def _as_fraction(term: Term) -> Term:
    """An end such as 1/2, as one number."""
    if term.op == "mul" and len(term.args) == 2 and term.args[0].is_number:
        bottom, exponent = base_and_exponent(term.args[1])
        if bottom.is_number and bottom is not ZERO and exponent == -1:
            return term.args[0] / bottom
    return term


def _ends_of_modulus(small: Term, relation: str, large: Term) -> list[Comparison]:
    """|x| ≤ c as -c ≤ x ≤ c."""
    if small.op != "abs" or "<" not in relation:
        return [(small, relation, large)]
    return [(negated(large), relation, small.args[0]), (small.args[0], relation, large)]


def _holds(constant: Fact) -> bool:
    signs = Point({}).signs(spelled_out(constant.term), 400)
    return signs is not None and signs <= constant.signs


@dataclass
class Conditions:
    comparisons: list[Comparison] = field(default_factory=list)
    integers: set[Term] = field(default_factory=set)
    # Declared so, or given an interval.
    reals: set[Term] = field(default_factory=set)

    @property
    def symbols(self) -> set[Term]:
        compared = (left.symbols | right.symbols for left, _, right in self.comparisons)
        return self.integers.union(self.reals, *compared)

    def add(self, other: "Conditions") -> None:
        self.comparisons += other.comparisons
        self.integers |= other.integers
        self.reals |= other.reals

    def read(self, parser: Parser) -> None:
        while parser.peek().kind != END:
            self._one(parser)
            if not parser.accept(",") and parser.peek().kind != END:
                parser.fail("expected a comma between conditions")

    def _declare(self, x: Term, kinds: Sequence[str]) -> None:
        if "integer" in kinds:
            self.integers.add(x)
        if "real" in kinds:
            self.reals.add(x)
        self.comparisons += [(x, _SIGN_OF_KIND[each], ZERO) for each in kinds if each in _SIGN_OF_KIND]

    def _one(self, parser: Parser) -> None:
        kinds = _kinds(parser)
        names = _listed_names(parser)
        is_named = parser.peek().kind == NAME and parser.peek(1).text not in RELATIONS and bool(kinds)
        if not (is_named or names or parser.peek(1).text in (*KINDS, "in") or _is_at_list(parser)):
            self._chain(parser, kinds)
            return
        if parser.peek().kind != NAME or not (kinds or parser.peek(1).text in (*RELATIONS, *KINDS, "in", "")):
            parser.fail("expected a condition on the names before, as in x, y > 0")
        start, last, own = parser.position, parser.unknown(), Conditions()
        own._declare(last, [*kinds, *_kinds(parser)])
        if parser.accept("in"):
            own._membership(last, parser)
        elif parser.peek().text in RELATIONS and parser.position == start + 1:
            parser.position = start
            if _is_at_list(parser):
                own._list(parser)
            else:
                own._chain(parser)
        elif not own.symbols:
            own.reals.add(last)
        for x in [*names, last]:
            self.add(own._of(last, x))

    def _of(self, x: Term, other: Term) -> "Conditions":
        """In `x, y > 0`, what is said of the last name is said of all."""
        comparisons = [
            (other if left is x else left, relation, other if right is x else right)
            for left, relation, right in self.comparisons
        ]
        return Conditions(comparisons, {other} if self.integers else set(), {other} if self.reals else set())

    def _chain(self, parser: Parser, kinds: Sequence[str] = ()) -> None:
        start, left, chain = parser.position, parser.expression(), []
        while relation := parser.accept(*RELATIONS):
            chain.append((left, "==" if relation == "=" else relation, left := parser.expression()))
        if not chain:
            parser.fail("expected a relation such as <= or ==")
        texts = [parser.peek(place - parser.position) for place in range(start, parser.position)]
        if all(each.kind != NAME or parser.scope.names.is_constant(each) for each in texts):
            parser.position = start
            parser.fail("a condition needs an unknown (e, E and pi are constants, unless you add E real)")
        if any(left.is_number and right in (PI, E) for left, _, right in chain):
            raise InputError("a condition bounds the constant e or pi: is it an unknown? Then rename it")
        if len(chain) == 1 and _shares_its_ends(chain[0], parser):
            self._shared_ends(chain[0], parser)
            return
        for left, relation, right in chain:
            is_reversed = ">" in relation and right.op == "abs"
            self.comparisons += (
                _ends_of_modulus(right, relation.replace(">", "<"), left)
                if is_reversed
                else _ends_of_modulus(left, relation, right)
            )
        # In `integer n >= x` the word speaks of n, and in `0 <= k <= n integers` of both.
        kinds, sides = [*kinds, *_kinds(parser)], [chain[0][0], *(right for _, _, right in chain)]
        for x in sides[:1] if len(chain) == 1 and sides[0].op == "symbol" else sides:
            if x.op == "symbol":
                self._declare(x, kinds)

    def _shared_ends(self, first: Comparison, parser: Parser) -> None:
        low, above, x = first
        parser.expect(",")
        names = [x, *_listed_names(parser), parser.unknown()]
        below, high = parser.expect("<", "<="), parser.expression()
        for each in names:
            self.comparisons += [(low, above, each), (each, below, high)]

    def _membership(self, x: Term, parser: Parser) -> None:
        if numbers := parser.accept("ℕ", "ℤ", "ℝ"):
            self._number_set(x, numbers, parser)
        elif parser.accept("range", "arange"):
            self._whole_range(x, *python_range(parser))
        elif opening := parser.accept("{", r"\{"):
            self._whole_range(x, *_run(parser))
            parser.expect("}" if opening == "{" else r"\}")
        elif opening := parser.accept("(", "["):
            self._interval(x, opening, parser)
        else:
            low = parser.expression()
            parser.expect("..", ":")
            self._whole_range(x, low, parser.expression())
        if parser.accept("∖"):
            self.comparisons.append(
                (x, "!=", parser.enclosed(*(("{", "}") if parser.sees("{") else (r"\{", r"\}"))))
            )

    def _interval(self, x: Term, opening: str, parser: Parser) -> None:
        with parser.inside(Surroundings()):
            low = parser.expression()
            if opening == "[" and parser.accept("]"):
                self._whole_range(x, ONE, low)
                return
            separator, high = parser.expect(",", ":", ".."), parser.expression()
        closing = parser.expect(")", "]")
        if separator != ",":
            self._whole_range(x, low, high)
            return
        self.reals.add(x)
        self.comparisons += [
            (low, "<=" if opening == "[" else "<", x),
            (x, "<=" if closing == "]" else "<", high),
        ]

    def _number_set(self, x: Term, numbers: str, parser: Parser) -> None:
        (self.reals if numbers == "ℝ" else self.integers).add(x)
        script = ""
        if parser.accept_all("_", "{") or parser.accept_all("^", "{"):
            while not parser.accept("}"):
                script += parser.expect("+", "*", "0", "1", ">", ">=")
        relation = _SIGN_OF_SCRIPT.get(script.replace(">=1", ">0"), ">" if numbers == "ℕ" else "")
        if script.replace(">=1", ">0") not in ("", *_SIGN_OF_SCRIPT) or (
            numbers != "ℕ" and script in ("*", "0")
        ):
            parser.fail("this set is not read: give an inequality")
        if relation:
            self.comparisons.append((x, ">=", ONE) if script == ">=1" else (x, relation, ZERO))

    def _whole_range(self, x: Term, low: Term, high: Term) -> None:
        if any(_as_fraction(end).is_number and not _as_fraction(end).is_whole_number for end in (low, high)):
            raise InputError(
                f"a..b holds whole numbers only, and an end for {x.value} is none: is it the interval [a, b]?"
            )
        self.integers.add(x)
        self.comparisons += [(low, "<=", x), (x, "<=", high)]

    def _list(self, parser: Parser) -> None:
        x = parser.unknown()
        parser.expect("=")
        if parser.peek(1).text == ":":
            low = parser.expression()
            parser.expect(":")
            self._whole_range(x, low, parser.expression())
        else:
            self._whole_range(x, *_run(parser))

    def region(self, unknowns: frozenset[Term]) -> Region:
        ranges = {x: Range(is_integer=x in self.integers) for x in unknowns | self.symbols}
        facts: list[Fact] = []
        for left, relation, right in self.comparisons:
            small, large = map(_as_fraction, (right, left) if ">" in relation else (left, right))
            ops = (as_end(small).op, large.op) if relation in ORDERS else None
            if ops == ("number", "symbol"):
                ranges[large] = ranges[large].above(small.value, closed="=" in relation)
            elif ops == ("symbol", "number"):
                ranges[small] = ranges[small].below(large.value, closed="=" in relation)
            elif ops not in ((MINUS_INFINITY.op, "symbol"), ("symbol", INFINITY.op)):
                facts.append(condition(left, relation, right))
        for x, span in ranges.items():
            if span.is_empty:
                raise InputError(f"the conditions leave no value for {x.value}")
        if not all(_holds(each) for each in facts if not each.term.symbols):
            raise InputError("a condition on defined names alone is not shown to hold")
        # Conditions that are not tied to the step's unknowns are left out, so that steps can share them.
        region = Region(ranges, [each for each in facts if each.term.symbols]).around(unknowns)
        if len(region.ranges) > _MOST_UNKNOWNS:
            raise InputError(f"a step may have at most {_MOST_UNKNOWNS} unknowns")
        return region


def _kinds(parser: Parser) -> list[str]:
    return list(iter(lambda: parser.accept(*KINDS), None))


def _listed_names(parser: Parser) -> list[Term]:
    names = []
    while parser.peek().kind == NAME and parser.peek(1).text == ",":
        names.append(parser.unknown())
        parser.expect(",")
    return names


def _is_at_list(parser: Parser) -> bool:
    """Such as k = 1, ..., n, or MATLAB's k = 1:n."""
    is_listed = (
        parser.peek(3).text == "," and parser.peek(4).kind != NAME and parser.peek(5).text in ("", ",")
    )
    return (
        parser.peek().kind == NAME
        and parser.peek(1).text == "="
        and (is_listed or parser.peek(3).text == ":")
    )


def _run(parser: Parser) -> tuple[Term, Term]:
    """The ends of 0, 1, ..., n, of 1, 2, ..., or of 1, 2, 3."""
    first = last = parser.expression()
    while parser.accept(",") or parser.sees("..."):
        if parser.accept("..."):
            is_ended = parser.peek().text == "," and parser.peek(2).text not in (*RELATIONS, *KINDS, "in")
            return first, parser.expression() if is_ended and parser.accept(",") else INFINITY
        start, following = parser.position, parser.expression()
        if not (last.is_number and following is last + 1):
            parser.position = start
            parser.fail("a list is read only if it goes up by 1")
        last = following
    return first, last


def _shares_its_ends(first: Comparison, parser: Parser) -> bool:
    """Whether this is the start of `0 < p, q < 1`, with both ends meant for both names."""
    low, relation, x = first
    comma, name, sign, high = (parser.peek(each) for each in range(4))
    goes_on = (comma.text, name.kind) == (",", NAME) and sign.text in ("<", "<=", ",")
    if not goes_on or x.op != "symbol" or "<" not in relation:
        return False
    names = parser.scope.names
    second, end = symbol(names.spelling(name)), symbol(names.spelling(high))
    if {x, *low.symbols} & {second, end} or (
        sign.text == "," and parser.peek(4).text not in ("<", "<=", ",")
    ):
        return False
    if low.symbols:
        options = ("a condition of its own", f"a bound on {x.value} too")
        return bool(parser.scope.doubts.choose(f"'{name.near}'", options, 1, "Give each name its own ends"))
    if Syntax.LATEX not in (name.syntax, names.syntax):
        parser.fail("this may bound both unknowns: write p, q in (0, 1), or else p > 0, q < 1")
    return True
