"""Vorbis comments, for FLAC and Ogg. ffmpeg has one value to a name, and drops COMMENT."""

import base64
import re
import struct
import zlib
from collections.abc import Iterator
from io import BytesIO
from itertools import takewhile
from typing import BinaryIO

from .model import Picture, Tag, Tags
from .names import our_name

MOST_PICTURE_BYTES = 2**24 - 2**12  # a FLAC block's size has 24 bits
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def read(file: BinaryIO) -> Iterator[Tag]:
    if file.read(4) == b"fLaC":
        while (head := file.read(4)) and head[0] not in (4, 0x84):
            file.seek(int.from_bytes(head[1:]), 1)
        block = file.read(int.from_bytes(head[1:]))
    else:
        file.seek(0)
        pages = takewhile(lambda page: page[0][6:14] in (bytes(8), b"\xff" * 8), _pages(file))
        _, block = re.split(b"\3vorbis|OpusTags", b"".join(page[2] for page in pages), maxsplit=1)
    at, comments = 8 + int.from_bytes(block[:4], "little"), []
    for _ in range(struct.unpack_from("<I", block, at - 4)[0]):
        start, at = at + 4, at + 4 + struct.unpack_from("<I", block, at)[0]
        comments.append(block[start:at].decode(errors="replace").partition("="))
    has_comment = any(key.lower() == "comment" for key, _, _ in comments)
    for key, _, text in comments:
        name = "comment" if key.lower() == "description" and not has_comment else key.lower()
        if text and not re.fullmatch(r"metadata_block_picture|chapter\d+(name)?", name):
            yield Tag(our_name(name), (text,))


def write_flac(old: BinaryIO, new: BinaryIO, tags: Tags) -> None:
    """ffmpeg has written the stream's facts, then comments, then padding."""
    new.write(old.read(42))
    comments = _extended(old.read(int.from_bytes(old.read(4)[1:])), tags)
    for kind, block in [(4, comments), *((6, _block(picture)) for picture in tags.pictures)]:
        new.write(bytes([kind]) + len(block).to_bytes(3) + block)


def write_ogg(old: BinaryIO, new: BinaryIO, tags: Tags) -> None:
    for number, (head, sizes, body) in enumerate(_tagged_pages(old, tags)):
        page = head[:18] + struct.pack("<I4xB", number, len(sizes)) + sizes + body
        # Ogg's checksum is zlib's with the bits in the other order, and nothing inverted.
        checksum = zlib.crc32(page.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
        new.write(page[:22] + checksum.to_bytes(4).translate(_MIRRORED) + page[26:])


def _tagged_pages(file: BinaryIO, tags: Tags) -> Iterator[tuple[bytes, bytes, bytes]]:
    """The second page begins with libsndfile's comments, which fit in one segment."""
    yield next(pages := _pages(file))
    head, sizes, body = next(pages)
    pictures = [b"METADATA_BLOCK_PICTURE=" + base64.b64encode(_block(p)) for p in tags.pictures]
    packet = body[:7] + _extended(body[7 : sizes[0] - 1], tags, *pictures) + b"\1"
    segments = BytesIO(packet + body[sizes[0] :])
    sizes = b"\xff" * (len(packet) // 255) + bytes([len(packet) % 255]) + sizes[1:]
    for at in range(0, len(sizes), 255):
        own, is_continued = sizes[at : at + 255], at > 0 and sizes[at - 1] == 255
        place = struct.pack("<Bq", is_continued, -1 if min(own) == 255 else 0)
        yield head[:5] + place + head[14:], own, segments.read(sum(own))
    yield from pages


def _pages(file: BinaryIO) -> Iterator[tuple[bytes, bytes, bytes]]:
    """Each one's header, the sizes of its segments, and those."""
    while (head := file.read(27)).startswith(b"OggS"):
        yield head, (sizes := file.read(head[-1])), file.read(sum(sizes))


def _extended(comments: bytes, tags: Tags, *more: bytes) -> bytes:
    texts = [f"{name.upper()}={value}" for name, values in tags.texts.items() for value in values]
    for number, (start_s, _, title) in enumerate(tags.chapters):
        minutes, ms = divmod(round(1000 * start_s), 60_000)
        time = f"{minutes // 60:02}:{minutes % 60:02}:{ms / 1000:06.3f}"
        texts += f"CHAPTER{number:03}={time}", f"CHAPTER{number:03}NAME={title}"
    added = [struct.pack("<I", len(text)) + text for text in (*map(str.encode, texts), *more)]
    at = 4 + int.from_bytes(comments[:4], "little")  # after the encoder's name
    count = struct.pack("<I", struct.unpack_from("<I", comments, at)[0] + len(added))
    return comments[:at] + count + comments[at + 4 :] + b"".join(added)


def _block(picture: Picture) -> bytes:
    parts = picture.mime.encode(), picture.description.encode(), picture.data
    mime, description, data = (len(part).to_bytes(4) + part for part in parts)
    return picture.kind.to_bytes(4) + mime + description + bytes(16) + data  # size not stated
