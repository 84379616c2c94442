"""`set_style`: who plays a composed song."""

from typing import Annotated

from pydantic import Field

from ...errors import Refusal
from ...program import Operation, SetStyle
from .context import EditContext
from .declare import edit


@edit()
def set_style(
    context: EditContext,
    style: Annotated[
        str | None,
        Field(
            description="pop, rock, ballad, folk, jazz, blues, funk, techno, hiphop, reggae, "
            "latin, waltz, classical, piano, cinematic, ambient, lullaby or chiptune."
        ),
    ] = None,
    *,
    lead: Annotated[
        str | None,
        Field(description='The instrument with the melody ("flute"), "none" or "default".'),
    ] = None,
    backing: Annotated[
        str | None,
        Field(
            description='Who accompanies: "piano and cello", "only piano", "add strings", '
            '"no banjo", "none" or "default".'
        ),
    ] = None,
) -> list[Operation]:
    """Change who plays a composed song: its band, or the instrument that has the melody.

    Form, chords, tempo, groove and length stay, and so does what is left out here.
    """
    from ...planner.prompt.restyling import restyled

    if not context.composed:
        raise Refusal(
            "This song is a recording, so its players cannot be changed. To compose one like it in "
            "another style, call create_song with its file as `audio` and the style as `prompt`."
        )
    style, lead, backing = ((text or "").strip().lower() for text in (style, lead, backing))
    if not (style or lead or backing):
        raise Refusal('Give `style` (such as "jazz"), `lead` (such as "flute") or `backing`.')
    lineup, notes = restyled(context.program, style, lead, backing)
    context.notes += notes
    return [SetStyle(style=lineup.label)]


def named_style(text: str) -> dict[str, str]:
    """The arguments of `set_style` that a request such as "make it jazz" names, if any."""
    from ...planner.prompt.restyling import named_arguments

    return named_arguments(text)
