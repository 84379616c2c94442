"""ID3, the tags of MP3, WAV and AIFF."""

from collections.abc import Iterator
from typing import Any

from mutagen import id3

from .model import Chapter, Picture, Tag, Tags
from .names import FIELDS, our_name

_FRAMES: dict[str, Any] = id3.Frames
_NAMES = {field.id3: name for name, field in FIELDS.items()}
_NOT_FIELDS = ("APIC", "CHAP", "CTOC")
_UTF8 = {"encoding": 3}


def read(frames: Any) -> Tags:
    fields = [_tag(frame) for frame in frames.values() if frame.FrameID not in _NOT_FIELDS]
    fields += [Tag(data[:4].decode("latin-1"), ()) for data in frames.unknown_frames]
    pictures = (Picture(p.data, p.mime, int(p.type), p.desc) for p in frames.getall("APIC"))
    chapters = (
        Chapter(c.start_time / 1000, c.end_time / 1000, str(c.sub_frames.get("TIT2", "")))
        for c in frames.getall("CHAP")
    )
    return Tags(tuple(fields), tuple(pictures), tuple(sorted(chapters)))


def holds(tag: Tag) -> bool:
    return bool(tag.values) or _is_frame(tag.native)


def write(file: Any, tags: Tags) -> None:
    for frame in _frames(tags):
        file.tags.add(frame)


def _is_frame(native: object) -> bool:
    return hasattr(native, "FrameID")


def _tag(frame: Any) -> Tag:
    kind, description = str(frame.FrameID), getattr(frame, "desc", "")
    if kind == "USLT":
        return Tag("lyrics", (frame.text,), frame)
    name = our_name(description) if description else _NAMES.get(kind, kind)
    if kind == "TCON":
        return Tag(name, tuple(frame.genres), frame)
    if hasattr(frame, "url"):
        return Tag(name, (frame.url,), frame)
    if kind.startswith("T") or kind == "COMM":
        return Tag(name, tuple(map(str, getattr(frame, "text", ()))), frame)
    detail = description or getattr(frame, "owner", "")
    return Tag(f"{kind} {detail}".strip(), (), frame)


def _frames(tags: Tags) -> Iterator[Any]:
    yield from (tag.native for tag in tags.fields if _is_frame(tag.native))
    foreign = Tags(tuple(tag for tag in tags.fields if not _is_frame(tag.native)))
    yield from (_frame(name, list(values)) for name, values in foreign.texts.items())
    descriptions = set()
    for number, (data, mime, kind, description) in enumerate(tags.pictures, 1):
        # The description is what tells one picture from another.
        description = f"{description} {number}" if description in descriptions else description
        descriptions.add(description)
        yield _FRAMES["APIC"](**_UTF8, mime=mime, type=kind, desc=description, data=data)
    ids = [f"chapter{number}" for number in range(len(tags.chapters))]
    for element, (start_s, end_s, title) in zip(ids, tags.chapters, strict=True):
        start_ms, end_ms = (max(0, round(1000 * time_s)) for time_s in (start_s, end_s))
        titles = [_FRAMES["TIT2"](**_UTF8, text=title)]
        yield _FRAMES["CHAP"](element, start_ms, end_ms, sub_frames=titles)
    if ids:
        yield _FRAMES["CTOC"]("contents", flags=3, child_element_ids=ids[:255])  # top, ordered


def _frame(name: str, values: list[str]) -> Any:
    kind = FIELDS[name].id3 if name in FIELDS else name if name in _FRAMES else ""
    if kind in ("COMM", "USLT"):
        return _FRAMES[kind](**_UTF8, lang="eng", text="\n".join(values))
    if kind.startswith("W") and len(values) == 1 and values[0].isascii():
        return _FRAMES[kind](url=values[0])
    if kind.startswith("T") and kind != "TXXX":
        frame = _FRAMES[kind](**_UTF8, text=values)
        if all(map(str, getattr(frame, "text", [""]))):  # A date that ID3 cannot parse is empty.
            return frame
    return _FRAMES["TXXX"](**_UTF8, desc=name, text=values)
