"""The field's names for the parameters: one table for columns, flags, keywords and arguments."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal

from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact, shown
from rabound_exact.tables.keys import bare, key_of

_WRITTEN = {
    "k": "bits n_bits num_bits info_bits message_bits payload payload_bits log2M",
    "n": "blocklength channel_uses frame_length codeword_length",
    "mean": "E_Ka mean_Ka Ka_mean avg_Ka Ka_avg Ka_bar bar_Ka mean_users",
    "ka": "users active_users n_users num_users K_active",
    "ka_est": "Ka_prime Ka_hat hat_Ka K_hat_a",
    "k_min": "K_l K_ell K_lower Ka_min",
    "k_max": "K_u K_upper Ka_max",
    "radius": "r rad decoding_radius DecRad dec_radius",
    "radius_down": "rad_lower rad_l r_lower r_l r_ell radius_lower",
    "radius_up": "rad_upper rad_u r_upper r_u radius_upper",
    "ebn0_db": "EbN0 EbNo EbNodB EbN0_in_dB Eb_over_N0 Eb_over_N0_dB",
    "snr": "snr_lin snr_linear P_lin EsN0",
    "snr_db": "P_dB snr_in_dB power_dB EsN0_dB",
    "p_prime": "P1 Pp",
    "power_fraction": "P1_over_P P1_ratio P'/P",
    "t_prime": "tp",
    "slots": "nSlot nSlots num_slots",
    "index_coding": "SlotIdxCoding slot_index_coding",
    "known_ka": "Ka_known",
    "penalty": "kappa",
    "target": "epsilon eps pupe Pe target_pupe pupe_target target_eps eps_target target_epsilon "
    "epsilon_target target_Pe Pe_target target_error",
    "target_md": "epsilon_MD eps_MD MD_target",
    "target_fa": "epsilon_FA eps_FA FA_target",
}
SPELLINGS: dict[str, tuple[str, ...]] = {name: tuple(text.split()) for name, text in _WRITTEN.items()}
BITS, USERS = frozenset({"k"}), frozenset({"ka", "mean", "activity"})
# The ways to give the variance of the codebook, which a search may choose.
VARIANCES = ("power_fraction", "p_prime", "frame_p_prime")
TARGETS = ("target", "target_md", "target_fa")
# These say what is sent, and by how many users. No bound's own parameter is among them.
SYSTEM = ("k", "n", "real", "ka", "mean", "activity", "known_ka")

_DECIBELS = re.compile(r"(?<=[0-9.)])\s*db\b", re.IGNORECASE)


@dataclass(frozen=True)
class Spelling:
    """Our `name` for a parameter, and the unit in which the other name gives it."""

    name: str
    unit: Literal["ours", "codewords", "linear"] = "ours"

    def ours(self, value: Any) -> Any:
        """Their value, or list or range of values, in our unit."""
        if self.unit == "codewords":
            return _each(_bits, value)
        if self.unit == "linear":
            return _each(_decibels, value)
        if self.name.endswith("_db") and _has_decibels(value):
            return _DECIBELS.sub("", value) if isinstance(value, str) else _each(self.ours, value)
        return value

    def theirs(self, value: Any) -> Any:
        """Our value in their unit."""
        if self.unit == "codewords":
            return 2 ** int(parse_exact(value, self.name))
        return math.pow(10, parse_exact(value, self.name) / 10) if self.unit == "linear" else value


def _has_decibels(value: Any) -> bool:
    items = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(item, str) and _DECIBELS.search(item) for item in items)


def _each(convert: Callable[[Any], Any], value: Any) -> Any:
    if isinstance(value, str):
        return ",".join(str(convert(item)) for item in value.split(",")) if "," in value else convert(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Iterable):
        return [_each(convert, item) for item in value]
    return None if value is None else convert(value)


def _bits(codewords: Any) -> int:
    size = parse_exact(codewords, "M")
    bits = round(math.log2(size.numerator) - math.log2(size.denominator)) if size > 1 else 0
    # 2^128 printed as 3.4028e+38 is still 2^128. A size written out in full must be exact.
    rounded = isinstance(codewords, float) or bool(re.search(r"\.[0-9]{2,}e", str(codewords).lower()))
    slack = Fraction(5, 1000) if rounded and bits > 19 else 0
    if bits < 1 or abs(size / 2**bits - 1) > slack:
        raise InputError(
            f"M = 2^k counts the codewords, so it must be a power of two, not {shown(codewords)}"
        )
    return bits


def _decibels(ratio: Any) -> str:
    value = parse_exact(ratio, "a linear Eb/N0")
    if value <= 0:
        raise InputError(f"a linear Eb/N0 must be positive, not {shown(ratio)}")
    with localcontext(prec=40):
        return str(10 * (Decimal(value.numerator) / value.denominator).log10())


_BY_KEY = {
    key_of(alias): Spelling(name)
    for name in (*SPELLINGS, *PARAMETERS)
    for alias in (name, *SPELLINGS.get(name, ()))
}
_BY_KEY |= {key: Spelling("k", "codewords") for key in ("codebooksize", "codewords")}
_BY_KEY |= {
    key + unit: Spelling("ebn0_db", "linear") for key in ("ebn0", "ebno") for unit in ("lin", "linear")
}
# Here letter case counts: p is a probability, and m or l an index.
_CAPITALS = {
    "B": Spelling("k"),
    "M": Spelling("k", "codewords"),
    "L": Spelling("slots"),
    "P": Spelling("snr"),
}
# Axis labels, as keys.
_COUNT_OF = "(total)?(number|num|no|n)?(of)?(simultaneous(ly)?)?"
_ACTIVE = f"{_COUNT_OF}(active|transmitting)?(users|devices|ues|nodes|transmitters)"
_NEEDED = "(required|req|minimum|minimal|min|needed|star|threshold){0,2}"
# How scripts name the vector that they loop over, and the achievability curve among others.
_LIST = "(s|list|vec|vector|vals|values|range|arr|array|grid)"
_CURVE = f"({_LIST}|ach|achievable|achievability|rcu|{_NEEDED})"
_ERROR = "(eps|epsilon|p)?"
_PHRASES = {
    "mean": f"(eka)?(average|avg|mean|expected){_ACTIVE}(e?ka)?|{_ACTIVE}eka|eka{_LIST}",
    "ka": f"(ka)?{_ACTIVE}(ka?|num(users|active))?|(k|n|num)act(ive)?|ka{_LIST}",
    "ebn0_db": f"{_NEEDED}(energyperbit(ebn[0o])?|(energyefficiency|10log10)?ebn[0o]){_CURVE}"
    f"((in)?db{_CURVE})?",
    "snr_db": f"{_NEEDED}snr{_NEEDED}(in)?db{_LIST}?",
    "snr": f"{_NEEDED}snr{_NEEDED}",
    **{
        f"target_{side}": f"target{_ERROR}{side}|{_ERROR}(target{side}|{side}target)" for side in ("md", "fa")
    },
    "n": "(blocklength|frame(length|size)|(numberof)?channeluses|degreesoffreedom)n?",
    "k": "(payload(size|length)?|message(length|size)|(numberof)?(information|info|message|payload)?bits)"
    "[kb]?(bits)?|[kb]bits",
}


@lru_cache(maxsize=4096)
def usual_meaning(name: str) -> Spelling | None:
    """What a name means when nothing beside it says otherwise. K has no such meaning."""
    if bare(name) == "K":
        return None
    key = key_of(name)
    phrased = (Spelling(ours) for ours, phrase in _PHRASES.items() if re.fullmatch(phrase, key))
    return _CAPITALS.get(bare(name)) or _BY_KEY.get(key) or next(phrased, None)


def is_listed(name: str) -> bool:
    """Whether the name is like Ka_list or EbN0_vec."""
    return bool(re.fullmatch(f"(e?ka|ebn[0o]|snr)(db)?{_LIST}", key_of(name)))


def lookup(name: str, beside: Iterable[str] = ()) -> Spelling | None:
    """The parameter that `name` means, given the names `beside` it; None if it means none."""
    if name in PARAMETERS:
        return Spelling(name)
    others = {found.name for other in beside if other != name and (found := usual_meaning(other))}
    if bare(name) == "K":
        if bool(others & BITS) == bool(others & USERS):
            raise InputError("K may be the active users or the message's bits: write ka or k")
        return Spelling("ka" if others & BITS else "k")
    if bare(name) == "B" and "a" in others:
        return Spelling("b")
    if key_of(name) == "p1" and "slots" in others:
        return Spelling("frame_p_prime")  # as in the authors' slotted programs
    return usual_meaning(name)


def standard_keywords(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Keywords under our names and in our units. Those that name no parameter pass through."""
    given = [str(name) for name, value in keywords.items() if value is not None]
    standard: dict[str, Any] = {}
    written: dict[str, str] = {}
    for theirs, value in keywords.items():
        spelling = usual_meaning(str(theirs)) if value is None else lookup(str(theirs), given)
        if spelling == Spelling("snr") and _has_decibels(value):
            spelling = Spelling("snr_db")
        name, value = (theirs, value) if spelling is None else (spelling.name, spelling.ours(value))
        if standard.get(name) is None:
            standard[name], written[name] = value, theirs
        elif value is not None and str(value) != str(standard[name]):
            raise InputError(f"{written[name]} and {theirs} both give {name}: keep one")
    return standard


def closest(name: str) -> str | None:
    """Our name for the parameter that a misspelt name was probably meant to be."""
    from difflib import get_close_matches

    close = get_close_matches(key_of(str(name)), _BY_KEY, n=1, cutoff=0.75)
    return _BY_KEY[close[0]].name if close else None
