"""What one reading of a step knows beyond its tokens: the definitions, and what it has inferred."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.nodes import Term, symbol
from rabound_exact.proofs.checker.reading import library
from rabound_exact.proofs.checker.reading.names import Doubts, Names
from rabound_exact.proofs.checker.reading.tokens import NAME, Token, Tokens, split

_BASES = {"ln": 0, "log2": 1, "log10": 2}
_COUNTING_NAME = re.compile(r"([a-dijklmnrstwABDTW]|[J-N][a-z]*|ell)([_0-9'].*)?")


class Definition(NamedTuple):
    head: Token
    parameters: Sequence[Token]
    body: Tokens


class NoDefinitionError(Exception):
    """A name that seemed to be defined is an unknown after all, so its equation is a condition."""


def _definition(tokens: Tokens) -> Definition | None:
    head, *bodies = split(tokens, ("=", ":=", "=="))
    if len(bodies) != 1 or not head or head[0].kind != NAME or not bodies[0] or len(split(tokens, [":"])) > 1:
        return None
    texts = [each.text for each in head]
    if len(head) == 1:
        return Definition(head[0], (), bodies[0])
    parameters = head[2:-1:2]
    is_head = texts[1::2] == ["(", *[","] * (len(parameters) - 1), ")"] and len(head) % 2 == 0
    # Like log(x) = y, an equation in a known function defines nothing.
    is_own = texts[0] not in library.NAMES or tokens[len(head)].text == ":="
    is_letter = texts[0] in (*library.LETTER_FUNCTIONS, "Phi", "phi")
    uses_all = {each.text for each in parameters} <= {each.text for each in bodies[0]}
    is_plain = len({each.text for each in parameters if each.kind == NAME}) == len(parameters)
    if is_head and is_plain and (is_own or (is_letter and uses_all)):
        return Definition(head[0], parameters, bodies[0])
    return None


def _is_linear(term: Term) -> bool:
    if term.op in ("add", "mul") and all(map(_is_linear, term.args)):
        return term.op == "add" or sum(bool(each.symbols) for each in term.args) <= 1
    return term.op == "symbol" or term.is_whole_number


def linear_symbols(term: Term) -> frozenset[Term]:
    """Those of a sum of whole numbers and whole multiples of symbols; else none."""
    return term.symbols if _is_linear(term) else frozenset()


class Scope:
    def __init__(
        self, claim: Tokens, conditions: Sequence[Tokens], doubts: Doubts, undefined: Collection[str] = ()
    ) -> None:
        self.names, self.doubts = Names(claim, conditions, doubts), doubts
        self.definitions: dict[str, Definition] = {}
        # Which of ln, log2 and log10 a condition says that \log is.
        self.base: int | None = None
        # Each text's conditions, less the definitions.
        self.conditions = [self._without_definitions(each, undefined) for each in self.names.conditions]
        self.expanded: dict[str, Term] = {}
        # The unknowns that definitions have brought in, in order.
        self.brought_in: list[Term] = []
        self.parameters: dict[str, Term] = {}
        # Unknowns that count something, each with the least value that makes sense.
        self.counts: dict[Term, Term | None] = {}
        # Of typeset sums, whose bodies have no closing bracket.
        self.indices: set[Term] = set()
        # Those that have a range under a max or a min.
        self.ranged: list[Term] = []
        # Those met so far in the call of sum or prod that is being read.
        self.ranges: set[tuple[Term, Term]] | None = None
        # Letters that were taken for the functions that they usually stand for.
        self.conventions: list[str] = []
        self.notes: list[str] = []
        self.depth = self.binders = 0

    def _without_definitions(self, tokens: Tokens, undefined: Collection[str]) -> list[list[Token]]:
        parts, kept = split(tokens, [","]), []
        for before, part, after in zip([[], *parts], parts, [*parts[1:], []], strict=False):
            spelled = re.sub(r"[\\_{}]", "", "".join(each.text for each in part))
            # Neither of `x, y = 0` and `k = 1, ..., n` is a definition.
            is_in_list = (len(before) == 1 and before[0].kind == NAME) or (
                len(after) == 1 and after[0].kind != NAME
            )
            found = None if is_in_list else _definition(part)
            if spelled.partition("=")[::2] in (("log", base) for base in _BASES):
                self.base = _BASES[spelled.partition("=")[2]]
            elif found and self._is_new(found, undefined):
                self.definitions[self.names.spelling(found.head)] = found
            else:
                kept.append(part)
        return kept

    def _is_new(self, definition: Definition, undefined: Collection[str]) -> bool:
        name = self.names.spelling(definition.head)
        if name in (*self.definitions, *undefined) or (
            self.names.is_constant(definition.head) and not definition.parameters
        ):
            return False
        waiting, seen = [definition], set[str]()
        while waiting:
            used = self.names_in(waiting.pop()) - seen
            seen |= used
            waiting += [self.definitions[each] for each in used if each in self.definitions]
        return name not in seen

    def names_in(self, definition: Definition) -> set[str]:
        used = {self.names.spelling(each) for each in definition.body if each.kind == NAME}
        return used - set(map(self.names.spelling, definition.parameters))

    def unknown(self, token: Token) -> Term:
        name = self.names.spelling(token)
        if name in self.parameters:
            return self.parameters[name]
        if name in self.definitions and not self.definitions[name].parameters:
            raise NoDefinitionError(name)
        return symbol(name)

    def parameters_of(self, name: str) -> list[str]:
        return list(map(self.names.spelling, self.definitions[name].parameters))

    def count(self, term: Term) -> None:
        """It is the argument of a factorial or a binomial, typeset or from a library."""
        for x in linear_symbols(term):
            if _COUNTING_NAME.fullmatch(x.value.split("\0")[0]):
                self.counts.setdefault(x, None)
