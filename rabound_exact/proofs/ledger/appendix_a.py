"""Appendix A, the proof of Theorem 1."""

from collections.abc import Iterator
from itertools import combinations, product

import sympy as sp

from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality
from rabound_exact.proofs.ledger import notation as paper
from rabound_exact.proofs.ledger.claim import FALSE, GAP, MISPRINT, UNCHECKABLE, Claim, Every
from rabound_exact.proofs.ledger.notation import P, c_fa, c_md, d, lam, n, pos, rho, t, tp, z
from rabound_exact.proofs.ledger.theorem import over_lists
from rabound_exact.symbolic.gaussian import ExponentialBound, Expr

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


def _false_alarms_are(index: int) -> Enumeration:
    def holds(m: int, ka: int, lo: int, hi: int) -> bool:
        return all(outcome[index] + pos(lo - ka) == outcome[3] for outcome in paper.outcomes(m, ka, lo, hi))

    return over_lists(holds)


def _lemmas() -> Iterator[Claim]:
    yield Claim(
        "appa-lemma1",
        "Appendix A, Lemma 1",
        "E_p[f] ≤ E_q[f] + d_TV(p, q) for f in [0, 1]",
        None,
        effect="Not checked: a standard fact about all measures.",
        documented=UNCHECKABLE,
    )
    x = sp.Symbol("x", nonnegative=True)
    yield Claim(
        "appa-lemma2",
        "Appendix A, Lemma 2",
        "Chernoff's bound, pointwise: 1 ≤ exp(λx) for λ, x ≥ 0",
        Inequality(1, sp.exp(lam * x)),
    )
    gallager = (
        Inequality(sp.log(x), rho * sp.log(x), {x: sp.Interval.Lopen(0, 1), rho: (0, 1)}),
        Inequality(0, rho * sp.log(x), {x: sp.Interval(1, sp.oo), rho: (0, 1)}),
    )
    yield Claim(
        "appa-lemma3", "Appendix A, Lemma 3", "Gallager's ρ, pointwise: min(1, x) ≤ x^ρ", Every(gallager)
    )
    u, mean, gamma = sp.symbols("u mu gamma", real=True)
    variance, curvature = sp.symbols("sigma2 c", positive=True)
    shrink = 1 + gamma * variance
    square = -gamma * mean**2 / shrink - shrink / variance * (u - mean / shrink) ** 2
    mass = sp.integrate(sp.exp(-curvature * u**2), (u, -sp.oo, sp.oo)) ** 2 / (sp.pi * variance)
    steps = (
        Identity(-gamma * u**2 - (u - mean) ** 2 / variance, square, assuming=[shrink > 0]),
        Identity(mass.subs(curvature, shrink / variance), 1 / shrink, assuming=[shrink > 0]),
    )
    yield Claim(
        "appa-lemma4",
        "Appendix A, Lemma 4",
        "E exp(-γ‖x‖²) = (1 + γσ²)^-n exp(-γ‖μ‖² / (1 + γσ²)) for γ > -1/σ²",
        Every(steps),
    )


def _error_exponent() -> Iterator[Claim]:
    def indicators(swapped: bool) -> Enumeration:
        def holds(m: int, ka: int, lo: int, hi: int) -> bool:
            counted = (
                (missed, ka - missed + false if swapped else ka)
                for _, _, missed, false in paper.outcomes(m, ka, lo, hi)
            )
            return all(missed * (size != 0) == missed for missed, size in counted)

        return over_lists(holds)

    yield Claim(
        "appa-indicators",
        "Appendix A, change of measure",
        "the MD variable is 1{|Ŵ| ≠ 0} |W0| / |W|, in the closing paragraph",
        indicators(swapped=True),
        "The two indicators are exchanged; the opening paragraph has them right.",
        indicators(swapped=False),
        documented=MISPRINT,
        is_slip=True,
    )
    c01, c01p, rest = sp.symbols("c01 c01' c_rest", real=True)
    received = c01 + c_md + rest + z
    worse = (received - c_fa - rest - c01p) ** 2 - (received - c_md - rest - c01p) ** 2
    event = (c01 + c_md - c01p - c_fa + z) ** 2 - (c01 - c01p + z) ** 2
    yield Claim(
        "appa-event",
        "Appendix A, general case",
        "the decoder's comparison is the pairwise event F",
        Identity(worse, event),
    )
    margin, slope = sp.Symbol("margin", positive=True), sp.Symbol("lambda", real=True)
    yield Claim(
        "appa-chernoff-range",
        "Appendix A, error exponent",
        "Chernoff's step holds for every λ > -1 / (tP')",
        Inequality(1, sp.exp(slope * margin), assuming=[1 + slope * t * P > 0]),
        "It needs λ ≥ 0, as Lemma 2 says. The printed range is where the expectation is finite.",
        Inequality(1, sp.exp(lam * margin)),
        "None: the optimal λ is positive.",
        documented=FALSE,
    )
    pairwise, given_noise = paper.PAIRWISE, paper.GIVEN_NOISE
    printed = lam * z**2 - n * sp.log(1 + lam * t * P) - lam * (c_md + z) ** 2 / (1 + lam * t * P)
    yield Claim(
        "appa-first-average",
        "Appendix A, error exponent",
        "the average over the false codewords",
        Identity(printed, (pairwise.constant + pairwise.quadratic).subs(tp, t)),
    )
    printed = (
        -n * rho * sp.log(1 + lam * t * P)
        - n * sp.log(1 + lam * rho * t * P / (1 + lam * t * P))
        + lam * rho * (1 - 1 / (1 + lam * P * t * (1 + rho))) * z**2
    )
    derived = (given_noise.constant + given_noise.quadratic).subs({tp: t, paper.R1: 0})
    yield Claim(
        "appa-second-average",
        "Appendix A, error exponent",
        "the average over the missed codewords",
        Identity(printed, derived, paper.RANGES),
    )
    yield Claim(
        "appa-inclusion",
        "Appendix A, union of pairwise events",
        'with the initial errors fixed "by symmetry", t additional errors imply one of the pairwise events',
        _inclusion((1,)),
        "The decoder picks the initial errors, so the union must run over them too. That multiplies each "
        "term by C(Ka, d) C(M - Ka, d'): inclusion = union.",
        _inclusion((1, 2, 3)),
        "Terms with d + d' > 0 are unproved, not refuted. docs/open-step.md has the search and the cost.",
        documented=GAP,
        is_proof_step=True,
    )


def _dependence_testing() -> Iterator[Claim]:
    y, variance = sp.Symbol("y", real=True), 1 + (t + d) * P

    def density(codeword: Expr) -> Expr:
        return n * sp.log(variance) + y**2 / variance - (y - codeword) ** 2

    yield Claim(
        "appa-density-event",
        "Appendix A, DT bound",
        "the pairwise event is a comparison of information densities",
        Identity(density(c_fa) - density(c_md), (y - c_md) ** 2 - (y - c_fa) ** 2),
    )
    mean = ExponentialBound(n * sp.log(variance), density(c_fa) - n * sp.log(variance)).expect(y, variance, n)
    yield Claim(
        "appa-density-tail",
        "Appendix A, DT bound",
        "P[ı > γ] ≤ exp(-γ) for any false codewords, by Markov's inequality from E exp(ı) = 1",
        Identity(mean.constant + mean.quadratic, 0),
    )
    # The chances of an error with I_t > γ, of no error with I_t > γ, and of an error with I_t ≤ γ.
    joint, spare, low = sp.symbols("joint spare low", positive=True)
    total = [joint + spare + low <= 1]
    yield Claim(
        "appa-conditioning",
        "Appendix A, DT bound",
        "P[error given I_t > γ] is at most the unconditional chance of a set that contains the joint event",
        Inequality(joint / (joint + spare), joint, assuming=total),
        "Keep the joint event: P[error] ≤ P[I_t ≤ γ] + P[error and I_t > γ].",
        Inequality(joint + low, 1 - joint - spare + joint, assuming=total),
        "None: the repair gives the same q terms.",
        documented=GAP,
        is_proof_step=True,
    )
    yield Claim(
        "appa-fa-count",
        "Appendix A, general case, and the sketch",
        "the number of false alarms is t + d' (three places)",
        _false_alarms_are(0),
        "It is t' + d'.",
        _false_alarms_are(1),
        "None: Theorem 1 has it right.",
        documented=MISPRINT,
        is_slip=True,
    )


def claims() -> Iterator[Claim]:
    yield from _lemmas()
    yield from _error_exponent()
    yield from _dependence_testing()
