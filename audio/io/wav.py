"""The WAV container, with tags and named cue points, which neither av nor soundfile can write."""

import struct
from collections.abc import Iterable, Sequence
from typing import BinaryIO, NamedTuple

import numpy as np

from ...errors import Refusal
from ..types import Depth
from .speakers import Speakers, wav_mask
from .tags import Tags, id3

_PCM, _IEEE_FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_SAMPLE_BYTES = {"PCM_U8": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_FORMAT_GUID_TAIL = bytes.fromhex("000000001000800000aa00389b71")
_MOST_DATA_BYTES = 2**32 - 2**24  # sizes are 32 bits, and the markers need some room
_INFO_IDS = {
    "title": b"INAM",
    "artist": b"IART",
    "album": b"IPRD",
    "date": b"ICRD",
    "genre": b"IGNR",
    "comment": b"ICMT",
    "copyright": b"ICOP",
    "tracknumber": b"IPRT",
}


class Marker(NamedTuple):
    sample: int
    name: str


def write_wav(
    file: BinaryIO,
    blocks: Iterable[np.ndarray],
    rate: int,
    channels: int,
    speakers: Speakers,
    depth: Depth,
    tags: Tags,
    markers: Sequence[Marker],
) -> None:
    """`blocks` hold little-endian samples that are already quantized to `depth`."""
    file.write(b"RIFF\0\0\0\0WAVE" + _format_chunk(rate, channels, speakers, depth))
    file.writelines(_chunk(key.encode(), data) for key, data in tags.split("wav")[0])
    file.write(b"data\0\0\0\0")
    data_at = file.tell()
    for block in blocks:
        file.write(_packed(block, depth).data)
        if file.tell() - data_at > _MOST_DATA_BYTES:
            raise Refusal("A WAV file holds at most 4 GB. Give a path that ends in .flac.")
    data_bytes = file.tell() - data_at
    file.write(b"\0" * (data_bytes % 2) + _info_chunk(tags) + _marker_chunks(markers))
    if tags.fields or tags.pictures:
        file.write(_chunk(b"id3 ", id3.packed(tags)))
    for size_at, size in ((4, file.tell() - 8), (data_at - 4, data_bytes)):
        file.seek(size_at)
        file.write(struct.pack("<I", size))


def _packed(block: np.ndarray, depth: Depth) -> np.ndarray:
    if depth == "PCM_U8":
        return (block + 128).astype(np.uint8)
    if depth == "PCM_24":
        return np.ascontiguousarray(block.view(np.uint8).reshape(-1, 4)[:, :3])
    return block


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def _format_chunk(rate: int, channels: int, speakers: Speakers, depth: Depth) -> bytes:
    kind = _IEEE_FLOAT if depth in ("FLOAT", "DOUBLE") else _PCM
    frame_bytes, bits = channels * _SAMPLE_BYTES[depth], 8 * _SAMPLE_BYTES[depth]
    shape = struct.pack("<HIIHH", channels, rate, rate * frame_bytes, frame_bytes, bits)
    if channels <= 2:
        return _chunk(b"fmt ", struct.pack("<H", kind) + shape + b"\0\0" * (kind != _PCM))
    extension = struct.pack("<HHIH", 22, bits, wav_mask(speakers), kind)
    return _chunk(b"fmt ", struct.pack("<H", _EXTENSIBLE) + shape + extension + _FORMAT_GUID_TAIL)


def _info_chunk(tags: Tags) -> bytes:
    """For programs that do not read the ID3 chunk, which has every tag."""
    texts = {name: "; ".join(values) for name, values in tags.texts.items()}
    entries = [_chunk(key, _text(texts[name])) for name, key in _INFO_IDS.items() if name in texts]
    return _chunk(b"LIST", b"INFO" + b"".join(entries)) if entries else b""


def _marker_chunks(markers: Sequence[Marker]) -> bytes:
    if not markers:
        return b""
    points, labels = struct.pack("<I", len(markers)), b"adtl"
    for number, marker in enumerate(markers, 1):
        points += struct.pack("<II4sIII", number, marker.sample, b"data", 0, 0, marker.sample)
        labels += _chunk(b"labl", struct.pack("<I", number) + _text(marker.name))
    return _chunk(b"cue ", points) + _chunk(b"LIST", labels)


def _text(text: str) -> bytes:
    return text.encode(errors="replace") + b"\0"
