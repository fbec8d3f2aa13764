"""What a scheme must offer to be simulated, Definition 1's encoder and decoder, and how one is loaded."""

import os
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rabound_exact.errors import InputError, OutOfTimeError

Signal: TypeAlias = NDArray[np.complex128]


@dataclass(frozen=True)
class Setting:
    """What both ends know before a frame. The noise has variance 1 in each complex channel use."""

    k: int
    # Complex channel uses.
    n: int
    # P: a codeword's energy may not exceed n P.
    power: float
    # The mean number of active users.
    mean: float


class Scheme(Protocol):
    def encode(self, message: int, /) -> ArrayLike:
        """The n complex symbols of a message in 0..2^k - 1."""

    def decode(self, received: Signal, ka: int | None, /) -> Iterable[int]:
        """The list of messages. `ka` is None unless the receiver is told the number of users."""


# Usually the scheme's class. The generator is Definition 1's common randomness U.
SchemeFactory: TypeAlias = Callable[[Setting, np.random.Generator], Scheme]


@contextmanager
def blaming(part: str) -> Iterator[None]:
    """A fault in a user's code becomes one message that says where it arose."""
    try:
        yield
    except (InputError, OutOfTimeError):
        raise
    except (Exception, SystemExit) as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        ours = Path(last.filename).parent == Path(__file__).parent or last.filename.startswith("<")
        place = "" if ours else f" ({Path(last.filename).name}, line {last.lineno})"
        raise InputError(f"{part} failed with {type(error).__name__}: {error}{place}") from error


@lru_cache(maxsize=8)
def _run_file(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"rabound_scheme_{path.stem}")
    module.__file__ = str(path)
    # As for a script: dataclasses find their module, and the file finds its neighbours.
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    exec(compile(source, path, "exec"), module.__dict__)
    return module


def load_scheme(text: str) -> SchemeFactory:
    """Import what FILE.py:NAME or MODULE:NAME names. This runs the user's code, as they ask."""
    place, _, name = text.rpartition(":")
    if place.endswith(".py") and not os.path.isfile(place):
        raise InputError(f"cannot load the scheme: there is no file {place}")
    with blaming(f"loading the scheme from {place}"):
        path = Path(place).resolve()
        module = _run_file(path, path.read_bytes()) if place.endswith(".py") else import_module(place)
    if not callable(factory := getattr(module, name, None)):
        raise InputError(f"{place} has no class or function named {name!r}")
    loaded: SchemeFactory = factory
    return loaded
