"""The converses. The Neyman-Pearson lemma, data processing and the Gaussian's entropy are assumed."""

from collections.abc import Callable, Iterator
from itertools import combinations, product

import sympy as sp

from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.evidence import Guarded, Later, every
from rabound_exact.proofs.claims.notation import z
from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, Expr

_PLACE = "Theorem F"


def _trimming_costs(share: Expr) -> Step:
    users = sp.Symbol("K", positive=True)
    found, surplus = sp.symbols("H/K surplus", nonnegative=True)
    right, size = found * users, users + surplus
    general = Inequality(right * (1 - users / size) / users, share * (1 - right / size), {found: (0, 1)})

    def holds(right: int, users: int, size: int) -> bool:
        lost = [right - sum(member < right for member in kept) for kept in combinations(range(size), users)]
        mean = sp.Rational(sum(lost), len(lost))
        false_share = 1 - sp.Rational(right, size)
        return bool(mean == right * (1 - sp.Rational(users, size)) and mean / users <= share * false_share)

    def cases() -> Iterator[dict[str, int]]:
        for size in range(1, 8):
            for users in range(1, size):
                yield from ({"right": right, "users": users, "size": size} for right in range(users + 1))

    return Guarded(general, Enumeration(holds, cases, "lists of up to 7"))


def _counted_users_are_at_most_the_misses(most_sharing: int) -> Step:
    """A user is counted if at most so many picked its message. Each missed message is taken by itself."""
    others, picked_by = sp.symbols("others j", nonnegative=True, integer=True)
    messages = sp.Symbol("M", positive=True, integer=True)

    def alone(m: Expr, users: Expr) -> Expr:
        return (1 - 1 / sp.S(m)) ** (users - 1)

    general = every(
        Identity(alone(messages, 1), 1),
        Identity(
            alone(messages, others + 2),
            alone(messages, others + 1) * (messages - 1) / messages,
            {messages: (2, sp.oo)},
        ),
        Inequality(sp.Piecewise((picked_by, picked_by <= most_sharing), (0, True)), sp.Min(picked_by, 1)),
    )

    def holds(m: int, users: int, size: int) -> bool:
        draws = list(product(range(m), repeat=users))
        if sp.Rational(sum(draw.count(draw[0]) == 1 for draw in draws), len(draws)) != alone(m, users):
            return False
        return all(
            sum(w >= size and draw.count(w) <= most_sharing for w in draw)
            <= len(set(draw) - set(range(size)))
            for draw in draws
        )

    def cases() -> Iterator[dict[str, int]]:
        return (
            {"m": m, "users": users, "size": size}
            for m in range(2, 6)
            for users in range(1, m)
            for size in range(m)
        )

    return Guarded(general, Enumeration(holds, cases, "K < M ≤ 5, and every choice of messages"))


def _a_word_shifts_the_test_by(squared_shift: Callable[[Expr], Expr]) -> Step:
    """The log-likelihood ratio of a shift by μ standard deviations is N(-μ²/2, μ²) when nothing is sent."""

    def build() -> Step:
        word, s = sp.symbols("x s", real=True)
        transform = ExponentialBound(sp.S.Zero, s * (z**2 - (z - word) ** 2)).expect(z, 1, 1)
        return Identity(transform.constant + transform.quadratic, (s**2 - s) * squared_shift(word**2) / 2)

    return Later(build)


def _tradeoff_has_slope(slope: Callable[[Expr, Expr], Expr]) -> Step:
    """With q = Q(x), which falls with x, f is Q(shift - x)."""

    def build() -> Step:
        x, shift = sp.Symbol("x", real=True), sp.Symbol("shift", positive=True)
        q, f = (sp.erfc(point / sp.sqrt(2)) / 2 for point in (x, shift - x))
        return every(
            Identity(sp.diff(f, x), slope(shift, x) * sp.diff(q, x)),
            Inequality(slope(shift, x), 0),
            Inequality(sp.diff(slope(shift, x), x), 0),
        )

    return Later(build)


def _divergence_is_at_least(entropies: int) -> Step:
    """Odds keep ε and q between 0 and 1. K / M is q or more."""
    odds, against = sp.symbols("odds against", positive=True)
    room = sp.Symbol("room", nonnegative=True)
    error, q = odds / (1 + odds), 1 / (1 + against)
    entropy = -error * sp.log(error) - (1 - error) * sp.log(1 - error)
    divergence = (1 - error) * sp.log((1 - error) / q) + error * sp.log(error / (1 - q))
    bound = (1 - error) * sp.log(1 / (q * (1 + room))) - entropies * entropy
    margin = (1 - error) * sp.log(1 + room) + error * sp.log(1 + 1 / against)
    return every(
        Identity(divergence - bound, margin),
        Inequality(0, sp.log(1 + room) / (1 + odds)),
        Inequality(0, error * sp.log(1 + 1 / against)),
    )


def claims() -> Iterator[Claim]:
    yield Claim(
        "own-converse-trimming",
        _PLACE,
        "trimming a list at random to K messages adds at most its false share to the missed share",
        reading="with H right messages among ℓ ≥ K, it loses H (1 - K / ℓ) on average, at most K (1 - H / ℓ)",
        **checked(_trimming_costs, sp.S.One, but_not=sp.S.Half),
    )
    yield Claim(
        "own-converse-alone",
        _PLACE,
        "a user is alone with chance (1 - 1/M)^(K - 1), and no more such users than messages are missed",
        reading="the chance by induction on K; and a missed message has at most one user who is alone",
        **checked(_counted_users_are_at_most_the_misses, 1, but_not=2),
    )
    yield Claim(
        "own-converse-shift",
        _PLACE,
        "telling a word of energy nP from silence is telling two unit normals √(2nP) apart",
        reading="the two log-likelihood ratios have the same transform",
        **checked(_a_word_shifts_the_test_by, lambda energy: 2 * energy, but_not=lambda energy: energy),
    )
    yield Claim(
        "own-converse-convex",
        _PLACE,
        "f(q) = Q(√(2nP) - Q⁻¹(q)) falls and is convex",
        reading="its slope is -exp(√(2nP) Q⁻¹(q) - nP), which is negative and rises with q",
        **checked(
            _tradeoff_has_slope,
            lambda shift, x: -sp.exp(shift * x - shift**2 / 2),
            but_not=lambda shift, x: -sp.exp(shift * x - shift**2),
        ),
    )
    yield Claim(
        "own-converse-fano",
        _PLACE,
        "I(w_1; y given U) ≥ (1 - ε) ln(M / K) - h(ε)",
        reading="the binary divergence of 1 - ε from any q ≤ K / M exceeds the right side by two terms that "
        "are not negative",
        **checked(_divergence_is_at_least, 1, but_not=0),
    )
