"""Enough of TeX's syntax to find arguments and options. No macro is ever expanded."""

import re

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError

_COMMENT = re.compile(r"(\\[\\%])|%.*")
_SWITCHED_OFF = re.compile(r"\\begin\{comment\}.*?\\end\{comment\}|\\iffalse\b.*?\\fi\b", re.DOTALL)
_MARKS = re.compile(r"\\.|[][{}(),]", re.DOTALL)
_SPACE = re.compile(r"\s*")
_CLOSERS = {"{": "}", "[": "]", "(": ")"}


def without_comments(text: str) -> str:
    """Lines keep their numbers."""
    text = _COMMENT.sub(lambda found: found[1] or "", text)
    return _SWITCHED_OFF.sub(lambda found: "\n" * found[0].count("\n"), text)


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

    def options(self) -> dict[str, str]:
        """The keys and values in the square brackets that come next."""
        start = self.position
        text = self.group("[") or ""
        # People write xlabel=SNR [dB] without braces, and mean it.
        while text.count("[") > text.count("]") and (end := self.text.find("]", self.position)) > 0:
            if ";" in self.text[self.position : end] or "\\" + "add" in self.text[self.position : end]:
                break
            self.position = end + 1
            text = self.text[self.text.index("[", start) + 1 : end]
        return options_of(text)

    def _skip_space(self) -> None:
        space = _SPACE.match(self.text, self.position)
        self.position = space.end() if space else self.position


def items_of(text: str) -> list[str]:
    """Split at the commas outside braces."""
    items, start, depth = [], 0, 0
    for mark in _MARKS.finditer(text):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if depth == 0 and mark[0] == ",":
            items.append(text[start : mark.start()])
            start = mark.end()
    return [unbraced(item) for item in (*items, text[start:])]


def options_of(text: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in items_of(text) if item)
    return {" ".join(key.split()).rpartition("table/")[2]: unbraced(value) for key, _, value in pairs}


def unbraced(text: str) -> str:
    text = " ".join(text.split())
    scanner = Scanner(text)
    inner = scanner.group() if text.startswith("{") and text.count("{") == text.count("}") else None
    return inner.strip() if inner is not None and scanner.position == len(text) else text
