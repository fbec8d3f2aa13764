"""The bounds, one to a file: the one place where they differ. See docs/contributing.md."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from rabound_exact.bounds.analyses.averaged import Averaged
from rabound_exact.bounds.analyses.base import Analysis, Load, PerUser, Ways
from rabound_exact.bounds.analyses.binary import Binary
from rabound_exact.bounds.analyses.declaration import FA, MD, Candidate, Conventions, Declaration
from rabound_exact.bounds.analyses.penalised import Penalised
from rabound_exact.bounds.analyses.printed import Printed, Union
from rabound_exact.bounds.analyses.tin import InterferenceAsNoise

__all__ = [
    "BOUNDS",
    "FA",
    "MD",
    "SETTINGS",
    "Analysis",
    "Candidate",
    "Conventions",
    "Declaration",
    "Load",
    "PerUser",
    "Ways",
    "analysis_of",
    "candidates",
    "declaration_of",
    "selected",
    "setting_of",
]

# The first whose conventions all hold is the one selected.
BOUNDS: tuple[type[Declaration], ...] = (InterferenceAsNoise, Binary, Penalised, Averaged, Union, Printed)
SETTINGS = {bound.setting.name: bound.setting for bound in reversed(BOUNDS) if bound.setting}
_SELECTORS = sorted({name for bound in BOUNDS for name in bound.selected_by})


@lru_cache(maxsize=64)
def _selected_by(*values: str) -> type[Declaration]:
    stated = dict(zip(_SELECTORS, values, strict=True))
    return next(bound for bound in BOUNDS if bound.selected_by.items() <= stated.items())


def selected(inputs: Mapping[str, Any]) -> type[Declaration]:
    """The bound that parsed parameters, or a result's inputs, select. A table asks for each of its rows."""
    return _selected_by(*[str(inputs.get(name)) for name in _SELECTORS])


def setting_of(inputs: Mapping[str, Any]) -> str | None:
    """The name of the decoder's own parameter, for the inputs that a sum has resolved."""
    setting = selected(inputs).setting
    return setting.name if setting and "decoder" in inputs else None


def selecting_values(name: str) -> tuple[str, ...]:
    """The values of a convention that selects bounds, with its default first."""
    values = [bound.selected_by[name] for bound in reversed(BOUNDS) if name in bound.selected_by]
    return tuple(dict.fromkeys([getattr(Conventions, name), *values]))


def declaration_of(conventions: Conventions) -> Declaration:
    return selected(vars(conventions))(conventions)


def analysis_of(conventions: Conventions) -> Analysis:
    """The declaration of a bound that sums over cells."""
    analysis = declaration_of(conventions)
    assert isinstance(analysis, Analysis)
    return analysis


def candidates(*, known: bool) -> list[Candidate]:
    """The bounds that `best` compares. Each ignores the settings of the others."""
    found = []
    for bound in BOUNDS:
        if candidate := bound.candidate(known=known):
            foreign = [name for name in SETTINGS if name not in bound.options(known=known)]
            found.append(candidate._replace(ignores=(*candidate.ignores, *foreign)))
    return found
