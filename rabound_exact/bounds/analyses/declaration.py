"""What each bound states about itself. The rest of the package asks these, and never tests a bound's name."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from types import ModuleType
from typing import ClassVar, NamedTuple

from rabound_exact.bounds.model.index_sets import Count, Errors, positive_part

MD, FA = 0, 1
LOSS_OPTIONS = ("tail", "collisions")
KNOWN_OPTIONS = (*LOSS_OPTIONS, "dt", "rate", "sum_rule", "power_constraint")
ESTIMATE_OPTIONS = ("estimator", "xi_rule")
RADII = ("radius", "radius_down", "radius_up")


@dataclass(frozen=True)
class Conventions:
    """The choices that the paper leaves open, our own, and the field's. See docs/reference/conventions.md."""

    estimator: str = "ml"
    xi_rule: str = "theorem"
    tail: str = "once"
    dt: str = "none"
    dt_max_ka: int | None = None
    inclusion: str = "printed"
    rate: str = "exact"
    collisions: str = "exact"
    sum_rule: str = "printed"
    decoder: str = "window"
    codebook: str = "gaussian"
    # The value of the decoder's `Setting`. None until a search has chosen it.
    setting: Fraction | None = None
    power_constraint: str = "charged"
    fa_weight: str = "theorem"
    # No caller's choice: it turns the sums into their limit at high power.
    noiseless: bool = False


class Setting(NamedTuple):
    """A decoder's own parameter, from 0 to 1e12. A search chooses it when it is left out."""

    name: str
    help: str
    # Whether `rough_setting` is already the best at its power, so that no search need improve on it.
    is_estimated_well: bool = False


class Candidate(NamedTuple):
    """One of the bounds that `best` compares."""

    # As results state it, and in words.
    name: str
    title: str
    # The keywords that select it, and the caller's keywords that it has no use for.
    options: Mapping[str, str]
    ignores: tuple[str, ...]


@dataclass(frozen=True)
class Declaration:
    """A bound under some conventions. The defaults are those of the paper's."""

    conventions: Conventions

    # The conventions that select it.
    selected_by: ClassVar[Mapping[str, str]] = {}
    setting: ClassVar[Setting | None] = None
    # Its generated code beyond the paper's, by the prefix that `export` gives the functions.
    exports: ClassVar[Mapping[str, ModuleType]] = {}
    # If so, the cells of (Ka, Ka') share the budget ξ, and lists keep within a radius of Ka'.
    estimates_ka: ClassVar[bool] = True
    # If so, every word has the energy n P: there is no P' to choose, and p0 has no term for the power.
    has_exact_energy: ClassVar[bool] = False
    # If so, its terms do not vanish at high power. They tend to their `noiseless` values at P = 1.
    errs_without_noise: ClassVar[bool] = False
    # Whether the proof is complete for the cells with initial errors too.
    proves_initial_errors: ClassVar[bool] = True
    # Whether the proof is this project's, and not the paper's.
    is_own: ClassVar[bool] = True

    @classmethod
    def options(cls, *, known: bool) -> tuple[str, ...]:
        """The conventions, and the setting, that its sums read and state."""
        if known:
            return KNOWN_OPTIONS
        return *KNOWN_OPTIONS, *ESTIMATE_OPTIONS, "decoder", "fa_weight", "inclusion"

    @classmethod
    def floor_options(cls) -> tuple[str, ...]:
        return *LOSS_OPTIONS, *ESTIMATE_OPTIONS, "decoder"

    @classmethod
    def term_options(cls) -> tuple[str, ...]:
        return ("rate",)

    @classmethod
    def has_q_terms(cls, *, known: bool) -> bool:
        return True

    @classmethod
    def refusal(cls, stated: Mapping[str, str], *, known: bool) -> str | None:
        """Why it does not apply under the conventions that a caller has stated, if it does not."""
        return None

    @classmethod
    def candidate(cls, *, known: bool) -> Candidate | None:
        """Its entry for `best`. The kernel must cover it."""
        return None

    def error_fraction(self, side: int, errors: Errors) -> tuple[Count, Count]:
        """A cell's errors and what they are out of: least at t = t' = 0, and for MD free of t'."""
        missed, false = errors.d + errors.t, errors.d_prime + errors.t_prime
        if side == MD:
            return missed, errors.ka
        listed = errors.ka - missed + false
        if self.conventions.fa_weight == "figure3":
            return errors.t_prime + positive_part(false - missed), listed
        return false, listed

    @property
    def largest_fraction(self) -> int:
        """No error fraction is larger."""
        return 1 if self.conventions.fa_weight == "theorem" else 2

    def rough_setting(self, k: int, n: float, power: float, law: Mapping[int, float]) -> float:
        """An untrusted value of the setting for words of this power, under these weights of Ka."""
        raise NotImplementedError
