"""Appendix A, the proof of Theorem 1: its events and its error exponent."""

from collections.abc import Iterator
from itertools import combinations, product

import sympy as sp

from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.claims import lists
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.claim import FALSE, GAP, MISPRINT, Claim, checked
from rabound_exact.proofs.claims.evidence import Guarded, every
from rabound_exact.proofs.claims.lists import (
    FALSE_ALARMS,
    HI,
    KA,
    LO,
    MISSED,
    SIZE,
    outcomes,
    over_lists,
    pos,
)
from rabound_exact.proofs.claims.notation import P, c01p, c_fa, c_md, c_rest, lam, n, rho, t, tp, z
from rabound_exact.proofs.symbolic.gaussian import Expr

_CODEBOOK_RANGE = "Ka = 1, lists of two, no noise, and four real codewords from {-5, -1, 2, 7, 11, 30}"


def _codebooks() -> Iterator[dict[str, tuple[int, ...]]]:
    return ({"codewords": codewords} for codewords in product((-5, -1, 2, 7, 11, 30), repeat=4))


def _inclusion(initial_false_alarms: tuple[int, ...]) -> Enumeration:
    """Message 0 is sent. With ties left out, a failure is an open set, so it has positive probability."""

    def holds(codewords: tuple[int, ...]) -> bool:
        distance = {
            pair: (codewords[0] - sum(codewords[i] for i in pair)) ** 2 for pair in combinations(range(4), 2)
        }
        if len(set(distance.values())) < len(distance) or 0 in min(distance, key=distance.__getitem__):
            return True
        swaps = ((first, other) for first in initial_false_alarms for other in (1, 2, 3) if other != first)
        return any(distance[min(swap), max(swap)] < distance[0, swap[0]] for swap in swaps)

    return Enumeration(holds, _codebooks, _CODEBOOK_RANGE)


def _false_alarms_are(index: int) -> Step:
    def holds(m: int, ka: int, lo: int, hi: int) -> bool:
        return all(outcome[index] + pos(lo - ka) == outcome[3] for outcome in outcomes(m, ka, lo, hi))

    return over_lists(holds)


def _exchanged_indicator_gives_the_share() -> Step:
    sent = sp.Symbol("sent", positive=True, integer=True)
    listed, missed = sp.symbols("listed missed", nonnegative=True, integer=True)
    possible = missed <= sent, sent - missed <= listed
    return Identity(sp.Min(listed, 1) * missed / sent, missed / sent, assuming=possible)


def _shares_are_at_most_one() -> Step:
    """As Lemma 1 needs. With its own indicator, a share is taken only where its denominator is positive."""
    return every(
        Inequality(MISSED / KA, 1, assuming=(MISSED <= KA, KA >= 1)),
        Inequality(FALSE_ALARMS / SIZE, 1, assuming=(MISSED <= KA, SIZE >= 1)),
    )


def _chernoff_from(least: Expr) -> Step:
    """With c(W02) = -(c(W01) + z), F says that the false codeword's energy is below that of c(W02)."""
    slope, energy = sp.Symbol("lambda", real=True), sp.Symbol("energy", positive=True)
    domain = {slope: sp.Interval.open(least, sp.oo)}
    return Inequality(1 - sp.exp(-energy), sp.exp(slope * energy) / (1 + slope), domain)


def _second_average(factor: Expr) -> Expr:
    return (
        -n * rho * sp.log(1 + lam * t * P)
        - n * sp.log(1 + lam * rho * t * P / (1 + lam * t * P))
        + lam * rho * (1 - 1 / (1 + lam * P * t * factor)) * z**2
    )


def claims() -> Iterator[Claim]:
    yield Claim(
        "appa-indicators",
        "Appendix A, change of measure, line 904",
        "Lemma 1 is applied to 1{|Ŵ| ≠ 0} |W0| / |W| and 1{|W| ≠ 0} |W0'| / |Ŵ|",
        _exchanged_indicator_gives_the_share(),
        "The two indicators are exchanged. With its own, each share is defined and in [0, 1].",
        _shares_are_at_most_one(),
        "None: line 882 has them right.",
        documented=MISPRINT,
        reading="the first is the missed share of eq. (39)",
    )
    best, actual = paper.RECEIVED - c_md - c_rest - c01p, paper.RECEIVED - c_fa - c_rest - c01p
    d, d_prime = pos(KA - HI), pos(LO - KA)
    fewest = lists.fewest_errors_are(d, d_prime)
    yield Claim(
        "appa-event",
        "Appendix A, eq. (69), lines 1033-1036",
        "that the decoded list is nearer than the best approximation is equivalent to the pairwise event F",
        **checked(
            lambda margin: Identity(margin, best**2 - actual**2),
            paper.EVENT_MARGIN,
            but_not=paper.EVENT_MARGIN.subs(c01p, -c01p),
        ),
    )
    yield Claim(
        "appa-chernoff-range",
        "Appendix A, eqs. (50) and (51), lines 937-943",
        'given c(W01), c(W02) and z, the bound on P[F] "holds for every λ > -1 / (tP\')"',
        _chernoff_from(-1),
        "It needs λ ≥ 0, as Lemma 2 says. The printed range is where the expectation is finite.",
        Inequality(1, sp.exp(lam * sp.Symbol("margin", positive=True))),
        "None: the optimal λ is positive.",
        documented=FALSE,
        reading="the same for n = t = P' = 1 and c(W02) = -c(W01) - z, where P[F] = 1 - exp(-energy)",
    )
    pairwise, given_noise = paper.pairwise(), paper.given_noise()
    outside = lam * z**2 - n * sp.log(1 + lam * t * P)
    yield Claim(
        "appa-first-average",
        "Appendix A, eq. (51), lines 942-943",
        "the closed form of the average over the false codewords",
        **checked(
            lambda printed: Identity(printed, (pairwise.constant + pairwise.quadratic).subs(tp, t)),
            outside - lam * (c_md + z) ** 2 / (1 + lam * t * P),
            but_not=outside - lam * (c_md + z) ** 2 / (1 + lam * P),
        ),
    )
    derived = (given_noise.constant + given_noise.quadratic).subs({tp: t, paper.R1: 0})
    yield Claim(
        "appa-second-average",
        "Appendix A, eq. (54), lines 955-956",
        "the closed form of the average over the missed codewords",
        **checked(
            lambda printed: Identity(printed, derived, paper.RANGES),
            _second_average(1 + rho),
            but_not=_second_average(2),
        ),
    )
    yield Claim(
        "appa-inclusion",
        "Appendix A, eqs. (49), (79) and (82), lines 935, 1088 and 1107, with lines 914 and 1019-1021",
        '"due to symmetry" the initial errors are fixed sets, and t additional errors are then a union of '
        "pairwise events",
        _inclusion((1,)),
        "The decoder picks the initial errors, after it has seen the codewords. So eq. (49) fails too, "
        "for Ka = 3, K' = 2, no noise and the codewords (1, 5, 7, 12). A union over the initial errors "
        "(inclusion = union) or a mean over them (inclusion = averaged) gives a complete proof of another "
        "term.",
        # The decoder's own errors hold sets of d and d'. The list with those alone is allowed, so no nearer.
        Guarded(every(fewest, Identity(paper.EVENT_MARGIN, best**2 - actual**2)), _inclusion((1, 2, 3))),
        "The printed terms with d + d' > 0 are unproved, not refuted. See docs/mathematics/open-step.md.",
        documented=GAP,
        reading="for independent codewords, every such error lies in that union. It is tried with lists of "
        "two and no noise; the first codeword is sent, and the second is the initial false alarm",
    )
    yield Claim(
        "appa-fa-count",
        "Eq. (32), line 307; Appendix A, line 1041 and eq. (71), line 1048",
        "the number of false alarms is t + d'",
        _false_alarms_are(0),
        "It is t' + d': the initial false alarms, and the t' additional ones.",
        Guarded(fewest, _false_alarms_are(1)),
        "None: Theorem 1 has it right.",
        documented=MISPRINT,
    )
