"""The beat tracker's stages, on inputs whose answer is known."""

import numpy as np
import pytest

from musicweaver.induction.beats.activations import STEP_FPS, beat_activations
from musicweaver.induction.beats.candidates import regrouped
from musicweaver.induction.beats.decoder import track_beats
from musicweaver.induction.beats.downbeats import are_two_bars_each, downbeats
from musicweaver.induction.beats.hints import Hints
from musicweaver.induction.beats.madmom_downbeats import downbeat_probabilities
from musicweaver.induction.beats.network import BAR_LENGTHS, TARGET_WIDTH_S, TEMPOS
from musicweaver.induction.beats.refine import attack_offset_s, steadied, without_slips
from musicweaver.induction.beats.scoring import expected_f_measure
from musicweaver.induction.features.frames import ATTACK_FPS
from musicweaver.induction.features.spectrogram import FPS
from support.analysis import even_grid, repeated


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
