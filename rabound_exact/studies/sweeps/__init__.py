"""Grids of parameters, evaluated into files that survive interruption."""

from rabound_exact.studies.sweeps.records import read_sweep
from rabound_exact.studies.sweeps.run import Summary, sweep

__all__ = ["Summary", "read_sweep", "sweep"]
