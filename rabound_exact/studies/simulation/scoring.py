"""Frames of any scheme, sent over the channel and scored by Definition 1."""

import math
import operator
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import redirect_stdout
from dataclasses import dataclass

import numpy as np

from rabound_exact.arithmetic.doubles import IntArray
from rabound_exact.bounds.model.activity import Activity, Binomial, Poisson, Tabulated
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.parallel import LocalProcesses
from rabound_exact.parallel.tasks import Lost, run_in_order
from rabound_exact.studies.simulation.interface import (
    Scheme,
    SchemeFactory,
    Setting,
    Signal,
    blaming,
    load_scheme,
)

# Lets a codeword pass that was scaled onto the constraint in single precision.
POWER_TOLERANCE = 1e-6
# From here on no decoder lists a given unsent message by chance.
_UNGUESSABLE_BITS = 56


def draw_counts(activity: Activity, size: int, random: np.random.Generator) -> IntArray:
    if isinstance(activity, Poisson):
        return random.poisson(float(activity.rate), size)
    if isinstance(activity, Binomial):
        if activity.population >= 2**62:
            raise InputError("activity: the population is too large to simulate")
        return random.binomial(activity.population, float(activity.probability), size)
    assert isinstance(activity, Tabulated)
    counts, weights = zip(*activity.weights, strict=True)
    drawn: IntArray = random.choice(counts, size, p=[float(weight / activity.total) for weight in weights])
    return drawn


def _whole_number(message: int) -> int:
    # Python's truth values are ints, so a mask of the messages would be scored as the list {0, 1}.
    if isinstance(message, bool | np.bool_):
        raise InputError("decode must return the messages themselves, not a mask of true and false")
    return operator.index(message)


@dataclass(frozen=True)
class Score:
    """One frame's samples of P_MD and P_FA, and its codewords' largest and mean energy as shares of n P."""

    missed: float
    false: float
    energy: float
    mean_energy: float


@dataclass(frozen=True)
class Experiment:
    """A frame depends on the seed and its own number alone, so not on the power or on who runs it."""

    scheme: SchemeFactory | str
    setting: Setting
    activity: Activity
    known_ka: bool
    seed: int
    # Whether a codeword over n P ends the run.
    limits_power: bool = True

    def _build(self, common_seed: int) -> Scheme:
        factory = load_scheme(self.scheme) if isinstance(self.scheme, str) else self.scheme
        with blaming("building the scheme from (setting, random)"):
            scheme = factory(self.setting, np.random.default_rng(common_seed))
        for method in "encode", "decode":
            if not callable(getattr(scheme, method, None)):
                raise InputError(
                    f"the scheme has no method {method}: what was built is a {type(scheme).__name__}"
                )
        return scheme

    def _message(self, random: np.random.Generator) -> int:
        return int.from_bytes(random.bytes(-(-self.setting.k // 8)), "little") % (1 << self.setting.k)

    def _encode(self, encoder: Scheme, message: int) -> tuple[Signal, float]:
        Deadline.current().check("encoding")
        with blaming("the scheme's encode"):
            codeword = np.array(encoder.encode(message), dtype=np.complex128)
        n, limit = self.setting.n, self.setting.n * self.setting.power
        if codeword.shape != (n,):
            raise InputError(f"encode must return n = {n} complex symbols, not the shape {codeword.shape}")
        energy = float(np.vdot(codeword, codeword).real)
        if not math.isfinite(energy):
            raise InputError("encode returned a symbol that is not finite")
        if self.limits_power and energy > limit * (1 + POWER_TOLERANCE):
            raise InputError(
                f"the scheme breaks the power constraint: a codeword has energy {energy:.8g}, "
                f"and n P is {limit:.8g}. If it meets P only on average, say --power-constraint none"
            )
        return codeword, energy / limit

    def _decode(self, decoder: Scheme, received: Signal, ka: int) -> set[int]:
        with blaming("the scheme's decode, which must return whole numbers,"):
            listed = set(map(_whole_number, decoder.decode(received, ka if self.known_ka else None)))
        if any(not 0 <= message < 1 << self.setting.k for message in listed):
            raise InputError(f"decode must return messages from 0 to 2^{self.setting.k} - 1")
        if self.known_ka and len(listed) > ka:
            raise InputError(f"a decoder that is told Ka = {ka} may list that many, not {len(listed)}")
        return listed

    def frame(self, number: int) -> Score:
        random = np.random.default_rng([self.seed, number])
        common_seed, decoy = int(random.integers(1 << 63)), self._message(random)
        received = random.normal(0, math.sqrt(1 / 2), 2 * self.setting.n).view(np.complex128)
        messages = [self._message(random) for _ in range(draw_counts(self.activity, 1, random)[0])]

        # The two ends are separate objects. A message that is encoded but not sent shows up any other leak.
        encoder, decoder = self._build(common_seed), self._build(common_seed)
        if encoder is decoder:
            raise InputError("the scheme must be built anew at each call, or its decoder sees what was sent")
        decoy_codeword, energy = self._encode(encoder, decoy)
        energies = [energy]
        for message in messages:
            codeword, energy = self._encode(encoder, message)
            received += codeword
            energies.append(energy)
        drift = self._encode(encoder, decoy)[0] - decoy_codeword
        if np.linalg.norm(drift) > 1e-5 * np.linalg.norm(decoy_codeword):
            raise InputError(
                "encode gave two codewords for one message: users share one codebook and do not coordinate, "
                "so draw what is random when the scheme is built"
            )
        sent, listed = set(messages), self._decode(decoder, received, len(messages))
        if decoy in listed - sent and self.setting.k >= _UNGUESSABLE_BITS:
            raise InputError("decode listed a message that was encoded but never sent: it sees the encoder")
        missed, false = len(sent - listed) / max(len(sent), 1), len(listed - sent) / max(len(listed), 1)
        return Score(missed, false, max(energies), sum(energies) / len(energies))

    def _in_worker(self, number: int) -> Score | InputError:
        # Standard output is the parent's, and may be carrying JSON.
        with redirect_stdout(sys.stderr):
            try:
                return self.frame(number)
            except InputError as error:
                return error

    def in_processes(self, trials: int, jobs: int, deadline: Deadline) -> Iterator[Score]:
        with LocalProcesses(jobs) as executor:
            for score in run_in_order(self._in_worker, range(trials), executor, deadline):
                if isinstance(score, Lost):
                    raise InputError(
                        f"a process could not run the scheme ({score.reason}): it must not crash, and with "
                        "jobs it must be importable from a file"
                    )
                if isinstance(score, InputError):
                    raise score
                yield score

    def _frame_in_time(self, number: int, deadline: Deadline) -> Score | None:
        try:
            with deadline.applied():
                return self.frame(number)
        except OutOfTimeError:
            return None

    def _frame_in_thread(self, number: int, deadline: Deadline) -> Score | None:
        future: Future[Score | None] = Future()

        def work() -> None:
            try:
                future.set_result(self._frame_in_time(number, deadline))
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return future.result() if wait([future], deadline.left()).done else None

    def in_this_process(self, trials: int, deadline: Deadline, *, heeds_time: bool) -> Iterator[Score]:
        """A scheme that does not look at the deadline runs in a thread, which is left behind if late."""
        run = self._frame_in_time if heeds_time or not deadline.is_set else self._frame_in_thread
        for number in range(trials):
            if (score := run(number, deadline)) is None:
                return
            yield score
