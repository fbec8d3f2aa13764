"""SPARC (Fengler et al., arXiv:1901.06234) and enhanced SPARC (Amalladinne et al., arXiv:2010.04364).

A codeword is the sum of one column from each section. AMP finds the columns in use, and the outer code
strings them into messages. docs/reference/simulation.md states the design.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from rabound_exact.arithmetic.doubles import FloatArray, IntArray
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError
from rabound_exact.studies.simulation.interface import Setting, Signal
from rabound_exact.studies.simulation.outer_codes import SPARE_COLUMNS, RingCode, Singles, TreeCode

_USUAL_BITS, _MOST_BITS = 16, 18
_FEWEST_SECTIONS = 6
# Of the table of columns and of the table of rows, each a few arrays in memory.
_MOST_ENTRIES = 1 << 23
_MOST_USERS = 1200
_AMP_STEPS = 60
# AMP has settled when a step lowers the residual's energy by less than this share.
_SETTLED = 3e-4
# The mean weight that a listed message must show. At 1/2 it would only just lower the residual.
_LEAST_WEIGHT = 0.65
_EXCHANGE_ROUNDS = 4
# Bounds the search when AMP has failed and noise passes for messages.
_SPARE_MESSAGES = 50


@dataclass(frozen=True)
class Design:
    """`sections` of 2^`bits` columns. With `enhanced`, belief propagation runs inside each AMP step."""

    sections: int
    bits: int
    enhanced: bool

    def __call__(self, setting: Setting, random: np.random.Generator) -> "Sparc":
        return Sparc(self, setting, random)


def choose_design(setting: Setting, *, enhanced: bool) -> Design:
    """Sections for an outer code of rate 1/2, widened until it can tell the users apart."""
    k, users = setting.k, max(setting.mean, 1)
    sections = max(2 * math.ceil(k / _USUAL_BITS), _FEWEST_SECTIONS)
    piece = math.ceil(2 * k / sections)
    # Past these loads a wrong path has more than one wrong continuation, on average.
    needed = 2 * math.log2(users) if enhanced else math.log2(users + SPARE_COLUMNS) + k / sections
    bits = max(piece, math.ceil(needed), 4)
    refusal = "enhanced SPARC cannot carry" if enhanced else "SPARC cannot carry"
    if bits > _MOST_BITS:
        raise InputError(
            f"{refusal} a mean of {setting.mean:g} users: its outer code would need sections of 2^{bits} "
            f"columns, and the limit is 2^{_MOST_BITS}"
        )
    if 16 * users > 2**piece:
        raise InputError(
            f"{refusal} a mean of {setting.mean:g} users with k = {k}: "
            f"too many would share a piece of {piece} bits; raise k"
        )
    # Even without noise, AMP needs about ln(columns / users) real equations for each column in use.
    least_n = math.ceil(sections * users * math.log(2**bits / users) / 2)
    if setting.n < least_n:
        raise InputError(
            f"{refusal} a mean of {setting.mean:g} users with k = {k} in n = {setting.n} complex channel "
            f"uses: its {sections} sections need at least {least_n}"
        )
    if sections * max(1 << bits, setting.n) > _MOST_ENTRIES:
        raise InputError(
            f"{refusal} k = {k} with n = {setting.n}: {sections} sections times the larger of n and "
            f"2^{bits} columns is past the limit of {_MOST_ENTRIES}"
        )
    return Design(sections, bits, enhanced)


class Dictionary:
    """Unit columns. A section is n random rows of a Fourier matrix, each turned by a random phase.

    Columns 2j and 2j + 1 are the j-th Fourier column and i times it, so real weights pack into a complex FFT.
    """

    def __init__(self, sections: int, bits: int, n: int, random: np.random.Generator) -> None:
        self._n, self._length = n, 1 << (bits - 1)
        # A row repeats only once all have been used.
        rounds = math.ceil(n / self._length)
        order = np.tile(np.arange(self._length, dtype=np.int32), (sections, rounds, 1))
        self._rows = random.permuted(order, axis=2).reshape(sections, -1)[:, :n].copy()
        self._places = self._rows + self._length * np.arange(sections)[:, None]
        self._turns = random.integers(0, self._length, (sections, n), dtype=np.int32)
        angles = -2 * np.pi * np.arange(self._length) / self._length
        self._roots = (np.exp(1j * angles) / math.sqrt(n)).astype(np.complex64)
        self._phases = self._roots[self._turns]

    def sum_of(self, columns: IntArray) -> Signal:
        """The sum of one column from each section."""
        # i is three quarters of a clockwise turn. Overflow drops only whole turns.
        frequencies, quarters = (part.astype(np.int32)[:, None] for part in np.divmod(columns, 2))
        turns = self._rows * frequencies + self._turns + quarters * (3 * self._length // 4)
        total: Signal = self._roots.take(turns & (self._length - 1)).sum(axis=0).astype(np.complex128)
        return total

    def combine(self, weights: Singles) -> NDArray[np.complex64]:
        spectra = fft.fft(weights.view(np.complex64))
        signal: NDArray[np.complex64] = (spectra.take(self._places) * self._phases).sum(axis=0)
        return signal

    def correlate(self, signal: NDArray[np.complex64]) -> Singles:
        """The adjoint of `combine`."""
        turned = signal * self._phases.conj()
        spectra = np.zeros(len(turned) * self._length, np.complex64)
        spectra[self._places[:, : self._length]] = turned[:, : self._length]
        for first in range(self._length, self._n, self._length):
            rows = slice(first, first + self._length)
            spectra[self._places[:, rows]] += turned[:, rows]
        weights: Singles = fft.ifft(spectra.reshape(len(turned), -1), norm="forward").view(np.float32)
        return weights


def best_fitting(candidates: IntArray, observed: Singles, most: int) -> IntArray:
    """Up to `most` candidates that explain the observed weights together, by a local search.

    A false candidate is mostly spliced from true ones, so alone it looks as likely as they do.
    """
    by_section = np.ascontiguousarray(candidates.T)

    @cache
    def overlaps(index: int) -> NDArray[np.int16]:
        shared: NDArray[np.int16] = (by_section == by_section[:, [index]]).sum(axis=0, dtype=np.int16)
        return shared

    def fill(gains: FloatArray, chosen: list[int], barred: int | None = None) -> float:
        """Add the best candidate while one gains anything, and return the total gain."""
        total = 0.0
        while len(gains) and len(chosen) < 2 * most + _SPARE_MESSAGES:
            best = int(np.argmax(gains if barred is None else np.where(indices == barred, 0, gains)))
            if gains[best] <= 0 or best == barred:
                break
            total += gains[best]
            gains -= overlaps(best)
            gains[best] = -np.inf
            chosen.append(best)
        return total

    # Half of what a candidate takes off the squared residual, less a charge for being listed.
    alone = (np.take_along_axis(observed, by_section, axis=1) - _LEAST_WEIGHT).sum(axis=0, dtype=float)
    indices, gains = np.arange(len(candidates)), alone.copy()
    chosen: list[int] = []
    fill(gains, chosen)
    for _ in range(_EXCHANGE_ROUNDS):
        before = list(chosen)
        for index in before:
            Deadline.current().check("decoding")
            others = [other for other in chosen if other != index]
            without = gains + overlaps(index)
            without[index] = held = alone[index] - overlaps(index)[others].sum()
            if fill(without, others, barred=index) > held:
                gains, chosen = without, others
        if chosen == before:
            break
    ranked = sorted(chosen, key=lambda index: overlaps(index)[chosen].sum() - alone[index])
    return candidates[ranked[:most]]


class Sparc:
    def __init__(self, design: Design, setting: Setting, random: np.random.Generator) -> None:
        self._design, self._setting = design, setting
        outer = RingCode if design.enhanced else TreeCode
        self._outer = outer(setting.k, design.sections, design.bits, random)
        self._inner = Dictionary(design.sections, design.bits, setting.n, random)

    def encode(self, message: int) -> Signal:
        codeword = self._inner.sum_of(self._outer.columns(message))
        # Columns of different sections are only nearly orthogonal, so the sum is scaled onto the constraint.
        return codeword * math.sqrt(self._setting.n * self._setting.power / np.vdot(codeword, codeword).real)

    def estimate_ka(self, received: Signal) -> int:
        """The count whose expected energy, n (1 + Ka P), is nearest to the energy received."""
        excess = np.vdot(received, received).real / self._setting.n - 1
        return max(round(float(excess) / self._setting.power), 0)

    def decode(self, received: Signal, ka: int | None) -> list[int]:
        # At a very low power the estimate is noise, and could pass anything that the design can resolve.
        most = min(1 << (self._design.bits - 1), self._setting.n // self._design.sections, _MOST_USERS)
        ka = min(self.estimate_ka(received) if ka is None else ka, most)
        if ka == 0:
            return []
        observed, log_odds, beliefs = self._amp(received, ka)
        candidates = self._outer.candidates(log_odds, beliefs, ka)
        return [self._outer.message(columns) for columns in best_fitting(candidates, observed, ka)]

    def _amp(self, received: Signal, ka: int) -> tuple[Singles, Singles, Singles | None]:
        """Each column's weight in Gaussian noise, the log odds of its use, and the outer code's beliefs."""
        n, sections, columns = self._setting.n, self._design.sections, 1 << self._design.bits
        # In these units a column that is in use has weight 1.
        signal = (received / math.sqrt(n * self._setting.power / sections)).astype(np.complex64)
        residual, weights = signal, np.zeros((sections, columns), np.float32)
        variances = [math.inf] * 2
        for _ in range(_AMP_STEPS):
            Deadline.current().check("decoding")
            variance = float(np.vdot(residual, residual).real) / (2 * n)
            observed: Singles = weights + self._inner.correlate(residual)
            log_odds = np.asarray((observed - 0.5) / variance + math.log(ka / columns), np.float32)
            # The clip keeps single precision clear of overflow and of slow subnormal numbers.
            odds = np.exp(np.clip(log_odds, -30, 30))
            beliefs = self._outer.beliefs(odds / (1 + odds))
            if variance > variances[-2] * (1 - 2 * _SETTLED):
                break
            variances.append(variance)
            if beliefs is not None:
                odds *= beliefs
            weights = odds / (1 + odds)
            # A column's belief comes from other sections, so it adds nothing to the divergence.
            onsager = float(np.vdot(weights, 1 - weights)) / (2 * n * variance)
            residual = signal - self._inner.combine(weights) + onsager * residual
        return observed, log_odds, beliefs
