"""The ACE-Step engine, over real HTTP."""

import socket

import numpy as np
import pytest

import musicweaver as mw
from musicweaver.audio.dsp.levels import decibels, rms
from musicweaver.library import eviction
from musicweaver.progress import Cancelled
from musicweaver.renderer.acestep import client, engine
from support.acestep_server import AceStepServer, in_time, late
from support.signals import read
from support.songs import RATE, program_of
from support.words import transcript_of

BAND = round(0.24 * RATE)


@pytest.fixture
def server(monkeypatch):
    served = AceStepServer()
    monkeypatch.setenv(client.URL_SETTING, served.url)
    monkeypatch.setattr(client, "POLL_S", 0.01)
    monkeypatch.setattr(client, "BACKOFF_S", 0.01)
    yield served
    served.close()


@pytest.fixture
def edited(workspace, song):
    """Bars 6 and 7, from 10.6 to 14.6 s, are softer."""
    mw.set_attribute(workspace, song, 6, 7, "energy", "-2")
    return song


def render(workspace, song, **options):
    result = mw.render_song(workspace, song, **{"engine": "acestep", **options})
    return read(result.path), result


def at(time_s):
    return round(time_s * RATE)


def assert_differs_only_in(made, kept, start_s, stop_s):
    start, stop = at(start_s) - BAND, at(stop_s) + BAND
    assert np.array_equal(made[:start], kept[:start]) and np.array_equal(made[stop:], kept[stop:])
    assert np.vdot(made[start:stop], kept[start:stop]) < 0  # The server turns its span over.


def test_an_edit_changes_only_its_mask_at_the_level_asked_for(
    workspace, edited, server, recording_path
):
    made, result = render(workspace, edited)
    assert_differs_only_in(made, read(recording_path), 10.6, 14.6)
    bars = slice(at(10.6), at(14.6))
    own = render(workspace, edited, engine="recording")[0]
    assert decibels(rms(made[bars]) / rms(own[bars])) == pytest.approx(0, abs=0.3)
    assert len(server.tasks) == 1
    assert "bars 6-7: made by ACE-Step, an experimental" in result.text


def test_the_server_is_told_the_music_and_the_words(workspace, edited, server):
    workspace.library.put_transcript(workspace.library.song(edited), transcript_of())
    render(workspace, edited)
    (task,) = server.tasks
    told = ("task_type", "bpm", "key_scale", "time_signature", "vocal_language")
    assert [task[field] for field in told] == ["repaint", "120", "C major", "4", "la"]
    assert (task["repainting_start"], task["repainting_end"]) == ("10.360", "14.840")
    assert task["prompt"].startswith("verse") and task["prompt"].endswith("with vocals")
    assert task["lyrics"].startswith(
        "[Intro - instrumental]\n\n[Verse]\nMorning finds the harbour empty\nNobody wants"
    )


def test_a_later_edit_keeps_the_earlier_patch_and_hears_it(workspace, edited, server):
    first = render(workspace, edited)[0]
    mw.insert_section(workspace, edited, before="chorus 1", type="bridge", bars=2)
    second = render(workspace, edited)[0]
    assert np.array_equal(second[: at(16.6) - BAND], first[: at(16.6) - BAND])
    assert np.array_equal(second[at(20.6) + BAND :], first[at(16.6) + BAND :])
    task = server.tasks[-1]
    assert (task["lyrics"], task["prompt"].split()[0]) == ("[Instrumental]", "bridge")
    context = task["src_audio"][round((11 - 1.36) * 48_000) :][:48_000]
    assert rms(context) == pytest.approx(rms(first[at(11) : at(12)]), rel=0.02)


def test_a_long_edit_is_made_in_pieces(workspace, song, server, recording_path, monkeypatch):
    monkeypatch.setattr(engine, "LONGEST_REPAINT_S", 5)
    monkeypatch.setattr(engine, "CONTEXT_S", 2)
    mw.set_attribute(workspace, song, 5, 8, "energy", "+1")
    made = render(workspace, song)[0]
    assert_differs_only_in(made, read(recording_path), 8.6, 16.6)
    assert len(server.tasks) == 2


def test_a_composed_song_is_covered_and_then_repainted(workspace, server):
    program = program_of("verse:2:A chorus:2:B", style="jazz")
    song = mw.create_song(workspace, program=program.model_dump()).song
    whole = render(workspace, song)[0]
    mw.set_attribute(workspace, song, 4, 4, "harmony", "C")
    made, kept = render(workspace, song)[0], round(len(whole) * 5.76 / 8)
    assert [task["task_type"] for task in server.tasks] == ["cover", "repaint"]
    assert np.array_equal(made[:kept], whole[:kept]) and not np.array_equal(made, whole)
    assert np.abs(made[-10:]).max() < 0.01


def test_a_longer_tail_needs_no_repainting(workspace, song, server):
    mw.apply_edits(workspace, song, [{"op": "set_tail", "seconds": 3}])
    assert np.array_equal(
        render(workspace, song)[0], render(workspace, song, engine="recording")[0]
    )
    assert not server.tasks


@pytest.mark.parametrize(("second", "warns"), [(in_time, False), (late, True)])
def test_a_take_off_the_beat_gets_one_more_seed(workspace, edited, server, second, warns):
    server.painters = [late, second]
    text = render(workspace, edited)[1].text
    assert len({task["seed"] for task in server.tasks}) == len(server.tasks) == 2
    assert ("Warning: bars 6-7: ACE-Step strayed from the beat" in text) == warns


def test_its_renders_are_never_evicted(workspace, edited, server, monkeypatch):
    monkeypatch.setattr(eviction, "_SONG_SHARE", 0)
    monkeypatch.setattr(eviction, "_NEWEST_KEPT", 0)
    first = render(workspace, edited)[0]
    for bar in (14, 15):
        mw.set_attribute(workspace, edited, bar, bar, "energy", "+1")
        render(workspace, edited, engine="recording")
    assert np.array_equal(render(workspace, edited, revision=2, format="flac")[0], first)
    assert len(server.tasks) == 1


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (
            {"finish": lambda samples: samples[:-48_000]},
            "wrong length: 28.84 s for a clip of 29.84",
        ),
        ({"finish": lambda samples: b"<html>"}, "not audio"),
        ({"finish": np.zeros_like}, "silence"),
        ({"error": "CUDA out of memory"}, "failed: 'CUDA out of memory'"),
        ({"statuses": [429] * 4}, "busy"),
        ({"statuses": [404]}, "not its web page"),
        ({"statuses": [200]}, "not its web page"),
        ({"key": "secret"}, client.KEY_SETTING),
        ({"polls_needed": np.inf}, "did not finish within 0.5 s"),
        ({"hangs": True}, "did not finish within 0.5 s"),
    ],
)
def test_a_faulty_server_is_refused_and_nothing_is_kept(
    workspace, edited, server, monkeypatch, tmp_path, fault, words
):
    vars(server).update(fault)
    if "within" in words:
        monkeypatch.setenv(client.TIMEOUT_SETTING, "0.5")
    with pytest.raises(mw.Refusal, match=words):
        render(workspace, edited, path=str(tmp_path / "out.wav"))
    assert not (tmp_path / "out.wav").exists()
    assert not workspace.library.renders(workspace.library.song(edited))
    assert mw.describe_song(workspace, edited).revision == 2


def test_a_server_that_is_down_is_refused(workspace, edited, server, monkeypatch):
    with socket.socket() as unserved:
        unserved.bind(("127.0.0.1", 0))
        monkeypatch.setenv(client.URL_SETTING, f"http://127.0.0.1:{unserved.getsockname()[1]}")
        with pytest.raises(mw.Refusal, match=r"cannot be reached.*unchanged"):
            render(workspace, edited)


def test_passing_faults_are_retried_with_the_key_which_no_error_shows(
    workspace, edited, server, monkeypatch
):
    monkeypatch.setenv(client.KEY_SETTING, "secret")
    server.key, server.statuses = "secret", [400]
    with pytest.raises(mw.Refusal, match="HTTP 400") as refusal:
        render(workspace, edited)
    assert "secret" not in str(refusal.value)
    server.statuses = [429, 503]
    render(workspace, edited)
    assert len(server.tasks) == 1


def test_the_result_is_fetched_from_the_named_server_only(workspace, edited, server):
    other = AceStepServer()
    other.statuses, server.link = [404], f"{other.url}/v1/audio?path="
    render(workspace, edited)
    other.close()
    assert other.statuses == [404]


def test_a_render_is_cancelled_while_the_server_hangs(workspace, edited, server):
    server.hangs, waits = True, []

    def progress(share, stage):
        waits.append(stage)
        if waits.count("Waiting for ACE-Step") == 3:
            raise Cancelled

    with pytest.raises(Cancelled):
        render(workspace, edited, progress=progress)
    assert not workspace.library.renders(workspace.library.song(edited))


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        (client.URL_SETTING, ""),
        (client.URL_SETTING, "no address"),
        (client.TIMEOUT_SETTING, "soon"),
        (client.KEY_SETTING, "clé"),
    ],
)
def test_a_bad_setting_is_named(workspace, edited, server, monkeypatch, setting, value):
    monkeypatch.setenv(setting, value)
    with pytest.raises(mw.Refusal, match=setting):
        render(workspace, edited)
