"""The five recipes of the page's guide, by mouse and by keyboard. The test song lasts 50.2 s."""

import mido
import numpy as np
import pyloudnorm
import pytest
import soundfile
from playwright.sync_api import expect

import musicweaver as mw
from musicweaver.audio import decode
from musicweaver.audio.io.probe import pictures_s
from musicweaver.evals.speech import speech
from support.media import Sound, film
from support.signals import level_db, position_of, read
from support.songs import RATE, program_of


def talking(speech_s, length_s):
    said = 0.4 * speech(speech_s, RATE, 0)
    return np.pad(said, (0, length_s * RATE - len(said)))[:, None]


def check_file(user, path, rate, lufs):
    """It is what the page shows, and what the page says of it is so."""
    audio = decode(path)
    assert audio.rate == rate
    assert len(audio.samples) / rate == pytest.approx(user.length_s(), abs=0.08)
    measured = pyloudnorm.Meter(rate).integrated_loudness(audio.samples)
    assert measured == pytest.approx(lufs, abs=0.3)
    said = user.notices.inner_text().partition(" LUFS")[0].split()[-1]
    assert float(said) == pytest.approx(measured, abs=0.15)
    return lambda start_s, stop_s: audio.samples[round(start_s * rate) : round(stop_s * rate)]


def test_a_video(user, server, song, tmp_path):
    clip = film(tmp_path / "clip.mp4", 12, Sound(talking(4, 12), RATE))
    user.visit(server.url).do("Length")
    user.type("Length", "12")
    user.choose("Hit point", "chorus 1")
    user.type("Lands at", "0:05")
    user.do("Fit", "Download…")
    user.pick_file("under", clip)
    user.do("Video")
    path = user.download()
    check_file(user, path, 48_000, -14)
    assert (path.suffix, pictures_s(path), user.length_s()) == (".mp4", 12, 12)
    assert 5 in [round(row.start, 1) for row in mw.describe_song(server.workspace, song).sections]


def test_a_podcast(user, server, song, tmp_path):
    soundfile.write(tmp_path / "goodbye.wav", talking(5, 10), RATE)
    user.visit(server.url).do("Download…")
    user.pick_file("under", tmp_path / "goodbye.wav")
    user.do("Fit the song to it", "Close")
    user.set_fade_out(3)
    user.do("Download…", "Podcast")
    path = user.download()
    heard = check_file(user, path, 44_100, -16)
    assert (path.suffix, user.length_s()) == (".mp3", 10)
    assert level_db(heard(8.6, 9)) < level_db(heard(6.6, 7)) - 6
    assert mw.describe_song(server.workspace, song, full=True).program.mix.fade_out_s == 3


def test_a_routine(user, server, song, recording_path):
    mw.open_recording(server.workspace, recording_path, name="Second")
    user.visit(f"{server.url}#song={song}").select_range(9, 24)
    user.do("Keep only this", "Add a song", "Second")
    user.choose("Part", "chorus 2 (0:33 to 0:41)")
    user.do("Bring it in", "Fades and pauses")
    user.choose("Before", "chorus 2")
    user.do("Add it")
    user.choose("Add", "A count-in")
    user.choose("Before", "The start")
    user.do("Add it", "Length")
    user.enter("Length", "0:24")
    user.do("Download…", "Competition")
    heard = check_file(user, user.download(), 44_100, -14)
    assert user.length_s() == 24
    expect(user.page.locator("#mix button")).to_have_text(["count-in", "pause"])
    user.press(user.page.locator("#mix button").last)
    minutes, seconds = user.page.locator("#selection h2").inner_text().split()[-1].split(":")
    pause_s = 60 * int(minutes) + float(seconds)
    assert level_db(heard(pause_s + 1.3, pause_s + 1.8)) < -80


def test_a_first_dance(user, server, workspace, perfect_induction, recording_path):
    user.visit(server.url).pick_file("drop", recording_path)
    user.select_range(17, 33)
    user.do("Cut")
    user.select_range(5, 30)
    user.do("Keep only this")
    user.set_fade_out(5)
    user.do("Download…")
    samples, source = read(user.download()), read(recording_path)
    assert len(samples) / RATE == pytest.approx(user.length_s(), abs=0.05)
    assert user.length_s() == pytest.approx(25, abs=0.15)
    came_from_s = [position_of(samples[s * RATE :][:RATE], source) / RATE for s in (1, 16)]
    assert came_from_s == pytest.approx([6, 37], abs=0.1)
    assert not np.abs(samples[-1]).any()


def test_a_song_idea(user, server, composer):
    composer(program_of("verse:2:B chorus:2:C"))
    user.visit(server.url).enter("Describe a song to compose", "a folk song, verse and chorus")
    user.select_section("chorus")
    user.do("Repeat")
    user.enter("What should change?", "chords Dm Bb in verse")
    user.do("Apply", "Download…")
    assert user.form() == ["verse", "chorus 1", "chorus 2"]
    user.choose("Format", "Chord chart")
    assert "Dm" in user.download().read_text()
    user.do("Download…")
    user.choose("Format", "MIDI")
    assert mido.MidiFile(user.download()).length == pytest.approx(user.length_s(), abs=0.5)
    user.do("Stems")
    bass = decode(user.download("Download bass"))
    assert len(bass.samples) / bass.rate == pytest.approx(user.length_s(), abs=0.05)
