"""Whether a sum's proof is complete. That is another question than whether its value is certified."""

from dataclasses import asdict

from rabound_exact.bounds.model.conventions import reasons_for_no_bound
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.standing import Standing
from rabound_exact.bounds.sums import SumProblem


def _has_initial_errors(problem: SumProblem) -> bool:
    window = problem.scenario.window
    return problem.estimates_ka and min(window.radius_down, window.radius_up) < window.k_max - window.k_min


def proof_of(problem: SumProblem, *, is_floor: bool = False) -> Standing:
    if reasons_for_no_bound(asdict(problem.scenario.conventions)):
        return Standing.NOT_A_BOUND
    # A floor has none of the terms that the open step is about.
    is_open = _has_initial_errors(problem) and not problem.analysis.proves_initial_errors and not is_floor
    return Standing.OPEN_STEP if is_open else Standing.COMPLETE


def note_proof(given: Given, problem: SumProblem, *, is_floor: bool = False) -> None:
    """Say it in a line. A convention that is no bound has had its own."""
    conventions, status = problem.scenario.conventions, proof_of(problem, is_floor=is_floor)
    if status is Standing.OPEN_STEP:
        given.note(
            "The proof of this bound rests on the paper's open step; "
            "--preset proved, or --inclusion averaged, gives a proved one."
        )
    elif status is Standing.COMPLETE:
        own = (conventions.inclusion, conventions.sum_rule, conventions.decoder) != (
            "printed",
            "printed",
            "window",
        )
        whose = " It is this project's own, and not peer-reviewed." if own and not is_floor else ""
        given.note(f"The proof of this {'floor' if is_floor else 'bound'} is complete.{whose}")
