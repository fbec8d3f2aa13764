"""Whether a formula is proved to be a bound. That is another question than whether its value is certified."""

from enum import Enum


class Standing(Enum):
    """The values are what certificates store."""

    COMPLETE = "complete"
    OPEN_STEP = "open_step"
    NOT_A_BOUND = "not_a_bound"
