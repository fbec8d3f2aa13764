"""What one column of a user's table usually means. `columns` settles what depends on the rest."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Literal

from rabound_exact.api.latex import SYMBOLS
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import SPELLINGS, USERS, Spelling, is_listed, usual_meaning
from rabound_exact.errors import InputError
from rabound_exact.tables import Vocabulary
from rabound_exact.tables.keys import bare, key_of
from rabound_exact.tables.table import quoted
from rabound_exact.tables.units import without_units

Scale = Literal["linear", "ln", "log10"]
SCALES: tuple[Scale, ...] = ("linear", "ln", "log10")
IGNORE = "ignore"

_SIDED = {
    "eps_md": "MD p_MD Pr_MD epsilon_MD eps_est_MD eps_RCU_MD MD_bound misdetection missed_detection",
    "floor_md": "MD_floor error_floor_MD eps_floor_MD eps_MD_floor p_MD_floor bar_epsilon_MD",
}
_WRITTEN = {
    **_SIDED,
    **{
        name.replace("md", "fa"): re.sub(r"mis\w+", "false_alarm", text.replace("MD", "FA"))
        for name, text in _SIDED.items()
    },
    "pupe": "epsilon eps Pe err error eps_RCU eps_est pupe_bound per_user_error",
    "converse": "eps_converse converse_bound pupe_converse",
    "converse_fano": "Fano Fano_converse Fano_bound multi_user_converse",
    "converse_single_user": "single_user_converse single_user_bound",
    "p_tt": "p_tt_prime",
    "q_tt": "q_tt_prime",
}
RESULT_SPELLINGS = {name: tuple(text.split()) for name, text in _WRITTEN.items() if name in QUANTITIES}
ALIASES = SPELLINGS | RESULT_SPELLINGS
# Axis labels, as keys.
_PHRASES = {
    "n": r"(numberof)?(real|complex)(valued)?(channel)?(uses|dimensions|degreesoffreedom)n?",
    "pupe": r"(peruser)?(errorprob(ability)?|prob(ability)?oferror|errorrate)(peruser)?(pe|epsilon|pupe)?",
    "eps_md": r"(prob(ability)?of)?(mis(sed)?detection|md)(prob(ability)?|rate)?((p|epsilon)md)?",
    "eps_fa": r"(prob(ability)?of)?(falsealarm|fa)(prob(ability)?|rate)?((p|epsilon)fa)?",
}
# Columns that are no parameter of ours, but that say which bound the file is about.
LAW = re.compile(r"pka|law|distribution")
ANTENNAS = re.compile(r"(n|num|numberof)?(rx|receive|bs)?antennas|nrx|numrx|nant")
OTHER_BOUNDS = {
    "an active-user error, so the file is about sourced access, where each user has a codebook": re.compile(
        r"(log10|ln)?(p|pr|eps|epsilon|epsest|floor|target)?aue(floor)?"
    ),
    "a number of antennas, so the file is about a MIMO channel": ANTENNAS,
}
# The words for a curve of one of the bounds. A converse's are under the name of its form.
ACHIEVABLE = "achievable"
_BOUNDS = {
    "fano": "fano|multiuserconverse",
    "single-user": "singleuser(converse|bound)|conversesingleuser",
    "best": "converse|conv$",
    ACHIEVABLE: "achievab(ility|le)|ach$|rcu|randomcoding|polyanskiys?",
}
_BOUND_CURVE = re.compile(f"({'|'.join(_BOUNDS.values())}|ebn[0o]|required|min(imum)?|bound)+")
# What our own files have beside the parameters. `END` matches the columns of an interval.
OUR_COLUMNS = frozenset(
    ["format", "sweep", "index", "digits", "engine", "status", "error", "bound", "best", "level", "quantity"]
)
OUR_COLUMNS |= {"version", "suite", "safe_side", "valid_bound"}
END = re.compile(rf"(?:({'|'.join(QUANTITIES)}|ebn0_db|ln)_)?(lower|upper)")
# These are the parameters of one decoder, and otherwise the names of other things.
DECODER_OF = {"threshold": "tin", "kappa": "penalised"}
TARGET_OF = {"pupe": "target", "eps_md": "target_md", "eps_fa": "target_fa"}
_SIMULATED = re.compile(
    "(^|_| )(mean|avg|average|sim|simulated|simulation|emp|empirical|measured|mc|hat)(?=$|_| )", re.I
)
COUNTS = {"k", "n", "k_min", "k_max", "ka", "ka_est", "t", "t_prime", "slots", "b"}
_CURVE = ("pupe", "slot_md")
_CAPITALS = ("K", "B", "M", "L", "P")


@dataclass(frozen=True)
class Meaning:
    """A parameter, or a quantity's value on a scale."""

    name: str
    scale: Scale = "linear"

    @property
    def is_value(self) -> bool:
        return self.name in QUANTITIES


_RESULTS = {
    prefix + key_of(alias): Meaning(name, scale)
    for scale, prefix in zip(SCALES, ("", "ln", "log10"), strict=True)
    for name in (*RESULT_SPELLINGS, *QUANTITIES)
    for alias in (name, *RESULT_SPELLINGS.get(name, ()))
}
_BY_SYMBOL = {symbol: Meaning(name) for name, symbol in SYMBOLS.items()}
# Only these are watched for misspellings: looser names, such as bits, resemble too many ordinary words.
_WATCHED = " ".join(name for name in (*PARAMETERS, *QUANTITIES) if name not in ("threshold", "codebook")) + (
    " E_Ka mean_Ka Ka_mean Ka_prime Ka_hat K_lower K_upper Ka_min Ka_max EbNodb rad decoding_radius"
    " rad_l rad_u rad_lower rad_upper radius_lower radius_upper p_MD p_FA epsilon_MD epsilon_FA"
)
_ORDINARY = ("lower", "upper", "lambda", "name", "time", "detail", "details", "converged")


@lru_cache(maxsize=4096)
def _standard(column: str) -> Meaning | None:
    if not any(map(str.isalpha, column)):
        return None
    return _BY_SYMBOL.get(column) or _named(column) or _named(without_units(column))


def bound_named(text: str) -> str | None:
    """`ACHIEVABLE` or a converse's form, if a name or a legend says which bound it is."""
    key = key_of(without_units(text))
    return next((bound for bound, words in _BOUNDS.items() if re.search(words, key)), None)


def names_a_bound(column: str) -> bool:
    """Whether the name says nothing else than which bound it is, and perhaps that it is an Eb/N0."""
    return len(column) < 100 and bool(
        bound_named(column) and _BOUND_CURVE.fullmatch(key_of(without_units(column)))
    )


def simulated_error(column: str) -> str | None:
    """The error that a name such as Pe_mean says was simulated."""
    stem = re.sub(r"[][()]", " ", without_units(column)).strip()
    meaning = _standard(_SIMULATED.sub("", stem)) if _SIMULATED.search(stem) else None
    return meaning.name if meaning and meaning.name in TARGET_OF and meaning.scale == "linear" else None


def _named(column: str) -> Meaning | None:
    key = key_of(column)
    if key in _RESULTS:
        return _RESULTS[key]
    if bare(column) == "K":
        return Meaning("k")
    if spelling := usual_meaning(column):
        return Meaning(spelling.name)
    return next((Meaning(name) for name, phrase in _PHRASES.items() if re.fullmatch(phrase, key)), None)


def accepted_by(quantities: Collection[str]) -> set[str]:
    """The parameters that any of these quantities can use."""
    return {name for quantity in quantities for name in QUANTITIES[quantity].parameters}


class Names:
    """`renames` maps a user's column to a standard name, or to "ignore".

    `quantities` says what a table of parameters alone is for; ebn0_db is the required Eb/N0.
    """

    def __init__(self, renames: Mapping[str, str] | None = None, quantities: Sequence[str] = ()) -> None:
        self.seeks_ebn0 = "ebn0_db" in quantities
        self.quantities = ("pupe", "eps_md") if self.seeks_ebn0 else tuple(quantities)
        self._renames = {theirs.strip(): ours.strip() for theirs, ours in (renames or {}).items()}
        for ours in self._renames.values():
            if key_of(ours) != IGNORE and _standard(ours) is None:
                raise InputError(f"--map: {quoted(ours)} is no parameter or quantity")

    def _renamed(self, column: str) -> str | None:
        """The exact spelling wins, so that K and k can be told apart."""
        if not self._renames or column in self._renames:
            return column if self._renames else None
        fold = key_of if len(bare(column)) > 1 else bare
        similar = next((theirs for theirs in self._renames if fold(theirs) == fold(column)), None)
        is_ours = column in PARAMETERS or column in QUANTITIES
        if similar is None and _standard(column) is None:
            similar = next((theirs for theirs in self._renames if key_of(theirs) == key_of(column)), None)
        if similar is None and (stem := without_units(column)) != column and not is_ours:
            # A row of units lengthens a name, and a map may leave its unit out.
            similar = next((theirs for theirs in self._renames if bare(theirs) == bare(stem)), None)
        return None if is_ours else similar

    def is_mapped(self, column: str) -> bool:
        return self._renamed(column) is not None

    def spelled(self, column: str) -> str:
        """The column's name after --map."""
        theirs = self._renamed(column)
        return column if theirs is None else self._renames[theirs]

    def meaning(self, column: str) -> Meaning | None:
        return _standard(self.spelled(column))

    def spelling(self, column: str) -> Spelling | None:
        """The column's name as a parameter's, with its unit."""
        return usual_meaning(self.spelled(column)) or usual_meaning(without_units(self.spelled(column)))

    def near_miss(self, column: str, present: set[str]) -> str | None:
        """The absent name that an unknown column was probably meant to have."""
        key = key_of(column)
        if self.is_mapped(column) or not 3 <= len(key) <= 40 or key in _ORDINARY or simulated_error(column):
            return None
        if "radius" in key and "radius" not in present and not present & {"radius_down", "radius_up"}:
            return "radius"  # ignoring it would put the default in its place
        score, watched = max(
            (1.0 if sorted(key) == sorted(known) else SequenceMatcher(None, key, known).ratio(), known)
            for known in map(key_of, _WATCHED.split())
            if len(known) > 2
        )
        meaning = _standard(watched) if score >= 0.8 else None
        # EbN0_converse is in dB, and no misspelling of a probability.
        if meaning is None or (meaning.is_value and re.search("ebn[0o]", key)):
            return None
        return None if meaning.name in present else meaning.name

    def unmatched_renames(self, columns: tuple[str, ...]) -> list[str]:
        return [theirs for theirs in self._renames if theirs not in map(self._renamed, columns)]

    def relevant(self, meanings: Collection[Meaning]) -> set[str]:
        """The parameters that can bear on a table with these meanings."""
        quantities = self.quantities or [meaning.name for meaning in meanings if meaning.is_value]
        found = {meaning.name for meaning in meanings}
        if not quantities and found & USERS and found & {*POWER_AXES}:
            quantities = _CURVE
        return accepted_by(quantities) if quantities else set(PARAMETERS)

    def _essential(self, columns: list[str]) -> set[str]:
        """Those variables of a workspace that cannot be strays."""
        known = {column: meaning for column in columns if (meaning := self.meaning(column))}
        if any(meaning.is_value and not is_vague(column) for column, meaning in known.items()):
            known = {column: meaning for column, meaning in known.items() if not is_vague(column)}
        # Beside Eb/N0 itself, an EbN0_grid that does not fit is a search's.
        single = {meaning for column, meaning in known.items() if not is_listed(column)}
        known = {
            column: meaning
            for column, meaning in known.items()
            if not (is_listed(column) and meaning in single) or self.is_mapped(column)
        }
        relevant = self.relevant(known.values())
        if Meaning("decoder") not in known.values():
            relevant -= {"threshold", "codebook"}
        if any(QUANTITIES[meaning.name].is_sum for meaning in known.values() if meaning.is_value):
            relevant |= {"slots", "index_coding"}
        plain = {meaning.name for column, meaning in known.items() if column not in _CAPITALS}
        # A capital letter counts only where nothing else gives what it might, and that is needed.
        has_power = bool(plain & {"ebn0_db", "snr_db", "p_prime"})
        needs = {"K": not plain & USERS, "P": not has_power}
        return {column for column in columns if "_" in column and END.fullmatch(column)} | {
            column
            for column, meaning in known.items()
            if self.is_mapped(column)
            or (
                needs.get(column, False)
                if column in _CAPITALS
                else meaning.is_value or meaning.name in relevant
            )
        }

    def _intermediate(self, columns: list[str]) -> set[str]:
        """The terms in a workspace that also holds their sum."""
        results = {
            column: QUANTITIES[meaning.name]
            for column in columns
            if (meaning := self.meaning(column)) and meaning.is_value and not is_vague(column)
        }
        if not any(quantity.is_sum for quantity in results.values()):
            return set()
        return {
            column for column, quantity in results.items() if not (quantity.is_sum or self.is_mapped(column))
        }

    @property
    def vocabulary(self) -> Vocabulary:
        def name_of(column: str) -> str | None:
            return meaning.name if (meaning := self.meaning(column)) else None

        def usual_axes(vectors: list[str]) -> dict[str, int]:
            # The authors' drivers shape their arrays EbN0db × E_Ka.
            order = {"ebn0_db": 0, "mean": 1, "k_min": 1, "k_max": 1}
            axes = {vector: order[name] for vector in vectors if (name := name_of(vector)) in order}
            return axes if set(axes.values()) == {0, 1} else {}

        def informs(column: str) -> bool:
            patterns = (LAW, *OTHER_BOUNDS.values())
            is_ours = column in OUR_COLUMNS or END.fullmatch(column) or names_a_bound(column)
            return not self.is_mapped(column) and bool(
                is_ours or any(each.fullmatch(key_of(column)) for each in patterns)
            )

        def is_result(column: str) -> bool:
            return name_of(column) in (*QUANTITIES, "ebn0_db") and not is_vague(column)

        def qualifies(column: str, axes: Sequence[str]) -> bool:
            name, taken = name_of(column), {*POWER_AXES, *map(name_of, axes)}
            if taken & USERS:
                taken |= USERS
            return (
                name in PARAMETERS and name not in taken and (len(bare(column)) > 1 or column in ("k", "n"))
            )

        return Vocabulary(
            lambda column: name_of(column) is not None or bool(END.fullmatch(column) and "_" in column),
            lambda column: name_of(column) in COUNTS,
            usual_axes,
            self._essential,
            self._intermediate,
            informs,
            lambda column: len(column) == 1 or is_vague(column) or column in ("threshold", "codebook"),
            is_result=is_result,
            qualifies=qualifies,
            own_name=name_of,
        )


def is_vague(column: str) -> bool:
    """Whether the name is a result's only for want of a better one: it is also used for differences."""
    return key_of(without_units(column)) in ("err", "error")
