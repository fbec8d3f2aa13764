"""How the parts of a bound move with P', which lets a whole stretch of P' be excluded at once."""

from collections.abc import Iterator

import sympy as sp

from rabound_exact.proofs.checker.steps import Identity, Inequality, Step
from rabound_exact.proofs.claims import notation as paper
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.estimators import ZETA_ENERGY, ZETA_ML, gap
from rabound_exact.proofs.claims.evidence import Later, every
from rabound_exact.proofs.claims.notation import P2, K, Ka, Kp, P, d, lam, n, rho, rho1, t, tp
from rabound_exact.proofs.claims.own.exponents import UNIT, brackets, kappa
from rabound_exact.proofs.symbolic.gaussian import Expr

_PLACE = "Theorem E"
# 1 / P', and λ P', which is held fixed with ρ and ρ1.
inverse, held = sp.symbols("1/P' lambda_P'", positive=True)


def _only_one_bracket_moves(fixed: list[Expr], moving: Expr, sign: int) -> Step:
    return every(
        *(Identity(sp.diff(part, inverse), 0, UNIT) for part in fixed),
        Identity(sp.diff(moving, inverse, 2), 0, UNIT),
        Inequality(0, sign * sp.diff(moving, inverse), UNIT),
    )


def _printed_moves(sign: int) -> Step:
    def build() -> Step:
        a, slack = paper.a, 1 - rho1 * P2 * paper.b
        scaled = {lam: held * inverse, P: 1 / inverse}
        return _only_one_bracket_moves(
            [a.subs(scaled)], sp.cancel(slack.subs(P2, 1 + d * P).subs(scaled)), sign
        )

    return Later(build)


def _averaged_moves(sign: int) -> Step:
    a, b = sp.symbols("a b", positive=True)
    tilt, power = held * inverse, 1 / inverse
    first, second, third = brackets(tilt * b * power, rho * tilt * a * power, rho * rho1 * tilt)
    return _only_one_bracket_moves([first, second], third, sign)


def _penalty_is_covered(raised: bool) -> Step:
    """P' lies in [a, b], and θ P' is held. The summand is θ κ (t' - t) / n."""
    low = sp.Symbol("a", positive=True)
    above, below = sp.symbols("above below", nonnegative=True)
    power, high = low + above, low + above + below

    def summand(p_prime: Expr, penalty: Expr) -> Expr:
        return held / p_prime * penalty * (tp - t) / n

    more_false, fewer_false = {tp: t + gap}, {t: tp + d}
    at_high = summand(high, kappa * high / low if raised else kappa)
    return every(
        Inequality(summand(power, kappa).subs(more_false), at_high.subs(more_false)),
        Inequality(summand(power, kappa).subs(fewer_false), summand(high, kappa).subs(fewer_false)),
    )


def _ml_zeta_is_monotone(between: bool) -> Step:
    """ζ / n is the integral over u in [0, 1] of 1 / (u x + (1 - u) y), where x and y move the same way."""

    def build() -> Step:
        x, y = sp.symbols("x y", positive=True)
        u, more = sp.symbols("u more", nonnegative=True)
        primitive = sp.log(u * x + (1 - u) * y) / (x - y)
        ratios = {x: (1 + Ka * P) / (1 + K * P), y: (1 + Ka * P) / (1 + Kp * P)}
        integral = n * (primitive.subs(u, 1) - primitive.subs(u, 0)).subs(ratios)
        slope = sp.diff((u * x + (1 - u) * y).subs(ratios), P)
        # Ka at or below both counts, and at or above both.
        below = {K: Ka + more, Kp: Ka + gap} if not between else {Ka: K + more, Kp: K + more + gap}
        above = [{Ka: K + gap + more, Kp: K + gap}, {Ka: Kp + gap + more, K: Kp + gap}]
        falling = [below, {Kp: Ka + more, K: Ka + gap}]
        return every(
            Identity(sp.diff(primitive, u), 1 / (u * x + (1 - u) * y), {u: (0, 1)}, [sp.Ne(x, y)]),
            *(Identity(integral.subs(side), ZETA_ML.subs(side)) for side in ({K: Kp + gap}, {Kp: K + gap})),
            *(Inequality(slope.subs(case, simultaneous=True), 0, {u: (0, 1)}) for case in falling),
            *(Inequality(0, slope.subs(case, simultaneous=True), {u: (0, 1)}) for case in above),
        )

    return Later(build)


def claims() -> Iterator[Claim]:
    yield Claim(
        "own-lower-printed",
        _PLACE,
        "exp(E) of the printed term is convex and falling in 1 / P', so p falls as P' grows",
        reading="at fixed ρ, ρ1 and θ P', a is constant and 1 - ρ1 P2 b is linear and falling in 1 / P'; "
        "exp(E) is a maximum of positive multiples of these",
        **checked(_printed_moves, -1, but_not=1),
    )
    yield Claim(
        "own-lower-averaged",
        _PLACE,
        "so is that of the averaged term",
        reading="at fixed ρ, ρ1 and θ P', only D3 moves, and it is linear and falling in 1 / P'",
        **checked(_averaged_moves, -1, but_not=1),
    )
    yield Claim(
        "own-lower-penalised",
        _PLACE,
        "for P' in [a, b], a penalised term is at least that at b, with the penalty κ b / a if t' > t",
        reading="at fixed θ P', the penalty's summand is at most its value there; the rest is the printed "
        "term",
        **checked(_penalty_is_covered, True, but_not=False),
    )
    yield Claim(
        "own-lower-zeta-ml",
        _PLACE,
        "the ML ζ is monotone in P' when Ka is not strictly between K and K'",
        reading="it is an integral of the reciprocals of mixtures of (1 + Ka P') / (1 + K P') and "
        "(1 + Ka P') / (1 + K' P'), and each mixture is monotone",
        **checked(_ml_zeta_is_monotone, False, but_not=True),
    )
    yield Claim(
        "own-lower-zeta-energy",
        _PLACE,
        "the energy ζ is monotone in P'",
        reading="its derivative is (K + K') / 2 - Ka times a positive factor",
        **checked(
            lambda lead: Identity(sp.diff(ZETA_ENERGY, P), lead * n / (1 + Ka * P) ** 2),
            (K + Kp) / 2 - Ka,
            but_not=Kp - Ka,
        ),
    )
