"""The numbers that the text reads off Figure 2, against its plotted points."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from rabound_exact.api import published
from rabound_exact.proofs.checker.outcome import EXACT, PROVED, REFUTED, Outcome
from rabound_exact.proofs.checker.steps import Step
from rabound_exact.proofs.claims.claim import APPROXIMATE, UNCHECKABLE, UNSTATED, Claim, checked
from rabound_exact.proofs.claims.evidence import every

_NAMES = {"sparc": "SPARC", "aloha": "SA-MPR", "aloha_index": "SA-MPR with slot-index coding"}


@dataclass(frozen=True)
class _Gaps(Step):
    """At every mean that both curves plot, from `from_mean` on, they are `least` to `most` dB apart."""

    upper: str
    lower: str
    least: Fraction
    most: Fraction | None
    from_mean: int
    label: str = "the plotted gap"

    def decide(self) -> Outcome:
        upper, lower = (published.required_ebn0()[name] for name in (self.upper, self.lower))
        gaps = [upper[mean] - lower[mean] for mean in upper if mean in lower and mean >= self.from_mean]
        ends = " to ".join(dict.fromkeys(f"{float(end):.2f}" for end in (min(gaps), max(gaps))))
        fits = self.least <= min(gaps) and (self.most is None or max(gaps) <= self.most)
        return Outcome(PROVED if fits else REFUTED, EXACT, f"{self.label} is {ends} dB")


def _near(upper: str, lower: str, stated: str, within: str, from_mean: int = 300) -> Step:
    ends = [Fraction(end) for end in stated.split(" to ")]
    return _Gaps(upper, lower, ends[0] - Fraction(within), ends[-1] + Fraction(within), from_mean)


def _is_closest_from(mean: int) -> Step:
    return every(
        *(
            _Gaps(key, "enhanced_sparc", Fraction(0), None, mean, f"its lead on {name}")
            for key, name in _NAMES.items()
        )
    )


def claims() -> Iterator[Claim]:
    yield Claim(
        "text-gap",
        "Abstract, line 85; Section IV, line 556",
        'not knowing Ka costs 0.5 to 0.7 dB "for a typical scenario", and "about" that in Figure 2',
        reading="every plotted gap is within 0.2 dB of that range",
        **checked(
            lambda stated: _near("theorem", "known_ka", stated, "0.2", 0), "0.5 to 0.7", but_not="0.6 to 0.8"
        ),
        effect="None. The plotted penalty is, if anything, smaller than stated.",
        documented=APPROXIMATE,
    )
    place, at_300 = "Introduction, line 109", "for a mean of 300 users and errors of 0.1, the bound is"
    yield Claim(
        "text-300-known",
        place,
        f"{at_300} 0.65 dB above that for known Ka",
        reading="to 0.05 dB",
        **checked(lambda stated: _near("theorem", "known_ka", stated, "0.05"), "0.65", but_not="0.6"),
        documented=APPROXIMATE,
    )
    yield Claim(
        "text-300-aloha",
        place,
        f'{at_300} 9 dB below "the SA-MPR bound"; Figure 2 has it with and without slot-index coding',
        _near("aloha", "theorem", "9", "0.5"),
        "9 dB fits SA-MPR with slot-index coding, and also plain SA-MPR with Ka known.",
        every(*(_near(curve, "theorem", "9", "0.5") for curve in ("aloha_index", "aloha_known"))),
        "None. Over plain SA-MPR with Ka unknown, the bound's lead is larger than stated.",
        documented=UNSTATED,
        reading="it is plain SA-MPR with Ka unknown, to the nearest dB",
    )
    yield Claim(
        "text-300-sparc",
        place,
        f"{at_300} 4.1 dB below SPARC",
        reading="to the digit printed",
        **checked(lambda stated: _near("sparc", "theorem", stated, "0.05"), "4.1", but_not="4.2"),
    )
    yield Claim(
        "text-300-enhanced",
        place,
        f"{at_300} 3.6 dB below enhanced SPARC",
        reading="to 0.1 dB",
        **checked(lambda stated: _near("enhanced_sparc", "theorem", stated, "0.1"), "3.6", but_not="3.5"),
        documented=APPROXIMATE,
    )
    yield Claim(
        "text-enhanced",
        "Section IV, line 568",
        'enhanced SPARC gains "about 0.5 dB" on SPARC for a large mean',
        reading="to 0.25 dB, from a mean of 100 on",
        **checked(lambda stated: _near("sparc", "enhanced_sparc", stated, "0.25", 100), "0.5", but_not="0.6"),
        documented=APPROXIMATE,
    )
    yield Claim(
        "text-closest",
        "Section IV, line 568",
        "from a mean of 100 on, enhanced SPARC is the closest to the bound",
        reading="among the plotted schemes with Ka unknown",
        **checked(_is_closest_from, 100, but_not=75),
    )
    yield Claim(
        "text-radius",
        "Section IV, line 556",
        "numerical evaluation suggests that r = 0 is optimal for errors of 0.1",
        None,
        effect="Not checked: it reports an observation, over every mean and radius.",
        documented=UNCHECKABLE,
    )
