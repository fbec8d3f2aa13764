"""Certified intervals as LaTeX for a paper."""

from collections.abc import Mapping

_SYMBOLS = {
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


def _number(text: str) -> str:
    mantissa, _, exponent = text.lower().replace("inf", r"\infty").partition("e")
    return rf"{mantissa} \times 10^{{{exponent}}}" if exponent else mantissa


def result_latex(ends: Mapping[str, tuple[str, str]], *, is_converse: bool = False) -> str:
    """One line of inline mathematics for each value, from its outward-rounded decimal ends."""
    lines = []
    for name, (lower, upper) in ends.items():
        symbol = _SYMBOLS.get(name) or r"\mathrm{" + name.replace("_", r"\_") + "}"
        if lower == upper:
            lines.append(f"${symbol} = {_number(upper)}$")
        elif name == "ebn0_db" and is_converse:
            lines.append(rf"${symbol} \ge {_number(lower)}$")
        elif name == "ebn0_db":
            # Only its upper end says anything of what a code needs.
            lines.append(rf"${symbol} \le {_number(upper)}$")
        else:
            lines.append(rf"${_number(lower)} \le {symbol} \le {_number(upper)}$")
    return "\n".join(lines)
