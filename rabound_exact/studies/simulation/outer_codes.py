"""The outer codes of the SPARC schemes. Each maps a message to one column in every section, and back."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from rabound_exact.arithmetic.doubles import IntArray
from rabound_exact.deadline import Deadline

Singles = NDArray[np.float32]

# The tree decoder's lists hold this many columns more than there are users.
SPARE_COLUMNS = 50
_TREE_PATHS = 20_000
_RING_SPARE_COLUMNS = 400
_RING_PATHS, _MOST_RING_PATHS = 3000, 100_000
# Rounding in a single-precision convolution must not rule a column out.
_LEAST_BELIEF = 1e-4


def _shares(total: int, parts: int) -> list[int]:
    return [(total + part) // parts for part in range(parts)]


def _split(message: int, widths: Sequence[int]) -> list[int]:
    pieces = []
    for width in widths:
        message, piece = divmod(message, 1 << width)
        pieces.append(piece)
    return pieces


def _joined(pieces: Sequence[int], widths: Sequence[int]) -> int:
    return sum(int(piece) << sum(widths[:place]) for place, piece in enumerate(pieces))


def _largest(values: Singles, count: int) -> IntArray:
    """Where the largest `count` values are, in no particular order."""
    if count >= len(values):
        return np.arange(len(values))
    least = np.partition(values, -count)[-count]
    above = np.flatnonzero(values > least)
    return np.concatenate([above, np.flatnonzero(values == least)[: count - len(above)]])


def log_chance(log_odds: Singles) -> Singles:
    chance: Singles = -np.logaddexp(np.float32(0), -log_odds)
    return chance


class TreeCode:
    """A column is some bits of the message, then random parities of all the bits in earlier sections."""

    def __init__(self, k: int, sections: int, bits: int, random: np.random.Generator) -> None:
        # The root has no parity. The last section has nothing else, to end the paths that strayed late.
        root = min(bits, k)
        self._widths = [root, *reversed(_shares(k - root, sections - 2)), 0]
        self._parity_bits = bits - np.array(self._widths)
        # For each section, what each of its message bits adds to the parities of every section.
        self._generators = [
            random.integers(0, 1 << self._parity_bits, (width, sections)) * (np.arange(sections) > section)
            for section, width in enumerate(self._widths)
        ]

    def _parities(self, section: int, pieces: IntArray) -> IntArray:
        bits = pieces[:, None] >> np.arange(self._widths[section]) & 1
        parities: IntArray = np.bitwise_xor.reduce(bits[:, :, None] * self._generators[section], axis=1)
        return parities

    def columns(self, message: int) -> IntArray:
        pieces = np.array(_split(message, self._widths))
        added = [self._parities(section, pieces[[section]])[0] for section in range(len(pieces))]
        columns: IntArray = pieces << self._parity_bits | np.bitwise_xor.reduce(added)
        return columns

    def message(self, columns: IntArray) -> int:
        return _joined((columns >> self._parity_bits).tolist(), self._widths)

    def beliefs(self, chances: Singles) -> None:
        """The inner decoder gets no help from this code."""

    def candidates(self, log_odds: Singles, beliefs: Singles | None, ka: int) -> IntArray:
        """The paths through the sections' likeliest columns that pass every parity check."""
        paths, scores = np.zeros((1, 0), np.int64), np.zeros(1, np.float32)
        expected = np.zeros((1, len(self._widths)), np.int64)
        for section, odds in enumerate(log_odds):
            listed = _largest(odds, ka + SPARE_COLUMNS)
            pieces, parities = np.divmod(listed, 1 << self._parity_bits[section])
            parent, child = np.nonzero(expected[:, [section]] == parities)
            scores = scores[parent] + log_chance(odds[listed])[child]
            kept = _largest(scores, _TREE_PATHS)
            parent, child, scores = parent[kept], child[kept], scores[kept]
            paths = np.column_stack([paths[parent], listed[child]])
            expected = expected[parent] ^ self._parities(section, pieces)[child]
        return paths


class RingCode:
    """Even sections carry the message. An odd one is the sum of its two neighbours, around a ring.

    Each check joins three sections by addition modulo their size, so its beliefs are circular convolutions.
    """

    def __init__(self, k: int, sections: int, bits: int, random: np.random.Generator) -> None:
        self._widths, self._size = _shares(k, sections // 2), 1 << bits
        # Scattered, so that the sums fill their sections even if the pieces do not.
        self._column_of = [random.permutation(self._size)[: 1 << width] for width in self._widths]
        self._in_use = np.zeros((sections // 2, self._size), np.float32)
        for in_use, columns in zip(self._in_use, self._column_of, strict=True):
            in_use[columns] = 1

    def _with_sums(self, carriers: IntArray) -> IntArray:
        sums = (carriers + np.roll(carriers, -1, axis=-1)) % self._size
        return np.stack([carriers, sums], axis=-1).reshape(*carriers.shape[:-1], 2 * len(self._widths))

    def columns(self, message: int) -> IntArray:
        pieces = zip(self._column_of, _split(message, self._widths), strict=True)
        return self._with_sums(np.array([column_of[piece] for column_of, piece in pieces]))

    def message(self, columns: IntArray) -> int:
        carriers = zip(self._column_of, columns[::2], strict=True)
        return _joined([int(np.argmax(column_of == column)) for column_of, column in carriers], self._widths)

    def beliefs(self, chances: Singles) -> Singles:
        """One round of belief propagation: what the other sections say of each column, with mean 1."""

        def convolved(product: NDArray[np.complex64]) -> Singles:
            belief: Singles = np.maximum(fft.irfft(product) * self._size, _LEAST_BELIEF)
            return belief

        spectra = fft.rfft(chances)
        spectra *= 1 / spectra[:, :1].real
        carriers, sums = spectra[::2], spectra[1::2]
        following = np.roll(carriers, -1, axis=0)
        beliefs = np.empty_like(chances)
        beliefs[1::2] = convolved(carriers * following)
        from_before = np.roll(convolved(sums * carriers.conj()), 1, axis=0)
        beliefs[::2] = convolved(sums * following.conj()) * from_before * self._in_use
        beliefs /= beliefs.mean(axis=1, keepdims=True)
        return beliefs

    def candidates(self, log_odds: Singles, beliefs: Singles | None, ka: int) -> IntArray:
        """The likeliest ways round the ring, by a beam search. A sum's column need not be in any list."""
        assert beliefs is not None
        lists = [
            columns[_largest(odds[columns] + np.log(belief[columns]), ka + _RING_SPARE_COLUMNS)]
            for columns, odds, belief in zip(self._column_of, log_odds[::2], beliefs[::2], strict=True)
        ]
        chances, width = log_chance(log_odds), min(_RING_PATHS + ka * ka // 2, _MOST_RING_PATHS)
        paths, last, scores = lists[0][:, None], np.arange(len(lists[0])), chances[0, lists[0]]
        for place in range(1, len(lists)):
            Deadline.current().check("decoding")
            sums = (lists[place - 1][:, None] + lists[place]) % self._size
            steps = chances[2 * place - 1, sums] + chances[2 * place, lists[place]]
            extended = (scores[:, None] + steps[last]).ravel()
            kept = _largest(extended, width)
            parent, last = np.divmod(kept, len(lists[place]))
            paths, scores = np.column_stack([paths[parent], lists[place][last]]), extended[kept]
        scores += chances[-1, (paths[:, -1] + paths[:, 0]) % self._size]
        return self._with_sums(paths[_largest(scores, width // 8)])
