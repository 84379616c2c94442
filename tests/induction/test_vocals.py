"""Detecting the singer, and which words come again."""

import numpy as np
import pytest

from musicweaver.induction.beats.grid import BeatGrid
from musicweaver.induction.features.frames import extract_features
from musicweaver.induction.form import vowel_net as network
from musicweaver.induction.form.chorus import chorus_features
from musicweaver.induction.form.lyric_repeats import word_repeats
from musicweaver.induction.form.vocals import find_vocals
from musicweaver.induction.form.vowel_net import SINGING_FPS, VOWEL_SIZE, Singing, estimate_singing
from musicweaver.progress import silent
from support.singer import VOWELS_HZ, sung
from support.songs import RATE, band, program_of

PART_S, PART_BARS = 8, 4
LYRICS = "-AXBC-X"  # a letter is a part's words, and a dash has none
BARS = range(PART_BARS * len(LYRICS))
GRID = BeatGrid(np.arange(4 * len(BARS) + 1) / 2, 4 * np.arange(len(BARS) + 1), "4/4", 1.0)


def by_part(per_bar):
    """The means of each part's middle bars, which its neighbours hardly reach."""
    return per_bar.reshape(len(LYRICS), PART_BARS)[:, 1:-1].mean(axis=1)


def parts_with(letters):
    return np.array([letter in letters for letter in LYRICS])


def ideal_singing(lyrics, timbre=0.0):
    """What a perfect network would estimate: four vowels a second."""
    steps = np.arange(PART_S * SINGING_FPS) * 4 // SINGING_FPS
    words = [np.random.default_rng(ord(x)).normal(size=(4 * PART_S, VOWEL_SIZE)) for x in lyrics]
    clarity = np.repeat([float(letter != "-") for letter in lyrics], len(steps))
    return Singing(
        clarity, (np.vstack([w[steps] for w in words]) + timbre) * clarity[:, None], clarity
    )


def accompaniment():
    return band(program_of(" ".join([f"verse:{PART_BARS}:B"] * len(LYRICS))))


@pytest.fixture(scope="module")
def features():
    """Every part has the same band and the same tune."""
    mix = accompaniment()
    for part, letter in enumerate(LYRICS):
        if letter != "-":
            vowels = "".join(np.random.default_rng(ord(letter)).choice([*VOWELS_HZ], 24))
            mix[part * PART_S * RATE :][: PART_S * RATE] += sung(PART_S, vowels=vowels)
    return extract_features(mix.mean(axis=1), RATE, silent)


@pytest.mark.parametrize("timbre", [0, 3])
def test_only_the_same_words_are_a_repeat_whatever_the_singers_timbre(timbre):
    repeats = by_part(word_repeats(ideal_singing(LYRICS, timbre), GRID, BARS))
    assert repeats[parts_with("X")].min() > 0.8
    assert repeats[~parts_with("X")].max() < 0.3


def test_a_line_that_is_sung_twice_in_a_row_is_one_section_going_on():
    assert word_repeats(ideal_singing("AXXBCDE"), GRID, BARS).max() < 0.3


def test_a_window_of_bars_is_compared_with_itself_alone():
    repeats = word_repeats(ideal_singing(LYRICS), GRID, BARS[3 * PART_BARS :])
    assert len(repeats) == 4 * PART_BARS
    assert repeats.max() < 0.3


@pytest.mark.parametrize("bars", [BARS, range(1)])
def test_no_singer_repeats_no_words(bars):
    assert not word_repeats(ideal_singing("-" * len(LYRICS)), GRID, bars).any()


def test_the_singer_is_detected_through_the_band(features):
    vocals = find_vocals(features, GRID, BARS, estimate_singing(features))
    assert vocals.sung
    assert by_part(vocals.voices)[~parts_with("-")].min() > 0.7
    assert by_part(vocals.voices)[parts_with("-")].max() < 0.2


def test_a_band_alone_is_not_sung():
    features = extract_features(accompaniment().mean(axis=1), RATE, silent)
    assert not find_vocals(features, GRID, BARS, estimate_singing(features)).sung


def test_the_same_words_score_as_a_chorus_over_other_words_to_the_same_tune(features):
    chorus_scores = by_part(
        find_vocals(features, GRID, BARS, estimate_singing(features)).chorus_scores
    )
    assert chorus_scores[parts_with("X")].min() > 1 + chorus_scores[~parts_with("X")].max()


def test_an_exact_repeat_is_no_repeat_of_words_where_nobody_sings(features):
    voices = np.repeat(np.where(parts_with("X"), 0.05, 0.9), PART_BARS)
    repeats = word_repeats(ideal_singing(LYRICS), GRID, BARS)
    words = by_part(chorus_features(features, GRID, BARS, voices, repeats)[:, -1])
    assert np.abs(words[parts_with("X")]).max() < 0.1


def test_words_that_never_come_again_mark_no_chorus(features):
    repeats = word_repeats(ideal_singing("ABCDEFG"), GRID, BARS)
    words = chorus_features(features, GRID, BARS, np.full(len(BARS), 0.9), repeats)[:, -1]
    assert np.abs(words).max() < 0.5


def test_the_singer_is_estimated_the_same_in_chunks(features, monkeypatch):
    whole = estimate_singing(features)
    monkeypatch.setattr(network, "_CHUNK_STEPS", 200)
    for chunked, series in zip(estimate_singing(features), whole, strict=True):
        assert chunked == pytest.approx(series, abs=1e-3)
