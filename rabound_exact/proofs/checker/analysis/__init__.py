"""Limits, sums and integrals."""
