"""Parameters and quantities in words, with their units."""

from collections.abc import Sequence
from typing import Any

REQUIRED_EBN0 = "Required Eb/N0 (dB)"
# The words, and the unit.
_PARAMETERS = {
    "k": ("message size", "bits"),
    "n": ("frame length", "channel uses"),
    "mean": ("mean number of active users", ""),
    "activity": ("law of the users", ""),
    "k_min": ("least count considered", "users"),
    "k_max": ("greatest count considered", "users"),
    "tail_mass": ("probability outside the range of counts", ""),
    "radius": ("decoding radius", ""),
    "radius_down": ("radius below the estimate", ""),
    "radius_up": ("radius above the estimate", ""),
    "ebn0_db": ("Eb/N0", "dB"),
    "snr": ("SNR", "linear"),
    "snr_db": ("SNR", "dB"),
    "power_fraction": ("power fraction P'/P", ""),
    "p_prime": ("codebook variance P'", "linear"),
    "frame_p_prime": ("codebook variance P' over the frame", "linear"),
    "slots": ("number of slots", ""),
    "target": ("error target", ""),
    "target_md": ("misdetection target", ""),
    "target_fa": ("false-alarm target", ""),
    "ka": ("number of active users", ""),
    "ka_est": ("estimated number of users", ""),
    "k_other": ("compared number of users", ""),
    "t": ("additional misdetections t", ""),
    "t_prime": ("additional false alarms t'", ""),
    "rho": ("Gallager's ρ", ""),
    "rho1": ("Gallager's ρ1", ""),
    "penalty": ("penalty κ", ""),
    "threshold": ("threshold τ", ""),
    "xi_rule": ("rule for ξ", ""),
    "dt": ("q terms", ""),
    "known_ka": ("known number of users", ""),
}
_IN_LEGENDS = {"mean": "mean users", "ka": "users", "radius": "radius", "target": "target", "slots": "slots"}
_QUANTITIES = {
    "converse": "converse",
    "converse_fano": "Fano converse",
    "converse_single_user": "single-user converse",
    "pupe": "per-user error",
    "p0": "change-of-measure term p0",
    "p_t": "error term p(t)",
    "p_tt": "error term p(t, t')",
    "q_t": "dependence-testing term q(t)",
    "q_tt": "dependence-testing term q(t, t')",
    "xi": "estimation bound ξ",
    "zeta": "estimator's threshold ζ",
    "exponent": "error exponent (nats per channel use)",
    "e0": "Gallager's E0 (nats per channel use)",
    "lambda_opt": "best λ",
    "ln_binomial": "log of the binomial (nats)",
    "gamma_upper": "upper gamma tail",
    "gamma_lower": "lower gamma tail",
}
_SIDES = {"md": "misdetection", "fa": "false alarm"}
_FAMILIES = {"eps": "{}", "floor": "{} floor", "slot": "{} per slot", "frame": "{} per frame"}


def family_of(quantity: str) -> str:
    """What the MD and the FA of one curve share."""
    return quantity.removesuffix("_md").removesuffix("_fa")


def words_for(name: str) -> str:
    if name in _PARAMETERS:
        words, unit = _PARAMETERS[name]
        return f"{words} ({unit})" if unit else words
    if (family := family_of(name)) != name:
        return _FAMILIES.get(family, f"{{}}, {family.replace('_', ' ')}").format(_SIDES[name[-2:]])
    return _QUANTITIES.get(name, name.replace("_", " "))


def label_of(name: str) -> str:
    """The label of an axis that shows this parameter or quantity."""
    words = words_for(name)
    return words[:1].upper() + words[1:]


def value_label(quantities: Sequence[str], are_probabilities: bool) -> str:
    if list(quantities) == ["ebn0_db"]:
        return REQUIRED_EBN0
    if len(quantities) == 1:
        is_error = family_of(quantities[0]) in ("pupe", "eps")
        return label_of(quantities[0]) + (" probability, upper end" if is_error else ", upper end")
    return "Probability, upper end" if are_probabilities else "Upper end"


def setting_label(name: str, value: Any) -> str:
    """One parameter's value, for a legend."""
    words, unit = _PARAMETERS.get(name, (name.replace("_", " "), ""))
    text = "not set" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    try:
        text = f"{float(text):.6g}"
    except ValueError:
        text = text[:30]
    return f"{_IN_LEGENDS.get(name, words)} = {text} {unit.replace('linear', '')}".strip()
