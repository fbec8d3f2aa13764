"""The plots of a TeX document, found by following its commands in order. Nothing is evaluated."""

import re
from collections import ChainMap
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from rabound_exact.deadline import check_time
from rabound_exact.errors import InputError
from rabound_exact.tables.macros import COMMAND, DEFINERS, Macros
from rabound_exact.tables.plot_keys import Keys, Options, Place
from rabound_exact.tables.plot_points import Data, file_beside
from rabound_exact.tables.tex import PRIMITIVE_TESTS, Scanner, is_whole_paper, items_of, without_comments

_TOKEN = re.compile(rf"{COMMAND.pattern}|[{{}}]", re.DOTALL)
_AXIS = re.compile(r"(semilog[xy]|loglog)?axis|groupplot")
_PLAIN_ENVIRONMENT = re.compile(
    r"document|(sub)?figure\*?|center|minipage|frame|tikzpicture|scope|pgfonlayer"
)
_PATHS = {"draw", "path", "node", "fill", "filldraw", "coordinate", "clip", "shade", "spy", "matrix"}
# Commands that change no curve and no legend, with the number of their arguments.
_HARMLESS = {
    **dict.fromkeys(
        [
            "tiny",
            "scriptsize",
            "footnotesize",
            "small",
            "normalsize",
            "large",
            "Large",
            "LARGE",
            "centering",
            "par",
        ],
        0,
    ),
    **dict.fromkeys(
        ["relax", "noindent", "selectfont", "bfseries", "makeatletter", "makeatother", "protect", "hfill"], 0
    ),
    **dict.fromkeys("\\\n ,;", 0),
    **dict.fromkeys(
        [
            "label",
            "ref",
            "color",
            "vspace",
            "hspace",
            "typeout",
            "usetikzlibrary",
            "usepgfplotslibrary",
            "newlength",
        ],
        1,
    ),
    **dict.fromkeys(["setlength", "fontsize"], 2),
}
_DRAWS = re.compile(r"\\(addplot|addlegend|legend\b|nextgroupplot)")
_POLYLINE = re.compile(r"\s*(\([^()]*\)(?:\s*--\s*\([^()]*\))+)\s*(?:$|node)")
_DEEPEST = 200


@dataclass(eq=False)
class Axis:
    options: Options
    # Its figure starts on `first_line`, and it starts on `line`.
    first_line: int = 0
    line: int = 0
    last_line: int = 0
    # In the order of the legend. None is an image with no data.
    plots: list["Plot | None"] = field(default_factory=list)
    legends: list[str] | None = None
    captions: list[str] = field(default_factory=list)
    annotations: list[str] = field(default_factory=list)
    # The running text of each environment around it.
    prose: list[str] = field(default_factory=list)
    # What stands in it that may draw a curve or change one, each with the way out.
    faults: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Plot:
    axis: Axis
    line: int
    last_line: int
    options: Options
    # None for a formula or a surface.
    data: Data | None
    # The words of the nodes on its path.
    annotations: list[str] = field(default_factory=list)


@dataclass
class _Scope:
    """An environment, braces or a branch of a test, and what was there when it opened."""

    name: str
    line: int
    axes: int
    # What \pgfplotsset and its like have set in it.
    options: Options = field(default_factory=Options)
    captions: list[str] = field(default_factory=list)
    prose: list[str] = field(default_factory=list)
    # Of a slide, or of the braces of a \subfloat.
    title: str = ""


class Document:
    """`plots` has the plots in order. `source` is the document's path, beside which its files are."""

    def __init__(self, text: str, source: str) -> None:
        self.plots: list[Plot] = []
        # Files that were not read, each of which may set keys for every later axis.
        self._unread: list[str] = []
        self._source = source
        self._macros = Macros()
        self._keys = Keys(self._macros)
        # By macro or file name. In place of a table stands the command that computed or changed it.
        self._tables: ChainMap[str, Data | str] = ChainMap()
        self._scopes = [_Scope("document", 0, 0)]
        self._axes: list[Axis] = []
        # A fragment's plots have no axis around them.
        self._axis = self._no_axis = Axis(Options())
        self._group = Options()
        self._polylines: list[Plot] = []
        self._imported: set[str] = set()
        self._main = Scanner(without_comments(text))
        self._is_fragment = not re.search(r"\\(begin|documentclass)\b(?!\{filecontents)", self._main.text)
        self._counted, self._line, self._last_axis_line = 0, 1, 0
        self._depth = self._files = 0
        self._walk(self._main)
        while len(self._scopes) > 1:
            self._close()
        self._expand_legends(self._no_axis)
        # Whether all of the file is about its one axis.
        self.is_one_figure = len(self._axes) < 2 and not is_whole_paper(self._main.text)
        if len(self._axes) < 2:
            axis = (self._axes or [self._no_axis])[0]
            axis.captions += self._scopes[0].captions
            axis.prose += ["".join(self._scopes[0].prose)] if self.is_one_figure else []
        # Beside plots, bare paths are only arrows and frames.
        self.plots = self.plots or self._polylines

    @property
    def first_fault(self) -> str | None:
        return next((fault for axis in (*self._axes, self._no_axis) for fault in axis.faults), None)

    @property
    def line(self) -> int:
        """In the document itself, also while a macro or another file is being read."""
        self._line += self._main.text.count("\n", self._counted, self._main.position)
        self._counted = self._main.position
        return self._line

    def _walk(self, scanner: Scanner) -> None:
        self._depth += 1
        while token := _TOKEN.search(scanner.text, scanner.position):
            check_time()
            self._say(scanner.text[scanner.position : token.start()])
            scanner.position = token.end()
            if token[0] == "{":
                self._open("{")
            elif token[0] == "}":
                self._close_if("{")
            else:
                self._command(token[1], scanner)
        self._say(scanner.text[scanner.position :])
        self._depth -= 1

    def _say(self, text: str) -> None:
        """TeX prints no running text in a picture."""
        if self._axis is self._no_axis and not self._is_in("tikzpicture"):
            self._scopes[-1].prose.append(text)

    def _command(self, name: str, scanner: Scanner) -> None:
        if name in self._macros.known:
            self._macro(name, scanner)
        elif name in DEFINERS:
            defined = self._macros.define(name, scanner)
            (self._imported.add if self._files else self._imported.discard)(defined)
        elif name in _PATHS:
            self._path(scanner)
        elif name in _HARMLESS:
            for _ in range(_HARMLESS[name]):
                scanner.argument()
        elif name in _READERS:
            _READERS[name](self, name, scanner)
        elif name.startswith("pgfplotstable") and not name.startswith(
            ("pgfplotstableget", "pgfplotstabletypeset")
        ):
            self._change_tables(name, scanner)
        else:
            self._unknown(name)

    def _fault(self, what: str, way_out: str) -> None:
        self._axis.faults.append(f"line {self.line}: {what}; {way_out}")

    def _unknown(self, name: str) -> None:
        self._say(f"\\{name} ")
        if name.startswith(("pgfkeysset", "pgfkeysdef", "pgfkeysedef", "pgfkeyslet", "pgfkeysalso")):
            self._scopes[-1].options |= Options(refused=(f"\\{name}",))
        if name in ("else", "or", "fi"):
            self._close_if("if")
        if name in PRIMITIVE_TESTS or name in ("else", "or") or re.fullmatch("if(?!f$|thenelse).+", name):
            self._open("if")
        # Outside an axis only a fragment's own plots have commands among them.
        if self._axis is not self._no_axis or self._is_fragment:
            self._fault(
                f"\\{name} may draw a curve or change one, and it is not a simple macro of this file",
                "write out what it does, or define it here (as empty, if it changes no curve)",
            )

    def _macro(self, name: str, scanner: Scanner) -> None:
        if (macro := self._macros.known[name]) is None or macro.body.strip() == f"\\{name}":
            self._unknown(name)
        elif name in self._imported and _DRAWS.search(self._macros.expand(macro.body)):
            self._fault(
                f"the macro \\{name} draws a curve, and another file defines it", "define it in this file"
            )
        else:
            self._walk(Scanner(self._macros.called(name, scanner, self._depth)))

    def _is_in(self, name: str) -> bool:
        return any(scope.name == name for scope in self._scopes)

    def _open(self, name: str) -> None:
        if len(self._scopes) > _DEEPEST:
            raise InputError(f"line {self.line}: it is nested too deeply")
        self._scopes.append(_Scope(name, self.line, len(self._axes)))
        for definitions in self._definitions:
            definitions.maps.insert(0, {})

    @property
    def _definitions(self) -> tuple[ChainMap[str, Any], ...]:
        return self._macros.known, self._keys.styles, self._tables

    def _close_if(self, name: str) -> None:
        if name == "{" and self._is_in(name):
            while self._scopes[-1].name == "if":
                self._close()
        if self._scopes[-1].name == name and len(self._scopes) > 1:
            self._close()

    def _close(self) -> None:
        scope = self._scopes.pop()
        axes = self._axes[scope.axes :]
        if _AXIS.fullmatch(scope.name):
            for axis in axes:
                self._expand_legends(axis)
                axis.last_line = self.line
            self._axis, self._last_axis_line = self._no_axis, self.line
        if scope.name in ("{", "if", "document") or not axes:
            self._scopes[-1].prose += scope.prose
        for axis in axes:
            axis.captions.append(scope.title)
            if scope.name not in ("{", "if", "document"):
                axis.prose.append("".join(scope.prose))
            if scope.name == "tikzpicture":
                axis.annotations += self._no_axis.annotations
        if scope.name == "tikzpicture" and axes:
            self._no_axis.annotations = []
        # Braces may be an argument that is run in place, and a branch may be taken: what they set may last.
        may_last = scope.name in ("{", "if")
        for definitions in self._definitions:
            made = definitions.maps.pop(0)
            if may_last:
                doubted = "a test or braces" if definitions is self._tables else None
                definitions.update(
                    {name: doubted for name in made if name in definitions or name.startswith("every axis")}
                )
        if may_last:
            self._scopes[-1].options |= Options(refused=(*scope.options.applied, *scope.options.refused))
            self._scopes[-1].captions += scope.captions
        else:
            for axis in axes:
                axis.captions += scope.captions

    def _expand_legends(self, axis: Axis) -> None:
        """pgfplots does so at the end of the axis, and takes `legend entries` only for want of commands."""
        written = (
            items_of(self._macros.expand(axis.options.get("legend entries")))
            if axis.legends is None
            else axis.legends
        )
        axis.legends = [
            " ".join(re.sub(r"^\s*\[[^]]*\]", "", self._macros.expand(each)).split()) for each in written
        ]

    def _options_in_force(self, since: int = 0) -> Options:
        options = Options()
        for scope in self._scopes[since:]:
            options |= scope.options
        return options

    def _begin(self, _: str, scanner: Scanner) -> None:
        name = scanner.argument().strip()
        if name.startswith("filecontents"):
            scanner.options()
            file, line = scanner.argument().strip(), self.line
            body = scanner.text[scanner.position :].partition("\\end{filecontents")[0]
            scanner.position += len(body)
            self._tables.maps[-1][file] = Data("table", body, line)
            return
        is_inside = self._axis is not self._no_axis
        if name == "document":
            self._scopes[0].prose.clear()
        self._open(name)
        if _AXIS.fullmatch(name):
            logs = {f"{axis}mode": "log" for axis in "xy" if name in (f"semilog{axis}axis", "loglogaxis")}
            self._group = (
                Options(logs)
                | self._keys.style("every axis", "picture")
                | self._keys.resolve(scanner.options(), "picture")
            )
            self._new_axis(Options())
        elif name in ("tikzpicture", "scope"):
            is_moved_alone = name == "scope" and is_inside
            self._scopes[-1].options = self._keys.resolve(
                scanner.options(), "plot" if is_moved_alone else "picture"
            )
        elif name == "frame":
            scanner.options()
            self._scopes[-1].title = self._macros.expand(scanner.group() or "")
        elif name == "pgfonlayer":
            scanner.argument()
        elif is_inside:
            self._unknown(f"begin{{{name}}}")

    def _new_axis(self, own: Options) -> None:
        figures = [scope.line for scope in self._scopes if "figure" in scope.name]
        first_line = max([self._last_axis_line, *figures[-1:]])
        self._axis = Axis(self._options_in_force() | self._group | own, first_line, self.line)
        self._axis.faults += self._unread
        self._axes.append(self._axis)

    def _next_axis(self, _: str, scanner: Scanner) -> None:
        self._new_axis(self._keys.resolve(scanner.options(), "picture"))

    def _end(self, _: str, scanner: Scanner) -> None:
        name = scanner.argument().strip()
        while name != "document" and self._is_in(name):
            is_last = self._scopes[-1].name == name
            self._close()
            if is_last:
                break
        if name == "document" and not self._files:
            scanner.position = len(scanner.text)

    def _set(self, command: str, scanner: Scanner) -> None:
        place: Place = "table" if command == "pgfplotstableset" else "picture"
        if command == "tikzstyle":
            name = scanner.argument().strip()
            handler = "append style" if "+" in (scanner.take(r"\+?\s*=?") or "") else "style"
            text = f"{name}/.{handler}={{{scanner.options()}}}"
        elif command == "pgfqkeys":
            text = f"{scanner.argument()}/.cd,{scanner.argument()}"
        else:
            text = scanner.argument()
        options = self._keys.resolve(text, place)
        self._scopes[-1].options |= options
        if self._axis is not self._no_axis:
            shown = {
                key: value
                for key, value in options.applied.items()
                if re.search("label|title|legend|tick", key)
            }
            self._axis.options |= Options(shown, options.refused, options.words)

    def _cycle_list(self, _: str, scanner: Scanner) -> None:
        name = scanner.argument()
        if not self._keys.is_plain_cycle(scanner.argument()):
            self._scopes[-1].options |= Options(refused=(f"cycle list {name}",))

    def _colour(self, command: str, scanner: Scanner) -> None:
        scanner.options()
        self._keys.colours.add(scanner.argument().strip())
        for _ in range(1 if command == "colorlet" else 2):
            scanner.argument()

    def _caption(self, command: str, scanner: Scanner) -> None:
        scanner.take(r"\*")
        if command == "captionof":
            scanner.argument()
        scanner.options()
        self._scopes[-1].captions.append(self._macros.expand(scanner.argument()))

    def _subfigure(self, command: str, scanner: Scanner) -> None:
        title = scanner.argument() if command == "subcaptionbox" else ""
        while (option := scanner.group("[")) is not None:
            title += f"; {option}"
        if scanner.take(r"\{"):
            self._open("{")
            self._scopes[-1].title = self._macros.expand(title)

    def _skip_environment(self, _: str, scanner: Scanner) -> None:
        scanner.argument()
        while scanner.group("[") is not None:
            pass
        scanner.argument()
        scanner.argument()

    def _input(self, command: str, scanner: Scanner) -> None:
        name = self._macros.expand(scanner.group() or scanner.take(r"[^\s\\{}]*") or "").strip()
        text = file_beside(self._source, name) or file_beside(self._source, f"{name}.tex")
        if text is not None:
            self._follow(command, text)
            return
        self._fault(
            f"\\{command}{{{name[:60]}}} is not in the document's folder, and may change the curves",
            "put that file there, or remove the line if it changes none",
        )
        if self._axis is self._no_axis:
            self._unread.append(self._axis.faults[-1])

    def _package(self, command: str, scanner: Scanner) -> None:
        """A package in the document's folder is the author's own, and may hold keys."""
        scanner.options()
        for name in items_of(scanner.argument()):
            text = file_beside(self._source, f"{name}.sty") or ""
            if re.search(r"\\(pgf|tikz)", text):
                self._follow(command, text)

    def _follow(self, command: str, text: str) -> None:
        self._macros.spend(command, len(text), self._depth)
        self._files += 1
        self._walk(Scanner(without_comments(text)))
        self._files -= 1

    def _loop(self, _: str, scanner: Scanner) -> None:
        scanner.take(r"[^{]*?\bin\b")
        scanner.argument()
        body = scanner.group()
        commands = {found[1] for found in COMMAND.finditer(self._macros.expand(body or scanner.statement()))}
        if any(_DRAWS.match(f"\\{name}") or name.startswith(("pgfplots", "begin")) for name in commands):
            self._fault("\\foreach draws curves, and no loop is run", "write out each \\addplot")
            self._scopes[-1].options |= Options(refused=("\\foreach",))

    def _legend(self, command: str, scanner: Scanner) -> None:
        axis = self._axis
        scanner.options()
        text = scanner.argument()
        if command == "addlegendimage":
            axis.plots.append(None)
        elif command == "legend":
            axis.legends = items_of(text)
        else:
            entry = self._macros.expand(text) if command.endswith("expanded") else text
            axis.legends = [*(axis.legends or []), f"[]{entry}"]

    def _read_table(self, _: str, scanner: Scanner) -> None:
        options = self._options_in_force() | self._keys.resolve(scanner.options(), "table")
        data = self._data("table", scanner)
        name = scanner.argument().strip()
        self._tables[name] = replace(data, read_with=options)

    def _change_tables(self, command: str, scanner: Scanner) -> None:
        scanner.options()
        while name := scanner.take(r"\\[a-zA-Z]+(?=\s*[{\\\n])") or scanner.group():
            if name.lstrip("\\") in (*_READERS, *DEFINERS, *_PATHS) or name.startswith("\\pgfplotstable"):
                scanner.position -= len(name)
                return
            self._tables[name.strip()] = f"\\{command}"

    def _data(self, kind: str, scanner: Scanner) -> Data:
        """What a plot's braces hold, or the table that they name, as it is now."""
        written = scanner.take(r"\\[a-zA-Z]+")
        line = self.line
        written = written or scanner.group() or ""
        text = written if written.strip() in self._tables else self._macros.expand(written)
        stored = self._tables.get(text.strip())
        if isinstance(stored, str):
            return Data(kind, "", line, fault=f"its table is changed or made by {stored}")
        return stored or Data(kind, text, line)

    def _plot(self, command: str, scanner: Scanner) -> None:
        line = self.line
        is_surface = scanner.take("3")
        scanner.take(r"\+")
        own = self._keys.resolve(scanner.options(), "plot")
        if scanner.take(r"plot\b"):
            own |= self._keys.resolve(scanner.options(), "plot")
        plot = self._curve(scanner, line, self._keys.style("every axis plot", "plot") | own)
        if is_surface:
            plot.data = None
        if not plot.options.forgets:
            self._axis.plots.append(plot)
        self.plots.append(plot)
        strange = [
            scope.name
            for scope in self._scopes
            if scope.name not in ("{", "if") and not _PLAIN_ENVIRONMENT.fullmatch(scope.name)
        ]
        if self._axis is self._no_axis and strange:
            self._fault(f"the environment {strange[-1]} may change the curve", "write out its axis")
        self._rest_of_path(scanner, plot.annotations)

    def _curve(self, scanner: Scanner, line: int, own: Options) -> Plot:
        """The plot whose data come next."""
        data, axis = None, self._axis
        if kind := scanner.take(r"(coordinates|table|file)\b"):
            own |= self._keys.resolve(scanner.options(), "table")
        inside = next((at for at, scope in enumerate(self._scopes) if _AXIS.fullmatch(scope.name)), 0)
        options = axis.options | self._options_in_force(inside) | own
        if kind:
            data = self._data(kind, scanner)
        return Plot(axis, line, self.line, options, data)

    def _rest_of_path(self, scanner: Scanner, annotations: list[str]) -> str:
        rest = self._macros.expand(scanner.statement())
        if found := _DRAWS.search(rest):
            self._fault(f"a semicolon is missing before \\{found[1]}", "end each path with one")
        for node in re.finditer(r"\{([^{}]*(?:\{[^{}]*\}[^{}]*)*)\}", re.sub(r"\[[^]]*\]", "", rest[:5000])):
            annotations.append(node[1])
        return rest

    def _path(self, scanner: Scanner) -> None:
        """TikZ's own plots are curves too, but have no part in a legend."""
        line, written = self.line, scanner.options()
        self._axis.annotations += re.findall(r"\b(?:pin|label) ?=(.*)", self._macros.expand(written))
        if scanner.take(r"plot\b(?=\s*(\[|coordinates|file))"):
            plot = self._curve(scanner, line, self._keys.resolve(f"{written},{scanner.options()}", "plot"))
            if plot.data is not None:
                self.plots.append(plot)
            self._rest_of_path(scanner, plot.annotations)
        elif polyline := _POLYLINE.match(self._rest_of_path(scanner, self._axis.annotations)):
            data = Data("coordinates", polyline[1].replace("--", "  "), line)
            options = self._axis.options | self._keys.resolve(written, "plot")
            self._polylines.append(Plot(self._axis, line, self.line, options, data))


_READERS: dict[str, Callable[[Document, str, Scanner], None]] = {
    "begin": Document._begin,
    "end": Document._end,
    "nextgroupplot": Document._next_axis,
    "addplot": Document._plot,
    "pgfplotstableread": Document._read_table,
    "pgfplotscreateplotcyclelist": Document._cycle_list,
    "foreach": Document._loop,
    "usepackage": Document._package,
    **dict.fromkeys(("caption", "subcaption", "captionof", "frametitle"), Document._caption),
    **dict.fromkeys(("subfloat", "subfigure", "subcaptionbox"), Document._subfigure),
    **dict.fromkeys(("input", "include"), Document._input),
    **dict.fromkeys(("definecolor", "providecolor", "colorlet"), Document._colour),
    **dict.fromkeys(("newenvironment", "renewenvironment"), Document._skip_environment),
    **dict.fromkeys(
        ("pgfplotsset", "pgfplotstableset", "tikzset", "tikzstyle", "pgfkeys", "pgfqkeys"), Document._set
    ),
    **dict.fromkeys(
        ("legend", "addlegendentry", "addlegendentryexpanded", "addlegendimage"), Document._legend
    ),
}
