"""Corollary 1."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import comb

import sympy as sp

from rabound_exact.api import enclose
from rabound_exact.arithmetic import Enclosure
from rabound_exact.proofs.checker.steps import Enumeration, Identity
from rabound_exact.proofs.ledger.claim import FALSE, Certified, Claim

_RANGE = "Ka ≤ 5, L ≤ 4 and every occupancy j"


def _cases() -> Iterator[dict[str, int]]:
    return (
        {"ka": ka, "slots": slots, "j": j}
        for ka in range(1, 6)
        for slots in range(1, 5)
        for j in range(ka + 1)
    )


def _printed_law(ka: int, slots: int, j: int) -> Fraction:
    return comb(ka, j) * Fraction(1, slots) ** j * (1 - Fraction(1, slots)) ** (ka - j)


def _law_is_right(ka: int, slots: int, j: int) -> bool:
    frames = list(product(range(slots), repeat=ka))
    return Fraction(sum(frame.count(0) == j for frame in frames), len(frames)) == _printed_law(ka, slots, j)


def _weight_is_right(ka: int, slots: int, j: int) -> bool:
    """The share of a frame's users that sit in slots of occupancy j."""
    frames = list(product(range(slots), repeat=ka))
    share = Fraction(sum(frame.count(slot) == j for frame in frames for slot in frame), ka * len(frames))
    return share == slots * _printed_law(ka, slots, j) * Fraction(j, ka)


def _silent_receiver() -> Enclosure:
    return enclose(
        "slot_md",
        k=128,
        n=19200,
        activity="fixed:50",
        slots=1000,
        k_min=0,
        k_max=0,
        ebn0_db=-20,
        power_fraction="0.3",
    )


def claims() -> Iterator[Claim]:
    yield Claim(
        "cor1-law",
        "Corollary 1",
        "given Ka, a slot holds Binomial(Ka, 1/L) users",
        Enumeration(_law_is_right, _cases, _RANGE),
    )
    n, power, slots = sp.symbols("n P L", positive=True)
    yield Claim(
        "cor1-energy",
        "Corollary 1",
        "length n / L at power P L keeps the energy n P",
        Identity(n / slots * (power * slots), n * power),
    )
    yield Claim(
        "cor1-weights",
        "Corollary 1",
        "Theorem 1 for one slot bounds the scheme's MD probability",
        Certified(
            "with 50 users, 1000 slots and k_max = 0 nothing is ever decoded, so P_MD = 1, "
            "but the corollary's ε_MD",
            _silent_receiver,
            low="1",
        ),
        "It bounds the mean over slots, empty ones included. For Definition 1, a slot with j users should "
        "weigh L P[K_SA = j] E[j / Ka given K_SA = j].",
        Enumeration(_weight_is_right, _cases, _RANGE),
        "Large with many slots: docs/aloha.md compares slot_md with frame_md.",
        documented=FALSE,
    )
