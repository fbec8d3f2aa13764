"""What a benchmark's points prove, and under which conditions, in words."""

from collections.abc import Sequence

from rabound_exact.api import citation
from rabound_exact.api.citation import is_known
from rabound_exact.bounds.model.spellings import TARGETS
from rabound_exact.bounds.standing import Standing
from rabound_exact.errors import InputError
from rabound_exact.studies.comparison.benchmark import Bound, Mark
from rabound_exact.studies.comparison.schemes import Setting


def _claim(curve: Sequence[Mark], shared: Setting) -> str:
    first, results = curve[0], [mark.result for mark in curve]
    known, source = is_known(first.setting), citation.source_of(*results)
    errors = "the errors of that point or less"
    is_shared = all(name in shared for name in TARGETS if name in first.setting)
    if is_shared and (targets := citation.proved_targets(first.result)):
        errors = citation.error_words(targets)
    if first.bound is Bound.CONVERSE:
        claim = citation.converse_words(source, errors, known=known)
        return f"At each point of ``{first.label}'', and at any lower $E_b/N_0$, {claim}."
    claim = citation.achievability_words(source, citation.standing_of(*results), errors, known=known)
    return f"At each point of ``{first.label}'' {claim}."


def sentence_of(marks: Sequence[Mark], shared: Setting) -> str:
    """For a paper, in LaTeX. `shared` is the setting of all the marks."""
    if not marks:
        raise InputError("there is nothing to cite: the benchmark has no point")
    curves: dict[tuple[Bound, bool], list[Mark]] = {}
    for mark in marks:
        curves.setdefault((mark.bound, is_known(mark.setting)), []).append(mark)
    opening = citation.setting_words(shared)
    if "ebn0_db" in shared:
        opening += f", at $E_b/N_0 = {shared['ebn0_db']}$~dB"
    claims = " ".join(_claim(curve, shared) for curve in curves.values())
    return f"{opening}, the plotted points show the following. {claims} The numbers were {citation.METHOD}."


def conditions_of(marks: Sequence[Mark]) -> list[str]:
    """For the foot of a table."""
    lines = []
    for mark in marks:
        lines.append(
            "Bounds are rounded up and the converse down. "
            "The proofs of the best bound and the converse are this project's own, and not peer-reviewed."
        )
        if mark.bound is Bound.CONVERSE and is_known(mark.setting):
            lines.append("For known Ka the converse is for lists of at most Ka messages.")
        elif citation.standing_of(mark.result) is Standing.OPEN_STEP:
            lines.append(f"The proof of {mark.label} rests on the paper's open step.")
        if mark.bound is Bound.USUAL and mark.result.inputs.get("dt") == "none":
            lines.append(f"{mark.label} is without its q terms, which --dt t1 adds.")
    return list(dict.fromkeys(lines))
