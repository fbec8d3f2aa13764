"""Appendix A, the proof of Theorem 1: its q terms."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import sympy as sp

from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.proofs.checker.steps import Enumeration, Identity, Step
from rabound_exact.proofs.ledger import notation as paper
from rabound_exact.proofs.ledger.any_code import best_single_guess
from rabound_exact.proofs.ledger.claim import GAP, Claim, checked
from rabound_exact.proofs.ledger.evidence import Certified, Complete, Given, Later
from rabound_exact.proofs.ledger.notation import P, c01, c01p, c_fa, c_md, c_rest, d, n, t, z
from rabound_exact.symbolic.gaussian import ExponentialBound, Expr


def density(codewords: Expr, variance: Expr = 1 + (t + d) * P) -> Expr:
    """Eq. (26), on the received signal."""
    seen = paper.RECEIVED - c_rest
    return n * sp.log(variance) + seen**2 / variance - (seen - codewords) ** 2


def has_unit_mean(information: Expr, additional: Expr = t) -> Step:
    """E exp(information) = 1 over the sent codewords and the noise, whatever the false codewords are."""

    def build() -> Step:
        mean = ExponentialBound(sp.S.Zero, information.subs({c01: 0, c_md: 0}))
        mean = mean.expect(z, 1 + (additional + d) * P, n)
        return Identity(mean.constant + mean.quadratic, 0)

    return Later(build)


def _centred_density_is_laplace() -> Step:
    """For n = t = P' = 1 and d = 0, I_1 - ln 2 has the transform of a Laplace law of scale 1 / √2."""
    s = sp.Symbol("s", real=True)
    centred = (density(c_md) - sp.log(2)).subs({n: 1, t: 1, d: 0, P: 1, c01: 0})
    mean = ExponentialBound(sp.S.Zero, s * centred).expect(c_md, 1, 1).expect(z, 1, 1)
    return Identity(mean.constant + mean.quadratic, -sp.log(1 - s**2 / 2), {s: (0, 1)})


def _conditional_over_unconditional() -> Enclosure:
    """At γ = 1 + ln 2. No density exceeds ln 2 + ‖y‖² / 2, so the union of (65) has chance at most 1 / e.

    By Fano's inequality the decoder is nearly always wrong, and so it is given I_1 > γ.
    """
    with working("mpmath", 128) as ctx:
        above_gamma = ctx.exp(-ctx.sqrt(ctx.exact(2))) / 2
        conditional = 1 - best_single_guess(ctx, 128, 1, Fraction(1)) / above_gamma
        return ctx.enclosure(conditional / ctx.exp(ctx.exact(-1)))


def _joint_event_suffices() -> Step:
    def holds(gamma: int, least: int, sent: int, false: int) -> bool:
        is_error = least <= sent < false
        return not is_error or least <= gamma or false > gamma

    def cases() -> Iterator[dict[str, int]]:
        names = "gamma", "least", "sent", "false"
        return (dict(zip(names, ranks, strict=True)) for ranks in product(range(4), repeat=4))

    return Complete(Enumeration(holds, cases, "every order of γ, I_t and the two densities"))


def claims() -> Iterator[Claim]:
    yield Claim(
        "appa-density-event",
        "Appendix A, lines 982 and 1096, with eq. (26), lines 220-222",
        "F is the event that the density of c(W01') + c(W02') exceeds that of c(W01') + c(W02)",
        reading="on the received signal, the difference of the two densities is the margin of eq. (69)",
        **checked(
            lambda sent: Identity(density(c01p + c_fa) - density(sent), paper.EVENT_MARGIN),
            c01p + c_md,
            but_not=c01 + c_md,
        ),
    )
    yield Claim(
        "appa-density-tail",
        "Appendix A, eq. (66), lines 999-1001",
        "the density of false codewords exceeds γ with probability at most exp(-γ)",
        reading="its exponential has mean 1, so that Markov's inequality gives this",
        **checked(has_unit_mean, density(c01p + c_fa), but_not=density(c01p + c_fa, 1 + t * P)),
    )
    yield Claim(
        "appa-conditioning",
        "Appendix A, eqs. (64) and (65), lines 993-998, used again on line 1097",
        "given I_t > γ, an error is at most as likely as it is, with no condition, that some false density "
        "exceeds γ",
        Given(
            Later(_centred_density_is_laplace),
            Certified(
                "for Ka = K' = t = 1, k = 128, n = P' = 1 and γ = 1 + ln 2, a lower bound on the first "
                "probability over the second",
                _conditional_over_unconditional,
                high="1",
            ),
        ),
        "Keep the factor P[I_t > γ] of eq. (62). The joint event implies that some false density exceeds γ.",
        _joint_event_suffices(),
        "None: the repair gives the same q terms.",
        documented=GAP,
    )
