"""Tightening word times: by forced alignment in English, and by where the voice is heard."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...program.lyrics import Word, letters
from ..voice import FRAME_S as VOICE_FRAME_S
from .letters import FRAME_S, Letters

_MARGIN_S = 0.6  # around a line, for the error of its first times
_FURTHEST_S = 1.0  # a word that alignment moves out of its time by more was not found by it
_ONSET_S = 0.04  # a letter is recognised this long after it begins
_LEGATO_S, _LONGEST_HOLD_S, _RELEASE_S = 0.2, 3.0, 0.08
_VOICED, _PAUSE_S = 0.4, 0.25
_NEIGHBOURS, _NEAR_S = 3, 3.0
_RECOGNISED = 0.2
_SHORT_WORD_S, _LETTER_S = 0.25, 0.07

Activity = NDArray[np.floating]
"""For each frame of the voice detector, the probability that a word is being sung."""


class _Span(NamedTuple):
    start: float
    end: float
    probability: float
    """Of its first letter."""


def aligned(words: Sequence[Word], own: range, heard: Letters) -> list[Word]:
    """The line `words[own]`, each word from its first letter to its last.

    The words around it are aligned too, or the line would take their sounds for its own.
    """
    start_s, end_s = words[own[0]].start, words[own[-1]].end
    near = [
        n
        for n in range(max(0, own.start - _NEIGHBOURS), min(len(words), own.stop + _NEIGHBOURS))
        if n in own or start_s - _NEAR_S < words[n].middle < end_s + _NEAR_S
    ]
    spans = dict(zip(near, _spans([words[n] for n in near], heard), strict=True))
    found = []
    for n in own:
        word, span = words[n], spans[n]
        # With silence before it, a first word that is not recognised could be put anywhere.
        is_found = span and (n > own.start or span.probability > _RECOGNISED)
        if span and is_found and word.start - _FURTHEST_S < span.start < word.end + _FURTHEST_S:
            word = word._replace(start=span.start, end=span.end)
        found.append(word)
    return found


def _spans(words: Sequence[Word], heard: Letters) -> list[_Span | None]:
    """None for a word without English letters, such as a year in digits."""
    import torch
    from torchaudio.functional import forced_align, merge_tokens

    space = heard.tokens["|"]
    spellings = [
        [heard.tokens[c] for c in letters(word.text).upper() if c in heard.tokens] for word in words
    ]
    targets = [token for spelling in spellings if spelling for token in (*spelling, space)]
    first = round(max(0, words[0].start - _MARGIN_S) / FRAME_S)
    stop = min(heard.frames, round((words[-1].end + _MARGIN_S) / FRAME_S))
    if not targets or stop - first <= len(targets) + sum(a == b for a, b in pairwise(targets)):
        return [None] * len(words)
    path, scores = forced_align(
        torch.from_numpy(heard.read(first, stop))[None], torch.tensor([targets], dtype=torch.int32)
    )
    tokens = merge_tokens(path[0], scores[0].exp())
    firsts = accumulate((len(spelling) + bool(spelling) for spelling in spellings), initial=0)
    return [
        _Span(
            max(0, (first + tokens[at].start) * FRAME_S - _ONSET_S),
            (first + tokens[at + len(spelling) - 1].end) * FRAME_S,
            tokens[at].score,
        )
        if spelling
        else None
        for spelling, at in zip(spellings, firsts, strict=False)
    ]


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
    """Whisper gives a word the pause before it, and with that the end of the word before."""
    silent = activity[_frame(word.start) : _frame(word.end)] <= _VOICED
    pauses = np.flatnonzero(np.diff(silent, prepend=False, append=False)).reshape(-1, 2).tolist()
    stops = [
        stop
        for start, stop in pauses
        if stop < len(silent) and (start == 0 or stop - start >= _frame(_PAUSE_S))
    ]
    return word._replace(start=word.start + max(stops, default=0) * VOICE_FRAME_S)


def as_first_word(word: Word) -> Word:
    """Whisper starts a line where the last one ended, so only the first word's end is known."""
    usual_s = _SHORT_WORD_S + _LETTER_S * len(letters(word.text))
    return word._replace(start=max(word.start, word.end - usual_s))


def _frame(time_s: float) -> int:
    return round(time_s / VOICE_FRAME_S)


def _leading(flags: NDArray[np.bool_]) -> int:
    return int(np.append(flags, False).argmin())
