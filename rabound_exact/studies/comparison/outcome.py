"""What a comparison found: rows, a table, a figure, and a sentence for a paper."""

import json
import os
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from rabound_exact.api import citation
from rabound_exact.api.citation import is_known
from rabound_exact.api.details import Bracket
from rabound_exact.api.display import as_numbers, data_frame, html_view, text_table
from rabound_exact.api.plotting import Chart
from rabound_exact.api.plotting.paper import column_figure, save_for_paper
from rabound_exact.api.result import Result
from rabound_exact.bounds.model.spellings import SYSTEM, TARGETS
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text
from rabound_exact.files import write_atomically
from rabound_exact.studies.comparison.benchmark import Bound, Mark
from rabound_exact.studies.comparison.charts import charts_of, common_setting
from rabound_exact.studies.comparison.claims import conditions_of, sentence_of
from rabound_exact.studies.comparison.schemes import Exclusion, SchemePoint, Setting, likely_causes

FORMAT = "rabound-comparison/1"
_GAPS = {"gap_to_bound_db": Bound.BEST, "gap_to_usual_db": Bound.USUAL, "gap_to_converse_db": Bound.CONVERSE}
_SETTINGS = (*SYSTEM, *TARGETS)
_MOST_ROWS_NAMED = 10

Row = dict[str, Any]


def setting_text(setting: Setting) -> str:
    return " ".join(f"{name}={value}" for name, value in setting.items())


def _number_text(value: Any, form: str = ".6g") -> str:
    return "-" if value is None else format(value, form) if isinstance(value, float) else str(value)


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """It is true only if it is complete, and no point is proved to lie under the converse."""

    points: tuple[SchemePoint, ...]
    # What the converse says of each of the points.
    exclusions: tuple[Exclusion, ...]
    marks: tuple[Mark, ...] = ()
    frontier: tuple[Mark, ...] = ()
    notes: tuple[str, ...] = ()
    # False if the time ran out, or the best bound was not found somewhere.
    complete: bool = True

    @property
    def failures(self) -> list[SchemePoint]:
        pairs = zip(self.points, self.exclusions, strict=True)
        return [point for point, exclusion in pairs if exclusion is Exclusion.UNDER]

    @property
    def passed(self) -> bool:
        return self.complete and not self.failures

    def __bool__(self) -> bool:
        return self.passed

    @cached_property
    def setting(self) -> Setting:
        """The parameters that every point shares."""
        settings = [mark.setting for mark in (*self.marks, *self.frontier)]
        shared = common_setting(settings + [point.setting or point.system for point in self.points])
        if any(point.is_simulated for point in self.points) or self.frontier:
            shared = {name: value for name, value in shared.items() if name not in TARGETS}
        return shared | ({"ebn0_db": self.frontier[0].result.inputs["ebn0_db"]} if self.frontier else {})

    @cached_property
    def _marks_at(self) -> dict[tuple[Bound, str], Mark]:
        return {(mark.bound, repr(mark.setting)): mark for mark in self.marks}

    def _gaps(self, setting: Setting | None, ebn0_db: Fraction) -> Row:
        marks = {name: self._marks_at.get((bound, repr(setting))) for name, bound in _GAPS.items()}
        gaps = {name: mark and float(ebn0_db - mark.ebn0_db) for name, mark in marks.items()}
        return {"ebn0_db": float(ebn0_db)} | gaps

    def _certificate_name(self, mark: Mark) -> str:
        if mark.bound is Bound.CONVERSE and mark.result.search is None:
            return "converse of the frontier"
        varied = {name: value for name, value in mark.setting.items() if name not in self.setting}
        return f"{mark.bound.value} {setting_text(varied)}".strip()

    @property
    def certificates(self) -> dict[str, Result]:
        """The benchmark's results by name, as `verify` and `save_results` take them."""
        return {self._certificate_name(mark): mark.result for mark in (*self.frontier, *self.marks)}

    @property
    def benchmark(self) -> list[Row]:
        """A row for each certified point. Its `bound` is "best", "usual" or "converse"."""
        return [
            {"curve": mark.label, "bound": mark.bound.value, **as_numbers(mark.setting)}
            | self._gaps(mark.setting, mark.ebn0_db)
            | {"certificate": self._certificate_name(mark)}
            for mark in (*self.frontier, *self.marks)
        ]

    @property
    def rows(self) -> list[Row]:
        """A row for each point of each curve that was read, or with none read, of the benchmark."""
        rows = []
        for point, exclusion in zip(self.points, self.exclusions, strict=True):
            row = {"curve": point.curve, "row": point.row}
            if point.is_simulated:
                row |= as_numbers(point.system) | {name: float(error) for name, error in point.errors.items()}
            else:
                row |= as_numbers(point.setting or point.system)
            rows.append(row | self._gaps(point.setting, point.ebn0_db) | {"converse": exclusion.value})
        return rows or self.benchmark

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "setting": self.setting,
            "passed": self.passed,
            "complete": self.complete,
            "rows": self.rows,
            "benchmark": self.benchmark,
            "notes": [*self.failure_lines(), *self._footer()],
            "certificates": {name: result.to_json() for name, result in self.certificates.items()},
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the rows and the certificates as JSON."""
        write_atomically(path, json.dumps(self.to_json(), indent=2) + "\n")

    def to_pandas(self) -> Any:
        """The `rows` as a data frame."""
        return data_frame(self.rows)

    def _charts(self) -> list[Chart]:
        return charts_of(self.marks, self.frontier, self.points, self.setting)

    def plot(self, ax: Any = None) -> Any:
        """A matplotlib figure for one column of a paper, or else that of the axes `ax`, drawn on."""
        charts = self._charts()
        if ax is None:
            return column_figure(charts)
        if len(charts) > 1:
            raise InputError("required Eb/N0 and simulated errors need two panels: leave ax out")
        charts[0].draw(ax).legend()
        return ax.figure

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Write the figure as .pdf, .svg or .png, or as pgfplots in a .tex file."""
        save_for_paper(self._charts(), {"format": FORMAT} | self.setting, path)

    def sentence(self) -> str:
        """What the benchmark's curves prove, as LaTeX for a paper. It cites the entries of `bibtex`."""
        return sentence_of(self.frontier or self.marks, self.setting)

    def bibtex(self) -> str:
        """The references for the bounds that it used, and for this software."""
        return citation.bibtex(self.certificates.values())

    def failure_lines(self) -> list[str]:
        if not (failures := self.failures):
            return []
        places = [f"{point.curve}, row {point.row}" for point in failures[:_MOST_ROWS_NAMED]]
        if len(failures) > len(places):
            places.append(f"and {len(failures) - len(places)} more")
        causes = likely_causes(failures[0])
        headline = f"FAILED: under the converse, where no code exists: {'; '.join(places)}."
        return [headline, "Likely causes:", *(f"  - {cause}" for cause in causes)]

    def _frontier_table(self) -> list[list[str]]:
        pairs = [mark.setting for mark in self.frontier if mark.bound is Bound.BEST]
        return [["MD", "FA"], *([pair["target_md"], pair["target_fa"]] for pair in pairs)]

    def _benchmark_cells(self, setting: Setting) -> list[str]:
        marks = [self._marks_at.get((bound, repr(setting))) for bound in _GAPS.values()]
        search = marks[0] and marks[0].result.search
        decibels = [_number_text(mark and float(mark.ebn0_db), ".4f") for mark in marks]
        return [*decibels, _number_text(search.best if isinstance(search, Bracket) else None)]

    def _benchmark_table(self) -> list[list[str]]:
        settings = list({repr(mark.setting): mark.setting for mark in self.marks}.values())
        names = [name for name in _SETTINGS if name not in self.setting and any(name in s for s in settings)]
        settings.sort(
            key=lambda each: [as_numbers(each).get(name, 0) for name in names if name != "activity"]
        )
        usual = " or ".join(dict.fromkeys(mark.label for mark in self.marks if mark.bound is Bound.USUAL))
        table = [[*names, "Best proved bound", usual or "Usual bound", "Converse", "best is"]]
        for setting in settings:
            table.append(
                [*(_number_text(setting.get(name)) for name in names), *self._benchmark_cells(setting)]
            )
        return table

    def _scheme_table(self) -> list[list[str]]:
        rows, errors = self.rows, ("pupe", "eps_md", "eps_fa")
        names = [name for name in (*_SETTINGS, *errors) if any(name in row for row in rows)]
        names = [name for name in names if name not in (*self.setting, "ebn0_db")]
        table = [["curve", *names, "Eb/N0", "to best", "to usual", "to converse", ""]]
        for row, point, exclusion in zip(rows, self.points, self.exclusions, strict=True):
            remark = ""
            if exclusion is Exclusion.UNDER:
                remark = "UNDER THE CONVERSE"
            elif point.setting is None:
                remark = f"an error of {float(point.worst_error):g} has no gap"
            elif point.exemption is None and (row["gap_to_converse_db"] or 0) < 0:
                remark = "under the converse as written, but not proved so"
            elif point.exemption is None and (row["gap_to_bound_db"] or 0) < 0:
                remark = "beats the best proved bound"
            cells = [_number_text(row.get(name)) for name in ("curve", *names, "ebn0_db")]
            table.append([*cells, *(_number_text(row[name], "+.2f") for name in _GAPS), remark])
        return table

    def _tables(self) -> list[tuple[str, list[list[str]]]]:
        at = setting_text(self.setting)
        if self.frontier:
            tables = [(f"Errors that a code is proved to reach at {at}:", self._frontier_table())]
        else:
            tables = [(f"Required Eb/N0 in dB at {at}:", self._benchmark_table())]
        if self.points:
            tables.append(("Gaps in dB, the scheme's Eb/N0 less the bound's:", self._scheme_table()))
        return [(title, rows) for title, rows in tables if rows[1:]]

    def _footer(self) -> list[str]:
        exempt = {point.curve: point.exemption for point in self.points if point.exemption}
        lines = [f"{curve} is not tested against the converse: {why}." for curve, why in exempt.items()]
        if any(len(point.errors) == 1 and not is_known(point.system) for point in self.points):
            lines.append("With one error alone, the gaps are to the bounds for a receiver that knows Ka.")
        if self.frontier and self.frontier[-1].bound is Bound.CONVERSE:
            least = exact_text(citation.short_lower(self.frontier[-1].result["converse"]))
            lines.append(f"By the converse, no code has MD + FA under {least}.")
        return [*lines, *conditions_of((*self.marks, *self.frontier)), *self.notes]

    def __str__(self) -> str:
        blocks = ["\n".join([title, *text_table(rows)]) for title, rows in self._tables()]
        return "\n\n".join(
            filter(None, [*blocks, "\n".join(self._footer()), "\n".join(self.failure_lines())])
        )

    __repr__ = __str__

    def _repr_html_(self) -> str:
        tables = "".join(html_view(title, rows[1:], header=rows[0]) for title, rows in self._tables())
        return tables + html_view("", [], [*self.failure_lines(), *self._footer()])
