"""From the bytes of a file to its text."""

import codecs
import re

from altgda.errors import InputError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "UTF-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "UTF-16",
}
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # left in text captured from a terminal


def decode(data: bytes, source: str) -> tuple[str, list[str]]:
    """The text, with plain line ends, and a note if its encoding had to be guessed."""
    encoding = next((name for marks, name in _MARKS.items() if data.startswith(marks)), "UTF-8")
    if encoding == "UTF-8" and 0 in data[:2]:
        encoding = "UTF-16-BE" if data[0] == 0 else "UTF-16-LE"
    notes = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace") if encoding == "UTF-8" else "\0"
        notes.append("Not UTF-8, so read as Windows-1252.")
    if "\0" in text:
        raise InputError(
            f"{source}: this is not text, or it is damaged. Save the game as .csv, .xlsx, .npy, "
            ".nfg or .efg."
        )
    text = _COLOUR.sub("", text).lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes
