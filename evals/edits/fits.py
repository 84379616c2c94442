"""Whether a fit is exact, holds the chorus, lands its hit, and loops."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.signal import correlate

from ... import fit_duration
from ...audio import Samples
from ...audio.dsp.levels import decibels, rms
from .fields import Check
from .opened_song import OpenedSong, RenderedEdit

FIT_LENGTHS_S, _SHORT_LENGTHS_S = (30, 45, 60, 277), (30, 60)
_HIT_S, _SEARCHED_S = 12.0, 0.2
_FAINT_DB, _STEP_S = 25, 0.1
_SEAM_S = 0.005


def fits_of(opened: OpenedSong) -> Iterator[Check]:
    chorus = next((row for row in opened.sections if row.name.startswith("chorus")), None)
    for seconds in FIT_LENGTHS_S:
        result = opened.try_edit(fit_duration, seconds)
        yield from _exact_and_quick(opened, result, seconds)
        if seconds in _SHORT_LENGTHS_S and chorus:
            rows = (row for row in result.sections if row.name.startswith("chorus"))
            bars = sum(row.last_bar - row.first_bar + 1 for row in rows)
            yield Check("short fit: bars of chorus, at least 4", bars, bars >= 4)
        if seconds in _SHORT_LENGTHS_S:
            faint_s = _faint_s(opened, result.samples)
            yield Check("short fit: near-silence (s), at most 3", faint_s, faint_s <= 3)
    if chorus:
        result = opened.try_edit(partial(fit_duration, hit=chorus.name, hit_at=_HIT_S), 30)
        yield from _exact_and_quick(opened, result, 30)
        bar = opened.source[opened.window(chorus.first_bar, chorus.first_bar)]
        error_s, is_whole = _landing(bar, result.samples, opened.rate)
        yield Check("hit: error (s), at most 0.02", error_s, error_s <= 0.02)
        yield Check("hit: its bar is untouched", is_whole, is_whole)
    result = opened.try_edit(partial(fit_duration, method="loop"), 30)
    yield from _exact_and_quick(opened, result, 30)
    is_own = _has_own_seam(opened, result.samples)
    yield Check("loop: the seam is a bar line of the recording", is_own, is_own)


def _exact_and_quick(opened: OpenedSong, result: RenderedEdit, seconds: float) -> Iterator[Check]:
    error_s = abs(len(result.samples) / opened.rate - seconds)
    yield Check("fit: error (s), at most 0.02", error_s, error_s <= 0.02)
    yield Check("fit: search time (s), under 2", result.edit_s, result.edit_s < 2)


def _faint_s(opened: OpenedSong, samples: Samples) -> float:
    step, least_db = round(_STEP_S * opened.rate), decibels(rms(opened.source)) - _FAINT_DB
    steps = (samples[at : at + step] for at in range(0, len(samples), step))
    return _STEP_S * sum(decibels(rms(part)) < least_db for part in steps)


def _landing(bar: Samples, samples: Samples, rate: int) -> tuple[float, bool]:
    """How far from its time the bar is found in the file, and whether its samples are its own."""
    first, edge = round((_HIT_S - _SEARCHED_S) * rate), round(_SEAM_S * rate)
    near = samples[first : first + len(bar) + round(2 * _SEARCHED_S * rate)]
    lag = int(correlate(near[:, 0], bar[:, 0], "valid").argmax())
    is_whole = np.array_equal(near[lag + edge : lag + len(bar) - edge], bar[edge:-edge])
    return abs((first + lag) / rate - _HIT_S), is_whole


def _has_own_seam(opened: OpenedSong, loop: Samples) -> bool:
    """Whether the samples across the seam are, bit for bit, those across a recorded bar line."""
    edge = round(_SEAM_S * opened.rate)
    seam = np.concatenate([loop[-edge:], loop[:edge]])
    lines = (round(time_s * opened.rate) for time_s in opened.bar_times_s)
    return any(
        np.array_equal(opened.source[at - edge : at + edge], seam)
        for line in lines
        for at in range(line - edge, line + edge)
    )
