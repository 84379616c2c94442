"""iTunes atoms, the tags of M4A, MP4 and MOV. ffmpeg writes a fixed few, and none in MOV."""

import re
import struct
from collections.abc import Iterator
from io import BytesIO
from typing import BinaryIO

from .model import Stored, Tag, Tags
from .names import FIELDS, our_name

PICTURE_TYPES = {"image/jpeg": 13, "image/png": 14}
_IMPLICIT, _UTF8, _INTEGER = 0, 1, 21
_NAMES = {field.mp4: name for name, field in FIELDS.items()}


def read(file: BinaryIO) -> Iterator[Tag]:
    movie = next((file.read(size) for key, size in _walk(file) if key == "moov"), b"")
    meta = dict(_atoms(dict(_atoms(movie)).get("udta", b""))).get("meta", b"")
    for key, body in _atoms(dict(_atoms(meta[4:])).get("ilst", b"")):
        # ffmpeg reads covers, numbered genres, and QuickTime's atoms, whose keys are numbers.
        if key.isprintable() and key not in ("covr", "gnre"):
            own_name = dict(parts := _atoms(body)).get("name", b"")[4:].decode(errors="replace")
            texts = filter(None, (_text(key, data) for part, data in parts if part == "data"))
            name = our_name(own_name) or _NAMES.get(key, key)
            yield Tag(name, tuple(texts), Stored("mp4", key, body))


def write(old: BinaryIO, new: BinaryIO, tags: Tags) -> None:
    """The index comes before the media, which moves by as much as the index grows."""
    atoms, texts = tags.split("mp4")
    items = [_packed(*atom) for atom in atoms] + [_item(*text) for text in texts.items()]
    covers = [_data(PICTURE_TYPES[picture.mime], picture.data) for picture in tags.pictures]
    listed = _packed("ilst", *items, _packed("covr", *covers) if covers else b"")
    meta = _packed("meta", bytes(4), _packed("hdlr", bytes(8), b"mdirappl", bytes(9)), listed)
    for key, size in _walk(old):
        body = old.read(size)
        if key == "moov":
            new.write(_rebuilt(key, body, meta, len(_rebuilt(key, body, meta, 0)) - 8 - size))
            return
        new.write(_packed(key, body))


def _rebuilt(key: str, body: bytes, meta: bytes, shift: int) -> bytes:
    if key in ("stco", "co64"):  # where each chunk of a track is
        layout = f">{int.from_bytes(body[4:8])}{'I' if key == 'stco' else 'Q'}"
        body = body[:8] + struct.pack(layout, *(n + shift for n in struct.unpack(layout, body[8:])))
    elif key == "udta" and meta:
        body = b"".join(_packed(*atom) for atom in _atoms(body) if atom[0] != "meta") + meta
    elif key in ("moov", "trak", "mdia", "minf", "stbl"):
        body = b"".join(_rebuilt(*atom, meta * (key == "moov"), shift) for atom in _atoms(body))
    return _packed(key, body)


def _text(key: str, data: bytes) -> str:
    kind, value = int.from_bytes(data[:4]), data[8:]
    if key in ("trkn", "disk"):
        return "{}/{}".format(*struct.unpack_from(">2xHH", value)).removesuffix("/0")
    if kind == _INTEGER or key in ("tmpo", "cpil"):
        return str(int.from_bytes(value))
    return value.decode(errors="replace") if kind == _UTF8 else ""


def _item(name: str, values: tuple[str, ...]) -> bytes:
    key, texts = name in FIELDS and FIELDS[name].mp4, [_data(_UTF8, v.encode()) for v in values]
    count = re.fullmatch(r"(\d{1,4}(?:\.\d*)?)(?:/(\d{1,4}))?", values[0].replace(" ", ""))
    if key == "cpil":
        return _packed("cpil", _data(_INTEGER, bytes([values[0] == "1"])))
    if key in ("trkn", "disk", "tmpo") and count:
        pair = struct.pack(">2xHH2x", round(float(count[1])), int(count[2] or 0))
        return _packed(key, _data(_INTEGER, pair[2:4]) if key == "tmpo" else _data(_IMPLICIT, pair))
    if key and key not in ("trkn", "disk", "tmpo"):
        return _packed(key, *texts)
    spelled = name.upper() if name in FIELDS and name != "initialkey" else name  # as taggers do
    owner = _packed("mean", bytes(4), b"com.apple.iTunes")
    return _packed("----", owner, _packed("name", bytes(4), spelled.encode()), *texts)


def _walk(file: BinaryIO) -> Iterator[tuple[str, int]]:
    """Each atom's key and size, with the file at its body."""
    while len(head := file.read(8)) == 8 and (size := int.from_bytes(head[:4])):
        size = max(0, int.from_bytes(file.read(8)) - 16 if size == 1 else size - 8)
        following = file.tell() + size
        yield head[4:].decode("latin-1"), size
        file.seek(following)


def _atoms(body: bytes) -> list[tuple[str, bytes]]:
    file = BytesIO(body)
    return [(key, file.read(size)) for key, size in _walk(file)]


def _packed(key: str, *parts: bytes) -> bytes:
    return (8 + sum(map(len, parts))).to_bytes(4) + key.encode("latin-1") + b"".join(parts)


def _data(kind: int, value: bytes) -> bytes:
    return _packed("data", kind.to_bytes(4), bytes(4), value)
