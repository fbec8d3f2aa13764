"""Search by simulation for a counterexample to a bound. See docs/mathematics/open-step.md."""

import argparse
import math
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import rabound_exact as rb
from rabound_exact.bounds.model.index_sets import Lists, Window
from rabound_exact.studies.simulation.confidence import estimate
from rabound_exact.studies.simulation.events import decodings, error_counts
from rabound_exact.studies.simulation.slot import Code

# For each comparison, so that a few thousand of them raise no false alarm.
CONFIDENCE = 1 - 1e-6
LEAST_HITS = 30
# k, Ka and the size of the list: too long, then too short.
LISTS = [(3, 1, 2), (5, 1, 2), (7, 1, 2), (3, 1, 3), (5, 1, 3), (4, 2, 3), (4, 2, 4), (4, 3, 4)]
LISTS += [(3, 2, 1), (6, 2, 1), (3, 3, 2), (5, 3, 2), (4, 4, 2), (4, 4, 3), (4, 6, 2), (3, 6, 5)]
TERM_GRID = list(product(LISTS, (1, 2, 4, 8, 16, 32, 64), (0.1, 0.5, 3, 100)))
LAWS = ("binomial:2,0.5", "binomial:4,0.5", "table:1=0.9,3=0.1")

# The ratio of what must be the smaller to what must be the larger, or 0 if too few errors were seen;
# whether it is a counterexample; and where.
Comparison = tuple[float, bool, str]


def compared(observed: float, trials: int, bound: rb.Enclosure, place: str) -> Iterator[Comparison]:
    if bound.upper < 1:
        exceeds = estimate(observed, trials, CONFIDENCE).lower > bound.upper
        yield observed / float(bound) if observed * trials >= LEAST_HITS else 0.0, exceeds, place


def unchecked_code(k: int, n: int, p_prime: float, penalty: float | None = None) -> Code:
    return Code(2**k, n, p_prime, math.inf, Window(0, 2**k), "ml", penalty)


def averaged_inequality(trials: int) -> Iterator[Comparison]:
    """One comparison for each simulated error."""
    for seed, ((k, ka, size), n, p_prime) in enumerate(TERM_GRID):
        lists, place = Lists(ka, size, size), f"{k = }, {ka = }, {size = }, {n = }, {p_prime = }"
        for batch in decodings(unchecked_code(k, n, p_prime), lists, trials // 20, seed):
            left, right = batch.averaged_sides()
            for ratio in (left / right)[batch.missed.sum(axis=1) > lists.initial_md].tolist():
                yield ratio, ratio > 1 + 1e-9, place


def window_terms(trials: int, inclusion: str) -> Iterator[Comparison]:
    for seed, ((k, ka, size), n, p_prime) in enumerate(TERM_GRID):
        term = {"k": k, "n": n, "p_prime": p_prime, "ka": ka, "ka_est": size, "inclusion": inclusion}
        lists = Window(0, 2**k).lists(ka, size)
        bounds = {
            t: rb.enclose("p_tt", t=t, t_prime=t, digits=4, **term) for t in range(1, lists.last_t(2**k) + 1)
        }
        if any(bound.upper < 1 for bound in bounds.values()):
            seen = error_counts(unchecked_code(k, n, p_prime), lists, trials, seed)
            for t, bound in bounds.items():
                yield from compared(seen[t, t] / trials, trials, bound, f"{term}, t = {t}")


def penalised_terms(trials: int) -> Iterator[Comparison]:
    grid = product((2, 4), (0, 1, 3), (1, 4, 16), (0.3, 3), (0.5, 2, 6))
    for seed, (k, ka, n, p_prime, penalty) in enumerate(grid):
        term = {"k": k, "n": n, "p_prime": p_prime, "ka": ka, "k_min": 0, "k_max": 3, "penalty": penalty}
        seen = error_counts(unchecked_code(k, n, p_prime, penalty), Lists(ka, 0, 3), trials, seed)
        for t, t_prime in product(range(ka + 1), range(min(2**k - ka, 3) + 1)):
            if t + t_prime and ka - t + t_prime <= 3:
                bound = rb.enclose("p_tt", t=t, t_prime=t_prime, decoder="penalised", digits=4, **term)
                yield from compared(seen[t, t_prime] / trials, trials, bound, f"{term}, {t = }, {t_prime = }")


def sums(trials: int, variants: list[dict[str, Any]], **conventions: Any) -> Iterator[Comparison]:
    for seed, (k, n, ebn0_db, activity, variant) in enumerate(
        product((3, 4), (4, 16, 48), (6, 12, 20), LAWS, variants)
    ):
        case = {"k": k, "n": n, "ebn0_db": ebn0_db, "activity": activity, **variant, **conventions}
        run = rb.simulate(trials=trials, seed=seed, **case)
        for name, simulated in run.estimates.items():
            yield from compared(simulated.mean, trials, run.bound[name], f"{name} at {case}")


def converse_db(target: float, system: dict[str, Any]) -> float:
    try:
        return float(rb.ebn0(converse=True, target=target, **system)["ebn0_db"].lower)
    except rb.UndecidedError:
        # So large an error is allowed at every Eb/N0.
        return -math.inf


def converses(trials: int) -> Iterator[Comparison]:
    """The Eb/N0 that a converse asks for the simulated errors, over the Eb/N0 that was spent."""
    decoders = ({"known_ka": True}, {"decoder": "penalised", "penalty": 3})
    for seed, (k, n, ebn0_db, activity, decoder) in enumerate(
        product((3, 5), (2, 48), (-2, 2, 6), LAWS[::2], decoders)
    ):
        system = {"k": k, "n": n, "activity": activity, "known_ka": "known_ka" in decoder}
        run = rb.simulate(
            trials=trials,
            seed=seed,
            confidence=CONFIDENCE,
            ebn0_db=ebn0_db,
            power_fraction=0.75,
            **system | decoder,
        )
        worst = max(run.estimates.values(), key=lambda each: each.mean)
        if worst.upper < 1:
            at_mean, at_most = (converse_db(target, system) for target in (worst.mean, worst.upper))
            yield 10 ** ((at_mean - ebn0_db) / 10), at_most > ebn0_db, f"{system | decoder} at {ebn0_db} dB"


RADII = [{"radius": 0}, {"radius": 1}]
SEARCHES = {
    "averaged-inequality": averaged_inequality,
    "printed-terms": partial(window_terms, inclusion="printed"),
    "averaged-terms": partial(window_terms, inclusion="averaged"),
    "penalised-terms": penalised_terms,
    "printed-sums": partial(sums, variants=RADII, xi_rule="exact"),
    "averaged-sums": partial(sums, variants=RADII[:1], inclusion="averaged"),
    "proved-sums": partial(sums, variants=RADII, preset="proved"),
    "penalised-sums": partial(
        sums, variants=[{"penalty": 2}, {"sum_rule": "worst-first"}], decoder="penalised"
    ),
    "known-sums": partial(sums, variants=[{}], known_ka=True, sum_rule="worst-first"),
    "converses": converses,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10_000)
    parser.add_argument("--only", nargs="+", choices=SEARCHES, default=SEARCHES)
    options, failed = parser.parse_args(), False
    for name in options.only:
        comparisons = list(SEARCHES[name](options.trials))
        ratio, _, place = max(comparisons)
        resolved = sum(bool(comparison[0]) for comparison in comparisons)
        counterexamples = sorted({place for _, exceeds, place in comparisons if exceeds})
        failed |= bool(counterexamples)
        print(f"{name}: {len(comparisons)} comparisons, {resolved} with enough errors seen")
        print(f"  the closest is {ratio:.3f} of its bound: {place}")
        print(f"  counterexamples: {counterexamples or 'none'}", flush=True)
    raise SystemExit(failed)
