"""Arguments that several tools share, with the words that an agent reads about them."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ...program.positions import seconds_in


def _clock_read(value: Any) -> Any:
    time_s = seconds_in(value) if isinstance(value, str) else None
    return value if time_s is None else time_s


Seconds = Annotated[float, BeforeValidator(_clock_read)]
"""Replies show times as m:ss, so that is taken too."""
Moment = Annotated[float, Field(ge=0), BeforeValidator(_clock_read)]
SongId = Annotated[str, Field(description="The song's id.")]
SongName = Annotated[
    str | None, Field(max_length=200, description="What to call the song. Its id is made from it.")
]
SectionName = Annotated[
    int | str,
    Field(description='A number from 1, or a name such as "verse 2" or "last chorus".'),
]
Place = Annotated[
    int | str,
    Field(description='The section to go before, by number or name, or "end" to append.'),
]
FirstBar = Annotated[
    int | str,
    Field(description='A bar number, a time ("0:41", to the nearest bar line) or a section name.'),
]
LastBar = Annotated[
    int | str, Field(description='Included. A bar number, a time, a section name, or "end".')
]
AtRevision = Annotated[int | None, Field(description="By default the current one.")]
DryRun = Annotated[bool, Field(description="Show the diff and store nothing.")]
BaseRevision = Annotated[
    int | None, Field(description="Refuse unless the song is still at this revision.")
]
