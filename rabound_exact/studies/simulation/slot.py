"""One use of the code, for many trials at once. It shares no formula with the bound."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, combinations

import numpy as np

from rabound_exact.arithmetic.doubles import BoolArray, FloatArray, IntArray
from rabound_exact.bounds.model.index_sets import Window
from rabound_exact.deadline import Deadline

# Bounds the size of every temporary array.
ELEMENTS = 1 << 21


@dataclass(frozen=True)
class Code:
    messages: int
    # Complex channel uses: a half-integer for an odd number of real ones.
    n: float
    p_prime: float
    # Infinite for no power check.
    power: float
    window: Window
    # "ml", "energy", or "known" for a receiver that is told the count.
    estimator: str
    # κ of the penalised decoder, which estimates nothing and tries every size in the window.
    penalty: float | None = None
    # Whether each real coordinate is ±√(P'/2), and not normal.
    is_binary: bool = False
    # Whether a receiver that is told the count lists the words of highest score, each judged alone.
    scores_alone: bool = False

    @property
    def coordinates(self) -> int:
        return int(2 * self.n)


@lru_cache(maxsize=32)
def _lists(messages: int, size: int) -> IntArray:
    count = math.comb(messages, size)
    return np.fromiter(
        chain.from_iterable(combinations(range(messages), size)), np.int64, count * size
    ).reshape(count, size)


def transmit(code: Code, senders: IntArray, random: np.random.Generator) -> tuple[FloatArray, FloatArray]:
    """A fresh codebook and the channel's output, as 2n real coordinates. `senders` counts by message."""
    size, shape = math.sqrt(code.p_prime / 2), (len(senders), code.messages, code.coordinates)
    codebook = random.choice([-size, size], shape) if code.is_binary else random.normal(0, size, shape)
    allowed = np.einsum("tmi,tmi->tm", codebook, codebook) <= code.n * code.power
    noise = random.normal(0, math.sqrt(1 / 2), (len(senders), code.coordinates))
    return codebook, np.einsum("tm,tmi->ti", senders * allowed, codebook) + noise


def estimate_count(code: Code, received: FloatArray) -> IntArray:
    counts = np.arange(code.window.k_min, code.window.k_max + 1)
    energy, variance = (received**2).sum(axis=1)[:, None], 1 + counts * code.p_prime
    metric = (
        energy / variance + code.n * np.log(variance)
        if code.estimator == "ml"
        else abs(energy - code.n * variance)
    )
    estimates: IntArray = counts[metric.argmin(axis=1)]
    return estimates


def decode(
    codebook: FloatArray, received: FloatArray, shortest: IntArray, longest: IntArray, penalty: float = 0
) -> BoolArray:
    """For each trial, the list of allowed size with the least ‖y - Σ c‖² + penalty · size."""
    trials, messages, _ = codebook.shape
    # ‖Σ c - y‖² - ‖y‖² is a sum over the list's members and over its pairs.
    alone = np.einsum("tmi,tmi->tm", codebook, codebook - 2 * received[:, None, :]) + penalty
    together = 2 * codebook @ codebook.transpose(0, 2, 1) if longest.max() > 1 else np.empty((trials, 0, 0))
    best, decoded = np.full(trials, np.inf), np.zeros((trials, messages), dtype=bool)
    for size in range(shortest.min(), longest.max() + 1):
        wanting = np.flatnonzero((shortest <= size) & (size <= longest))
        step = max(1, ELEMENTS // (math.comb(messages, size) * max(size, 1)))
        for rows in (wanting[first : first + step] for first in range(0, len(wanting), step)):
            Deadline.current().check("decoding")
            lists, pairs = _lists(messages, size), together[rows].reshape(len(rows), -1)
            distances = alone[rows][:, lists].sum(axis=2)
            for first, second in combinations(range(size), 2):
                distances += pairs[:, lists[:, first] * messages + lists[:, second]]
            wins = distances.min(axis=1) < best[rows]
            best[rows[wins]], decoded[rows[wins]] = distances.min(axis=1)[wins], False
            decoded[rows[wins][:, None], lists[distances.argmin(axis=1)[wins]]] = True
    return decoded


def highest_scores(codebook: FloatArray, received: FloatArray, sizes: IntArray) -> BoolArray:
    """For each trial, so many words of the highest correlation with y."""
    scores = np.einsum("tmi,ti->tm", codebook, received)
    ranks = np.argsort(np.argsort(-scores, axis=1), axis=1)
    return ranks < sizes[:, None]


def receive(code: Code, codebook: FloatArray, received: FloatArray, users: IntArray) -> BoolArray:
    """Which messages are decoded. Only a receiver that is told the count looks at `users`."""
    window = code.window
    if code.estimator == "known":
        told = np.minimum(users, window.k_max)
        if code.scores_alone:
            return highest_scores(codebook, received, told)
        return decode(codebook, received, told, told)
    if code.penalty is not None:
        shortest, longest = np.full(len(users), window.k_min), np.full(len(users), window.k_max)
        return decode(codebook, received, shortest, longest, code.penalty)
    estimates = estimate_count(code, received)
    shortest = np.maximum(estimates - window.radius_down, window.k_min)
    return decode(codebook, received, shortest, np.minimum(estimates + window.radius_up, window.k_max))
