"""Curves in pgfplots and TikZ source, as tables: which is chosen, under which legend and with which words."""

import math
import re
from dataclasses import replace
from itertools import groupby

from rabound_exact.errors import InputError
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.numbers import approximate, normalise_numbers, number_in
from rabound_exact.tables.plot_document import Axis, Document, Plot
from rabound_exact.tables.plot_keys import relabelled
from rabound_exact.tables.plot_points import points_of
from rabound_exact.tables.statements import settings_part
from rabound_exact.tables.table import Aside, Remark, Request, Row, Table, quoted
from rabound_exact.tables.tex import comments_of
from rabound_exact.tables.units import Unit, units_in

_MOST_LISTED = 20
_CODE = re.compile(
    r"\\(addplot|addlegend|legend|begin|end|node|draw|def|newcommand)\b|\b(title|[xy]label) ?="
)


class _Figure:
    """A document's plots, each with its legend."""

    def __init__(self, text: str, request: Request) -> None:
        self._document, self._request = Document(text, request.source), request
        self._comments = _without_code(comments_of(text))
        self.plots = self._document.plots
        if not self.plots:
            raise InputError(self._document.first_fault or "it has no \\addplot with coordinates or a table")
        self.legends: dict[Plot, str] = {}
        # For a plot whose place in the legend is not certain, the key that is in the way.
        self._doubts: dict[Plot, str] = {}
        for axis in dict.fromkeys(plot.axis for plot in self.plots):
            if any(axis.legends or []):
                self._pair(axis)

    def _pair(self, axis: Axis) -> None:
        """The nth entry belongs to the nth plot that is not forgotten and has a point to draw."""
        entries, doubt = iter(axis.legends or []), ""
        for plot in axis.plots:
            if plot is None:
                axis.annotations.append(next(entries, ""))
                continue
            doubt = doubt or next(iter(plot.options.refused), "")
            if self._is_drawn(plot):
                self.legends[plot] = next(entries, "")
            if doubt:
                self._doubts[plot] = doubt

    def _is_drawn(self, plot: Plot) -> bool:
        try:
            rows = points_of(plot.data, plot.options, self._request.source).rows if plot.data else None
        except InputError:
            return True
        return rows is None or any(all(_is_shown(plot, axis, row) for axis in (0, 1)) for row in rows)

    def chosen(self, wanted: str | None) -> Plot:
        """Picking one of several unasked would let the others pass unread."""
        is_number = wanted is not None and re.fullmatch(r"\s*[0-9]{1,9}\s*", wanted)
        if wanted is None:
            matches = self.plots
        elif is_number:
            matches = self.plots[int(wanted) - 1 : int(wanted)]
        else:
            matches = self._with_legend(wanted)
        if len(matches) == 1:
            return matches[0]
        listed = [
            f"{number} {quoted(self.label(plot), 60) if self.label(plot) else f'(line {plot.line})'}"
            for number, plot in enumerate(self.plots, 1)
            if plot in matches or not matches
        ]
        listing = ", ".join(listed[:_MOST_LISTED]) + (", ..." if len(listed) > _MOST_LISTED else "")
        trouble = f"it has {len(self.plots)} curves"
        if wanted is not None:
            trouble = f"{'several curves match' if matches else 'there is no curve'} {quoted(wanted)}"
        raise InputError(f"{trouble}; choose one with --curve, by number or legend: {listing}")

    def _with_legend(self, wanted: str) -> list[Plot]:
        key, legends = key_of(wanted), self.legends.items()
        matches = (
            [plot for plot, legend in legends if legend == wanted.strip()]
            or [plot for plot, legend in legends if key and key_of(legend) == key]
            or [plot for plot, legend in legends if key and key in key_of(legend)]
        )
        for plot in matches or self.plots:
            if plot.axis.faults:
                raise InputError(plot.axis.faults[0])
            if plot in self._doubts:
                raise InputError(
                    f"the key {quoted(self._doubts[plot])} may take a curve out of the legend, so it is not "
                    f"certain which is {quoted(wanted)}; choose it by number, or define the key in this file"
                )
        return matches

    def label(self, plot: Plot) -> str:
        return "" if plot in self._doubts else self.legends.get(plot, "")

    def table(self, plot: Plot) -> Table:
        request, label = self._request, self.label(plot)
        table = _without_gaps(self._points(plot))
        if not table.rows:
            raise InputError(f"line {plot.line}: the curve has no points")
        labels = [
            " ".join(filter(None, map(plot.options.get, (f"{axis}label", f"{axis} unit")))) for axis in "xy"
        ]
        headers = ["" if name in ("x", "y") else name for name in table.names]
        # A label such as "Probability" leaves it to the legend to say which.
        choices = [(labels[0], headers[0]), (labels[1], headers[1], label)]
        names = tuple(next(filter(request.knows, each), each[0] or each[1]) for each in choices)
        if headers[1] == "target":
            # An axis of errors cannot say that the numbers on it were asked for, and not found.
            names = names[0], headers[1]
        units = tuple(units_in(labels[at]) | units_in(headers[at]) for at in (0, 1))
        if last := re.search(r"[(\[][^()[\]]*[)\]]\W*$", label):  # as in "Ours (in %)"
            units[1].update(
                (unit, words) for unit, words in units_in(last[0]).items() if unit is Unit.PERCENT
            )
        notes = table.notes
        if len(self.plots) > 1 and not request.wants_every_curve:
            legend = f", {quoted(label, 60)}" if label else ""
            notes += (f"read curve {self.plots.index(plot) + 1} of {len(self.plots)}{legend}",)
        remarks = [
            *table.preamble,
            label,
            *map(settings_part, [*labels, *headers[:2]]),
        ]
        curve = replace(
            table,
            names=names if any(names) else (),
            rows=tuple(Row(row.number, row.cells[:2]) for row in table.rows),
            notes=notes,
            preamble=(*map(Remark, remarks), *self._words_about(plot)),
            units=units,
            label=label,
        )
        curve = _with_other_columns(request.named(curve), table, request)
        return normalise_numbers(curve, replace(request, decimal=request.decimal or "."))

    def _points(self, plot: Plot) -> Table:
        if plot.axis.faults:
            raise InputError(plot.axis.faults[0])
        if plot.data is None:
            raise InputError(
                f"line {plot.line}: the curve is a formula or a surface; only coordinates and tables are read"
            )
        if key := next(iter(plot.options.refused), None) or relabelled(plot.options):
            raise InputError(
                f"line {plot.line}: {quoted(key)} may change the numbers that are drawn, and nothing is "
                "evaluated; write out the numbers as they are drawn and remove it, or define it in this file "
                "if it is a style or a colour"
            )
        return points_of(plot.data, plot.options, self._request.source)

    def _words_about(self, plot: Plot) -> list[Remark]:
        """Its title, caption and labels, the comments before its axis, and those since the plot before it."""
        axis = plot.axis
        beside = [each for each in self.plots if each.axis is axis]
        at = beside.index(plot)
        since = beside[at - 1].last_line + 1 if at else axis.line
        until = plot.last_line if len(self.plots) > 1 else math.inf
        first_line = 0 if self._document.is_one_figure else axis.first_line
        comments = [
            words
            for line, words in self._comments.items()
            if first_line <= line < axis.line or since <= line <= until
        ]
        if self._document.is_one_figure and axis.last_line:
            comments += [
                words for line, words in self._comments.items() if line >= max(axis.last_line, until + 1)
            ]
        shared = Remark if len(self.plots) == 1 else Aside
        titles = [plot.options.get("title"), *plot.options.words, *axis.captions]
        remarks = [*map(shared, titles), *map(Remark, comments), *map(Aside, filter(str.strip, axis.prose))]
        # Free labels may be for different curves. In one remark, a name's several values are a list.
        labels = map(shared, axis.annotations if len(beside) == 1 else ["; ".join(axis.annotations)])
        return remarks + [words.at(0, is_inline=True) for words in (*map(Remark, plot.annotations), *labels)]


def _without_code(comments: dict[int, str]) -> dict[int, str]:
    """Code that is commented out says nothing of the rest, nor do the comments next to a plot of it."""
    kept: dict[int, str] = {}
    for _, run in groupby(enumerate(comments.items()), key=lambda pair: pair[1][0] - pair[0]):
        block = dict(item for _, item in run)
        if not any("\\addplot" in words for words in block.values()):
            kept |= {line: words for line, words in block.items() if not _CODE.search(words)}
    return kept


def _is_gap(cell: object) -> bool:
    return bool(re.fullmatch(r"[-+]?(nan|inf)", str(cell), re.IGNORECASE))


def _is_shown(plot: Plot, axis: int, row: Row) -> bool:
    """A cell that is no plain number, such as 1+2, counts as shown."""
    letter, value = "xy"[axis], approximate(row.cells[axis])
    low, _, high = plot.options.get(f"restrict {letter} to domain").partition(":")
    if plot.options.get(f"{letter}mode") == "log":
        if value <= 0:
            return False
        value = math.log(value)
    return not (_is_gap(row.cells[axis]) or value < number_in(low) or value > number_in(high))


def _without_gaps(table: Table) -> Table:
    """pgfplots draws no point where a coordinate is nan or inf."""
    is_gap = [any(map(_is_gap, row.cells[:2])) for row in table.rows]
    rows = tuple(row for row, gap in zip(table.rows, is_gap, strict=True) if not gap)
    gaps = tuple(row.number for row, gap in zip(table.rows, is_gap, strict=True) if gap)
    return replace(table, rows=rows, left_out_rows=gaps)


def _with_other_columns(curve: Table, table: Table, request: Request) -> Table:
    """Those columns of the plot's table that say what each point is for go with it."""
    vocabulary, others = request.vocabulary, range(2, len(table.names))
    kept = [
        at
        for at in others
        if vocabulary and curve.names and vocabulary.qualifies(table.names[at], curve.names)
    ]
    # Any other that is the same in several rows may be a setting, such as a target under the name PUPE.
    constants = [
        Remark(f"{table.names[at]} = {table.rows[0].cells[at]}")
        for at in others
        if at not in kept and len({row.cells[at] for row in table.rows}) == 1 < len(table.rows)
    ]
    rows = tuple(Row(row.number, tuple(row.cells[at] for at in (0, 1, *kept))) for row in table.rows)
    return replace(
        curve,
        names=(*curve.names, *(table.names[at] for at in kept)),
        rows=rows,
        units=(*curve.units, *({} for _ in kept)),
        left_out=tuple(table.names[at] for at in others if at not in kept),
        preamble=(*curve.preamble, *constants),
    )


def read_plots(text: str, request: Request) -> list[Table]:
    """The chosen curve. If the request is for every curve, all but formulas and guides with no legend."""
    figure = _Figure(text, request)
    if request.curve is not None or not request.wants_every_curve:
        return [figure.table(figure.chosen(request.curve))]
    has_legend = any(figure.legends.values())
    curves = [plot for plot in figure.plots if plot.data and not (has_legend and plot.options.forgets)]
    tables = [figure.table(plot) for plot in curves or figure.plots]
    if others := [str(plot.line) for plot in figure.plots if plot not in curves]:
        note = (
            f"left out the formulas and the guides with no legend, on line {', '.join(others[:_MOST_LISTED])}"
        )
        tables[0] = replace(tables[0], notes=(*tables[0].notes, note))
    return tables
