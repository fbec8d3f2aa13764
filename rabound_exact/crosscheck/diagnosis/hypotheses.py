"""The named hypotheses. Each says, of one value, whether a program with that habit would have printed it."""

import math
from collections.abc import Iterator, Sequence

from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.crosscheck.diagnosis import conventions, curves, power_searches, q_terms
from rabound_exact.crosscheck.diagnosis.figure3 import figure3
from rabound_exact.crosscheck.diagnosis.float_models import Habits, is_modelled, ln_predictor
from rabound_exact.crosscheck.diagnosis.trial import RESIDUE, Hypothesis, Trial, ln_claimed, ln_upper
from rabound_exact.crosscheck.judgements import Judgement
from rabound_exact.crosscheck.verdicts import Verdict, claimed

__all__ = ["Hypothesis", "hypotheses"]

_GRIDS = (50, 100, 10, 11, 20, 21, 25, 30, 40, 51, 101, 200)
# What rounding leaves of 2 - sum - expectation, over a few hundred terms.
_CANCELLATION = 3e-14
_WITH_P0 = ("eps_md", "eps_fa", "pupe", "floor_md", "floor_fa")


def _modelled(name: str, statement: str, habits: Habits, trial: Trial) -> Hypothesis:
    predict = ln_predictor(habits)

    def fits(judgement: Judgement) -> bool | None:
        if not is_modelled(judgement.claim) or not math.isfinite(ln_claimed(judgement)):
            return None
        return trial.is_close(judgement, predict(judgement.claim))

    return Hypothesis(name, statement, fits)


def _missing_p0(trial: Trial) -> Hypothesis:
    def fits(judgement: Judgement) -> bool | None:
        name = judgement.claim.quantity
        if name not in _WITH_P0 or judgement.enclosure.lower >= 1 or judgement.verdict is Verdict.AGREES:
            return None
        parameters = judgement.parameters_used
        if name.startswith("floor"):
            # With this much headroom p0 is its limit.
            parameters |= {"p_prime": 1, "power_fraction": "1e-6"}
        rest = judgement.enclosure.upper - trial.evaluate("p0", parameters, 9)["p0"].lower
        return trial.is_close(judgement, ln_upper(Enclosure.of(rest)))

    return Hypothesis("missing_p0", "p0 is left out of the sum", fits)


def _loose_optimiser(trial: Trial) -> Hypothesis:
    def fits(judgement: Judgement) -> bool | None:
        if (
            judgement.claim.quantity not in ("eps_md", "eps_fa", "pupe")
            or judgement.verdict is Verdict.AGREES
        ):
            return None
        return 0 < judgement.error < RESIDUE and judgement.error < trial.decoding_share(judgement) / 2

    loose = "a slight excess within the decoding errors, as a coarse (ρ, ρ1) grid leaves (not reproduced)"
    return Hypothesis("loose_optimiser", loose, fits)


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
    vanished = ln_claimed(judgement) == -math.inf or str(judgement.claim.value).lower() == "-inf"
    return judgement.verdict is Verdict.UNDERFLOW or (vanished and ln_upper(judgement.enclosure) < -708)


def _uncapped(judgement: Judgement) -> bool | None:
    if judgement.claim.quantity not in _WITH_P0 or judgement.enclosure.lower != 1:
        return None
    return judgement.verdict is Verdict.ABOVE


def _float_habits(trial: Trial) -> Iterator[Hypothesis]:
    c2 = "λ comes from the misprinted c2 of Remark iv, which has 3 - ρ1 for 2 - ρ1 + ρ ρ1"
    gammas = "ln C(M - K, t') is taken as a difference of log-gammas, which cancels"
    size: int | None
    for size in _GRIDS:
        yield _modelled(
            "coarse_grid", f"the maximum over (ρ, ρ1) is taken on a {size} × {size} grid", Habits(size), trial
        )
    for size in (None, *_GRIDS):
        on_grid = f", on a {size} × {size} grid" if size else ""
        yield _modelled("misprinted_c2", c2 + on_grid, Habits(size, printed_c2=True), trial)
        if size in (None, 50, 100):
            yield _modelled("cancellation", gammas + on_grid, Habits(size, log_gamma_binomials=True), trial)


def _of_values(trial: Trial) -> Iterator[Hypothesis]:
    underflow = "the value underflows in doubles; work with its logarithm"
    yield Hypothesis("underflow", underflow, _underflow, is_local=True)
    yield Hypothesis("uncapped", "the sum is over 1, where ours is capped", _uncapped, is_local=True)
    yield from conventions.slips(trial)
    yield q_terms.normal_law(trial)
    yield from conventions.common(trial)
    yield _missing_p0(trial)
    cancellation = "the error is the rounding left when large doubles cancel"
    yield Hypothesis("cancellation", cancellation, _cancellation, is_local=True)
    yield from _float_habits(trial)
    yield figure3(trial)
    yield from conventions.rare(trial)
    yield from power_searches.reproduced(trial)
    yield from conventions.compound(trial)


def hypotheses(trial: Trial, differing: Sequence[Judgement]) -> Iterator[Hypothesis]:
    """The simplest first: of two that explain the same values, the earlier is reported."""
    if differing[0].claim.is_requirement:
        yield from curves.axes(trial)
        yield from curves.converses(trial)
        yield from curves.targets(trial, differing)
        yield from conventions.common(trial)
        yield from curves.receivers(trial)
        yield from conventions.rare(trial)
        yield from power_searches.reproduced(trial)
        yield from curves.grids()
    else:
        yield from _of_values(trial)


def last_resorts(trial: Trial) -> Iterator[Hypothesis]:
    """Hypotheses that only say which way and how far values move, for what no other reproduces."""
    yield q_terms.too_small(trial)
    yield power_searches.any_coarse_search(trial)
    yield _loose_optimiser(trial)
