"""Certified intervals, and plain text, as LaTeX for a paper."""

import unicodedata
from collections.abc import Mapping
from decimal import Decimal

SYMBOLS = {
    "ln_binomial": r"\ln\binom{a}{b}",
    "gamma_upper": r"\Gamma(n,x)/\Gamma(n)",
    "gamma_lower": r"\gamma(n,x)/\Gamma(n)",
    "zeta": r"\zeta",
    "xi": r"\xi",
    "lambda_opt": r"\lambda^\star",
    "e0": "E_0",
    "exponent": "E(t,t')",
    "p_tt": "p_{t,t'}",
    "p_t": "p_t",
    "q_tt": "q_{t,t'}",
    "q_t": "q_t",
    "p0": "p_0",
    "eps_md": r"\epsilon_{\mathrm{MD}}",
    "eps_fa": r"\epsilon_{\mathrm{FA}}",
    "floor_md": r"\bar{\epsilon}_{\mathrm{MD}}",
    "floor_fa": r"\bar{\epsilon}_{\mathrm{FA}}",
    "ebn0_db": r"(E_{\mathrm{b}}/N_0)_{\mathrm{dB}}",
}
_ESCAPES = {sign: "\\" + sign for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "[": "{[}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "-",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "≠": r"$\ne$",
    "→": r"$\to$",
    "∞": r"$\infty$",
}
# The letters past ASCII that pdflatex sets in its default font encoding.
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_LETTERS = "ßæÆœŒøØłŁ–—×±°"
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def _escaped_character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.title() if character.isupper() else name.lower()}$"
    parts = unicodedata.normalize("NFD", character)
    is_accented = len(parts) == 2 and character < "\u0180" and parts[1] in _ACCENTS
    return character if " " <= character <= "~" or is_accented or character in _LETTERS else "?"


def escaped(text: str) -> str:
    """Users' text on one line, which TeX prints and does not run. What pdflatex cannot set becomes "?"."""
    return "".join(map(_escaped_character, " ".join(unicodedata.normalize("NFKC", text).split())))


def latex_number(text: str, *, is_decibels: bool = False) -> str:
    """Decimal text as mathematics. Decibels have no exponent."""
    mantissa, _, exponent = text.lower().replace("inf", r"\infty").partition("e")
    if not exponent:
        return mantissa
    if is_decibels:
        return f"{Decimal(text):f}"
    return rf"{mantissa} \times 10^{{{exponent}}}"


def result_latex(ends: Mapping[str, tuple[str, str]], *, is_converse: bool = False) -> str:
    """One line of inline mathematics for each value, from its outward-rounded decimal ends."""
    lines = []
    for name, (lower, upper) in ends.items():
        symbol = SYMBOLS.get(name) or r"\mathrm{" + name.replace("_", r"\_") + "}"
        low, high = (latex_number(end, is_decibels=name == "ebn0_db") for end in (lower, upper))
        if lower == upper:
            lines.append(f"${symbol} = {high}$")
        elif name == "ebn0_db" and is_converse:
            lines.append(rf"${symbol} \ge {low}$")
        elif name == "ebn0_db":
            # Only its upper end says anything of what a code needs.
            lines.append(rf"${symbol} \le {high}$")
        else:
            lines.append(rf"${low} \le {symbol} \le {high}$")
    return "\n".join(lines)
