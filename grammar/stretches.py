"""A script's places to the millisecond, as the tools take them.

A request's times are those of the song before it. After an earlier clause they become positions in
the bars that held them, wherever those are now.
"""

import re
from typing import NamedTuple

from ..program import Playback, clock
from ..program.algebra.operations import position_text
from ..program.places import read_place
from .draft import Draft
from .errors import Violation
from .language import CLOCK
from .text.notation import clock_seconds, clock_text

_TIMED_PART = re.compile(rf"(first|last) (?:({CLOCK})|(\d+) beats)(?: of (.+))?")
_ROUNDING_S = 1.0  # the end is shown in whole seconds


class Stretch(NamedTuple):
    """From the beginning of one place to the end of another."""

    start: str
    end: str


def stretches(draft: Draft, words: str, *, certain: bool = True) -> list[Stretch]:
    """Unless `certain`, a name that fits several sections means them all."""
    if not is_exact(words) or " except " in words:
        place = draft.find(words)
        spans = (place.certain() if certain else place).spans
        return [Stretch(f"bar {span[0]}", f"bar {span[-1]}") for span in spans]
    if " and " in words:
        parts = words.split(" and ")
        return [found for part in parts for found in stretches(draft, part, certain=certain)]
    if part := _TIMED_PART.fullmatch(words):
        end, time, beats, whole = part.groups()
        wholes = stretches(draft, whole or "song", certain=certain)
        return [_part(draft, whole, end, time, beats) for whole in wholes]
    if " through " in words:
        return [_through(draft, *words.split(" through ", 1))]
    if words in ("song", "start", "end"):
        return [Stretch("start", "end") if words == "song" else Stretch(words, words)]
    if words.startswith("lyric "):
        lyric = draft.lyric(words)
        if not draft.operations:
            return [Stretch(lyric.quote, lyric.quote)]
        return [Stretch(_moment(draft, lyric.start_s), _moment(draft, lyric.end_s, is_end=True))]
    time_s = clock_seconds(words)
    return [Stretch(_moment(draft, time_s), _moment(draft, time_s, is_end=True))]


def one_stretch(draft: Draft, words: str) -> Stretch:
    found = stretches(draft, words)
    return Stretch(found[0].start, found[-1].end)


def is_exact(words: str) -> bool:
    """Whether the place has an end that is no bar line. "The verse at 1:30" has none."""
    moment = rf"(?:{CLOCK}|lyric \d|song|start|end)"
    return any(
        _TIMED_PART.fullmatch(part)
        or (" of " not in part and re.search(rf"^{moment}($| through )| through {moment}$", part))
        for part in words.split(" and ")
    )


def times_s(draft: Draft, stretch: Stretch) -> tuple[float, float]:
    """When `stretch` starts and ends in the song as it now stands."""
    lyrics = {lyric.quote: lyric for lyric in draft.mentions.lyrics}
    playback = Playback(draft.program)

    def span_s(place: str) -> tuple[float, float]:
        if place in lyrics:
            return lyrics[place].start_s, lyrics[place].end_s
        found = read_place(playback, place)
        if found.time_s is not None:
            return found.time_s, found.time_s
        return playback.span_s(found.start, found.end)

    return span_s(stretch.start)[0], span_s(stretch.end)[1]


def _through(draft: Draft, left: str, right: str) -> Stretch:
    start = one_stretch(draft, left).start
    start_s = times_s(draft, Stretch(start, start))[0]
    ends = [Stretch(start, found.end) for found in stretches(draft, right, certain=False)]
    ahead = [stretch for stretch in ends if times_s(draft, stretch)[1] > start_s]
    if not ahead:
        raise Violation("That stretch ends before it starts.", "Name its earlier end first.")
    if len(ahead) > 1 and start == "start":
        draft.find(right).certain()
    return ahead[-1 if right.endswith(" all") else 0]


def _part(draft: Draft, whole: Stretch, end: str, time: str | None, beats: str | None) -> Stretch:
    start_s, end_s = times_s(draft, whole)
    if time:
        length_s = clock_seconds(time)
    else:  # Counts start on the first downbeat.
        program = draft.program
        margin_s = program.lead_in_s if end == "first" else program.tail_s
        bar = program.outer_bars[end == "last"]
        length_s = int(beats or 0) * bar.beat_s + max(0, margin_s) * (whole == ("start", "end"))
    if not 0 < length_s <= end_s - start_s + _ROUNDING_S:
        raise Violation(f"That takes {clock(length_s)} from {clock(end_s - start_s)} of music.")
    if end == "first":
        return Stretch(whole.start, clock_text(min(end_s, start_s + length_s)))
    return Stretch(clock_text(max(start_s, end_s - length_s)), whole.end)


def _moment(draft: Draft, time_s: float, *, is_end: bool = False) -> str:
    before = Playback(draft.original)
    if time_s > before.length_s + _ROUNDING_S:
        raise Violation(
            f"There is no {clock_text(time_s)}.", f"The song ends at {clock(before.length_s)}."
        )
    if time_s <= 0 or time_s >= before.length_s:
        return "start" if time_s <= 0 else "end"
    if not draft.operations:
        return clock_text(time_s)
    bar, share = divmod(before.position(time_s), 1)
    last = len(draft.original.bars)
    if not 1 <= bar <= last:
        return position_text(share + (len(draft.program.bars) + 1 if bar else 0))
    if now := draft.spans([(int(bar),)]):
        return position_text(now[0].start + share)
    # Its bar has gone, so the time is where the cut is.
    if is_end and (earlier := draft.spans([tuple(range(1, int(bar)))])):
        return position_text(earlier[-1].stop)
    later = draft.spans([tuple(range(int(bar), last + 1))])
    return position_text(later[0].start) if later else "end"
