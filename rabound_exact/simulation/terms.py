"""Single terms of Theorem 1 by simulation, under the proof's measure: distinct messages, no power check."""

from collections import Counter

import numpy as np

from rabound_exact.model.index_sets import Lists, Window
from rabound_exact.simulation.slot import ELEMENTS, Code, decode, transmit


def error_counts(code: Code, lists: Lists, trials: int, seed: int) -> Counter[tuple[int, int]]:
    """How often each (t, t') occurs when the decoder must return a list of the given sizes."""
    random, batch = (
        np.random.default_rng(seed),
        max(1, ELEMENTS // (code.messages * (2 * code.n + code.messages))),
    )
    found: Counter[tuple[int, int]] = Counter()
    for done in range(0, trials, batch):
        size = min(batch, trials - done)
        senders = np.tile(np.arange(code.messages) < lists.ka, (size, 1)).astype(np.int64)
        decoded = decode(
            *transmit(code, senders, random), np.full(size, lists.shortest), np.full(size, lists.longest)
        )
        t = lists.kept - decoded[:, : lists.ka].sum(axis=1)
        found.update(
            zip(t.tolist(), (decoded[:, lists.ka :].sum(axis=1) - lists.initial_fa).tolist(), strict=True)
        )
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
