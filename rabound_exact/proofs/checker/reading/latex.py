"""LaTeX to the same tokens. Spacing and the sizes of brackets go, and a decorated letter becomes one name."""

import re
from collections.abc import Callable

from rabound_exact.errors import InputError
from rabound_exact.exact import UNSIGNED_DECIMAL
from rabound_exact.proofs.checker.algebra.printing import GREEK
from rabound_exact.proofs.checker.reading import library
from rabound_exact.proofs.checker.reading.tokens import (
    KEYWORDS,
    LETTERS,
    LOWERED,
    NAME,
    NUMBER,
    REMARK,
    SIGN,
    UNREAD,
    Lexer,
    Syntax,
    Token,
    by_spelling,
    syntax_of,
)
from rabound_exact.tables.tex import Scanner

_DEEPEST = 60
# These relate two things, but claim nothing that can be checked.
VAGUE = ("≈", "≡")


_SIGNS = by_spelling(
    {
        "<=": "le leq leqslant leqq",
        ">=": "ge geq geqslant geqq",
        "<": "lt",
        ">": "gt",
        "!=": "ne neq",
        ":=": "triangleq coloneqq coloneq defeq",
        "=:": "eqqcolon eqdef",
        "≡": "equiv",
        "≈": "approx sim simeq cong propto asymp doteq ll gg lesssim gtrsim lessapprox gtrapprox",
        "=>": "implies iff Rightarrow Leftarrow Leftrightarrow Longrightarrow Longleftrightarrow therefore",
        "->": "to rightarrow longrightarrow",
        "↓": "downarrow searrow",
        "↑": "uparrow nearrow",
        "*": "cdot times ast cdotp",
        "/": "div slash",
        "in": "in",
        "for": "forall",
        "and": "land wedge",
        "...": "dots ldots cdots dotsc dotsb",
        ":": "colon",
        "∖": "setminus backslash",
        "|": "vert mid",
        "‖": "| Vert lVert rVert parallel",
        r"\lvert": "lvert",
        r"\rvert": "rvert",
        r"\{": "{ lbrace",
        r"\}": "} rbrace",
        "[": "lbrack",
        "]": "rbrack",
        "⌊": "lfloor",
        "⌋": "rfloor",
        "⌈": "lceil",
        "⌉": "rceil",
        r"\quad": "quad qquad",
        r"\over": "over",
        r"\choose": "choose",
        "ℕ": "N NN",
        "ℤ": "Z ZZ",
        "ℝ": "R RR",
        "∑": "sum",
        "∏": "prod",
        "∫": "int",
    }
)
_NAMES = {word: letter for letter, word in GREEK.items()} | {"pi": "pi", "infty": "oo", "partial": "∂"}
_NAMES |= {"log": r"\log", "dd": "d"}
_FUNCTIONS = (
    "arcsin|arccos|arctan|argmax|argmin|sinh|cosh|tanh|coth|sqrt|erfc|erf|exp|log|sin|cos|tan|cot|sec|csc"
)
_FUNCTIONS += "|min|max|sup|inf|lim|det|arg|ln"
_CALLED = "|".join(
    each for each in (*library.NAMES, "range", "Sum", "Integral") if re.fullmatch(r"\w{3,}", each)
)
# Such as sinr or info, which only begin like a function.
_LONGER_WORD = rf"(?!(?:{_FUNCTIONS}|{_CALLED})(?![A-Za-z]))(?:{_FUNCTIONS})[A-Za-z]+"
_WORD = re.compile(rf"(?<![A-Za-z])(?:{_CALLED})(?=(?:\\left)?\()|(?!{_LONGER_WORD})(?:{_FUNCTIONS})|oo\b")
# Nobody writes P2 for a product, but n2^n is one.
_LETTERS = re.compile(
    rf"{_LONGER_WORD}|(?:(?!{_FUNCTIONS})[A-Za-z])+(?:[0-9]+(?![0-9^]|\.[0-9])|[01](?![0-9.]))?"
)
_SILENT = re.compile(
    r"[,;:!> ()\[\]/\n\t]|(display|text|script)style|(no)?limits|nonumber|notag|IEEE(no|yes)(sub)?number|"
    r"rm|it|mathstrut|strut|allowbreak|displaybreak|qed(here)?|(neg)?(thin|med|thick|en)space|relax|xspace|"
    r"mathopen|mathclose|footnotemark|middle|[bB]igg?[lrm]?|protect|small|footnotesize|nobreak|hfill|IEEEeqnarraynumspace"
)
_UNSEEN = re.compile(r"label|(raise)?tag|[hvm]space|[hv]?phantom|color|stepcounter")
# How many arguments come before the one that is typeset.
_WRAPPERS = dict.fromkeys(
    (
        "lefteqn",
        "boxed",
        "ensuremath",
        "smash",
        "mathop",
        "mathrel",
        "mathbin",
        "mathord",
        "mathclap",
        "shoveleft",
        "shoveright",
    ),
    0,
) | {"textcolor": 1, "IEEEeqnarraymulticol": 2}
_UPRIGHT = re.compile(r"math(rm|it)|operatorname|text(rm|it|up|normal|sf|sc)?|[mh]box")
_ACCENTS = by_spelling(
    {"bar": "bar overline", "hat": "hat widehat", "tilde": "tilde widetilde", "under": "underline"}
) | {"mathsf": "sf", "check": "check"}
_TWO_ARGUMENTS = by_spelling(
    {r"\frac": "frac dfrac tfrac cfrac nicefrac sfrac", r"\binom": "binom dbinom tbinom"}
)
_BRACKETING = {"abs": (r"\lvert", r"\rvert"), "floor": ("⌊", "⌋"), "ceil": ("⌈", "⌉")}
_NOT_SCALAR = by_spelling(
    {
        "a vector or a matrix": "mathbf bm boldsymbol vec bf top langle nabla otimes",
        "a set or an event": "mathcal mathscr mathfrak cal cup cap bigcup bigcap notin subset subseteq",
        "a probability, an expectation, an indicator or a set": "Pr mathbb mathbbm mathds",
    }
)
_LAYOUTS = re.compile(
    r"(equation|align|aligned|alignat|alignedat|flalign|split|gather|gathered|multline|multlined|eqnarray|"
    r"IEEEeqnarray|IEEEeqnarraybox|displaymath|math|dmath|subequations)\*?"
)
_MATRICES = ("pmatrix", "bmatrix", "vmatrix", "matrix", "smallmatrix", "array")
_SAME_WORDS = by_spelling(
    {"for": "if when whenever with provided", "integer": "integers", "nonnegative": "non-negative"}
)
_IDLE_WORDS = ("all", "any", "every", "each", "is", "are", "a", "an", "that", "number", "numbers")
_PRIME = r"\s*(?:'|\^\s*(?:\\prime(?![a-z])|\{\s*(?:\\prime\s*|')+\}))"
_STAR = r"\s*\^\s*(?:\*|\\(?:star|ast)(?![a-z])|\{\s*(?:\*|\\star|\\ast)\s*\})"
# As in P^{\rm opt}, which is no power.
_RAISED_WORD = r"\s*\^\{\\(?:rm ([A-Za-z]{2,})|(?:mathrm|text)\{([A-Za-z]{2,})\}|(max|min))\}"
_OWN_SCRIPTS = (r"\log", "log", "lim", "max", "min", "sup", "inf", "argmax", "argmin", "∂")


def _subscript(text: str) -> str:
    text = re.sub(r"\\(math[a-z]+|text[a-z]*|operatorname|rm|it|sf|mbox)\b|\\[,;! ]|[\s{}]", "", text)
    text = "".join(GREEK.get(each, each) for each in text.replace("\\", ""))
    return text if re.fullmatch(r"\w+", text) else "{" + text + "}"


def _decorated(name: str, *, accent: str = "", subscript: str = "", primes: int = 0) -> str:
    """K'_a and K_a' are one name."""
    bare = name.rstrip("'")
    letter, _, own = bare.partition("_")
    lowered = "".join(f"_{each}" for each in (own, subscript) if each)
    letter = GREEK.get(letter, letter) + accent if accent else letter
    return letter + lowered + "'" * (len(name) - len(bare) + primes)


class _LatexLexer(Lexer):
    def __init__(self, text: str) -> None:
        # Without a backslash it is Unicode with scripts, where x^10 and e^(-x) mean what they seem to.
        self._is_strict = "\\" in text
        text = re.sub(r"\bd/d(\w)(?=\s*[(\[])", r"\\frac{d}{d\1}", text)
        super().__init__(re.sub(r"Σ(?=[_ₖⱼᵢₙ][^ ]*[=₌])", "∑", text), Syntax.LATEX)
        self._depth = 0

    def _inside(self, span: tuple[int, int]) -> None:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise InputError("the expression is nested too deeply")
        outer = self.place, self.end, self._start
        self.place, self.end = span
        self.run()
        self.place, self.end, self._start = outer
        self._depth -= 1

    def _group(self, opener: str = "{") -> tuple[int, int] | None:
        scanner = Scanner(self.text, self.place)
        if not self.skip_space() or self.text[self.place] != opener:
            return None
        try:
            scanner.group(opener)
        except InputError:
            raise InputError(f"a {opener} is never closed, at {self.text[self.place :][:24]!r}") from None
        start, self.place = self.place + 1, scanner.position
        return start, self.place - 1

    def _span(self) -> tuple[int, int]:
        """Of an argument: a group, one character, or a command with its own arguments."""
        if span := self._group():
            return span
        start = self.place
        if command := self.take(r"\\([A-Za-z]+)"):
            has_one = _UPRIGHT.fullmatch(command[1]) or command[1] in (*_ACCENTS, *_NOT_SCALAR, "sqrt")
            for _ in range(2 if command[1] in _TWO_ARGUMENTS else 1 if has_one else 0):
                self._group() or self.take(r"\\[A-Za-z]+|.")
        else:
            self.take(r"\\?.")
        return start, self.place

    def _raw(self) -> str:
        return self.text[slice(*self._span())]

    def _bracketed(self, span: tuple[int, int], opener: str = "{", closer: str = "}") -> None:
        self.emit(SIGN, opener)
        self._inside(span)
        self.emit(SIGN, closer)

    def _follows_name(self) -> bool:
        last = self.tokens[-1] if self.tokens else None
        return last is not None and last.kind in (NAME, LETTERS) and last.text not in _OWN_SCRIPTS

    def _rename(self, change: Callable[[str], str], place: int = -1) -> None:
        self.tokens[place] = self.tokens[place]._replace(text=change(self.tokens[place].text))

    def item(self) -> None:
        if self._follows_name() and self._decoration():
            return
        if found := self.take(r"\\([A-Za-z]+)\*?(?<!\\cdot\*)|\\(.|\n)"):
            self._command(found[1] or found[2])
        elif span := self._group():
            self._braces(span)
        elif (found := self.take(r"[_^]" if self._is_strict else r"_|\^(?=\{)")) is not None:
            self._script(found[0])
        elif not (self.take(r"[$~]|%.*") or self._word()):
            self._other()

    def _other(self) -> None:
        if found := self.take(r"(?!1e)[0-9.]+e[-+][0-9]"):
            self.emit(UNREAD, f"{found[0]} may hold Euler's number: write a power of 10, or a space after e")
        elif found := self.take(rf"(?=1e){UNSIGNED_DECIMAL}|[0-9]+(?:\.[0-9]+)?"):
            self.emit(NUMBER, found[0])
        elif found := self.take(r"!(?==)" if self._is_strict else r"(?!)") or self.take(
            r"=:|[&∑∏∫↓↑≈≡]|\.(?![.0-9])"
        ):
            self.emit(SIGN, found[0])
        elif self.take("∂"):
            self.emit(NAME, "∂")
        else:
            super().item()

    def _word(self) -> bool:
        keyword = r"(?<![\w}])(?:where|for|and|integer|real|positive|nonnegative)\b|(?<=\s)(?:in|as)(?=\s)"
        if found := self.take(keyword):
            self.emit(SIGN, found[0])
        elif found := self.take(_WORD):
            self.emit(NAME, found[0])
        elif found := self.take(_LETTERS):
            self.emit(LETTERS, found[0])
        elif found := self.take(f"[{''.join(GREEK)}]"):
            self.emit(NAME, found[0])
        return found is not None

    def _decoration(self) -> bool:
        if found := self.take(_PRIME):
            count = found[0].count("'") + found[0].count("prime")
            self._rename(lambda name: _decorated(name, primes=count))
        elif self.take(_STAR):
            self._mark("star")
        elif not re.fullmatch("[A-Za-z]*e", self.tokens[-1].text) and (found := self.take(_RAISED_WORD)):
            self._mark("".join(found.groups("")))
        elif found := self.take(f"[{LOWERED}]+"):
            self._rename(lambda name: name + found[0])
        elif self.take("_"):
            self._lower(-1)
        else:
            return False
        return True

    def _mark(self, word: str) -> None:
        """A superscript that is part of the name. It comes after the subscript, in whichever order typed."""
        if self.take(r"\s*_"):
            self._lower(-1)
        self._rename(lambda name: _decorated(name, subscript=word))

    def _lower(self, place: int) -> None:
        word = None if self._is_strict else self.take(r"[A-Za-z0-9]+")
        subscript = _subscript(word[0] if word else self._raw())
        self._rename(lambda name: _decorated(name, subscript=subscript), place)

    def _script(self, mark: str) -> None:
        base = len(self.tokens) - 1 if self._follows_name() else None
        self.emit(SIGN, mark)
        start, end = (not self._is_strict and self._group("(")) or self._span()
        self._bracketed((start, end))
        if self.place == end and re.match(r"[0-9]\.?[0-9]", self.text[start : self.end]):
            self.emit(UNREAD, f"TeX takes only one digit after {mark}: put braces around what you mean")
        elif base is not None and self.take(r"\s*_"):
            self._lower(base)

    def _braces(self, span: tuple[int, int]) -> None:
        """They are not printed, so they group only what a power, a function or a division takes."""
        content, last = self.text[slice(*span)], self.tokens[-1].text if self.tokens else ""
        if upright := re.match(r"\s*\\(?:rm|it|sf)\b(?=\s*[A-Za-z]+\s*$)", content):
            self._upright((span[0] + upright.end(), span[1]))
            return
        is_taken = last in ("/", r"\log") or re.fullmatch(_FUNCTIONS, last)
        is_raised = re.match(r"\s*[!^]", self.text[self.place : self.place + 9])
        count = len(self.tokens)
        self._bracketed(span)
        inner = self.tokens[count + 1 : -1]
        is_split = any(each.text in (r"\over", r"\choose") for each in inner)
        if len(inner) < 2 or not (is_taken or is_raised or is_split):
            self.tokens[count:] = inner

    def _upright(self, span: tuple[int, int]) -> None:
        content = self.text[slice(*span)].replace("~", " ").replace("\\,", "").replace("\\ ", " ")
        # AN and IF are names.
        words = re.findall(r"[^\s,.:]+", content if content.isupper() else content.lower())
        words = [_SAME_WORDS.get(each, each) for each in words]
        if "$" in content and not content.lstrip().startswith("("):
            self._prose_with_mathematics(span)
        elif re.fullmatch(r"\s*arg\s*(max|min)\s*", content):
            self.emit(NAME, "".join(content.split()))
        elif set(words) <= {*KEYWORDS, *_IDLE_WORDS} and set(words) != {"a"}:
            self.emit(SIGN, *(each for each in words if each in KEYWORDS))
        elif words == ["db"]:
            self.emit(UNREAD, "decibels are not read")
        elif words in (["bits"], ["nats"]):
            self.emit(REMARK, words[0])
        elif re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", content.strip()) and (
            content == content.strip() or len(content.strip()) == 1 or self.text[span[0] - 1] != "{"
        ):
            self.emit(NAME, r"\log" if content == "log" else content.strip())
        elif word := re.fullmatch(r"([A-Za-z]{2,})[_^]\S*", self.text[slice(*span)]):
            self.emit(NAME, word[1])
            self._inside((span[0] + word.end(1), span[1]))
        elif re.fullmatch(r"[A-Za-z]?[_^].*|\\[A-Za-z]+", content):
            self._inside(span)
        else:
            self.emit(REMARK, " ".join(content.split()))

    def _prose_with_mathematics(self, span: tuple[int, int]) -> None:
        start = span[0]
        for place, part in enumerate(self.text[slice(*span)].split("$")):
            (self._inside if place % 2 else self._upright)((start, start + len(part)))
            start += len(part) + 1

    def _command(self, name: str) -> None:
        if name in _SIGNS:
            self.emit(SIGN, _SIGNS[name])
        elif name in _NAMES or (re.fullmatch(_FUNCTIONS, name) and name != "sqrt"):
            self.emit(NAME, _NAMES.get(name, name))
        elif name in ("\\", "cr", "newline"):
            self.take(r"\*?(\[[-0-9. ]+[a-z]{2}\])?")
            self.emit(SIGN, r"\\")
        elif name in ("left", "right", "mleft", "mright"):
            if self.take(r"\s*(\||\\vert\b)"):
                self.emit(SIGN, r"\lvert" if "left" in name else r"\rvert")
            self.take(r"\s*\." if self.text[self.place - 1].isalpha() else r"(?!)")
        elif _SILENT.fullmatch(name):
            self.take(r"\." if name.lower().startswith("big") else r"(?!)")
        elif name in ("kern", "mkern", "hskip", "mskip"):
            self.take(r"\s*-?[0-9.]+\s*[a-z]{2}")
        elif name in ("eqno", "leqno"):
            self.place = self.end
        elif name in ("begin", "end"):
            self._environment(name)
        elif not (self._wrapper(name) or self._construction(name)):
            known = _NOT_SCALAR.get(name)
            self.emit(UNREAD, f"\\{name} marks {known}" if known else f"\\{name} is no known command")

    def _environment(self, command: str) -> None:
        name = self._raw()
        if command == "begin":
            self.take(r"\s*\[[tcb]\]")
        if command == "begin" and re.match("IEEEeqnarray|align(ed)?at|array", name):
            self._group("[")
            self._group()
        texts = [each.text for each in self.tokens] if name == "array" else None
        # An array that opens the display has no brackets, so it is no matrix.
        is_outermost = texts is not None and (not texts if command == "begin" else r"\begin" not in texts)
        if not (is_outermost or _LAYOUTS.fullmatch(name)):
            self.emit(SIGN, f"\\{command}")
            if command == "begin" and name in _MATRICES:
                self.emit(SIGN, name)
            elif command == "begin":
                self.emit(UNREAD, f"the environment {name} is not read")

    def _wrapper(self, name: str) -> bool:
        """A command that changes only how its argument looks."""
        if _UNSEEN.fullmatch(name):
            self._group()
        elif name in _WRAPPERS:
            for _ in range(_WRAPPERS[name]):
                self._span()
            self._inside(self._span())
        elif _UPRIGHT.fullmatch(name):
            self._upright(self._span())
        elif name in ("underbrace", "overbrace"):
            self._bracketed(self._span())
            if self.take(r"\s*[_^]"):
                self._span()
        elif name in ("intertext", "shortintertext", "eqref", "ref"):
            self.emit(REMARK, " ".join(self._raw().split()) if "text" in name else "by a reference")
            if "text" in name:
                self.emit(SIGN, r"\\")
        elif name in ("stackrel", "overset", "underset"):
            self._stacked(self._span(), self._span())
        else:
            return False
        return True

    def _stacked(self, note: tuple[int, int], main: tuple[int, int]) -> None:
        words = _subscript(self.text[slice(*note)]).strip("{}.").lower()
        if words in ("def", "delta", "triangle", "vartriangle"):
            self.emit(SIGN, ":=")
        elif words in ("d", "a.s", "p", "cdot", "!", "?", ""):
            self.emit(SIGN, "≈")
        else:
            self._inside(main)
            if self.tokens and self.tokens[-1].text in ("->", *_OWN_SCRIPTS):
                self.emit(SIGN, "_")
                self._bracketed(note)

    def _construction(self, name: str) -> bool:
        if name in _TWO_ARGUMENTS:
            self.emit(SIGN, _TWO_ARGUMENTS[name])
            self._bracketed(self._span())
            self._bracketed(self._span())
        elif name == "sqrt":
            self.emit(SIGN, r"\sqrt")
            if order := self._group("["):
                self._bracketed(order, "[", "]")
            self._bracketed(self._span())
        elif name in _BRACKETING:
            self._bracketed(self._span(), *_BRACKETING[name])
        elif name == "xrightarrow":
            below, above = self._group("["), self._span()
            self.emit(SIGN, "->", "_")
            self._bracketed(below if below and below[0] < below[1] else above)
        elif name in ("mathcal", "mathsf") and self.take(r"\s*(\{Q\}|Q)(?=\s*(\(|\^|\\(left|[bB]ig|!)))"):
            self.emit(NAME, "Q")
        elif name == "mathbb" and (found := self.take(r"\s*(?:\{\s*([NZR])\s*\}|([NZR]))")):
            self.emit(SIGN, {"N": "ℕ", "Z": "ℤ", "R": "ℝ"}[found[1] or found[2]])
        elif name in _ACCENTS:
            self._accent(name)
        else:
            return False
        return True

    def _accent(self, name: str) -> None:
        count = len(self.tokens)
        self._inside(self._span())
        if len(self.tokens) != count + 1 or not self._follows_name():
            self.emit(UNREAD, f"\\{name} is read only on one letter")
            return
        token = self.tokens.pop()
        is_word = name == "mathsf" and ((token.text.isalpha() and len(token.text) > 1) or token.text == "e")
        self.emit(NAME, token.text if is_word else _decorated(token.text, accent=_ACCENTS[name]))


def lexer_for(text: str, syntax: Syntax | None = None) -> Lexer:
    syntax = syntax or syntax_of(text)
    return _LatexLexer(text) if syntax is Syntax.LATEX else Lexer(text, syntax)


def tokens_of(text: str, syntax: Syntax | None = None) -> list[Token]:
    return lexer_for(text, syntax).run()
