"""The paper's decoder, compared with the mean of the lists that keep only the initial errors."""

from typing import Any, ClassVar

from rabound_exact.bounds.analyses.base import Analysis, Ways
from rabound_exact.bounds.analyses.declaration import Candidate
from rabound_exact.bounds.formulas import averaged
from rabound_exact.bounds.model.index_sets import Errors, positive_part
from rabound_exact.bounds.search.maximisers import Constants, Formulas


class Averaged(Analysis):
    selected_by: ClassVar = {"inclusion": "averaged"}
    exports: ClassVar = {"averaged_": averaged}
    formulas: ClassVar[Formulas] = averaged

    @classmethod
    def term_options(cls) -> tuple[str, ...]:
        return "rate", "inclusion"

    @classmethod
    def candidate(cls, *, known: bool) -> Candidate:
        title = "Gaussian codebook" if known else "Gaussian codebook, window decoder"
        return Candidate("window", title, {"preset": "proved"}, ())

    def ways(self, errors: Errors) -> Ways:
        return Ways(errors.ka, errors.d + errors.t, errors.ka, errors.d_prime + errors.t_prime)

    def constants(self, ctx: Any, n: Any, p_prime: Any, errors: Errors) -> Constants:
        _, d, d_prime, t, t_prime = errors
        sizes = d + t, d_prime + t_prime, d + t - 1, d_prime + t_prime - 1
        # Where a size is under 1, its inverse meets a zero factor.
        inverses = (1 / ctx.exact(1 + positive_part(size - 1)) for size in sizes)
        return averaged.constants(ctx, p_prime, *map(ctx.exact, (t, t_prime, d, d_prime)), *inverses)
