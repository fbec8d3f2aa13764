"""Running the plan, and comparing it with the published points."""

import csv
import io
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from rabound_exact import published
from rabound_exact.certificates import load_result
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.figures import drawing
from rabound_exact.figures.plan import FIGURES, Point, compute, points
from rabound_exact.files import spreadsheet_safe, write_atomically
from rabound_exact.plotting import save_figure
from rabound_exact.result import Result
from rabound_exact.tasks import Lost, run_in_order

Scheme = Mapping[Fraction, Fraction]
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


@dataclass(frozen=True)
class Reproduction:
    results: dict[Point, Result]
    # Points that are plotted as given, not computed: the paper's two practical schemes, and the user's.
    schemes: dict[str, Scheme]

    def curves(self, figure: str) -> drawing.Curves:
        """By published curve and our reading of it, the upper end at each abscissa."""
        found: drawing.Curves = {}
        for point, result in self.results.items():
            if point.figure != figure:
                continue
            for name in ["ebn0_db"] if figure == "ebn0" else result.values:
                curve = point.curve if figure == "ebn0" else name + point.curve[point.curve.index("_r") :]
                found.setdefault((curve, point.reading), {})[point.x] = float(result.ends(name)[1])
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
        rows = []
        for figure, plotted in zip(
            FIGURES, (published.required_ebn0(), published.error_curves()), strict=True
        ):
            for (curve, reading), ours in self.curves(figure).items():
                for x, value in ours.items():
                    result = self.results.get(Point(figure, curve, reading, x))
                    slots = result.inputs.get("slots") if result else None
                    rows.append(_row(figure, curve, reading, x, plotted[curve][x], value) | {"slots": slots})
        return rows + list(self._scheme_gaps())

    def draw(self, figure: str) -> Any:
        """A matplotlib figure: "ebn0" is the paper's Figure 2, "errors" its Figure 3."""
        if figure == "ebn0":
            return drawing.required_ebn0(self.curves(figure), self.schemes)
        return drawing.errors(self.curves(figure))

    def save(self, directory: str | os.PathLike[str]) -> None:
        for figure in dict.fromkeys(point.figure for point in self.results):
            save_figure(self.draw(figure), Path(directory) / f"{figure}.png")
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(_COLUMNS)
        for row in self.differences():
            cells = (f"{cell:.6g}" if isinstance(cell, float) else cell for cell in map(row.get, _COLUMNS))
            writer.writerow(map(spreadsheet_safe, cells))
        write_atomically(Path(directory) / "differences.csv", text.getvalue())


def _row(
    figure: str, curve: str, reading: str, x: Fraction, plotted: Fraction, ours: float
) -> dict[str, Any]:
    relative = float(plotted) / ours - 1 if figure == "errors" else None
    cells = figure, curve, reading, float(x), float(plotted), ours, float(plotted) - ours, relative
    return dict(zip(_COLUMNS, cells, strict=False))


def _attempt(point: Point) -> Result | UndecidedError:
    try:
        return compute(point)
    except UndecidedError as error:
        return error


def reproduce(
    figures: str | Sequence[str] = FIGURES,
    *,
    quick: bool = False,
    schemes: Mapping[str, Scheme] | None = None,
    certificates: str | os.PathLike[str] | None = None,
    reuse: bool = False,
    executor: Executor | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Reproduction:
    """Recompute the figures. Results go to the folder `certificates`; `reuse` reads those already there."""
    figures = [figures] if isinstance(figures, str) else figures
    for figure in figures:
        if figure not in FIGURES:
            raise InputError(f"the figure must be {' or '.join(FIGURES)}, not {figure[:40]!r}")
    plan = [point for figure in dict.fromkeys(figures) for point in points(figure, quick=quick)]
    paths = {} if certificates is None else {point: Path(certificates) / point.file_name for point in plan}
    if certificates is not None:
        try:
            Path(certificates).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {certificates}: {error.strerror}") from None
    results = {point: load_result(path) for point, path in paths.items() if reuse and path.exists()}
    pending = [point for point in plan if point not in results]
    for point, answer in zip(pending, run_in_order(_attempt, pending, executor), strict=True):
        if isinstance(answer, Lost | UndecidedError):
            raise UndecidedError(f"{point.file_name}: {answer}")
        results[point] = answer
        if point in paths:
            answer.save(paths[point])
        if progress is not None:
            progress(len(results), len(plan))
    plotted = published.required_ebn0()
    given = {"SPARC (published)": plotted["sparc"], "enhanced SPARC (published)": plotted["enhanced_sparc"]}
    return Reproduction({point: results[point] for point in plan}, {**given, **(schemes or {})})
