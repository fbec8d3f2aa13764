"""What a scheme must offer to be simulated: Definition 1's encoder and decoder."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Signal: TypeAlias = NDArray[np.complex128]


@dataclass(frozen=True)
class Setting:
    """What both ends know before a frame. The noise has variance 1 in each complex channel use."""

    k: int
    # Complex channel uses.
    n: int
    # P: a codeword's energy may not exceed n P.
    power: float
    # The mean number of active users.
    mean: float


class Scheme(Protocol):
    def encode(self, message: int, /) -> ArrayLike:
        """The n complex symbols of a message in 0..2^k - 1."""

    def decode(self, received: Signal, ka: int | None, /) -> Iterable[int]:
        """The list of messages. `ka` is None unless the receiver is told the number of users."""


# Usually the scheme's class. The generator is Definition 1's common randomness U.
SchemeFactory: TypeAlias = Callable[[Setting, np.random.Generator], Scheme]
