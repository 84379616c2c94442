"""Where a singer breaks off between two lines, which is where a song can start, stop or wait."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from .join_search import VOICE_BANDS, level_db
from .source import Recording

_WORD_FRAMES, _LINE_FRAMES = 11, 41  # 0.18 s and 0.66 s
_LINE_WEIGHT, _DB_WEIGHT = 1.5, 0.02
_NEAR_FRAMES, _SUNG = 20, 0.3
_LONGEST_PICKUP_S, _LAST_WORD_S = 2.5, 0.4
_LONGEST_OVERHANG_S = 4.5
# For each second from the bar line. To start early is to play more of a part that was cut.
_PICKUP_COST, _OVERHANG_COST = 0.3, 0.08


def pickup_samples(recording: Recording, line: int, most: int | None = None) -> int:
    """How long before the bar line at sample `line` the phrase that runs across it starts.

    It is 0 if nobody sings there, or only the last word of an earlier phrase.
    """
    earliest = min(line, round(_LONGEST_PICKUP_S * recording.rate), line if most is None else most)
    latest = round(_LAST_WORD_S * recording.rate)
    return max(0, -nearest_break(recording, line, earliest, latest, _PICKUP_COST))


def overhang_samples(recording: Recording, line: int, most_early: int) -> int:
    """How long after the bar line, or if negative before it, the singing next stops."""
    latest = min(recording.layout.length - line, round(_LONGEST_OVERHANG_S * recording.rate))
    return nearest_break(recording, line, most_early, latest, _OVERHANG_COST)


def nearest_break(
    recording: Recording, at: int, earliest: int, latest: int, cost_a_second: float = _PICKUP_COST
) -> int:
    """In samples from `at`, and at most so many before and after it. 0 if nobody sings there."""
    before, after = (int(reach / recording.frame_samples) for reach in (earliest, latest))
    frames = recording.frames(at, before + _LINE_FRAMES, after + _LINE_FRAMES)
    word, here = uniform_filter1d(frames.voice, _WORD_FRAMES), before + _LINE_FRAMES
    known = recording.word_costs(at, before + _LINE_FRAMES, after + _LINE_FRAMES)
    if word[here - _NEAR_FRAMES : here + _NEAR_FRAMES].max() < _SUNG and not known[here]:
        return 0
    offsets = (np.arange(len(word)) - here) * recording.frame_samples
    cost = (
        word
        + known
        + _LINE_WEIGHT * uniform_filter1d(frames.voice, _LINE_FRAMES)
        + _DB_WEIGHT * uniform_filter1d(level_db(frames.bands_db[:, VOICE_BANDS]), _WORD_FRAMES)
        + cost_a_second * np.abs(offsets) / recording.rate
    )
    return round(offsets[_LINE_FRAMES + int(cost[_LINE_FRAMES:-_LINE_FRAMES].argmin())])


def is_sung(recording: Recording, at: int) -> bool:
    """Whether a cut at that sample would fall in a word, or between two that run together."""
    if recording.words and recording.words.is_in_line(at / recording.rate):
        return True
    voice = recording.frames(at, _NEAR_FRAMES, _NEAR_FRAMES).voice
    sides = voice[: _NEAR_FRAMES + 1], voice[_NEAR_FRAMES:]
    return all(side.mean() > _SUNG for side in sides)
