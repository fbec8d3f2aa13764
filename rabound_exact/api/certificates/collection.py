"""Many certificates: a JSON Lines file with one to a line, or a folder of files."""

import json
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar, runtime_checkable

from rabound_exact.api.certificates.findings import REFUSED, UNDECIDED, Finding
from rabound_exact.api.certificates.reading import (
    Certificate,
    Source,
    load_result,
    parse_certificate,
    read_certificate,
)
from rabound_exact.api.certificates.sweep_rows import SWEEP_FORMAT, is_sweep, sweep_certificates
from rabound_exact.api.result import FORMAT, Result
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.files import write_atomically
from rabound_exact.parallel.tasks import Lost, run_in_order
from rabound_exact.progress import Progress
from rabound_exact.tables.limits import read_bytes
from rabound_exact.tables.text import decode

_Answer = TypeVar("_Answer")
_DEEPEST_NESTING = 8


class Entries(dict[str, Certificate | InputError]):
    """By name, a certificate or why it cannot be read."""


@runtime_checkable
class Table(Protocol):
    @property
    def answers(self) -> Iterable[object]: ...


@runtime_checkable
class Comparison(Protocol):
    @property
    def certificates(self) -> Mapping[str, object]: ...


def _parsed(text: str) -> Certificate | InputError:
    try:
        return parse_certificate(text)
    except InputError as error:
        return error


def _json(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _has_lines(text: str, lines: Collection[str], path: str) -> bool:
    is_named_so = path.lower().endswith(".jsonl")
    if len(lines) < 2 or _json(text) is not None:
        return is_named_so and len(lines) == 1
    return is_named_so or any(isinstance(line, dict) and "format" in line for line in map(_json, lines))


def nested_in(document: object, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Certificate | InputError]]:
    """The certificates inside a report, such as a comparison's or a simulation's, named by where they are."""
    if isinstance(document, dict) and document.get("format") == FORMAT:
        yield " ".join(key for key in path if key != "certificates"), _parsed(json.dumps(document))
    elif isinstance(document, dict | list) and len(path) < _DEEPEST_NESTING:
        for key, member in document.items() if isinstance(document, dict) else enumerate(document):
            yield from nested_in(member, (*path, str(key)))


def _in_file(path: str, stem: str, *, sweeps: bool) -> Iterator[tuple[str | None, Certificate | InputError]]:
    """A file that is a single certificate gives it no name."""
    try:
        if (content := read_bytes(path)).startswith(b"\x1f\x8b"):
            raise InputError(
                "it is gzipped: unpack a result, or check a witness with  python -m rabound_exact.kernel FILE"
            )
        text = decode(content)
    except InputError as error:
        yield None, error
        return
    if is_sweep(text):
        if not sweeps:
            yield None, InputError(f"it is a sweep ({SWEEP_FORMAT}), which `check` and `verify --upper` read")
            return
        yield from ((f"{stem} {name}".strip(), entry) for name, entry in sweep_certificates(text))
        return
    # Not splitlines, which also breaks at characters that a JSON string may hold.
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    if not _has_lines(text, lines.values(), path):
        entry, report = _parsed(text), _json(text)
        is_report = isinstance(report, dict) and report.get("format") != FORMAT
        if is_report and (nested := list(nested_in(report))):
            yield from ((f"{stem} {name}".strip(), each) for name, each in nested)
        else:
            yield None, entry
        return
    for number, line in lines.items():
        entry = _parsed(line)
        name = None if isinstance(entry, InputError) else entry.get("name")
        yield name or f"{stem} line {number}".strip(), entry


def _files_under(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {error.strerror}")

    seen: set[str] = set()
    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        # A link may lead back to a folder that has been read.
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(files):
            if name.lower().endswith((".json", ".jsonl")) and not name.startswith("."):
                yield Path(parent, name)


def read_entries(source: str | os.PathLike[str], *, sweeps: bool = False) -> Certificate | Entries:
    """The one certificate in a file, or else the entries of a JSON Lines file, a report or a folder.

    With `sweeps`, a sweep's rows are entries too.
    """
    path = os.fspath(source)
    found: list[tuple[str, Certificate | InputError]] = []
    if path != "-" and os.path.isdir(path):
        for file in _files_under(Path(path)):
            stem = file.relative_to(path).with_suffix("").as_posix()
            found += [(name or stem, entry) for name, entry in _in_file(str(file), stem, sweeps=sweeps)]
    else:
        for name, entry in _in_file(path, "", sweeps=sweeps):
            if name is None:
                if isinstance(entry, InputError):
                    raise InputError(f"{path}: {entry}")
                return entry
            found.append((name, entry))
    if not found:
        raise InputError(f"{path}: it holds no certificate, and no .json or .jsonl file")
    if all(isinstance(entry, InputError) for _, entry in found):
        raise InputError(f"{path}: {found[0][0]}: {found[0][1]}")
    entries = Entries()
    for name, entry in found:
        unique, count = name, 1
        while unique in entries:
            count += 1
            unique = f"{name} ({count})"
        entries[unique] = entry
    return entries


def _entries_of(results: Mapping[str, object]) -> Entries:
    """An error stands for a point that has no result."""
    return Entries(
        (name, each.to_json() if isinstance(each, Result) else InputError(f"it has no result: {each}"))
        for name, each in results.items()
    )


def entries_in(source: Source | Table | Comparison, *, sweeps: bool = False) -> Certificate | Entries:
    """The one certificate in a source, or its many, whether they are stored or in memory."""
    if isinstance(source, Entries):
        return source
    if isinstance(source, str | os.PathLike):
        return read_entries(source, sweeps=sweeps)
    if isinstance(source, Table):
        return _entries_of({f"point {index}": answer for index, answer in enumerate(source.answers)})
    if isinstance(source, Comparison):
        return _entries_of(source.certificates)
    if isinstance(source, Mapping) and any(isinstance(each, Result) for each in source.values()):
        return _entries_of(source)
    return read_certificate(source)


def _answer(work: Callable[[Certificate], _Answer], entry: Certificate | InputError) -> _Answer | Finding:
    if isinstance(entry, InputError):
        return Finding(REFUSED, str(entry))
    try:
        return work(entry)
    except (InputError, UndecidedError) as error:
        return Finding(REFUSED if isinstance(error, InputError) else UNDECIDED, str(error))


def for_each(
    work: Callable[[Certificate], _Answer],
    entries: Entries,
    deadline: Deadline,
    jobs: int,
    progress: Progress | None,
) -> dict[str, _Answer | Finding]:
    """By name, the work's answer or why there is none. A bad entry does not stop the others."""
    from rabound_exact.parallel import executor_for

    each: dict[str, _Answer | Finding] = dict.fromkeys(
        entries, Finding(UNDECIDED, "the time limit ran out first")
    )
    with executor_for(jobs, None) as executor:
        answers = run_in_order(partial(_answer, work), entries.values(), executor, deadline)
        for done, (name, answer) in enumerate(zip(entries, answers, strict=False), 1):
            each[name] = Finding(UNDECIDED, "its worker died") if isinstance(answer, Lost) else answer
            if progress is not None:
                progress(done, len(entries))
    return each


def read_certificates(source: str | os.PathLike[str]) -> dict[str, Certificate]:
    """Every certificate in a file or a folder, under its `name` field or else its file's name and line."""
    entries = read_entries(source)
    if not isinstance(entries, Entries):
        return {Path(source).stem: entries}
    certificates = {}
    for name, entry in entries.items():
        if isinstance(entry, InputError):
            raise InputError(f"{os.fspath(source)}: {name}: {entry}")
        certificates[name] = entry
    return certificates


def load_results(source: str | os.PathLike[str]) -> dict[str, Result]:
    """The results in a JSON Lines file or a folder, by name, as they stand and not verified.

    >>> import tempfile
    >>> import rabound_exact as rb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rb.evaluate("ln_binomial", a=5, b=2).save(f"{folder}/ten.json")
    ...     list(rb.load_results(folder))
    ['ten']
    """
    return {name: load_result(certificate) for name, certificate in read_certificates(source).items()}


def save_results(path: str | os.PathLike[str], results: Mapping[str, Result]) -> None:
    """Write JSON Lines: on each line a certificate, with its name.

    >>> import tempfile
    >>> import rabound_exact as rb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rb.save_results(f"{folder}/all.jsonl", {"ten": rb.evaluate("ln_binomial", a=5, b=2)})
    ...     rb.verify(f"{folder}/all.jsonl").counts
    {'verified': 1}
    """
    lines = (json.dumps({"name": name} | result.to_json()) + "\n" for name, result in results.items())
    write_atomically(path, "".join(lines))
