"""What a file says about itself, whatever its format."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

Scheme = Literal["id3", "mp4", "wav"]


class Stored(NamedTuple):
    """An ID3 frame, MP4 atom or WAV chunk, as it was read."""

    scheme: Scheme
    key: str
    data: bytes


class Tag(NamedTuple):
    name: str
    """One of `names.FIELDS`, or the file's own word."""
    values: tuple[str, ...]
    """Empty if it is not text."""
    stored: Stored | None = None
    """What a file of the same kind gets, unchanged."""


class Picture(NamedTuple):
    data: bytes
    mime: str
    kind: int = 3
    """As ID3 and FLAC number them: 3 is the front cover, and 4 the back."""
    description: str = ""


class Chapter(NamedTuple):
    start_s: float
    end_s: float
    title: str


@dataclass(frozen=True)
class Tags:
    fields: tuple[Tag, ...] = ()
    pictures: tuple[Picture, ...] = ()
    chapters: tuple[Chapter, ...] = ()

    @classmethod
    def of(cls, texts: Mapping[str, str]) -> Self:
        return cls(tuple(Tag(name, (text,)) for name, text in texts.items()))

    def __bool__(self) -> bool:
        return bool(self.fields or self.pictures or self.chapters)

    @property
    def texts(self) -> dict[str, tuple[str, ...]]:
        """Each name's values. ID3 can have a name twice, such as lyrics in two languages."""
        texts: dict[str, tuple[str, ...]] = {}
        for name, values, _ in self.fields:
            if values:
                texts[name] = tuple(dict.fromkeys((*texts.get(name, ()), *values)))
        return texts

    def split(self, scheme: Scheme) -> tuple[list[tuple[str, bytes]], dict[str, tuple[str, ...]]]:
        """What is stored in that scheme already, and the texts of the rest."""
        own = {t: t.stored[1:] for t in self.fields if t.stored and t.stored.scheme == scheme}
        return list(own.values()), Tags(tuple(t for t in self.fields if t not in own)).texts
