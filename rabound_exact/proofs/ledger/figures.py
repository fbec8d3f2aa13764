"""The figures, and the numbers that the text reads off them."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from rabound_exact import published
from rabound_exact.api import enclose
from rabound_exact.proofs.checker.steps import Enumeration
from rabound_exact.proofs.ledger.claim import FALSE, MISPRINT, UNCHECKABLE, Certified, Claim, Every


def _gaps(upper: str, lower: str, least: str, most: str, from_mean: int = 0) -> Enumeration:
    curves = published.required_ebn0()

    def cases() -> Iterator[dict[str, Any]]:
        for mean in (mean for mean in curves[upper] if mean in curves[lower] and mean >= from_mean):
            yield {"mean": mean, "gap_db": float(curves[upper][mean] - curves[lower][mean])}

    def holds(mean: Fraction, gap_db: float) -> bool:
        return Fraction(least) <= curves[upper][mean] - curves[lower][mean] <= Fraction(most)

    return Enumeration(holds, cases, f"plotted means from {from_mean} on, for a gap of {least} to {most} dB")


def _floor(side: str, radius: int, **conventions: Any) -> Certified:
    """The plotted floor, to twelve digits."""
    plotted = published.error_curves()[f"floor_{side}_r{radius}"][Fraction(0)]
    low, high = (f"{float(plotted * (1 + sign * Fraction(1, 10**12))):.15e}" for sign in (-1, 1))
    options: dict[str, Any] = (
        published.SYSTEM | {"mean": 50, "radius": radius, "preset": "figures"} | conventions
    )
    point = f"against the plotted {float(plotted):.7g}, floor_{side} for r = {radius}"
    return Certified(point, lambda: enclose(f"floor_{side}", **options), low, high)


def claims() -> Iterator[Claim]:
    yield Claim(
        "text-gap",
        "Abstract and Section IV",
        "not knowing Ka costs 0.5 to 0.7 dB (read as 0.45 to 0.75)",
        _gaps("theorem", "known_ka", "0.45", "0.75"),
        "The plotted gap runs from 0.35 to 0.66 dB.",
        _gaps("theorem", "known_ka", "0.345", "0.665"),
        "The penalty is, if anything, smaller than stated.",
        documented=FALSE,
    )
    at_300 = "at 300 users, the bound is"
    yield Claim(
        "text-300-known",
        "Introduction",
        f"{at_300} 0.65 dB above that for known Ka",
        _gaps("theorem", "known_ka", "0.55", "0.75", 300),
    )
    yield Claim(
        "text-300-aloha",
        "Introduction",
        f"{at_300} 9 dB below SA-MPR",
        _gaps("aloha", "theorem", "8.5", "9.5", 300),
        "That is the gap to SA-MPR with slot-index coding. To plain SA-MPR it is 10.1 dB.",
        _gaps("aloha_index", "theorem", "8.5", "9.5", 300),
        documented=MISPRINT,
        is_slip=True,
    )
    yield Claim(
        "text-300-sparc",
        "Introduction",
        f"{at_300} 4.1 dB below SPARC",
        _gaps("sparc", "theorem", "4.0", "4.2", 300),
    )
    yield Claim(
        "text-300-enhanced",
        "Introduction",
        f"{at_300} 3.6 dB below enhanced SPARC",
        _gaps("enhanced_sparc", "theorem", "3.5", "3.7", 300),
    )
    yield Claim(
        "text-enhanced",
        "Section IV",
        "enhanced SPARC gains about 0.5 dB on SPARC for many users",
        _gaps("sparc", "enhanced_sparc", "0.25", "0.75", 100),
    )
    yield Claim(
        "text-closest",
        "Section IV",
        "from 100 users on, enhanced SPARC is the closest to the bound",
        Every(
            tuple(
                _gaps(other, "enhanced_sparc", "0", "99", 100) for other in ("sparc", "aloha", "aloha_index")
            )
        ),
    )
    yield Claim(
        "fig-xi",
        "Figure 3",
        "the plotted floor for r = 0 is that of Proposition 2, with Theorem 1's ξ",
        _floor("md", 0, xi_rule="theorem", tail="once"),
        "It has ξ with K = Ka only, the tail mass twice, and the range where the PMF exceeds 1e-9: "
        "preset = figures.",
        Every((_floor("md", 0), _floor("fa", 0))),
        "The plotted curves are valid and looser than the theorem. docs/figures.md shows by how much.",
        documented=FALSE,
    )
    yield Claim(
        "fig-floor-offset",
        "Figure 3",
        "the plotted floors for r = 1 and 2 follow the conventions of that for r = 0",
        Every((_floor("md", 1), _floor("fa", 1), _floor("md", 2), _floor("fa", 2))),
        "They lie about 1e-7 higher (2e-7 for FA at r = 1). The cause is unknown.",
        effect="A tenth of the MD floor for r = 2, on the safe side.",
        documented=FALSE,
    )
    yield Claim(
        "text-radius",
        "Section IV",
        "numerical evaluation suggests that r = 0 is optimal for errors of 0.1",
        None,
        effect="Not checked: a proof needs a lower bound over every P' and radius.",
        documented=UNCHECKABLE,
    )
