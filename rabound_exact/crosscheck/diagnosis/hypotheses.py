"""The named hypotheses. Each says, of one value, whether a program with that habit would have printed it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from rabound_exact.api import enclose, evaluate, resolve_inputs
from rabound_exact.arithmetic import Enclosure
from rabound_exact.crosscheck.claims import Judge, Judgement
from rabound_exact.crosscheck.diagnosis.float_models import MODELLED, Habits, ln_predictor
from rabound_exact.crosscheck.verdicts import Rules, Verdict, claimed
from rabound_exact.errors import InputError
from rabound_exact.model.parameters import PARAMETERS
from rabound_exact.quantities import QUANTITIES

_GRIDS = (50, 100, 10, 11, 20, 21, 25, 30, 40, 51, 101, 200)
# A sum also carries its program's optimiser, so it fits when this little of its error is left.
_RESIDUE = 0.05
# What rounding leaves of 2 - sum - expectation, over a few hundred terms.
_CANCELLATION = 3e-14
_WITH_P0 = ("eps_md", "eps_fa", "pupe", "floor_md", "floor_fa")


@dataclass(frozen=True)
class Hypothesis:
    name: str
    statement: str
    # None where it says nothing about the value.
    fits: Callable[[Judgement], bool | None]
    # Whether it is about single values rather than about the whole program.
    is_local: bool = False


def _ln(enclosure: Enclosure | None) -> float:
    if enclosure is None or enclosure.lower < 0 or not enclosure.is_finite:
        return math.nan
    _, mantissa, exponent, _ = enclosure.raw_upper
    return math.log(mantissa) + exponent * math.log(2) if mantissa else -math.inf


def _ln_claimed(judgement: Judgement) -> float:
    return _ln(claimed(judgement.claim.value, judgement.claim.scale))


def _is_close(judgement: Judgement, ln_predicted: float, rules: Rules) -> bool:
    """Whether the prediction matches the value, and does so much better than the truth does."""
    miss, error = (
        abs(_ln_claimed(judgement) - ln_predicted),
        abs(_ln_claimed(judgement) - _ln(judgement.enclosure)),
    )
    if judgement.verdict is Verdict.AGREES:
        return not miss > 3 * float(rules.rtol) + 1e-9
    if QUANTITIES[judgement.claim.quantity].is_sum:
        return miss <= min(_RESIDUE * error, _RESIDUE)
    return miss <= min(max(float(rules.rtol), 1e-8), error / 10)


def _convention(
    name: str, statement: str, change: Callable[[dict[str, Any]], dict[str, Any]], rules: Rules
) -> Hypothesis:
    def fits(judgement: Judgement) -> bool | None:
        claim = judgement.claim
        try:
            current = resolve_inputs(claim.quantity, claim.parameters)
            changes = change(current)
            if not changes or any(current.get(key, value) == value for key, value in changes.items()):
                return None
            (other,) = Judge(rules).judged([replace(claim, parameters={**claim.parameters, **changes})])
        except InputError:
            return None
        return other.verdict is Verdict.AGREES or _is_close(judgement, _ln(other.enclosure), rules)

    return Hypothesis(name, statement, fits)


def _setting(rules: Rules, **choices: Any) -> Hypothesis:
    flags = " ".join(f"{PARAMETERS[name].flag} {value}" for name, value in choices.items())
    name = "+".join(f"{name}={value}" for name, value in choices.items())
    return _convention(name, f"another convention: {flags}", lambda _: choices, rules)


def _halved(current: dict[str, Any]) -> dict[str, Any]:
    return {"real": True} if "real" in current else {}


def _doubled(current: dict[str, Any]) -> dict[str, Any]:
    return {"real": False} if current.get("real") else {"n": 2 * current["n"]} if "real" in current else {}


def _modelled(name: str, statement: str, habits: Habits, rules: Rules) -> Hypothesis:
    predict = ln_predictor(habits)

    def fits(judgement: Judgement) -> bool | None:
        if judgement.claim.quantity not in MODELLED or not math.isfinite(_ln_claimed(judgement)):
            return None
        return _is_close(judgement, predict(judgement.claim), rules)

    return Hypothesis(name, statement, fits)


def _at_its_power(judgement: Judgement) -> dict[str, Any]:
    chosen = {"power_fraction": judgement.chosen_fraction} if judgement.chosen_fraction else {}
    return {**judgement.claim.parameters, **chosen, "digits": 9}


def _missing_p0(rules: Rules) -> Hypothesis:
    def fits(judgement: Judgement) -> bool | None:
        name = judgement.claim.quantity
        if name not in _WITH_P0 or judgement.enclosure.lower >= 1 or judgement.verdict is Verdict.AGREES:
            return None
        parameters = _at_its_power(judgement)
        if name.startswith("floor"):
            # With this much headroom p0 is its limit.
            parameters |= {"p_prime": 1, "power_fraction": "1e-6"}
        rest = judgement.enclosure.upper - enclose("p0", **parameters).lower
        return _is_close(judgement, _ln(Enclosure.of(rest)), rules)

    return Hypothesis("missing_p0", "p0 is left out of the sum", fits)


def _loose_optimiser(judgement: Judgement) -> bool | None:
    name = judgement.claim.quantity
    if name not in ("eps_md", "eps_fa", "pupe") or judgement.verdict is Verdict.AGREES:
        return None
    decoding = float(
        evaluate(name, **_at_its_power(judgement)).details[name]["parts"]["decoding_errors"]["upper"]
    )
    return (
        0
        < judgement.error * float(judgement.enclosure)
        < min(decoding / 2, _RESIDUE * float(judgement.enclosure))
    )


def _cancellation(judgement: Judgement) -> bool | None:
    claim = judgement.claim
    value = claimed(claim.value, claim.scale)
    if value is None or judgement.verdict is Verdict.AGREES:
        return None
    miss = abs(float(value) - float(judgement.enclosure))
    if claim.quantity == "ln_binomial":
        top = PARAMETERS["a"].parse(claim.parameters["a"])
        return top > 1 and math.log(max(miss, 1e-300)) <= math.log(top) + math.log(
            math.log(top)
        ) - 50 * math.log(2)
    if claim.quantity in (*_WITH_P0, "p0"):
        return miss <= _CANCELLATION
    # One minus the other tail leaves a multiple of 2^-53.
    is_tail = claim.quantity in ("gamma_upper", "gamma_lower", "xi")
    return miss <= 1e-15 and (float(value) * 2**53).is_integer() if is_tail else None


def _underflow(judgement: Judgement) -> bool | None:
    if judgement.verdict is Verdict.AGREES:
        return None
    vanished = _ln_claimed(judgement) == -math.inf or str(judgement.claim.value).lower() == "-inf"
    return judgement.verdict is Verdict.UNDERFLOW or (vanished and _ln(judgement.enclosure) < -708)


def hypotheses(rules: Rules) -> Iterator[Hypothesis]:
    """The simplest first: of two that explain the same values, the earlier is reported."""
    yield Hypothesis(
        "underflow", "the value underflows in doubles; work with its logarithm", _underflow, is_local=True
    )
    for name in ("xi_rule", "tail", "estimator", "rate", "collisions"):
        yield from (_setting(rules, **{name: choice}) for choice in PARAMETERS[name].choices)
    for xi_rule, tail in product(PARAMETERS["xi_rule"].choices, PARAMETERS["tail"].choices):
        yield _setting(rules, xi_rule=xi_rule, tail=tail)
    yield _convention("real_channel", "n counts real channel uses: --real", _halved, rules)
    yield _convention(
        "complex_channel", "the program works with twice as many complex channel uses", _doubled, rules
    )
    yield _missing_p0(rules)
    yield Hypothesis(
        "cancellation",
        "the error is the rounding left when large doubles cancel",
        _cancellation,
        is_local=True,
    )
    c2 = "λ comes from the misprinted c2 of Remark iv, which has 3 - ρ1 for 2 - ρ1 + ρ ρ1"
    gammas = "ln C(M - K, t') is taken as a difference of log-gammas, which cancels"
    size: int | None
    for size in _GRIDS:
        yield _modelled(
            "coarse_grid", f"the maximum over (ρ, ρ1) is taken on a {size} × {size} grid", Habits(size), rules
        )
    for size in (None, *_GRIDS):
        on_grid = f", on a {size} × {size} grid" if size else ""
        yield _modelled("misprinted_c2", c2 + on_grid, Habits(size, printed_c2=True), rules)
        if size in (None, 50, 100):
            yield _modelled("cancellation", gammas + on_grid, Habits(size, log_gamma_binomials=True), rules)
    loose = "a slight excess within the decoding errors, as a coarse (ρ, ρ1) grid leaves (not reproduced)"
    yield Hypothesis("loose_optimiser", loose, _loose_optimiser)
