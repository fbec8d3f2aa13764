"""The displays of a LaTeX document, with its macros expanded, the prose around them and their comments."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from rabound_exact.errors import InputError
from rabound_exact.proofs.manuscript.switches import Switches
from rabound_exact.tables.macros import DEFINERS, Macro, Macros
from rabound_exact.tables.tex import Scanner, comments_of, without_line_comments
from rabound_exact.tables.text import decode

_MOST_BYTES, _MOST_FILES, _MOST_DISPLAYS, _DEEPEST = 4 * 2**20, 1000, 3000, 20
_DISPLAYS = (
    "equation|align|x*alignat|flalign|gather|multline|(?:sub|IEEE)?eqnarray|displaymath|dmath|empheq|"
    "(?:sub)?numcases"
)
_INPUTS = ("input", "include", "subfile", "import", "subimport", "usepackage")
# A comment is matched too, so that a verbatim in one hides nothing.
_VERBATIM = re.compile(
    r"(?P<kept>\\[\\%]|%.*)|\\verb\*?(?P<mark>[^\w\s]).*?(?P=mark)"
    r"|\\begin\{(?P<name>verbatim|Verbatim|lstlisting|minted|filecontents|comment)\*?\}(?s:.*?)"
    r"(\\end\{(?P=name)\*?\}|\Z)"
)
_EVENT = re.compile(r"\\([a-zA-Z@]+|.)|\$\$?|[{}]", re.DOTALL)
_DIRECTIVE = re.compile(r"rabound( all)?\s*:(.*)", re.IGNORECASE)
# It stands where a comment of ours stood, so that it is switched off with the text around it.
_MARKER = re.compile(r"\\rabound@\{([0-9]+)\}")
_MAKES_STRUCTURE = re.compile(rf"\\(begin|end)\s*\{{({_DISPLAYS})|(?<!\\)\\[][]|\$\$|\\(input|include)\b")
# As in \def\ba#1\ea{\begin{align}#1\end{align}}.
_DELIMITED = re.compile(r"\s*\\\w+\s*#1\\(?P<closer>\w+)\s*\{(?P<opening>[^#]*)#1(?P<closing>[^#]*)\}")
_DEFINING_SIGN = re.compile("defeq|eqdef|deq|defn|defined?(as)?|defas|isdef|coloneqq?")


class Directive(NamedTuple):
    """A comment `% rabound: ...`, or `% rabound all: ...`."""

    place: str
    text: str
    is_lasting: bool


@dataclass
class Display:
    file: str
    line: int
    environment: str
    text: str
    # The prose since the display before, and up to the next, with its inline mathematics expanded.
    before: str
    after: str = ""
    # A switch of unknown value that may have turned it off, or a part of it.
    switch: str = ""
    own: list[Directive] = field(default_factory=list)
    lasting: list[Directive] = field(default_factory=list)


class MissingInput(NamedTuple):
    file: str
    line: int
    name: str
    reason: str


class _File:
    def __init__(self, name: str, text: str) -> None:
        self.name, self.directives = name, dict[int, Directive]()
        text = _VERBATIM.sub(lambda found: found["kept"] or "\n" * found[0].count("\n"), text)
        lines = text.split("\n")
        for number, comment in comments_of(text).items():
            if found := _DIRECTIVE.fullmatch(comment):
                self.directives[number] = Directive(f"{name}:{number}", found[2].strip(), bool(found[1]))
                code = re.match(r"(\\.|[^%\\])*", lines[number - 1])
                lines[number - 1] = f"{code[0] if code else ''}\\rabound@{{{number}}}"
        # A line that holds only a comment does not end a paragraph.
        lines = [" \\relax" if each.lstrip().startswith("%") else each for each in lines]
        self.scanner = Scanner(without_line_comments("\n".join(lines)))

    def replace(self, start: int, text: str) -> None:
        """Put the text for all from the start to the scanner, and read on from the start."""
        scanner = self.scanner
        lost = scanner.text.count("\n", start, scanner.position) - text.count("\n")
        scanner.text = scanner.text[:start] + text + "\n" * lost + " " + scanner.text[scanner.position :]
        scanner.position = start


class _Walk:
    def __init__(self, path: Path) -> None:
        self.found: list[Display | MissingInput] = []
        self._folder, self._macros = path.parent, Macros()
        self._switches, self._braces = Switches(self._macros), 0
        self._open: list[str] = []
        self._bytes, self._files, self._is_ended = 0, 0, False
        self._environments = _DISPLAYS
        self._prose: list[str] = []
        self._last: Display | None = None
        self._last_end: tuple[str, int] | None = None
        self._waiting: list[Directive] = []
        self._preamble: list[Directive] = []
        self._lasting: list[Directive] = []
        self._is_lasting_used = False
        # How many groups are open in the document's body, and those of them that have defined a macro.
        self._groups: int | None = None
        self._scopes: list[int] = []
        self._read(path, path.name)
        self._close_prose()

    def _read(self, path: Path, name: str) -> None:
        if os.path.realpath(path) in self._open or len(self._open) > _DEEPEST:
            raise InputError(f"{name} inputs itself, or inputs are nested too deeply")
        file = _File(name, self._text_of(path, name))
        self._open.append(os.path.realpath(path))
        scanner = file.scanner
        while not self._is_ended and (event := _EVENT.search(scanner.text, scanner.position)):
            self._prose.append(scanner.text[scanner.position : event.start()])
            scanner.position = event.end()
            if event[1] == "endinput":
                break
            if event[1] in _INPUTS:
                self._input(file, event[1])
                continue
            try:
                self._event(file, event)
            except InputError as error:
                line = scanner.text.count("\n", 0, event.start()) + 1
                raise InputError(f"{name}:{line}: {re.sub('^line [0-9]+: ', '', str(error))}") from None
        else:
            self._prose.append("" if self._is_ended else scanner.text[scanner.position :])
        self._open.pop()
        # A subfile ends its own document alone.
        self._is_ended = False

    def _text_of(self, path: Path, name: str) -> str:
        self._files += 1
        try:
            with path.open("rb") as file:
                content = file.read(_MOST_BYTES + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None
        self._bytes += len(content)
        if self._bytes > _MOST_BYTES or self._files > _MOST_FILES:
            raise InputError(
                f"with {name} the manuscript is over 4 MB or {_MOST_FILES} files, which is too large"
            )
        try:
            return decode(content)
        except InputError:
            raise InputError(f"{name} is not a text file") from None

    def _input(self, file: _File, command: str) -> None:
        scanner, is_package = file.scanner, command == "usepackage"
        if is_package:
            scanner.group("[")
        names = scanner.group() or scanner.take(r"[^\s\\{}]+") or ""
        if command.endswith("import"):
            names = os.path.join(names, scanner.group() or "")
        names = self._macros.expand(names)
        for name in (each.strip().strip('"') for each in names.split(",")):
            spellings = [f"{name}.sty"] if is_package else [f"{name}.tex", name]
            paths = [self._folder / each for each in spellings]
            inside = [
                each for each in paths if Path(os.path.realpath(each)).is_relative_to(self._folder.resolve())
            ]
            if path := next((each for each in inside if os.path.isfile(each)), None):
                self._read(path, Path(os.path.relpath(path, self._folder)).as_posix())
            elif not is_package:
                reason = "it is not found" if inside == paths else "it lies outside the manuscript's folder"
                self.found.append(MissingInput(file.name, scanner.line, name, reason))
                self._switches.forget()

    def _event(self, file: _File, event: re.Match[str]) -> None:
        scanner, name = file.scanner, event[1]
        macro = self._macros.known.get(name) if name else None
        if event[0] in ("$$", r"\["):
            self._display(file, "equation", r"\$\$" if event[0] == "$$" else r"(?<!\\)\\\]")
        elif event[0] in ("$", r"\("):
            self._inline(scanner)
        elif event[0] in ("{", "}", r"\begingroup", r"\endgroup"):
            self._group(is_opened=event[0] in ("{", r"\begingroup"))
            self._prose.append(event[0])
        elif name and self._switches.take(name, scanner, is_grouped=bool(self._groups or self._braces)):
            return
        elif name in DEFINERS:
            self._define(name, scanner)
        elif name in ("begin", "end"):
            self._environment(file, name, scanner.group() or "")
        elif name in ("newenvironment", "renewenvironment"):
            self._new_environment(scanner)
        elif name == "rabound@":
            self._directive(file, int(scanner.argument()))
        elif macro and (_MAKES_STRUCTURE.search(macro.body) or name in self._switches.holders):
            file.replace(event.start(), self._macros.called(name, scanner, 0))
            # The text is copied each time, and a macro that calls itself must soon be refused.
            self._macros.spend(name, 2000 + len(scanner.text) // 1000, 0)
        elif macro and macro.arguments and "#" not in macro.body:
            # It hides its arguments.
            self._macros.called(name, scanner, 0)
        elif macro and not macro.arguments and re.search(r"\$|\\ensuremath", macro.body):
            text = self._expanded(macro.body)
            self._prose.append(text if "$" in text else f"${text}$")
        elif name not in ("relax", "$"):
            self._prose.append(event[0])

    def _group(self, *, is_opened: bool) -> None:
        """In the preamble, braces are mostly the arguments of commands that run what they hold."""
        if self._groups is None:
            self._braces = self._braces + 1 if is_opened else max(self._braces - 1, 0)
            return
        if not is_opened and self._scopes[-1:] == [self._groups]:
            self._scopes.pop()
            self._macros.known = self._macros.known.parents
        self._groups = self._groups + 1 if is_opened else max(self._groups - 1, 0)

    def _define(self, command: str, scanner: Scanner) -> None:
        if self._groups and self._scopes[-1:] != [self._groups] and len(self._scopes) < _DEEPEST:
            self._scopes.append(self._groups)
            self._macros.known = self._macros.known.new_child()
        start = scanner.position
        name = self._macros.define(command, scanner)
        if pair := _DELIMITED.fullmatch(scanner.text, start, scanner.position):
            opening, closing = (each.replace("\n", " ") for each in (pair["opening"], pair["closing"]))
            self._macros.known.update({name: Macro(opening), pair["closer"]: Macro(closing)})
        macro = self._macros.known[name]
        self._switches.note_macro(name, macro.body if macro else scanner.text[start : scanner.position])
        if self._switches.doubtful:
            self._macros.known[name] = macro = None
        # However it is printed, it says that this is a definition.
        if _DEFINING_SIGN.fullmatch(name) and macro and not macro.arguments and "=" in macro.body:
            self._macros.known[name] = Macro(r"\eqqcolon" if "=:" in macro.body else r"\triangleq")

    def _new_environment(self, scanner: Scanner) -> None:
        name = scanner.argument()
        while scanner.group("[") is not None:
            continue
        body = scanner.argument() + scanner.argument()
        self._switches.note_macro("", body)
        if _MAKES_STRUCTURE.search(body):
            self._environments += f"|{re.escape(name)}"

    def _environment(self, file: _File, command: str, name: str) -> None:
        if name == "document" and command == "end":
            self._is_ended = True
        elif name == "document":
            self._preamble, self._waiting = [*self._preamble, *self._waiting], []
            self._groups, self._braces = self._groups or 0, 0
        elif command == "begin" and name == "math":
            self._inline(file.scanner)
        elif command == "begin" and re.fullmatch(rf"({self._environments})\*?", name):
            if re.match("IEEEeqnarray|x*alignat|empheq", name):
                file.scanner.group("[")
                file.scanner.group()
            self._display(file, name.rstrip("*"), rf"\\end\s*\{{{re.escape(name)}\}}")
        else:
            self._group(is_opened=command == "begin")
            self._prose.append(f"\\{command}{{{name}}}")

    def _inline(self, scanner: Scanner) -> None:
        pattern = re.compile(
            r"((?:(?!\n\s*\n|\\begin\{(?:equation|align)|\\end\{math\})(?:\\[^)]|[^$\\]))*+)"
            r"(?:\$|\\\)|\\end\{math\})"
        )
        if found := pattern.match(scanner.text, scanner.position):
            scanner.position = found.end()
            self._prose.append(f"${self._expanded(found[1])}$")

    def _expanded(self, text: str) -> str:
        return self._switches.live(self._macros.expand(_MARKER.sub("", text)))

    def _directive(self, file: _File, number: int) -> None:
        directive = file.directives.get(number)
        if directive is None:
            return
        text = self._switches.live(self._macros.expand(directive.text))
        directive = directive._replace(text="skip" if self._switches.doubtful else text)
        if directive.is_lasting:
            self._lasting = [directive] if self._is_lasting_used else [*self._lasting, directive]
            self._is_lasting_used = False
        elif self._last and self._last_end == (file.name, number):
            self._last.own.append(directive)
        else:
            self._waiting.append(directive)

    def _display(self, file: _File, environment: str, closer: str) -> None:
        scanner, line = file.scanner, file.scanner.line
        if len(self.found) >= _MOST_DISPLAYS:
            raise InputError(f"the manuscript has over {_MOST_DISPLAYS} displays, which is too large")
        closers = [
            name for name, macro in self._macros.known.items() if macro and re.search(closer, macro.body)
        ]
        pattern = "|".join([closer, *(rf"\\{re.escape(name)}(?![a-zA-Z@])" for name in closers)])
        if not (end := self._switches.decide_until(scanner, pattern)):
            raise InputError(f"this {environment} is never ended")
        text, scanner.position = scanner.text[scanner.position : end.start()], end.end()
        self._last_end = None
        for number in _MARKER.findall(text):
            self._directive(file, int(number))
        text = self._expanded(text)
        self._last = Display(file.name, line, environment, text, self._close_prose())
        self._last.switch = self._switches.doubtful or self._switches.first_in(text)
        self._last.own, self._last.lasting = self._waiting, [*self._preamble, *self._lasting]
        self._waiting, self._is_lasting_used, self._last_end = [], True, (file.name, scanner.line)
        self.found.append(self._last)

    def _close_prose(self) -> str:
        prose, self._prose = "".join(self._prose), []
        if self._last:
            self._last.after = prose
        return prose


def read_document(path: str | os.PathLike[str]) -> list[Display | MissingInput]:
    """In the order of the text."""
    return _Walk(Path(path)).found
