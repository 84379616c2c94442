"""A file's tags. ffmpeg reads the pictures, the chapters, and what text has no reader here."""

import re
import shutil
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from av.container import InputContainer
from av.stream import Disposition

from ....scratch import claimed
from ..container import has_timestamps, open_media, origin_s
from . import id3, mp4, vorbis
from .model import Chapter, Picture, Stored, Tag, Tags
from .names import FIELDS, is_bookkeeping, our_name

_MP4 = dict.fromkeys((".m4a", ".mp4", ".mov"), mp4.write)
_WRITERS = {".mp3": id3.write, ".flac": vorbis.write_flac, ".ogg": vorbis.write_ogg, **_MP4}
_SUFFIXES = {"id3": (".mp3", ".wav"), "mp4": tuple(_MP4), "wav": (".wav",)}
# The sound, padding, and what is read as tags or chapters.
_OTHER_CHUNKS = b"fmt |data|fact|ds64|peak|junk|pad |fllr|list|cue ".split(b"|")
_MOST_CHUNK_BYTES = 2**22


def read_tags(path: Path) -> Tags:
    with open_media(path) as container:
        kind, general = container.format.name.split(",")[0], _read_by_ffmpeg(container)
    readers = {"mov": mp4.read, "flac": vorbis.read, "ogg": vorbis.read}
    own: list[Tag] = []
    with path.open("rb") as file, suppress(ValueError, OverflowError, struct.error):
        own += readers.get(kind, _chunks if kind in ("wav", "aiff") else id3.read)(file)
    shown = tuple(picture.data for picture in general.pictures)  # Any other stays a mere frame.
    own = [t for t in own if not (t.name == "APIC" and t.stored and t.stored.data.endswith(shown))]
    names, texts = {tag.name.lower() for tag in own}, {v for tag in own for v in tag.values}
    # Under a name of ffmpeg's own, it is the same tag again.
    own += [
        tag
        for tag in general.fields
        if tag.name.lower() not in names and (tag.name in FIELDS or tag.values[0] not in texts)
    ]
    fields = (tag for tag in own if tag.name == "language" or not is_bookkeeping(tag.name))
    return replace(general, fields=tuple(fields))


def fitted(tags: Tags, suffix: str) -> tuple[Tags, list[str]]:
    """What such a file can hold of them, and the names of the rest."""

    def holds(tag: Tag) -> bool:
        if suffix in (".flac", ".ogg"):
            return bool(tag.values and re.fullmatch(r"[ -<>-}]+", tag.name))
        return bool(tag.values or (tag.stored and suffix in _SUFFIXES[tag.stored.scheme]))

    def shows(picture: Picture) -> bool:
        if suffix in _MP4:
            return picture.mime in mp4.PICTURE_TYPES
        return suffix != ".webm" and len(picture.data) < vorbis.MOST_PICTURE_BYTES

    pictures = tuple(filter(shows, tags.pictures))
    lost = [tag.name for tag in tags.fields if not holds(tag)]
    lost = ["cover art"] * (len(pictures) < len(tags.pictures)) + lost
    return replace(tags, fields=tuple(filter(holds, tags.fields)), pictures=pictures), lost


def write_tags(path: Path, suffix: str, tags: Tags) -> None:
    """Into a file that we have just written. WAV and Matroska have theirs by then."""
    if suffix in _WRITERS and tags:
        with claimed(path.parent) as copy:
            with path.open("rb") as old, copy.open("wb") as new:
                _WRITERS[suffix](old, new, fitted(tags, suffix)[0])
                shutil.copyfileobj(old, new)
            copy.replace(path)


def _read_by_ffmpeg(container: InputContainer) -> Tags:
    holder = container.streams[0] if container.format.name == "ogg" else container
    fields = (Tag(our_name(name), (text,)) for name, text in holder.metadata.items() if text)
    start_s, chapters = origin_s(container) * has_timestamps(container), []
    for chapter in container.chapters():
        unit_s = chapter["time_base"] or 0
        begins, ends = (max(0, float(chapter[e] * unit_s) - start_s) for e in ("start", "end"))
        chapters.append(Chapter(begins, ends, chapter["metadata"].get("title", "")))
    covers = [s for s in container.streams.video if s.disposition & Disposition.attached_pic]
    pictures = []
    for _, packet in zip(covers, container.demux(covers), strict=False):
        data, said = bytes(packet), packet.stream.metadata
        codec = {b"\xff\xd8": "jpeg", b"\x89P": "png"}.get(data[:2], packet.stream.name)
        kind = {None: 3, "Cover (front)": 3, "Cover (back)": 4}.get(said.get("comment"), 0)
        pictures.append(Picture(data, f"image/{codec}", kind, said.get("title", "")))
    return Tags(tuple(fields), tuple(pictures), tuple(sorted(chapters)))


def _chunks(file: BinaryIO) -> Iterator[Tag]:
    """ID3, and a WAV's own, such as a recorder's time code in bext or a sampler's loop in smpl."""
    is_wav = file.read(12).endswith(b"WAVE")
    while len(head := file.read(8)) == 8:
        key, size = struct.unpack("<4sI" if is_wav else ">4sI", head)
        if key == b"RIFF" or not key.replace(b" ", b"").replace(b"_", b"").isalnum():
            return
        following = file.tell() + size + size % 2
        if key.lower() == b"id3 ":
            yield from id3.read(file)
        elif is_wav and key.lower() not in _OTHER_CHUNKS:
            chunk = Stored("wav", key.decode(), file.read(min(size, _MOST_CHUNK_BYTES)))
            yield Tag(f"{chunk.key.strip()} chunk", (), chunk if len(chunk.data) == size else None)
        file.seek(following)
