"""Sums, products and powers of tokens, as terms. No code is evaluated, and a term's size is bounded."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import takewhile
from typing import NoReturn

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.algebra.nodes import MINUS_ONE, ONE, ZERO, Term, node, number
from rabound_exact.proofs.checker.functions import factorial, minus, over, plus
from rabound_exact.proofs.checker.reading.scope import Scope
from rabound_exact.proofs.checker.reading.tokens import (
    END,
    NAME,
    NUMBER,
    REMARK,
    UNREAD,
    Syntax,
    Token,
    Tokens,
    depths,
)

_DEEPEST = 40
_LARGEST = 10_000
BIG_OPERATORS = ("∑", "∏", "∫")
BRACKETS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_FACTOR_STARTS = (
    *BRACKETS,
    *BIG_OPERATORS,
    "⌊",
    "⌈",
    "√",
    "∛",
    r"\lvert",
    r"\frac",
    r"\binom",
    r"\sqrt",
    r"\begin",
)
_FACTOR_ENDS = (")", "]", r"\}", "|", r"\rvert", "⌋", "⌉")
_MEANINGLESS = {
    "‖": "a norm of a vector is not read",
    "...": "dots are not read: write a sum or a product with its index",
    "≈": "an approximate or asymptotic relation cannot be checked",
    "≡": "≡ is not read",
    "∖": "a set is not read",
}


@dataclass
class Surroundings:
    """What the brackets around an expression change in its reading."""

    is_in_bars: bool = False
    # In a row of MATLAB's matrix, a space separates.
    is_in_row: bool = False
    is_integrand: bool = False
    # The variable of the integrand's differential, which ends it.
    differential: Term | None = None
    # After the place of a limit, a + or - is its side.
    is_place: bool = False


def product_of(terms: list[Term]) -> Term:
    return terms[0] if len(terms) == 1 else node("mul", *terms)


def negated(term: Term) -> Term:
    return number(-term.value) if term.is_number else minus(term)


class Grammar(ABC):
    def __init__(self, tokens: Tokens, scope: Scope) -> None:
        self._tokens, self.scope = [*tokens, Token(END, "")], scope
        self.position = 0
        self.surroundings = [Surroundings()]

    @abstractmethod
    def atom(self) -> Term: ...

    @abstractmethod
    def lone_name_or_number(self) -> Term: ...

    @abstractmethod
    def is_at_function(self) -> bool: ...

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self.position + ahead, len(self._tokens) - 1)]

    def sees(self, *texts: str) -> bool:
        return all(self.peek(ahead).text == text for ahead, text in enumerate(texts))

    def fail(self, problem: str) -> NoReturn:
        token = self.peek()
        if token.kind in (UNREAD, REMARK):
            problem = token.text if token.kind == UNREAD else "prose is not read"
        problem = _MEANINGLESS.get(token.text, problem)
        raise InputError(f"{problem}, at the end" if token.kind == END else f"{problem}, at '{token.near}'")

    def accept(self, *texts: str) -> str | None:
        if self.peek().text not in texts:
            return None
        self.position += 1
        return self.peek(-1).text

    def accept_all(self, *texts: str) -> bool:
        is_seen = self.sees(*texts)
        self.position += len(texts) if is_seen else 0
        return is_seen

    def expect(self, *texts: str) -> str:
        return self.accept(*texts) or self.fail("expected " + " or ".join(texts))

    def unknown(self) -> Term:
        token = self.peek()
        if token.kind != NAME or self.scope.names.is_constant(token):
            self.fail("expected the name of an unknown")
        self.position += 1
        return self.scope.unknown(token)

    def bounded(self, term: Term) -> Term:
        if term.size > _LARGEST:
            self.fail("the expression is too large")
        return term

    @contextmanager
    def inside(self, around: Surroundings | None = None) -> Iterator[Surroundings]:
        self.surroundings.append(around or Surroundings())
        yield self.surroundings[-1]
        self.surroundings.pop()

    def group_at(self, ahead: int) -> list[Token]:
        """What stands inside the bracket so far ahead, or all the rest if that is never closed."""
        rest = self._tokens[self.position + ahead : -1]
        inside = zip(rest[1:], depths(rest)[1:], strict=True)
        return [token for token, _ in takewhile(lambda each: each[1] > 0, inside)]

    def enclosed(self, opener: str = "{", closer: str = "}") -> Term:
        self.expect(opener)
        with self.inside():
            term = self.expression()
        self.expect(closer)
        return term

    def expression(self) -> Term:
        terms = [self.product()]
        while self._is_at_sum():
            terms.append(self.product() if self.expect("+", "-") == "+" else minus(self.product()))
        return terms[0] if len(terms) == 1 else self.bounded(plus(*terms))

    def _is_at_sum(self) -> bool:
        around, after = self.surroundings[-1], self.peek(1)
        if self.peek().text not in ("+", "-") or around.differential:
            return False
        if around.is_in_row:
            return self.peek().is_joined or not after.is_joined
        return not (around.is_place and after.text in ("", "}", ")", ","))

    def is_at_factor(self) -> bool:
        """Whether an implied product goes on."""
        token, around = self.peek(), self.surroundings[-1]
        if around.is_in_row or around.differential:
            return False
        if token.text == "|":
            return not around.is_in_bars and self.peek(1).text not in ("_", "+", "-", "")
        if token.kind == NUMBER:
            self._require_factor()
        return token.kind in (NAME, NUMBER) or token.text in _FACTOR_STARTS

    def _require_factor(self) -> None:
        """A number leads its product, as in 2σ, or is a base, as in n2^n. In σ2 it has lost its script."""
        before, token = self.peek(-1), self.peek()
        if before.kind == NUMBER:
            self.fail("a product of two numbers needs its *")
        script = self.group_at(2) if self.peek(2).text == "{" else [self.peek(2)]
        is_base = self.peek(1).text == "^" and [each.kind for each in script] != [NUMBER]
        if is_base or not (before.kind == NAME or before.text in _FACTOR_ENDS):
            return
        if token.is_joined:
            self.fail(f"is {token.text} a power, an index or a factor? Write ^, _ or * before it")
        self.scope.doubts.guesses.append(f"the number at '{token.near}' is taken for a factor")

    def is_at_differential(self) -> bool:
        is_open = any(each.is_integrand and not each.differential for each in self.surroundings)
        return is_open and self.sees("d") and self.peek(1).kind == NAME and self.peek(2).text != "^"

    def is_at_plain_factor(self) -> bool:
        is_apart = self.peek().text in BIG_OPERATORS or self.is_at_function() or self.is_at_differential()
        return self.is_at_factor() and not is_apart

    def product(self, until: str = "") -> Term:
        terms = [self.signed()]
        while not self.surroundings[-1].differential and not (until and self.sees(until)):
            if self.accept("*"):
                terms.append(self.signed())
            elif self.accept("/"):
                terms.append(node("pow", self._denominator(), MINUS_ONE))
            elif self.accept("//"):
                terms = [node("floor", over(product_of(terms), self.signed()))]
            elif self.is_at_factor():
                terms.append(self.signed())
            else:
                break
        # A differential leaves a factor 1.
        if self.surroundings[-1].differential and len(terms) > 1 and terms[-1] is ONE:
            terms.pop()
        return self.bounded(product_of(terms))

    def _denominator(self) -> Term:
        near, terms = self.peek(-1).near, [self.signed()]
        is_doubtful = self.is_at_factor() and self.peek().text not in BIG_OPERATORS
        options = ("division by the next factor alone", "division by the whole product")
        # As in n/2 log(1 + P).
        likely = 1 if is_doubtful and self.is_at_function() and not self.peek().is_joined else 2
        if (
            is_doubtful
            and not self.is_at_differential()
            and self.scope.doubts.choose(f"'{near}'", options, likely)
        ):
            terms.append(self.signed())
            terms += self.plain_factors()
        return product_of(terms)

    def plain_factors(self) -> list[Term]:
        terms = []
        while self.is_at_plain_factor():
            terms.append(self.signed())
        return terms

    def signed(self) -> Term:
        self.scope.depth += 1
        if self.scope.depth > _DEEPEST:
            self.fail("the expression is nested too deeply")
        if sign := self.accept("+", "-"):
            term = self.signed()
            term = negated(term) if sign == "-" else term
        else:
            term = self.raised(self.atom())
        self.scope.depth -= 1
        return self.bounded(term)

    def raised(self, term: Term) -> Term:
        if self.accept("!"):
            if self.peek(-1).syntax is Syntax.LATEX:
                self.scope.count(term)
            term = factorial(term)
        while self.sees("^") and not self.surroundings[-1].differential and not self._is_at_side():
            is_on_name = self.peek(-1).kind == NAME and term.op == "symbol"
            self.expect("^")
            if is_on_name:
                self._require_power(term)
            if self.accept_all("{", "+", "}"):
                term = node("max", term, ZERO)
            else:
                term = node("pow", term, self.enclosed() if self.sees("{") else self._exponent(term))
            if self.sees("^") and self.peek().syntax is Syntax.LATEX and self.peek(-1).text == "}":
                self.fail("a double superscript needs braces")
        return term

    def _is_at_side(self) -> bool:
        return self.surroundings[-1].is_place and (
            self.sees("^", "{", "+", "}") or self.sees("^", "{", "-", "}")
        )

    def _require_power(self, name: Term) -> None:
        """A superscript on a name has other meanings too."""
        if not self.sees("{"):
            return
        script = [each.text for each in self.group_at(0)]
        after = len(script) + 2
        if len(script) == 3 and script[::2] == ["(", ")"]:
            self.fail("a superscript in brackets may be an index or a derivative")
        if script in (["T"], ["H"]) and not self.scope.names.is_conditioned(script[0]):
            self.fail(f"this may be a transpose: if it is a power, give {script[0]} a condition")
        is_applied = self.peek(after).text == "(" and len(self.group_at(after)) == 1
        if is_applied or (
            script == ["-", "1"]
            and self.peek(after).text == "("
            and not self.scope.names.is_conditioned(name.value)
        ):
            self.fail(f"{name.value} is no known function (define it, or write a product with its *)")

    def _exponent(self, base: Term) -> Term:
        """One with no braces."""
        token = self.peek(-1)
        if token.syntax is Syntax.MATLAB:
            # There a^b^c is (a^b)^c.
            return negated(self.atom()) if self.accept("+", "-") == "-" else self.atom()
        terms = [self.signed()]
        if self.peek().is_joined and self.peek().kind == NAME and self.peek(-1).text not in (")", "}"):
            options = ("a power that ends after one factor", "a power with the whole product")
            likely = 1 if terms[0].is_number and base.op == "symbol" else 2
            if self.is_at_plain_factor() and self.scope.doubts.choose(f"'{token.near}'", options, likely):
                while self.peek().is_joined and self.is_at_plain_factor():
                    terms.append(self.signed())
        return product_of(terms)
