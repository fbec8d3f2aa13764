"""Released import paths, and where each leads now. An old path gives the very module of the new one."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

_PACKAGE = "rabound_exact."

# A package's entry covers its modules, unless one of them has an entry of its own.
MOVED = {
    "certificates": "api.certificates",
    "choices": "bounds.search.choices",
    "columns": "api.columns",
    "comparison": "api.ebn0.required",
    "converse": "api.ebn0.converse",
    "crosscheck.drawing": "crosscheck.cases",
    "evaluators": "api.quantities",
    "figures": "studies.figures",
    "formulas": "bounds.formulas",
    "keywords": "api.keywords",
    "latex": "api.latex",
    "model": "bounds.model",
    "model.numbers": "exact",
    "names": "api.columns.names",
    "plotting": "api.plotting",
    "proofs.ledger": "proofs.claims",
    "published": "api.published",
    "quantities": "api.quantities.registry",
    "required": "api.ebn0.required",
    "result": "api.result",
    "search": "bounds.search",
    "simulation": "studies.simulation",
    "simulation.terms": "studies.simulation.events",
    "slotted": "api.ebn0.slotted",
    "spellings": "bounds.model.spellings",
    "sweeps": "studies.sweeps",
    "symbolic": "proofs.symbolic",
    "tasks": "parallel.tasks",
    "witnesses": "api.certificates.witnesses",
}


def new_path(old: str) -> str | None:
    """The module that a full path of an earlier release stands for, or None if it has not moved."""
    if not old.startswith(_PACKAGE):
        return None
    parts = old.removeprefix(_PACKAGE).split(".")
    for length in range(len(parts), 0, -1):
        if home := MOVED.get(".".join(parts[:length])):
            return _PACKAGE + ".".join([home, *parts[length:]])
    return None


class _Redirect:
    """The finder and loader of old paths."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        new = new_path(name)
        if new is None or find_spec(new) is None:
            return None
        return ModuleSpec(name, self, origin=new)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None and module.__spec__.origin is not None
        sys.modules[module.__name__] = import_module(module.__spec__.origin)


def redirect_old_paths() -> None:
    # First in line, or the usual finder would load a second copy of a moved package's module.
    sys.meta_path.insert(0, _Redirect())
