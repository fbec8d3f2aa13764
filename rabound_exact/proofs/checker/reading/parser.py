"""The atoms of an expression: numbers, names, brackets and calls."""

import re
from dataclasses import replace
from difflib import get_close_matches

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
from rabound_exact.proofs.checker.algebra.printing import GREEK
from rabound_exact.proofs.checker.functions import FUNCTIONS, over
from rabound_exact.proofs.checker.reading import library, operators
from rabound_exact.proofs.checker.reading.calls import Call, value_of
from rabound_exact.proofs.checker.reading.grammar import BRACKETS, Grammar, Surroundings, product_of
from rabound_exact.proofs.checker.reading.latex import tokens_of
from rabound_exact.proofs.checker.reading.names import TYPESET, Doubts, plain
from rabound_exact.proofs.checker.reading.scope import Scope
from rabound_exact.proofs.checker.reading.tokens import END, NAME, NUMBER, Syntax, Token, Tokens, split

_MOST_DIGITS = 400
_LOGARITHMS = (r"\log", "log", "ln", "log2", "log10", "log_2", "log_10")
_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth")
_WITHOUT_BRACKETS = (*_LOGARITHMS, *_TRIGONOMETRIC, "exp", "arcsin", "arccos", "arctan")
_ROUNDING = {"⌊": ("⌋", "floor"), "⌈": ("⌉", "ceiling")}
_FUNCTION_LETTER = re.compile("[fgFG]([_'].*)?")
# These letters are nearly always numbers.
_COEFFICIENT = re.compile("([abcdkmnABCDKMNP]|alpha|beta|rho|lambda|mu)([_'].*)?")
_BETWEEN_ARGUMENTS = (",", "‖")
_WHOLE_SIDES = ("lim", "limit", "Limit", "arg", "argmax", "argmin", "sup", "inf", "max", "min")
_NO_UNKNOWNS = {*_WHOLE_SIDES, *library.BUILT_IN} - {*library.LETTER_FUNCTIONS, *GREEK.values()}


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
            self.scope.doubts.guesses.append(f"the number before '{near}' is taken for a factor")
        return over(top, bottom)

    def _binomial(self, top: Term, bottom: Term) -> Term:
        self.scope.count(top)
        self.scope.count(bottom)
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
        is_lone = self.peek(1).kind == NAME and len(self.group_at(0)) == 1 and self.peek(3).text != "^"
        if is_lone and self.peek().text in ("[", r"\{"):
            self.fail("these brackets may mean a set, or a whole or fractional part")
        closer = BRACKETS[self.expect(*BRACKETS)]
        with self.inside():
            term = operators.term_or_range(self)
            if self.accept(r"\over"):
                term = over(term, self.expression())
            elif self.accept(r"\choose"):
                term = self._binomial(term, self.expression())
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
        scope, outer = self.scope, self.scope.parameters
        own = {each: _parameter(each) for each in scope.parameters_of(name)}
        if name not in scope.expanded:
            scope.parameters = own
            scope.expanded[name] = Parser(scope.definitions[name].body, scope).whole()
            scope.parameters = outer
        unknowns = scope.expanded[name].symbols - {*own.values()}
        if not own and (hidden := sorted(x.value for x in unknowns if x.value in outer)):
            self.fail(f"{name} holds {hidden[0]}, which is also a parameter here: define {name}({hidden[0]})")
        scope.brought_in += unknowns
        return scope.expanded[name]

    def _function_name(self) -> str | None:
        """The name here, if it is a function's. Primes that mean derivatives are left off."""
        token, scope = self.peek(), self.scope
        if token.kind != NAME or scope.names.spelling(token) in scope.parameters:
            return None
        bare = token._replace(text=token.text.rstrip("'"))
        for name in map(scope.names.spelling, (token, bare)):
            if name in scope.definitions:
                return name if scope.parameters_of(name) else None
        name = plain(bare.text)
        return name if name in library.NAMES and self._is_called(name) else None

    def _is_called(self, name: str) -> bool:
        token = self.peek()
        if name in _WITHOUT_BRACKETS and (token.syntax in TYPESET or self.peek(1).kind in (NAME, NUMBER)):
            return True
        ahead = 1
        if self.peek(1).text == "^":
            ahead = len(self.group_at(2)) + 4 if self.peek(2).text in ("{", "(") else 3
        opener = self.peek(ahead).text
        if name not in library.LETTER_FUNCTIONS:
            return opener == "(" or (token.syntax in TYPESET and opener in BRACKETS)
        return opener in ("(", "[") and self._is_letter_called(name, self.group_at(ahead))

    def _is_letter_called(self, name: str, arguments: Tokens) -> bool:
        """As in γ(a, x), and unlike in γ(1 + x)."""
        token, count = self.peek(), len(split(arguments, _BETWEEN_ARGUMENTS))
        is_of_variables = any(each.text in tuple("PQUVWXYZ") for each in arguments)
        if is_of_variables and name in (*library.ENTROPIES, *library.DIVERGENCES):
            return False
        if name in (*library.DIVERGENCES, *"BCγβ"):
            return count == 2
        is_our_own = name == "Q" and token.syntax is not Syntax.LATEX
        if is_our_own or count > 1 or not self.scope.names.is_variable(token):
            return True
        return not self.scope.doubts.choose(f"'{token.near}'", ("a function's value", "a product"))

    def is_at_function(self) -> bool:
        return self._function_name() is not None

    def _named(self) -> Term:
        token, after = self.peek(), self.peek(1).text
        if name := self._function_name():
            return self._call(name)
        if token.text in operators.CALLED and after == "(":
            return operators.called(self)
        if self.sees("range", "(") or self.sees("arange", "("):
            self.position += 1
            return operators.note_range(self, *operators.python_range(self))
        if token.text == "det" and (after == "(" or token.syntax is Syntax.LATEX):
            self.position += 1
            return operators.determinant(self)
        if token.text in _WHOLE_SIDES and after in ("(", "_", "max", "min"):
            self.fail(f"{token.text} over a variable is read only as one whole side of a relation")
        if token.text in _NO_UNKNOWNS and self.peek(1).kind in (NAME, NUMBER):
            self.fail(f"{token.text} needs brackets around its arguments, or its variable below it")
        if after in ("(", "["):
            self._require_product()
        return self.lone_name_or_number()

    def _require_product(self) -> None:
        """Nobody writes the product p(x), a function is no unknown as well, and a program implies none."""
        token, names, inside = self.peek(), self.scope.names, self.group_at(1)
        is_lone = len(inside) == 1 and self.peek(4).text != "^"
        is_index = token.syntax in (Syntax.MATLAB, Syntax.PYTHON) or (
            self.peek(1).text == "[" and token.syntax not in TYPESET
        )
        is_known = names.is_variable(token) or names.is_constant(token)
        # A condition such as g > 0 may speak of a function, so it shows less than a g in the formula does.
        is_shown = names.is_constant(token) or names.stands_in(token, [names.claim, self._tokens])
        is_shown |= bool(_COEFFICIENT.fullmatch(token.text))
        is_usual = bool(_FUNCTION_LETTER.fullmatch(token.text)) and not names.stands_in(token, [inside])
        is_function = not is_shown and (is_usual or sum(each.text == token.text for each in self._tokens) > 1)
        if is_lone or is_index or is_function or not is_known or len(split(inside, [","])) > 1:
            close = get_close_matches(token.text, sorted({*library.NAMES, *operators.CALLED}), n=1)
            is_misspelt = close and len(token.text) > 2
            advice = f"is it {close[0]}?" if is_misspelt else "define it, or write a product with its *"
            self.fail(f"{names.spelling(token)} is no known function ({advice})")
        if is_usual or not is_shown or len(split(inside, ("+", "-"))) == 1:
            self.scope.doubts.guesses.append(f"'{token.near}' is taken for a product")

    def _call(self, name: str) -> Term:
        token = self.peek()
        self.position += 1
        base = self.enclosed() if name in (r"\log", "log") and self.accept("_") else None
        exponent = self._power_of_function()
        call = Call(name, token.syntax)
        if exponent is MINUS_ONE:
            call.name = library.INVERSES.get(name) or self.fail(f"the inverse of {name} is not known")
        if self.peek().text in BRACKETS:
            self._read_arguments(call)
            self._settle_power(call, token)
        else:
            call.given.append(self._operand(name))
        if base and base.is_number and base.value in (2, 10):
            call.name = f"log{base.value}"
        elif base:
            call.name, call.given = "log", [*call.given, base]
        primes = token.text.count("'") - name.count("'")
        term = self._primed(call, primes) if primes else self._value(call)
        return node("pow", term, exponent) if exponent and exponent is not MINUS_ONE else term

    def _settle_power(self, call: Call, token: Token) -> None:
        options = ("a power of the logarithm", "the logarithm of a power")
        is_doubtful = self.sees("^") and call.name in _LOGARITHMS and token.syntax is Syntax.LATEX
        if is_doubtful and self.scope.doubts.choose(f"'{token.near}'", options):
            call.given[0] = self.raised(call.given[0])

    def _power_of_function(self) -> Term | None:
        if not self.accept("^"):
            return None
        if self.sees("{", "("):
            self.fail("a superscript in brackets may be an index or a derivative")
        if self.peek().text in BRACKETS:
            return self.atom()
        return -self.lone_name_or_number() if self.accept("-") else self.lone_name_or_number()

    def _primed(self, call: Call, primes: int) -> Term:
        call.require_plain(1)
        x = _parameter("x")
        slope = operators.derivative(self._value(replace(call, given=[x])), x, number(primes))
        return plugged(slope, {x: call.given[0]})

    def _value(self, call: Call) -> Term:
        scope = self.scope
        if call.name not in scope.definitions:
            return self.bounded(value_of(call, scope, expression_from))
        parameters = list(map(_parameter, scope.parameters_of(call.name)))
        call.require_plain(len(parameters))
        body, values = self._defined(call.name), dict(zip(parameters, call.given, strict=True))
        for x in scope.counts.keys() & values.keys():
            scope.count(values[x])
        return self.bounded(plugged(body, values))

    def _operand(self, name: str) -> Term:
        """Of a function with no brackets: the 2x of sin 2x, or the x of ln x ln y."""
        near, doubts = self.peek(-1).near, self.scope.doubts
        if name not in _WITHOUT_BRACKETS:
            self.fail(f"{name} needs brackets around its arguments")
        self._require_argument(name)
        terms = [self.signed()]
        if self.is_at_plain_factor():
            options = ("a function of the whole product", "a function of the first factor")
            is_usual = self.peek().kind == NAME and (name in _TRIGONOMETRIC or self.peek().is_joined)
            if not doubts.choose(f"'{near}'", options, 1 if is_usual else 2):
                terms += self.plain_factors()
        if self.accept("/"):
            options = ("a function's value, divided", "a function of the quotient")
            if not self.is_at_function() and doubts.choose(f"'{near}' with its /", options, 1):
                return over(product_of(terms), self.signed())
            self.position -= 1
        return product_of(terms)

    def _require_argument(self, name: str) -> None:
        """Digits glued to a function may be its base or its power, if an argument follows them."""
        token, after = self.peek(), self.peek(1)
        if token.kind != NUMBER or not token.is_joined:
            return
        if after.text in BRACKETS:
            self.fail(f"is {token.text} a base, a power or an argument? Write _, ^ or brackets")
        is_name = name.lstrip("\\") + token.text in library.NAMES
        if after.kind == NAME and (is_name or not after.is_joined):
            self.scope.doubts.guesses.append(f"the number at '{token.near}' is taken for an argument")

    def _read_arguments(self, call: Call) -> None:
        closers = [BRACKETS[self.expect(*BRACKETS)]]
        if call.name in ("max", "min") and call.syntax not in TYPESET and self.accept("["):
            closers.insert(0, "]")
        with self.inside():
            self._read_argument(call)
            while self.accept(*_BETWEEN_ARGUMENTS):
                self._read_argument(call)
        for closer in closers:
            self.expect(closer)

    def _read_argument(self, call: Call) -> None:
        if option := self.accept("'upper'", "'lower'"):
            call.is_upper = option == "'upper'"
        elif self.accept_all("exact", "="):
            self.expect("True", "False")
        elif self.peek().kind == NAME and self.peek(1).text == "=":
            keyword = self.peek().text
            self.position += 2
            call.named[keyword] = self.expression()
        else:
            call.given.append(operators.term_or_range(self))
