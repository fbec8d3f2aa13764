"""Which conventions in a set of claims give no valid bound."""

from collections.abc import Iterable

from rabound_exact.bounds.model.conventions import reasons_for_no_bound
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.crosscheck.judgements import Claim


def unsound_conventions(claims: Iterable[Claim]) -> list[str]:
    """One note for each such convention."""
    names = {name for name, parameter in PARAMETERS.items() if parameter.choices}
    used = {(name, claim.parameters[name]) for claim in claims for name in names & claim.parameters.keys()}
    reasons = {
        each for name, text in used for each in reasons_for_no_bound({name: PARAMETERS[name].parse(text)})
    }
    return [f"this is not a valid bound: {reason}" for reason in sorted(reasons)]
