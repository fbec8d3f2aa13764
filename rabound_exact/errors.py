"""The exceptions that callers are meant to catch."""


class InputError(ValueError):
    """Bad input. The message names the cause, and the command line exits with status 2."""


class MissingGuardError(InputError):
    """A script that workers must import starts workers when it is imported. No task is at fault."""


class RoundingModeError(InputError):
    """The processor does not round as the proofs assume. No row or point is at fault."""


class UndecidedError(ArithmeticError):
    """Enclosures are too wide to answer the question asked of them."""


class OutOfTimeError(UndecidedError):
    """The time limit ran out before there was anything to return. It bounds the whole call."""


class RaboundWarning(UserWarning):
    """The work goes on, but perhaps not as the caller meant. The command line prints it as one line."""
