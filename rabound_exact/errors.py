"""The exceptions that callers are meant to catch."""


class InputError(ValueError):
    """Bad input. The message names the cause, and the command line exits with status 2."""


class UndecidedError(ArithmeticError):
    """Enclosures are too wide to answer the question asked of them."""


class OutOfTimeError(UndecidedError):
    """The time limit ran out before there was anything to return."""
