"""Appendix A, the proof of Theorem 1: its q terms."""

from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.proofs.checker.steps import Identity, Inequality, Step
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.any_code import best_single_guess
from rabound_exact.proofs.claims.claim import GAP, Claim, checked
from rabound_exact.proofs.claims.evidence import Certified, Given, Later
from rabound_exact.proofs.claims.notation import P, c01, c01p, c_fa, c_md, c_rest, d, n, t, z
from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, Expr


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


def _centred_density_has_two_exponential_tails() -> Step:
    """For n = t = d = P' = 1, I_1 - ln 3 has the transform of a E - (a + 1) E', where a (a + 1) = 2/3."""
    s = sp.Symbol("s", real=True)
    centred = (density(c_md) - sp.log(3)).subs({n: 1, t: 1, d: 1, P: 1})
    mean = ExponentialBound(sp.S.Zero, s * centred).expect(c_md, 1, 1).expect(c01, 1, 1).expect(z, 1, 1)
    scale = (sp.sqrt(sp.Rational(11, 3)) - 1) / 2
    transform = sp.expand((1 - scale * s) * (1 + (scale + 1) * s))
    return Identity(mean.constant + mean.quadratic, -sp.log(transform), {s: (0, 1)})


def _conditional_over_unconditional() -> Enclosure:
    """At γ = 1/2 + ln 3. No density exceeds ln 3 + ‖y‖² / 3, so the union of (65) has chance at most 1 / √e.

    Outside the union of (64), the word of W02 is the nearest to y of M - 1 > 2^127 words. By Fano's
    inequality that is rare, and so it is given I_1 > γ.
    """
    with working("mpmath", 128) as ctx:
        level, scale = ctx.exact(Fraction(1, 2)), (ctx.sqrt(ctx.exact(Fraction(11, 3))) - 1) / 2
        above_gamma = scale / (2 * scale + 1) * ctx.exp(-level / scale)
        conditional = 1 - best_single_guess(ctx, 127, 1, Fraction(1)) / above_gamma
        return ctx.enclosure(conditional / ctx.exp(-level))


def _joint_event_suffices() -> Step:
    gamma, least, sent, false = sp.symbols("gamma I_t sent false", real=True)
    return Inequality(gamma, false, assuming=(gamma < least, least <= sent, sent < false), strict=True)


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
        '(65) "follows by relaxing the inequality inside the second probability" of (64); that probability '
        "is given I_t > γ, and the one in (65) is not",
        Given(
            Later(_centred_density_has_two_exponential_tails),
            Certified(
                "for Ka = 2, K' = t = 1, k = 128, n = P' = 1 and γ = 1/2 + ln 3, a lower bound on the "
                "probability in (64) over that in (65)",
                _conditional_over_unconditional,
                high="1",
            ),
        ),
        "Keep the factor P[I_t > γ] of eq. (62). The joint event implies that some false density exceeds γ.",
        _joint_event_suffices(),
        "None: the repair gives the same q terms.",
        documented=GAP,
        reading="the second probability of (64) is at most that of (65)",
    )
