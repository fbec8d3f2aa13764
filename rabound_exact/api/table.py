"""Results at many points, as arrays, a data frame or a plot."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rabound_exact.api.display import as_numbers, data_frame, html_view, text_table
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.api.result import Result
from rabound_exact.errors import InputError, UndecidedError

Answer: TypeAlias = Result | InputError | UndecidedError
_MOST_ROWS_SHOWN = 40


class Ends(NamedTuple):
    """Doubles, rounded outward. NaN marks a point that has no such value."""

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]


def _status(answer: Answer) -> str:
    if not isinstance(answer, Result):
        return "failed"
    return "unreachable" if not answer.is_reachable else "ok" if answer.complete else "wide"


@dataclass(frozen=True, repr=False, eq=False)
class ResultTable:
    """A result for each point of broadcast parameters.

    `table.eps_md` or `table["eps_md"]` has that value's `lower` and `upper` arrays, in the parameters' shape.
    `table[i]` is the i-th point's result, in NumPy's flat order.
    """

    # The parameters that were arrays, broadcast to one shape.
    varied: dict[str, NDArray[Any]]
    # For each point, its result or why it has none.
    answers: tuple[Answer, ...]
    headline: str | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return next(iter(self.varied.values())).shape

    @cached_property
    def names(self) -> tuple[str, ...]:
        found = (name for answer in self.answers if isinstance(answer, Result) for name in answer.values)
        return tuple(dict.fromkeys([*filter(None, [self.headline]), *found]))

    @property
    def _main_names(self) -> tuple[str, ...]:
        return self.names if self.headline is None else (self.headline,)

    def ends(self, name: str) -> Ends:
        if name not in self.names:
            raise KeyError(f"the table has no {name!r}; its values are {', '.join(self.names)}")
        pairs = np.full((len(self), 2), np.nan)
        for index, answer in enumerate(self.answers):
            if isinstance(answer, Result) and name in answer.values:
                pairs[index] = answer[name].float_ends()
        return Ends(pairs[:, 0].reshape(self.shape), pairs[:, 1].reshape(self.shape))

    def _main_end(self, end: int) -> NDArray[np.float64]:
        arrays = [self.ends(name)[end] for name in self._main_names]
        return arrays[0] if len(arrays) == 1 else np.stack(arrays, axis=-1)

    @property
    def lower(self) -> NDArray[np.float64]:
        """The lower ends of what was asked for. For a pair, such as MD and FA, a last axis holds the two."""
        return self._main_end(0)

    @property
    def upper(self) -> NDArray[np.float64]:
        """The upper ends, laid out as `lower` is."""
        return self._main_end(1)

    @property
    def status(self) -> NDArray[np.str_]:
        """At each point "ok", "wide" (valid, with fewer digits than asked), "unreachable" or "failed"."""
        return np.array([_status(answer) for answer in self.answers]).reshape(self.shape)

    @property
    def complete(self) -> bool:
        return all(isinstance(answer, Result) and answer.complete for answer in self.answers)

    @property
    def notes(self) -> tuple[str, ...]:
        """Every point's notes and errors, each once."""
        each = (answer.notes if isinstance(answer, Result) else [str(answer)] for answer in self.answers)
        return tuple(dict.fromkeys(note for notes in each for note in notes))

    def __len__(self) -> int:
        return len(self.answers)

    def __iter__(self) -> Iterator[Answer]:
        return iter(self.answers)

    def __getitem__(self, key: str | int | tuple[int, ...]) -> Any:
        if isinstance(key, str):
            return self.ends(key)
        return self.answers[np.arange(len(self)).reshape(self.shape)[key] if isinstance(key, tuple) else key]

    def __getattr__(self, name: str) -> Ends:
        if (name not in QUANTITIES and name != "ebn0_db") or name not in self.names:
            raise AttributeError(f"the table has no {name!r}")
        return self.ends(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.names]

    def _points(self) -> Iterator[tuple[dict[str, Any], Answer]]:
        for index, answer in enumerate(self.answers):
            yield {name: array.flat[index] for name, array in self.varied.items()}, answer

    def to_pandas(self) -> Any:
        """A row for each point: its inputs, each value's `_lower` and `_upper`, and its status."""
        rows = (point | getattr(answer, "inputs", {}) for point, answer in self._points())
        frame = data_frame(map(as_numbers, rows))
        for name in self.names:
            frame[f"{name}_lower"], frame[f"{name}_upper"] = (end.ravel() for end in self.ends(name))
        levels = [getattr(getattr(answer, "search", None), "level", None) for answer in self.answers]
        if any(levels):
            frame["level"] = levels
        frame["status"] = self.status.ravel()
        return frame

    def plot(self, ax: Any = None, *, label: str | None = None, **style: Any) -> Any:
        """Draw the upper ends against the parameter that varies most, and return the matplotlib figure.

        `ax` names axes to draw on. Without it there is a new figure, which a notebook shows. `label` and
        further keywords, such as `color` or `ls`, are as for matplotlib's `plot`.

        >>> import rabound_exact as rb
        >>> table = rb.bound(k=16, n=200, ka=2, ebn0_db=[4, 5], power_fraction="0.8")
        >>> [line.get_label() for line in table.plot(label="two users", ls=":").axes[0].lines]
        ['two users']
        """
        from rabound_exact.api.plotting import draw_curves

        points = [
            (point, {name: answer.ends(name)[1] for name in self._main_names})
            for point, answer in self._points()
            if isinstance(answer, Result) and set(self._main_names) <= set(answer.values)
        ]
        return draw_curves(ax, points, self.varied, label=label, **style).figure

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificates as JSON Lines, which `verify` reads."""
        from rabound_exact.api.certificates import save_results

        results = enumerate(self.answers)
        save_results(path, {f"point {index}": each for index, each in results if isinstance(each, Result)})

    def _rows(self) -> list[list[str]]:
        rows = [[*self.varied, *self._main_names, "status"]]
        for _, (point, answer) in zip(range(_MOST_ROWS_SHOWN), self._points(), strict=False):
            texts = [
                answer.text(name) if isinstance(answer, Result) and name in answer.values else ""
                for name in self._main_names
            ]
            rows.append([*map(str, point.values()), *texts, _status(answer)])
        return rows

    def _footer(self) -> list[str]:
        hidden = len(self) - _MOST_ROWS_SHOWN
        return ([f"... and {hidden} more points"] if hidden > 0 else []) + list(self.notes[:_MOST_ROWS_SHOWN])

    def __repr__(self) -> str:
        return "\n".join(text_table(self._rows()) + self._footer())

    def _repr_html_(self) -> str:
        header, *rows = self._rows()
        return html_view("", rows, self._footer(), header)
