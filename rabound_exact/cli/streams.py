"""Standard output and error that never raise, so that a command still writes its files and exits rightly."""

import io
import sys
from typing import Any

from rabound_exact.deadline import reporting


class ForgivingFile(io.FileIO):
    """Drops everything from the first failed write on, and remembers the failure."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            if self.failure is None:
                # A slow reader is no reason to cut the output short.
                with reporting():
                    return super().write(data)
        except OSError as error:
            self.failure = error
        return len(data)


def protect(name: str) -> ForgivingFile | None:
    """Put a forgiving file under sys.stdout or sys.stderr, if that is a real file."""
    stream = getattr(sys, name)
    if not isinstance(stream, io.TextIOWrapper):
        return None
    # Greek letters must not crash a console with a legacy code page.
    stream.reconfigure(errors="replace")
    # Windows consoles and tests' captures have another kind of file under them.
    if type(getattr(stream.buffer, "raw", stream.buffer)) is not io.FileIO:
        return None
    file = ForgivingFile(stream.fileno(), "w", closefd=False)
    buffered = io.BufferedWriter(file)
    setattr(sys, name, io.TextIOWrapper(buffered, stream.encoding, "replace", line_buffering=True))
    return file
