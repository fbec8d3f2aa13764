"""Enclosures kept between runs.

An entry's name is a digest of everything that it depends on, this package's source included, and it carries
a checksum bound to that name. So an entry that is stale, damaged or misplaced is simply not found.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mpmath.libmp import from_man_exp

from rabound_exact.api import resolve_inputs
from rabound_exact.arithmetic import Enclosure
from rabound_exact.errors import InputError
from rabound_exact.files import write_atomically

DIRECTORY_VARIABLE = "RABOUND_CACHE_DIR"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


@cache
def _code_digest() -> str:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    libraries = [version(name) for name in ("mpmath", "numpy", "python-flint")]
    return _digest(repr([libraries, [hashlib.sha256(path.read_bytes()).hexdigest() for path in sources]]))


def default_directory() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get(DIRECTORY_VARIABLE) or Path(home) / "rabound")


class EnclosureCache:
    """Any failure to read or to write only costs time."""

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self._directory = Path(directory)

    def _path(self, name: str, parameters: Mapping[str, Any], digits: int, engine: str) -> Path:
        # Resolved inputs leave out what only steers a search; given ones leave out a PMF file's content.
        given = {key: str(value) for key, value in parameters.items()}
        question = [_code_digest(), name, resolve_inputs(name, parameters), given, digits, engine]
        return self._directory / _digest(json.dumps(question, sort_keys=True))

    def get(self, name: str, parameters: Mapping[str, Any], digits: int, engine: str) -> Enclosure | None:
        with suppress(OSError, ValueError):
            path = self._path(name, parameters, digits, engine)
            checksum, _, ends = path.read_text(encoding="ascii").partition(" ")
            if checksum == _digest(path.name + ends):
                lower, down, upper, up = (int(number, 16) for number in ends.split())
                return Enclosure(from_man_exp(lower, down), from_man_exp(upper, up))
        return None

    def put(
        self, name: str, parameters: Mapping[str, Any], digits: int, engine: str, enclosure: Enclosure
    ) -> None:
        if not enclosure.is_finite:
            return
        raws = enclosure.raw_lower, enclosure.raw_upper
        ends = " ".join(f"{'-' * sign}{mantissa:x} {exponent:x}" for sign, mantissa, exponent, _ in raws)
        with suppress(OSError, InputError):
            path = self._path(name, parameters, digits, engine)
            self._directory.mkdir(parents=True, exist_ok=True)
            write_atomically(path, f"{_digest(path.name + ends)} {ends}")
