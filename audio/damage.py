"""Telling whether a file was cut short."""

import struct
from pathlib import Path

_MISSING_S = 1.0  # headers are often out by a frame or two, which is no damage
_UNKNOWN_SIZE = 0x7FFF0000  # a program that wrote to a pipe leaves about this, or more
_LONGEST_OGG_PAGE = 65_307
_OGG_LAST_PAGE = 0x04


def is_truncated(path: Path, promised_s: float | None, decoded_s: float) -> bool:
    """ffmpeg takes the length of a WAV, AIFF or Ogg file from what is there, so those are read."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(8)
        if head[:4] in (b"RIFF", b"FORM"):
            (promised,) = struct.unpack("<I" if head[:4] == b"RIFF" else ">I", head[4:])
            return size < promised < _UNKNOWN_SIZE
        if head[:4] == b"OggS":
            file.seek(max(0, size - _LONGEST_OGG_PAGE))
            last_page = file.read().rpartition(b"OggS")[2]
            return len(last_page) < 2 or not last_page[1] & _OGG_LAST_PAGE
    return promised_s is not None and promised_s - decoded_s > _MISSING_S
