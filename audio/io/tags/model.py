"""What a file says about itself, whatever its format."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

FRONT_COVER = 3


class Atom(NamedTuple):
    """An MP4 tag."""

    key: str
    value: object


class Chunk(NamedTuple):
    """A part of a WAV file."""

    key: bytes
    data: bytes


class Tag(NamedTuple):
    name: str
    """One of `names.FIELDS`, or the file's own word."""
    values: tuple[str, ...]
    """Empty if it is not text."""
    native: object = None
    """The ID3 frame, `Atom` or `Chunk` that it was read from, for a file of the same kind."""


class Picture(NamedTuple):
    data: bytes
    mime: str
    kind: int = FRONT_COVER
    """As ID3 and FLAC number them."""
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
