"""From words in the recording to words in the song as it stands."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..playback import Playback
from .words import Word

_RUNS_ON_S = 0.1


class Stretch(NamedTuple):
    """A part of the recording, where the music plays it."""

    music_s: float
    length_s: float
    source_s: float
    speed: float


def placed(words: Sequence[Word], stretches: Iterable[Stretch], playback: Playback) -> list[Word]:
    """Each word as often as it is played. One that a cut divides goes with its larger part."""
    ordered = sorted(words, key=lambda word: word.middle)
    middles = [word.middle for word in ordered]
    found: list[Word] = []
    line, last_line, last_source_s = 0, None, None
    for music_s, length_s, source_s, speed in stretches:
        if last_source_s is None or abs(source_s - last_source_s) > _RUNS_ON_S:
            last_line = None
        last_source_s = source_s + length_s * speed
        for word in ordered[bisect_left(middles, source_s) : bisect_left(middles, last_source_s)]:
            start, middle, end = (
                music_s + (time_s - source_s) / speed
                for time_s in (word.start, word.middle, word.end)
            )
            if not playback.start_s <= middle < playback.stop_s:
                continue
            line, last_line = line + (word.line != last_line), word.line
            start_s = max(playback.song_s(max(start, music_s)), found[-1].end if found else 0)
            end_s = playback.song_s(end, resumed=False)
            found.append(Word(word.text, round(start_s, 3), round(max(start_s, end_s), 3), line))
    return found


def audible(words: Iterable[Word], playback: Playback) -> list[Word]:
    """Without those that are muted or bleeped."""
    hidden = [
        playback.span_s(level.start, level.end)
        for level in playback.program.mix.levels
        if (level.mute or level.beep) and level.stem in (None, "vocals")
    ]
    return [word for word in words if not any(a <= word.middle <= b for a, b in hidden)]
