"""A frame cut into slots, each user picking one at random (Corollary 1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from rabound_exact.arithmetic import Context, Number
from rabound_exact.bounds.model.activity import Activity, Binomial, Poisson, Tabulated
from rabound_exact.bounds.model.activity_range import range_by_tail_mass
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.index_sets import Window
from rabound_exact.bounds.model.power import channel_uses
from rabound_exact.bounds.model.scenario import (
    DEFAULT_TAIL_MASS,
    Conventions,
    Scenario,
    check_codebook,
    check_sum_size,
    resolve_activity,
    resolve_range,
    resolve_window,
)
from rabound_exact.errors import InputError


@dataclass(frozen=True)
class _ThinnedTable(Activity):
    """A mixture of binomial laws, one for each count of a table."""

    table: Tabulated
    share: Fraction

    @property
    def mean(self) -> Fraction:
        return self.table.mean * self.share

    @property
    def mean_pairs(self) -> Fraction:
        return self.table.mean_pairs * self.share**2

    @property
    def text(self) -> str:
        raise TypeError("a slot's law is derived from the frame's, and is never an input")

    def masses(self, ctx: Context) -> Iterator[tuple[Number, Number]]:
        total = self.table.total
        weights = [ctx.exact(weight / total) for _, weight in self.table.weights]
        laws = [Binomial(users, self.share).masses(ctx) for users, _ in self.table.weights]
        for _ in count():
            steps = list(zip(weights, map(next, laws), strict=True))
            yield ctx.sum(w * mass for w, (mass, _) in steps), ctx.sum(w * beyond for w, (_, beyond) in steps)


def slot_law(activity: Activity, slots: int) -> Activity:
    """The law of the number of users in one slot."""
    if isinstance(activity, Poisson):
        return Poisson(activity.rate / slots)
    if isinstance(activity, Binomial):
        return Binomial(activity.population, activity.probability / slots)
    assert isinstance(activity, Tabulated)
    return _ThinnedTable(activity, Fraction(1, slots))


@dataclass(frozen=True)
class Frame:
    """`whole` has the frame's k, n, law and likely range of Ka; `slot` is Theorem 1's setting for a slot."""

    whole: Scenario
    slot: Scenario
    slots: int

    @property
    def unit_power(self) -> Fraction:
        """A slot's power constraint P L, at 0 dB."""
        return Fraction(self.whole.k * self.slots, self.whole.n)


def resolve_frame(given: Given, conventions: Conventions) -> Frame:
    """k_min, k_max and the radius are the slot's. Frames with Ka outside `tail_mass` count as lost."""
    k, n, slots = given.require("k"), channel_uses(given), given.require("slots")
    known, activity = given.take("known_ka", False), resolve_activity(given)
    index_bits = slots.bit_length() - 1 if given.take("index_coding", False) else 0
    if slots > n:
        raise InputError(f"slots = {slots} must not exceed the {n} complex channel uses of the frame")
    if index_bits >= k:
        raise InputError(f"slots = {slots} would carry all k = {k} bits in its index")
    law = slot_law(activity, slots)
    k_min, k_max = resolve_range(given, law)
    check_codebook(k - index_bits, k_max)
    check_sum_size(k_min, k_max)
    window = resolve_window(given, k_min, k_max, conventions, known)
    likely = Window(*range_by_tail_mass(activity, given.peek("tail_mass", DEFAULT_TAIL_MASS)))
    collisions = "none" if conventions.collisions == "none" else "exact"
    whole = Scenario(k, n, activity, likely, Conventions(collisions=collisions))
    return Frame(whole, Scenario(k - index_bits, n // slots, law, window, conventions, known), slots)
