"""Vorbis comments, the tags of FLAC and Ogg."""

import base64
import re
from contextlib import suppress
from typing import Any

from mutagen import MutagenError, flac

from .model import Picture, Tag, Tags
from .names import our_name

_PICTURE = "metadata_block_picture"
_CHAPTER = re.compile(r"chapter\d+(name)?")  # ffmpeg reads these
_KEY = re.compile(r"[ -<>-}]+")
MOST_PICTURE_BYTES = 2**24 - 2**12  # a FLAC block's size has 24 bits


def read(file: Any) -> Tags:
    comments = file.tags.as_dict() if file.tags else {}
    blocks: list[Any] = list(getattr(file, "pictures", ()))
    if "description" in comments and "comment" not in comments:  # as ffmpeg writes a comment
        comments["comment"] = comments.pop("description")
    for text in comments.pop(_PICTURE, ()):
        with suppress(ValueError, MutagenError):
            blocks.append(flac.Picture(base64.b64decode(text)))
    fields = (
        Tag(our_name(key), tuple(values))
        for key, values in comments.items()
        if not _CHAPTER.fullmatch(key)
    )
    return Tags(tuple(fields), tuple(Picture(b.data, b.mime, b.type, b.desc) for b in blocks))


def holds(tag: Tag) -> bool:
    return bool(tag.values and _KEY.fullmatch(tag.name))


def write(file: Any, tags: Tags) -> None:
    file.tags.extend((name.upper(), value) for name, texts in tags.texts.items() for value in texts)
    for number, (start_s, _, title) in enumerate(tags.chapters):
        minutes, ms = divmod(round(1000 * start_s), 60_000)
        file[f"CHAPTER{number:03}"] = f"{minutes // 60:02}:{minutes % 60:02}:{ms / 1000:06.3f}"
        file[f"CHAPTER{number:03}NAME"] = title
    for picture in tags.pictures:
        block = flac.Picture()
        block.data, block.mime, block.type, block.desc = picture
        if isinstance(file, flac.FLAC):
            file.add_picture(block)
        else:
            file.tags.append((_PICTURE.upper(), base64.b64encode(block.write()).decode()))
