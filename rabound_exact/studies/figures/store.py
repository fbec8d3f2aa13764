"""A figure's certificates on disk: FIGURE.jsonl, or else a file for each point."""

import time
from contextlib import suppress
from pathlib import Path

from rabound_exact.api.certificates import load_result, load_results, save_results
from rabound_exact.api.certificates.collection import Entries, read_entries
from rabound_exact.api.result import Result
from rabound_exact.errors import InputError
from rabound_exact.files import check_writable
from rabound_exact.studies.figures.plan import Point
from rabound_exact.studies.figures.recipes import check_is_about

# The whole file is written each time, so not after every quick point.
_SECONDS_BETWEEN_SAVES = 5


def _readable_results(path: Path) -> dict[str, Result]:
    results = {}
    with suppress(InputError):
        if isinstance(entries := read_entries(path), Entries):
            for name, entry in entries.items():
                if not isinstance(entry, InputError):
                    with suppress(InputError):
                        results[name] = load_result(entry)
    return results


class Store:
    """Certificates that a run does not compute stay in the file, so a short run loses none."""

    def __init__(self, folder: Path, figure: str, *, reuse: bool) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
        self._path, self._results = folder / f"{figure}.jsonl", dict[str, Result]()
        if self._path.exists():
            self._results = load_results(self._path) if reuse else _readable_results(self._path)
        self._is_saved, self._saved_at = True, time.monotonic()

    def find(self, point: Point) -> Result | None:
        source = self._path if point.name in self._results else self._path.with_name(point.file_name)
        if not source.exists():
            return None
        result = self._results[point.name] if source == self._path else load_result(source)
        try:
            check_is_about(point, result)
        except InputError as error:
            raise InputError(
                f"{source}: the certificate {point.name} is not about that point: {error}. "
                "Remove it, or run without reuse"
            ) from None
        self._results[point.name] = result
        return result

    def check_writable(self) -> None:
        check_writable(self._path)

    def add(self, point: Point, result: Result) -> None:
        self._results[point.name], self._is_saved = result, False
        if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        if not self._is_saved:
            save_results(self._path, self._results)
            self._is_saved, self._saved_at = True, time.monotonic()
