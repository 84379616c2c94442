"""Places, as people point at them: a time, a bar, a section, the start or the end.

`read_place` is the one parser. The functions after it give the bar or the section that a place
means to a tool that works in those.
"""

import re
from typing import NamedTuple

from ..errors import Refusal
from .model import Program
from .names import Inadmissible, find_place, find_section, section_names
from .playback import Playback
from .timing import bar_at, clock, duration_s, line_nearest

_NUMBER = r"[0-9]{1,6}(?:\.[0-9]+)?"
_CLOCK = re.compile(r"(?:([0-9]{1,3}):)?([0-9]{0,3}):([0-5][0-9](?:\.[0-9]+)?)")
_UNITS = re.compile(
    rf"(?:({_NUMBER}) ?(?:h|hours?) ?)?(?:({_NUMBER}) ?(?:m|mins?|minutes?) ?)?"
    rf"(?:({_NUMBER}) ?(?:s|secs?|seconds?))?"
)
_BAR = re.compile(r"(?:bar ?)?(-?[0-9]{1,9})")
_POSITION = re.compile(r"bar ?([0-9]{1,9}\.[0-9]+)")
_TO = re.compile(r"\s+(?:to|until|through)\s+|\s*[–—]\s*|(?<=[0-9s])\s*-\s*(?=[0-9]|end)", re.I)
_ROUNDING_S = 1.0  # times are shown in whole seconds, so the one shown for the end may lie past it


class Place(NamedTuple):
    start: float
    end: float
    """Positions, as in the mix: bar 17 runs from 17 to 18. A moment ends where it starts."""
    time_s: float | None = None
    """For a place that was given as a time, or as the start or the end."""

    @property
    def is_moment(self) -> bool:
        return self.start == self.end


def seconds_in(text: str) -> float | None:
    """The time that `text` gives as "1:30", "90s" or "1m30s", if it does."""
    text = text.strip().lower()
    found = text and (_CLOCK.fullmatch(text) or _UNITS.fullmatch(text))
    if not found:
        return None
    hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return 3600 * hours + 60 * minutes + seconds


def read_place(playback: Playback, place: int | str) -> Place:
    """A whole number is a bar, which the song may not have. One with a fraction is seconds."""
    program, text = playback.program, " ".join(str(place).lower().split()).removeprefix("the ")
    if bar := _BAR.fullmatch(text):
        return Place(int(bar[1]), int(bar[1]) + 1)
    if position := _POSITION.fullmatch(text):
        return Place(float(position[1]), float(position[1]))
    time_s = {"start": 0.0, "beginning": 0.0, "end": playback.length_s}.get(text, seconds_in(text))
    if time_s is None and re.fullmatch(_NUMBER, text):
        time_s = float(text)
    if time_s is not None:
        _check_time(program, time_s)
        return Place(playback.position(time_s), playback.position(time_s), time_s)
    try:
        span = program.span(find_section(program, text))
    except Inadmissible:
        raise Refusal(
            f'{place!r:.60} is not a bar number, a time such as "0:52", or one section. '
            f"The sections are {', '.join(section_names(program))}."
        ) from None
    return Place(span.start, span.stop)


def exact_place(playback: Playback, place: str) -> Place:
    """For a tool that works in time as well as in bars, so that a bare number could mean either."""
    if re.fullmatch("[1-9][0-9]*", text := place.strip()):
        raise Refusal(f'Is {text:.20} a time or a bar? Give "{text:.20}s" or "bar {text:.20}".')
    found, count = (
        read_place(playback, "start" if text == "0" else place),
        len(playback.program.bars),
    )
    if found.end > count + 2 or not (found.is_moment or 1 <= found.start <= count):
        raise Refusal(f"{place!r:.60} is not in this song, which has bars 1 to {count}.")
    return found


def exact_span(playback: Playback, start: str, end: str | None) -> tuple[Place, Place]:
    """From the beginning of `start` to the end of `end`, or else of `start` itself."""
    first = exact_place(playback, start)
    last = first if end is None else exact_place(playback, end)
    if end is None and first.is_moment:
        raise Refusal(f"{start!r:.60} is a moment. Give where the span ends too.")
    if last.end <= first.start:
        start_s, end_s = (playback.song_s(playback.music_s(p)) for p in (first.start, last.end))
        raise Refusal(
            f"The span from {start!r:.60} ({clock(start_s, 1)}) to {end!r:.60} ({clock(end_s, 1)}) "
            "is backwards or holds no music. Give the earlier place first."
        )
    return first, last


def exact_part(playback: Playback, part: str) -> tuple[Place, Place]:
    """A place, or "PLACE to PLACE"."""
    start, *end = _TO.split(part.strip().removeprefix("from "), maxsplit=1)
    return exact_span(playback, start, end[0] if end else None)


def is_range(part: str) -> bool:
    return bool(_TO.search(part))


def bar_starting(program: Program, place: int | str) -> int:
    return _lines_at(program, read_place(Playback(program), place))[0]


def bar_span(program: Program, first: int | str, last: int | str) -> tuple[int, int]:
    playback = Playback(program)
    start, end = read_place(playback, first), read_place(playback, last)
    first_bar, stop = _lines_at(program, start)[0], _lines_at(program, end)[1]
    # The song's two ends stand for its first and its last bar.
    first_bar -= start.time_s == playback.length_s
    stop += end.time_s == 0
    if stop == first_bar and end.is_moment:
        raise Refusal("Both times are nearest to the same bar line. Give a longer span.")
    return first_bar, stop - 1


def bar_starting_near(program: Program, time_s: float) -> int:
    _check_time(program, time_s)
    return line_nearest(program, time_s)


def section_at(program: Program, place: int | str) -> int:
    """The section that a number or a name gives, or else the one that holds the place."""
    if not _is_time_or_bar(place):
        return find_section(program, place)
    found = read_place(Playback(program), place)
    bar = int(found.start) if found.time_s is None else bar_at(program, found.time_s)
    return program.section_at(_checked_bar(program, bar, len(program.bars)))


def boundary_at(program: Program, place: int | str) -> int:
    """The section to go before. For a time or a bar, it is the one that starts nearest."""
    if not _is_time_or_bar(place):
        return find_place(program, place)
    bar = _checked_bar(program, bar_starting(program, place), len(program.bars) + 1)
    distances = [
        abs(start - bar) for start in (*(s.start for s in program.spans), len(program.bars) + 1)
    ]
    return distances.index(min(distances)) + 1


def _is_time_or_bar(place: int | str) -> bool:
    text = str(place).strip().lower().removeprefix("the ")
    is_time = text in ("start", "beginning", "end") or seconds_in(text) is not None
    return is_time or text.startswith("bar")


def _lines_at(program: Program, place: Place) -> tuple[int, int]:
    """The bars that start where the place does, and where it ends."""
    if place.time_s is None:
        return round(place.start), round(place.end)
    line = line_nearest(program, place.time_s)
    if place.start in (0, len(program.bars) + 2):  # also where most of the outer bar is cut off
        line = 1 if place.start == 0 else len(program.bars) + 1
    return line, line


def _checked_bar(program: Program, bar: int, last: int) -> int:
    if not 1 <= bar <= last:
        raise Refusal(f"There is no bar {bar}. The song has bars 1 to {len(program.bars)}.")
    return bar


def _check_time(program: Program, time_s: float) -> None:
    if time_s > duration_s(program) + _ROUNDING_S:
        raise Refusal(
            f"The song ends at {clock(duration_s(program), 1)}, before {clock(time_s)}. "
            "Give a time within it."
        )
