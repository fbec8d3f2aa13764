"""The paper's two numerical figures, recomputed with certificates."""

from rabound_exact.figures.reproduction import Reproduction, reproduce
from rabound_exact.figures.schemes import read_scheme

__all__ = ["Reproduction", "read_scheme", "reproduce"]
