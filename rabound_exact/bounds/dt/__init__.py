"""The dependence-testing terms q_t and q_{t,t'} of Theorem 1. See docs/mathematics/method.md."""

from rabound_exact.bounds.dt.tiers import ln_q

__all__ = ["ln_q"]
