"""Each metric on perfect, empty and broken input. Induction is replaced by known answers."""

import numpy as np
import pytest

from musicweaver import induction
from musicweaver.audio import Audio
from musicweaver.errors import Refusal
from musicweaver.evals.metrics import (
    PreparedAudio,
    chord_accuracy,
    drift,
    edit_fidelity,
    frechet_distance,
    log_mel_statistics,
    onset_interval_overlap,
    pitch_class_overlap,
    plan_faithfulness,
    return_similarity,
    structure_coherence,
)
from musicweaver.program import (
    DeleteSection,
    InsertSection,
    RelabelSection,
    RetagSection,
    SetAttribute,
    apply_all,
    bar_times,
)
from support.songs import band, program_of

RATE = 24_000
BAR_SAMPLES = 32_000
PROGRAM = program_of("verse:4:B chorus:4:C verse:4:B outro:4:D", tempo=180)
SONG = Audio(band(PROGRAM, RATE), RATE)
SILENCE = Audio(np.zeros_like(SONG.samples), RATE)
DELETE = [DeleteSection(section=2)]
QUIETER = [SetAttribute(first_bar=5, last_bar=8, field="energy", value=4)]


@pytest.fixture
def induces(monkeypatch):
    """Sets what induction finds in any audio."""

    def set_result(program, beats_s=None):
        bars, sections = [1] * len(program.bars), [1] * len(program.sections)
        even_s = np.linspace(0, bar_times(program)[-1], 4 * len(bars), endpoint=False)
        induced = induction.Induction(
            program=program,
            beat_times=(even_s if beats_s is None else beats_s).tolist(),
            confidence=induction.Confidence(
                grid=1, boundaries=sections, types=sections, chords=bars
            ),
        )
        monkeypatch.setattr(induction, "induce", lambda *_, **__: induced)

    set_result(PROGRAM)
    return set_result


@pytest.fixture(scope="module")
def song():
    return PreparedAudio(SONG)


def of_bars(*numbers):
    bars = SONG.samples.reshape(-1, BAR_SAMPLES, 2)
    return Audio(np.concatenate([bars[number - 1] for number in numbers]), RATE)


def with_gain(audio, first_bar, last_bar, gain):
    samples = audio.samples.copy()
    samples[(first_bar - 1) * BAR_SAMPLES : last_bar * BAR_SAMPLES] *= gain
    return Audio(samples, RATE)


def plucks(hertz, every_s, seconds=4):
    times_s = np.arange(round(seconds * RATE)) / RATE
    decay = np.exp(-30 * (times_s % every_s))
    return Audio((0.3 * decay * np.sin(2 * np.pi * hertz * times_s))[:, None], RATE)


def test_two_steady_loops_that_alternate_are_coherent(induces):
    program = program_of("verse:4:A chorus:4:B verse:4:A chorus:4:B", tempo=180)
    low, high = plucks(300, 1 / 3, 16 / 3), plucks(1980, 1 / 6, 16 / 3)
    induces(program)
    found = structure_coherence(
        PreparedAudio(Audio(np.vstack([low.samples, high.samples] * 2), RATE))
    )
    assert min(found) > 85
    assert found.scs == pytest.approx(np.mean(found[1:]))


def test_a_copy_is_a_perfect_return_and_other_music_is_not():
    def similarity(*bars):
        return return_similarity(
            PreparedAudio(of_bars(*bars)), program_of("verse:2:B " * 2, tempo=180)
        )

    assert similarity(1, 2, 1, 2) > 95 > 60 > similarity(1, 2, 6, 7)


def test_noise_has_no_coherence_but_the_tempo_that_it_is_given(induces):
    noise = np.random.default_rng(0).normal(0, 0.1, SONG.samples.shape)
    found = structure_coherence(PreparedAudio(Audio(noise, RATE)))
    assert found.tempo == pytest.approx(100)
    assert max(found.beat, found.boundary, found.recurrence) < 25


def test_a_stumbling_beat_and_a_single_section_lose_their_scores(induces):
    beats_s = np.arange(64) / 3 + np.random.default_rng(0).uniform(0, 0.12, 64)
    induces(program_of("verse:16:A", tempo=180), beats_s)
    found = structure_coherence(PreparedAudio(SONG))
    assert found.tempo < 40 and found.beat < 60
    assert found.boundary == found.recurrence == 0


def test_the_program_that_is_induced_is_wholly_faithful_at_any_loudness(induces):
    induces(PROGRAM.but(bars=[bar.but(energy=bar.energy - 3) for bar in PROGRAM.bars]))
    assert set(plan_faithfulness(PreparedAudio(SONG), PROGRAM)) == {100}
    assert chord_accuracy(PreparedAudio(SONG), PROGRAM) == 100


@pytest.mark.parametrize(
    ("induced", "figure", "value"),
    [
        ("verse:16:B", "motif", 0),
        ("verse:16:B", "form", 100 * (1 / 4 + 0 + 1 / 2) / 3),
        ("verse:4:B chorus:4:C verse:4:E outro:4:D", "motif", 0),
        ("verse:4:B chorus:4:C verse:4:B outro:4:C", "motif", 80),
        ("verse:4:B chorus:4:C", "groove", 50),
        ("verse:4:B chorus:4:C verse:4:B outro:4:A", "harmony", 75),
    ],
)
def test_each_induction_error_costs_its_share_of_faithfulness(induces, induced, figure, value):
    induces(program_of(induced, tempo=180))
    assert getattr(plan_faithfulness(PreparedAudio(SONG), PROGRAM), figure) == pytest.approx(value)


def test_pitch_and_rhythm_are_compared_apart():
    tune, higher, quicker = map(
        PreparedAudio, (plucks(440, 0.5), plucks(622, 0.5), plucks(440, 0.2))
    )
    assert pitch_class_overlap(tune, tune) == pytest.approx(100)
    assert onset_interval_overlap(tune, tune) == pytest.approx(100)
    assert pitch_class_overlap(tune, higher) < 25 < 85 < onset_interval_overlap(tune, higher)
    assert onset_interval_overlap(tune, quicker) < 25 < 85 < pitch_class_overlap(tune, quicker)


@pytest.mark.parametrize(
    ("operations", "after", "constraints"),
    [
        (DELETE, of_bars(1, 2, 3, 4, *range(9, 17)), {"length", "source"}),
        (QUIETER, with_gain(SONG, 5, 8, 0.5), {"energy"}),
    ],
)
def test_an_exact_edit_is_perfect_and_no_edit_is_not(induces, song, operations, after, constraints):
    found = edit_fidelity(song, after, PROGRAM, operations)
    assert found.efs == 100
    assert set(found.constraints) == constraints
    assert edit_fidelity(song, SONG, PROGRAM, operations).efs == 0


def test_an_edit_that_leaks_is_realized_and_not_local(induces, song):
    found = edit_fidelity(song, with_gain(SONG, 1, 16, 0.5), PROGRAM, QUIETER)
    assert found.realized == 100
    assert found.local == pytest.approx(25, abs=4)


def test_new_material_must_be_audible_and_no_copy(induces, song):
    def constraints(after):
        return edit_fidelity(
            song, after, PROGRAM, [RetagSection(section=1, motif="new")]
        ).constraints

    other = plucks(622, 0.2, 16 / 3).samples.repeat(2, axis=1)
    induces(apply_all(PROGRAM, [RetagSection(section=1, motif="new")]).program)
    rewritten = Audio(np.vstack([other, SONG.samples[len(other) :]]), RATE)
    assert constraints(rewritten) == {"harmony": 100, "groove": 100, "new": 100}
    assert constraints(with_gain(SONG, 1, 4, 0))["new"] == 0
    assert constraints(of_bars(*range(5, 9), *range(5, 17)))["new"] == 0


def test_kept_audio_has_no_drift_wherever_it_has_moved(song):
    operations = [*DELETE, InsertSection(before=1, copy_of=3)]
    moved = of_bars(*range(13, 17), 1, 2, 3, 4, *range(9, 17)).samples
    nudged = np.delete(moved, slice(8 * BAR_SAMPLES, 8 * BAR_SAMPLES + 77), axis=0)
    found = drift(song, Audio(nudged, RATE), PROGRAM, operations)
    assert found[:2] == (0, 0)
    assert found.compared_s == pytest.approx((2 + 7) * 4 / 3 - 3 * 0.25)


def test_one_sample_outside_the_mask_is_drift_and_one_inside_is_not(song):
    def changed_at(sample):
        samples = SONG.samples.copy()
        samples[sample, 1] += 1e-3
        return drift(song, Audio(samples, RATE), PROGRAM, QUIETER)

    band_start = 4 * BAR_SAMPLES - RATE // 4
    assert changed_at(band_start)[:2] == (0, 0)
    assert changed_at(band_start - 1).changed_samples == 1
    halved = drift(song, with_gain(SONG, 1, 16, 0.5), PROGRAM, QUIETER)
    assert 3 < halved.drift_db < 6.03


def test_a_file_in_another_format_is_compared_in_mono(song):
    assert drift(song, Audio(SONG.samples.mean(1)[:, None], RATE), PROGRAM, QUIETER).drift_db < 0.01


def test_the_frechet_distance_of_known_gaussians():
    rows = np.random.default_rng(0).normal(size=(5000, 3))
    assert frechet_distance(rows, rows) == pytest.approx(0, abs=1e-9)
    assert frechet_distance(rows[:2], rows[:2]) == pytest.approx(0, abs=1e-9)
    assert frechet_distance(rows, rows + 2) == pytest.approx(3 * 2**2)
    assert frechet_distance(rows, 3 * rows) == pytest.approx(3 * (3 - 1) ** 2, rel=0.05)


def test_the_embedding_captures_timbre_and_not_level(song):
    def distance(audio):
        return frechet_distance(
            *(log_mel_statistics(a.signal) for a in (song, PreparedAudio(audio)))
        )

    assert distance(with_gain(SONG, 1, 16, 0.1)) < 0.01 < 100 < distance(plucks(440, 0.5))


def test_silence_scores_nothing(song):
    silence = PreparedAudio(SILENCE)
    assert not any(structure_coherence(silence))
    assert not any(plan_faithfulness(silence, PROGRAM))
    assert chord_accuracy(silence, PROGRAM) == return_similarity(silence, PROGRAM) == 0
    assert pitch_class_overlap(silence, song) == onset_interval_overlap(silence, song) == 0
    assert drift(song, SILENCE, PROGRAM, QUIETER).drift_db > 10


def test_an_edit_that_gives_silence_or_a_stub_scores_little(induces, song):
    for after in (SILENCE, of_bars(1)):
        assert edit_fidelity(song, after, PROGRAM, DELETE).efs < 15


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.zeros((0, 2)), "lasts 0.00 s"),
        (np.zeros(RATE), "shape"),
        (np.full((RATE, 1), np.nan), "not numbers"),
    ],
)
def test_empty_and_broken_audio_is_refused(song, samples, cause):
    for measure in (
        PreparedAudio,
        lambda audio: drift(song, audio, PROGRAM, DELETE),
        lambda audio: edit_fidelity(song, audio, PROGRAM, DELETE),
    ):
        with pytest.raises(Refusal, match=cause):
            measure(Audio(samples, RATE))


def test_edits_that_leave_nothing_to_measure_are_refused(song):
    with pytest.raises(Refusal, match="no bar's sound"):
        edit_fidelity(song, SONG, PROGRAM, [RelabelSection(section=1, type="intro")])
    with pytest.raises(Refusal, match="whole song"):
        drift(song, SONG, PROGRAM, [QUIETER[0].but(first_bar=1, last_bar=16)])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (np.zeros((0, 3)), "two rows"),
        (np.zeros((9, 2)), "shapes"),
        (np.full((9, 3), np.inf), "not n"),
    ],
)
def test_empty_and_broken_embeddings_are_refused(rows, cause):
    with pytest.raises(Refusal, match=cause):
        frechet_distance(np.zeros((9, 3)), rows)
