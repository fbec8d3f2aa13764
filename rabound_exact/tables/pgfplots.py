"""Curves in pgfplots and TikZ source. Only written numbers are read: nothing is evaluated."""

import re
from dataclasses import dataclass, field, replace

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.numbers import normalise_numbers
from rabound_exact.tables.plot_points import Data, coordinates, external_file, table_columns
from rabound_exact.tables.table import Request, Table, quoted
from rabound_exact.tables.tex import Scanner, items_of, options_of, without_comments

_COMMAND = re.compile(
    r"\\(addplot3?|addlegendentry(?:expanded)?|addlegendimage|legend|nextgroupplot|pgfplotstableread|pgfplotsset)"
    r"(?![a-zA-Z])|\\(begin|end)\s*\{(\w*axis|groupplot|filecontents\*?)\}|\b(plot)(?=\s*(?:\[|coordinates|file))"
)
# With these the curve that is drawn is not the numbers that are written.
_COMPUTING = re.compile(r"[xy] (filter|coord trafo|expr)|filter point|stack plots|discard if")
_PATH = re.compile(r"\\draw\s*(?:\[[^]]*\]\s*)?(\([^()]*\)(?:\s*--\s*\([^()]*\))+)\s*(?:;|node)")
_MOST_LISTED = 20


@dataclass
class _Axis:
    options: dict[str, str] = field(default_factory=dict)
    # The nth legend belongs to the nth plot that is not forgotten. None is an image with no data.
    plots: list["_Plot | None"] = field(default_factory=list)
    legends: list[str] = field(default_factory=list)


@dataclass(eq=False)
class _Plot:
    axis: _Axis
    line: int
    options: dict[str, str]
    kind: str | None
    data: Data

    @property
    def legend(self) -> str:
        legends = self.axis.legends or items_of(self.axis.options.get("legend entries", ""))
        place = self.axis.plots.index(self) if self in self.axis.plots else len(legends)
        return legends[place] if place < len(legends) else ""


class _Source:
    """The plots of a document, in order."""

    def __init__(self, text: str) -> None:
        self.plots: list[_Plot] = []
        # The tables that the document defines, by the name of their macro or file.
        self.stored: dict[str, Data] = {}
        self._scanner = Scanner(without_comments(text))
        self._shared: dict[str, str] = {}
        self._group: dict[str, str] = {}
        self._axis = _Axis()
        while found := _COMMAND.search(self._scanner.text, self._scanner.position):
            self._scanner.position = found.end()
            if found[2]:
                self._environment(found[3], opens=found[2] == "begin")
            else:
                self._command(found[1] or found[4])
        # Beside plots, bare paths are only arrows and frames.
        for path in () if self.plots else paced(_PATH.finditer(self._scanner.text)):
            self._scanner.position = path.start(1)
            data = Data(path[1].replace("--", "  "), self._scanner.line, {})
            self.plots.append(_Plot(_Axis(), data.line, {}, "coordinates", data))

    def _environment(self, name: str, opens: bool) -> None:
        scanner = self._scanner
        if not name.startswith("filecontents"):
            self._group = self._shared | scanner.options() if opens else {}
            self._axis = _Axis(dict(self._group))
        elif opens:
            scanner.options()
            file, line = scanner.group(), scanner.line
            body = scanner.text[scanner.position :].partition("\\end{filecontents")[0]
            self.stored[str(file).strip()] = Data(body, line, {})

    def _command(self, name: str) -> None:
        scanner, axis = self._scanner, self._axis
        if name in ("addplot", "addplot3", "plot"):
            self._plot(name)
        elif name == "nextgroupplot":
            self._axis = _Axis(self._group | scanner.options())
        elif name == "pgfplotsset":
            options = options_of(scanner.group() or "")
            self._shared |= options
            axis.options |= options
        elif name == "pgfplotstableread":
            data = self._data(scanner.options())
            self.stored[scanner.take(r"\\[a-zA-Z]+") or (scanner.group() or "").strip()] = data
        elif name == "addlegendimage":
            axis.plots.append(None)
        elif name == "legend":
            axis.legends = items_of(scanner.group() or "")
        else:
            scanner.options()
            axis.legends.append(" ".join((scanner.group() or "").split()))

    def _data(self, options: dict[str, str]) -> Data:
        scanner = self._scanner
        macro = scanner.take(r"\\[a-zA-Z]+")
        line = scanner.line
        return Data(macro or scanner.group() or "", line, options)

    def _plot(self, command: str) -> None:
        scanner = self._scanner
        line = scanner.line
        scanner.take(r"\+")
        options = scanner.options()
        if scanner.take(r"plot\b"):
            options |= scanner.options()
        kind = scanner.take(r"(coordinates|table|file)\b")
        if kind is None and command == "plot":
            return
        data = self._data(scanner.options()) if kind else Data("", line, {})
        plot = _Plot(self._axis, line, options, None if command == "addplot3" else kind, data)
        self.plots.append(plot)
        if "forget plot" not in options:
            self._axis.plots.append(plot)


def _chosen(plots: list[_Plot], wanted: str | None) -> _Plot:
    """Picking one of several unasked would let the others pass unread."""
    matches = plots
    if wanted is not None and re.fullmatch(r"\s*[0-9]{1,9}\s*", wanted):
        matches = [plot for number, plot in enumerate(plots, 1) if number == int(wanted)]
    elif wanted is not None:
        key = key_of(wanted)
        matches = (
            [plot for plot in plots if plot.legend == wanted.strip()]
            or [plot for plot in plots if key and key_of(plot.legend) == key]
            or [plot for plot in plots if key and key in key_of(plot.legend)]
        )
    if len(matches) == 1:
        return matches[0]
    listed = [
        f"{number} {quoted(plot.legend, 60) if plot.legend else f'(line {plot.line})'}"
        for number, plot in enumerate(plots, 1)
        if plot in (matches or plots)
    ]
    listing = ", ".join(listed[:_MOST_LISTED]) + (", ..." if len(listed) > _MOST_LISTED else "")
    trouble = f"it has {len(plots)} curves"
    if wanted is not None:
        trouble = f"{'several curves match' if matches else 'there is no curve'} {quoted(wanted)}"
    raise InputError(f"{trouble}; choose one with --curve, by number or legend: {listing}")


def _points(plot: _Plot, source: _Source, request: Request) -> Table:
    if plot.kind is None:
        raise InputError(
            f"line {plot.line}: the curve is a formula or a surface; only coordinates and tables are read"
        )
    options = plot.axis.options | plot.options | plot.data.options
    for key, value in options.items():
        is_plain = key.endswith(" expr") and re.fullmatch(r"\\thisrow(no)? ?\{[^{}]*\}", value)
        if _COMPUTING.match(key) and not is_plain:
            raise InputError(
                f"line {plot.line}: {quoted(key)} changes the points, and nothing is evaluated; "
                "write out the numbers as they are drawn"
            )
    data = plot.data
    if plot.kind == "coordinates":
        return coordinates(data, request)
    for _ in range(2):  # a macro may stand for a file
        if (stored := source.stored.get(data.text.strip())) is not None:
            data, options = stored, stored.options | options
    if not re.search(r"\n|\\\\", data.text.strip()) and not re.match(r"\s*[-+.0-9]+[\s,]", data.text):
        data = external_file(data, request)
    return table_columns(replace(data, options=options), request)


def read_plots(text: str, request: Request) -> Table:
    source = _Source(text)
    if not source.plots:
        raise InputError("it has no \\addplot with coordinates or a table")
    plot = _chosen(source.plots, request.curve)
    table = _points(plot, source, request)
    if not table.rows:
        raise InputError(f"line {plot.line}: the curve has no points")
    labels = [plot.axis.options.get(axis + "label", "") for axis in "xy"]
    headers = ["" if name in ("x", "y") else name for name in table.names]
    # A label such as "Probability" leaves it to the legend to say which.
    choices = [(labels[0], headers[0]), (labels[1], headers[1], plot.legend)]
    names = tuple(next(filter(request.knows, each), each[0] or each[1]) for each in choices)
    if request.columns is not None and len(names := request.columns) != 2:
        raise InputError(f"--columns gives {len(names)} names, but a curve has 2 columns")
    notes = table.notes
    if len(source.plots) > 1:
        legend = f", {quoted(plot.legend, 60)}" if plot.legend else ""
        notes += (f"read curve {source.plots.index(plot) + 1} of {len(source.plots)}{legend}",)
    table = replace(table, names=names if any(names) else (), notes=notes)
    return normalise_numbers(table, replace(request, decimal=request.decimal or "."))
