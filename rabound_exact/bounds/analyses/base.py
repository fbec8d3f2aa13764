"""What the sums ask of an analysis: its cells, their counts and error fractions, its objective and budget.

Every analysis bounds the chance of an error event by exp(-n E), where E is the maximum of

    F = ρ1 (a - ρ rate1 - rate2) + ln(1 - ρ1 b),    a and b being functions of (ρ, λ),

and F is concave in (θ, s, ρ1) = (ρ ρ1 λ, ρ ρ1, ρ1). The methods take ints and integer arrays alike.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple, Self

from rabound_exact.arithmetic import Context, Number
from rabound_exact.bounds.analyses.declaration import Declaration
from rabound_exact.bounds.model.index_sets import Count, Errors
from rabound_exact.bounds.search import maximisers
from rabound_exact.bounds.search.maximisers import Constants, Formulas, Point


class Ways(NamedTuple):
    """There are C(sent, missed) missed sets and C(M - used, false) false ones."""

    sent: Count
    missed: Count
    used: Count
    false: Count


@dataclass(frozen=True)
class Analysis(Declaration, ABC):
    """A bound that sums over cells. Its `propose` also gives a witness its points."""

    # The generated a, b, tangent plane and θmax.
    formulas: ClassVar[Formulas]

    @abstractmethod
    def ways(self, errors: Errors) -> Ways:
        """The sets that Gallager's ρ1 and ρ range over. `sent` and `used` grow with Ka, and no more does."""

    @abstractmethod
    def constants(self, ctx: Any, n: Any, p_prime: Any, errors: Errors) -> Constants:
        """What `formulas` takes. It does not depend on Ka."""

    def shape(self, errors: Errors) -> tuple[Count, ...]:
        """Terms with the same shape and the same `ways` are equal."""
        return errors.d, errors.d_prime

    def repeats(self, errors: Errors) -> Ways | None:
        """The sets whose number multiplies the p and q terms in a sum, if any. Free of t and t'."""
        return None

    def allows_q(self, errors: Errors) -> Any:
        """Whether the q terms may enter this cell's minimum."""
        return errors.d + errors.d_prime == 0

    def has_exact_chance(self, errors: Errors) -> Any:
        """Whether the cell's term is the lesser of exp(-n E) and its `ways` times `exact_chance`."""
        return errors.t < 0

    def exact_chance(self, ctx: Context, n: Number, p_prime: Number, errors: Errors) -> Number:
        """The chance that the decoder prefers one given pair of sets to the truth. Free of Ka."""
        raise NotImplementedError

    def down_to(self, ratio: Fraction) -> Self:
        """An analysis whose terms at P' are at most this one's anywhere from ratio · P' to P'."""
        return self

    def falls_with_power(self, errors: Errors) -> Any:
        """Whether the term falls as P' grows, so that `down_to` leaves it as it is."""
        return errors.t >= 0

    def propose(self, objective: Constants, errors: Errors, start: Point | None, last_step: Any) -> Point:
        """Untrusted maximisers for arrays of terms. `objective` is the constants and the two rates."""
        return maximisers.propose(
            self.formulas, objective, (errors.t > 0) & (errors.t_prime > 0), start, last_step
        )

    def polished(self, ctx: Context, objective: Constants, point: Point, *, move_rho: bool) -> Point:
        """One untrusted Newton step at working precision."""
        return maximisers.polished(ctx, self.formulas, objective, point, move_rho=move_rho)


class Load(NamedTuple):
    """Ka users, each with k bits, in a frame of 2n real channel uses."""

    k: int
    real_uses: int
    ka: int


class PerUser(Declaration, ABC):
    """A bound for known Ka with a closed form for each Ka. It aims at a relative width of exp(-nats)."""

    @abstractmethod
    def missed_share(
        self, ctx: Context, load: Load, power: Number, nats: float, poll: Callable[[], None]
    ) -> Number:
        """The bound, at most 1, on the mean share of the messages that are missed."""

    @abstractmethod
    def least_missed_share(
        self, ctx: Context, load: Load, lowest: Number | None, highest: Number, nats: float
    ) -> Number:
        """At most `missed_share` at every power from `lowest`, or from zero, to `highest`."""
