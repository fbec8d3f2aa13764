"""Certified random-coding bounds and converses for unsourced random access.

Names load on first use, so that importing the package, as the pytest plug-in does, costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rabound_exact._moved import MOVED, redirect_old_paths
from rabound_exact.errors import InputError, OutOfTimeError, UndecidedError
from rabound_exact.version import VERSION as __version__

if TYPE_CHECKING:
    from rabound_exact.api import ResultTable, bound, enclose, enclose_many, evaluate, floor, resolve_inputs
    from rabound_exact.api.certificates import load_result, load_results, save_results, verify
    from rabound_exact.api.certificates.witnesses import witness
    from rabound_exact.api.ebn0.required import ebn0
    from rabound_exact.api.ebn0.slotted import aloha
    from rabound_exact.api.quantities.registry import QUANTITIES
    from rabound_exact.api.result import Result
    from rabound_exact.arithmetic import Enclosure
    from rabound_exact.crosscheck.check import check_table
    from rabound_exact.crosscheck.diagnosis import explain
    from rabound_exact.studies.comparison import compare
    from rabound_exact.studies.figures import reproduce
    from rabound_exact.studies.simulation import simulate
    from rabound_exact.studies.solving import solve
    from rabound_exact.studies.sweeps import read_sweep, sweep

__all__ = [
    "QUANTITIES",
    "Enclosure",
    "InputError",
    "OutOfTimeError",
    "Result",
    "ResultTable",
    "UndecidedError",
    "__version__",
    "aloha",
    "bound",
    "check_table",
    "compare",
    "ebn0",
    "enclose",
    "enclose_many",
    "evaluate",
    "explain",
    "floor",
    "load_result",
    "load_results",
    "read_sweep",
    "reproduce",
    "resolve_inputs",
    "save_results",
    "simulate",
    "solve",
    "sweep",
    "verify",
    "witness",
]

_HOMES = {
    "api": ("ResultTable", "bound", "enclose", "enclose_many", "evaluate", "floor", "resolve_inputs"),
    "arithmetic": ("Enclosure",),
    "api.certificates": ("load_result", "load_results", "save_results", "verify"),
    "crosscheck.check": ("check_table",),
    "crosscheck.diagnosis": ("explain",),
    "studies.comparison": ("compare",),
    "studies.figures": ("reproduce",),
    "api.quantities.registry": ("QUANTITIES",),
    "api.ebn0.required": ("ebn0",),
    "studies.sweeps": ("read_sweep", "sweep"),
    "studies.solving": ("solve",),
    "studies.simulation": ("simulate",),
    "api.ebn0.slotted": ("aloha",),
    "api.result": ("Result",),
    "api.certificates.witnesses": ("witness",),
}

redirect_old_paths()


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    if name in MOVED:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
