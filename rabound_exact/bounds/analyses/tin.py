"""Binary words, and a receiver that knows Ka and treats interference as noise (Theorem H)."""

import math
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from rabound_exact.arithmetic import Context, Number
from rabound_exact.arithmetic.doubles import FloatArray
from rabound_exact.bounds.analyses.base import Load, PerUser
from rabound_exact.bounds.analyses.declaration import LOSS_OPTIONS, RADII, Candidate, Setting
from rabound_exact.bounds.formulas.binary import score_margins
from rabound_exact.bounds.interference import Mixture, rough_ln_tail

_GRID, _ZOOMS = 33, 5


class InterferenceAsNoise(PerUser):
    selected_by: ClassVar = {"decoder": "tin"}
    setting = Setting(
        "threshold",
        "τ, the score that parts sent words from others in the tin bound.",
        is_estimated_well=True,
    )
    estimates_ka = False
    has_exact_energy = True

    @classmethod
    def options(cls, *, known: bool) -> tuple[str, ...]:
        return (*LOSS_OPTIONS, "decoder", "codebook", "threshold") if known else ()

    @classmethod
    def has_q_terms(cls, *, known: bool) -> bool:
        return False

    @classmethod
    def refusal(cls, stated: Mapping[str, str], *, known: bool) -> str | None:
        if not known:
            return "the tin decoder has a bound only for known Ka: ask for pupe, with --ka or --known-ka"
        if stated.get("codebook") != "binary":
            return "the tin decoder needs the binary codebook: add --codebook binary"
        return None

    @classmethod
    def candidate(cls, *, known: bool) -> Candidate | None:
        if not known:
            return None
        options, ignores = {"codebook": "binary", "decoder": "tin"}, (*RADII, "estimator", "dt", "dt_max_ka")
        return Candidate("tin", "binary codebook, interference as noise", options, (*ignores, "rate"))

    def _margins(self, ctx: Context, load: Load, power: Number) -> tuple[Number, Number, Number]:
        assert self.conventions.setting is not None
        return score_margins(ctx, power, ctx.exact(self.conventions.setting), ctx.exact(load.real_uses))

    def missed_share(
        self, ctx: Context, load: Load, power: Number, nats: float, poll: Callable[[], None]
    ) -> Number:
        step, sent_margin, false_margin = self._margins(ctx, load, power)
        sent = Mixture(ctx, load.real_uses * (load.ka - 1), step, poll).tail(sent_margin, nats)
        false = Mixture(ctx, load.real_uses * load.ka, step, poll).tail(false_margin, nats)
        return _share(ctx, load, sent, false)

    def least_missed_share(
        self, ctx: Context, load: Load, lowest: Number | None, highest: Number, nats: float
    ) -> Number:
        """As P rises so do the step and the sent margin, and the false one falls. T is monotone in each."""
        step, sent_margin, _ = self._margins(ctx, load, highest)
        sent = Mixture(ctx, load.real_uses * (load.ka - 1), step).tail(sent_margin, nats)
        if lowest is None:
            return ctx.minimum(sent, Mixture(ctx, 0, step).tail(sent_margin, nats))
        step, _, false_margin = self._margins(ctx, load, lowest)
        sent = ctx.minimum(sent, Mixture(ctx, load.real_uses * (load.ka - 1), step).tail(sent_margin, nats))
        return _share(ctx, load, sent, Mixture(ctx, load.real_uses * load.ka, step).tail(false_margin, nats))

    def rough_setting(self, k: int, n: float, power: float, law: Mapping[int, float]) -> float:
        """The best threshold by estimates of the tails, on grids that close in."""
        law = {ka: weight for ka, weight in law.items() if 0 < ka < 2**k and weight > 0}
        if not law:
            return 0.0
        ka, ln_weights = np.array(list(law), dtype=float)[:, None], np.log(list(law.values()))[:, None]
        ln_rivals = np.array([math.log(2**k - users) - math.log(users) for users in law])[:, None]

        def ln_errors(thresholds: FloatArray) -> FloatArray:
            step, sent_margin, false_margin = score_margins(np, power, thresholds, 2 * n)
            ln_sent = rough_ln_tail(2 * n * (ka - 1), step, sent_margin)
            ln_shares = np.logaddexp(ln_sent, ln_rivals + rough_ln_tail(2 * n * ka, step, false_margin))
            # A slight slope leads out of the stretch where every share is capped.
            return np.asarray(
                np.logaddexp.reduce(ln_weights + np.minimum(ln_shares, 1e-9 * ln_shares), axis=0)
            )

        low, high = 0.0, min(2 * n * power + 4 * math.sqrt(2 * n * power * (1 + ka.max() * power)), 1e12)
        for _ in range(_ZOOMS):
            thresholds = np.linspace(low, high, _GRID)
            best = int(np.argmin(ln_errors(thresholds)))
            low, high = thresholds[max(best - 1, 0)], thresholds[min(best + 1, _GRID - 1)]
        return float(thresholds[best])


def _share(ctx: Context, load: Load, sent: Number, false: Number) -> Number:
    return ctx.minimum(sent + false * ctx.exact((1 << load.k) - load.ka) / load.ka, ctx.exact(1))
