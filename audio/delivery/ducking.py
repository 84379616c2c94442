"""Laying music under speech."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..dsp.fades import envelope
from ..types import Samples
from .stream import Stream, resampled

Span = tuple[float, float]

_LOOK_AHEAD_S, _ATTACK_S = 0.12, 0.3  # the music is down before the first word
_HOLD_S, _RELEASE_S = 0.15, 0.6
_LEAST_BREAK_S = 1.5  # in a shorter one it would hardly be up before it had to go down: pumping
_CUT_FADE_S = 1.0


def ducked_spans(speech: Sequence[Span]) -> list[Span]:
    """`speech`, with the breaks between words and sentences bridged."""
    spans: list[Span] = []
    for start_s, stop_s in speech:
        if spans and start_s - spans[-1][1] < _LEAST_BREAK_S:
            start_s = spans.pop()[0]
        spans.append((start_s, stop_s))
    return spans


def laid_under(
    music: Stream, voice: Stream | None, spans: Sequence[Span], duck_db: float, length_s: float
) -> Stream:
    """The two together, the voice at its own level. Music that outlasts `length_s` fades out."""
    rate, length = music.rate, round(length_s * music.rate)
    voice = resampled(voice, rate) if voice else Stream(lambda: (), rate, 1, 0)
    channels, depth = max(music.channels, voice.channels), np.float32(1 - 10 ** (duck_db / 20))

    def slope(start_s: float, length_s: float) -> tuple[int, int]:
        return round(start_s * rate), round((start_s + length_s) * rate)

    ducks = [
        (slope(start_s - _LOOK_AHEAD_S - _ATTACK_S, _ATTACK_S), slope(stop_s + _HOLD_S, _RELEASE_S))
        for start_s, stop_s in spans
    ]
    cut = slope(length_s - _CUT_FADE_S, _CUT_FADE_S) if music.length > length else (length, length)

    def blocks() -> Iterator[Samples]:
        start, tracks = 0, (replace(track, length=length).even_blocks() for track in (music, voice))
        for below, above in zip(*tracks, strict=True):
            stop = start + len(below)
            gain = envelope(start, stop, (0, 0), cut)
            for down, up in ducks:
                if down[0] < stop and start < up[1]:
                    gain *= 1 - depth * envelope(start, stop, down, up)
            yield _spread(below * gain, channels) + _spread(above, channels)
            start = stop

    return Stream(blocks, rate, channels, length)


def _spread(samples: Samples, channels: int) -> Samples:
    """Mono goes to the left and the right. Channels that it lacks beyond those stay silent."""
    if samples.shape[1] == 1 < channels:
        samples = samples.repeat(2, axis=1)
    return np.pad(samples, ((0, 0), (0, channels - samples.shape[1])))
