"""Search by simulation for a counterexample to Theorem 1 where its proof has a gap. See docs/open-step.md."""

import math
from itertools import product

import rabound_exact as rb
from rabound_exact.model.index_sets import Window
from rabound_exact.simulation.confidence import estimate
from rabound_exact.simulation.slot import Code
from rabound_exact.simulation.terms import error_counts

# For each comparison, so that a few thousand of them raise no false alarm.
CONFIDENCE = 1 - 1e-6
LEAST_HITS = 30
# k, Ka and the size of the list: too long, then too short.
LISTS = [(3, 1, 2), (5, 1, 2), (7, 1, 2), (3, 1, 3), (5, 1, 3), (4, 2, 3), (4, 2, 4), (4, 3, 4)]
LISTS += [(3, 2, 1), (6, 2, 1), (3, 3, 2), (5, 3, 2), (4, 4, 2), (4, 4, 3), (4, 6, 2), (3, 6, 5)]

Comparison = tuple[float, bool, str]


def compared(observed: float, trials: int, bound: rb.Enclosure, place: str) -> list[Comparison]:
    """The ratio to the bound, and whether the whole confidence interval is above it."""
    if bound.upper >= 1:
        return []
    exceeds = estimate(observed, trials, CONFIDENCE).lower > bound.upper
    return [(observed / float(bound) if observed * trials >= LEAST_HITS else 0.0, exceeds, place)]


def single_terms(trials: int = 10_000) -> list[Comparison]:
    found = []
    for seed, ((k, ka, size), n, p_prime) in enumerate(
        product(LISTS, (1, 2, 4, 8, 16, 32, 64), (0.1, 0.5, 3, 100))
    ):
        term = {"k": k, "n": n, "p_prime": p_prime, "ka": ka, "ka_est": size}
        lists = Window(0, 2**k).lists(ka, size)
        bounds = {
            t: rb.enclose("p_tt", t=t, t_prime=t, digits=4, **term) for t in range(1, lists.last_t(2**k) + 1)
        }
        if any(bound.upper < 1 for bound in bounds.values()):
            seen = error_counts(
                Code(2**k, n, p_prime, math.inf, Window(0, 2**k), "known"), lists, trials, seed
            )
            for t, bound in bounds.items():
                found += compared(seen[t, t] / trials, trials, bound, f"{term}, t = {t}")
    return found


def whole_bounds(trials: int = 10_000) -> list[Comparison]:
    found = []
    laws = ("binomial:2,0.5", "binomial:4,0.5", "table:1=0.9,3=0.1")
    for seed, (k, n, ebn0_db, activity, radius) in enumerate(
        product((3, 4), (4, 16, 48), (6, 12, 20), laws, (0, 1))
    ):
        case = {
            "k": k,
            "n": n,
            "ebn0_db": ebn0_db,
            "activity": activity,
            "radius": radius,
            "xi_rule": "exact",
        }
        if any(bound.upper < 1 for bound in rb.bound(digits=2, **case).values.values()):
            run = rb.simulate(trials=trials, seed=seed, **case)
            for name, simulated in run.estimates.items():
                found += compared(simulated.mean, trials, run.bound[name], f"{name} at {case}")
    return found


if __name__ == "__main__":
    for search in (single_terms, whole_bounds):
        comparisons = search()
        ratio, _, place = max(comparisons)
        resolved = sum(bool(comparison[0]) for comparison in comparisons)
        print(f"{search.__name__}: {len(comparisons)} bounds under 1, {resolved} with enough errors seen")
        print(f"  the closest is {ratio:.3f} of its bound: {place}")
        print(
            f"  counterexamples: {[place for _, exceeds, place in comparisons if exceeds] or 'none'}",
            flush=True,
        )
