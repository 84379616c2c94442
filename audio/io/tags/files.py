"""Reading and writing a file's tags: by mutagen where it knows the format, or else by ffmpeg."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import mutagen
from av.container import InputContainer
from av.stream import Disposition
from mutagen import MutagenError
from mutagen.aiff import AIFF
from mutagen.flac import FLAC
from mutagen.mp3 import MP3
from mutagen.mp4 import MP4
from mutagen.oggvorbis import OggVorbis
from mutagen.wave import WAVE

from ..container import open_media, origin_s
from . import id3, mp4, vorbis
from .model import Chapter, Chunk, Picture, Tag, Tags
from .names import is_bookkeeping, our_name

_WRITERS: dict[str, tuple[Any, Any]] = {
    ".mp3": (MP3, id3),
    ".wav": (WAVE, id3),
    ".flac": (FLAC, vorbis),
    ".ogg": (OggVorbis, vorbis),
    **dict.fromkeys((".m4a", ".mp4", ".mov"), (MP4, mp4)),
}
_ID3_FILES: dict[str, Any] = {"mp3": MP3, "wav": WAVE, "aiff": AIFF}
# The sound, padding, and what is read as tags or chapters.
_OTHER_CHUNKS = b"fmt |data|fact|ds64|peak|junk|pad |fllr|list|id3 |cue ".split(b"|")
_MOST_CHUNK_BYTES = 2**22


def read_tags(path: Path) -> Tags:
    with open_media(path) as container:
        kind, general = container.format.name.split(",")[0], _read_by_ffmpeg(container)
    own = Tags()
    with suppress(MutagenError, ValueError, struct.error):
        own = _read_by_mutagen(path, kind)
    fields = list(own.fields)
    # These two have a second place for tags. Elsewhere ffmpeg's are the same under other names.
    if kind in ("wav", "mov") or not fields:
        known = {tag.name.lower() for tag in fields} | {
            value for tag in fields for value in tag.values
        }
        fields += [t for t in general.fields if not known & {t.name.lower(), *t.values}]
    if kind == "wav":
        fields += _chunks(path)
    return Tags(
        tuple(tag for tag in fields if tag.name == "language" or not is_bookkeeping(tag.name)),
        own.pictures or general.pictures,
        own.chapters or general.chapters,
    )


def fitted(tags: Tags, suffix: str) -> tuple[Tags, list[str]]:
    """What such a file can hold of them, and the names of the rest."""

    def holds(tag: Tag) -> bool:
        if isinstance(tag.native, Chunk):
            return suffix == ".wav"
        return _WRITERS[suffix][1].holds(tag) if suffix in _WRITERS else bool(tag.values)

    def shows(picture: Picture) -> bool:
        if suffix in (".m4a", ".mp4", ".mov"):
            return picture.mime in mp4.PICTURE_FORMATS
        return suffix != ".webm" and len(picture.data) < vorbis.MOST_PICTURE_BYTES

    pictures = tuple(filter(shows, map(_with_true_mime, tags.pictures)))
    lost = [tag.name for tag in tags.fields if not holds(tag)]
    lost = ["cover art"] * (len(pictures) < len(tags.pictures)) + lost
    return replace(tags, fields=tuple(filter(holds, tags.fields)), pictures=pictures), lost


def write_tags(path: Path, suffix: str, tags: Tags) -> None:
    """Into a finished file. Matroska's tags, MP4's chapters and WAV's chunks are in it by then."""
    if suffix not in _WRITERS or not tags:
        return
    kind, writer = _WRITERS[suffix]
    try:
        file = kind(path)
        if file.tags is None:
            file.add_tags()
        writer.write(file, fitted(tags, suffix)[0])
        file.save()
    except MutagenError as error:
        raise OSError(str(error)) from error


def _read_by_mutagen(path: Path, kind: str) -> Tags:
    if kind in _ID3_FILES and (frames := _ID3_FILES[kind](path, load_v1=False).tags):
        return id3.read(frames)
    if kind == "mov" and (atoms := MP4(path).tags):
        return mp4.read(atoms)
    if kind == "flac":
        return vorbis.read(FLAC(path))
    if kind == "ogg" and (file := mutagen.File(path)):  # pyright: ignore[reportPrivateImportUsage]
        return vorbis.read(file)
    return Tags()


def _read_by_ffmpeg(container: InputContainer) -> Tags:
    fields = (Tag(our_name(name), (text,)) for name, text in container.metadata.items() if text)
    start_s, chapters = origin_s(container), []
    for chapter in container.chapters():
        unit_s = chapter["time_base"] or 0
        begins, ends = (max(0, float(chapter[e] * unit_s) - start_s) for e in ("start", "end"))
        chapters.append(Chapter(begins, ends, chapter["metadata"].get("title", "")))
    covers = [s for s in container.streams.video if s.disposition & Disposition.attached_pic]
    pictures = [
        Picture(bytes(packet), f"image/{packet.stream.name}")
        for _, packet in zip(covers, container.demux(covers), strict=False)
    ]
    return Tags(tuple(fields), tuple(pictures), tuple(chapters))


def _with_true_mime(picture: Picture) -> Picture:
    """Taggers write "image/jpg", "JPG" or nothing."""
    starts = {b"\xff\xd8": "image/jpeg", b"\x89P": "image/png"}
    return picture._replace(mime=starts.get(picture.data[:2], picture.mime))


def _chunks(path: Path) -> Iterator[Tag]:
    """Such as a recorder's time code in bext, or a sampler's loop in smpl."""
    with path.open("rb") as file:
        file.seek(12)
        while len(head := file.read(8)) == 8:
            key, size = struct.unpack("<4sI", head)
            if key == b"RIFF" or not key.replace(b" ", b"").replace(b"_", b"").isalnum():
                return
            following = file.tell() + size + size % 2
            if key.lower() not in _OTHER_CHUNKS:
                chunk = Chunk(key, file.read(size)) if size <= _MOST_CHUNK_BYTES else None
                yield Tag(f"{key.decode().strip()} chunk", (), chunk)
            file.seek(following)
