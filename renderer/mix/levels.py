"""Levels, bleeps and fades. Where there are none, samples pass untouched."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...audio import Samples, Track
from ...audio.dsp.fades import envelope
from ...audio.dsp.levels import rms
from ...audio.dsp.limiter import BLOCK_SAMPLES, block_peaks, limiter_gain, limiter_reach
from ...program import LevelChange, Playback, Stem
from ..mask import Window
from .tones import beep, tone_level

_DECLICK_S = 0.005
_MEASURED_S = 2

_Edge = tuple[Stem | None, int]


class Slopes(NamedTuple):
    rise: Window
    fall: Window

    @property
    def window(self) -> Window:
        return Window(self.rise.start, self.fall.stop)


def level_slopes(playback: Playback, rate: int) -> Iterator[tuple[LevelChange, Slopes]]:
    """Ramps lie outside their span. Where two spans touch, they share the ramp of the newer."""
    levels = playback.program.mix.levels
    spans = [[round(playback.music_s(p) * rate) for p in (lv.start, lv.end)] for lv in levels]
    rises, falls = dict[_Edge, Window](), dict[_Edge, Window]()
    for level, (start, stop) in zip(levels[::-1], spans[::-1], strict=True):
        ramp = round(level.ramp_s * rate)
        rise = falls.get((level.stem, start), Window(start - ramp, start))
        fall = rises.get((level.stem, stop), Window(stop, stop + ramp))
        rises[level.stem, start], falls[level.stem, stop] = rise, fall
        if start < stop:
            yield level, Slopes(rise, fall)


def fade_slopes(playback: Playback, rate: int) -> Slopes:
    """An end that was cut in the middle of the music has a fade too, just enough not to click."""
    program = playback.program
    start, stop = round(playback.start_s * rate), round(playback.stop_s * rate)
    declick_s = 0 if program.loops else _DECLICK_S
    rise_s = max(program.mix.fade_in_s, declick_s * program.starts_abruptly)
    fall_s = max(program.mix.fade_out_s, declick_s * program.ends_abruptly)
    rise, fall = (min(round(length_s * rate), stop - start) for length_s in (rise_s, fall_s))
    return Slopes(Window(start, start + rise), Window(stop - fall, stop))


def gain_of(level: LevelChange) -> float:
    return 0.0 if level.db is None else 10 ** (level.db / 20)


class LevelledMusic:
    def __init__(self, track: Track, playback: Playback, rate: int, whole: Track) -> None:
        """`whole` sets the level of bleeps. It is `track` itself, unless that is one stem."""
        self._track, self._rate, self._whole = track, rate, whole
        self._levels = [(lv, s) for lv, s in level_slopes(playback, rate) if not lv.stem]
        self._fades = fade_slopes(playback, rate)
        self.limited_db: dict[LevelChange, float] = {}
        """For each boost that has been read, the most that the limiter took back."""

    def read(self, start: int, stop: int) -> Samples:
        # A boost needs the peaks around it, on the song's own grid of blocks.
        reach = limiter_reach(self._rate)
        first, last = max(0, start - start % BLOCK_SAMPLES - reach), stop + reach
        near = [(lv, s) for lv, s in self._levels if s.rise.start < last and first < s.fall.stop]
        if near:
            samples = self._levelled(first, last, near)[start - first : stop - first]
        else:
            samples = self._track.read(start, stop)
        if start < self._fades.rise.stop or self._fades.fall.start < stop:
            samples *= envelope(start, stop, *self._fades)
        return samples

    def _levelled(self, start: int, stop: int, levels: list[tuple[LevelChange, Slopes]]) -> Samples:
        samples = self._track.read(start, stop)
        gain = np.ones((stop - start, 1), np.float32)
        for level, slopes in levels:
            share = envelope(start, stop, *slopes)
            if level.beep:
                samples = samples * (1 - share) + share * self._beep(slopes, start, stop)
            else:
                gain *= 1 - share + share * np.float32(gain_of(level))
        boost = np.maximum(gain, 1)
        if boost.max() > 1:
            allowed = limiter_gain(block_peaks(samples * gain), self._rate)[: len(samples)]
            # No lower than without the boost, so the limiter cannot reach outside the span.
            taken_back = np.maximum(allowed, 1 / boost)
            gain *= taken_back
            self._note_limiting(taken_back, start, levels)
        return samples * gain

    def _beep(self, slopes: Slopes, start: int, stop: int) -> Samples:
        first = slopes.rise.stop
        covered = self._whole.read(first, min(slopes.fall.start, first + _MEASURED_S * self._rate))
        return beep(start - first, stop - first, tone_level(rms(covered)), self._rate)

    def _note_limiting(
        self, taken_back: Samples, start: int, levels: list[tuple[LevelChange, Slopes]]
    ) -> None:
        for level, (rise, fall) in levels:
            inside = taken_back[max(0, rise.stop - start) : max(0, fall.start - start)]
            if gain_of(level) > 1 and (least := float(inside.min(initial=1))) < 1:
                most_db = max(self.limited_db.get(level, 0), -20 * float(np.log10(least)))
                self.limited_db[level] = most_db
