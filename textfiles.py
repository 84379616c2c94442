"""Text files as editors save them."""

import codecs
from pathlib import Path

from .errors import Refusal


def read_text(path: Path) -> str:
    """The text of a UTF-8 or UTF-16 file, without a byte-order mark and with plain newlines."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from error
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        raise Refusal(f"{path} is not UTF-8 or UTF-16 text. Save it as UTF-8.") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Our formats open with an ASCII character, so a zero beside it gives unmarked UTF-16 away.
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"
