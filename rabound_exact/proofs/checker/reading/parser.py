"""Expressions from text. No code is evaluated, and the size of the result is bounded."""

import inspect
import re
import unicodedata
from collections.abc import Callable
from difflib import get_close_matches
from fractions import Fraction
from typing import NamedTuple, NoReturn

from rabound_exact.errors import InputError
from rabound_exact.exact import UNSIGNED_DECIMAL
from rabound_exact.proofs.checker.algebra.nodes import (
    EULER,
    INFINITY,
    MINUS_ONE,
    ONE,
    PI,
    Term,
    UnableError,
    node,
    number,
    rational,
    symbol,
)
from rabound_exact.proofs.checker.functions import (
    FUNCTIONS,
    bound,
    difference,
    factorial,
    index_for,
    minus,
    over,
    plus,
    slope,
)

LONGEST_TEXT = 4000
_DEEPEST = 40
_LARGEST = 10_000
_MOST_DIGITS = 400
_HIGHEST_DERIVATIVE = 6
_TOKEN = re.compile(
    rf"(?P<number>{UNSIGNED_DECIMAL})"
    r"|(?P<name>[^\W\d]\w*'*)"
    r"|(?P<sign>\*\*|<=|>=|==|!=(?!=)|->|\.\.|[-+*/^!<>=(),\[\];])"
)
_TYPOGRAPHY = {
    "≤": "<=",
    "≥": ">=",
    "≠": " != ",
    "→": "->",
    "−": "-",
    "·": "*",
    "×": "*",
    "∞": " oo ",
    "∈": " in ",
}
_TYPOGRAPHY |= {"′": "'", "’": "'", "π": " pi ", "⩽": "<=", "⩾": ">=", "⋅": "*", "ℯ": " e "}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"
_LOWERED = str.maketrans(_RAISED, "0123456789+-n")
_KEYWORDS = ("where", "for", "and", "as", "in", "integer", "real", "positive", "nonnegative")
_CONSTANTS = {
    "pi": PI,
    "e": node("exp", ONE),
    "E": node("exp", ONE),
    "EulerGamma": EULER,
    "oo": INFINITY,
    "inf": INFINITY,
}
_BINDERS = {name: kind for kind in ("Sum", "Integral", "Product") for name in (kind, kind.lower())}


def _diff(term: Term, x: Term, order: Term = ONE) -> Term:
    if x.op != "symbol" or not (order.is_whole_number and 1 <= order.value <= _HIGHEST_DERIVATIVE):
        raise UnableError(f"write diff(f, x), or diff(f, x, order) with an order up to {_HIGHEST_DERIVATIVE}")
    return slope(term, x, int(order.value))


_FUNCTIONS: dict[str, Callable[..., Term]] = {
    **{
        name: each
        for name, each in FUNCTIONS.items()
        if name not in ("re", "im", "conjugate", "UnevaluatedExpr")
    },
    **{name.lower(): FUNCTIONS[name] for name in ("Abs", "Min", "Max")},
    "ln": lambda z: node("log", z),
    "log1p": lambda z: node("log", plus(ONE, z)),
    "expm1": lambda z: difference(node("exp", z), ONE),
    "lgamma": FUNCTIONS["loggamma"],
    "ceil": FUNCTIONS["ceiling"],
    "root": lambda z, order: node("pow", z, over(ONE, order)),
    "Rational": over,
    "diff": _diff,
}


def _is_part_of_name(character: str) -> bool:
    """Unicode counts ½ and raised letters as parts of words."""
    is_raised = "<super>" in unicodedata.decomposition(character)
    return not is_raised and (character.isalpha() or character in "_'0123456789₀₁₂₃₄₅₆₇₈₉")


class _Token(NamedTuple):
    kind: str
    text: str
    place: int


class Parser:
    def __init__(self, text: str) -> None:
        if len(text) > LONGEST_TEXT:
            raise InputError(f"a step or its conditions may have at most {LONGEST_TEXT} characters")
        text = re.sub(f"[{_RAISED}]+", lambda run: f"^({run[0].translate(_LOWERED)})", text)
        self._text = "".join(_TYPOGRAPHY.get(each, each) for each in text)
        self._tokens: list[_Token] = []
        place = 0
        while rest := self._text[place:].lstrip():
            place = len(self._text) - len(rest)
            if not (match := _TOKEN.match(self._text, place)):
                raise InputError(f"{rest[0]!r} has no meaning in a step, at {rest[:20]!r}")
            if match["name"] and (odd := [each for each in match[0] if not _is_part_of_name(each)]):
                raise InputError(f"{odd[0]!r} has no meaning in a step, at {rest[:20]!r}")
            kind = "sign" if match[0] in _KEYWORDS else str(match.lastgroup)
            self._tokens.append(_Token(kind, match[0], place))
            place = match.end()
        self._tokens.append(_Token("end", "", len(self._text)))
        self.position, self._depth = 0, 0
        self._indices: list[tuple[str, Term]] = []

    def peek(self, ahead: int = 0) -> _Token:
        return self._tokens[min(self.position + ahead, len(self._tokens) - 1)]

    def fail(self, problem: str) -> NoReturn:
        rest = self._text[self.peek().place :]
        raise InputError(f"{problem}, at {repr(rest[:24]) if rest else 'the end'}")

    def accept(self, *texts: str) -> str | None:
        if self.peek().text not in texts:
            return None
        self.position += 1
        return self.peek(-1).text

    def expect(self, *texts: str) -> str:
        return self.accept(*texts) or self.fail("expected " + " or ".join(texts))

    def is_joined(self) -> bool:
        """Whether no space comes before the next token."""
        return not self._text[self.peek().place - 1].isspace()

    def name(self) -> str:
        if self.peek().kind != "name" or self.peek().text in _CONSTANTS:
            self.fail("expected the name of an unknown")
        self.position += 1
        return self.peek(-1).text

    def _bounded(self, term: Term) -> Term:
        if term.size > _LARGEST:
            self.fail("the expression is too large")
        return term

    def expression(self) -> Term:
        terms = [self._product()]
        # A sign with nothing after it is the side of a limit.
        while self.peek(1).text not in ("", "where", "for") and (sign := self.accept("+", "-")):
            terms.append(self._product() if sign == "+" else minus(self._product()))
        return terms[0] if len(terms) == 1 else self._bounded(plus(*terms))

    def _product(self) -> Term:
        terms = [self._signed()]
        while sign := self.accept("*", "/"):
            terms.append(self._signed() if sign == "*" else node("pow", self._signed(), MINUS_ONE))
        if self.peek().kind in ("name", "number") or self.peek().text == "(":
            self.fail("a product needs its *")
        return terms[0] if len(terms) == 1 else self._bounded(node("mul", *terms))

    def _signed(self) -> Term:
        self._depth += 1
        if self._depth > _DEEPEST:
            self.fail("the expression is nested too deeply")
        if sign := self.accept("+", "-"):
            term = self._signed()
            term = term if sign == "+" else number(-term.value) if term.is_number else minus(term)
        else:
            term = self._atom()
            term = factorial(term) if self.accept("!") else term
            term = node("pow", term, self._signed()) if self.accept("^", "**") else term
        self._depth -= 1
        return self._bounded(term)

    def _atom(self) -> Term:
        token = self.peek()
        if self.accept("("):
            term = self.expression()
            self.expect(")")
            return term
        if token.kind == "number":
            digits, _, exponent = token.text.lower().partition("e")
            if len(token.text) > _MOST_DIGITS or abs(int(exponent or 0)) > _MOST_DIGITS:
                self.fail(f"a number may have at most {_MOST_DIGITS} digits: write a larger one as a power")
            self.position += 1
            value = Fraction(digits) * Fraction(10) ** int(exponent or 0)
            return number(rational(value.numerator, value.denominator))
        if token.kind != "name":
            self.fail("expected a number, a name or (")
        if self.peek(1).text == "(":
            return self._binder(_BINDERS[token.text]) if token.text in _BINDERS else self._call(token.text)
        self.position += 1
        return dict(self._indices).get(token.text) or _CONSTANTS.get(token.text) or symbol(token.text)

    def _call(self, name: str) -> Term:
        if name not in _FUNCTIONS:
            close = get_close_matches(name, [*_FUNCTIONS, *_BINDERS], n=1)
            self.fail(
                f"{name} is no known function"
                + (f" (is it {close[0]}?)" if close else " (a product needs its *)")
            )
        start = self.position
        self.position += 2
        arguments = [self.expression()]
        while self.accept(","):
            arguments.append(self.expression())
        self.expect(")")
        try:
            inspect.signature(_FUNCTIONS[name]).bind(*arguments)
        except TypeError:
            self.position = start
            self.fail(f"{name} does not take {len(arguments)} argument{'s' * (len(arguments) > 1)}")
        if len(arguments) > _DEEPEST:
            self.fail(f"{name} takes at most {_DEEPEST} arguments")
        try:
            return _FUNCTIONS[name](*arguments)
        except UnableError as error:
            self.position = start
            self.fail(str(error) or f"{name} is not defined there")

    def _index_ahead(self) -> str:
        """The body comes first, but it cannot be read without its index."""
        depth = 0
        for ahead in range(len(self._tokens) - self.position):
            text = self.peek(ahead).text
            depth += (text == "(") - (text == ")")
            if depth == 0 and text == "," and self.peek(ahead + 1).text == "(":
                return self.peek(ahead + 2).text
            if depth < 0:
                break
        self.fail("write Sum(term, (j, first, last)) or Integral(integrand, (x, from, to))")

    def _binder(self, kind: str) -> Term:
        self.position += 2
        name = self._index_ahead()
        index = index_for(name, len(self._indices))
        self._indices.append((name, index))
        body = self.expression()
        self._indices.pop()
        self.expect(",")
        self.expect("(")
        self.name()
        ends = [self.expression() for _ in range(2) if self.expect(",")]
        self.expect(")")
        self.expect(")")
        return bound(kind, body, index, *ends)
