"""The one registry of quantities. It feeds eval, check, vectors, the plug-in and the docs."""

from collections.abc import Callable
from dataclasses import dataclass

from rabound_exact.api.quantities import converse, single_terms, slotted, special, sums
from rabound_exact.api.quantities.job import Job
from rabound_exact.bounds.analyses import BOUNDS, Declaration
from rabound_exact.bounds.analyses.declaration import LOSS_OPTIONS
from rabound_exact.bounds.analyses.declaration import RADII as RADII
from rabound_exact.bounds.model.given import Given, unknown_name


@dataclass(frozen=True)
class Quantity:
    name: str
    summary: str
    # Every parameter that it can use.
    parameters: tuple[str, ...]
    # The side on which a wrong value still gives a valid bound: "above", "below" or None.
    safe_side: str | None
    # Quantities that share this function are computed together.
    prepare: Callable[[Given], Job]
    default_digits: int = 30
    is_sum: bool = False
    # Whether it never exceeds 1. No quantity is negative.
    is_probability: bool = False


def _read_by_any(options: Callable[[type[Declaration]], tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for bound in reversed(BOUNDS) for name in options(bound)))


_POWER = ("k", "n", "real", "ebn0_db", "snr", "snr_db", "power_fraction", "p_prime", "power_constraint")
_RANGE = ("mean", "activity", "k_min", "k_max", "tail_mass", "preset")
_ROW = (*_POWER, *_RANGE, *RADII, "ka", "ka_est", "t")
_INNER = (*_ROW, "t_prime", "rho", "rho1")
_TERMS = (*_ROW, *_read_by_any(lambda bound: bound.term_options()))
_TERM = (*_TERMS, "t_prime")
_GAMMA = ("n", "a", "x")
_ZETA = (*_POWER, "k_other", "ka", "ka_est", "estimator")
_XI = (*_POWER, *_RANGE, "ka", "ka_est", "estimator", "xi_rule")
_P0 = (*_POWER, *_RANGE, "ka", *LOSS_OPTIONS, "codebook")
_FLOOR = ("k", "n", "real", *_RANGE, *RADII, *_read_by_any(lambda bound: bound.floor_options()))
_UNKNOWN = _read_by_any(lambda bound: bound.options(known=False))
_KNOWN = _read_by_any(lambda bound: bound.options(known=True))
_EPS = (*_POWER, *_RANGE, *RADII, *_UNKNOWN, "dt_max_ka", "target", "target_md", "target_fa")
_PUPE = (*_POWER, *_RANGE, "ka", *_KNOWN, "dt_max_ka", "known_ka")
_ONLY_KNOWN = tuple(name for name in _KNOWN if name not in _UNKNOWN)
_SLOTTED = (*_EPS, *_ONLY_KNOWN, "slots", "index_coding", "known_ka", "frame_p_prime")

# The q terms are integrals and minima worked out in doubles, so they reach few digits.
DIGITS_WITH_Q = 3


def _probability(
    name: str, summary: str, parameters: tuple[str, ...], prepare: Callable[[Given], Job], digits: int = 30
) -> Quantity:
    return Quantity(name, summary, parameters, "above", prepare, digits, is_probability=True)


def _sum(
    name: str, summary: str, parameters: tuple[str, ...], prepare: Callable[[Given], Job], digits: int = 10
) -> Quantity:
    return Quantity(name, summary, parameters, "above", prepare, digits, is_sum=True, is_probability=True)


def _converse(name: str, summary: str, prepare: Callable[[Given], Job]) -> Quantity:
    parameters = ("k", "n", "real", "ebn0_db", "snr", "snr_db", "ka", "mean", "activity", "known_ka")
    return Quantity(name, summary, parameters, "below", prepare, 10, is_sum=True, is_probability=True)


_ALL = (
    Quantity("ln_binomial", "ln C(a, b)", ("a", "b"), "above", special.binomial),
    _probability("gamma_upper", "Γ(n, x) / Γ(n)", _GAMMA, special.gamma_upper),
    _probability("gamma_lower", "γ(n, x) / Γ(n)", _GAMMA, special.gamma_lower),
    Quantity("zeta", "ζ(K, Ka, Ka'), the estimator's threshold", _ZETA, None, special.zeta),
    _probability("xi", "ξ(Ka, Ka'), the bound on estimating Ka as Ka'", _XI, special.xi),
    Quantity("lambda_opt", "the λ that attains E0(ρ, ρ1)", _INNER, None, single_terms.lambda_opt),
    Quantity("e0", "E0(ρ, ρ1)", _INNER, "below", single_terms.e0),
    Quantity("exponent", "E(t, t'), the maximum over ρ, ρ1 and λ", _TERM, "below", single_terms.exponent),
    _probability("p_tt", "exp(-n E(t, t'))", _TERM, single_terms.p_tt),
    Quantity("p_t", "the sum of p_tt over t'", _TERMS, "above", single_terms.p_t),
    _probability("q_tt", "the dependence-testing term for t and t'", _TERM, single_terms.q_tt, DIGITS_WITH_Q),
    _probability("q_t", "the dependence-testing term for t", _TERMS, single_terms.q_t, DIGITS_WITH_Q),
    Quantity("p0", "the price of the change of measure", _P0, "above", sums.p0),
    _sum("eps_md", "the bound on misdetection", _EPS, sums.eps),
    _sum("eps_fa", "the bound on false alarm", _EPS, sums.eps),
    _sum("floor_md", "the error floor of eps_md", _FLOOR, sums.floor, 15),
    _sum("floor_fa", "the error floor of eps_fa", _FLOOR, sums.floor, 15),
    _sum("pupe", "Polyanskiy's bound, for a receiver that knows Ka", _PUPE, sums.pupe),
    _sum("slot_md", "Corollary 1 as printed: misdetection averaged over slots", _SLOTTED, slotted.per_slot),
    _sum("slot_fa", "Corollary 1 as printed: false alarm averaged over slots", _SLOTTED, slotted.per_slot),
    _sum("frame_md", "slotted ALOHA's misdetection over the frame", _SLOTTED, slotted.per_frame),
    _sum("frame_fa", "slotted ALOHA's false alarm over the frame", _SLOTTED, slotted.per_frame),
    _converse("converse_single_user", "the field's single-user converse, for known Ka", converse.single_user),
    _converse("converse_fano", "the field's Fano converse, for known Ka", converse.fano),
    _converse(
        "converse", "the least P_MD + P_FA of any code; with known Ka, the least P_MD", converse.proved
    ),
)
QUANTITIES: dict[str, Quantity] = {quantity.name: quantity for quantity in _ALL}


def quantity_named(name: str) -> Quantity:
    if name not in QUANTITIES:
        raise unknown_name("quantity", name, QUANTITIES)
    return QUANTITIES[name]
