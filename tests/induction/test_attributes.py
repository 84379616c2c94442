"""Chords and grooves, on inputs whose answer is known."""

import numpy as np
import pytest

from musicweaver.induction.attributes.chord_correction_net import chord_features, chord_scores
from musicweaver.induction.attributes.chord_note_net import triad_logits
from musicweaver.induction.attributes.chords_and_key import find_harmony
from musicweaver.induction.attributes.groove import grooves
from musicweaver.induction.features.frames import extract_features, onsets_of
from musicweaver.induction.nn.layers import load_ensemble
from musicweaver.progress import silent
from support.analysis import even_grid
from support.songs import RATE, band, program_of


def test_chords_change_inside_a_bar():
    song = program_of("verse:4:B", tail_s=4.5)
    chords = [("C", 2), ("G", 2), ("Am", 3), ("E", 1)]
    bars = [bar.but(harmony=c, beats=n) for bar, (c, n) in zip(song.bars, chords, strict=True)]
    features = extract_features(band(song.but(bars=bars)).mean(axis=1), RATE, silent)
    bars = find_harmony(features, even_grid(4)).bars
    assert (bars[0], bars[1], bars[3]) == ("C G", "Am Am Am E", "N")


def test_the_note_network_alone_finds_triads():
    song = program_of("verse:4:B")
    chords = ["D", "F#m", "Bb", "Cm"]
    song = song.but(bars=[bar.but(harmony=c) for bar, c in zip(song.bars, chords, strict=True)])
    pitches = extract_features(band(song).mean(axis=1), RATE, silent).pitches
    scores = triad_logits(pitches, even_grid(4).edges_s, np.arange(16) % 4 == 0)
    assert scores.argmax(axis=1).tolist() == np.repeat([2, 12 + 6, 10, 12], 4).tolist()


def test_the_chord_network_treats_all_roots_alike(features):
    network, inputs = load_ensemble("chords")[0], chord_features(features, even_grid(8).edges_s)
    triads, higher = (
        chord_scores(network, np.roll(inputs, shift, axis=1))[:, :24].reshape(-1, 2, 12)
        for shift in (0, 5)
    )
    assert higher == pytest.approx(np.roll(triads, 5, axis=2), abs=1e-3)


def drum_machine(kicks, snares, hats):
    """Four bars at 120 over a held chord. The arguments are places in the bar, in beats."""
    rate = 44_100
    t = np.arange(rate // 4) / rate
    noise = np.random.default_rng(0).normal(0, 1, len(t) + 2)
    sounds = [
        np.sin(2 * np.pi * (55 * t - 2 * np.exp(-40 * t))) * np.exp(-20 * t),
        (0.5 * np.sin(2 * np.pi * 200 * t) + 0.3 * noise[2:]) * np.exp(-25 * t),
        0.03 * np.diff(noise, 2) * np.exp(-70 * t),
    ]
    signal = 0.05 * np.sin(2 * np.pi * np.outer([131, 330, 392], np.arange(9 * rate) / rate)).sum(0)
    for sound, places in zip(sounds, (kicks, snares, hats), strict=True):
        for beat in np.add.outer([0, 4, 8, 12], places).ravel():
            signal[round(beat * rate / 2) :][: len(t)] += sound
    return signal


@pytest.mark.parametrize(
    ("groove", "kicks", "snares", "hats"),
    [
        ("backbeat", [0, 2, 2.5], [1, 3], np.arange(8) / 2),
        ("four_on_floor", [0, 1, 2, 3], [1, 3], np.arange(4) + 0.5),
        ("halftime", [0, 1.5], [2], np.arange(8) / 2),
        ("shuffle", [0, 2], [1, 3], np.r_[0:4, np.arange(4) + 2 / 3]),
        ("none", [], [], []),
    ],
)
def test_the_classifier_finds_a_drum_machines_groove(groove, kicks, snares, hats):
    assert grooves(onsets_of(drum_machine(kicks, snares, hats)), even_grid(4)) == [groove] * 4
