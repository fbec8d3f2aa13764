import pytest

from rabound_exact.proofs.checker import decision, refutation
from rabound_exact.proofs.checker.analysis import proposals
from rabound_exact.proofs.checker.search import Effort


@pytest.fixture
def short_search(monkeypatch):
    """A bound on work rather than on time, so that a busy machine tests the same."""
    for name in ("SHORT_SEARCH", "LONG_SEARCH", "_FOR_DEFINEDNESS"):
        monkeypatch.setattr(decision, name, Effort(6, 1200))
    monkeypatch.setattr(refutation, "_STEPS", 10)
    monkeypatch.setattr(refutation, "_MORE_SAMPLES", 80)


@pytest.fixture
def hasty_sympy(monkeypatch):
    monkeypatch.setattr(proposals, "_MOST_CALLS", 200_000)
