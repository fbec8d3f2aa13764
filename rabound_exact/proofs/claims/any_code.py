"""What no code can do. A claim that some code exists is refuted only by such a bound."""

from fractions import Fraction

from rabound_exact.arithmetic import Context, Enclosure, Number, working


def best_single_guess(ctx: Context, k: int, n: int, power: Fraction) -> Number:
    """Fano's bound on the chance of naming one user's message of k bits."""
    return (n * ctx.log1p(ctx.exact(power)) / ctx.log(ctx.exact(2)) + 1) / k


def over_least_errors(md: Enclosure, fa: Enclosure, k: int, n: int, power: Fraction) -> Enclosure:
    """ε_MD + ε_FA over the least P_MD + P_FA of any code for one user: below 1 is impossible.

    A message drawn from the decoded list is right with probability at least 1 - P_MD - P_FA.
    Either error alone can be 0, for the full list or the empty one.
    """
    with working("mpmath", 128) as ctx:
        claimed = ctx.from_enclosure(md) + ctx.from_enclosure(fa)
        return ctx.enclosure(claimed / (1 - best_single_guess(ctx, k, n, power)))
