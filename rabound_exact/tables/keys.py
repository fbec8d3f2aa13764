"""A written name without its markup, so that two spellings of it compare equal."""

import re
import unicodedata
from functools import lru_cache

_SYMBOLS = str.maketrans(
    {"'": "prime", "′": "prime", "’": "prime", "ρ": "rho", "ξ": "xi", "ζ": "zeta", "ε": "epsilon"}
    | {"λ": "lambda", "κ": "kappa", "\u0302": "hat", "\u0304": "bar"}
)
_MARKUP = re.compile(
    r"\\(?:text)?color(?:\[\w+\])?\{[^{}]*\}|"
    r"\\(?:math[a-z]+|text[a-z]*|operatorname|ensuremath|rv(?![a-z])|boldsymbol|displaystyle|(?:[dts]|nice)?frac|backslash|slash|left|right|si|unit|var(?=eps)"
    r"|(?:rm|bf|it|sf|bm|q?quad|small|large|Large|footnotesize|scriptsize)(?![a-zA-Z])|wide(?=hat))|</?su[bp]>"
)


@lru_cache(maxsize=4096)
def bare(name: str) -> str:
    """A name without LaTeX, punctuation and spacing."""
    text = _MARKUP.sub("", unicodedata.normalize("NFKD", name)).replace("\\overline", "bar")
    text = text.replace("\\decibel", "dB").replace("\\percent", "%")
    return re.sub(r"[^\w%]|_", "", text.translate(_SYMBOLS))


def key_of(name: str) -> str:
    """Letter case does not count either: E[Ka], E_Ka and $\\mathbb{E}[K_a]$ are one name."""
    return bare(name).lower()


def any_of(words: str) -> re.Pattern[str]:
    """Alternatives set apart by bars. Line ends only lay them out."""
    return re.compile(re.sub(r"\n\s*", "", words))
