"""Tightening word times: by forced alignment in English, and by where the voice is heard."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from ...program.lyrics import Word, letters
from ..voice import FRAME_S as VOICE_FRAME_S
from .letters import FRAME_S, Letters

_MARGIN_S = 0.6  # around a line, for the error of its first times
_FURTHEST_S = 1.0  # a word that alignment moves out of its time by more was not found by it
_ONSET_S = 0.04  # a letter is recognised this long after it begins
_LEGATO_S, _LONGEST_HOLD_S, _RELEASE_S = 0.2, 3.0, 0.08
_VOICED = 0.4

Activity = NDArray[np.floating]
"""For each frame of the voice detector, the probability that a word is being sung."""


def aligned(words: Sequence[Word], heard: Letters, earliest_s: float) -> list[Word]:
    """Consecutive `words`, each from its first letter to its last."""
    import torch
    from torchaudio.functional import forced_align, merge_tokens

    space = heard.tokens["|"]
    spellings = [
        [heard.tokens[c] for c in letters(word.text).upper() if c in heard.tokens] for word in words
    ]
    targets = [token for spelling in spellings if spelling for token in (*spelling, space)][:-1]
    first = round(max(0, earliest_s, words[0].start - _MARGIN_S) / FRAME_S)
    stop = min(heard.frames, round((words[-1].end + _MARGIN_S) / FRAME_S))
    if not targets or stop - first <= len(targets) + sum(a == b for a, b in pairwise(targets)):
        return list(words)
    path, scores = forced_align(
        torch.from_numpy(heard.read(first, stop))[None], torch.tensor([targets], dtype=torch.int32)
    )
    spans = merge_tokens(path[0], scores[0])
    firsts = accumulate((len(spelling) + bool(spelling) for spelling in spellings), initial=0)
    found = []
    for word, spelling, at in zip(words, spellings, firsts, strict=False):
        if spelling:  # A number in digits keeps the time that it had.
            start_s = max(0, (first + spans[at].start) * FRAME_S - _ONSET_S)
            end_s = (first + spans[at + len(spelling) - 1].end) * FRAME_S
            if word.start - _FURTHEST_S < start_s < word.end + _FURTHEST_S:
                word = word._replace(start=start_s, end=end_s)
        found.append(word)
    return found


def held(words: Sequence[Word], activity: Activity) -> list[Word]:
    """In order and apart, each lasting until the next begins or the voice stops."""
    starts = list(accumulate((word.start for word in words), max))
    found = []
    for word, start_s, next_s in zip(
        words, starts, [*starts[1:], len(activity) * VOICE_FRAME_S], strict=False
    ):
        frames = activity[_frame(word.end) : _frame(word.end + _LONGEST_HOLD_S)]
        end_s = word.end + max(_RELEASE_S, _leading(frames > _VOICED) * VOICE_FRAME_S)
        end_s = next_s if next_s - end_s < _LEGATO_S else end_s
        found.append(word._replace(start=round(start_s, 3), end=round(max(start_s, end_s), 3)))
    return found


def without_pause(word: Word, activity: Activity) -> Word:
    """Whisper gives a word the pause before it."""
    voiced = activity[_frame(word.start) : _frame(word.end)] > _VOICED
    silent = _leading(~voiced) if voiced.any() else 0
    return word._replace(start=word.start + silent * VOICE_FRAME_S)


def _frame(time_s: float) -> int:
    return round(time_s / VOICE_FRAME_S)


def _leading(flags: NDArray[np.bool_]) -> int:
    return int(np.append(flags, False).argmin())
