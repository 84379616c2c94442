"""Places, as people point at them: a time, a bar, a section, the start, the end, or sung words.

`read_place` is the one parser. The functions after it give the bar or the section that a place
means to a tool that works in those.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..errors import Refusal
from .lyrics import Line, Word
from .lyrics.search import occurrences
from .model import Program
from .names import ORDINAL, Inadmissible, find_place, find_section, nth, section_names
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
_TO = re.compile(r"\s+(?:to|until|through)\s+|\s*[–—]\s*|(?<=[0-9s?])\s*-\s*(?=[0-9]|end)", re.I)
_QUOTED = re.compile(r'["“”„«][^"“”„«»]*["“”»]')
_QUOTE = re.compile(
    rf"(?:the )?(?:({ORDINAL}) )?"
    r'["“”„«](.*)["“”»](?: ?([0-9]{1,4}))?',
    re.I,
)
_ROUNDING_S = 1.0  # times are shown in whole seconds, so the one shown for the end may lie past it
_MOST_LISTED = 12

Sung = Callable[[], tuple[Playback, Sequence[Word]]]
"""Gives a song's words, and the playback whose times they have. Only a quote calls it."""


class Place(NamedTuple):
    start: float
    end: float
    """Positions, as in the mix: bar 17 runs from 17 to 18. A moment ends where it starts."""
    time_s: float | None = None
    """For a place that was given as a time, or as the start or the end."""
    is_sung: bool = False
    """Whether it was given as words."""

    @property
    def is_moment(self) -> bool:
        return self.start == self.end

    @property
    def is_exact(self) -> bool:
        """Whether its ends are points in the sound, rather than bar lines."""
        return self.is_moment or self.is_sung


def seconds_in(text: str) -> float | None:
    """The time that `text` gives as "1:30", "90s" or "1m30s", if it does."""
    text = text.strip().lower().removesuffix("?")  # Replies mark a doubtful start so.
    if milliseconds := re.fullmatch(f"({_NUMBER}) ?ms", text):
        return float(milliseconds[1]) / 1000
    found = text and (_CLOCK.fullmatch(text) or _UNITS.fullmatch(text))
    if not found:
        return None
    hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return 3600 * hours + 60 * minutes + seconds


def has_quote(text: str) -> bool:
    return bool(_QUOTED.search(text))


def read_place(playback: Playback, place: int | str, sung: Sung | None = None) -> Place:
    """A whole number is a bar, which the song may not have. One with a fraction is seconds."""
    if quote := _quote_in(place):
        return _sung_place(quote, sung)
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
            f"The sections are {', '.join(section_names(program))}. Sung words go in double quotes."
        ) from None
    return Place(span.start, span.stop)


def exact_place(playback: Playback, place: str, sung: Sung | None = None) -> Place:
    """For a tool that works in time as well as in bars, so that a bare number could mean either."""
    if re.fullmatch("[1-9][0-9]*", text := place.strip()):
        raise Refusal(f'Is {text:.20} a time or a bar? Give "{text:.20}s" or "bar {text:.20}".')
    found, count = (
        read_place(playback, "start" if text == "0" else place, sung),
        len(playback.program.bars),
    )
    if found.end > count + 2 or not (found.is_exact or 1 <= found.start <= count):
        raise Refusal(f"{place!r:.60} is not in this song, which has bars 1 to {count}.")
    return found


def exact_span(
    playback: Playback, start: str, end: str | None, sung: Sung | None = None
) -> tuple[Place, Place]:
    """From the beginning of `start` to the end of `end`, or else of `start` itself."""
    first = exact_place(playback, start, sung)
    last = first if end is None else exact_place(playback, end, sung)
    if end is None and first.is_moment:
        raise Refusal(f"{start!r:.60} is a moment. Give where the span ends too.")
    if last.end <= first.start:
        start_s, end_s = (playback.song_s(playback.music_s(p)) for p in (first.start, last.end))
        raise Refusal(
            f"The span from {start!r:.60} ({clock(start_s, 1)}) to {end!r:.60} ({clock(end_s, 1)}) "
            "is backwards or holds no music. Give the earlier place first."
        )
    return first, last


def exact_part(playback: Playback, part: str, sung: Sung | None = None) -> tuple[Place, Place]:
    """A place, or "PLACE to PLACE"."""
    part = part.strip().removeprefix("from ")
    to = _range_word(part)
    start, end = (part[: to.start()], part[to.end() :]) if to else (part, None)
    return exact_span(playback, start, end, sung)


def is_range(part: str) -> bool:
    return bool(_range_word(part))


def _range_word(part: str) -> re.Match[str] | None:
    """The "to" that is not among sung words."""
    return _TO.search(_QUOTED.sub(lambda quote: "_" * len(quote[0]), part))


def bar_starting(program: Program, place: int | str, sung: Sung | None = None) -> int:
    return _lines_at(program, read_place(Playback(program), place, sung))[0]


def bar_span(
    program: Program, first: int | str, last: int | str, sung: Sung | None = None
) -> tuple[int, int]:
    playback = Playback(program)
    start, end = read_place(playback, first, sung), read_place(playback, last, sung)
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


def section_at(program: Program, place: int | str, sung: Sung | None = None) -> int:
    """The section that a number or a name gives, or else the one that holds the place."""
    if quote := _quote_in(place):
        return section_holding(program, _sung_place(quote, sung, as_section=True))
    if not is_time_or_bar(place):
        return find_section(program, place)
    found = read_place(Playback(program), place)
    bar = int(found.start) if found.time_s is None else bar_at(program, found.time_s)
    return program.section_at(_checked_bar(program, bar, len(program.bars)))


def section_holding(program: Program, place: Place) -> int:
    """By the middle, so that a pickup goes with the section that it leads into."""
    return program.section_at(_middle_bar(program, place))


def place_of(playback: Playback, line: Line) -> Place:
    return Place(playback.position(line.start), playback.position(line.end), is_sung=True)


def boundary_at(program: Program, place: int | str, sung: Sung | None = None) -> int:
    """The section to go before. For a time or a bar, it is the one that starts nearest."""
    if _quote_in(place):
        return section_at(program, place, sung)
    if not is_time_or_bar(place):
        return find_place(program, place)
    bar = _checked_bar(program, bar_starting(program, place), len(program.bars) + 1)
    distances = [
        abs(start - bar) for start in (*(s.start for s in program.spans), len(program.bars) + 1)
    ]
    return distances.index(min(distances)) + 1


def _quote_in(place: int | str) -> re.Match[str] | None:
    return _QUOTE.fullmatch(" ".join(str(place).split()))


def _sung_place(quote: re.Match[str], sung: Sung | None, *, as_section: bool = False) -> Place:
    ordinal, text, number = (quote[1] or "").lower(), quote[2], quote[3]
    if sung is None:
        raise Refusal(f'"{text:.80}" is no place here: only a recording has sung words.')
    playback, words = sung()
    program, lines = playback.program, occurrences(words, text)
    places = [place_of(playback, line) for line in lines]
    sections = [section_holding(program, place) for place in places]
    if ordinal or number:
        if picked := nth(places, ordinal or f"{number}th"):
            return picked[0]
    elif len(set(sections) if as_section else places) == 1:
        return places[0]
    names = section_names(program)
    choices = [
        f"{n} = {clock(line.start, 1)}-{clock(line.end, 1)} in {names[section - 1]}"
        for n, (line, section) in enumerate(zip(lines[:_MOST_LISTED], sections, strict=False), 1)
    ]
    count = "once" if len(lines) == 1 else f"{len(lines)} times"
    raise Refusal(
        f'"{text:.80}" is sung {count}: {", ".join(choices)}{", …" * (len(lines) > len(choices))}. '
        f'Which is meant? Put its number after the quotes, as in "{text:.80}" {len(choices)}.'
    )


def _middle_bar(program: Program, place: Place) -> int:
    return min(max(1, int((place.start + place.end) / 2)), len(program.bars))


def is_time_or_bar(place: int | str) -> bool:
    text = str(place).strip().lower().removeprefix("the ")
    is_time = text in ("start", "beginning", "end") or seconds_in(text) is not None
    return is_time or text.startswith("bar")


def _lines_at(program: Program, place: Place) -> tuple[int, int]:
    """The bars that start where the place does, and where it ends."""
    if place.is_sung:  # The bars that are mostly these words; for a few, the one that holds them.
        bar = _middle_bar(program, place)
        last = len(program.bars)
        return max(1, min(round(place.start), bar)), min(max(round(place.end), bar + 1), last + 1)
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
