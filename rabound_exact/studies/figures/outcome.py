"""A figure's results, and their comparison with the published points."""

import csv
import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from rabound_exact.api import published
from rabound_exact.api.plotting import save_figure
from rabound_exact.api.result import Result
from rabound_exact.bounds.standing import Standing
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.files import spreadsheet_safe, write_atomically
from rabound_exact.studies.figures import pictures
from rabound_exact.studies.figures.pictures import Curves, Scheme
from rabound_exact.studies.figures.plan import AT_PUBLISHED, TARGET, Point

_COLUMNS = (
    "figure",
    "curve",
    "reading",
    "x",
    "published",
    "ours",
    "published_minus_ours",
    "relative",
    "slots",
)


def published_schemes() -> dict[str, Scheme]:
    plotted = published.required_ebn0()
    return {f"{label} (published)": plotted[curve] for curve, label in published.SCHEMES.items()}


@dataclass(frozen=True)
class Reproduction:
    """It is true only if every point was finished."""

    results: dict[Point, Result]
    # Points that are plotted as given, not computed: the paper's two practical schemes, and the user's.
    schemes: dict[str, Scheme]
    # The points that the time limit left out.
    missing: tuple[Point, ...] = ()

    def __bool__(self) -> bool:
        return not self.missing

    @property
    def finished_figures(self) -> list[str]:
        unfinished = {point.figure for point in self.missing}
        return [
            each for each in dict.fromkeys(point.figure for point in self.results) if each not in unfinished
        ]

    def curves(self, figure: str) -> Curves:
        """By curve and our reading of it, the upper end at each abscissa. A converse gives its lower end."""
        found: Curves = {}
        for point, result in self.results.items():
            if point.figure != figure or point.reading == AT_PUBLISHED:
                continue
            if "ebn0_db" in result.values:
                ends = {point.curve: result.ends("ebn0_db")[point.curve != "converse"]}
            else:
                family, _, radius = point.curve.partition("_")
                ends = {
                    f"{family}_{side}_{radius}": result.ends(f"{family}_{side}")[1] for side in ("md", "fa")
                }
            for curve, end in ends.items():
                found.setdefault((curve, point.reading), {})[point.x] = float(end)
        return found

    def _scheme_gaps(self) -> Iterator[dict[str, Any]]:
        bound = self.curves("ebn0").get(("theorem", "figures"), {})
        for name, scheme in self.schemes.items():
            for x in (x for x in scheme if bound and min(bound) <= x <= max(bound)):
                ours = float(np.interp(float(x), list(map(float, bound)), list(bound.values())))
                reading = "gap_to_bound" if x in bound else "gap_to_interpolated_bound"
                yield _row("ebn0", name, reading, x, scheme[x], ours)

    def differences(self) -> list[dict[str, Any]]:
        """A row for each published point that was recomputed, and for each scheme's gap to the bound."""
        rows, errors = [], published.error_curves()
        plotted = published.required_ebn0() | errors
        for figure in ("ebn0", "errors", "fits"):
            for (curve, reading), ours in self.curves(figure).items():
                for x, value in ours.items():
                    result = self.results.get(Point(figure, curve, reading, x))
                    row = _row(figure, curve, reading, x, plotted[curve][x], value)
                    row["relative"] = row["published"] / value - 1 if curve in errors else None
                    rows.append(row | {"slots": result.inputs.get("slots") if result else None})
        return rows + list(self._scheme_gaps())

    def proved_at_published(self) -> list[dict[str, Any]]:
        """For each published point of Theorem 1's curve, a proved bound's upper ends at that Eb/N0."""
        rows = []
        for point, result in self.results.items():
            if point.reading == AT_PUBLISHED:
                errors = {name: result.ends(name)[1] for name in ("eps_md", "eps_fa")}
                is_met = all(
                    Fraction(end) <= Fraction(TARGET) and result.about(name).standing is Standing.COMPLETE
                    for name, end in errors.items()
                )
                place = {"mean": float(point.x), "ebn0_db": result.inputs["ebn0_db"]}
                rows.append(place | errors | {"meets_target": is_met, "certificate": point.name})
        return rows

    def draw(self, figure: str) -> Any:
        """A matplotlib figure: "ebn0" is the paper's Figure 2, "errors" its Figure 3, and so on."""
        if any(point.figure == figure for point in self.missing):
            raise UndecidedError(f"the time limit ran out before the figure {figure} was finished")
        if figure not in self.finished_figures:
            raise InputError(f"the figure {figure[:40]!r} is not among those reproduced")
        ours = self.curves(figure)
        if figure == "ebn0":
            return pictures.required_ebn0(ours, self.schemes)
        if figure == "users":
            own = {name: scheme for name, scheme in self.schemes.items() if name not in published_schemes()}
            return pictures.against_users(ours, own)
        return {
            "errors": pictures.errors,
            "targets": pictures.against_target,
            "fits": pictures.fits,
            "standard": pictures.standard,
        }[figure](ours)

    def save(self, directory: str | os.PathLike[str]) -> None:
        """Write the finished figures' pictures, and the tables that have rows."""
        for figure in self.finished_figures:
            save_figure(self.draw(figure), Path(directory) / f"{figure}.png")
        if rows := self.differences():
            _write_table(Path(directory) / "differences.csv", _COLUMNS, rows)
        if rows := self.proved_at_published():
            _write_table(Path(directory) / "proved.csv", list(rows[0]), rows)


def _row(
    figure: str, curve: str, reading: str, x: Fraction, plotted: Fraction, ours: float
) -> dict[str, Any]:
    cells = figure, curve, reading, float(x), float(plotted), ours, float(plotted) - ours, None
    return dict(zip(_COLUMNS, cells, strict=False))


def _write_table(path: Path, columns: Sequence[str], rows: list[dict[str, Any]]) -> None:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        cells = (f"{cell:.6g}" if isinstance(cell, float) else cell for cell in map(row.get, columns))
        writer.writerow(map(spreadsheet_safe, cells))
    write_atomically(path, text.getvalue())
