"""What the columns of users' tables mean: the registry's names, the field's names, and the user's own."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from rabound_exact.errors import InputError
from rabound_exact.model.parameters import PARAMETERS
from rabound_exact.quantities import QUANTITIES
from rabound_exact.tables import Vocabulary
from rabound_exact.tables.table import quoted

Scale = Literal["linear", "ln", "log10"]
SCALES: tuple[Scale, ...] = ("linear", "ln", "log10")
IGNORE = "ignore"

ALIASES = {
    "mean": ("E_Ka", "mean_Ka", "Ka_mean"),
    "ka_est": ("Ka_prime", "Ka_hat"),
    "ebn0_db": ("EbNodb",),
    "p_prime": ("P1",),
    "t_prime": ("tp",),
    "k_min": ("K_l", "K_lower", "Ka_min"),
    "k_max": ("K_u", "K_upper", "Ka_max"),
    "radius": ("r", "rad", "decoding_radius"),
    "radius_down": ("rad_lower", "rad_l", "r_lower", "radius_lower"),
    "radius_up": ("rad_upper", "rad_u", "r_upper", "radius_upper"),
    "eps_md": ("p_MD", "epsilon_MD"),
    "eps_fa": ("p_FA", "epsilon_FA"),
    "p_tt": ("p_tt_prime",),
}
_COUNTS = {"k", "n", "k_min", "k_max", "ka", "ka_est", "t", "t_prime", "slots", "b"}
_SPELLED = str.maketrans(
    {"'": "prime", "′": "prime", "ρ": "rho", "ξ": "xi", "ζ": "zeta", "ε": "eps", "λ": "lambda"}
)


def _key(name: str) -> str:
    """Letter case, punctuation and spacing do not count: E[Ka], E_Ka and eka are one name."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", name).lower().translate(_SPELLED))


@dataclass(frozen=True)
class Meaning:
    """A parameter, or a quantity's value on a scale."""

    name: str
    scale: Scale = "linear"

    @property
    def is_value(self) -> bool:
        return self.name in QUANTITIES


def _standard() -> dict[str, Meaning]:
    spellings = {
        _key(alias): name for name in (*PARAMETERS, *QUANTITIES) for alias in (name, *ALIASES.get(name, ()))
    }
    logs = {
        scale + key: Meaning(name, scale)
        for key, name in spellings.items()
        if name in QUANTITIES
        for scale in SCALES[1:]
    }
    return logs | {key: Meaning(name) for key, name in spellings.items()}


_STANDARD = _standard()


class Names:
    """`renames` maps a user's column to a standard name, or to "ignore"."""

    def __init__(self, renames: Mapping[str, str] | None = None) -> None:
        self._renames: dict[str, Meaning | None] = {}
        for theirs, ours in (renames or {}).items():
            if _key(ours) != IGNORE and _key(ours) not in _STANDARD:
                raise InputError(f"--map: {quoted(ours)} is no parameter or quantity")
            self._renames[theirs.strip()] = _STANDARD.get(_key(ours))

    def _renamed(self, column: str) -> str | None:
        """The exact spelling wins, so that K and k can be told apart."""
        if column in self._renames:
            return column
        similar = (theirs for theirs in self._renames if _key(theirs) == _key(column))
        return None if _key(column) in _STANDARD else next(similar, None)

    def meaning(self, column: str) -> Meaning | None:
        theirs = self._renamed(column)
        return _STANDARD.get(_key(column)) if theirs is None else self._renames[theirs]

    def near_miss(self, column: str, present: set[str]) -> str | None:
        """The absent name that an unknown column was probably meant to have."""
        key = _key(column)
        if self._renamed(column) is not None or len(key) < 3:
            return None
        candidates = [
            (known, meaning.name) for known, meaning in _STANDARD.items() if meaning.scale == "linear"
        ]
        scored = [
            (1.0 if sorted(key) == sorted(known) else SequenceMatcher(None, key, known).ratio(), name)
            for known, name in candidates
            if len(known) > 2
        ]
        score, name = max(scored)
        return name if score >= 0.8 and name not in present else None

    def unmatched_renames(self, columns: tuple[str, ...]) -> list[str]:
        return [theirs for theirs in self._renames if theirs not in map(self._renamed, columns)]

    @property
    def vocabulary(self) -> Vocabulary:
        def name_of(column: str) -> str | None:
            return meaning.name if (meaning := self.meaning(column)) else None

        def usual_axes(vectors: list[str]) -> dict[str, int]:
            # The authors' drivers shape their arrays EbN0db × E_Ka.
            order = {"ebn0_db": 0, "mean": 1, "k_min": 1, "k_max": 1}
            axes = {vector: order[name] for vector in vectors if (name := name_of(vector)) in order}
            return axes if set(axes.values()) == {0, 1} else {}

        return Vocabulary(
            lambda column: name_of(column) is not None, lambda column: name_of(column) in _COUNTS, usual_axes
        )
