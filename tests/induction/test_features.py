"""Spectrograms and pooling, on inputs whose answer is known."""

import numpy as np
import pytest

from musicweaver.induction.features.pitch import LOWEST_PITCH, pitch_spectrogram, semitones
from musicweaver.induction.features.pooling import in_chunks
from musicweaver.induction.features.repeats import pooled_with_repeats
from musicweaver.induction.features.spectrogram import filtered_spectra, log_bank


def test_spectra_are_those_that_madmoms_networks_learned_from():
    from madmom.audio.signal import Signal
    from madmom.audio.spectrogram import FilteredSpectrogram

    signal = np.random.default_rng(0).normal(0, 0.1, 22_050).astype(np.float32)
    for size, bands, low_hz, high_hz in [(1024, 3, 30, 17000), (8192, 24, 60, 2600)]:
        (ours,) = filtered_spectra(signal, size, 100, log_bank(size, bands, low_hz, high_hz))
        theirs = FilteredSpectrogram(
            Signal(signal, sample_rate=44_100),
            frame_size=size,
            fps=100,
            num_bands=bands,
            fmin=low_hz,
            fmax=high_hz,
        )
        np.testing.assert_allclose(ours, np.asarray(theirs), rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("count", [3, 50, 51, 333])
def test_chunks_give_what_the_whole_would(count):
    series = np.random.default_rng(0).normal(size=count)

    def smoothed(values):
        return np.convolve(np.pad(values, 4), np.ones(9), "valid")

    assert in_chunks(smoothed, [series], 50, 4) == pytest.approx(smoothed(series))


@pytest.mark.parametrize("cents", [0, -35, 40])
def test_semitones_follow_the_songs_tuning(cents):
    notes = np.array([33, 57, 64, 73])
    hertz = 440 * 2 ** ((notes - 69 + cents / 100) / 12)
    signal = np.sin(2 * np.pi * np.outer(np.arange(88_200) / 44_100, hertz)).sum(axis=1)
    values = semitones(pitch_spectrogram(signal.astype(np.float32)))[10]
    places = notes - LOWEST_PITCH
    assert (values[places] > 1.5 * np.maximum(values[places - 1], values[places + 1])).all()


def test_a_beat_is_corrected_by_its_repeats_and_by_nothing_else():
    random = np.random.default_rng(0)
    sounds = np.vstack(
        [np.tile(random.normal(size=(16, 40)), (4, 1)), random.normal(size=(16, 40))]
    )
    scores = np.tile([2.0, 0.0], (80, 1))
    scores[[20, 72]] = [0, 1]
    assert np.flatnonzero(pooled_with_repeats(scores, sounds).argmax(axis=1)).tolist() == [72]
