"""Arguments that several tools share, with the words that an agent reads about them."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from ...program.places import seconds_in
from .paths import pasted_path

PLACE = (
    'A place is a time ("1:30.25", "90s"), "bar 17", a section\'s name, "start", "end", '
    "or sung words inside double quotes."
)


def _number_as_text(value: Any) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return str(value) if is_number else value


def _clock_read(value: Any) -> Any:
    time_s = seconds_in(value) if isinstance(value, str) else None
    return value if time_s is None else time_s


_as_text = BeforeValidator(_number_as_text)  # Clients send "1999" as a number.
clock_read = BeforeValidator(_clock_read)
Seconds = Annotated[float, clock_read]
"""Replies show times as m:ss, so that is taken too."""
Moment = Annotated[float, Field(ge=0), clock_read]
PlaceText = Annotated[str, _as_text]
PathText = Annotated[str, AfterValidator(pasted_path)]
SongId = Annotated[str, _as_text, Field(description="The song's id.")]
SongName = Annotated[
    str | None,
    Field(max_length=200, description="What to call the song. Its id is made from it."),
    _as_text,
]
SectionName = Annotated[
    int | str,
    Field(description='Its name ("verse 2", "last chorus"), its number, or a place in it.'),
]
Before = Annotated[
    int | str,
    Field(description='The section to go before: its name, number or time. "end" appends.'),
]
FirstBar = Annotated[
    int | str,
    Field(description='A bar ("17") or a place. A time ("0:41") goes to the nearest bar line.'),
]
LastBar = Annotated[
    int | str, Field(description='Included. A bar or a place, such as "chorus 1" or "end".')
]
AtRevision = Annotated[int | None, Field(description="By default, the current one.")]
DryRun = Annotated[bool, Field(description="Show the diff and store nothing.")]
BaseRevision = Annotated[
    int | None, Field(description="Refuse if the song is at another revision.")
]
