"""Newton's method on the kernel's own bound, for points with more digits than doubles have."""

from collections.abc import Callable
from itertools import combinations

from flint import arb, arb_mat, ctx

from rabound_exact import kernel

_MAX_STEPS = 16


def _newton_step(value: Callable[[dict[int, arb]], arb], free: list[int], h: arb) -> list[arb]:
    """Relative moves of the free coordinates, by differences of `value`, which takes such moves."""
    centre = value({})
    ahead, behind = ([value({i: step}) for i in free] for step in (h, -h))
    slopes = arb_mat([[(b - a) * h / 2] for a, b in zip(ahead, behind, strict=True)])
    curvature = arb_mat(len(free), len(free))
    for row in range(len(free)):
        # The nudge keeps a direction in which the bound is flat from making the system singular.
        curvature[row, row] = (ahead[row] + behind[row] - 2 * centre) * (1 + h.sqrt()) + h**3
    for row, column in combinations(range(len(free)), 2):
        both = value({free[row]: h, free[column]: h})
        curvature[row, column] = curvature[column, row] = both - ahead[row] - ahead[column] + centre
    moves = curvature.mid().solve(slopes.mid(), nonstop=True)
    return [moves[row, 0].mid() for row in range(len(free))]


def polished_text(bound: kernel.Bound, shape: list[int], ka: int, start: list[float], digits: int) -> str:
    """The maximiser near `start`, to about `digits` digits. ρ and ρ1 stay on a face that they are on."""
    point = [arb(x) for x in start]
    d, d_prime, t, t_prime = shape

    def value(moves: dict[int, arb]) -> arb:
        moved = [x * (1 + moves[i]) if i in moves else x for i, x in enumerate(point)]
        return bound.term_at((d, d_prime, t, t_prime), moved)(ka, ka).mid().log()

    # The constants keep the errors that they have, which only move the maximiser by as little.
    with ctx.workprec(max(ctx.prec, 10 * digits + 64)):
        h = arb(2) ** -(3 * digits + 8)
        for _ in range(_MAX_STEPS):
            free = [i for i in (0, 1) if 0 < point[i] < 1 - 2 * h] + [2]
            try:
                moves = _newton_step(value, free, h)
            except kernel.NotProvedError:
                break
            if not all(abs(move) < 0.01 for move in moves):
                break
            for i, move in zip(free, moves, strict=True):
                moved = (point[i] * (1 + move)).mid()
                point[i] = moved if i == 2 or moved < 1 else kernel.ONE
            if all(move * move * 10**digits < 1 for move in moves):
                break
        return " ".join("1" if x == 1 else x.str(digits, radius=False) for x in point)
