"""Checking every link of every displayed chain in a LaTeX manuscript."""
