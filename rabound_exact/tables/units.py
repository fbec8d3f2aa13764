"""The units that a header, a row of units or a comment states."""

import re
from enum import Enum
from functools import lru_cache

from rabound_exact.tables.statements import name_part


class Unit(Enum):
    DECIBELS = "dB"
    # Neither dB, a logarithm nor percent.
    LINEAR = "linear"
    PERCENT = "percent"
    LN = "ln"
    LOG10 = "log10"
    REAL_USES = "real channel uses"
    COMPLEX_USES = "complex channel uses"
    # One that changes the numbers in a way that is not applied.
    OTHER = "another unit"


# Each unit, with the words that state it.
Units = dict[Unit, str]

_USES = r"([- ]valued)?( (channel )?(uses?|dimensions?|dims?|degrees of freedom|d\.?o\.?f\.?|symbols))?"


# Words that only look like a unit. A number with one, as in "95 %", is part of the name, %g a format,
# and %run a command of IPython.
_NO_UNIT = re.compile(
    r"\bnot linear\b|\blog(arithmic)?[- ](scale|axis)\b|(?<![\w{])(?<!n )[0-9.]+ ?(%|db\b)"
    r"|%[-+0-9.]*[defgis]\b|(?<=\]: )%[a-z]+",
    re.IGNORECASE,
)
# Each is taken out of the text before the next is looked for.
_WRITTEN = (
    (Unit.LINEAR, r"\b(not|no|non)[- ](in )?db\b|\bas (an? )?(ratio|fraction)\b"),
    (Unit.LINEAR, r"(?<=[(\[])(ratio|fraction|abs(olute)?|-|unitless|dimensionless)(?=[)\]])"),
    (
        Unit.LINEAR,
        r"((?<![a-z])|(?<=snr)|(?<=ebno))lin(ear)?\b( (scale|units?|values?|ratio)\b|(?! [a-z]{4}))",
    ),
    (Unit.OTHER, r"\b(db[mwi]|ppm|per ?mille?|nats?|nepers?|bytes?|k(ilo)?bits?|thousands?|millions?)\b|‰"),
    (Unit.OTHER, r"^(1 ?)?-(?=[ \\]?[a-z])|^10+ ?[×*x](?! ?\\?log)"),
    (Unit.OTHER, r"\b((multiplied|scaled|divided) by|times|in units of) 1[0-9.e^{}-]+"),
    (Unit.DECIBELS, r"db\b|\bdecibels?\b|\b10 ?×? ?\\?log ?\{?10\}?"),
    (Unit.PERCENT, r"%|\b(per ?cent(age)?s?|pct|perc|prozent)\b"),
    (Unit.LOG10, r"\\?\b(log ?\{?10\}?|lg\b)"),
    (Unit.LN, r"\\?\bln\b(?! ?\\?binom)"),
    (Unit.OTHER, r"\blog\b(?! ?\{?2)|([×*/]|\bx) ?1(0+|e[-+]?[0-9]+)\b[^\s)\]]*"),
    (Unit.OTHER, r"\b10\^[^\s)\]]+|\b1(\.0*)?e[-+]?[0-9]+"),
    (Unit.REAL_USES, rf"\breal\b{_USES}"),
    (Unit.COMPLEX_USES, rf"\bcomplex\b{_USES}"),
)
# Units that leave a number as it is. After one letter the second kind may be what names it: k (users).
_PLAIN = r"[-#/1]?|—|n/?a|none|bits?|(channel )?uses|c\.?u\.?|symbols|samples"
_COUNTED = r"users?|devices|ues|slots|count|number|prob\.?|probability"
_TIME = r"s|sec|seconds|ms"


@lru_cache(maxsize=4096)
def _split(name: str) -> tuple[str, tuple[tuple[Unit, str], ...]]:
    text = re.sub(r"(?<=[a-z0-9])(?=Pct|Perc|Lin|Real|Complex)|(?<=dB)(?=[A-Z][a-z])|_", " ", name_part(name))
    text = _NO_UNIT.sub(lambda words: "0" if words[0][0] in "0123456789." else "", text)
    found = []
    for unit, written in _WRITTEN:
        found += [(unit, words[0]) for words in re.finditer(written, text, re.IGNORECASE)]
        text = re.sub(written, " ", text, flags=re.IGNORECASE)
    return re.sub(r"\bin\b(?=\W*$)", "", text), tuple(found)


def units_in(name: str) -> Units:
    return dict(_split(name)[1])


def without_units(name: str) -> str:
    """What a column's name says apart from its units and conditions."""
    stem = _split(name)[0]
    stem = re.sub(rf"[(\[] *({_PLAIN}) *[)\]]\W*$", "", stem, flags=re.IGNORECASE)
    return re.sub(rf"(?<=\w\w)\W*[(\[] *({_COUNTED}) *[)\]]\W*$", "", stem, flags=re.IGNORECASE).strip()


def units_named(cell: str) -> Units | None:
    """The units in a cell that is nothing but a unit; None if it is something else."""
    words = name_part(cell).strip("()[]{} ")
    if re.fullmatch(f"{_PLAIN}|{_COUNTED}|{_TIME}", words, re.IGNORECASE):
        return {}
    units = units_in(f"({words})")
    return units if units and not re.search(r"\w", without_units(f"({words})")) else None
