"""Whether a sum's proof is complete. That is another question than whether its value is certified."""

from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.standing import Standing
from rabound_exact.bounds.sums import SumProblem


def note_proof(given: Given, problem: SumProblem, *, is_floor: bool = False) -> None:
    """Say it in a line. A convention that is no bound has had its own."""
    status = problem.standing(is_floor=is_floor)
    if status is Standing.OPEN_STEP:
        given.note(
            "The proof of this bound rests on the paper's open step; "
            "--preset proved, or --inclusion averaged, gives a proved one."
        )
    elif status is Standing.COMPLETE:
        whose = " It is this project's own, and not peer-reviewed." if problem.is_own and not is_floor else ""
        given.note(f"The proof of this {'floor' if is_floor else 'bound'} is complete.{whose}")
