"""The first release knew fewer names, took K for the bits, and gave an empty cell its default."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.tables import Cell, Vocabulary, read_tables
from rabound_exact.tables.numbers import is_number

_PARAMETERS = (
    "k n real mean activity k_min k_max tail_mass radius radius_down radius_up ebn0_db power_fraction "
    "p_prime slots index_coding known_ka target target_md target_fa ka ka_est k_other t t_prime rho rho1 "
    "a b x estimator xi_rule tail dt dt_max_ka inclusion rate collisions preset"
)
_ALIASES = {
    "mean": "E_Ka mean_Ka Ka_mean",
    "ka_est": "Ka_prime Ka_hat",
    "ebn0_db": "EbNodb",
    "p_prime": "P1",
    "t_prime": "tp",
    "k_min": "K_l K_lower Ka_min",
    "k_max": "K_u K_upper Ka_max",
    "radius": "r rad decoding_radius",
    "radius_down": "rad_lower rad_l r_lower radius_lower",
    "radius_up": "rad_upper rad_u r_upper radius_upper",
}
_RESULTS = (
    "ln_binomial gamma_upper gamma_lower zeta xi lambda_opt e0 exponent p_tt p_t q_tt q_t p0 eps_md eps_fa "
    "floor_md floor_fa pupe slot_md slot_fa frame_md frame_fa p_MD p_FA epsilon_MD epsilon_FA p_tt_prime"
)
_COUNTS = {"k", "n", "k_min", "k_max", "ka", "ka_est", "t", "t_prime", "slots", "b"}
_AXES = {"ebn0_db": 0, "mean": 1, "k_min": 1, "k_max": 1}
_SYMBOLS = str.maketrans(
    {"'": "prime", "′": "prime", "ρ": "rho", "ξ": "xi", "ζ": "zeta", "ε": "eps", "λ": "lambda"}
)


def _key(name: str) -> str:
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", name).lower().translate(_SYMBOLS))


_MEANINGS = {scale + _key(name): "a result" for scale in ("", "ln", "log10") for name in _RESULTS.split()} | {
    _key(alias): name for name in _PARAMETERS.split() for alias in (name, *_ALIASES.get(name, "").split())
}


def first_rows(
    source: Any, renames: Mapping[str, str], **reading: Any
) -> tuple[list[dict[str, Cell]], dict[str, str]]:
    """Each row's parameters, and the column that gave each parameter."""
    mapped = {theirs.strip(): _key(ours) for theirs, ours in renames.items()}
    loosely = {_key(theirs): ours for theirs, ours in mapped.items() if _key(theirs) not in _MEANINGS}

    def meaning(column: str) -> str:
        return _MEANINGS.get(mapped.get(column) or loosely.get(_key(column)) or _key(column), "")

    def usual_axes(vectors: list[str]) -> dict[str, int]:
        axes = {vector: _AXES[meaning(vector)] for vector in vectors if meaning(vector) in _AXES}
        return axes if set(axes.values()) == {0, 1} else {}

    vocabulary = Vocabulary(
        lambda column: bool(meaning(column)), lambda column: meaning(column) in _COUNTS, usual_axes
    )
    table = read_tables(source, vocabulary=vocabulary, **reading)[0]

    def is_namesake(name: str, index: int) -> bool:
        cells = [row.cells[index] for row in table.rows if row.cells[index] is not None]
        return bool(PARAMETERS[name].choices and cells) and all(map(is_number, cells))

    places = {
        name: index
        for index, name in enumerate(map(meaning, table.names))
        if name in PARAMETERS and not is_namesake(name, index)
    }
    rows = [
        {name: row.cells[index] for name, index in places.items() if row.cells[index] is not None}
        for row in table.rows
    ]
    return rows, {name: table.names[index] for name, index in places.items()}
