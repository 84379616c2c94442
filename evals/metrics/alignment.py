"""Finding the kept audio in an edited file, and measuring how far two excerpts differ."""

from collections.abc import Collection, Iterator
from itertools import groupby

import numpy as np
from scipy.signal import correlate

from ...audio import Audio, Samples
from ...program import Change, Program
from ...renderer import Layout
from .features import FRAMES_PER_S, RATE, SpectralFeatures, signal_of

_SEARCH_S = 0.025
_PROBE_S = 1
_WINDOW_MARGIN_S = 0.1


def in_one_format(before: Audio, after: Audio) -> tuple[Audio, Audio]:
    """The two as they are if their rates and channels agree, and else both in mono at 24 kHz."""
    if (before.rate, before.channels) == (after.rate, after.channels):
        return before, after
    return Audio(signal_of(before)[:, None], RATE), Audio(signal_of(after)[:, None], RATE)


def excerpt(audio: Audio, start_sample: int, stop_sample: int) -> Samples:
    """With silence where it runs past either end."""
    inside = audio.samples[max(0, start_sample) : max(0, stop_sample)]
    missing, early = stop_sample - start_sample - len(inside), max(0, -start_sample)
    return np.pad(inside, ((min(early, missing), max(0, missing - early)), (0, 0)))


def kept_excerpts(
    before: Audio,
    after: Audio,
    program: Program,
    change: Change,
    touched: Collection[int],
    band_s: float = 0,
) -> Iterator[tuple[Samples, Samples]]:
    """Each run of bars that is not `touched`, less a band at its ends, as it was and as it is.

    The audio before the first bar and after the last goes with those bars. A run is looked for up
    to 25 ms from its place, since a system may move a cut to bring two waveforms into phase.
    """
    rate, bar_map = before.rate, change.trace.bar_map
    old, new = Layout.of(program, rate, 1), Layout.of(change.program, rate, 1)
    band = round(band_s * rate)
    kept = [(bar, source) for bar, source in enumerate(bar_map, 1) if source and bar not in touched]
    # Along a run, the old and the new bar numbers both rise with the index.
    for _, group in groupby(enumerate(kept), lambda item: tuple(n - item[0] for n in item[1])):
        bars, sources = zip(*(pair for _, pair in group), strict=True)
        start, stop = old.window(sources[0], sources[-1])
        shift = new.bar_lines[bars[0] - 1] - start
        opens = bars[0] == sources[0] == 1
        ends = (bars[-1], sources[-1]) == (len(bar_map), len(program.bars))
        start, stop = 0 if opens else start + band, old.length if ends else stop - band
        if start < stop:
            was = excerpt(before, start, stop)
            yield was, _best_match(was, after, start + shift)


def change_db_s(before: Samples, after: Samples, rate: int, gain: float) -> float:
    """The mean absolute difference of their log mels, summed over time."""
    differing = np.flatnonzero((before != after).any(1))
    if not len(differing):
        return 0
    margin = round(_WINDOW_MARGIN_S * rate)
    near = slice(max(0, differing[0] - margin), differing[-1] + margin)
    old, new = (SpectralFeatures(gain * signal_of(Audio(s[near], rate))) for s in (before, after))
    return float(np.abs(new.mel_db - old.mel_db).mean(1).sum()) / FRAMES_PER_S


def _best_match(wanted: Samples, audio: Audio, start_sample: int) -> Samples:
    """The excerpt of `audio` near `start_sample` that best fits the loudest second of `wanted`."""
    in_place = excerpt(audio, start_sample, start_sample + len(wanted))
    if np.array_equal(in_place, wanted):
        return in_place
    margin, length = round(_SEARCH_S * audio.rate), min(len(wanted), _PROBE_S * audio.rate)
    offset = min(int(np.abs(wanted[:, 0]).argmax()), len(wanted) - length)
    probe = wanted[offset : offset + length, 0].astype(float)
    first = start_sample + offset - margin
    around = excerpt(audio, first, first + length + 2 * margin)[:, 0].astype(float)
    energies = np.r_[0, np.cumsum(around**2)]
    errors = energies[length:] - energies[:-length] - 2 * correlate(around, probe, "valid")
    found = start_sample + int(errors.argmin()) - margin
    return excerpt(audio, found, found + len(wanted))
