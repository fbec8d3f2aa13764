"""One term of Theorem 1, and how it is resolved from parameters."""

from dataclasses import dataclass

from rabound_exact.errors import InputError
from rabound_exact.model.given import Given
from rabound_exact.model.index_sets import Lists, Window
from rabound_exact.model.limits import MAX_K
from rabound_exact.model.power import Level, channel_uses, resolve_power
from rabound_exact.model.scenario import (
    check_codebook,
    peek_activity,
    resolve_conventions,
    resolve_radii,
    resolve_range,
)


@dataclass(frozen=True)
class Term:
    """All that p_{t,t'} depends on. `kept` and `taken` are those of `Lists`; they differ by d + d'."""

    k: int
    n: int
    p_prime: Level
    kept: int
    taken: int
    t: int
    t_prime: int
    rate: str = "exact"


def resolve_counts(given: Given, reach: int, messages: int = 1 << MAX_K) -> tuple[int, int, int, int]:
    """ka, ka_est, k_min and k_max. With no range and no law, the range clips nothing within `reach`."""
    ka, ka_est = given.require("ka"), given.require("ka_est")
    activity = peek_activity(given)
    if activity is None and not ("k_min" in given and "k_max" in given):
        given.note("Where k_min or k_max is not given, it is set so that it clips nothing.")
    k_min, k_max = resolve_range(given, activity, (0, min(max(ka, ka_est + reach), messages)))
    for name, count in (("ka", ka), ("ka_est", ka_est)):
        if not k_min <= count <= k_max:
            raise InputError(f"{name} = {count} must lie in k_min..k_max = {k_min}..{k_max}")
    return ka, ka_est, k_min, k_max


def resolve_lists(given: Given, k: int) -> Lists:
    down, up = resolve_radii(given)
    ka, ka_est, k_min, k_max = resolve_counts(given, up, 1 << k)
    check_codebook(k, k_max)
    return Window(k_min, k_max, down, up).lists(ka, ka_est)


def resolve_errors(given: Given, lists: Lists, k: int, *, every_t_prime: bool = False) -> tuple[int, range]:
    """t, and the given t' or all of T̄_t."""
    t, last_t = given.require("t"), lists.last_t(1 << k)
    if t > last_t:
        raise InputError(f"t = {t} is outside its set, which is 0..{last_t} for these counts")
    first, last = lists.t_prime_range(t, 1 << k)
    if every_t_prime:
        return t, range(first, last + 1)
    t_prime = given.require("t_prime")
    if not first <= t_prime <= last:
        raise InputError(f"t_prime = {t_prime} is outside its set, which is {first}..{last} for t = {t}")
    return t, range(t_prime, t_prime + 1)


def resolve_terms(given: Given, *, every_t_prime: bool = False) -> tuple[Lists, list[Term]]:
    k, n = given.require("k"), channel_uses(given)
    p_prime, _ = resolve_power(given)
    lists = resolve_lists(given, k)
    t, t_primes = resolve_errors(given, lists, k, every_t_prime=every_t_prime)
    rate, kept, taken = resolve_conventions(given, "rate").rate, lists.kept, lists.taken
    return lists, [Term(k, n, p_prime, kept, taken, t, t_prime, rate) for t_prime in t_primes]
