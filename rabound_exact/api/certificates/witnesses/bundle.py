"""Witnesses for one result or for many, and the folder that a referee checks."""

import os
import re
import shutil
import tempfile
import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from rabound_exact import kernel
from rabound_exact.api.certificates.collection import (
    Comparison,
    Entries,
    Table,
    entries_in,
    for_each,
    nested_in,
)
from rabound_exact.api.certificates.findings import UNDECIDED, Finding, one_line
from rabound_exact.api.certificates.reading import Certificate, Source
from rabound_exact.api.certificates.statement import statement_of
from rabound_exact.api.certificates.witnesses.writer import Witness, witness_of
from rabound_exact.bounds.model.parameters import JOBS
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError, RaboundWarning
from rabound_exact.progress import Progress, with_notebook_bar

COMMAND = "python kernel.py witnesses"
_README = f"""\
Proofs of bounds for unsourced random access, written by rabound-exact.

To check them, run this here, with Python 3.11 or later and python-flint 0.9 or later:

    {COMMAND}

It prints each statement, and ends with "{{count}} of {{count}} witnesses are proved." and exit status 0.
Only kernel.py has to be trusted. The witnesses hold the results, and hints that it does not trust.
"""


def check_bundle_folder(folder: str | os.PathLike[str]) -> None:
    """Refuse, before any long work, to replace anything but an empty folder or an earlier bundle."""
    path = Path(os.path.realpath(folder))
    if path.exists() and not path.is_dir():
        raise InputError(f"cannot write the folder {os.fspath(folder)}: it is a file")
    inside = (each.relative_to(path).as_posix() for each in path.rglob("*"))
    ours = re.compile(r"kernel\.py|README\.txt|witnesses(/[0-9]+-[\w.-]*\.json\.gz)?")
    if not all(map(ours.fullmatch, inside)) or (any(path.glob("*")) and not (path / "witnesses").is_dir()):
        raise InputError(f"cannot write the folder {os.fspath(folder)}: it holds other files than a bundle's")
    if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write the folder {os.fspath(folder)}: its parent is missing or read-only")


@dataclass(frozen=True, repr=False)
class Bundle:
    """The witnesses of many points. It claims nothing until the kernel has checked them."""

    # By the point's name, its witness as a file's bytes.
    witnesses: dict[str, bytes]
    # By name, why a point has none.
    left_out: dict[str, str]

    @property
    def _files(self) -> dict[str, str]:
        width = len(str(len(self.witnesses)))
        return {
            name: f"witnesses/{number:0{width}}-{re.sub('[^A-Za-z0-9.-]+', '_', name)[:60]}.json.gz"
            for number, name in enumerate(self.witnesses, 1)
        }

    def _readme(self) -> str:
        lines = [_README.format(count=len(self.witnesses))]
        lines += [f"    {file}: {one_line(name)}" for name, file in self._files.items()]
        if self.left_out:
            lines += ["", "These points have NO witness here, so the command proves nothing of them:", ""]
            lines += [f"    {one_line(name)}: {one_line(why)}" for name, why in self.left_out.items()]
        return "\n".join(lines) + "\n"

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the kernel, the witnesses and a README.txt. The folder appears whole, or not at all."""
        check_bundle_folder(folder)
        target = Path(os.path.realpath(folder))
        try:
            with tempfile.TemporaryDirectory(dir=target.parent, prefix=".rabound-") as scratch:
                new = Path(scratch, "new")
                (new / "witnesses").mkdir(parents=True)
                shutil.copyfile(kernel.__file__, new / "kernel.py")
                (new / "README.txt").write_text(self._readme(), encoding="utf-8")
                for name, file in self._files.items():
                    (new / file).write_bytes(self.witnesses[name])
                if target.exists():
                    target.rename(Path(scratch, "old"))
                new.rename(target)
        except OSError as error:
            raise InputError(f"cannot write the folder {os.fspath(folder)}: {error.strerror}") from None

    def __repr__(self) -> str:
        left_out = "".join(f"; none for {one_line(name)}" for name in self.left_out)
        return f"<Bundle of {len(self.witnesses)} witnesses{left_out}>"


def _checked_witness(deadline: Deadline, certificate: Certificate) -> Witness:
    statement_of(certificate)  # It refuses one that is ambiguous or contradicts itself.
    return witness_of(deadline, certificate)


def _witness_bytes(deadline: Deadline, certificate: Certificate) -> bytes:
    return _checked_witness(deadline, certificate).to_bytes()


def _bundle(entries: Entries, deadline: Deadline, jobs: int, progress: Progress | None) -> Bundle:
    points = Entries(entries)
    for name, entry in entries.items():
        if not isinstance(entry, InputError):
            # A solution holds the certificate of its converse.
            points.update((f"{name}: {place}", each) for place, each in nested_in(entry.get("details")))
    answers = for_each(partial(_witness_bytes, deadline), points, deadline, jobs, progress)
    left_out = {name: answer for name, answer in answers.items() if isinstance(answer, Finding)}
    messages = [f"no witness for {one_line(name)}: {why.reason}" for name, why in left_out.items()]
    if len(left_out) == len(answers):
        is_late = any(why.status == UNDECIDED for why in left_out.values())
        raise (OutOfTimeError if is_late else InputError)(
            f"{messages[0]}; nor is there one for any other point"
        )
    for message in messages:
        warnings.warn(message, RaboundWarning, stacklevel=3)
    witnesses = {name: answer for name, answer in answers.items() if isinstance(answer, bytes)}
    return Bundle(witnesses, {name: why.reason for name, why in left_out.items()})


@with_notebook_bar("Writing witnesses")
def witness(
    source: Source | Table | Comparison,
    *,
    bundle: bool = False,
    time_limit: float | str | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Any:
    """Find the hints with which the kernel proves a bound's upper ends, or a converse's lower ends.

    For one result it is a `Witness`, which `save` writes as a file. With `bundle`, or for many results, it is
    a `Bundle`, which `save` writes as a folder with the kernel in it. Many results are a JSON Lines file, a
    sweep's file, a folder, a `ResultTable`, a comparison or a dict. A point that the kernel does not cover
    gets a warning, and is named in `left_out` and in the folder.

    >>> import rabound_exact as rb
    >>> table = rb.bound(k=16, n=300, ka=[2, 3], ebn0_db=4, codebook="binary", digits=3)
    >>> rb.witness(table[0]).check().status
    'verified'
    >>> rb.witness(table)
    <Bundle of 2 witnesses>
    """
    deadline, processes = Deadline.after(time_limit), JOBS.parse(1 if jobs is None else jobs)
    found = entries_in(source, sweeps=True)
    if not isinstance(found, Entries):
        if not bundle:
            return _checked_witness(deadline, found)
        found = Entries({str(found.get("name") or "result"): found})
    return _bundle(found, deadline, processes, progress)
