"""Bytes to text, whatever the encoding and the line ends."""

import codecs

from rabound_exact.errors import InputError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes) -> str:
    """The text, with every line end as a line feed."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"it is damaged {encoding.upper()} text, or no table at all") from error
        # Digits and separators are the same in every legacy code page, so a wrong guess only garbles labels.
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("it is a binary file in none of the formats read (text, JSON, xlsx, npz, npy, mat)")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a")


def _unmarked(content: bytes) -> str:
    start = content[:400]
    if 4 * start[1::2].count(0) > len(start) and not start[::2].count(0):
        return "utf-16-le"
    if 4 * start[::2].count(0) > len(start) and not start[1::2].count(0):
        return "utf-16-be"
    return "utf-8"
