"""What the letters of a step are: one name or a product, an unknown or a constant, and what is in doubt."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.nodes import EULER, INFINITY, PI, E, Term, symbol
from rabound_exact.proofs.checker.algebra.printing import GREEK
from rabound_exact.proofs.checker.reading import library
from rabound_exact.proofs.checker.reading.tokens import (
    KINDS,
    LETTERS,
    LOWERED,
    NAME,
    NUMBER,
    RELATIONS,
    REMARK,
    Syntax,
    Token,
    Tokens,
)

_CONSTANTS = {"pi": PI, "e": E, "E": E, "EulerGamma": EULER, "euler_gamma": EULER, "eulergamma": EULER}
_CONSTANTS |= dict.fromkeys(("oo", "inf", "Inf", "infty", "infinity", "Infinity"), INFINITY)
# Unknowns that may be meant as constants, if no condition speaks of them.
_NEAR_CONSTANTS = {"Euler": "EulerGamma", "euler": "e", "EULER": "e", "E": "e"} | {
    spell(name): name for name in _CONSTANTS if len(name) > 1 for spell in (str.upper, str.capitalize)
}
_LETTER = re.compile(rf"[^\W\d_](?:_.*|[0-9{LOWERED}]*'*)")
_GLUED_FUNCTIONS = ("ln", "log", "log2", "log₂", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sqrt")
_FUNCTION_WORDS = {each for each in library.BUILT_IN if len(each) > 2} - {
    *GREEK.values(),
    *library.LETTER_FUNCTIONS,
}
_TELLING = "|".join(sorted({*_GLUED_FUNCTIONS, *_FUNCTION_WORDS, "pi", "euler"}, key=lambda x: (-len(x), x)))
_GREEK_WORDS = "|".join(GREEK.values())
_TAIL_FUNCTION = re.compile("(Q|Phi|Φ)[a-z]?")
_GLUED_GREEK = re.compile(
    rf"(?!(?:{_GREEK_WORDS})$)(?:(?:{_GREEK_WORDS})[A-Za-z]|[A-Za-z](?:{_GREEK_WORDS}))"
)
_SHORT_WORDS = ("or", "if", "is", "dB", "mod", "not", "iff")
_LONGEST_PRODUCT = 12
_BOUNDARIES = ("", ",", ":=", "in", "|", *RELATIONS, *KINDS)
TYPESET = (Syntax.UNICODE, Syntax.LATEX)


class Doubt(NamedTuple):
    subject: str
    # The likeliest comes first.
    options: Sequence[str]
    # A proof must cover so many of the first options. A refutation must cover them all.
    likely: int
    advice: str


class Doubts:
    """Those met in one reading of a text, and the option that this reading takes for each."""

    def __init__(self, picks: Mapping[str, int]) -> None:
        self.picks = picks
        self.met: dict[str, Doubt] = {}
        # What was taken for granted where no other reading can be checked, so that it needs saying.
        self.guesses: list[str] = []

    def choose(
        self, subject: str, options: Sequence[str], likely: int = 2, advice: str = "Brackets would settle it"
    ) -> int:
        self.met[subject] = Doubt(subject, options, likely, advice)
        return self.picks.get(subject, 0)

    def taken(self, subject: str) -> str:
        return f"{subject} is {self.met[subject].options[self.picks.get(subject, 0)]}"

    @property
    def is_likely(self) -> bool:
        return all(self.picks.get(each.subject, 0) < each.likely for each in self.met.values())


def plain(name: str) -> str:
    """With a subscript after an underscore."""
    return re.sub(f"[{LOWERED}]+", lambda run: "_" + unicodedata.normalize("NFKC", run[0]), name)


def _in_words(name: str) -> str:
    return "".join(GREEK.get(each, each) for each in plain(name))


@lru_cache(maxsize=4096)
def _identity(name: str) -> str:
    """The same for ρ, \\rho, \\varrho and rho."""
    return re.sub("^var(?=epsilon|theta|rho|phi)", "", _in_words(name))


def likeness(name: str) -> str:
    """The same for K_a and Ka, or for eps and epsilon."""
    return re.sub(r"[\W_]", "", _identity(name)).lower().replace("epsilon", "eps").replace("lambda", "lam")


def may_be_formula(name: str, others: Iterable[str]) -> bool:
    """Such as ln2, xlogx, Qx, M_PI or sigmax; x2 with no x1; pbar beside p; or Ka beside K_a."""
    others = sorted(set(others) - {name}, key=len, reverse=True)
    power = re.fullmatch(r"([^\W\d_]+)[2-9][^\W\d_]*", name)
    if (
        (power and f"{power[1]}1" not in others)
        or _GLUED_GREEK.fullmatch(name)
        or _TAIL_FUNCTION.fullmatch(name)
    ):
        return True
    spellings = [_identity(each).replace("_", "") for each in (name, *others)]
    if spellings[0] in spellings[1:] or name in (f"{each}bar" for each in others):
        return True
    rest, count = re.subn(_TELLING, " ", name, flags=re.IGNORECASE)
    return count > 0 and len(re.sub("|".join([*map(re.escape, others), r"two|half|[\d_ ]"]), "", rest)) <= 1


def _in_context(tokens: Tokens) -> Iterator[tuple[str, Token, str]]:
    texts = ["", *(each.text for each in tokens), ""]
    for before, token, after in zip(texts, tokens, texts[2:], strict=False):
        if token.kind in (NAME, LETTERS):
            yield before, token, after


def _standing(texts: Sequence[Tokens]) -> set[str]:
    """The names that stand somewhere with no bracket after them, and so are no functions."""
    return {
        _identity(token.text)
        for tokens in texts
        for _, token, after in _in_context(tokens)
        if after not in ("(", "[") and not (after == "^" and token.text in library.LETTER_FUNCTIONS)
    }


def _subjects(conditions: Sequence[Tokens]) -> set[str]:
    """The names that stand alone in a condition, or open one as a function does."""
    return {
        _identity(token.text)
        for tokens in conditions
        for before, token, after in _in_context(tokens)
        if (before in _BOUNDARIES and after in _BOUNDARIES) or (before in ("", ",") and after == "(")
    }


def _declared(conditions: Sequence[Tokens]) -> set[str]:
    return {
        token.text
        for tokens in conditions
        for before, token, after in _in_context(tokens)
        if before in KINDS or after in (*KINDS, "in")
    }


class Names:
    """`claim` and `conditions` hold the tokens with each product of names taken apart."""

    def __init__(self, claim: Tokens, conditions: Sequence[Tokens], doubts: Doubts) -> None:
        self._doubts = doubts
        self.syntax = claim[0].syntax if claim else Syntax.TEXT
        has_latex = any(token.syntax is Syntax.LATEX for token in chain(*conditions))
        self._is_typeset = self.syntax in TYPESET or has_latex
        self._subjects, self._known = _subjects(conditions), _standing([claim, *conditions]) | {"pi"}
        self.claim = self._separated(claim)
        self.conditions = [self._separated(each) for each in conditions]
        self._standing, self._declared = _standing([self.claim, *self.conditions]), _declared(self.conditions)
        self._in_claim = {token.text for token in self.claim}
        self._conditioned = {_identity(token.text) for token in chain(*self.conditions)}
        self._spellings: dict[str, str] = {}
        for token in chain(self.claim, *self.conditions):
            if token.kind == NAME:
                self._spellings.setdefault(_identity(token.text), self._own_spelling(token))
        self.constants: dict[str, Term] = {}

    @staticmethod
    def _own_spelling(token: Token) -> str:
        return _in_words(token.text) if token.syntax is Syntax.LATEX else token.text

    def spelling(self, token: Token) -> str:
        """A condition may spell a name of the claim in another syntax."""
        own = self._own_spelling(token)
        is_distinct = token.text in self._in_claim and token.syntax is self.syntax
        return own if is_distinct else self._spellings.get(_identity(token.text), own)

    def is_variable(self, token: Token) -> bool:
        return _identity(token.text) in self._standing

    @staticmethod
    def stands_in(token: Token, texts: Sequence[Tokens]) -> bool:
        return _identity(token.text) in _standing(texts)

    def is_constant(self, token: Token) -> bool:
        name = token.text
        if name == "E" and Syntax.LATEX in (self.syntax, token.syntax):
            return False
        if name in ("e", "E"):
            is_code = self.syntax in (Syntax.MATLAB, Syntax.PYTHON)
            return name not in self._declared and not (is_code and name == "E" and name in self._subjects)
        return name in _CONSTANTS

    @property
    def has_exponential(self) -> bool:
        """Beside e or exp, and no ln, a logarithm is most likely natural."""
        return bool(self._in_claim & {"e", "exp"}) and "ln" not in self._in_claim

    def is_conditioned(self, name: str) -> bool:
        return _identity(name) in self._conditioned

    @property
    def has_bounded_e(self) -> bool:
        return "E" in self.constants and "E" in self._in_claim and "E" in self._conditioned

    def value(self, token: Token) -> Term:
        name = token.text
        if self.is_constant(token):
            return self.constants.setdefault(name, _CONSTANTS[name])
        if not self.is_conditioned(name):
            meant = _NEAR_CONSTANTS.get(name)
            if _identity(name) == "gamma" and self._in_claim & {
                "harmonic",
                "digamma",
                "ψ",
                "∑",
                "Sum",
                "lim",
            }:
                meant = "EulerGamma"
            advice = f"Write {meant} for the constant, or give the unknown a condition"
            if meant and self._doubts.choose(name, ("an unknown", f"the constant {meant}"), 1, advice):
                return _CONSTANTS[meant]
        return symbol(self.spelling(token))

    def _separated(self, tokens: Tokens) -> list[Token]:
        found: list[Token] = []
        for token, after in zip(tokens, [*(each.text for each in tokens[1:]), ""], strict=False):
            if token.kind != LETTERS:
                found.append(token)
                continue
            first, *rest = pieces = self._pieces(token, after)
            is_negation = token.text == "not" and after[:1] not in ("", *"<>=!*/^+,)")
            if is_negation or (found and self._is_prose(found[-1], token, pieces, after)):
                found.append(token._replace(kind=REMARK))
                continue
            found.append(token._replace(kind=NAME, text=first))
            found += [token._replace(kind=NAME, text=each, is_joined=True) for each in rest]
        return found

    def _is_prose(self, before: Token, token: Token, pieces: Sequence[str], after: str) -> bool:
        """A word such as `or`, which must not pass for a factor."""
        word, ends_operand = token.text, before.kind in (NAME, NUMBER) or before.text in (")", "]", "}", "!")
        if token.is_joined or not ends_operand or plain(before.text) in library.NAMES:
            return False
        is_long = bool(re.fullmatch("[a-z]{3,}", word)) and word not in (*_CONSTANTS, *GREEK.values())
        is_known = word in (*library.NAMES, *self._subjects) or (len(pieces) > 1 and self._known >= {*pieces})
        is_called = after == "(" or pieces[-1] in _GLUED_FUNCTIONS
        return word in _SHORT_WORDS or (is_long and not is_known and not is_called)

    def _pieces(self, token: Token, after: str) -> Sequence[str]:
        name, is_subject = token.text, _identity(token.text) in self._subjects
        if _LETTER.fullmatch(name) or (after == "(" and plain(name) in library.NAMES):
            return [name]
        is_greek = re.split("[_'0-9]", name)[0] in GREEK.values()
        if name in (*_CONSTANTS, *_GLUED_FUNCTIONS) or (
            is_greek and (len(name) > 2 or token.syntax is not Syntax.LATEX)
        ):
            return [name]
        if token.syntax is Syntax.LATEX and not name.startswith(_GLUED_FUNCTIONS):
            return self._letters(name, after)
        found = self._product(name, after)
        if found is None or (is_subject and found[0]):
            return [name]
        # The bracket of tanh2(x) or sinc(x) belongs to the whole word.
        if after == "(" and found[1][-1] not in _GLUED_FUNCTIONS and {*found[1]} & {*_GLUED_FUNCTIONS}:
            return [name]
        return self._glued_or_not(name, *found)

    def _letters(self, name: str, after: str) -> Sequence[str]:
        """In LaTeX they are factors, unless they look like a word."""
        letters = _LETTER.findall(name)
        strangers = sum(each not in self._known for each in letters)
        is_word = len(letters) > 2 and strangers > 1
        is_named = _identity(name) in self._subjects or name in _NEAR_CONSTANTS
        if (strangers and is_named) or (is_word and after == "("):
            return [name]
        if is_word:
            self._doubts.guesses.append(f"{name} is taken for the product {'*'.join(letters)}")
        return letters

    def _glued_or_not(self, name: str, strangers: int, pieces: Sequence[str]) -> Sequence[str]:
        is_split = self._is_typeset and _identity(name) not in self._subjects
        has_function = any(each in _GLUED_FUNCTIONS for each in pieces)
        if ((is_split or has_function) and not strangers) or pieces[-1] in _GLUED_FUNCTIONS:
            return pieces
        readings = [pieces, [name]] if is_split else [[name], pieces]
        options = ["one name" if len(each) == 1 else "*".join(each) for each in readings]
        advice = f"Write {'*'.join(pieces)} for the product, or give the name another spelling"
        # A proof about sin r says nothing of sinr.
        return readings[self._doubts.choose(name, options, 2 if has_function else 1, advice)]

    def _product(self, name: str, after: str) -> tuple[int, tuple[str, ...]] | None:
        """The name as a product of known ones and at most one other letter, and whether it needs that one."""

        def is_known(piece: str, is_last: bool) -> bool:
            if piece in _GLUED_FUNCTIONS:
                return self._is_typeset or (is_last and after == "(")
            if piece in ("e", "E"):
                return is_last and after == "^"
            return _identity(piece) in self._known or (piece[0] in GREEK and bool(_LETTER.fullmatch(piece)))

        @cache
        def best(start: int) -> tuple[int, tuple[str, ...]] | None:
            found = []
            for end in range(start + 1, len(name) + (start > 0)):
                piece, rest = name[start:end], (0, ()) if end == len(name) else best(end)
                if rest is not None and is_known(piece, end == len(name)):
                    found.append((rest[0], (piece, *rest[1])))
                elif rest is not None and _LETTER.fullmatch(piece) and piece not in ("e", "E"):
                    found.append((rest[0] + 1, (piece, *rest[1])))
            return min(found, key=lambda each: (each[0], len(each[1])), default=None)

        found = best(0) if len(name) <= _LONGEST_PRODUCT else None
        return found if found and found[0] <= 1 else None
