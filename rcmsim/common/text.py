"""Users' files as text, whatever saved them."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from rcmsim.common.errors import InputError, suggest

MB = 1_000_000
GUESSED = "Windows-1252"
_STRAY = re.compile("[\udc80-\udcff]")
# UTF-32 first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            content = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. {_neighbour(path)}") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder. Name a file inside it.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: the file cannot be read ({cause}). Check its name and your access to it.") from None
    if too_large or len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // MB} MB. Split it into smaller files.")
    return content


def _neighbour(path: Path) -> str:
    try:
        hint = suggest(path.name, [other.name for other in path.parent.iterdir()])
    except OSError:
        hint = ""
    return hint if hint.startswith("Did") else "Check the name and the folder."


def decode(content: bytes, path: Path) -> tuple[str, str]:
    """The text, with every line ending in a line feed, and the name of its encoding."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(
                f"{path}: the file looks like {encoding.upper()} text, but is damaged or cut short. "
                "Save it again as UTF-8."
            ) from None
        text, encoding = _not_utf8(content.removeprefix(codecs.BOM_UTF8)), GUESSED
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save tables as CSV or xlsx, and studies as YAML.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding


def _not_utf8(content: bytes) -> str:
    """Windows-1252, unless it is mostly UTF-8 with a few bytes pasted in from there."""
    text = content.decode("utf-8", errors="surrogateescape")
    stray = len(_STRAY.findall(text, 0, 1_000_000))
    if len(re.findall("[\x80-\ud7ff]", text[:1_000_000])) < stray:
        return content.decode("cp1252", errors="replace")
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)


def encoding_note(path: Path, encoding: str) -> tuple[str, ...]:
    """Nothing in a file says which code page it is in, so the guess is said aloud."""
    note = f"{path.name} is not UTF-8, so it was read as {GUESSED}. If names look wrong, save it again as UTF-8."
    return (note,) if encoding == GUESSED else ()


def _unmarked(content: bytes) -> str:
    """UTF-16 without a mark shows as a zero in every other byte."""
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.3 * len(head) and min(even, odd) < 0.05 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
