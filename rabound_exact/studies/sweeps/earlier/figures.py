"""The curve that the second release took from a figure: its written numbers, whatever macros did."""

import re
from dataclasses import dataclass, field, replace

from rabound_exact.errors import InputError
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.plot_keys import Options
from rabound_exact.tables.plot_points import Data, points_of
from rabound_exact.tables.table import Request, Row, Table
from rabound_exact.tables.tex import Scanner, items_of, split_outside_braces, unbraced, without_line_comments

_COMMAND = re.compile(
    r"\\(addplot3?|addlegendentry(?:expanded)?|addlegendimage|legend|nextgroupplot|pgfplotstableread|pgfplotsset)"
    r"(?![a-zA-Z])|\\(begin|end)\s*\{(\w*axis|groupplot|filecontents\*?)\}|\b(plot)(?=\s*(?:\[|coordinates|file))"
)
_PATH = re.compile(r"\\draw\s*(?:\[[^]]*\]\s*)?(\([^()]*\)(?:\s*--\s*\([^()]*\))+)\s*(?:;|node)")
_Keys = dict[str, str]


def live_text(text: str) -> str:
    text = without_line_comments(text)
    return re.sub(r"(?s)\\begin\{comment\}.*?\\end\{comment\}|\\iffalse\b.*?\\fi\b", "", text)


def _keys(text: str | None) -> _Keys:
    pairs = (unbraced(item).partition("=") for item in split_outside_braces(text or "", ","))
    return {key.strip().rpartition("table/")[2]: unbraced(value) for key, _, value in pairs}


@dataclass
class _Axis:
    keys: _Keys = field(default_factory=dict)
    entries: int = 0
    legends: list[str] = field(default_factory=list)


@dataclass
class _Plot:
    axis: _Axis
    # Its place in the legend; None if it is forgotten.
    entry: int | None
    keys: _Keys
    kind: str
    text: str

    @property
    def legend(self) -> str:
        legends = self.axis.legends or items_of(self.axis.keys.get("legend entries", ""))
        return legends[self.entry] if self.entry is not None and self.entry < len(legends) else ""


class _Figure:
    def __init__(self, text: str) -> None:
        self.plots: list[_Plot] = []
        # Each table's text and keys, by the name of its macro or file.
        self.tables: dict[str, tuple[str, _Keys]] = {}
        self._scanner = scanner = Scanner(live_text(text))
        self._shared: _Keys = {}
        self._group: _Keys = {}
        self._axis = _Axis()
        while found := _COMMAND.search(scanner.text, scanner.position):
            scanner.position = found.end()
            if found[2]:
                self._environment(found[3], opens=found[2] == "begin")
            else:
                self._command(found[1] or found[4])
        paths = (path.replace("--", " ") for path in _PATH.findall(scanner.text))
        self.plots = self.plots or [_Plot(_Axis(), None, {}, "coordinates", path) for path in paths]

    def _environment(self, name: str, opens: bool) -> None:
        scanner = self._scanner
        if not name.startswith("filecontents"):
            self._group = self._shared | _keys(scanner.options()) if opens else {}
            self._axis = _Axis(dict(self._group))
        elif opens:
            scanner.options()
            file = str(scanner.group()).strip()
            self.tables[file] = scanner.text[scanner.position :].partition("\\end{filecontents")[0], {}

    def _command(self, name: str) -> None:
        scanner, axis = self._scanner, self._axis
        if name in ("addplot", "addplot3", "plot"):
            self._plot(name)
        elif name == "nextgroupplot":
            self._axis = _Axis(self._group | _keys(scanner.options()))
        elif name == "pgfplotsset":
            self._shared |= (keys := _keys(scanner.group()))
            axis.keys |= keys
        elif name == "pgfplotstableread":
            keys, text = _keys(scanner.options()), scanner.argument()
            self.tables[scanner.argument().strip()] = text, keys
        elif name == "addlegendimage":
            axis.entries += 1
        elif name == "legend":
            axis.legends = list(map(unbraced, split_outside_braces(scanner.group() or "", ",")))
        else:
            scanner.options()
            axis.legends.append(" ".join((scanner.group() or "").split()))

    def _plot(self, command: str) -> None:
        scanner, axis = self._scanner, self._axis
        scanner.take(r"\+")
        keys = _keys(scanner.options())
        if scanner.take(r"plot\b"):
            keys |= _keys(scanner.options())
        kind = scanner.take(r"(coordinates|table|file)\b") or ""
        if kind or command != "plot":
            entry = None if "forget plot" in keys else axis.entries
            axis.entries += entry is not None
            keys |= _keys(scanner.options()) if kind else {}
            self.plots.append(_Plot(axis, entry, keys, kind, scanner.argument() if kind else ""))


def _chosen(plots: list[_Plot], wanted: str | None) -> _Plot:
    if wanted is not None and re.fullmatch(r"\s*[0-9]{1,9}\s*", wanted):
        plots = plots[int(wanted) - 1 : int(wanted)]
    elif wanted is not None:
        plots = (
            [plot for plot in plots if plot.legend == wanted.strip()]
            or [plot for plot in plots if key_of(plot.legend) == key_of(wanted)]
            or [plot for plot in plots if key_of(wanted) in key_of(plot.legend)]
        )
    if not plots:
        raise InputError("it has no such curve")
    return plots[0]


def curve_of(text: str, request: Request) -> Table:
    figure = _Figure(text)
    plot = _chosen(figure.plots, request.curve)
    text, keys = plot.text, plot.axis.keys | plot.keys
    for _ in range(2):  # a macro may stand for a file
        text, own = figure.tables.get(text.strip(), (text, {}))
        keys = own | keys
    # As a key of the axis, x=1cm is a length and no column.
    layout = {
        f"table/{key}": value
        for key, value in keys.items()
        if not re.fullmatch(r"[0-9.]+ ?(cm|mm|pt|in|em|ex)", value)
    }
    kind = "coordinates" if plot.kind == "coordinates" else "table"
    table = points_of(Data(kind, text, 1), Options(layout), request.source)
    labels = [plot.axis.keys.get(f"{axis}label", "") for axis in "xy"]
    headers = ["" if name in ("x", "y") else name for name in table.names]
    choices = [(labels[0], headers[0]), (labels[1], headers[1], plot.legend)]
    names = tuple(next(filter(request.knows, each), each[0] or each[1]) for each in choices)
    rows = tuple(Row(row.number, row.cells[:2]) for row in table.rows)
    return request.named(replace(table, names=names if any(names) else (), rows=rows))
