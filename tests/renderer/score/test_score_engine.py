import mido
import numpy as np
import pyloudnorm
import pytest

from musicweaver.errors import Refusal
from musicweaver.program import Program, duration_s
from musicweaver.renderer.interface import Layout, RenderTask
from musicweaver.renderer.score import STYLES, ScoreEngine, play_parts, write_midi
from musicweaver.renderer.score.synth import sampler
from musicweaver.renderer.score.synth.mastering import mastering_curve
from musicweaver.renderer.score.synth.soundfont import SETTING, bundled_soundfont
from support.signals import level_db

RATE = 22_050
BAR = {"beats": 4, "tempo": 130, "groove": "backbeat", "energy": 6, "density": 6, "variation": 1}


def song(style=None, meter="4/4", **fields):
    return Program(
        meter=meter,
        key="A minor",
        style=style,
        sections=[
            {"type": "verse", "bars": 4, "motif": "A"},
            {"type": "chorus", "bars": 3, "motif": "B"},
        ],
        bars=[{**BAR, "harmony": h, **fields} for h in ("Am", "F", "C", "G", "F", "Dm E", "Am")],
    )


def render(program, calibration=None, window=None):
    layout = Layout.of(program, RATE, 2)
    task = RenderTask(program, layout, {} if calibration is None else calibration)
    return ScoreEngine(task).render(*(window or (0, layout.length)))


@pytest.mark.parametrize("style", ["pop", "techno", "lullaby", "jazz"])
def test_a_song_is_stereo_at_its_loudness_and_dies_away(style):
    samples = render(song(style, groove=STYLES[style].home_groove)).samples
    assert samples.dtype == np.float32
    assert pyloudnorm.Meter(RATE).integrated_loudness(samples) == pytest.approx(-14, abs=1)
    assert np.abs(samples).max() < 0.9
    assert 0.2 < np.corrcoef(samples.T)[0, 1] < 0.99
    assert level_db(samples[-RATE // 20 :]) < -45


def test_a_window_equals_the_same_samples_of_the_whole():
    calibration = {}
    whole = render(song(), calibration).samples
    for start, stop in ((0, 999), (123_457, 170_001), (len(whole) - 30_000, len(whole))):
        sampler._cache.clear()  # as in another process
        window = render(song(), calibration, (start, stop)).samples
        np.testing.assert_allclose(window, whole[start:stop], atol=1e-4)


@pytest.mark.parametrize("number", [2, 7])
@pytest.mark.parametrize(
    "change",
    [{"energy": 7}, {"density": 5}, {"variation": 2}, {"groove": "shuffle"}, {"harmony": "Am7"}],
    ids=str,
)
def test_one_step_in_any_field_changes_the_bar(number, change):
    program, calibration = song(), {"score_gain": 0.1}
    bars = [bar.but(**change) if n == number else bar for n, bar in enumerate(program.bars, 1)]
    window = Layout.of(program, RATE, 2).window(number, number)
    before, after = (
        render(p, calibration, window).samples for p in (program, program.but(bars=bars))
    )
    assert level_db(after - before) > level_db(before) - 25


def test_the_band_and_the_gain_outlast_an_edit():
    calibration = {}
    loud = render(song(), calibration).samples
    assert level_db(render(song(energy=3), calibration).samples) < level_db(loud) - 2
    edited = render(song(groove="four_on_floor"), calibration).samples
    same_gain = {"score_gain": calibration["score_gain"]}
    np.testing.assert_array_equal(
        edited, render(song("pop", groove="four_on_floor"), same_gain).samples
    )


def test_an_unknown_style_is_played_and_remarked_on():
    assert "no style 'polka'" in render(song("polka")).notes[0]


def test_the_limiter_holds_peaks_and_leaves_the_rest():
    mix = np.full((2, 64 * 100), 0.1, np.float32)
    mix[0, 3000] = 4
    held = mix * mastering_curve(mix, 2.0)
    assert 0.8 < held.max() <= 0.892
    np.testing.assert_allclose(held[:, :1000], 0.2, rtol=1e-5)


def test_parts_follow_the_beat_times_that_they_are_given():
    times_s = [0, 0.5, 1.2, 1.6, 2.3]
    program = song("techno", groove="four_on_floor", density=0, energy=4)
    samples = play_parts(program, range(2, 3), times_s, parts=["drums"], rate=RATE)
    assert len(samples) == round(3.3 * RATE)
    for at in (round(time_s * RATE) for time_s in times_s[1:-1]):
        assert level_db(samples[at : at + 800]) > level_db(samples[at - 900 : at - 100]) + 15


def test_parts_can_be_tuned():
    def strongest_hz(cents):
        program = song("ambient", groove="none")
        bass = play_parts(
            program, range(1, 2), range(5), parts=["bass"], rate=RATE, tuning_cents=cents
        )
        return np.abs(np.fft.rfft(bass[:, 0], 100 * RATE)).argmax() / 100

    assert 1200 * np.log2(strongest_hz(40) / strongest_hz(0)) == pytest.approx(40, abs=5)


@pytest.mark.parametrize(("meter", "beats"), [("4/4", 4), ("6/8", 2), ("6/8", 6)])
def test_midi_has_the_songs_length_meter_sections_and_players(tmp_path, meter, beats):
    program = song("jazz", meter, beats=beats)
    write_midi(program, tmp_path / "song")
    file = mido.MidiFile(tmp_path / "song")
    signature = next(m for m in file.tracks[0] if m.type == "time_signature")
    assert file.length == pytest.approx(duration_s(program), abs=0.01)
    assert f"{signature.numerator}/{signature.denominator}" == meter
    assert [m.text for m in file.tracks[0] if m.type == "marker"] == ["verse", "chorus"]
    assert {track.name for track in file.tracks[1:]} == {"drums", "bass", "chords", "melody"}
    kinds = [message.type for track in file.tracks for message in track]
    assert kinds.count("note_on") == kinds.count("note_off") > 50


@pytest.mark.parametrize("kept_bytes", [None, 0, 100_000], ids=["missing", "empty", "cut short"])
def test_a_bad_font_is_refused(tmp_path, monkeypatch, kept_bytes):
    path = tmp_path / "font.sf2"
    if kept_bytes is not None:
        path.write_bytes(bundled_soundfont().read_bytes()[:kept_bytes])
    monkeypatch.setenv(SETTING, str(path))
    with pytest.raises(Refusal, match=SETTING):
        render(song())
