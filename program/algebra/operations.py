"""The operations, as values. Each is named after the tool that makes it, and takes its arguments.

Numbers refer to the program that the operation is applied to.
"""

import re
from typing import Annotated, Literal, get_args

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from ..model import (
    DEFAULT_RAMP_S,
    Beats,
    BorrowedPart,
    Margin,
    PauseSound,
    Section,
    SectionType,
    Stem,
    Value,
    spelled_as,
)
from ..playback import POSITION_DECIMALS

NEW_MOTIF = "new"

_BarField = Literal["harmony", "groove", "energy", "density", "variation", "tempo", "transpose"]
BAR_FIELDS: tuple[_BarField, ...] = get_args(_BarField)
BarField = Annotated[_BarField, spelled_as(BAR_FIELDS)]
FieldValue = int | float | str
Position = Annotated[str, Field(pattern=r"^bar [0-9]+\.[0-9]+$")]
"""Such as "bar 12.25". It is a place too, so the operation can be given back to its tool."""


class ReplaceSection(Value):
    """Keep the length, change type and motif. The motif defaults to the one that the type has."""

    op: Literal["replace_section"] = "replace_section"
    section: int
    type: SectionType
    motif: str | None = None


class InsertSection(Value):
    """Add a section. What is left out follows from `copy_of`, the motif or the type."""

    op: Literal["insert_section"] = "insert_section"
    before: int
    type: SectionType | None = None
    bars: int | None = None
    motif: str | None = None
    copy_of: int | None = None


class DeleteSection(Value):
    op: Literal["delete_section"] = "delete_section"
    section: int


class RetagSection(Value):
    op: Literal["retag_section"] = "retag_section"
    section: int
    motif: str


class SetAttribute(Value):
    """Set one field on a span. Several values go one to a bar, and repeat over the span."""

    op: Literal["set_attribute"] = "set_attribute"
    first_bar: int
    last_bar: int
    field: BarField
    value: FieldValue | tuple[FieldValue, ...]


class SetStyle(Value):
    """Give the whole song to another band."""

    op: Literal["set_style"] = "set_style"
    style: str
    """As the program's `style` holds it: "jazz", or "jazz with flute"."""


class SetLeadIn(Value):
    """Cut or pad the audio before the first bar, at its start. None leaves the pickup as it is."""

    op: Literal["set_lead_in"] = "set_lead_in"
    seconds: Margin
    pickup: Annotated[Beats, Field(ge=0)] | None = None


class SetTail(Value):
    """Cut or pad the audio after the last bar, at its end. None leaves the overhang as it is."""

    op: Literal["set_tail"] = "set_tail"
    seconds: Margin
    overhang: Beats | None = None


class SetLevel(Value):
    """Add a change of level to the mix. A `db` of 0 takes those on the span away."""

    op: Literal["set_level"] = "set_level"
    start: Position
    end: Position
    db: float | None = None
    mute: bool = False
    beep: bool = False
    ramp: float = DEFAULT_RAMP_S
    stem: Stem | None = None
    remove: bool | None = None
    """Take this very level away instead, and leave those that overlap it."""


class Fade(Value):
    op: Literal["fade"] = "fade"
    direction: Literal["in", "out"]
    seconds: float


class InsertPause(Value):
    """Add bars of pause at a bar line: between two sections, as a section of their own."""

    op: Literal["insert_pause"] = "insert_pause"
    at: Position
    seconds: float
    sound: PauseSound = "silence"
    pickup: Beats = 0.0


class Borrowing(Value):
    """A part of another song, and how it is to be played."""

    part: BorrowedPart
    sections: tuple[Section, ...]
    speed: float = 1.0
    semitones: int = 0


class InsertFrom(Value):
    """Add bars of another song at a bar line, with motifs of their own."""

    op: Literal["insert_from"] = "insert_from"
    source: str
    before: Position
    start: str
    end: str
    match_tempo: bool = True
    match_key: bool = False
    crossfade: float | None = None
    borrowing: SkipJsonSchema[Borrowing | None] = Field(None, exclude=True, repr=False)
    """What its tool found in `source`. The program keeps that, so it is not stored twice."""


class SplitSection(Value):
    """Start a section at `bar`. Like those below, it corrects the description, not the sound."""

    op: Literal["split_section"] = "split_section"
    bar: int


class MergeSections(Value):
    """Join `section` with the one after it."""

    op: Literal["merge_sections"] = "merge_sections"
    section: int


class RelabelSection(Value):
    op: Literal["relabel_section"] = "relabel_section"
    section: int
    type: SectionType | None = None
    motif: str | None = None


class RelabelBars(Value):
    """Say what really sounds on a span. Values are laid out as in `SetAttribute`."""

    op: Literal["relabel_bars"] = "relabel_bars"
    first_bar: int
    last_bar: int
    field: Literal["harmony", "groove"]
    value: str | tuple[str, ...]


Operation = Annotated[
    ReplaceSection
    | InsertSection
    | DeleteSection
    | RetagSection
    | SetAttribute
    | SetStyle
    | SetLeadIn
    | SetTail
    | SetLevel
    | Fade
    | InsertPause
    | InsertFrom
    | SplitSection
    | MergeSections
    | RelabelSection
    | RelabelBars,
    Field(discriminator="op"),
]


def position_text(position: float) -> str:
    return re.sub(r"(?<=[0-9])0+$", "", f"bar {position:.{POSITION_DECIMALS}f}")


def position_in(text: Position) -> float:
    return float(text.removeprefix("bar "))
