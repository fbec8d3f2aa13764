"""Every parameter, under its one name: a keyword, a column, and (with dashes) a flag."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from rabound_exact.bounds.analyses import SETTINGS, selecting_values
from rabound_exact.bounds.model import limits
from rabound_exact.bounds.model.activity_text import FORMS, parse_activity
from rabound_exact.deadline import parse_time_limit
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact, parse_integer, shown

_OTHER_SPELLINGS = {"penalized": "penalised", "worst_first": "worst-first"}


@dataclass(frozen=True)
class Parameter:
    name: str
    help: str
    parse: Callable[[Any], Any]
    choices: tuple[str, ...] = ()
    is_switch: bool = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


def _ranged(
    name: str, help: str, read: Callable[[Any, str], Any], allows: Callable[[Any], bool], rule: str
) -> Parameter:
    def parse(value: Any) -> Any:
        number = read(value, name)
        if not allows(number):
            raise InputError(f"{name} must be {rule}, not {shown(value)}")
        return number

    # Tables repeat the same text down a column.
    parse_text = lru_cache(maxsize=4096)(parse)
    return Parameter(name, help, lambda value: parse_text(value) if type(value) is str else parse(value))


def _whole(name: str, help: str, least: int, most: int | None) -> Parameter:
    if most is None:
        return _ranged(name, help, parse_integer, lambda x: least <= x, f"at least {least}")
    rule = f"from {least} to the limit of {most}"
    return _ranged(name, help, parse_integer, lambda x: least <= x <= most, rule)


def _real(name: str, help: str, least: str, most: str) -> Parameter:
    low, high = Fraction(least), Fraction(most)
    return _ranged(name, help, parse_exact, lambda x: low <= x <= high, f"from {least} to {most}")


def _share(name: str, help: str, least: str) -> Parameter:
    low = Fraction(least)
    return _ranged(name, help, parse_exact, lambda x: low <= x < 1, f"below 1 and at least {least}")


def _choice(name: str, help: str, *choices: str) -> Parameter:
    def parse(value: Any) -> str:
        text = value.strip().lower() if isinstance(value, str) else ""
        if (choice := _OTHER_SPELLINGS.get(text, text)) not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {shown(value)}")
        return choice

    return Parameter(name, help, parse, choices)


def _switch(name: str, help: str) -> Parameter:
    def parse(value: Any) -> bool:
        text = str(value).strip().lower()
        if text not in ("true", "false", "1", "0", "1.0", "0.0", "yes", "no"):
            raise InputError(f"{name} must be true or false, not {shown(value)}")
        return text in ("true", "1", "1.0", "yes")

    return Parameter(name, help, parse, is_switch=True)


_USERS, _DECADES, _TINY = limits.MAX_USERS, limits.MAX_POWER_DECADES, f"1e-{limits.MAX_TAIL_DECADES}"
_ALL = (
    _whole("k", "Message bits; the codebook has M = 2^k words.", 1, limits.MAX_K),
    _whole("n", "Complex channel uses; for a gamma tail, its shape.", 1, limits.MAX_N),
    _switch("real", "Take n as real channel uses, two to a complex one."),
    _real("mean", "Mean of a Poisson number of active users.", "0", str(limits.MAX_MEAN)),
    Parameter("activity", f"Law of the active users: {FORMS}.", parse_activity),
    _whole("k_min", "Least count that the receiver considers (K_l).", 0, _USERS),
    _whole("k_max", "Greatest count that the receiver considers (K_u).", 0, _USERS),
    _share("tail_mass", "Mass left outside [k_min, k_max], half on each side. Default 1e-9.", _TINY),
    _whole("radius", "Decoding radius r. Default 0.", 0, limits.MAX_RADIUS),
    _whole("radius_down", "Radius below the estimate, if the two differ.", 0, limits.MAX_RADIUS),
    _whole("radius_up", "Radius above the estimate, if the two differ.", 0, limits.MAX_RADIUS),
    *(_real(name, setting.help, "0", "1e12") for name, setting in SETTINGS.items()),
    _real("ebn0_db", "Eb/N0 = n P / k, in dB.", f"-{limits.MAX_EBN0_DB}", str(limits.MAX_EBN0_DB)),
    _real("snr", "The power constraint P over the noise, in place of ebn0_db.", "1e-30", "1e30"),
    _real("snr_db", "The same in dB.", "-300", "300"),
    _real("power_fraction", "P' / P. Without it or p_prime, a bound chooses it.", "1e-6", "1"),
    _real("p_prime", "Variance P' of the codebook's entries.", f"1e-{_DECADES}", f"1e{_DECADES}"),
    _real("frame_p_prime", "P' of a slotted frame, before the factor L.", f"1e-{_DECADES}", f"1e{_DECADES}"),
    _whole("slots", "Slots in a frame, L. Each has floor(n / L) channel uses.", 1, limits.MAX_SLOTS),
    _switch("index_coding", "The slot's index carries floor(log2 L) bits of the message."),
    _switch("known_ka", "The receiver is told the number of active users."),
    _share("target", "Error target, for MD and FA alike.", _TINY),
    _share("target_md", "Target for MD. Two targets scale the errors when P' is chosen.", _TINY),
    _share("target_fa", "Target for FA.", _TINY),
    _whole("ka", "Number of active users, Ka.", 0, _USERS),
    _whole("ka_est", "The receiver's estimate, Ka'.", 0, _USERS),
    _whole("k_other", "The count K that zeta compares with ka_est.", 0, _USERS),
    _whole("t", "Additional misdetections.", 0, _USERS),
    _whole("t_prime", "Additional false alarms.", 0, _USERS),
    _real("rho", "Gallager's ρ, for the false codewords.", "0", "1"),
    _real("rho1", "Gallager's ρ1, for the missed codewords.", "0", "1"),
    _ranged("a", "Top of the binomial, such as 2^128-50.", parse_integer, lambda x: x >= 0, "at least 0"),
    _whole("b", "Bottom of the binomial.", 0, None),
    _real("x", "Argument of a gamma tail.", "0", "1e40"),
    _choice("estimator", "Estimator of Ka. Default ml.", "ml", "energy"),
    _choice("xi_rule", "Which bound on P[Ka → Ka']. Default theorem.", "theorem", "pairwise", "exact"),
    _choice("tail", "How often p0 counts the mass outside the range. Default once.", "once", "twice"),
    _choice("dt", "For which t the q terms enter the minima. Default none.", "none", "t1", "all"),
    _whole("dt_max_ka", "Use q terms only up to this Ka (the paper: 50).", 0, _USERS),
    _choice(
        "inclusion",
        "averaged closes the proof's open step, and so does union at a cost. Default printed.",
        *selecting_values("inclusion"),
    ),
    _choice(
        "sum_rule", "worst-first spends each probability once. Default printed.", "printed", "worst-first"
    ),
    _choice("decoder", "The receiver. Default window, the paper's.", *selecting_values("decoder")),
    _choice(
        "codebook", "The law of the codewords' entries. Default gaussian.", *selecting_values("codebook")
    ),
    _choice(
        "rate",
        "R1 exactly, relaxed as in Remark iii, or that with ln t! undivided (no bound). Default exact.",
        *("exact", "relaxed", "undivided"),
    ),
    _choice(
        "collisions",
        "Exactly, as C(Ka,2)/M (Remark ii), or none (no bound). Default exact.",
        *("exact", "pairs", "none"),
    ),
    _choice(
        "power_constraint",
        "none takes P' = P and leaves its term out of p0 (no bound). Default charged.",
        *("charged", "none"),
    ),
    _choice(
        "fa_weight", "figure3 is a looser weight that fits Figure 3. Default theorem.", "theorem", "figure3"
    ),
    _choice(
        "preset",
        "figures: pairwise, twice, and the range where the PMF exceeds 1e-9. "
        "proved: averaged, worst-first and the exact ξ.",
        *("figures", "proved"),
    ),
)
PARAMETERS: dict[str, Parameter] = {parameter.name: parameter for parameter in _ALL}

DIGITS = _whole("digits", "Digits to certify: upper - lower ≤ 10^-digits · |upper|.", 1, limits.MAX_DIGITS)
ENGINE = _choice("engine", "auto takes mpmath for single terms and Arb for sums.", "auto", "mpmath", "arb")
TIME_LIMIT = Parameter(
    "time_limit", "Seconds after which to return the wider enclosure reached so far.", parse_time_limit
)
JOBS = _whole("jobs", "Local processes to use. Default 1.", 1, limits.MAX_JOBS)
EFFORT: dict[str, Parameter] = {parameter.name: parameter for parameter in (DIGITS, ENGINE, TIME_LIMIT, JOBS)}
