"""Judging what a certificate says about the required Eb/N0."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from rabound_exact.api import knows_ka, resolve_inputs
from rabound_exact.api.certificates.findings import FAILED, UNDECIDED, VERIFIED, Finding
from rabound_exact.api.certificates.recomputing import Recomputer, converse_meaning
from rabound_exact.api.certificates.statement import KNOWN_FLOOR, Statement
from rabound_exact.api.details import Bracket, End
from rabound_exact.api.ebn0.converse import judge_converse
from rabound_exact.api.ebn0.required import Requirement, compare_requirement
from rabound_exact.api.quantities.sums import bound_scenario
from rabound_exact.api.result import REQUIRED, WIDEST_BRACKET_DB
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.limits import MAX_DIGITS, MAX_EBN0_DB
from rabound_exact.bounds.sums import MD, SumProblem, enclose_sums
from rabound_exact.exact import exact_text, parse_exact

_POWER = ("ebn0_db", "power_fraction", "p_prime", "frame_p_prime")


def judge_targets(targets: Mapping[str, Fraction], errors: Mapping[str, Enclosure | None]) -> str:
    """VERIFIED if the errors are proved to meet their targets, FAILED if one is proved to miss."""
    pairs = [(errors[name], Enclosure.of(target)) for name, target in targets.items()]
    if any(error is not None and target.is_below(error) for error, target in pairs):
        return FAILED
    is_met = all(error is not None and error.upper <= target.lower for error, target in pairs)
    return VERIFIED if is_met else UNDECIDED


def _ends_at_the_inputs(statement: Statement) -> bool:
    upper, stated = statement.ends(REQUIRED)["upper"], statement.inputs.get(REQUIRED)
    return stated is not None and parse_exact(upper, REQUIRED) == parse_exact(stated, REQUIRED)


def _judge_proved_lower_end(recompute: Recomputer, lower: str) -> Finding:
    statement = recompute.statement
    # Only the errors' own inputs: a `ka` that a stored term has must not make this the bound for known Ka.
    own = resolve_inputs(list(statement.targets), statement.inputs)
    keywords = {name: value for name, value in own.items() if name not in _POWER}
    keywords |= statement.stated_targets
    if "slots" in keywords:
        keywords["level"] = "frame" if "frame_md" in statement.targets else "slot"
    else:
        keywords["known_ka"] = "pupe" in statement.targets
    answer = compare_requirement(lower, **keywords, **recompute.effort)
    if answer == "missed":
        return Finding(VERIFIED, "the upper end meets the target, and at the lower end no P' does")
    if answer == "met":
        return Finding(FAILED, "the lower end is called certified, but some P' meets the target there")
    return Finding(UNDECIDED, "the lower end is called certified, but could not be proved again")


def _judge_ends(recompute: Recomputer, bracket: Bracket, findings: Mapping[str, Finding]) -> Finding:
    statement = recompute.statement
    lower, upper = (statement.ends(REQUIRED)[end] for end in ("lower", "upper"))
    if not _ends_at_the_inputs(statement):
        return Finding(FAILED, "the bracket must end at the Eb/N0 of the inputs")
    is_complete, has_lower_end = statement.certificate.get("complete", True), lower != "-inf"
    width = parse_exact(upper, REQUIRED) - parse_exact(lower, REQUIRED) if has_lower_end else float("inf")
    if width <= 0 or (is_complete and width > WIDEST_BRACKET_DB):
        return Finding(FAILED, "the bracket must be in order, and at most 0.001 dB wide if it is complete")
    if not set(statement.targets) <= set(findings):
        return Finding(FAILED, "the errors at the upper end are missing")
    status = judge_targets(statement.targets, {name: findings[name].recomputed for name in statement.targets})
    if status != VERIFIED:
        return Finding(status, "the upper end is not proved to meet the target")
    if not has_lower_end:
        return Finding(VERIFIED, "the upper end meets the target")
    if bracket.lower is End.PROVED:
        return _judge_proved_lower_end(recompute, lower)
    # A search's lower end claims only to miss the target at the same P' / P.
    there = recompute(statement.targets, ebn0_db=lower, engine="arb")
    if judge_targets(statement.targets, there.values) == VERIFIED:
        return Finding(FAILED, "the target is already met at the lower end")
    return Finding(
        VERIFIED, "the upper end meets the target; the lower end is the search's, and is not proved"
    )


def _judge_converse(recompute: Recomputer, name: str) -> Finding:
    statement, inputs = recompute.statement, recompute.statement.certificate["inputs"]
    ends, digits = statement.ends(REQUIRED), min(max(statement.digits, 9) + 2, MAX_DIGITS)
    holds, reason = judge_converse(
        inputs, ends, name, lambda ebn0_db: recompute([name], digits=digits, ebn0_db=ebn0_db)[name]
    )
    claim = (
        f"a converse, for {'known' if knows_ka(inputs) else 'unknown'} Ka: {name} is above "
        f"{exact_text(statement.targets[name])} at ebn0_db = {ends['lower']}, and below it at "
        f"{ends['upper']}; {converse_meaning(statement, name)}"
    )
    return Finding({True: VERIFIED, False: FAILED, None: UNDECIDED}[holds], reason, statement=claim)


def judge_bracket(recompute: Recomputer, findings: Mapping[str, Finding]) -> Finding:
    statement = recompute.statement
    ends, bracket = statement.ends(REQUIRED), statement.search
    if not isinstance(bracket, Bracket):
        return Finding(FAILED, "it gives an Eb/N0 for a target that its details call unreachable")
    if statement.converse is not None:
        return _judge_converse(recompute, statement.converse)
    claim = f"{statement.targets_text} at ebn0_db = {ends['upper']}"
    if bracket.lower is End.PROVED:
        claim += f", and for no P' at ebn0_db = {ends['lower']}"
    return replace(_judge_ends(recompute, bracket, findings), statement=claim)


def _known_floor(recompute: Recomputer) -> Enclosure:
    statement = recompute.statement
    problem = SumProblem(bound_scenario(Given(statement.inputs), known=True), None, None, (MD,))
    effort = Effort(min(statement.digits + 20, MAX_DIGITS), recompute.engine, recompute.deadline)
    return enclose_sums(problem, effort)[MD].enclosure


def _stays_over_floor(recompute: Recomputer) -> bool:
    statement = recompute.statement
    keywords = {name: value for name, value in statement.inputs.items() if name not in _POWER}
    keywords |= statement.stated_targets
    effort = {"digits": min(statement.digits + 2, MAX_DIGITS), "time_limit": recompute.deadline.left()}
    return Requirement(
        keywords | effort | {"known_ka": KNOWN_FLOOR in statement.targets}
    ).is_proved_under_floor()


def judge_unreachable(recompute: Recomputer, findings: Mapping[str, Finding]) -> Finding:
    statement = recompute.statement
    limit = "the converse" if statement.converse else "the error floor"
    claim = " or ".join(f"{name} > {exact_text(target)}" for name, target in statement.targets.items())
    if statement.converse and parse_exact(statement.inputs.get(REQUIRED, 0), REQUIRED) != MAX_EBN0_DB:
        reason = f"only a converse at the limit of {MAX_EBN0_DB} dB makes a target unreachable"
        return Finding(FAILED, reason, statement=claim)
    floors = {
        name: _known_floor(recompute) if name == KNOWN_FLOOR else findings[name].recomputed
        for name in statement.targets
    }
    status = judge_targets(statement.targets, floors)
    if status == FAILED and not (statement.converse or _stays_over_floor(recompute)):
        reason = "the target is under the error floor, but no theorem keeps this bound over its floor"
        return Finding(UNDECIDED, reason, statement=claim)
    if status == FAILED:
        return Finding(VERIFIED, f"the target is under {limit}", statement=claim)
    reason = f"the target is not proved to be under {limit}"
    return Finding(FAILED if status == VERIFIED else UNDECIDED, reason, statement=claim)
