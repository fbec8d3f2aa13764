"""Enough of TeX's syntax to find comments, arguments and options."""

import re

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError

_COMMENT = re.compile(r"(\\[\\%])|%(.*)")
_COMMENTED_OUT = re.compile(r"\\begin\{comment\}.*?\\end\{comment\}", re.DOTALL)
_TOKEN = re.compile(r"(\\newif\s*)?\\([a-zA-Z@]+)|\\.|[{}]", re.DOTALL)
PRIMITIVE_TESTS = frozenset(
    [
        "if",
        "ifcat",
        "ifx",
        "ifnum",
        "ifdim",
        "ifodd",
        "ifcase",
        "ifdefined",
        "ifcsname",
        "ifmmode",
        "ifhmode",
        "ifvmode",
        "ifinner",
        "ifeof",
    ]
)
_MARKS = re.compile(r"\\.|[][{}(),=]", re.DOTALL)
_DEEPEST = 100
_SPACE = re.compile(r"\s*")
_CLOSERS = {"{": "}", "[": "]", "(": ")"}


def without_line_comments(text: str) -> str:
    return _COMMENT.sub(lambda found: found[1] or "", text)


def without_comments(text: str) -> str:
    """The text that TeX acts on, without comments and what is switched off. Lines keep their numbers."""
    text = _COMMENTED_OUT.sub(lambda found: _line_ends(found[0]), without_line_comments(text))
    return _Switches(text).live_text() if re.search(r"\\(iftrue|iffalse|newif)\b", text) else text


def comments_of(text: str) -> dict[int, str]:
    """Each comment, by its line."""
    found = {}
    for number, line in paced(enumerate(text.split("\n"), 1)):
        if "%" in line and (words := [each[2] for each in _COMMENT.finditer(line) if each[2]]):
            found[number] = words[0].strip("% \t")
    return found


def is_whole_paper(text: str) -> bool:
    """Then its prose may be about anything, and not only about one figure or table."""
    return bool(re.search(r"\\(chapter|section|maketitle)\b", text)) or text.count("\\caption") > 1


def _line_ends(text: str) -> str:
    return "\n" * text.count("\n")


class _Switches:
    r"""Decides \iftrue, \iffalse and the switches of \newif. Other tests stay in the text."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._values: dict[str, bool | None] = {"iftrue": True, "iffalse": False}
        # Whether each open branch is taken; None if the test is one that only TeX can make.
        self._open: list[bool | None] = []
        self._braces = 0

    @property
    def _is_live(self) -> bool:
        return False not in self._open

    def live_text(self) -> str:
        parts, position = [], 0
        for token in paced(_TOKEN.finditer(self._text)):
            was_live, before = self._is_live, self._text[position : token.start()]
            is_kept = self._take(token) and was_live
            parts += [
                before if was_live else _line_ends(before),
                token[0] if is_kept else _line_ends(token[0]),
            ]
            position = token.end()
        rest = self._text[position:]
        return "".join([*parts, rest if self._is_live else _line_ends(rest)])

    def _take(self, token: re.Match[str]) -> bool:
        """Act on a token, and say whether it stays in the text."""
        name = token[2] or ""
        switch = "if" + re.sub("(true|false)$", "", name)
        if token[1]:
            self._values[name] = False
            return False
        if name in self._values or name in PRIMITIVE_TESTS:
            if len(self._open) > _DEEPEST:
                raise InputError("its conditionals are nested too deeply")
            self._open.append(self._values.get(name))
            return self._open[-1] is None
        if name in ("else", "fi") and self._open:
            is_taken = self._open.pop()
            if name == "else":
                self._open.append(None if is_taken is None else not is_taken)
            return is_taken is None
        if self._is_live and name.endswith(("true", "false")) and switch in self._values:
            # In braces it may be part of a macro, which sets it at some other time.
            is_sure = not self._braces and all(self._open) and self._values[switch] is not None
            self._values[switch] = name.endswith("true") if is_sure else None
            return False
        if self._is_live:
            self._braces += (token[0] == "{") - (token[0] == "}")
        return True


class Scanner:
    """A position in a text."""

    def __init__(self, text: str, position: int = 0) -> None:
        self.text, self.position = text, position

    @property
    def line(self) -> int:
        return self.text.count("\n", 0, self.position) + 1

    def take(self, pattern: str) -> str | None:
        """What matches next, after any space."""
        self._skip_space()
        if found := re.compile(pattern).match(self.text, self.position):
            self.position = found.end()
        return found[0] if found else None

    def group(self, opener: str = "{") -> str | None:
        """The content of the brackets that come next. Only braces nest, as in TeX."""
        self._skip_space()
        if not self.text.startswith(opener, self.position):
            return None
        start, depth = self.position + 1, 0
        for mark in paced(_MARKS.finditer(self.text, start)):
            if depth == 0 and mark[0] == _CLOSERS[opener]:
                self.position = mark.end()
                return self.text[start : mark.start()]
            depth += (mark[0] == "{") - (mark[0] == "}")
        raise InputError(f"line {self.line}: a {opener} is never closed")

    def argument(self) -> str:
        """The next group's content, or else the next command or character."""
        group = self.group()
        return (self.take(r"\\[a-zA-Z@]+|\\?[^}]") or "") if group is None else group

    def options(self) -> str:
        """What stands in the square brackets that come next."""
        start = self.position
        text = self.group("[") or ""
        # People write xlabel=SNR [dB] without braces, and mean it.
        while text.count("[") > text.count("]") and (end := self.text.find("]", self.position)) > 0:
            if ";" in self.text[self.position : end] or "\\add" in self.text[self.position : end]:
                break
            self.position = end + 1
            text = self.text[self.text.index("[", start) + 1 : end]
        return text

    def statement(self) -> str:
        """All up to the next semicolon outside braces, which ends a TikZ path."""
        start, depth = self.position, 0
        for mark in paced(re.compile(r"\\.|[{};]", re.DOTALL).finditer(self.text, start)):
            depth += (mark[0] == "{") - (mark[0] == "}")
            if depth < 0 or (depth == 0 and mark[0] == ";"):
                self.position = mark.start()
                return self.text[start : self.position]
        self.position = len(self.text)
        return self.text[start:]

    def _skip_space(self) -> None:
        space = _SPACE.match(self.text, self.position)
        self.position = space.end() if space else self.position


def split_outside_braces(text: str, separator: str) -> list[str]:
    r"""`separator` is a comma, an equals sign or \\."""
    items, start, depth = [], 0, 0
    for mark in paced(_MARKS.finditer(text)):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if depth == 0 and mark[0] == separator:
            items.append(text[start : mark.start()])
            start = mark.end()
    return [*items, text[start:]]


def items_of(text: str) -> list[str]:
    r"""The items of a list of pgfplots: set apart by commas, or each ended by \\."""
    if text.rstrip().endswith("\\\\"):
        return list(map(unbraced, split_outside_braces(text, "\\\\")[:-1]))
    return list(map(unbraced, split_outside_braces(text, ",")))


def unbraced(text: str) -> str:
    text = " ".join(text.split())
    scanner = Scanner(text)
    inner = scanner.group() if text.startswith("{") and text.count("{") == text.count("}") else None
    return inner.strip() if inner is not None and scanner.position == len(text) else text
