"""A TeX document's own simple macros: text with numbered arguments. Nothing is computed."""

import re
from collections import ChainMap
from dataclasses import dataclass, replace

from rabound_exact.deadline import check_time
from rabound_exact.errors import InputError
from rabound_exact.tables.tex import Scanner

COMMAND = re.compile(r"\\([a-zA-Z@]+|.)", re.DOTALL)
_LATEX = {"newcommand", "renewcommand", "providecommand", "DeclareRobustCommand"}
_PLAIN = {"def", "gdef", "edef", "xdef"}
_COMPUTED = {"pgfmathsetmacro", "pgfmathtruncatemacro", "NewDocumentCommand", "RenewDocumentCommand"}
# The commands that `Macros.define` reads.
DEFINERS = frozenset({*_LATEX, *_PLAIN, *_COMPUTED, "let", "DeclareMathOperator", "DeclarePairedDelimiter"})
_DEEPEST, _MOST_TEXT, _LEAST_COST = 40, 4_000_000, 50


@dataclass(frozen=True)
class Macro:
    body: str
    arguments: int = 0
    # Of the first argument, if that is optional.
    default: str | None = None
    # Whether a star and a size in square brackets may come before its argument.
    is_delimiter: bool = False


class Macros:
    """The macros defined so far. One that is None in `known` is defined, but not as simple text."""

    def __init__(self) -> None:
        self.known: ChainMap[str, Macro | None] = ChainMap()
        self._spent = 0

    def define(self, command: str, scanner: Scanner) -> str:
        """Read the definition that follows `command`, one of `DEFINERS`, and return the macro's name."""
        is_starred = bool(scanner.take(r"\*"))
        name = scanner.argument().strip().removeprefix("\\")
        macro = self._definition(command, scanner, is_starred)
        if macro is not None:
            # Line ends in a body would change the numbers of the lines after its use.
            macro = replace(macro, body=macro.body.replace("\n", " "))
        if command in ("gdef", "xdef"):
            for scope in self.known.maps:
                scope[name] = macro
        elif command != "providecommand" or name not in self.known:
            self.known[name] = macro
        return name

    def _definition(self, command: str, scanner: Scanner, is_starred: bool) -> Macro | None:
        if command in _LATEX:
            count, default = (scanner.group("[") or "0").strip(), scanner.group("[")
            body = scanner.argument()
            return Macro(body, int(count), default) if re.fullmatch("[0-9]", count) else None
        if command in _PLAIN:
            pattern, body = (scanner.take(r"[^{]*") or "").strip(), scanner.group() or ""
            if not re.fullmatch("(#[1-9])*", pattern):
                return None
            return Macro(self.expand(body) if command in ("edef", "xdef") else body, len(pattern) // 2)
        if command == "let":
            scanner.take("=")
            other = scanner.argument()
            return self.known.get(other.removeprefix("\\"), Macro(other))
        first = scanner.argument()
        if command == "DeclareMathOperator":
            return Macro(f"\\operatorname{'*' if is_starred else ''}{{{first}}}")
        if command == "DeclarePairedDelimiter":
            return Macro(f"\\left{first} #1 \\right{scanner.argument()} ", 1, is_delimiter=True)
        if command.endswith("DocumentCommand"):
            scanner.argument()
        return None

    def spend(self, name: str, size: int, depth: int) -> None:
        """Count the text that a command brings in, and refuse it where that may never end."""
        self._spent += _LEAST_COST + size
        if depth > _DEEPEST or self._spent > _MOST_TEXT:
            raise InputError(f"the macro \\{name} calls itself, or expands to too much text")

    def called(self, name: str, scanner: Scanner, depth: int) -> str:
        """The body of a simple macro with the arguments that come next, `depth` macros down."""
        check_time()
        macro = self.known[name]
        assert macro is not None
        if macro.is_delimiter:
            scanner.take(r"\*|\[\s*\\[bB]igg?\s*\]")
        values = []
        if macro.default is not None:
            optional = scanner.group("[")
            values.append(macro.default if optional is None else optional)
        values += [scanner.argument() for _ in range(macro.arguments - len(values))]
        self.spend(name, len(macro.body) + macro.body.count("#") * max(map(len, values), default=0), depth)
        text, *rest = re.split("#([1-9#])", macro.body)
        for mark, after in zip(rest[::2], rest[1::2], strict=True):
            value = (
                values[int(mark) - 1] if mark != "#" and int(mark) <= len(values) else "#" + mark.strip("#")
            )
            text = _joined(_joined(text, value), after)
        return text

    def expand(self, text: str, depth: int = 0) -> str:
        """The text with its simple macros replaced. Other commands stay, and lines keep their numbers."""
        scanner, parts = Scanner(text), [""]
        while found := COMMAND.search(text, start := scanner.position):
            scanner.position = found.end()
            if self.known.get(found[1]) is None:
                parts.append(_apart(parts[-1], text[start : found.end()]))
                continue
            body = self.expand(self.called(found[1], scanner, depth), depth + 1)
            lost = text.count("\n", found.start(), scanner.position) - body.count("\n")
            body = body + "\n" * lost if lost >= 0 else body.replace("\n", " ", -lost)
            for part in filter(None, (text[start : found.start()], body)):
                parts.append(_apart(parts[-1], part))
        return "".join([*parts, _apart(parts[-1], text[scanner.position :])])


def _apart(before: str, text: str) -> str:
    """A letter must not lengthen the name of a command that ends what stands before."""
    return " " + text if text[:1].isalpha() and re.search(r"\\[a-zA-Z]+$", before[-60:]) else text


def _joined(before: str, text: str) -> str:
    return before + _apart(before, text)
