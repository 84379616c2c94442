"""The beat tracker's examples: whoever plays a score, the labels stay on the sounds."""

import mido
import numpy as np
import pytest
import soxr

from musicweaver.induction.beats.network import BAR_LENGTHS, STRIDE, TEMPOS, TIMBRE_BANDS
from musicweaver.induction.features.frames import extract_features, half_rate_spectra
from musicweaver.induction.features.spectrogram import RATE
from musicweaver.progress import silent
from musicweaver.training.datasets.music21_scores import classic, classic_paths
from musicweaver.training.induction.beats import Targets, window_of
from musicweaver.training.induction.examples.beat_examples import BeatExample
from musicweaver.training.synth import sampler
from musicweaver.training.synth.humanize import reorchestrated, with_dynamics, with_rubato
from musicweaver.training.synth.rearrange import Score, is_note_on, midi_of
from musicweaver.training.synth.sampler import SAMPLER_RATE, Note, Sampler, notes_of
from support.songs import band, program_of


def onsets_s(score):
    return score.times_s[[is_note_on(message) for message in score.messages]]


def test_the_pedal_holds_a_note_and_the_volume_scales_it():
    def control(number, value):
        return mido.Message("control_change", control=number, value=value)

    on, off = (mido.Message(kind, note=60, velocity=100) for kind in ("note_on", "note_off"))
    events = [(0, on), (0.5, off), (0.9, control(7, 50)), (0.9, control(64, 127))]
    events += [(1, on), (1.5, off), (3, control(64, 0))]
    loud, held = notes_of(midi_of(events, 4))
    assert [(note.start_s, note.end_s) for note in (loud, held)] == [(0, 0.5), (1, 3)]
    assert held.gain == pytest.approx(loud.gain / 4)


@pytest.mark.parametrize("length_s", [0.3, 5])
def test_a_sampled_note_sounds_from_its_start_to_its_end(monkeypatch, tmp_path, length_s):
    times_s = np.arange(int(2.5 * SAMPLER_RATE)) / SAMPLER_RATE
    organ = 10_000 * np.sin(2 * np.pi * 440 * times_s) * np.exp(-50 * (times_s - 2).clip(0))
    monkeypatch.setattr(sampler, "_recorded", lambda *_: np.tile(organ.astype(np.int16), (84, 1)))
    played = Sampler(tmp_path / "font.sf2", tmp_path).played(
        [Note(1, 1 + length_s, 0, 0, 69, 1)], 8
    )
    sounding = np.flatnonzero(np.abs(played).reshape(800 // 2, -1).max(axis=1) > 0.15) / 50
    assert (sounding[0], sounding[-1]) == pytest.approx((1, 1 + length_s), abs=0.021)
    assert np.diff(sounding) == pytest.approx(0.02)


def test_spectra_at_half_the_rate_are_those_that_a_recording_gives():
    signal = band(program_of("verse:2:B")).mean(axis=1)
    halved = soxr.resample(signal, RATE, SAMPLER_RATE)
    features = extract_features(halved, SAMPLER_RATE, silent)
    timbre, notes = features.timbre, features.notes
    half_timbre, half_notes = half_rate_spectra(halved)
    assert half_timbre[:, :TIMBRE_BANDS] == pytest.approx(timbre[:, :TIMBRE_BANDS], abs=0.02)
    assert half_notes == pytest.approx(notes, abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_a_free_performance_keeps_its_labels_on_its_notes(seed):
    beats_s, random = np.arange(64) / 2, np.random.default_rng(seed)
    notes = [mido.Message("note_on", note=60)] * 64
    written = Score(beats_s, notes, beats_s, np.arange(64) % 4 == 0)
    played = with_rubato(reorchestrated(with_dynamics(written, random), random), 1, random)
    assert onsets_s(played) == pytest.approx(played.beats_s)
    assert np.diff(played.times_s).min() >= 0
    assert 0.04 < np.log(np.diff(played.beats_s)).std() < 0.3


@pytest.mark.parametrize(
    ("meter", "bar", "beats", "compound"),
    [("3/4", "C2 G2 G2", 3, False), ("6/8", "CGG GGG", 2, True), ("2/2", "C2G2 G2G2", 2, False)],
)
def test_a_classic_has_its_written_beats_and_bar_lines(tmp_path, meter, bar, beats, compound):
    path = tmp_path / "tune.abc"
    path.write_text(f"X:1\nM:{meter}\nL:1/8\nK:C\n" + f"{bar}|" * 20)
    score = classic(path)
    lows = [is_note_on(message) and message.note == 60 for message in score.messages]
    assert score.times_s[lows] == pytest.approx(score.beats_s[score.is_downbeat])
    assert (set(np.diff(np.flatnonzero(score.is_downbeat))), score.compound) == ({beats}, compound)


def test_a_chorales_pickup_comes_before_its_first_bar():
    (path,) = (path for path in classic_paths() if path.name == "bwv103.6.mxl")
    assert classic(path).is_downbeat[:6].tolist() == [False, True, False, False, False, True]


def test_the_targets_of_a_window_follow_its_labels():
    beats_s = 0.4 + np.arange(36) * 0.6
    example = BeatExample(np.ones((1100, 3)), beats_s, np.arange(36) % 3 == 1)
    inputs, *fields = window_of(example, np.random.default_rng(0))
    true = Targets(*fields)
    assert inputs.sum(axis=0).tolist() == [1100] * 3
    assert np.flatnonzero(true.activations[:, 0] > 0.9) / 50 == pytest.approx(beats_s)
    assert np.flatnonzero(true.activations[:, 1] > 0.9) / 50 == pytest.approx(beats_s[1::3])
    assert true.tempo @ TEMPOS == pytest.approx(100, abs=1)
    assert set(true.bar_length) == {BAR_LENGTHS.index(3)}
    counted_s = np.flatnonzero(true.counted) * STRIDE / 50
    assert counted_s[[0, -1]] == pytest.approx(beats_s[[1, -2]], abs=0.12)
