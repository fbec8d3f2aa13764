"""Sums, products, integrals, derivatives and determinants, as they are typeset and as programs call them."""

import re
from collections.abc import Callable
from functools import partial

from rabound_exact.proofs.checker.algebra.nodes import (
    INFINITY,
    MINUS_ONE,
    ONE,
    ZERO,
    Term,
    UnableError,
    node,
    plugged,
    symbol,
)
from rabound_exact.proofs.checker.functions import bound, index_for, minus, plus, slope
from rabound_exact.proofs.checker.reading.grammar import BRACKETS, Grammar, Surroundings
from rabound_exact.proofs.checker.reading.scope import linear_symbols
from rabound_exact.proofs.checker.reading.tokens import NAME, Syntax

_HIGHEST_DERIVATIVE = 6
_LARGEST_MATRIX = 4
_KINDS = {"∑": "Sum", "∏": "Product", "∫": "Integral"}
CALLED = dict.fromkeys(("Sum", "sum", "summation", "symsum", "fsum"), "Sum")
CALLED |= dict.fromkeys(("Product", "product", "prod", "symprod"), "Product")
CALLED |= dict.fromkeys(("Integral", "integral", "integrate", "int", "quad", "quadgk"), "Integral")
# What stands for the entries of a range, such as MATLAB's 1:n, inside a call that sums them.
ENTRY = symbol("j\0entry")
_Range = tuple[Term, Term]


def is_indexed_by(name: Term, index: Term) -> bool:
    """As a_k and a_{k+1} are by k."""
    subscript = name.value.partition("_")[2]
    is_pair = len(subscript) == 2 and index.value in subscript
    return is_pair or bool(re.search(rf"(?<![A-Za-z]){re.escape(index.value)}(?![A-Za-z'])", subscript))


class _Body:
    """It is read with its index as an unknown, since the index may be named only after it."""

    def __init__(self, grammar: Grammar, read: Callable[[], Term]) -> None:
        self._grammar, scope = grammar, grammar.scope
        self._start, known, self._depth = grammar.position, len(scope.brought_in), scope.binders
        scope.binders += 1
        self.term = read()
        scope.binders -= 1
        self._brought_in = scope.brought_in[known:]

    def bound(self, kind: str, x: Term, first: Term, last: Term) -> Term:
        grammar, name = self._grammar, x.value.split("\0")[0]
        if x in self._brought_in:
            self._refuse(f"a definition holds {name}, which is also this index: define a function of {name}")
        if grammar.peek(-1).syntax is Syntax.LATEX and any(
            is_indexed_by(each, x) for each in self.term.symbols
        ):
            self._refuse(f"a sequence indexed by {name} is not read")
        grammar.scope.counts.pop(x, None)
        index = index_for(name, self._depth)
        return bound(kind, plugged(self.term, {x: index}), index, first, last)

    def _refuse(self, problem: str) -> None:
        self._grammar.position = self._start
        self._grammar.fail(problem)


def _counted(grammar: Grammar, first: Term, last: Term) -> _Range:
    for x in linear_symbols(first) | linear_symbols(last):
        grammar.scope.counts.setdefault(x, None)
    if last.op == "symbol" and first.is_number:
        grammar.scope.counts[last] = first
    return first, last


def python_range(grammar: Grammar) -> _Range:
    """The first and the last of range(...), whose name has been read."""
    grammar.expect("(")
    with grammar.inside():
        ends = [grammar.expression()]
        if grammar.accept(","):
            ends.append(grammar.expression())
    grammar.expect(")")
    stop = ends[-1]
    is_shifted = stop.op == "add" and len(stop.args) == 2 and stop.args[1] is ONE
    last = stop.args[0] if is_shifted else stop - 1 if stop.is_number else plus(stop, MINUS_ONE)
    return ends[0] if len(ends) == 2 else ZERO, last


def note_range(grammar: Grammar, first: Term, last: Term) -> Term:
    if grammar.scope.ranges is None:
        grammar.fail("a range is read only inside sum or prod")
    grammar.scope.ranges.add(_counted(grammar, first, last))
    return ENTRY


def term_or_range(grammar: Grammar) -> Term:
    term = grammar.expression()
    return note_range(grammar, term, grammar.expression()) if grammar.accept(":") else term


def _anonymous(grammar: Grammar) -> Term | None:
    """The variable of `lambda x:` or of `@(x)`."""
    if grammar.accept_all("@", "("):
        closer = ")"
    elif grammar.sees("lambda") and grammar.peek(2).text == ":":
        grammar.expect("lambda")
        closer = ":"
    else:
        return None
    x = grammar.unknown()
    grammar.expect(closer)
    return x


def _ends(grammar: Grammar) -> _Range:
    grammar.expect(",")
    first = grammar.expression()
    grammar.expect(",")
    return first, grammar.expression()


def called(grammar: Grammar) -> Term:
    name = grammar.expect(*CALLED)
    kind, scope = CALLED[name], grammar.scope
    grammar.expect("(")
    is_listed = grammar.accept("[")
    outer, scope.ranges = scope.ranges, set()
    with grammar.inside():
        x = _anonymous(grammar) if kind == "Integral" else None
        body = _Body(grammar, partial(term_or_range, grammar))
        ranges, scope.ranges = scope.ranges, outer
        x, ends = (x, _ends(grammar)) if x else _index_of_call(grammar, kind, ranges)
    if is_listed:
        grammar.expect("]")
    grammar.expect(")")
    if name == "quad":
        grammar.accept_all("[", "0", "]")
    if ENTRY in body.term.symbols and x is not ENTRY:
        grammar.fail("a range is read only inside sum or prod")
    return body.bound(kind, x, *ends)


def _index_of_call(grammar: Grammar, kind: str, ranges: set[_Range]) -> tuple[Term, _Range]:
    if kind != "Integral" and grammar.accept("for"):
        x = grammar.unknown()
        grammar.expect("in")
        grammar.expect("range", "arange")
        return x, _counted(grammar, *python_range(grammar))
    if kind != "Integral" and len(ranges) == 1 and grammar.sees(")"):
        return ENTRY, ranges.pop()
    if not grammar.accept(","):
        grammar.fail("write Sum(term, (j, first, last)) or Integral(integrand, (x, from, to))")
    if grammar.accept("("):
        x, ends = grammar.unknown(), _ends(grammar)
        grammar.expect(")")
        return x, ends
    x, ends = grammar.unknown(), _ends(grammar)
    return x, ends if kind == "Integral" else _counted(grammar, *ends)


def _index_range(grammar: Grammar) -> tuple[Term, Term, Term | None]:
    """k = 1, k ≥ 1 or 1 ≤ k ≤ n."""
    if grammar.peek(1).text in ("=", ">=") and grammar.peek().kind == NAME:
        x = grammar.unknown()
        is_endless = grammar.expect("=", ">=") == ">="
        return x, grammar.expression(), INFINITY if is_endless else None
    first = grammar.expression()
    if not grammar.accept("<="):
        grammar.fail("a sum is read only over a range of integers, as in k = 1 to n")
    x = grammar.unknown()
    grammar.expect("<=")
    return x, first, grammar.expression()


def _upper_end(grammar: Grammar) -> Term | None:
    if not grammar.accept("^"):
        return None
    if grammar.peek().text in ("{", "("):
        return grammar.enclosed(grammar.peek().text, BRACKETS[grammar.peek().text])
    return grammar.lone_name_or_number()


def _lower_end(grammar: Grammar) -> None:
    if not grammar.accept_all("_", "{"):
        grammar.fail("a sum, a product or an integral needs both of its ends")


def typeset_sum(grammar: Grammar) -> Term:
    sign = grammar.expect("∑", "∏")
    last = _upper_end(grammar)
    _lower_end(grammar)
    with grammar.inside():
        x, first, own_last = _index_range(grammar)
    grammar.expect("}")
    last = (
        last or own_last or _upper_end(grammar) or grammar.fail("a sum or a product needs both of its ends")
    )
    body = _Body(grammar, partial(grammar.product, until="∏" if sign == "∏" else ""))
    if sign == "∏" and body.term.op == "mul" and x not in body.term.args[-1].symbols:
        grammar.scope.doubts.guesses.append(f"the product over {x.value} is taken over every factor after it")
    grammar.scope.indices.add(x)
    return body.bound(_KINDS[sign], x, *_counted(grammar, first, last))


def typeset_integral(grammar: Grammar) -> Term:
    grammar.expect("∫")
    last = _upper_end(grammar)
    _lower_end(grammar)
    with grammar.inside():
        first, last = (minus(INFINITY), INFINITY) if grammar.accept("ℝ") else (grammar.expression(), last)
    grammar.expect("}")
    last = last or _upper_end(grammar) or grammar.fail("an integral needs both of its ends")
    is_first = grammar.sees("d")
    with grammar.inside(Surroundings(is_integrand=True)) as around:
        body = _Body(grammar, grammar.expression)
    if around.differential is None or (is_first and body.term is ONE and grammar.is_at_factor()):
        grammar.fail("an integrand must end with its differential, such as dx")
    return body.bound("Integral", around.differential, first, last)


def differential(grammar: Grammar) -> Term | None:
    """It ends the integrand, or the numerator of the fraction that does."""
    is_numerator = [grammar.peek(2).text, grammar.peek(3).text] == ["}", "{"]
    around = grammar.surroundings[-2 if is_numerator else -1] if grammar.is_at_differential() else None
    if around is None or not around.is_integrand:
        return None
    grammar.expect("d")
    around.differential = grammar.unknown()
    if grammar.sees("("):
        grammar.fail("an integral is read only over a variable, not against a function")
    return ONE


def derivative(term: Term, x: Term, order: Term = ONE) -> Term:
    if x.op != "symbol" or not (order.is_whole_number and 1 <= order.value <= _HIGHEST_DERIVATIVE):
        raise UnableError(f"write diff(f, x), or diff(f, x, order) with an order up to {_HIGHEST_DERIVATIVE}")
    return slope(term, x, int(order.value))


def is_at_derivative(grammar: Grammar) -> bool:
    """Whether the \\frac here has d or ∂ at the start of both its parts."""
    if grammar.peek(2).text not in ("d", "∂"):
        return False
    ahead = len(grammar.group_at(1)) + 3
    return grammar.peek(ahead + 1).text == grammar.peek(2).text and grammar.peek(ahead + 2).kind == NAME


def typeset_derivative(grammar: Grammar) -> Term:
    start = grammar.position
    grammar.position += 3
    order = _upper_end(grammar) or ONE
    with grammar.inside():
        term = None if grammar.sees("}") else grammar.expression()
    grammar.expect("}")
    grammar.expect("{")
    variables: list[tuple[Term, Term]] = []
    while grammar.accept("d", "∂"):
        variables.append((grammar.unknown(), _upper_end(grammar) or ONE))
    grammar.expect("}")
    term = term or _differentiated(grammar)
    for x, own_order in variables:
        if x not in term.symbols:
            grammar.position = start
            grammar.fail(f"how this depends on {x.value} is not stated: define it in the conditions")
        term = derivative(term, x, own_order)
    if sum(each.value for _, each in variables) != order.value:
        grammar.position = start
        grammar.fail("the orders of this derivative differ")
    if grammar.peek().text in ("|", r"\rvert") and grammar.peek(1).text == "_":
        grammar.position += 3
        x = grammar.unknown()
        grammar.expect("=")
        term = plugged(term, {x: grammar.expression()})
        grammar.expect("}")
    return term


def _differentiated(grammar: Grammar) -> Term:
    start, near = grammar.position, grammar.peek().near
    if grammar.peek().text in BRACKETS:
        first = grammar.signed()
        options = ("differentiated as a whole", "differentiated in its first factor alone")
        is_followed = grammar.is_at_factor() or grammar.peek().text in ("*", "/")
        if not is_followed or grammar.scope.doubts.choose(f"'{near}'", options, 1):
            return first
        grammar.position = start
    term = grammar.product()
    options = ("differentiated up to its first + or -", "differentiated to its end")
    is_followed = grammar.peek().text in ("+", "-") and grammar.peek(3).text not in ("d", "∂")
    if is_followed and grammar.scope.doubts.choose(f"the sum '{near}'", options, 1):
        grammar.position = start
        return grammar.expression()
    return term


def _row(grammar: Grammar, separator: str, ends: tuple[str, ...]) -> list[Term]:
    row = [grammar.expression()]
    while grammar.accept(separator) or (
        grammar.surroundings[-1].is_in_row and grammar.peek().text not in ends
    ):
        row.append(grammar.expression())
    return row


def _matrix(grammar: Grammar) -> list[list[Term]]:
    rows = []
    grammar.accept("array", "Matrix")
    if grammar.accept("("):
        rows = _matrix(grammar)
        grammar.expect(")")
    elif grammar.accept(r"\begin"):
        grammar.expect("pmatrix", "bmatrix", "vmatrix", "matrix", "smallmatrix", "array")
        with grammar.inside():
            while not grammar.accept(r"\end"):
                rows.append(_row(grammar, "&", ()))
                grammar.accept(r"\\")
    elif grammar.sees("[", "["):
        while grammar.expect("[", ",", "]") != "]":
            grammar.expect("[")
            with grammar.inside():
                rows.append(_row(grammar, ",", ()))
            grammar.expect("]")
    elif grammar.accept("["):
        with grammar.inside(Surroundings(is_in_row=not grammar.sees(r"\begin"))):
            rows = _matrix(grammar) if grammar.sees(r"\begin") else [_row(grammar, ",", (";", "]"))]
            while grammar.accept(";"):
                rows.append(_row(grammar, ",", (";", "]")))
        grammar.expect("]")
    else:
        grammar.fail("a determinant is read only of a matrix with its entries")
    return rows


def _expanded(rows: list[list[Term]]) -> Term:
    if len(rows) == 1:
        return rows[0][0]
    terms = []
    for place, entry in enumerate(rows[0]):
        term = node("mul", entry, _expanded([row[:place] + row[place + 1 :] for row in rows[1:]]))
        terms.append(minus(term) if place % 2 else term)
    return plus(*terms)


def determinant(grammar: Grammar) -> Term:
    rows = _matrix(grammar)
    if not 0 < len(rows) <= _LARGEST_MATRIX or any(len(row) != len(rows) for row in rows):
        grammar.fail(f"a determinant needs a square matrix of at most {_LARGEST_MATRIX} rows")
    return _expanded(rows)
