"""ID3v2, for MP3, WAV and AIFF. ffmpeg writes no USLT or COMM, and skips frames unknown to it."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from .model import Stored, Tag, Tags
from .names import FIELDS, OLD_FRAMES, our_name

_NAMES = {field.id3: name for name, field in FIELDS.items()}
_READ_BY_FFMPEG = re.compile(r"CHAP|CTOC|PIC|TYER?|TDAT?|TIME?")
_FRAME_OR_PADDING = re.compile(rb"[A-Z0-9]{3}|\0*\Z")
_DATE = re.compile(r"\d{4}[-\dT: ]*")
_UTF8 = b"\3"


def read(file: BinaryIO) -> Iterator[Tag]:
    """Versions 2.2 to 2.4. A frame that is compressed, encrypted or grouped is only named."""
    if len(head := file.read(10)) < 10 or head[:3] != b"ID3":
        return
    version, is_unsynchronized, body = head[3], head[5] & 0x80, file.read(_number(head[6:]))
    body = body.replace(b"\xff\0", b"\xff") if is_unsynchronized and version < 4 else body
    at = _number(body[:4]) + 4 * (version == 3) if head[5] & 0x40 else 0  # an extended header
    width, header = (3, 6) if version == 2 else (4, 10)
    while at + header < len(body) and (key := body[at : at + width].rstrip(b"\0 ")).isalnum():
        size, at = body[at + width : at + 2 * width], at + header
        flags, end = body[at - 1] * (version > 2), at + int.from_bytes(size)
        # iTunes has written the plain sizes of 2.3 in 2.4.
        if version == 4 and max(size) < 0x80 and _FRAME_OR_PADDING.match(body, at + _number(size)):
            end = at + _number(size)
        data, at, key = body[at:end], end, OLD_FRAMES.get(key.decode(), key.decode())
        if version == 4 and (is_unsynchronized or flags & 2):
            data = data.replace(b"\xff\0", b"\xff")
        if (data := data[4 * (flags & 1) :]) and not _READ_BY_FFMPEG.fullmatch(key):
            yield from [Tag(key, ())] if flags > 3 else _tags(key, data)


def write(old: BinaryIO, new: BinaryIO, tags: Tags) -> None:
    """ffmpeg has begun the file with a tag that holds the chapters."""
    new.write(packed(tags, old.read(_number(old.read(10)[6:]))))


def packed(tags: Tags, other_frames: bytes = b"") -> bytes:
    frames, texts = tags.split("id3")
    frames += [_frame(name, values) for name, values in texts.items()]
    taken = set()
    for number, (data, mime, kind, description) in enumerate(tags.pictures, 1):
        # The description is what tells one picture from another.
        taken.add(description := f"{description} {number}" if description in taken else description)
        frames.append(("APIC", _UTF8 + f"{mime}\0{kind:c}{description}\0".encode() + data))
    body = b"".join(key.encode() + _size(data) + b"\0\0" + data for key, data in frames)
    return b"ID3\4\0\0" + _size(body + other_frames) + body + other_frames


def _tags(key: str, data: bytes) -> list[Tag]:
    """Nothing for an empty text, or for a genre's number, which ffmpeg has the name of."""
    stored, name = Stored("id3", key, data) if len(key) == 4 else None, _NAMES.get(key, key)
    if key in ("COMM", "USLT", "TXXX"):
        description, *values = _texts(data[0], data[1 if key == "TXXX" else 4 :])
        name = our_name(description) if description and key != "USLT" else name
        if key == "TXXX" and name in ("comment", "lyrics"):
            stored = None  # ffmpeg left it there, where no player looks.
    elif key.startswith(("T", "GRP", "MV")):
        values = _texts(data[0], data[1:])
    elif key.startswith("W"):
        name = (_texts(data[0], data[1:])[0] or "website") if key == "WXXX" else name
        values = _texts(0, data.rstrip(b"\0"))[-1:]
    elif key == "GEOB":  # Its description tells whether an edit outdates it.
        description = _texts(data[0], data[1:].partition(b"\0")[2])[1:2]
        return [Tag(" ".join([key, *description]), (), stored)]
    else:
        return [Tag(f"{key} {_texts(0, data)[0]}" if key in ("PRIV", "UFID") else key, (), stored)]
    texts = tuple(v for v in values if v and not (key == "TCON" and re.match(r"\(\d+\)|\d+$", v)))
    return [Tag(name, texts, stored)] if texts else []


def _texts(encoding: int, data: bytes) -> list[str]:
    codec = {1: "utf-16", 2: "utf-16-be", 3: "utf-8"}.get(encoding, "latin-1")
    return data.decode(codec, "ignore").replace("\ufeff", "").split("\0")


def _frame(name: str, values: tuple[str, ...]) -> tuple[str, bytes]:
    key, text = FIELDS[name].id3 if name in FIELDS else "", "\0".join(values)
    if key in ("COMM", "USLT"):
        return key, _UTF8 + b"eng\0" + "\n".join(values).encode()
    if key.startswith("W") and text.isascii() and len(values) == 1:
        return key, text.encode()
    if key.startswith("T") and (key not in ("TDRC", "TDOR") or _DATE.fullmatch(text)):
        return key, _UTF8 + text.encode()
    return "TXXX", _UTF8 + f"{name}\0{text}".encode()


def _number(size: bytes) -> int:
    """Sizes have seven bits to the byte, so that none looks like the start of an MP3 frame."""
    return sum(byte << 7 * place for place, byte in enumerate(reversed(size)))


def _size(data: bytes) -> bytes:
    return bytes(len(data) >> shift & 0x7F for shift in (21, 14, 7, 0))
