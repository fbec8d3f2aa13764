"""The worst-first rule for spending a budget of probability on disjoint cells."""

from collections.abc import Callable, Iterator
from itertools import product

import sympy as sp

from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.evidence import Guarded, every
from rabound_exact.proofs.claims.lists import Count, least
from rabound_exact.proofs.symbolic.gaussian import Expr

_PLACE = "Theorem C"


def _level_bounds_a_cell(share: Expr) -> Step:
    """A cell above the level and one below it. The filling has m = p in the first and m = 0 in the second."""
    level, weight, apart, mass, room = sp.symbols("u w apart m room", nonnegative=True)
    above = (level + apart) * mass, level * mass + share * apart * (mass + room)
    below = weight * mass, (weight + apart) * mass
    return every(
        Inequality(*above),
        Inequality(*below),
        Identity((above[1] - above[0]).subs(room, 0), 0),
        Identity((below[1] - below[0]).subs(mass, 0), 0),
    )


def _filling_is_best(taken: Callable[[Count, Count, Count], Count]) -> Step:
    """By induction on the cells, heaviest first. One more, of weight w, changes the integrand for u < w."""
    w, cap, budget, caps_before = sp.symbols("w p xi before", nonnegative=True)
    spent, spent_now = least(budget, caps_before), least(budget, caps_before + cap)
    mass = taken(cap, budget, spent)
    general = every(
        Identity(spent + mass, spent_now),
        Inequality(0, mass),
        Inequality(w * mass, w * least(cap, budget)),
    )

    def holds(weights: tuple[int, ...], caps: tuple[int, ...], budget: int) -> bool:
        cells = list(zip(weights, caps, strict=True))
        filled = spent = 0
        for weight, cap in sorted(cells, reverse=True):
            mass = taken(cap, budget, spent)
            filled, spent = filled + weight * mass, spent + mass
        masses = (each for each in product(*(range(cap + 1) for cap in caps)) if sum(each) <= budget)
        best = max(sum(w * m for w, m in zip(weights, each, strict=True)) for each in masses)
        layers = sum(min(budget, sum(cap for weight, cap in cells if weight > u)) for u in range(3))
        return filled == best == layers <= sum(weight * min(cap, budget) for weight, cap in cells)

    def cases() -> Iterator[dict[str, object]]:
        for weights, caps, budget in product(
            product(range(4), repeat=3), product(range(3), repeat=3), (1, 3)
        ):
            yield {"weights": weights, "caps": caps, "budget": budget}

    stated = "three cells, whole weights to 3, caps to 2, and budgets 1 and 3"
    return Guarded(general, Enumeration(holds, cases, stated))


def claims() -> Iterator[Claim]:
    yield Claim(
        "own-worst-first",
        _PLACE,
        "filling the cells in order of falling w gives the largest Σ w m with 0 ≤ m ≤ p and Σ m ≤ ξ",
        reading="w m ≤ u m + (w - u)⁺ p in each cell, for any level u, with equality for the filling that "
        "stops at u",
        **checked(_level_bounds_a_cell, sp.S.One, but_not=sp.S.Half),
    )
    yield Claim(
        "own-worst-first-layers",
        _PLACE,
        "that value is the integral over u of min(ξ, Σ of p over w > u), and at most the printed sum",
        reading="by induction on the cells, the mass filled so far is min(ξ, Σ of their p), and no cell gets "
        "more than min(p, ξ)",
        **checked(
            _filling_is_best,
            lambda cap, budget, spent: least(cap, budget - spent),
            but_not=lambda cap, budget, spent: least(cap, budget),
        ),
    )
