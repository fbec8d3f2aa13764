"""The atoms of an expression: numbers, names, brackets and calls."""

import inspect
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import partial
from typing import NamedTuple

from rabound_exact.exact import decimal_parts
from rabound_exact.proofs.checker.algebra.nodes import (
    HALF,
    MINUS_ONE,
    ONE,
    Term,
    UnableError,
    node,
    number,
    plugged,
    rational,
    symbol,
)
from rabound_exact.proofs.checker.functions import FUNCTIONS, over
from rabound_exact.proofs.checker.outcome import counted
from rabound_exact.proofs.checker.reading import library, operators
from rabound_exact.proofs.checker.reading.doubts import Doubts
from rabound_exact.proofs.checker.reading.grammar import BRACKETS, DEEPEST, Grammar, Surroundings, product_of
from rabound_exact.proofs.checker.reading.latex import tokens_of
from rabound_exact.proofs.checker.reading.names import TYPESET, plain
from rabound_exact.proofs.checker.reading.scope import Scope
from rabound_exact.proofs.checker.reading.tokens import END, NAME, NUMBER, Syntax, Token, split

_MOST_DIGITS = 400
_LOGARITHMS = (r"\log", "log", "ln", "log2", "log10", "log_2", "log_10")
_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth")
_WITHOUT_BRACKETS = (*_LOGARITHMS, *_TRIGONOMETRIC, "exp", "arcsin", "arccos", "arctan", "Γ")
_ROUNDING = {"⌊": ("⌋", "floor"), "⌈": ("⌉", "ceiling")}
_BETWEEN_ARGUMENTS = (",", "‖")
_WHOLE_SIDES = ("lim", "limit", "Limit", "arg", "argmax", "argmin")


class _Arguments(NamedTuple):
    given: list[Term]
    named: dict[str, Term]
    is_upper: bool = False


def _parameter(name: str) -> Term:
    """No text can name it, so no definition's own unknown is mistaken for it."""
    return symbol(f"{name}\0parameter")


def expression_from(text: str) -> Term:
    scope = Scope(tokens_of(text), (), Doubts({}))
    return Parser(scope.names.claim, scope).whole()


class Parser(Grammar):
    def whole(self) -> Term:
        term = self.expression()
        if self.peek().kind != END:
            self.fail("expected the end of the expression")
        return term

    def atom(self) -> Term:
        start = self.position
        try:
            return self._atom()
        except UnableError as error:
            self.position = start
            self.fail(str(error) or "this is not defined there")

    def _atom(self) -> Term:
        token = self.peek()
        if token.kind == NAME:
            return operators.differential(self) or self._named()
        if token.kind == NUMBER:
            return self.lone_name_or_number()
        if token.text in BRACKETS:
            return self._bracketed()
        if token.text in ("|", r"\lvert"):
            return self._modulus()
        if token.text in _ROUNDING:
            closer, name = _ROUNDING[token.text]
            return FUNCTIONS[name](self.enclosed(token.text, closer))
        if token.text in ("∑", "∏"):
            return operators.typeset_sum(self)
        if token.text == "∫":
            return operators.typeset_integral(self)
        if self.sees(r"\begin", "vmatrix"):
            return operators.determinant(self)
        if self.accept(r"\begin"):
            self.fail("a matrix is read only in a determinant")
        return self._typeset()

    def _typeset(self) -> Term:
        if self.sees(r"\frac") and operators.is_at_derivative(self):
            return operators.typeset_derivative(self)
        if self.accept(r"\frac"):
            return self._fraction()
        if self.accept(r"\binom"):
            return self._binomial(self.enclosed(), self.enclosed())
        if self.accept(r"\sqrt"):
            exponent = over(ONE, self.enclosed("[", "]")) if self.sees("[") else HALF
            return node("pow", self.enclosed(), exponent)
        if sign := self.accept("√", "∛"):
            return node("pow", self._radicand(), HALF if sign == "√" else number(rational(1, 3)))
        self.fail("expected a number, a name or (")

    def _fraction(self) -> Term:
        before, near = self.peek(-2), self.peek(-1).near
        top, bottom = self.enclosed(), self.enclosed()
        if before.kind == NUMBER and top.is_number and bottom.is_number and top.value < bottom.value:
            self.scope.doubts.guesses.append(f"the number before '{near}' multiplies it")
        return over(top, bottom)

    def _binomial(self, top: Term, bottom: Term) -> Term:
        self.scope.count(top, self.peek(-1))
        self.scope.count(bottom, self.peek(-1))
        return node("binomial", top, bottom)

    def _radicand(self) -> Term:
        if self.peek().text in BRACKETS:
            return self.atom()
        near, terms = self.peek(-1).near, [self.signed()]
        options = ("a root of one factor", "a root of the whole product")
        is_doubtful = self.peek().is_joined and self.peek().kind == NAME and self.is_at_plain_factor()
        if is_doubtful and self.scope.doubts.choose(f"'{near}'", options):
            terms += self.plain_factors()
        return product_of(terms)

    def _bracketed(self) -> Term:
        closer = BRACKETS[self.expect(*BRACKETS)]
        with self.inside():
            term = self.expression()
            if self.accept(r"\over"):
                term = over(term, self.expression())
            elif self.accept(r"\choose"):
                term = self._binomial(term, self.expression())
            elif self.accept(":"):
                term = operators.note_range(self, term, self.expression())
        self.expect(closer)
        return term

    def _modulus(self) -> Term:
        is_plain = self.expect("|", r"\lvert") == "|"
        if self.sees(r"\begin") and not self.sees(r"\begin", "vmatrix"):
            term = operators.determinant(self)
        else:
            with self.inside(Surroundings(is_in_bars=is_plain)):
                term = node("abs", self.expression())
        self.expect("|" if is_plain else r"\rvert")
        return term

    def lone_name_or_number(self) -> Term:
        token, scope = self.peek(), self.scope
        if token.kind == NUMBER:
            parts = decimal_parts(token.text)
            if parts is None or len(token.text) > _MOST_DIGITS or abs(parts[1]) > 2 * _MOST_DIGITS:
                self.fail(f"a number may have at most {_MOST_DIGITS} digits: write a larger one as a power")
            self.position += 1
            return number(rational(parts[0]) * rational(10) ** parts[1])
        if token.kind != NAME or token.text == "∂":
            self.fail("expected a number or a name")
        name = scope.names.spelling(token)
        if name not in scope.parameters and name in scope.definitions and scope.definitions[name].parameters:
            self.fail(f"{name} is a function, and needs its arguments")
        self.position += 1
        if name in scope.parameters:
            return scope.parameters[name]
        return self._defined(name) if name in scope.definitions else scope.names.value(token)

    def _defined(self, name: str) -> Term:
        """The body of a definition, in its parameters."""
        scope, definition = self.scope, self.scope.definitions[name]
        if name not in scope.expanded:
            outer = scope.parameters
            scope.parameters = {
                each: _parameter(each) for each in map(scope.names.spelling, definition.parameters)
            }
            scope.expanded[name] = Parser(definition.body, scope).whole()
            scope.parameters = outer
        scope.brought_in += scope.expanded[name].symbols
        return scope.expanded[name]

    def _function_name(self) -> str | None:
        """The name here, less its primes, if it is that of a function."""
        token, scope = self.peek(), self.scope
        if token.kind != NAME or scope.names.spelling(token) in scope.parameters:
            return None
        own, name = (
            scope.names.spelling(token._replace(text=token.text.rstrip("'"))),
            plain(token.text.rstrip("'")),
        )
        if scope.names.spelling(token) in scope.definitions:
            own = scope.names.spelling(token)
        if own in scope.definitions:
            return own if scope.definitions[own].parameters else None
        after = self.peek(1).text
        if name in library.LETTER_FUNCTIONS or (name != token.text and "'" in token.text):
            is_called = after == "(" or (after == "^" and not scope.names.is_variable(token))
            return name if name in library.NAMES and is_called and self._is_letter_called(name) else None
        if name in _WITHOUT_BRACKETS and (token.syntax in TYPESET or self.peek(1).kind in (NAME, NUMBER)):
            return name
        is_called = after == "(" or (token.syntax in TYPESET and after in (*BRACKETS, "^", "_"))
        return name if is_called and name in library.NAMES else None

    def _is_letter_called(self, name: str) -> bool:
        """As in γ(a, x), and unlike in γ(1 + x)."""
        ahead = next((each for each in range(1, 8) if self.peek(each).text == "("), 0)
        count = len([each for each in split(self.group_at(ahead), _BETWEEN_ARGUMENTS) if each])
        if name in (*library.DIVERGENCES, *"BCγβ"):
            return count == 2
        if not self.scope.names.is_variable(self.peek()) or count > 1:
            return ahead > 0
        if name == "Q" and self.peek().syntax is not Syntax.LATEX:
            return True
        return not self.scope.doubts.choose(f"'{self.peek().near}'", ("a function's value", "a product"))

    def is_at_function(self) -> bool:
        return self._function_name() is not None

    def _named(self) -> Term:
        token, after = self.peek(), self.peek(1).text
        if name := self._function_name():
            return self._call(name)
        if token.text in operators.CALLED and after == "(":
            return operators.called(self)
        if token.text in ("range", "arange") and after == "(":
            self.position += 1
            return operators.note_range(self, *operators.python_range(self))
        if token.text == "det" and (after == "(" or token.syntax is Syntax.LATEX):
            self.position += 1
            return operators.determinant(self)
        if token.text in (*_WHOLE_SIDES, "sup", "inf") and after in ("(", "_", "max", "min"):
            self.fail(f"{token.text} is read only as one whole side of an equation, if at all")
        if after in ("(", "["):
            self._require_product()
        return self.lone_name_or_number()

    def _require_product(self) -> None:
        """Nobody writes the product p(x), and a function is not an unknown as well."""
        token, names = self.peek(), self.scope.names
        is_lone = self.peek(3).text in (")", "]", ",") and self.peek(4).text != "^"
        is_known = (
            names.is_variable(token)
            or names.is_constant(token)
            or names.spelling(token) in self.scope.definitions
        )
        if is_known and not is_lone:
            if token.syntax is Syntax.LATEX and len(split(self.group_at(1), ("+", "-"))) == 1:
                self.scope.doubts.guesses.append(f"'{token.near}' begins with a product")
            return
        close = get_close_matches(token.text, sorted({*library.NAMES, *operators.CALLED}), n=1)
        advice = (
            f"is it {close[0]}?"
            if close and len(token.text) > 2
            else "define it, or write a product with its *"
        )
        self.fail(f"{names.spelling(token)} is no known function ({advice})")

    def _call(self, name: str) -> Term:
        token, start = self.peek(), self.position
        self.position += 1
        if name in ("max", "min") and self.sees("_"):
            self.fail(
                f"a {name}imum over a variable is not read: claim its arg{name}, or a bound for all values"
            )
        base = self._base() if name in (r"\log", "log") else None
        exponent = self._power_of_function()
        if exponent is MINUS_ONE:
            name, exponent = (
                library.INVERSES.get(name) or self.fail(f"the inverse of {name} is not known"),
                None,
            )
        is_bracketed = self.peek().text in BRACKETS
        arguments = self._arguments() if is_bracketed else _Arguments([self._operand(name)], {})
        options = ("a power of the logarithm", "the logarithm of a power")
        is_raised = is_bracketed and self.sees("^") and name in _LOGARITHMS and token.syntax is Syntax.LATEX
        if is_raised and self.scope.doubts.choose(f"'{token.near}'", options):
            arguments.given[0] = self.raised(arguments.given[0])
        end, self.position = self.position, start
        if base:
            name, arguments = "log", arguments._replace(given=[*arguments.given, base])
        function = partial(self._applied, name, token)
        primes = 0 if name.endswith("'") else token.text.count("'")
        term = self._primed(function, arguments, primes) if primes else function(arguments)
        self.position = end
        return node("pow", term, exponent) if exponent else term

    def _base(self) -> Term | None:
        return self.enclosed() if self.accept("_") else None

    def _power_of_function(self) -> Term | None:
        if not self.accept("^"):
            return None
        if self.sees("{", "("):
            self.fail("a superscript in brackets may be an index or a derivative")
        if self.accept("-"):
            return -self.lone_name_or_number()
        return (
            self.enclosed()
            if self.sees("{")
            else self.atom()
            if self.sees("(")
            else self.lone_name_or_number()
        )

    def _primed(self, function: Callable[[_Arguments], Term], arguments: _Arguments, primes: int) -> Term:
        if len(arguments.given) != 1:
            self.fail("a prime is read only on a function of one argument")
        place = arguments.given[0]
        x = place if place.op == "symbol" and not self.scope.definitions else _parameter("x")
        return plugged(operators.derivative(function(_Arguments([x], {})), x, number(primes)), {x: place})

    def _operand(self, name: str) -> Term:
        """Of a function with no brackets: the 2x of sin 2x, or the x of ln x ln y."""
        near, doubts = self.peek(-1).near, self.scope.doubts
        if name not in _WITHOUT_BRACKETS:
            self.fail(f"{name} needs brackets around its arguments")
        terms = [self.signed()]
        if self.is_at_plain_factor():
            options = ("a function of the whole product", "a function of the first factor")
            is_usual = self.peek().kind == NAME and (name in _TRIGONOMETRIC or self.peek().is_joined)
            if not doubts.choose(f"'{near}'", options, 1 if is_usual else 2):
                terms += self.plain_factors()
        if self.sees("/"):
            self.position += 1
            is_doubtful = not self.is_at_function()
            options = ("a function's value, divided", "a function of the quotient")
            if is_doubtful and doubts.choose(f"'{near}' with its /", options, 1):
                return over(product_of(terms), self.signed())
            self.position -= 1
        return product_of(terms)

    def _arguments(self) -> _Arguments:
        closers = [BRACKETS[self.expect(*BRACKETS)]]
        if self.peek(-2).text in ("max", "min") and self.peek().syntax not in TYPESET and self.accept("["):
            closers.insert(0, "]")
        arguments = _Arguments([], {})
        with self.inside():
            while True:
                if option := self.accept("'upper'", "'lower'"):
                    arguments = arguments._replace(is_upper=option == "'upper'")
                elif self.peek().kind == NAME and self.peek(1).text == "=":
                    self._keyword_argument(arguments.named)
                else:
                    arguments.given.append(self.expression())
                    if self.accept(":"):
                        arguments.given[-1] = operators.note_range(
                            self, arguments.given[-1], self.expression()
                        )
                if not self.accept(*_BETWEEN_ARGUMENTS):
                    break
        for closer in closers:
            self.expect(closer)
        return arguments

    def _keyword_argument(self, named: dict[str, Term]) -> None:
        keyword = self.peek().text
        self.position += 2
        if not (keyword == "exact" and self.accept("True", "False")):
            named[keyword] = self.expression()

    def _applied(self, name: str, token: Token, arguments: _Arguments) -> Term:
        scope, given = self.scope, arguments.given
        if name in scope.definitions:
            names = list(map(scope.names.spelling, scope.definitions[name].parameters))
            self._require(len(names) == len(given) and not arguments.named, name, arguments)
            return self._filled(self._defined(name), dict(zip(names, given, strict=True)))
        if name in library.LETTER_FUNCTIONS and name not in ("Q", "Γ", "Φ"):
            scope.conventions.append(name)
        if name == "gammainc":
            return self._gammainc(token, arguments)
        name = self._meant(name, arguments)
        for entry in library.DEFINED.get(name, ()):
            if (values := _values(entry, arguments)) is not None:
                for each in ("n", "k") & values.keys():
                    scope.count(values[each], token._replace(syntax=Syntax.PYTHON))
                return self._filled(_body(entry), values)
        function = operators.derivative if name == "diff" else library.BUILT_IN.get(name)
        self._require(
            function is not None and not arguments.named and _takes(function, given), name, arguments
        )
        assert function is not None
        if name == "factorial":
            scope.count(given[0], token)
        return function(*given)

    def _meant(self, name: str, arguments: _Arguments) -> str:
        """The library's name for a function that the text leaves open."""
        scope = self.scope
        if arguments.is_upper:
            return library.UPPER_TAILS.get(name) or self.fail(f"{name} takes no 'upper'")
        if name == r"\log" or (name == "log" and scope.base and len(arguments.given) == 1):
            advice = r"Write \ln or \log_2, or add the condition log = ln or log = log2"
            options, likely = ("natural", "to base 2", "to base 10"), 1 if scope.names.has_exponential else 2
            base = scope.doubts.choose(r"\log", options, likely, advice) if scope.base is None else scope.base
            return ("ln", "log2", "log10")[base]
        if name in (*library.ENTROPIES, *library.DIVERGENCES):
            stem = "entropy" if name in library.ENTROPIES else "divergence"
            units = (f"the binary {stem} in nats", f"the binary {stem} in bits")
            advice = f"Write {stem} for nats or {stem}2 for bits, or define {name}"
            in_bits = scope.doubts.choose(name, units, 2, advice) if scope.base is None else scope.base
            return f"{stem}2" if in_bits else stem
        return {"log_2": "log2", "log_10": "log10"}.get(name, name)

    def _gammainc(self, token: Token, arguments: _Arguments) -> Term:
        self._require(len(arguments.given) == 2 and not arguments.named, "gammainc", arguments)
        options = ("MATLAB's gammainc(x, a)", "SciPy's gammainc(a, x)")
        if token.syntax in (Syntax.MATLAB, Syntax.PYTHON):
            is_scipy = token.syntax is Syntax.PYTHON
            self.scope.notes.append(f"gammainc is {options[is_scipy]}")
        else:
            # Python has no power ^.
            likely = 1 if any(each.text == "^" for each in self.scope.names.claim) else 2
            advice = "Write special.gammainc for SciPy's, or end MATLAB's line with a semicolon"
            is_scipy = bool(self.scope.doubts.choose("gammainc", options, likely, advice))
        shape, z = arguments.given if is_scipy else reversed(arguments.given)
        return over(
            node("uppergamma" if arguments.is_upper else "lowergamma", shape, z), node("gamma", shape)
        )

    def _filled(self, body: Term, values: dict[str, Term]) -> Term:
        return self.bounded(plugged(body, {_parameter(name): value for name, value in values.items()}))

    def _require(self, is_right: bool, name: str, arguments: _Arguments) -> None:
        if not is_right:
            named = "".join(f" and {each}=" for each in arguments.named)
            self.fail(f"{name} does not take {counted(len(arguments.given), 'argument')}{named}")


def _takes(function: Callable[..., Term], given: Sequence[Term]) -> bool:
    try:
        inspect.signature(function).bind(*given)
    except TypeError:
        return False
    return 0 < len(given) <= DEEPEST


def _values(entry: library.Entry, arguments: _Arguments) -> dict[str, Term] | None:
    """Of the entry's parameters, if the arguments fit them."""
    values = dict(zip(entry.parameters, arguments.given, strict=False))
    if (
        len(values) < len(arguments.given)
        or not arguments.named.keys() <= entry.parameters.keys() - values.keys()
    ):
        return None
    defaults = {name: number(int(text)) for name, text in entry.parameters.items() if text}
    values = defaults | values | arguments.named
    return values if values.keys() == entry.parameters.keys() else None


def _body(entry: library.Entry) -> Term:
    body = expression_from(entry.body)
    return plugged(body, {symbol(name): _parameter(name) for name in entry.parameters})
