"""One term of Theorem 1, and how it is resolved from parameters."""

from dataclasses import dataclass

from rabound_exact.bounds.model.conventions import Conventions, applicable, term_conventions
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.index_sets import Errors, Lists, Window
from rabound_exact.bounds.model.limits import MAX_K
from rabound_exact.bounds.model.power import Level, Uses, channel_uses, resolve_power
from rabound_exact.bounds.model.scenario import check_codebook, peek_activity, resolve_radii, resolve_range
from rabound_exact.errors import InputError


@dataclass(frozen=True)
class Term:
    """All that p_{t,t'} depends on."""

    k: int
    n: Uses
    p_prime: Level
    errors: Errors
    conventions: Conventions

    @property
    def t(self) -> int:
        return int(self.errors.t)

    @property
    def t_prime(self) -> int:
        return int(self.errors.t_prime)

    @property
    def kept(self) -> int:
        return int(self.errors.ka - self.errors.d)

    @property
    def taken(self) -> int:
        return int(self.errors.ka + self.errors.d_prime)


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


def _free_lists(given: Given, k: int, every_t_prime: bool) -> Lists:
    """The lists of a decoder with no estimate: any size in the range."""
    ka, ranged = given.require("ka"), "k_max" in given or peek_activity(given) is not None
    if every_t_prime and not ranged:
        raise InputError("k_max or an activity law is required: it ends this decoder's sum over t'")
    k_min, k_max = resolve_range(given, peek_activity(given), (0, min(ka + given.peek("t_prime", 0), 1 << k)))
    if not k_min <= ka <= k_max:
        raise InputError(f"ka = {ka} must lie in k_min..k_max = {k_min}..{k_max}")
    check_codebook(k, k_max)
    return Lists(ka, k_min, k_max)


def resolve_terms(given: Given, *, every_t_prime: bool = False) -> tuple[Lists, list[Term]]:
    bound = applicable(given, known=False)
    k, n = given.require("k"), channel_uses(given)
    p_prime, _ = resolve_power(given)
    lists = resolve_lists(given, k) if bound.estimates_ka else _free_lists(given, k, every_t_prime)
    t, t_primes = resolve_errors(given, lists, k, every_t_prime=every_t_prime)
    conventions = term_conventions(given)
    return lists, [Term(k, n, p_prime, lists.errors(t, t_prime), conventions) for t_prime in t_primes]
