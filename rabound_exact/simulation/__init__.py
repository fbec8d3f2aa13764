"""The paper's code itself, at sizes small enough to decode exhaustively. It yields estimates."""

from rabound_exact.simulation.confidence import Estimate
from rabound_exact.simulation.frames import Simulation, simulate

__all__ = ["Estimate", "Simulation", "simulate"]
