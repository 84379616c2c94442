"""Whole recordings whose programs are known."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from musicweaver import create_song, render_song
from musicweaver.audio import Audio, decode
from musicweaver.errors import Refusal
from musicweaver.induction import DOUBTFUL, MAX_DURATION_S, Induction, induce
from musicweaver.program import bar_times, duration_s, parse_harmony
from musicweaver.progress import Cancelled
from musicweaver.tools.demo import demo_program
from support.songs import RATE, band, program_of

FORM = "verse:8:B chorus:8:C verse:8:B chorus:8:C"


def induced(program, **hints):
    return induce(Audio(band(program), RATE), **hints)


def with_bars(program, change):
    return program.but(bars=[change(n, bar) for n, bar in enumerate(program.bars)])


def worst_miss_s(true_s, found_s):
    return np.abs(np.subtract.outer(true_s, found_s)).min(axis=1).max()


def tempo_of(found):
    return np.median([bar.tempo for bar in found.program.bars])


@pytest.fixture(scope="module")
def pop():
    return program_of(FORM, tempo=123.4, lead_in_s=0.613, tail_s=1.5)


@pytest.fixture(scope="module")
def found(pop):
    return induced(pop)


@pytest.fixture(scope="module")
def clip():
    return band(program_of("verse:5:B"))


def test_steady_bar_lines_are_more_exact_than_the_trackers_frames(pop, found):
    assert bar_times(found.program) == pytest.approx(bar_times(pop), abs=0.004)
    assert found.confidence.grid > DOUBTFUL


def test_the_program_is_the_timeline(pop, found):
    program = found.program
    assert duration_s(program) == pytest.approx(duration_s(pop), abs=1e-3)
    is_downbeat = np.cumsum([0, *(bar.beats for bar in program.bars)])
    assert len(found.beat_times) == is_downbeat[-1]
    assert np.array(found.beat_times)[is_downbeat[:-1]] == pytest.approx(bar_times(program)[:-1])


def test_chords_and_key(pop, found):
    assert [bar.harmony for bar in found.program.bars] == [bar.harmony for bar in pop.bars]
    assert found.program.key in ("C major", "A minor")


def test_form(found):
    starts = [span.start for span in found.program.spans]
    assert starts == pytest.approx([1, 9, 17, 25], abs=1)  # Am lies on both sides of one line
    assert [section.motif for section in found.program.sections] == list("ABAB")
    assert [section.type for section in found.program.sections] == ["verse", "chorus"] * 2


def test_four_decibels_are_about_two_steps_of_energy(found):
    energies = [bar.energy for bar in found.program.bars]
    assert np.mean(energies[8:16]) - np.mean(energies[:8]) == pytest.approx(2, abs=1)


def test_it_survives_json_and_has_a_confidence_for_everything(found):
    assert Induction.model_validate_json(found.model_dump_json()) == found
    confidence, program = found.confidence, found.program
    assert len(confidence.boundaries) == len(confidence.types) == len(program.sections)
    assert len(confidence.chords) == len(program.bars)


def test_a_half_bar_does_not_shift_the_later_bar_lines():
    song = program_of("verse:8:B break:1:X chorus:8:C", tail_s=1)
    song = with_bars(song, lambda n, bar: bar.but(beats=2) if n == 8 else bar)
    program = induced(song).program
    assert [bar.beats for bar in program.bars] == [4] * 8 + [2] + [4] * 8
    assert program.meter == "4/4"


@pytest.mark.parametrize("beats", [3, 5])
def test_a_backbeat_in_another_meter(beats):
    song = with_bars(program_of("verse:8:B chorus:8:C"), lambda _, bar: bar.but(beats=beats))
    program = induced(song).program
    assert (program.meter, len(program.bars)) == (f"{beats}/4", 16)


def test_a_verse_and_a_chorus_that_only_come_as_a_pair_stay_two(workspace):
    song = create_song(workspace, program=demo_program(("verse", "chorus") * 2).model_dump()).song
    sections = induce(decode(Path(render_song(workspace, song).path))).program.sections
    assert [(section.bars, section.motif) for section in sections] == [(8, "A"), (8, "B")] * 2


def test_an_off_beat_strum_at_78_is_not_156():
    song = program_of("verse:8:B", tempo=78, tail_s=1)
    samples = band(song)
    t = np.arange(RATE // 5) / RATE
    partials = np.outer([262, 330, 392, 523], np.arange(1, 7)).ravel()
    strum = 0.03 * np.sin(2 * np.pi * np.outer(t, partials)).sum(axis=1) * np.exp(-18 * t)
    for beat in range(32):
        at = round((beat + 0.5) * 60 / 78 * RATE)
        samples[at : at + len(t)] += strum[:, None]
    found = induce(Audio(samples, RATE))
    assert tempo_of(found) == pytest.approx(78, abs=0.5)
    assert worst_miss_s(bar_times(song)[:-1], bar_times(found.program)) < 0.03


def arpeggiated(song, notes_a_beat):
    """The band, and a harp that runs up and down each bar's chord."""
    samples = band(song)
    t = np.arange(RATE // 2) / RATE
    for bar, start_s in zip(song.bars, bar_times(song), strict=False):
        chord, count = parse_harmony(bar.harmony)[0], bar.beats * notes_a_beat
        for n, step in enumerate(np.resize([0, 1, 2, 0, 2, 1], count)):
            hz = 523.25 * 2 ** (chord.pitch_classes[step] / 12)
            note = 0.15 * np.sin(2 * np.pi * np.outer(t, [hz, 2 * hz])).sum(axis=1) * np.exp(-8 * t)
            at = round((start_s + n * bar.duration_s / count) * RATE)
            samples[at : at + len(t)] += note[:, None]
    return Audio(samples, RATE)


@pytest.mark.parametrize(
    ("meter", "beats", "tempo"), [("6/8", 2, 54), ("6/8", 2, 64), ("3/4", 3, 81), ("3/4", 3, 96)]
)
def test_six_eighths_are_two_beats_or_three_as_the_band_plays_them(meter, beats, tempo):
    song = program_of("verse:8:B chorus:8:C", tempo=tempo, tail_s=1)
    song = with_bars(song, lambda _, bar: bar.but(beats=beats))
    found = induce(arpeggiated(song, 6 // beats))
    assert (found.program.meter, tempo_of(found)) == (meter, pytest.approx(tempo, abs=0.5))
    assert bar_times(found.program)[:16] == pytest.approx(bar_times(song)[:16], abs=0.03)


@pytest.mark.parametrize(
    ("beats", "tempo", "hint", "tempos"),
    [(3, 81, "6/8", [54]), (2, 54, "3/4", [81, 162]), (2, 64, "3/4", [96, 192])],
)
def test_a_meter_hint_counts_the_same_bars_the_other_way(beats, tempo, hint, tempos):
    song = program_of("verse:8:B chorus:8:C", tempo=tempo, tail_s=1)
    song = with_bars(song, lambda _, bar: bar.but(beats=beats))
    found = induce(arpeggiated(song, 6 // beats), meter=hint)
    assert found.program.meter == hint
    assert round(tempo_of(found)) in tempos
    assert worst_miss_s(bar_times(song)[:16], bar_times(found.program)) < 0.03


@pytest.mark.parametrize("tempo", [170, 190])
def test_a_quick_waltz_is_no_slow_six_eight(tempo):
    song = program_of("verse:16:B chorus:16:C", tempo=tempo, tail_s=1)
    found = induced(with_bars(song, lambda _, bar: bar.but(beats=3)))
    assert (found.program.meter, tempo_of(found)) == ("3/4", pytest.approx(tempo, abs=1))


def test_a_waltz_that_speeds_up_with_its_pickup_left_outside():
    song = with_bars(
        program_of("verse:13:B", tail_s=1),
        lambda n, bar: bar.but(beats=3 if n else 1, tempo=120 + 1.5 * n),
    )
    program = induced(song).program
    assert program.meter == "3/4"
    assert bar_times(program)[:-1] == pytest.approx(bar_times(song)[1:-1], abs=0.03)


def test_bar_lines_follow_a_player_who_slows_at_the_end_of_each_phrase():
    tempos = [96, 104, 94, 76]
    song = with_bars(
        program_of("verse:16:B", tail_s=1), lambda n, bar: bar.but(tempo=tempos[n % 4])
    )
    program = induce(arpeggiated(song, 2)).program
    assert bar_times(program)[:16] == pytest.approx(bar_times(song)[:16], abs=0.03)


def test_a_medley_has_each_songs_own_tempo():
    song = with_bars(
        program_of("verse:12:B chorus:16:C", tail_s=1),
        lambda n, bar: bar.but(tempo=84 if n < 12 else 136),
    )
    assert bar_times(induced(song).program)[:28] == pytest.approx(bar_times(song)[:28], abs=0.03)


@pytest.mark.parametrize("intro_s", [8, 20])
def test_a_long_beatless_intro_is_covered_by_bars(clip, intro_s):
    t = np.arange(intro_s * RATE) / RATE
    pad = 0.05 * np.minimum(t, 1) * np.sin(2 * np.pi * np.outer([220, 262, 330], t)).sum(axis=0)
    found = induce(Audio(np.vstack([np.c_[pad, pad], clip]).astype(np.float32), RATE))
    assert found.program.lead_in_s < 2.5
    assert worst_miss_s(intro_s + np.arange(0, 8, 2), bar_times(found.program)) < 0.03


def test_silence_around_a_clip_casts_no_doubt_on_its_beat(clip):
    found = induce(Audio(np.pad(clip, ((30 * RATE, 30 * RATE), (0, 0))), RATE))
    assert bar_times(found.program) == pytest.approx(np.arange(30, 41, 2), abs=0.03)
    assert found.confidence.grid > DOUBTFUL


def test_a_ten_second_clip_opens_even_if_quiet_and_wired_backwards(clip):
    found = induce(Audio(0.02 * clip[:, :1] * np.float32([1, -1]), RATE))
    assert len(found.program.bars) == 5
    assert tempo_of(found) == pytest.approx(120, abs=0.2)


@pytest.mark.parametrize(
    ("tempo", "meter", "beats"), [(60, "3/4", 3), (97, "6/8", 2), (240, "7/8", 7), (30, "4/4", 4)]
)
def test_hints_are_obeyed(clip, tempo, meter, beats):
    found = induce(Audio(np.vstack([clip, clip]), RATE), tempo=tempo, meter=meter)
    assert tempo_of(found) == pytest.approx(tempo, rel=0.01)
    assert found.program.meter == meter
    assert found.program.bars[0].beats == beats


@pytest.mark.parametrize(("tempo", "is_doubtful"), [(60, False), (240, False), (97, True)])
def test_a_hinted_tempo_is_doubtful_only_if_it_is_out_of_step(tempo, is_doubtful):
    found = induced(program_of("verse:8:B chorus:8:C"), tempo=tempo)
    assert (found.confidence.grid < DOUBTFUL) == is_doubtful


@pytest.mark.parametrize("length_s", [2.585, 2.59, 2.595, 2.6])
def test_a_clip_that_ends_within_a_beat_of_the_fastest_tempo_opens(length_s):
    found = induce(Audio(np.zeros((round(length_s * RATE), 1), np.float32), RATE), tempo=300)
    assert tempo_of(found) == pytest.approx(300, abs=1)
    assert duration_s(found.program) == pytest.approx(length_s, abs=1e-3)


def babble(seconds):
    """Vowels of uneven length on a wandering pitch, as in speech."""
    rng = np.random.default_rng(0)
    syllables = []
    while sum(map(len, syllables)) < seconds * RATE:
        pitch_hz = np.geomspace(*rng.uniform(90, 170, 2), int(rng.uniform(0.08, 0.4) * RATE))
        harmonics = np.arange(1, 25)[:, None]
        formants_hz = rng.uniform(300, 800), rng.uniform(900, 2300)
        gains = sum(1 / (1 + ((harmonics * pitch_hz - hz) / 100) ** 2) for hz in formants_hz)
        voice = (gains * np.sin(2 * np.pi * harmonics * np.cumsum(pitch_hz) / RATE)).sum(axis=0)
        syllables += [voice * np.hanning(len(voice)), np.zeros(int(rng.exponential(0.06) * RATE))]
    return 0.1 * np.concatenate(syllables)


def knocks(times_s):
    rng = np.random.default_rng(0)
    signal = np.zeros(round((max(times_s) + 0.5) * RATE))
    for at in np.round(np.multiply(times_s, RATE)).astype(int):
        signal[at : at + 4000] += rng.normal(0, 0.2, 4000) * np.exp(-np.arange(4000) / 600)
    return signal


@pytest.mark.parametrize(("count", "last_tempo"), [(6, 120), (32, 120), (32, 140)])
def test_knocks_in_time_open_even_if_few_or_hurrying(count, last_tempo):
    times_s = np.cumsum(60 / np.linspace(120, last_tempo, count))
    found = induce(Audio(knocks(times_s)[:, None].astype(np.float32), RATE))
    assert tempo_of(found) == pytest.approx((120 + last_tempo) / 2, rel=0.03)


BEATLESS = {
    "silence": lambda: np.zeros(8 * RATE),
    "noise": lambda: np.random.default_rng(0).normal(0, 0.1, 8 * RATE),
    "tone": lambda: 0.3 * np.sin(2 * np.pi * 440 * np.arange(8 * RATE) / RATE),
    "speech": lambda: babble(12),
    "random knocks": lambda: knocks(np.random.default_rng(0).uniform(0, 20, 50)),
    "one click": lambda: np.eye(1, 5 * RATE, RATE)[0],
    "a moment": lambda: np.ones(100),
}


@pytest.mark.parametrize("name", BEATLESS)
def test_audio_with_no_beat_is_refused_with_a_remedy(name):
    with pytest.raises(Refusal, match=r"No steady beat was found.*`tempo`"):
        induce(Audio(BEATLESS[name]()[:, None].astype(np.float32), RATE))


@pytest.mark.parametrize("name", ["silence", "noise", "one click"])
def test_the_tempo_hint_opens_it_anyway(name):
    found = induce(Audio(BEATLESS[name]()[:, None].astype(np.float32), RATE), tempo=100)
    assert tempo_of(found) == pytest.approx(100, abs=1)
    assert found.confidence.grid < DOUBTFUL


@pytest.mark.parametrize(
    ("hints", "cause"),
    [({"tempo": 5}, "30 to 300"), ({"tempo": float("nan")}, "30 to 300"), ({"meter": "x"}, "4/4")],
)
def test_a_wrong_hint_is_refused(clip, hints, cause):
    with pytest.raises(Refusal, match=cause):
        induce(Audio(clip, RATE), **hints)


def test_too_long_is_refused_without_reading_it():
    endless = np.broadcast_to(np.float32(0.1), ((MAX_DURATION_S + 1) * 48_000, 2))
    with pytest.raises(Refusal, match="limit is 3 hours"):
        induce(Audio(endless, 48_000))


def test_progress_can_cancel(clip):
    def cancel(share, stage):
        if share > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        induce(Audio(clip, RATE), progress=cancel)


def test_importing_it_is_light():
    code = "import sys, musicweaver.induction; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "musicweaver.induction" in loaded.split()
    assert not {"scipy", "onnxruntime", "torch", "madmom", "librosa"} & set(loaded.split())
