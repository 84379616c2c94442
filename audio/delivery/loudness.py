"""Integrated loudness and true peak as ITU-R BS.1770 defines them, measured on a stream."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pyloudnorm import IIRfilter

from ..dsp.levels import decibels
from ..types import Samples
from .block_filter import BlockFilter
from .stream import Stream

PEAK_REACH = 12
"""How many samples on each side the waveform between two samples is worked out from."""

_STEP_S, _STEPS_A_GATE = 0.1, 4
_OFFSET_DB, _ABSOLUTE_GATE_LUFS, _RELATIVE_GATE = -0.691, -70, 0.1
_SURROUND_WEIGHTS = {4: (1, 1, 1.41, 1.41), 5: (1, 1, 1, 1.41, 1.41), 6: (1, 1, 1, 0, 1.41, 1.41)}
_PHASES = 8
_LEAST_SAMPLE_SHARE = 0.6  # in music, a peak between samples has one at least this high beside it


class Loudness(NamedTuple):
    lufs: float | None
    """None for silence, and for less than 0.4 s."""
    true_peak_db: float


class Meter:
    def __init__(self, rate: int, channels: int) -> None:
        stages = (
            IIRfilter(4.0, 1 / np.sqrt(2), 1500.0, rate, "high_shelf"),
            IIRfilter(0.0, 0.5, 38.0, rate, "high_pass"),
        )
        self._k_weighting = BlockFilter(np.array([[*s.b, *s.a] for s in stages]), channels)
        self._weights = np.array(_SURROUND_WEIGHTS.get(channels, (1,) * channels))
        self._step = round(_STEP_S * rate)
        self._powers: list[NDArray[np.floating]] = []
        self._unstepped = np.zeros((channels, 0), np.float32)
        self._recent = np.zeros((2 * PEAK_REACH, channels), np.float32)
        self._peak = 0.0

    def add(self, block: Samples) -> None:
        if not len(block):
            return
        weighted = np.concatenate([self._unstepped, self._k_weighting.filtered(block)], axis=1)
        whole = weighted.shape[1] - weighted.shape[1] % self._step
        steps, self._unstepped = weighted[:, :whole], weighted[:, whole:]
        steps = steps.reshape(len(steps), -1, self._step)
        self._powers.append(self._weights @ np.einsum("cns,cns->cn", steps, steps) / self._step)
        self._add_peaks(block)

    def reading(self) -> Loudness:
        self._add_peaks(np.zeros_like(self._recent))
        steps, peak_db = np.concatenate([[], *self._powers]), decibels(self._peak)
        if len(steps) < _STEPS_A_GATE:
            return Loudness(None, peak_db)
        powers = sliding_window_view(steps, _STEPS_A_GATE).mean(1)
        powers = powers[powers > 10 ** ((_ABSOLUTE_GATE_LUFS - _OFFSET_DB) / 10)]
        if not len(powers):
            return Loudness(None, peak_db)
        power = powers[powers > _RELATIVE_GATE * powers.mean()].mean()
        return Loudness(_OFFSET_DB + 10 * float(np.log10(power)), peak_db)

    def _add_peaks(self, block: Samples) -> None:
        samples = np.concatenate([self._recent, block])
        self._recent = samples[-2 * PEAK_REACH :]
        self._peak = max(self._peak, float(samples.max()), -float(samples.min()))
        self._peak = float(true_peaks(samples, self._peak)[1].max(initial=self._peak))


def metered(stream: Stream, meter: Meter) -> Stream:
    """`stream`, which `meter` measures as it is read."""

    def blocks() -> Iterator[Samples]:
        for block in stream.blocks():
            meter.add(block)
            yield block

    return replace(stream, blocks=blocks)


def measure(stream: Stream) -> Loudness:
    meter = Meter(stream.rate, stream.channels)
    for block in stream.blocks():
        meter.add(block)
    return meter.reading()


def true_peaks(samples: Samples, least: float) -> tuple[NDArray[np.intp], NDArray[np.floating]]:
    """The sample numbers and heights of the waveform's peaks that may pass `least`.

    Only the few samples that are high enough are oversampled, and none within reach of an end.
    """
    channels, flat = samples.shape[1], samples.ravel()
    margin = PEAK_REACH * channels
    high = margin + np.flatnonzero(np.abs(flat[margin:-margin]) > _LEAST_SAMPLE_SHARE * least)
    heights = flat[high]
    is_top = (heights * (heights - flat[high - channels]) >= 0) & (
        heights * (heights - flat[high + channels]) >= 0
    )
    high = high[is_top]
    around = sliding_window_view(flat, 2 * margin + 1)[:, ::channels][high - margin]
    return high // channels, np.abs(_interpolator() @ around.T).max(0, initial=0)


@cache
def _interpolator() -> NDArray[np.float32]:
    """Windowed sincs for the moments from just after one sample before to just before one after."""
    lags = np.arange(1 - _PHASES, _PHASES)[:, None] / _PHASES - np.arange(
        -PEAK_REACH, PEAK_REACH + 1
    )
    window = np.cos(np.pi / 2 * lags / (PEAK_REACH + 1)) ** 2
    return (np.sinc(lags) * window).astype(np.float32)
