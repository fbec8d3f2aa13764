"""Text to tokens: our own syntax, MATLAB, Python and Unicode. What has no meaning becomes an UNREAD token."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from rabound_exact.exact import UNSIGNED_DECIMAL

# LETTERS may yet prove to be a product of names. A REMARK is prose.
NUMBER, NAME, LETTERS, SIGN, REMARK, UNREAD, END = (
    "number", "name", "letters", "sign", "remark", "unread", "end"
)  # fmt: skip
ORDERS = ("<=", "<", ">=", ">")
RELATIONS = (*ORDERS, "==", "=", "!=")
KINDS = ("integer", "real", "positive", "nonnegative")
KEYWORDS = ("where", "for", "and", "as", "in", *KINDS)
OPENERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "⌊": "⌋", "⌈": "⌉", r"\begin": r"\end"}


class Syntax(Enum):
    TEXT = "text"
    MATLAB = "MATLAB"
    PYTHON = "Python"
    # Products are implied, but a name may still have several letters.
    UNICODE = "Unicode"
    LATEX = "LaTeX"


class Token(NamedTuple):
    kind: str
    # Of an UNREAD token, why it is not read.
    text: str
    place: int = 0
    # The text from here on, for messages.
    near: str = ""
    # Whether no space comes before it.
    is_joined: bool = False
    syntax: Syntax = Syntax.TEXT


Tokens = Sequence[Token]


def by_spelling(rows: dict[str, str]) -> dict[str, str]:
    return {each: meaning for meaning, spellings in rows.items() for each in spellings.split()}


_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴷᴸᴹᴺᴾᴿᵀᵅᵝᵞᵟᶿᐟ"
LOWERED = "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"
_VULGAR = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
_LOOK_ALIKES = str.maketrans("−–′’µ∗∕⁄∣ɑ", "--''μ*//|α") | {ord("″"): "''", ord("…"): "...", 0x200B: ""}
_SAME_SIGNS = {
    "<=": "≤ ⩽ ≦",
    ">=": "≥ ⩾ ≧",
    "!=": "≠ ~=",
    "->": "→ ⟶",
    "*": "· × ⋅ ∙ .*",
    "/": "÷ ./",
    "^": "** .^",
    "in": "∈",
    "for": "∀",
    "and": "&& ∧",
    ":=": "≜ ≔ ≝",
    "...": "⋯",
    "‖": "∥",
}
_SIGNS = by_spelling(_SAME_SIGNS)
_CONSTANTS = {"∞": "oo", "π": "pi", "ℯ": "e"}
_LETTER = rf"(?![{_VULGAR}πℯℕℤℝ]|_\{{)[^\W\d]"
_SIGN = re.compile(
    "|".join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))
    + r"|<=|>=|==|!=(?!=)|->|:=|//|\.\.\.?|[-+*/^!<>=(),\[\]{};:|&@√∛⌊⌋⌈⌉ℕℤℝ‖∖]"
)
# The point of MATLAB's 1./x belongs to the sign, and it makes no difference.
_NUMBER = re.compile(UNSIGNED_DECIMAL)
_FOREIGN_NUMBER = re.compile(r"[0-9]+(_[0-9]+)+|0x[0-9a-fA-F]+|1[ij]\b")
_NAME = re.compile(rf"{_LETTER}(?:{_LETTER}|[0-9])*'*")
_MODULES = (
    "np|numpy|math|scipy|sp|sc|ss|st|sps|spsp|special|stats|linalg|integrate|sympy|sym|jnp|torch|mp|mpmath"
)
_LAWS = "norm|chi2|gamma|poisson|binom|expon"
_QUALIFIED = re.compile(rf"((?:(?:{_MODULES})\.)*)((?:(?:{_LAWS})\.)?[A-Za-z]\w*)", re.ASCII)
# A comment or a full stop. In Python, n % m is a remainder.
_ENDING = re.compile(r"%\s*([A-Za-z]+\.? [A-Za-z(]|[A-Z][a-z]{3}).*|#.*|\.\s*$")
_FROZEN = re.compile(rf"\b({_LAWS})\(([^()]+)\)\.(\w+)\(((?:[^()]|\([^()]*\))*)\)")
_OPTION = re.compile(r"""(['"])(upper|lower|left|right)\1""")
_EVIDENCE = {
    Syntax.LATEX: r"\\|[\^_]\{|\$|[∑∫∏∂]|Σ[_ₖⱼᵢₙ][^ ]*[=₌]"
    r"|\blim\s*[_(]?\(?\w+\s*(→|->)|\bd/d\w\s*[(\[]",
    Syntax.PYTHON: rf"\*\*|\b({_MODULES}|norm|chi2|poisson|binom)\.[A-Za-z]"
    r"|\b(range|gammaincc|comb|norm)\(|^assert ",
    Syntax.MATLAB: r"\.[*/^]|~=|&&|@\(|;\s*(%.*)?$|'(upper|lower)'"
    r"|\b(qfunc(inv)?|nchoosek|symsum|nthroot|norminv|(norm|chi2|poiss|bino|gam)[cp]df)\(",
    Syntax.UNICODE: r"[^\x00-\x7f]|\||(?<![\w.])[0-9]+(\.[0-9]+)?(?![eE][-+]?[0-9])[A-Za-z(]|\)\(",
}


def syntax_of(text: str) -> Syntax:
    return next((each for each, signs in _EVIDENCE.items() if re.search(signs, text)), Syntax.TEXT)


def _script(mark: str, run: str) -> str:
    plain = unicodedata.normalize("NFKC", run.replace("ᐟ", "/")).translate(_LOOK_ALIKES)
    # In e⁻ˣ² the 2 is a power of x.
    plain = re.sub(r"(?<=[^\W\d])([0-9]+)", r"^{\1}", plain)
    return mark + "{" + re.sub(r"(?<=[^\W\d])(?=[^\W\d])", " ", plain) + "}"


def normalised(text: str) -> str:
    """With one spelling of each sign, and raised or lowered characters as TeX's scripts."""
    text = re.sub("[\U0001d400-\U0001d7cb]", lambda letter: unicodedata.normalize("NFKC", letter[0]), text)
    text = _FROZEN.sub(r"\1.\3(\4, \2)", text)
    text = re.sub(r"(\([^()|]+)\|\|(?=[^()|]+\))", r"\1 ‖", text)
    text = re.sub(f"[{_RAISED}]+", lambda run: _script("^", run[0]), text.translate(_LOOK_ALIKES))
    return re.sub(f"(?<=[∑∏∫ΣΠℕℤℝ])[{LOWERED}₊₋₌]+", lambda run: _script("_", run[0]), text)


def depths(tokens: Tokens) -> list[int]:
    """How many brackets stand around each token. A bracket is outside itself."""
    found, depth = [], 0
    for token in tokens:
        if token.text in OPENERS.values():
            depth = max(depth - 1, 0)
        found.append(depth)
        if token.text in OPENERS:
            depth += 1
    return found


def split(tokens: Tokens, separators: Sequence[str]) -> list[list[Token]]:
    """At those that stand outside all brackets."""
    parts: list[list[Token]] = [[]]
    for token, depth in zip(tokens, depths(tokens), strict=True):
        if depth == 0 and token.text in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


class Lexer:
    def __init__(self, text: str, syntax: Syntax) -> None:
        self.text, self.syntax = normalised(text), syntax
        self.place, self.end = 0, len(self.text)
        self.tokens: list[Token] = []
        self._start = 0

    def run(self) -> list[Token]:
        while self.skip_space():
            self._start = self.place
            self.item()
        return self.tokens

    def skip_space(self) -> bool:
        """Whether anything is left."""
        while self.place < self.end and self.text[self.place].isspace():
            self.place += 1
        return self.place < self.end

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        if found := re.compile(pattern).match(self.text, self.place, self.end):
            self.place = found.end()
        return found

    def emit(self, kind: str, *texts: str) -> None:
        start = self._start
        near = " ".join(self.text[start : start + 60].split())[:24]
        is_joined = start > 0 and not self.text[start - 1].isspace()
        self.tokens += [Token(kind, text, start, near, is_joined, self.syntax) for text in texts]

    def item(self) -> None:
        character = self.text[self.place]
        if found := self.take(_FOREIGN_NUMBER):
            self.emit(UNREAD, f"{found[0]} is not read: a number must be real, and in plain decimals")
        elif found := self.take(_NUMBER):
            self.emit(NUMBER, found[0])
        elif found := self.take(_OPTION):
            self.emit(SIGN, f"'{found[2]}'")
        elif found := self.take(_SIGN):
            self.emit(SIGN, _SIGNS.get(found[0], found[0]))
        elif self.take(_ENDING) or (self.syntax is Syntax.MATLAB and self.take("%.*")):
            return
        elif not self._name():
            self.place += 1
            self._character(character)

    def _name(self) -> bool:
        found = _QUALIFIED.match(self.text, self.place, self.end)
        if found and "." in found[0]:
            self.place = found.end()
            self._qualified(*found.groups())
        elif found := self.take(_NAME):
            self.emit(SIGN if found[0] in KEYWORDS else LETTERS, found[0])
        return found is not None

    def _qualified(self, modules: str, name: str) -> None:
        if name in ("pi", "e", "E", "inf", "oo", "euler_gamma", "EulerGamma"):
            self.emit(NAME, "e" if name == "E" else name)
        elif not self.text.startswith("(", self.place):
            self.emit(UNREAD, f"{modules}{name} is no known constant")
        elif name == "gammainc" and modules.startswith("mp"):
            self.emit(NAME, "uppergamma")
        else:
            self.emit(NAME, "math.factorial" if name == "factorial" else name)

    def _character(self, character: str) -> None:
        if character in _CONSTANTS:
            self.emit(NAME, _CONSTANTS[character])
        elif character in _VULGAR and not (self.tokens and self.tokens[-1].kind == NUMBER):
            top, bottom = unicodedata.normalize("NFKC", character).split("⁄")
            for kind, text in ((SIGN, "("), (NUMBER, top), (SIGN, "/"), (NUMBER, bottom), (SIGN, ")")):
                self.emit(kind, text)
        elif character == "_" and self.take(r"(?=\{)"):
            self.emit(SIGN, "_")
        else:
            self.emit(UNREAD, f"{character!r} has no meaning in a step")
