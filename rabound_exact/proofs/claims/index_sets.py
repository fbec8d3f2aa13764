"""The counts in Theorem 1: its index sets, the pools of its rates, and its weights.

A list with a missed and b false messages is allowed if 0 ≤ a ≤ Ka, 0 ≤ b ≤ M - Ka and lo ≤ Ka - a + b ≤ hi.
The general proofs compare the printed ends with those of that polygon.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations

from rabound_exact.proofs.checker.steps import Identity, Inequality, Step
from rabound_exact.proofs.claims import lists
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.evidence import Guarded, every
from rabound_exact.proofs.claims.lists import (
    ALLOWED,
    HI,
    KA,
    LO,
    MISSED,
    WINDOW,
    Count,
    M,
    T,
    greatest,
    least,
    outcomes,
    over_lists,
    pos,
)

_Formula = Callable[..., Count]
_FEWEST_MISSED, _FEWEST_FALSE, _MOST_MISSED = pos(KA - HI), pos(LO - KA), least(KA, M - LO)


def _initial_errors_are(fewest: _Formula) -> Step:
    def holds(m: int, ka: int, lo: int, hi: int) -> bool:
        return bool(min(outcomes(m, ka, lo, hi)) == (0, 0, *fewest(ka, lo, hi)))

    return Guarded(lists.fewest_errors_are(*fewest(KA, LO, HI)), over_lists(holds))


def _t_set_ends_at(last: _Formula) -> Step:
    """No list misses more than the most, and every number from the fewest up to it is missed by some list."""
    between = KA - HI <= MISSED, MISSED <= KA, MISSED <= M - LO
    return Guarded(
        every(
            Identity(_FEWEST_MISSED + last(M, KA, LO, HI), _MOST_MISSED, assuming=WINDOW),
            Inequality(MISSED, _MOST_MISSED, assuming=ALLOWED),
            lists.is_allowed(MISSED, pos(LO - KA + MISSED), *between),
        ),
        over_lists(lambda **case: {t for t, *_ in outcomes(**case)} == set(range(last(**case) + 1))),
    )


def _t_prime_sets_start_at(first: _Formula, shortest: int) -> Step:
    def holds(m: int, ka: int, lo: int, hi: int) -> bool:
        possible = {(t, u) for t, u, md, fa in outcomes(m, ka, lo, hi) if ka - md + fa >= shortest}
        return possible == {
            (t, u)
            for t in range(lists.last_t(m, ka, lo, hi) + 1)
            for u in range(first(ka, lo, hi, t), lists.last_t_prime(m, ka, lo, hi, t) + 1)
        }

    missed = _FEWEST_MISSED + T
    right, possible = KA - missed, (*WINDOW, T <= HI, T <= KA, T <= M - LO, T <= M - LO - KA + HI)
    ends = (
        (first(KA, LO, HI, T), pos(greatest(LO, shortest) - right)),
        (lists.last_t_prime(M, KA, LO, HI, T), least(M - KA, HI - right)),
    )
    general = (Identity(_FEWEST_FALSE + printed, false, assuming=possible) for printed, false in ends)
    return Guarded(every(*general), over_lists(holds))


def _pools_have(sizes: _Formula) -> Step:
    def holds(m: int, ka: int, lo: int, hi: int) -> bool:
        _, _, missed, false = min(outcomes(m, ka, lo, hi))
        return bool(sizes(m, ka, lo, hi) == (m - ka - false, ka - missed))

    pools = zip(sizes(M, KA, LO, HI), (M - KA - _FEWEST_FALSE, KA - _FEWEST_MISSED), strict=True)
    return Guarded(every(*(Identity(*pair, assuming=WINDOW) for pair in pools)), over_lists(holds))


def _weights_are(weights: _Formula) -> Step:
    def holds(m: int, ka: int, lo: int, hi: int) -> bool:
        sent = set(range(ka))
        allowed = [set(chosen) for size in range(lo, hi + 1) for chosen in combinations(range(m), size)]
        initial_md = min(len(sent - decoded) for decoded in allowed)
        initial_fa = min(len(decoded - sent) for decoded in allowed)
        for decoded in allowed:
            t, t_prime = len(sent - decoded) - initial_md, len(decoded - sent) - initial_fa
            printed = weights(ka, pos(ka - hi), pos(lo - ka), t, t_prime)
            for (above, below), own, other in zip(printed, (sent, decoded), (decoded, sent), strict=True):
                share = sum(Fraction(message not in other, len(own)) for message in own)
                if own and not (below and Fraction(above, below) == share):
                    return False
        return True

    missed, false = MISSED, lists.FALSE_ALARMS
    printed = weights(KA, _FEWEST_MISSED, _FEWEST_FALSE, missed - _FEWEST_MISSED, false - _FEWEST_FALSE)
    shares = missed, KA, false, KA - missed + false
    general = (Identity(*pair) for pair in zip((*printed[0], *printed[1]), shares, strict=True))
    return Guarded(every(*general), over_lists(holds, most=6))


def claims() -> Iterator[Claim]:
    yield Claim(
        "thm-initial-errors",
        "Proof of Theorem 1, line 256; Appendix A, lines 1019-1021",
        "the decoder commits at least d misdetections and at least d' false alarms",
        reading="every allowed list has at least so many, and one has just so many",
        **checked(
            _initial_errors_are,
            lambda ka, lo, hi: (pos(ka - hi), pos(lo - ka)),
            but_not=lambda ka, lo, hi: (pos(ka - lo), pos(lo - ka)),
        ),
    )
    yield Claim(
        "thm-rates",
        "Theorem 1, eqs. (16) and (17), lines 198 and 200",
        "R1 counts subsets of M - max(Ka, lo) messages, and R2 subsets of min(Ka, hi)",
        reading="those are the unsent and the sent messages that remain beside the initial errors",
        **checked(
            _pools_have,
            lambda m, ka, lo, hi: (m - greatest(ka, lo), least(ka, hi)),
            but_not=lambda m, ka, lo, hi: (m - greatest(ka, hi), least(ka, hi)),
        ),
    )
    yield Claim(
        "thm-t-set",
        "Theorem 1, eq. (20), line 204; Appendix A, line 1025",
        "the possible values of t are T = 0..min(hi, Ka, M - lo - d)",
        **checked(_t_set_ends_at, lists.last_t, but_not=lambda m, ka, lo, hi: least(hi, ka, m - lo)),
    )
    yield Claim(
        "thm-tbar-set",
        "Theorem 1, eqs. (22) and (23), lines 207-209; Appendix A, line 1027",
        "given t, t' takes its values in T̄_t",
        reading="T̄_t is exactly the set of possible values",
        **checked(
            lambda first: _t_prime_sets_start_at(first, shortest=0),
            lists.first_t_prime,
            but_not=lists.first_t_prime_if_nonempty,
        ),
    )
    yield Claim(
        "thm-tt-set",
        "Theorem 1, eqs. (21) and (23), lines 205-209; Appendix A, line 1030",
        "given t and a list that is not empty, t' takes its values in T_t",
        reading="T_t is exactly the set of possible values",
        **checked(
            lambda first: _t_prime_sets_start_at(first, shortest=1),
            lists.first_t_prime_if_nonempty,
            but_not=lists.first_t_prime,
        ),
    )
    yield Claim(
        "thm-weights",
        "Theorem 1, eqs. (5) and (6), lines 180-184",
        "the weights are (t + d) / Ka and (t' + d') / (Ka - t - d + t' + d')",
        reading="they are the shares of Definition 1, for every list that the decoder may return",
        **checked(
            _weights_are,
            lambda ka, d, dp, t, tp: ((t + d, ka), (tp + dp, ka - t - d + tp + dp)),
            but_not=lambda ka, d, dp, t, tp: ((t + d, ka), (tp + dp, ka - t + tp + dp)),
        ),
    )
