"""The edits of a span of bars."""

import re
from typing import Annotated

from pydantic import Field

from ...program import BarField, FieldValue, Operation
from ...program.algebra import macros
from ...program.places import bar_span
from ..core.arguments import FirstBar, LastBar
from ..core.leniency import without_unit
from .context import EditContext
from .declare import edit


@edit()
def set_attribute(
    context: EditContext,
    first_bar: FirstBar,
    last_bar: LastBar,
    field: Annotated[BarField, Field(description="What to change.")],
    value: Annotated[
        FieldValue | tuple[FieldValue, ...],
        Field(description='One value for all the bars, or a JSON list that repeats: ["C", "G"].'),
    ],
) -> list[Operation]:
    """Change the energy, speed, drums or chords of some bars, or of all (1 to "end").

    energy is how hard the music plays, 0 to 10; for a volume in dB, call set_level. On a recording
    a step is 1.5 dB, or 4 dB past three steps down. density (0 to 10) thins or fills
    the accompaniment, and variation (0 to 10) is how far a return strays from its motif. tempo is
    30 to 300 bpm and keeps the pitch. For these four, text with a sign is relative and keeps the
    bars' own ups and downs: "+2", "-3", or for tempo also "-20%".

    harmony is a chord ("Am", "G/B", "N" for none), or several that share each bar ("C G"); for a
    progression give a list. groove is none (takes the drums out, leaving traces), backbeat,
    four_on_floor, halftime, doubletime, shuffle or syncopated. New chords and drums in a recording
    sound synthetic. transpose is in semitones from the original; the transpose tool is relative.
    """
    first, last = bar_span(context.program, first_bar, last_bar, context.sung)
    meant = (
        tuple(_read(field, v) for v in value) if isinstance(value, tuple) else _read(field, value)
    )
    return macros.set_or_adjust(context.program, first, last, field, meant)


def _read(field: BarField, value: FieldValue) -> FieldValue:
    """A number that came as text is a number again, unless a sign makes it relative."""
    if not isinstance(value, str) or field in ("harmony", "groove"):
        return value
    text = without_unit(value, field).strip()
    if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]+)?", text):
        return text
    return float(text) if "." in text else int(text)


@edit()
def transpose(
    context: EditContext,
    first_bar: FirstBar,
    last_bar: LastBar,
    semitones: Annotated[int, Field(description="Up, or down if negative; at most 12 in all.")],
) -> list[Operation]:
    """Change the key of some bars, or of all (1 to "end"): voice and chords, at the same tempo."""
    first, last = bar_span(context.program, first_bar, last_bar, context.sung)
    return macros.transpose(context.program, first, last, semitones)
