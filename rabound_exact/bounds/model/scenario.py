"""Validated descriptions of a system, and how they are resolved from parameters."""

from dataclasses import dataclass
from fractions import Fraction

from rabound_exact.bounds.analyses import declaration_of
from rabound_exact.bounds.model.activity import Activity, Poisson, Tabulated, fixed
from rabound_exact.bounds.model.activity_range import range_by_tail_mass, range_of_figures
from rabound_exact.bounds.model.conventions import Conventions as Conventions
from rabound_exact.bounds.model.conventions import resolve_conventions as resolve_conventions
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.index_sets import Window
from rabound_exact.bounds.model.limits import MAX_RANGE, MAX_USERS_IN_SUM
from rabound_exact.bounds.model.power import Uses, channel_uses
from rabound_exact.errors import InputError

DEFAULT_TAIL_MASS = Fraction(1, 10**9)


@dataclass(frozen=True)
class Scenario:
    """Everything that a sum depends on but the power. With `known`, the receiver is told Ka."""

    k: int
    n: Uses
    activity: Activity
    window: Window
    conventions: Conventions
    known: bool = False

    def without_decoder(self) -> "Scenario":
        """What p0 and the weights depend on, so that every decoder that a search tries shares them."""
        conventions = Conventions(tail=self.conventions.tail, collisions=self.conventions.collisions)
        return Scenario(
            self.k, self.n, self.activity, Window(self.window.k_min, self.window.k_max), conventions
        )


def peek_activity(given: Given) -> Activity | None:
    mean, activity = given.peek("mean"), given.peek("activity")
    if mean is not None and activity is not None:
        raise InputError("give either mean or activity, not both")
    return activity if mean is None else Poisson(mean)


def resolve_activity(given: Given, *, known: bool = False) -> Activity:
    activity = peek_activity(given)
    if known and activity is None and "ka" in given:
        return fixed(given.take("ka"))
    if activity is None:
        options = "ka, mean (Poisson) or activity" if known else "mean (Poisson) or activity"
        raise InputError(f"the law of the active users is missing: give {options}")
    if isinstance(activity, Tabulated) and activity.total != 1:
        given.note(f"The PMF missed 1 by {float(abs(activity.total - 1)):.1e} and was rescaled.")
    given.take("mean" if "mean" in given else "activity")
    return activity


def resolve_range(
    given: Given, activity: Activity | None, fallback: tuple[int, int] = (0, 0)
) -> tuple[int, int]:
    """k_min and k_max: as given, else from the activity law, else the fallback."""
    if activity is not None and not ("k_min" in given and "k_max" in given):
        if given.peek("preset") == "figures" and "tail_mass" not in given:
            fallback = range_of_figures(activity)
        else:
            fallback = range_by_tail_mass(activity, given.peek("tail_mass", DEFAULT_TAIL_MASS))
    k_min, k_max = given.take("k_min", fallback[0]), given.take("k_max", fallback[1])
    if k_min > k_max:
        raise InputError(f"k_min = {k_min} must not exceed k_max = {k_max}")
    return k_min, k_max


def resolve_radii(given: Given) -> tuple[int, int]:
    radius = given.peek("radius", 0)
    down, up = given.peek("radius_down", radius), given.peek("radius_up", radius)
    if "radius" in given and radius not in (down, up):
        raise InputError(f"radius = {radius} contradicts radius_down = {down} and radius_up = {up}")
    if down == up:
        given.record("radius", down)
        return down, up
    return given.record("radius_down", down), given.record("radius_up", up)


def resolve_window(given: Given, k_min: int, k_max: int, conventions: Conventions, known: bool) -> Window:
    """For a decoder with no estimate to stay near, the radius is the whole range."""
    if known:
        return Window(k_min, k_max)
    if not declaration_of(conventions).estimates_ka:
        return Window(k_min, k_max, k_max - k_min, k_max - k_min)
    return Window(k_min, k_max, *resolve_radii(given))


def check_codebook(k: int, k_max: int) -> None:
    if k_max > 1 << k:
        raise InputError(f"k_max = {k_max} must not exceed the number of messages M = 2^{k} = {1 << k}")


def check_sum_size(k_min: int, k_max: int) -> None:
    if k_max > MAX_USERS_IN_SUM:
        raise InputError(f"k_max = {k_max} is past the limit of {MAX_USERS_IN_SUM} users in a sum")
    if k_max - k_min >= MAX_RANGE:
        raise InputError(f"the range k_min..k_max = {k_min}..{k_max} is past the limit of {MAX_RANGE} counts")


def resolve_scenario(given: Given, conventions: Conventions, *, known: bool = False) -> Scenario:
    k, n = given.require("k"), channel_uses(given)
    activity = resolve_activity(given, known=known)
    k_min, k_max = resolve_range(given, activity)
    check_codebook(k, k_max)
    check_sum_size(k_min, k_max)
    return Scenario(
        k, n, activity, resolve_window(given, k_min, k_max, conventions, known), conventions, known
    )
