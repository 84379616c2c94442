"""The tool, which checks what is asked and hands it to one of the ways to fit."""

from math import ceil
from typing import Annotated, Literal

from pydantic import Field

from ....errors import Refusal
from ....program import Operation
from ....program.places import (
    exact_part,
    exact_place,
    has_quote,
    is_range,
    is_time_or_bar,
    section_at,
)
from ...core.arguments import Moment, PlaceText, Seconds
from ..context import EditContext
from ..declare import edit
from ..ends import mend_ends
from .choices import Bars
from .earlier import Standing, standing
from .uncut import as_excerpt, by_speed

_MOST_TAKES = 9


@edit(slow=True)
def fit_duration(
    context: EditContext,
    seconds: Annotated[Seconds | None, Field(description="The length of the whole file.")] = None,
    *,
    keep: Annotated[
        tuple[int | str, ...] | int | str | None,
        Field(description='What must stay whole: sections, or ranges such as "0:50 to 1:05".'),
    ] = None,
    hit: Annotated[PlaceText | None, Field(description="A place to land on `hit_at`.")] = None,
    hit_at: Annotated[Moment | None, Field(description="Seconds into the file.")] = None,
    method: Annotated[
        Literal["cuts", "excerpt", "speed", "loop"],
        Field(
            description="excerpt: the best stretch, with a fade and no joins. speed: no cuts. "
            "loop: the file's end runs into its start."
        ),
    ] = "cuts",
    section: Annotated[
        int | str | None, Field(description="Fit only this section to `seconds`.")
    ] = None,
    take: Annotated[
        int, Field(ge=1, le=_MOST_TAKES, description="2 and up give other answers. Undo first.")
    ] = 1,
    keep_edits: Annotated[
        bool, Field(description="Whether repeats, new bars and pauses that were added must stay.")
    ] = True,
) -> list[Operation]:
    """Shorten or lengthen a song to an exact time, or land a place on an exact time, or both.

    It picks the cuts and repeats that will be heard least, so prefer it to cutting by hand. A short
    cut holds a chorus, and may give up the intro for it. It works on the song as it stands: for a
    second length, render and undo.
    """
    if (hit is None) != (hit_at is None):
        raise Refusal("Give `hit` and `hit_at` together: what is to land, and when.")
    if seconds is None and (hit is None or method != "cuts"):
        raise Refusal("Give `seconds`. Only a `hit` by cuts can do without.")
    if section is not None and (hit or method not in ("cuts", "speed")):
        raise Refusal(
            'A `section` is fitted by "cuts", which repeats it as needed, or by "speed", and takes '
            "no `hit`. For a loop or an excerpt that holds it, give it as `keep`."
        )
    if hit and method in ("speed", "loop"):
        raise Refusal(f'The method "{method}" cannot land a hit. Use "cuts" or "excerpt".')
    if hit_at is not None and seconds is not None and hit_at >= seconds:
        raise Refusal(f"A hit at {hit_at:g} s is not inside {seconds:g} s. Give an earlier one.")
    mend_ends(context)
    number = None if section is None else section_at(context.program, section, context.sung)
    asked = _kept_bars(context, keep)
    edits = standing(context.program, context.history()) if keep_edits else Standing(Bars(), Bars())
    place = None if hit is None else exact_place(context.playback(), hit, context.sung)

    if method == "speed":
        return by_speed(context, seconds or 0, number, take)
    if method == "excerpt":
        return as_excerpt(context, seconds or 0, asked | edits.added, place, hit_at or 0, take)
    from .cuts import Goal, by_cuts

    goal = Goal(seconds, place, hit_at or 0, number, loops=method == "loop")
    return by_cuts(context, goal, asked, edits, take)


def _kept_bars(context: EditContext, keep: int | str | tuple[int | str, ...] | None) -> Bars:
    program, bars = context.program, set[int]()
    for place in keep if isinstance(keep, tuple) else () if keep is None else (keep,):
        if isinstance(place, str) and is_range(place):
            start, end = exact_part(context.playback(), place, context.sung)
        elif isinstance(place, str) and (has_quote(place) or is_time_or_bar(place)):
            start = end = exact_place(context.playback(), place, context.sung)
        else:
            bars.update(program.span(section_at(program, place)))
            continue
        first = min(max(1, int(start.start)), len(program.bars))
        bars.update(range(first, min(max(first + 1, ceil(end.end)), len(program.bars) + 1)))
    return Bars(bars)
