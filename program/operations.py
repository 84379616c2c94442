"""The operations, as values. Each is named after the tool that makes it, and takes its arguments.

Numbers refer to the program that the operation is applied to.
"""

from typing import Annotated, Literal, get_args

from pydantic import Field

from .model import Margin, SectionType, Value, spelled_as

NEW_MOTIF = "new"

_BarField = Literal["harmony", "groove", "energy", "density", "variation", "tempo", "transpose"]
BAR_FIELDS: tuple[_BarField, ...] = get_args(_BarField)
BarField = Annotated[_BarField, spelled_as(BAR_FIELDS)]
FieldValue = int | float | str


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


class SetTail(Value):
    """Shorten or pad the audio after the last bar."""

    op: Literal["set_tail"] = "set_tail"
    seconds: Margin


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
    | SetTail
    | SplitSection
    | MergeSections
    | RelabelSection
    | RelabelBars,
    Field(discriminator="op"),
]
