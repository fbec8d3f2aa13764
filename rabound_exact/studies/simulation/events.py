"""Single terms by simulation, under the proofs' measure: distinct messages, no power check."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rabound_exact.arithmetic.doubles import BoolArray, FloatArray
from rabound_exact.bounds.model.index_sets import Lists, Window
from rabound_exact.studies.simulation.slot import ELEMENTS, Code, decode, transmit


@dataclass(frozen=True)
class Decodings:
    """A batch of trials in which messages 0..ka - 1 were sent."""

    lists: Lists
    codebook: FloatArray
    received: FloatArray
    sent: BoolArray
    decoded: BoolArray

    @property
    def missed(self) -> BoolArray:
        return self.sent & ~self.decoded

    @property
    def false(self) -> BoolArray:
        return self.decoded & ~self.sent

    @property
    def noise(self) -> FloatArray:
        return self.received - self.sum_of(self.sent)

    def sum_of(self, members: BoolArray) -> FloatArray:
        total: FloatArray = np.einsum("tm,tmi->ti", members, self.codebook)
        return total

    def _subset_moments(self, members: BoolArray, size: int) -> tuple[FloatArray, FloatArray]:
        """The mean and the total variance of the sum over a random subset of the given size."""
        count, total = np.maximum(members.sum(axis=1), 1), self.sum_of(members)
        scatter = (members * _energy(self.codebook)).sum(axis=1) - _energy(total) / count
        share = size * (count - size) / np.maximum(count * (count - 1), 1)
        return total * (size / count)[:, None], share * scatter

    def averaged_sides(self) -> tuple[FloatArray, FloatArray]:
        """The two sides of the inequality behind `inclusion=averaged`. The first may not pass the second."""
        kept_missed, missed_spread = self._subset_moments(self.missed, self.lists.initial_md)
        kept_false, false_spread = self._subset_moments(self.false, self.lists.initial_fa)
        mean = _energy(self.noise + kept_missed - kept_false) + missed_spread + false_spread
        return _energy(self.noise + self.sum_of(self.missed) - self.sum_of(self.false)), mean


def _energy(vectors: FloatArray) -> FloatArray:
    energy: FloatArray = (vectors**2).sum(axis=-1)
    return energy


def decodings(code: Code, lists: Lists, trials: int, seed: int) -> Iterator[Decodings]:
    """Trials in which the decoder must return a list of the given sizes, and pays the code's penalty."""
    random = np.random.default_rng(seed)
    batch = max(1, ELEMENTS // (code.messages * (code.coordinates + code.messages)))
    for done in range(0, trials, batch):
        size = min(batch, trials - done)
        senders = np.tile(np.arange(code.messages) < lists.ka, (size, 1)).astype(np.int64)
        codebook, received = transmit(code, senders, random)
        sizes = np.full(size, lists.shortest), np.full(size, lists.longest)
        decoded = decode(codebook, received, *sizes, code.penalty or 0)
        yield Decodings(lists, codebook, received, senders > 0, decoded)


def error_counts(code: Code, lists: Lists, trials: int, seed: int) -> Counter[tuple[int, int]]:
    """How often each (t, t') occurs."""
    found: Counter[tuple[int, int]] = Counter()
    for batch in decodings(code, lists, trials, seed):
        t, t_prime = batch.missed.sum(axis=1) - lists.initial_md, batch.false.sum(axis=1) - lists.initial_fa
        found.update(zip(t.tolist(), t_prime.tolist(), strict=True))
    return found


def chance_outside_the_union(messages: int, n: int, p_prime: float, trials: int, seed: int) -> float:
    """Estimate P[t = 1, and none of Appendix A's pairwise events] for Ka = 1 and lists of two."""
    senders = np.tile(np.arange(messages) == 0, (trials, 1)).astype(np.int64)
    code = Code(messages, n, p_prime, np.inf, Window(2, 2), "known")
    codebook, received = transmit(code, senders, np.random.default_rng(seed))
    missed = ~decode(codebook, received, np.full(trials, 2), np.full(trials, 2))[:, 0]
    # The proof takes message 1 for the initial false alarm, and swaps message 0 for any other.
    distances = (((received - codebook[:, 1])[:, None, :] - codebook) ** 2).sum(axis=2)
    return float(np.mean(missed & (distances[:, 2:].min(axis=1) >= distances[:, 0])))
