"""A decoder's analysis: the one place where the bounds differ. See docs/mathematics/proofs.md."""

from rabound_exact.bounds.analyses.averaged import Averaged
from rabound_exact.bounds.analyses.base import FA, MD, Analysis, Ways
from rabound_exact.bounds.analyses.penalised import Penalised
from rabound_exact.bounds.analyses.printed import Printed, Union
from rabound_exact.bounds.model.conventions import Conventions

__all__ = ["FA", "MD", "Analysis", "Ways", "analysis_of"]

_ANALYSES: dict[tuple[str, str], type[Analysis]] = {
    ("window", "printed"): Printed,
    ("window", "union"): Union,
    ("window", "averaged"): Averaged,
    ("penalised", "printed"): Penalised,
}


def analysis_of(conventions: Conventions) -> Analysis:
    return _ANALYSES[conventions.decoder, conventions.inclusion](conventions)
