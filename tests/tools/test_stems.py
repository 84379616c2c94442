"""Stems through the tools. Bars last 2 s from 0.6 s, and each of six sections has four."""

import numpy as np
import pytest
import soundfile

import musicweaver as mw
from musicweaver.program import STEMS
from support.signals import level_db, read
from support.singer import sung
from support.songs import RATE, program_of

VOICE_HZ, BASS_HZ = 3000, 60


def at(start_s, stop_s):
    return slice(round(start_s * RATE), round(stop_s * RATE))


def tone(hz, like):
    wave = 0.1 * np.sin(2 * np.pi * hz / RATE * np.arange(len(like)))
    return np.tile(wave[:, None], 2).astype(np.float32)


def level_near(samples, hz):
    spectrum = np.abs(np.fft.rfft(samples.mean(1) * np.hanning(len(samples)))) / len(samples)
    near = np.abs(np.fft.rfftfreq(len(samples), 1 / RATE) / hz - 1) < 0.03
    return 10 * np.log10((spectrum[near] ** 2).sum() + 1e-20)


@pytest.fixture(scope="module")
def stems(source):
    """The vocals are a whistle that no other stem has, so that it is easy to find."""
    rng, clicks = np.random.default_rng(0), np.zeros_like(source)
    for start in range(round(0.6 * RATE), len(source) - RATE, RATE // 2):
        clicks[start : start + 200] = np.diff(rng.normal(0, 0.02, (206, 2)), 6, axis=0) / 8
    spectrum = np.fft.rfft(source, axis=0)
    spectrum[np.fft.rfftfreq(len(source), 1 / RATE) > 2000] = 0
    other = 0.5 * np.fft.irfft(spectrum, len(source), axis=0).astype(np.float32)
    vocals, bass = tone(VOICE_HZ, source), tone(BASS_HZ, source)
    return {"vocals": vocals, "drums": clicks, "bass": bass, "other": other}


@pytest.fixture
def with_stems(workspace, perfect_induction, tmp_path, stems):
    def opened(files=stems, mix=None, rate=RATE):
        folder = tmp_path / "stems"
        folder.mkdir(exist_ok=True)
        for name, samples in files.items():
            soundfile.write(folder / f"{name}.wav", samples, rate, "FLOAT")
        mix = sum(stems.values()) if mix is None else mix
        soundfile.write(tmp_path / "mix.wav", mix, RATE, "FLOAT")
        return mw.open_recording(workspace, tmp_path / "mix.wav", stems=str(folder))

    return opened


def test_a_muted_vocal_stem_leaves_the_band_and_every_other_sample(
    workspace, with_stems, stems, rendered
):
    song, mix = with_stems().song, sum(stems.values())
    reply = mw.set_level(workspace, song, "0:10", "0:20", mute=True, stem="vocals")
    assert "+ vocals: mute, 0:10.00-0:20.00" in reply.text and "separated" not in reply.text
    result = mw.render_song(workspace, song)
    samples = read(result.path)
    assert "Warning" not in result.text
    assert level_db((samples - mix + stems["vocals"])[at(10, 20)]) < -120
    for untouched in (at(0, 9.989), at(20.011, 60)):
        assert np.array_equal(samples[untouched], mix[untouched])

    mw.set_level(workspace, song, "start", "end", db=0, stem="drums")
    assert np.array_equal(rendered(song), samples)
    mw.set_level(workspace, song, "start", "end", db=0, stem="vocals")
    assert np.array_equal(rendered(song), mix)


def test_levels_of_stems_add_up_in_any_order(workspace, with_stems, stems, rendered):
    song = with_stems().song
    mw.set_level(workspace, song, "0:10", "0:20", db=-6, stem="bass")
    rendered(song)
    mw.set_level(workspace, song, "0:15", "0:25", mute=True, stem="other")
    mw.set_level(workspace, song, "0:16", "0:18", db=-20)
    wanted = stems["vocals"] + stems["drums"] + 10 ** (-6 / 20) * stems["bass"]
    samples = rendered(song)
    np.testing.assert_allclose(samples[at(15, 15.9)], wanted[at(15, 15.9)], atol=1e-6)
    np.testing.assert_allclose(samples[at(16, 18)], 0.1 * wanted[at(16, 18)], atol=1e-6)


def test_a_muted_stem_stays_with_bars_that_are_copied_and_moved(
    workspace, with_stems, stems, rendered
):
    song = with_stems().song
    mw.set_level(workspace, song, "chorus 1", mute=True, stem="vocals")
    rendered(song)
    mw.insert_section(workspace, song, "verse 2", copy_of="chorus 1")
    mw.delete_section(workspace, song, "verse 1")
    samples, sung_db = rendered(song), level_near(stems["vocals"], VOICE_HZ)
    assert level_near(samples[at(8.7, 24.5)], VOICE_HZ) < sung_db - 50
    for kept in (at(7.5, 8.5), at(24.7, 25.7)):
        assert level_near(samples[kept], VOICE_HZ) > sung_db - 3


@pytest.mark.parametrize(
    ("field", "value", "hz"),
    [
        ("tempo", 100, VOICE_HZ),
        ("transpose", 3, VOICE_HZ * 2 ** (3 / 12)),
        ("energy", "-2", VOICE_HZ),
        ("density", "-3", VOICE_HZ),
    ],
)
def test_a_stem_is_muted_in_reworked_bars(workspace, with_stems, rendered, field, value, hz):
    song, inside = with_stems().song, at(25, 32)
    mw.set_attribute(workspace, song, 13, 16, field, value)
    before = rendered(song)
    mw.set_level(workspace, song, "verse 2", mute=True, stem="vocals")
    after = rendered(song)
    assert level_near(after[inside], hz) < level_near(before[inside], hz) - 40
    # Keeping formants weighs a chord's notes by what else sounds, and leaves the bass alone.
    band_hz = BASS_HZ * hz / VOICE_HZ if field == "transpose" else 220
    band_db = [level_near(sound[inside], band_hz) for sound in (before, after)]
    assert band_db[1] == pytest.approx(band_db[0], abs=2)
    assert np.array_equal(after[at(0, 24.5)], before[at(0, 24.5)])

    mw.set_attribute(workspace, song, 1, 2, "energy", "-1")
    assert np.array_equal(rendered(song)[at(6, 60)], after[at(6, 60)])


def test_stems_add_up_to_an_edited_recording(workspace, with_stems, rendered):
    song = with_stems().song
    mw.set_attribute(workspace, song, 5, 6, "groove", "halftime")
    mw.set_attribute(workspace, song, 6, 7, "harmony", "F#")
    mw.set_level(workspace, song, "0:30", "0:35", db=-9, stem="bass")
    mw.set_level(workspace, song, "0:40", "0:41", beep=True)
    mw.fade(workspace, song, "out")
    parts, whole = {stem: rendered(song, stem=stem) for stem in STEMS}, rendered(song)
    assert level_db(sum(parts.values()) - whole) < level_db(whole) - 50
    instrumental = rendered(song, stem="instrumental")
    assert level_db(instrumental + parts["vocals"] - whole) < level_db(whole) - 50


def test_the_groove_and_density_edits_use_the_supplied_stems(
    workspace, with_stems, stems, rendered
):
    song, inside = with_stems().song, at(25, 32)
    mw.set_attribute(workspace, song, 13, 16, "groove", "none")
    result = mw.render_song(workspace, song)
    wanted = sum(stems.values()) - stems["drums"]
    np.testing.assert_allclose(read(result.path)[inside], wanted[inside], atol=1e-6)
    assert "masks" not in result.text
    mw.set_attribute(workspace, song, 13, 16, "density", "-4")
    assert level_db(rendered(song, stem="other")[inside]) < level_db(stems["other"][inside]) - 1
    assert np.array_equal(rendered(song, stem="vocals")[inside], stems["vocals"][inside])


def test_new_chords_leave_a_supplied_voice_as_it_is(workspace, with_stems, stems, rendered):
    voice = np.resize(sung(len(stems["other"]) / RATE), stems["other"].shape)
    files, inside = {**stems, "vocals": voice}, at(25, 32)
    song = with_stems(files, sum(files.values())).song
    mw.set_attribute(workspace, song, 13, 16, "harmony", "F#")
    assert "voice is as sung" in mw.render_song(workspace, song).text
    np.testing.assert_allclose(rendered(song, stem="vocals")[inside], voice[inside], atol=1e-6)


def test_new_chords_with_the_masks_do_not_claim_the_voice(workspace, opened, source):
    song = opened(source / 2 + np.resize(sung(len(source) / RATE), source.shape))
    mw.set_attribute(workspace, song, 13, 14, "harmony", "F#")
    text = mw.render_song(workspace, song).text
    assert "as sung" not in text and "words may be" in text and "spectral masks" in text


def test_a_composed_songs_stems_are_its_parts(workspace, rendered):
    song = mw.create_song(workspace, program=program_of("verse:2:B chorus:2:C")).song
    whole, parts = rendered(song), {stem: rendered(song, stem=stem) for stem in STEMS}
    assert level_db(sum(parts.values()) - whole) < -85
    assert all(level_db(part) > -45 for part in parts.values())
    assert "lead melody" in mw.render_song(workspace, song, stem="vocals").text
    mw.set_level(workspace, song, "verse", mute=True, stem="drums")
    assert level_db((rendered(song) - whole + parts["drums"])[at(0.1, 3.9)]) < -85


def test_the_song_owns_its_stems(workspace, with_stems, stems, tmp_path):
    song = with_stems().song
    with pytest.raises(mw.Refusal, match="never overwritten"):
        mw.render_song(workspace, song, path=str(tmp_path / "stems" / "bass.wav"))
    for path in (tmp_path / "stems").iterdir():
        path.unlink()
    archive = mw.export_song(workspace, song, path=str(tmp_path / "song.zip")).path
    mw.delete_song(workspace, song)
    assert not list(workspace.library.audio.sources.iterdir())
    with mw.Workspace(tmp_path / "elsewhere") as elsewhere:
        song = mw.import_song(elsewhere, archive).song
        assert np.array_equal(
            read(mw.render_song(elsewhere, song, stem="bass").path), stems["bass"]
        )


def test_stems_at_another_level_are_matched_to_the_mix(with_stems, stems, rendered):
    song = with_stems({name: samples / 2 for name, samples in stems.items()}).song
    np.testing.assert_allclose(rendered(song, stem="vocals"), stems["vocals"], atol=1e-5)


@pytest.mark.parametrize("names", [["vocals"], ["instrumental"], ["vocals", "instrumental"]])
def test_only_the_stems_that_are_missing_are_separated(workspace, with_stems, stems, names):
    files = {**stems, "instrumental": sum(stems.values()) - stems["vocals"]}
    opened = with_stems({name: files[name] for name in names})
    assert "no file for drums or bass" in opened.text
    result = mw.render_song(workspace, opened.song, stem="vocals")
    np.testing.assert_allclose(read(result.path), stems["vocals"], atol=1e-6)
    assert "masks" not in result.text
    mw.set_level(workspace, opened.song, "0:01", "0:02", mute=True, stem="drums")
    assert "spectral masks" in mw.render_song(workspace, opened.song).text


def test_an_instrumental_says_that_it_has_no_vocals(workspace, with_stems, stems):
    band = {name: samples for name, samples in stems.items() if name != "vocals"}
    opened = with_stems(band, sum(band.values()))
    assert "no file for vocals, so it has none" in opened.text
    mw.set_level(workspace, opened.song, "verse 1", mute=True, stem="vocals")
    assert "all but silent" in mw.render_song(workspace, opened.song).text
    assert "next to nothing" in mw.render_song(workspace, opened.song, stem="instrumental").text


@pytest.mark.parametrize(
    ("files_from", "rate", "cause"),
    [
        (lambda stems: {**stems, "bass": stems["bass"][:-RATE]}, RATE, "bass.wav has a length"),
        (lambda stems: stems, 2 * RATE, "sample rate of 44100 Hz"),
        (lambda stems: {**stems, "other": stems["other"][::-1]}, RATE, "recording: other.wav"),
        (lambda stems: {"bass": np.tile(stems["bass"], 2)}, RATE, "4 channels"),
        (lambda stems: {"bass": 0 * stems["bass"]}, RATE, "all silent"),
        (lambda stems: {"track 1": stems["bass"]}, RATE, "named for a stem"),
        (lambda stems: {}, RATE, "named for a stem"),
    ],
)
def test_stems_that_do_not_fit_are_refused(workspace, with_stems, stems, files_from, rate, cause):
    with pytest.raises(mw.Refusal, match=cause):
        with_stems(files_from(stems), rate=rate)
    assert workspace.library.song_count() == 0


def test_what_cannot_be_done_with_a_stem_is_refused(workspace, song, recording_path, tmp_path):
    with pytest.raises(mw.Refusal, match="Cannot read the stems"):
        mw.open_recording(workspace, recording_path, stems=str(tmp_path / "nowhere"))
    with pytest.raises(mw.Refusal, match="beep replaces the whole"):
        mw.set_level(workspace, song, "verse 1", beep=True, stem="vocals")
    with pytest.raises(mw.Refusal, match="'vocals', 'drums', 'bass' or 'other'"):
        mw.set_level(workspace, song, "verse 1", mute=True, stem="guitar")
    with pytest.raises(mw.Refusal, match="holds no audio"):
        mw.render_song(workspace, song, format="mid", stem="bass")
