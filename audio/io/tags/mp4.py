"""iTunes atoms, the tags of M4A, MP4 and MOV."""

import re
from typing import Any

from mutagen.mp4 import AtomDataType, MP4Cover, MP4FreeForm

from .model import Atom, Picture, Tag, Tags
from .names import FIELDS, our_name

PICTURE_FORMATS = {"image/jpeg": MP4Cover.FORMAT_JPEG, "image/png": MP4Cover.FORMAT_PNG}

_NAMES = {field.mp4: name for name, field in FIELDS.items()}
_FREEFORM = "----:com.apple.iTunes:"
_COUNT = re.compile(r"\s*(\d{1,4})(?:\s*/\s*(\d{1,4}))?\s*")
_NUMBER = re.compile(r"\s*\d{1,4}(\.\d*)?\s*")


def read(atoms: Any) -> Tags:
    mimes = {number: mime for mime, number in PICTURE_FORMATS.items()}
    covers = atoms.get("covr", ())
    # QuickTime's own atoms are numbers into a list of keys, which ffmpeg reads.
    named = (key for key in atoms.keys() if key != "covr" and key.isprintable())  # noqa: SIM118
    return Tags(
        tuple(_tag(key, atoms[key]) for key in named),
        tuple(Picture(bytes(c), mimes.get(c.imageformat, "image/jpeg")) for c in covers),
    )


def holds(tag: Tag) -> bool:
    return isinstance(tag.native, Atom) or bool(tag.values and tag.name.isascii())


def write(file: Any, tags: Tags) -> None:
    foreign = Tags(tuple(tag for tag in tags.fields if not isinstance(tag.native, Atom)))
    file.tags.update(dict(_atom(name, list(values)) for name, values in foreign.texts.items()))
    file.tags.update(dict(tag.native for tag in tags.fields if isinstance(tag.native, Atom)))
    if tags.pictures:
        file["covr"] = [MP4Cover(p.data, PICTURE_FORMATS[p.mime]) for p in tags.pictures]


def _tag(key: str, value: Any) -> Tag:
    name = our_name(key.split(":", 2)[-1]) if key.startswith("----") else _NAMES.get(key, key)
    texts = []
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, tuple):
            texts.append(f"{item[0]}/{item[1]}" if item[1] else str(item[0]))
        elif not isinstance(item, bytes):
            texts.append(item if isinstance(item, str) else str(int(item)))
        elif getattr(item, "dataformat", None) == AtomDataType.UTF8:
            texts.append(item.decode(errors="replace"))
    return Tag(name, tuple(texts), Atom(key, value))


def _atom(name: str, values: list[str]) -> Atom:
    key = FIELDS[name].mp4 if name in FIELDS else None
    if key in ("trkn", "disk") and (count := _COUNT.fullmatch(values[0])):
        return Atom(key, [(int(count[1]), int(count[2] or 0))])
    if key == "tmpo" and _NUMBER.fullmatch(values[0]):
        return Atom(key, [round(float(values[0]))])
    if key == "cpil":
        return Atom(key, values[0] == "1")
    if key and key not in ("trkn", "disk", "tmpo"):
        return Atom(key, values)
    spelled = name.upper() if name in FIELDS and name != "initialkey" else name  # as taggers do
    return Atom(_FREEFORM + spelled, [MP4FreeForm(value.encode()) for value in values])
