"""The paper's figures and those of the proved bounds, drawn from certificates."""

from rabound_exact.studies.figures.reproduction import Reproduction, reproduce
from rabound_exact.studies.figures.schemes import read_scheme

__all__ = ["Reproduction", "read_scheme", "reproduce"]
