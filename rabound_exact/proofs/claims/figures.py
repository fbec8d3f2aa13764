"""The plotted points of Figures 2 and 3, against the formulas that the text says they show."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from rabound_exact.api import enclose, published
from rabound_exact.proofs.checker.outcome import INTERVALS, PROVED, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.steps import Step
from rabound_exact.proofs.claims.claim import NOT_REPRODUCED, Claim
from rabound_exact.proofs.claims.evidence import Certified, Given, every

# Found by fitting ε_MD of Figure 3 at r = 1.
_FITTED_FRACTION = "0.9655581462513669"
_ANSWERS = {"met": "some P' meets the target", "missed": "no P' meets the target"}


def _plotted(name: str, radius: int, ebn0_db: int, tolerance: str, offset: str = "0", **options: Any) -> Step:
    """A point of Figure 3, less `offset`, to a relative tolerance."""
    plotted = published.error_curves()[f"{name}_r{radius}"][Fraction(ebn0_db)]
    low, high = (
        f"{float((plotted - Fraction(offset)) * (1 + s * Fraction(tolerance))):.15e}" for s in (-1, 1)
    )
    keywords: dict[str, Any] = (
        published.SYSTEM | {"mean": 50, "radius": radius, "preset": "figures"} | options
    )
    if name.startswith("eps"):
        keywords |= {"ebn0_db": ebn0_db, "power_fraction": _FITTED_FRACTION, "digits": 7}
    point = f"against the plotted {float(plotted):.6g}, {name} for r = {radius}"
    return Certified(point, lambda: enclose(name, **keywords), low, high, digits=6)


def _floor(side: str, radius: int, **options: Any) -> Step:
    return _plotted(f"floor_{side}", radius, 0, "1e-12", **options)


@dataclass(frozen=True)
class _Target(Step):
    """Over all P', errors of 0.1 are `expected`, met or missed, at `shift_db` from a point of Figure 2."""

    curve: str
    mean: int
    shift_db: str
    expected: str
    options: dict[str, Any] = field(default_factory=dict)

    def decide(self) -> Outcome:
        from rabound_exact.api.ebn0.required import compare_requirement

        ebn0_db = published.required_ebn0()[self.curve][Fraction(self.mean)] + Fraction(self.shift_db)
        keywords: dict[str, Any] = published.SYSTEM | {"mean": self.mean, "radius": 0} | self.options
        found = compare_requirement(ebn0_db, target="0.1", **keywords)
        if found not in _ANSWERS:
            return Outcome(UNDECIDED, detail="the target is neither met nor missed within the budget")
        slots = f" with L = {self.options['slots']}" if "slots" in self.options else ""
        detail = (
            f"at a mean of {self.mean}{slots}, {self.shift_db} dB from the plotted point, {_ANSWERS[found]}"
        )
        return Outcome(PROVED if found == self.expected else REFUTED, INTERVALS, detail)


def claims() -> Iterator[Claim]:
    yield Claim(
        "fig-ebn0",
        "Figure 2, lines 393-409 and 551; Section IV, line 556",
        "the curve is the Eb/N0 that Theorem 1 requires for errors of 0.1, with the ML estimator and r = 0",
        _Target("theorem", 50, "-0.2", "missed"),
        "We infer, by fitting, the conventions of fig-xi. With them the target is crossed at this point.",
        every(
            _Target("theorem", 50, "-0.01", "missed", {"preset": "figures"}),
            _Target("theorem", 50, "+0.01", "met", {"preset": "figures"}),
        ),
        "The plotted curve is on the safe side of the printed theorem. See docs/mathematics/figures.md.",
        documented=NOT_REPRODUCED,
        reading="with the ξ of eq. (24), no P' meets the target below the curve",
    )
    yield Claim(
        "fig-aloha",
        "Figure 2, lines 429-445; Section IV, lines 558-559",
        'the SA-MPR curve is Corollary 1, "where we optimize L and the decoding radius"; '
        "no range of L is given",
        _Target("aloha", 100, "-2", "missed", {"slots": 2}),
        "We infer, by fitting, that the search left out small L. Over L from E[Ka] to 6 E[Ka], the range in "
        "the authors' public scripts, we come within 0.8 dB of the plotted points for unknown Ka. For known "
        "Ka up to 2.6 dB stays unexplained. How the figure was made is not known.",
        every(
            _Target("aloha", 100, "-0.8", "missed", {"slots": 100}),
            _Target("aloha", 100, "+0.8", "met", {"slots": 100}),
        ),
        "With few slots SA-MPR needs much less than is plotted. See docs/mathematics/figures.md.",
        documented=NOT_REPRODUCED,
        reading="no L ≥ 2 meets the target below the curve",
    )
    yield Claim(
        "fig-xi",
        "Figure 3, lines 663 and 670; Section IV, line 570",
        "the figure shows the bounds of Theorem 1, and the error floors of Appendix C",
        _floor("md", 0, xi_rule="theorem", tail="once"),
        "We get twelve digits with ξ at K = Ka only, the tail mass counted twice, and the range where the "
        "PMF exceeds 1e-9: preset = figures.",
        every(_floor("md", 0), _floor("fa", 0)),
        "The plotted curves are on the safe side of the printed theorem. See docs/mathematics/figures.md.",
        documented=NOT_REPRODUCED,
        reading="the floor for r = 0 is eq. (92) with the ξ of eq. (33)",
    )
    yield Claim(
        "fig-floor-offset",
        "Figure 3, lines 738, 744, 812 and 818",
        "the plotted error floors for r = 1 and 2",
        every(_floor("md", 1), _floor("fa", 1), _floor("md", 2), _floor("fa", 2)),
        "They lie 1e-7 higher (2e-7 for FA at r = 1), to six digits. We do not know why.",
        every(
            *(
                _plotted(f"floor_{side}", radius, 0, "1e-6", offset)
                for side, radius, offset in (
                    ("md", 1, "1e-7"),
                    ("fa", 1, "2e-7"),
                    ("md", 2, "1e-7"),
                    ("fa", 2, "1e-7"),
                )
            )
        ),
        "A tenth of the MD floor for r = 2, on the safe side.",
        documented=NOT_REPRODUCED,
        reading="they follow the conventions that reproduce the floors for r = 0",
    )
    yield Claim(
        "fig-fa-weight",
        "Figure 3, lines 705-734 and 779-808; Section IV, line 570",
        "the dashed curves for r = 1 and 2 are ε_FA of Theorem 1",
        Given(_plotted("eps_md", 1, 4, "1e-3"), _plotted("eps_fa", 1, 4, "1e-3")),
        "We infer, by fitting, the numerator t' + (list size - Ka)⁺ in place of t' + d' (fa_weight = "
        "figure3). With a coarse search for P', that fits both errors from 3.5 to 5.5 dB; below that no P' "
        "does. It is not in the authors' public code, and how the figure was made is not known.",
        every(*(_plotted(name, 1, 4, "1e-5", fa_weight="figure3") for name in ("eps_md", "eps_fa"))),
        "The plotted false alarms are on the safe side of the printed theorem.",
        documented=NOT_REPRODUCED,
        reading="at r = 1 and 4 dB, with the conventions of fig-xi, the P' = 0.96556 P that gives the "
        "plotted ε_MD gives the plotted ε_FA too",
    )
