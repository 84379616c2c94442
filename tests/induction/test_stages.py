"""Single stages, on inputs whose answer is known."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from musicweaver.induction.attributes.chord_correction_net import chord_features, chord_scores
from musicweaver.induction.attributes.chord_note_net import triad_logits
from musicweaver.induction.attributes.chords_and_key import find_harmony
from musicweaver.induction.attributes.groove import grooves
from musicweaver.induction.beats.activations import STEP_FPS, beat_activations
from musicweaver.induction.beats.candidates import regrouped
from musicweaver.induction.beats.decoder import track_beats
from musicweaver.induction.beats.downbeats import are_two_bars_each, downbeats
from musicweaver.induction.beats.grid import BeatGrid
from musicweaver.induction.beats.hints import Hints
from musicweaver.induction.beats.madmom_downbeats import downbeat_probabilities
from musicweaver.induction.beats.network import BAR_LENGTHS, TARGET_WIDTH_S, TEMPOS
from musicweaver.induction.beats.refine import attack_offset_s, steadied, without_slips
from musicweaver.induction.beats.scoring import expected_f_measure
from musicweaver.induction.features.frames import ATTACK_FPS, Features, extract_features, onsets_of
from musicweaver.induction.features.pitch import LOWEST_PITCH, pitch_spectrogram, semitones
from musicweaver.induction.features.pooling import in_chunks
from musicweaver.induction.features.repeats import pooled_with_repeats
from musicweaver.induction.features.spectrogram import FPS, filtered_spectra, log_bank
from musicweaver.induction.form.boundaries import best_edges, span_posteriors
from musicweaver.induction.form.merge import section_starts, without_false_ending, without_slivers
from musicweaver.induction.form.section_types import section_types
from musicweaver.induction.form.sections import find_form
from musicweaver.induction.form.similarity import self_similarity
from musicweaver.induction.nn.layers import load_ensemble, load_weights
from musicweaver.program import SECTION_TYPES
from musicweaver.progress import silent
from musicweaver.training.datasets.groove_midi import Hits, played_grooves
from support.songs import RATE, band, program_of


def even_grid(bars):
    return BeatGrid(np.arange(4 * bars + 1) / 2, np.arange(0, 4 * bars + 1, 4), "4/4", 1.0)


@pytest.fixture(scope="module")
def features():
    """Eight bars of two seconds."""
    return extract_features(band(program_of("verse:4:B chorus:4:C")).mean(axis=1), RATE, silent)


def repeated(features, times):
    return Features(*(np.concatenate([series] * times) for series in vars(features).values()))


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


def test_the_tracker_follows_a_drift_and_coasts_through_a_gap():
    beats = np.cumsum(np.linspace(60, 50, 40)).round().astype(int)
    activation = np.zeros(beats[-1] + 20, np.float32)
    for beat in np.delete(beats, [20, 21, 22]):
        activation[beat - 1 : beat + 2] = [0.4, 0.9, 0.4]
    assert track_beats(activation, 55, 215)[-40:] == pytest.approx(beats / 100, abs=0.03)


def test_the_tracker_is_drawn_onto_a_syncopated_passage_only_where_tempo_changes_are_cheap():
    beats = 50 * np.arange(1, 81)
    activation = np.full(beats[-1] + 20, 0.02, np.float32)
    activation[beats] = 0.9
    activation[beats[30:46]], activation[beats[30:46] + 25] = 0.1, 0.9
    activation = np.convolve(activation, [0.3, 0.4, 0.3], "same")

    def keeps_the_beat(cost):
        return track_beats(activation, 96, 150, cost)[-80:] == pytest.approx(beats / 100, abs=0.03)

    near = np.abs(np.arange(len(activation)) - beats[38]) < 800
    assert keeps_the_beat(300) and keeps_the_beat(np.where(near, 300, 100))
    assert not keeps_the_beat(100) and not keeps_the_beat(np.where(near, 100, 300))


@pytest.mark.parametrize("period", [40, 80])
def test_a_bonus_for_a_tempo_decides_between_a_pulse_and_its_half(period):
    activation = np.tile(np.r_[0.1, 0.2, 0.1, np.full(37, 0.02)], 40).astype(np.float32)
    beats_s = track_beats(activation, 60, 200, bonus=lambda periods: 8 * (periods == period))
    assert np.median(np.diff(beats_s)) == pytest.approx(period / 100)


def test_the_expected_f_measure_of_right_halved_doubled_and_off_beats():
    distances_s = (np.arange(2000) / FPS) % 0.5 - 0.25
    probabilities = np.exp(-((distances_s / TARGET_WIDTH_S) ** 2) / 2)
    candidates = [(0.25, 0.5), (0.25, 1), (0.25, 0.25), (0, 0.5)]
    agreements = [
        expected_f_measure(np.arange(first_s, 20, step_s), probabilities)
        for first_s, step_s in candidates
    ]
    assert agreements == pytest.approx([1, 2 / 3, 2 / 3, 0], abs=0.01)


def test_the_beat_network_alone_finds_the_beats_and_the_downbeats(features):
    activations = beat_activations(features)
    beats_s = track_beats(activations.beat, 55, 215)
    assert beats_s[beats_s < 15.9] == pytest.approx(even_grid(8).edges_s[:-1], abs=0.04)
    strongest = activations.downbeat[:: FPS // 2][:32].reshape(8, 4).argmax(axis=1)
    assert not strongest.any()
    steps = slice(int(16 * STEP_FPS))
    assert TEMPOS[activations.tempo[steps].mean(axis=0).argmax()] == pytest.approx(120, rel=0.03)
    assert BAR_LENGTHS[activations.bar_length[steps].mean(axis=0).argmax()] == 4
    assert np.median(activations.tempo_variability[steps]) < 0.03


def test_the_activations_of_a_long_song_have_no_seams(features):
    on_beats = beat_activations(repeated(features, 5)).beat[:: FPS // 2]
    assert len(on_beats) == 160
    assert on_beats[1:].min() > 0.3


@pytest.mark.parametrize("pickup", [0, 1, 2])
def test_the_bar_networks_alone_find_the_downbeats(features, pickup):
    probabilities = downbeat_probabilities(even_grid(8).edges_s[4 - pickup :], features)
    by_place = probabilities[pickup:].reshape(7, 4, -1).mean(axis=0)
    assert by_place.argmax(axis=0).tolist() == [0, 0, 0]


@pytest.mark.parametrize("count", [3, 50, 51, 333])
def test_chunks_give_what_the_whole_would(count):
    series = np.random.default_rng(0).normal(size=count)

    def smoothed(values):
        return np.convolve(np.pad(values, 4), np.ones(9), "valid")

    assert in_chunks(smoothed, [series], 50, 4) == pytest.approx(smoothed(series))


@pytest.mark.parametrize("bars", [[4] * 6, [3] * 8, [4] * 5 + [2] + [4] * 5, [4] * 12 + [3] * 12])
@pytest.mark.parametrize("pickup", [0, 2])
def test_bars_of_any_length(bars, pickup):
    starts = pickup + np.cumsum([0, *bars])
    odds = np.where(np.isin(np.arange(starts[-1]), starts), 3.0, -3.0)
    assert downbeats(odds).tolist() == starts[:-1].tolist()


@pytest.mark.parametrize(
    ("bar", "split"),
    [([2, -6, 1.5, -6], True), ([2, -6, -1, -6], False), ([2, -6, 1.5], False)],
)
def test_a_bar_of_four_is_two_bars_if_its_third_beat_is_a_downbeat(bar, split):
    assert are_two_bars_each(len(bar) * np.arange(8), np.tile(bar, 8)) == split


def test_the_probabilities_of_each_length_decide_where_downbeats_are_unclear():
    in_two, in_four = [0.9, 0, 0.1, 0], [0.1, 0, 0.9, 0]
    probabilities = np.array(96 * [in_two] + 96 * [in_four])
    starts = downbeats(np.tile([4.0, -4, 0.2, -4], 48), length_probabilities=probabilities)
    assert starts.tolist() == [*range(0, 96, 2), *range(96, 192, 4)]


@pytest.mark.parametrize(("tempo", "dotted"), [(90, [60]), (180, [120, 60])])
def test_bars_of_three_regroup_on_their_bar_lines_at_plausible_tempos(tempo, dotted):
    edges_s = np.arange(26) * 60 / tempo
    candidates = regrouped(edges_s, np.arange(1, 25, 3), (2, 1))
    assert [60 / np.diff(candidate).mean() for candidate in candidates] == pytest.approx(dotted)
    assert [candidate[0] for candidate in candidates] == [edges_s[1]] * len(dotted)


@pytest.mark.parametrize(
    ("meter", "tempo", "beats"),
    [("3/8", None, 3), ("6/4", None, 6), ("6/8", None, 2), ("6/8", 180, 6), ("15/8", None, 5)],
)
def test_a_hinted_meter_counts_the_beats_that_are_tapped(meter, tempo, beats):
    assert Hints.checked(tempo, meter).beats_per_bar == beats


def test_one_wrong_downbeat_changes_nothing():
    odds = np.tile([3.0, -3, -3, -3], 8)
    odds[[12, 14]] = -2, 2
    assert downbeats(odds).tolist() == list(range(0, 32, 4))


def test_steadying_removes_jitter_and_keeps_a_change_of_tempo():
    true_s = np.cumsum([0.5] * 60 + [0.45] * 60)
    jittered_s = true_s + np.random.default_rng(0).normal(0, 0.004, 120)
    assert steadied(jittered_s, np.ones(120)) == pytest.approx(true_s, abs=0.004)


def test_steadying_keeps_a_rubato_that_gives_back_what_it_takes():
    true_s = np.cumsum(np.tile([0.47, 0.47, 0.47, 0.47, 0.53, 0.53, 0.53, 0.53], 8))
    assert steadied(true_s, np.ones(64)) == pytest.approx(true_s, abs=0.004)


@pytest.mark.parametrize(("rise_s", "offset_s"), [(-0.02, -0.02), (0.006, 0.006), (0.028, 0)])
def test_beats_move_onto_an_attack_but_not_into_a_note_that_swells(rise_s, offset_s):
    beats_s = 1 + np.arange(16) / 2
    since_rise_s = (np.arange(10 * ATTACK_FPS) / ATTACK_FPS - rise_s) % 0.5
    attack = 0.1 + np.exp(-10 * since_rise_s)
    assert attack_offset_s(beats_s, np.ones(16), attack) == pytest.approx(offset_s, abs=0.002)


def test_a_passage_on_the_off_beat_is_put_back():
    true_s = 0.2 + np.arange(200) * 0.48
    slipped_s = np.r_[true_s[:80], true_s[80:110] + 0.24, true_s[111:]]
    assert without_slips(slipped_s) == pytest.approx(true_s, abs=1e-3)


def test_a_click_holds_even_if_most_beats_slipped_onto_its_sixteenths():
    true_s = 0.2 + np.arange(200) * 0.64
    slips = np.repeat([0, 0.25, 0.5, 0.75, 0], [40, 40, 40, 40, 40])
    assert without_slips(true_s + 0.64 * slips) == pytest.approx(true_s, abs=1e-3)


def test_a_shift_that_lasts_is_no_slip():
    beats_s = 0.5 * (np.arange(200) + np.repeat([0, 0.5], [120, 80]))
    assert without_slips(beats_s) == pytest.approx(beats_s)


@pytest.mark.parametrize("seed", range(8))
def test_a_drummer_who_drifts_is_not_put_on_a_click(seed):
    periods_s = 0.4 + 0.001 * np.random.default_rng(seed).standard_normal(400).cumsum()
    beats_s = periods_s.cumsum()
    assert without_slips(beats_s) == pytest.approx(beats_s, abs=0.02)


def test_span_posteriors_and_the_best_tiling_agree_with_trying_every_form():
    scores = np.random.default_rng(0).normal(size=(6, 6))
    forms = [[0, *inner, 6] for size in range(6) for inner in combinations(range(1, 6), size)]
    totals = np.array([sum(scores[a, b - a - 1] for a, b in pairwise(form)) for form in forms])
    expected = np.zeros((6, 6))
    for form, total in zip(forms, totals, strict=True):
        expected[form[:-1], np.diff(form) - 1] += np.exp(total) / np.exp(totals).sum()
    assert span_posteriors(scores)[0] == pytest.approx(expected)
    assert best_edges(scores) == forms[totals.argmax()]


def test_a_repeat_is_seen_across_a_change_of_key(features):
    twice = repeated(features, 2)
    higher = replace(
        twice,
        notes=np.vstack([features.notes, np.roll(features.notes, 2, axis=1)]),
        chroma=np.vstack([features.chroma, np.roll(features.chroma, 2, axis=1)]),
    )
    assert self_similarity(higher, even_grid(16), range(16)).overall.diagonal(8).mean() > 0.6


def test_a_long_mix_is_tiled_window_by_window(features):
    form = find_form(repeated(features, 45), even_grid(360))
    assert sum(section.bars for section in form.sections) == len(form.variations) == 360
    assert max(section.bars for section in form.sections) <= 24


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


@pytest.mark.parametrize("cents", [0, -35, 40])
def test_semitones_follow_the_songs_tuning(cents):
    notes = np.array([33, 57, 64, 73])
    hertz = 440 * 2 ** ((notes - 69 + cents / 100) / 12)
    signal = np.sin(2 * np.pi * np.outer(np.arange(88_200) / 44_100, hertz)).sum(axis=1)
    values = semitones(pitch_spectrogram(signal.astype(np.float32)))[10]
    places = notes - LOWEST_PITCH
    assert (values[places] > 1.5 * np.maximum(values[places - 1], values[places + 1])).all()


def test_a_song_neither_starts_nor_ends_with_a_break():
    random = np.random.default_rng(0)
    for _ in range(200):
        seconds = np.r_[2, random.uniform(6, 20, 10), 2]
        values = random.integers(4, size=12), random.random(12), random.normal(size=12)
        types, _ = section_types(load_weights("roles"), seconds, *values)
        assert SECTION_TYPES.index("break") not in types[[0, -1]]


def test_sung_phrases_join_into_verses_but_a_doubled_chorus_stays_two():
    types = np.array([1, 1, 3, 3, 1, 1, 3, 3, 3, 3])
    motifs = np.array([0, 0, 1, 2, 0, 0, 1, 2, 1, 2])
    assert section_starts(np.full(10, 10.0), motifs, types, sung=True) == [0, 2, 4, 6, 8]


@pytest.mark.parametrize(
    ("last_bars", "edges"), [([6, 7], [0, 8, 16, 24]), ([20, 21], [0, 8, 16, 22, 24])]
)
def test_two_last_bars_are_an_outro_only_if_they_are_new(last_bars, edges):
    bars = np.r_[0:16, 0:6, last_bars]
    assert without_false_ending([0, 8, 16, 22, 24], np.full(24, 2), bars[:, None] == bars) == edges


def test_a_turnaround_joins_the_phrase_before_it():
    assert without_slivers([0, 8, 9, 17], np.full(17, 2.0), np.ones(17)) == [0, 9, 17]


@pytest.mark.parametrize(
    ("groove", "kicks", "snares", "hats"),
    [
        ("backbeat", [0, 2], [1, 3], [0.5, 1.5]),
        ("four_on_floor", [0, 1, 2, 3], [1, 3], []),
        ("halftime", [0], [2], [0, 1, 2, 3]),
        ("doubletime", [0, 1, 2, 3], [0.5, 1.5, 2.5, 3.5], []),
        ("shuffle", [0, 2], [1, 3], [0.67, 1.67, 2.67]),
        ("syncopated", [0, 1.75], [0.75, 2.5], []),
        ("none", [], [], [0, 1, 2, 3]),
    ],
)
def test_the_rule_that_labels_grooves(groove, kicks, snares, hats):
    pitches = np.repeat([36, 38, 42], [len(kicks), len(snares), len(hats)])
    hits = Hits(np.array(kicks + snares + hats) / 2, pitches, np.full(len(pitches), 100))
    assert played_grooves(hits, even_grid(1)) == [groove]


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


def test_a_beat_is_corrected_by_its_repeats_and_by_nothing_else():
    random = np.random.default_rng(0)
    sounds = np.vstack(
        [np.tile(random.normal(size=(16, 40)), (4, 1)), random.normal(size=(16, 40))]
    )
    scores = np.tile([2.0, 0.0], (80, 1))
    scores[[20, 72]] = [0, 1]
    assert np.flatnonzero(pooled_with_repeats(scores, sounds).argmax(axis=1)).tolist() == [72]
