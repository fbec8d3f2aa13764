r"""\iftrue, \iffalse and the switches of \newif, whose values hold across a manuscript's files."""

import re

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.macros import Macros
from rabound_exact.tables.tex import PRIMITIVE_TESTS, Scanner

_NAME = r"\s*\\[a-zA-Z@]+"
# With the commands that it only names.
_COMMAND = re.compile(
    rf"\\(?=([a-zA-Z@]+))(?:(?:newif|ifdefined){_NAME}|(?:ifx|let)(?:{_NAME}\s*=?){{2}}|[a-zA-Z@]+)|\\.",
    re.DOTALL,
)
_SETTING = re.compile("(.+)(true|false)")
# Of the packages ifthen and etoolbox.
_SETTERS = ("setboolean", "setbool", "booltrue", "boolfalse")


class Switches:
    def __init__(self, macros: Macros) -> None:
        self._macros = macros
        # None if only TeX can tell.
        self._values: dict[str, bool | None] = {"iftrue": True, "iffalse": False}
        # The tests of the open conditionals that are not decided.
        self._open: list[str] = []
        # Macros that hold a switch, so that they are to be expanded where they are used.
        self.holders: set[str] = set()

    @property
    def doubtful(self) -> str:
        """A switch that may have turned the text here off."""
        return next((each for each in self._open if each not in PRIMITIVE_TESTS), "")

    def _is_test(self, name: str, text: str, end: int) -> bool:
        r"""Unlike \iff, or a macro with arguments such as \ifthenelse."""
        if name in self._values or name in PRIMITIVE_TESTS:
            return True
        is_macro = name in ("iff", "ifthenelse") or name in self._macros.known or text.startswith("{", end)
        return name.startswith("if") and not is_macro

    def first_in(self, text: str) -> str:
        names = (
            each[1] for each in _COMMAND.finditer(text) if self._is_test(each[1] or "", text, each.end())
        )
        return next((each for each in names if each not in PRIMITIVE_TESTS), "")

    def note_macro(self, name: str, body: str) -> None:
        """When it sets a switch is not followed."""
        commands = {each[1] for each in _COMMAND.finditer(body) if each[1]}
        if name in self._values or (name.startswith("if") and body in (r"\iftrue", r"\iffalse")):
            self._set(name, self._values.get(body[1:]))
        elif self.first_in(body) or commands & self.holders:
            self.holders.add(name)
        for found in filter(None, map(_SETTING.fullmatch, commands)):
            self._values[f"if{found[1]}"] = None

    def forget(self) -> None:
        """After a file that is not read, which may set any."""
        self._values = dict.fromkeys(self._values) | {"iftrue": True, "iffalse": False}

    def _set(self, name: str, value: bool | None) -> None:
        is_sure = not self._open and self._values.get(name, False) is not None
        self._values[name] = value if is_sure else None

    def take(self, name: str, scanner: Scanner, *, is_grouped: bool) -> bool:
        """Act on the command before the scanner, and say whether it is one of ours."""
        setting = _SETTING.fullmatch(name)
        if name == "newif":
            self._set((scanner.take(_NAME) or "")[1:], False)
        elif name in _SETTERS:
            self._values[f"if{scanner.argument()}"] = None
        elif name == "fi":
            del self._open[-1:]
        elif self._is_test(name, scanner.text, scanner.position):
            self._test(name, scanner)
        elif setting and f"if{setting[1]}" in self._values:
            self._set(f"if{setting[1]}", None if is_grouped else setting[2] == "true")
        else:
            return False
        return True

    def _test(self, name: str, scanner: Scanner) -> None:
        if self.decide(name, scanner):
            return
        if own := _COMMAND.match(scanner.text, scanner.position - len(name) - 1):
            scanner.position = own.end()
        if self._branches(scanner):
            self._open.append(name)

    def decide(self, name: str, scanner: Scanner) -> bool:
        """If the test before the scanner is known, leave only its live branch. Lines keep their numbers."""
        if (value := self._values.get(name)) is None:
            return False
        if not (marks := self._branches(scanner)):
            raise InputError(f"it has a conditional, \\{name}, that is never ended")
        text, start, end = scanner.text, scanner.position - len(name) - 1, marks[-1].end()
        self._macros.spend(name, len(text) // 1000, 0)
        first, last = (scanner.position, marks[0].start()) if value else (marks[0].end(), marks[-1].start())
        last = max(first, last)
        before, after = (
            " " + "\\relax\n" * text.count("\n", *each) for each in ((start, first), (last, end))
        )
        scanner.text, scanner.position = text[:start] + before + text[first:last] + after + text[end:], start
        return True

    def _branches(self, scanner: Scanner) -> list[re.Match[str]]:
        r"""The \else, if there is one, and the \fi of the open conditional; or nothing if it never ends."""
        depth, marks = 0, []
        for found in paced(_COMMAND.finditer(scanner.text, scanner.position)):
            name = found[1] or ""
            if depth == 0 and name in ("else", "fi"):
                marks.append(found)
            depth += self._is_test(name, scanner.text, found.end()) - (name == "fi")
            if depth < 0:
                return marks
        return []

    def decide_until(self, scanner: Scanner, closer: str) -> re.Match[str] | None:
        """The next match of the pattern in live text. The scanner stays where it is."""
        start, pattern = scanner.position, re.compile(rf"{closer}|\\(?P<test>if[a-zA-Z@]+)")
        while (found := pattern.search(scanner.text, scanner.position)) and found["test"]:
            scanner.position = found.end()
            self.decide(found["test"], scanner)
        scanner.position = start
        return found

    def live(self, text: str) -> str:
        scanner = Scanner(text)
        self.decide_until(scanner, r"\Z")
        return scanner.text
