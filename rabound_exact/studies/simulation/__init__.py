"""Codes run on random frames: the paper's own at small sizes, and practical schemes. It yields estimates."""

from rabound_exact.studies.simulation.confidence import Estimate
from rabound_exact.studies.simulation.frames import simulate
from rabound_exact.studies.simulation.interface import Scheme, Setting
from rabound_exact.studies.simulation.report import Gap, Simulation

__all__ = ["Estimate", "Gap", "Scheme", "Setting", "Simulation", "simulate"]
