"""Slips that only reading can find. They change no formula that the paper uses."""

from collections.abc import Iterator

from rabound_exact.proofs.claims.claim import MISPRINT, Claim


def _slip(name: str, place: str, printed: str, seen: str, correction: str) -> Claim:
    return Claim(name, place, printed, None, correction, documented=MISPRINT, seen=seen)


def claims() -> Iterator[Claim]:
    yield _slip(
        "appa-stray-norm",
        "Appendix A, eq. (50), line 940",
        "the first factor is exp(λ ‖c(W01) + ‖z‖²)",
        "it has three norm bars, and the same factor on line 942 has two",
        "It is exp(λ ‖c(W01) + z‖²).",
    )
    yield _slip(
        "appa-p-for-q",
        "Appendix A, after eq. (84), line 1120",
        '"with p_{t,t\'} given by (19)"',
        "eq. (19) defines q_{t,t'}, and eq. (84) has q_{t,t'}",
        "It is q_{t,t'}.",
    )
    yield _slip(
        "appa-primes",
        "Appendix A, line 932 and eq. (82), line 1108",
        "the events are F(W01, W02, W0), and the union over W02' has the condition |W02| = t'",
        "eq. (49) has W0' there, and eq. (79) has |W02'| = t'",
        "Each lacks a prime.",
    )
    yield _slip(
        "appc-p-for-q",
        "Appendix C, line 1189",
        "min{p_{t,t'}, p_{t,t'}} tends to 0",
        "both arguments are the same, and line 1181 has min{p_{t,t'}, q_{t,t'}}",
        "The second is q_{t,t'}.",
    )
    yield _slip(
        "appc-p-tilde",
        "Appendix C, lines 1180-1181",
        '"p̃ given by (7)"',
        "p̃ is defined nowhere, and eq. (7) defines p_0",
        "It is the p_0 of eq. (7). In this proof p_0 stands for p_t at t = 0.",
    )
