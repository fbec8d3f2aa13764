"""Judging what a certificate of `solve` says beside its values."""

from collections.abc import Callable

from rabound_exact.api import knows_ka
from rabound_exact.api.certificates.ebn0_claims import judge_targets
from rabound_exact.api.certificates.findings import FAILED, VERIFIED, Finding, Verdict
from rabound_exact.api.certificates.reading import Certificate, load_result, read_certificate
from rabound_exact.api.certificates.recomputing import converse_meaning
from rabound_exact.api.certificates.statement import SOLVED, Statement, statement_of, targets_of
from rabound_exact.bounds.converse import PROVED
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError

_UNKNOWNS = ("ka", "mean", "k", "n")
_SYSTEM = (*_UNKNOWNS, "activity", "real", "ebn0_db", "snr", "snr_db")


def _judge_limit(statement: Statement, verify: Callable[[Certificate], Verdict]) -> Finding:
    claims = statement.details(SOLVED)
    unknown, excluded = claims.get("for"), claims.get("converse_excludes")
    if unknown not in _UNKNOWNS or not isinstance(claims.get("converse_certificate"), dict):
        raise InputError("details.solve must name its unknown, and hold the certificate of its converse")
    limit = statement_of(read_certificate(claims["converse_certificate"]))
    ours, theirs = (
        {name: PARAMETERS[name].parse(inputs[name]) for name in _SYSTEM if name in inputs}
        for inputs in (statement.inputs | {unknown: excluded}, limit.inputs)
    )
    is_known = "pupe" in statement.names
    if ours != theirs or limit.names != (PROVED,) or knows_ka(limit.inputs) != is_known:
        return Finding(FAILED, "the certificate of its converse is for another system")
    claim = f"the converse misses the targets at {unknown} = {limit.inputs[unknown]}"
    targets = targets_of(statement.stated_targets | {"known_ka": is_known}, limit.names)
    if judge_targets(targets, load_result(limit.certificate).values) != FAILED:
        return Finding(FAILED, "the stored converse is not above the targets", statement=claim)
    status = verify(limit.certificate).status
    return Finding(status, f"{claim}: {converse_meaning(limit, PROVED)}", statement=claim)


def judge_solution(statement: Statement, verify: Callable[[Certificate], Verdict]) -> dict[str, Finding]:
    """These hold for the stored ends, which have findings of their own. `verify` checks the converse's."""
    if not (claims := statement.details(SOLVED)):
        return {}
    stored = load_result(statement.certificate).values
    errors = {name: stored.get(name) for name in statement.targets}
    is_met = statement.converse is None and judge_targets(statement.targets, errors) == VERIFIED
    reason = f"{statement.targets_text}, by the stored upper ends"
    findings = {"targets": Finding(VERIFIED if is_met else FAILED, reason, statement=statement.targets_text)}
    if claims.keys() & {"converse_excludes", "converse_certificate"}:
        findings["converse_excludes"] = _judge_limit(statement, verify)
    return findings
