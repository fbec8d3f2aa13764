"""Corollary 1."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product

import sympy as sp

from rabound_exact.api import evaluate
from rabound_exact.arithmetic import Enclosure
from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.claims.any_code import over_least_errors
from rabound_exact.proofs.claims.claim import FALSE, Claim, checked
from rabound_exact.proofs.claims.evidence import Certified, Guarded, every
from rabound_exact.proofs.symbolic.gaussian import Expr

n, P = sp.symbols("n P", positive=True)
L = sp.Symbol("L", positive=True, integer=True)


def _over_frames(holds: Callable[[int, int, int], bool]) -> Step:
    def cases() -> Iterator[dict[str, int]]:
        for ka, slots in product(range(1, 6), range(1, 5)):
            yield from ({"ka": ka, "slots": slots, "j": j} for j in range(ka + 1))

    return Enumeration(holds, cases, "Ka ≤ 5, L ≤ 4 and every occupancy j")


def _printed_law(ka: Expr, slots: Expr, j: Expr) -> Expr:
    return sp.binomial(ka, j) * (1 / sp.S(slots)) ** j * (1 - 1 / sp.S(slots)) ** (ka - j)


def _occupancy_has(law: Callable[[Expr, Expr, Expr], Expr]) -> Step:
    def holds(ka: int, slots: int, j: int) -> bool:
        frames = list(product(range(slots), repeat=ka))
        return bool(sp.Rational(sum(f.count(0) == j for f in frames), len(frames)) == law(ka, slots, j))

    # By induction: one more user joins the slot or does not. With one slot there is nothing to prove.
    j, others = sp.symbols("j others", nonnegative=True, integer=True)
    slots, ka = L + 1, j + others + 1
    joins, stays_out = 1 / slots, 1 - 1 / slots
    general = every(
        Identity(law(0, slots, 0), 1),
        Identity(law(others + 1, slots, 0), law(others, slots, 0) * stays_out),
        Identity(law(j + 1, slots, j + 1), law(j, slots, j) * joins),
        Identity(law(ka + 1, slots, j + 1), law(ka, slots, j) * joins + law(ka, slots, j + 1) * stays_out),
    )
    return Guarded(general, _over_frames(holds))


def _weight_is_right(ka: int, slots: int, j: int) -> bool:
    """The share of a frame's users that sit in slots of occupancy j."""
    frames = list(product(range(slots), repeat=ka))
    share = sp.Rational(sum(frame.count(slot) == j for frame in frames for slot in frame), ka * len(frames))
    return bool(share == slots * _printed_law(ka, slots, j) * j / ka)


def _weights_for_the_frame() -> Step:
    """A user's slot holds j users when j - 1 of the others join it."""
    joined, others = sp.symbols("joined others", nonnegative=True, integer=True)
    j, ka, slots = joined + 1, joined + 1 + others, L + 1
    general = Identity(slots * _printed_law(ka, slots, j) * j / ka, _printed_law(ka - 1, slots, joined))
    return Guarded(general, _over_frames(_weight_is_right))


def _slot_allows_the_frames_energy(power: Expr) -> Step:
    """A user is silent outside its slot, so the energy of its frame is that of its codeword."""
    energy, excess = sp.symbols("energy excess", positive=True)
    in_slot, in_frame = energy / (n / L), energy / n
    return every(
        Inequality(in_frame.subs(energy, n / L * power / (1 + excess)), P),
        Inequality(in_slot.subs(energy, n * P / (1 + excess)), power),
    )


def _one_user_in_a_hundred_slots() -> Enclosure:
    found = evaluate(
        ["slot_md", "slot_fa"],
        k=128,
        n=19200,
        activity="fixed:1",
        slots=100,
        ebn0_db=-20,
        power_fraction="0.5",
    )
    return over_least_errors(found["slot_md"], found["slot_fa"], 128, 19200, Fraction(128, 19200 * 100))


def claims() -> Iterator[Claim]:
    yield Claim(
        "cor1-law",
        "Section III, before Corollary 1, lines 354-356",
        "given Ka, a slot holds Binomial(Ka, 1/L) users",
        **checked(_occupancy_has, _printed_law, but_not=lambda ka, slots, j: _printed_law(ka, slots + 1, j)),
    )
    yield Claim(
        "cor1-energy",
        "Corollary 1, line 361",
        "a slot has codewords of length n / L and the power constraint P L",
        reading="for L dividing n, a codeword meets that constraint exactly when its frame meets P",
        **checked(_slot_allows_the_frames_energy, P * L, but_not=P * (L + 1)),
    )
    yield Claim(
        "cor1-weights",
        "Corollary 1, line 361",
        "an SA-MPR scheme can achieve the MD and FA probabilities (5) and (6), taken with a slot's length, "
        "power and law of users",
        Certified(
            "for one user in 100 slots at k = 128, n = 19200 and -20 dB, the corollary's ε_MD + ε_FA over "
            "the least that Fano's inequality allows any code",
            _one_user_in_a_hundred_slots,
            low="1",
        ),
        "It holds for the mean over slots, empty ones included, which may be what is meant. For the frame's "
        "P_MD, a slot with j users should weigh L P[K_SA = j] E[j / Ka given K_SA = j].",
        _weights_for_the_frame(),
        "Large with many slots: docs/guides/numbers.md compares slot_md with frame_md.",
        documented=FALSE,
        reading="those are the probabilities of Definition 1, the paper's only one, for the whole frame; "
        "Figure 2 compares them with the frame's errors of other schemes",
    )
