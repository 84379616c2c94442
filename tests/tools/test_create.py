import numpy as np
import pytest

from musicweaver import create_song, describe_song, list_songs
from musicweaver.errors import Refusal
from musicweaver.evals.generation.video_cuts import write_video
from support.songs import program_of


def program_in(workspace, created):
    return describe_song(workspace, created.song, full=True).program


def video_of(tmp_path, shots):
    path = tmp_path / "holiday.mp4"
    return str(path), write_video(path, shots, np.random.default_rng(0))


def test_the_reply_gives_the_seed_and_what_was_not_followed(workspace):
    prompt = "A slow minor-key waltz, one minute, with sung lyrics"
    created = create_song(workspace, prompt=prompt)
    assert (created.meter, created.key.split()[1]) == ("3/4", "minor")
    assert created.duration == pytest.approx(60, abs=0.1)
    assert "Not followed: Voices and lyrics" in created.text
    again = create_song(workspace, prompt=prompt, seed=created.seed)
    assert program_in(workspace, again) == program_in(workspace, created)


def test_sections_land_on_a_videos_cuts_and_follow_its_motion(workspace, tmp_path):
    path, cuts_s = video_of(tmp_path, [(5.3, 0), (4.1, 160), (6.6, 10)])
    created = create_song(workspace, video=path, seed=1)
    rows = [min(created.sections, key=lambda row: abs(row.start - at_s)) for at_s in (0, *cuts_s)]
    assert [row.start for row in rows[1:]] == pytest.approx(cuts_s, abs=0.02)
    assert rows[0].energy < rows[2].energy < rows[1].energy
    assert created.duration == pytest.approx(16, abs=0.1)
    assert created.text.endswith("A section starts on 2 of the video's 2 cuts: 0:05.3, 0:09.4.")
    assert workspace.library.song(created.song).video is not None


def test_a_stated_tempo_comes_before_the_cuts(workspace, tmp_path):
    path, _ = video_of(tmp_path, [(4.5, 0), (4, 0)])
    created = create_song(workspace, prompt="pop at 60 bpm", video=path)
    assert created.tempo == 60
    assert "cuts at 0:04.5" in created.text


def test_a_single_shot_can_be_scored_for_another_length(workspace, tmp_path):
    path, _ = video_of(tmp_path, [(2, 20)])
    assert create_song(workspace, video=path, seconds=12).duration == pytest.approx(12, abs=0.1)


def test_audio_lends_what_the_words_leave_open(
    workspace, recording_path, recorded_program, perfect_induction
):
    lent = create_song(workspace, audio=str(recording_path), seconds=30, seed=0)
    assert (lent.tempo, lent.key) == (120, recorded_program.key)
    assert "backbeat" in {row.groove for row in lent.sections}
    stated = create_song(workspace, prompt="at 90 bpm", audio=str(recording_path), seconds=30)
    assert (stated.tempo, stated.key) == (90, recorded_program.key)


def test_a_program_is_stored_as_given(workspace):
    created = create_song(workspace, program=program_of().model_dump())
    assert program_in(workspace, created) == program_of()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "no prompt"),
        ({"prompt": "  \n"}, "no prompt"),
        ({"prompt": "pop", "seconds": 0}, "from 3 to 600"),
        ({"prompt": "pop", "seconds": 601}, "from 3 to 600"),
        ({"prompt": "two hours of pop"}, "7200 s"),
        ({"prompt": "pop in AABA form at 60 bpm", "seconds": 5}, "does not fit"),
        ({"video": __file__}, "not audio or video"),
        ({"audio": __file__}, "not audio or video"),
        ({"program": {**program_of().model_dump(), "bars": []}}, "W1"),
        ({"program": program_of().model_dump(), "prompt": "pop"}, "either"),
    ],
)
def test_bad_input_is_refused_and_stores_nothing(workspace, arguments, cause):
    with pytest.raises(Refusal, match=cause):
        create_song(workspace, **arguments)
    assert list_songs(workspace).total == 0
