"""A foreign chord under singing: whether Whisper still hears the words, and madmom the chord."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import soxr
from rapidfuzz.distance import LCSseq

from ... import set_attribute
from ...audio import Audio, Samples, mono
from ...audio.words.whisper import RATE, Signal, Whisper
from ...program.lyrics import letters
from ..true_lines import TrueLine, true_lines
from .check import Check
from .fields import chord_share, foreign_chord
from .opened_song import OpenedSong

_SPAN_S = 25  # with its last bar, within one of Whisper's windows
_LEAST_WORDS = 10


def sung_chords_of(opened: OpenedSong) -> Iterator[Check]:
    """On the bars with the most words in `lyrics.csv`, if the recording has one beside it."""
    if not (path := opened.path.with_name("lyrics.csv")).exists():
        return
    first, last, true_words = _wordiest(opened.bar_times_s, true_lines(path))
    span, chord = opened.window(first, last), foreign_chord(opened)
    edited = opened.try_edit(set_attribute, first, last, "harmony", chord.name()).samples[span]
    share = chord_share(Audio(edited, opened.rate), chord)
    yield Check("sung chord: share recognized, at least 0.6", share, share >= 0.6)

    def signal(samples: Samples) -> Signal:
        return soxr.resample(mono(Audio(samples, opened.rate)), opened.rate, RATE)

    def found_in(samples: Samples) -> int:
        segments = _whisper().hear(signal(samples), language)
        heard = _words(" ".join(word.text for segment in segments for word in segment.words))
        return LCSseq.similarity(heard, true_words)

    languages = _whisper().languages_in(signal(opened.source[span]))
    language = max(languages, key=languages.__getitem__)
    if (before := found_in(opened.source[span])) >= _LEAST_WORDS:
        kept = found_in(edited) / before
        yield Check("sung chord: share of words kept, at least 0.8", kept, kept >= 0.8)


def _wordiest(lines_s: Sequence[float], lyrics: Sequence[TrueLine]) -> tuple[int, int, list[str]]:
    def span_from(first: int) -> tuple[int, int, list[str]]:
        last = max(first, int(np.searchsorted(lines_s, lines_s[first - 1] + _SPAN_S)) - 1)
        inside = (
            one for one in lyrics if lines_s[first - 1] <= one.start < one.end <= lines_s[last]
        )
        return first, last, _words(" ".join(line.text for line in inside))

    return max(map(span_from, range(1, len(lines_s))), key=lambda span: len(span[2]))


def _words(text: str) -> list[str]:
    return list(filter(None, map(letters, text.split())))


@cache
def _whisper() -> Whisper:
    return Whisper()
