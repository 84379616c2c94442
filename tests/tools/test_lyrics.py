import subprocess
import sys
import threading

import numpy as np
import pytest

import musicweaver as mw
from musicweaver.audio import words
from musicweaver.grammar.text.mentions import with_placeholders
from musicweaver.tools import instructions
from musicweaver.tools.core import job_runner
from musicweaver.tools.dispatch import dispatch
from musicweaver.tools.songs.lyrics import sung_after
from support.readers import Literal
from support.songs import RATE, program_of
from support.words import LINES, transcript_of

TRUE = [text for _, text in LINES]


@pytest.fixture(autouse=True)
def transcribed(monkeypatch):
    """The calls of a transcriber that hears `LINES`."""
    calls = []
    monkeypatch.setattr(words, "transcribe", lambda *call: calls.append(call) or transcript_of())
    return calls


def lines(workspace, song, **options):
    return [(line.start, line.text) for line in mw.lyrics(workspace, song, **options).lines]


def starts(workspace, song, text):
    return [start for start, line in lines(workspace, song) if line == text]


def store(workspace, song, heard):
    workspace.library.put_transcript(workspace.library.song(song), transcript_of(heard))


def test_a_recording_is_transcribed_once(workspace, song, recording_path, transcribed):
    result = mw.lyrics(workspace, song)
    assert [(line.start, line.text) for line in result.lines] == LINES
    assert dict(result.words[1]) == {"start": 9.5, "end": 10, "text": "finds"}
    assert "[chorus 1]\n0:16.2 Never let me go" in result.text
    assert lines(workspace, mw.open_recording(workspace, recording_path).song) == LINES
    assert len(transcribed) == 1


def test_words_follow_a_repeat_a_cut_and_a_change_of_tempo(workspace, song):
    mw.lyrics(workspace, song)
    mw.insert_section(workspace, song, "chorus 1", copy_of="chorus 1")
    assert starts(workspace, song, TRUE[3]) == pytest.approx([20.6, 28.6], abs=0.05)
    assert starts(workspace, song, TRUE[2]) == pytest.approx([16.2, 24.2, 40.2], abs=0.05)
    mw.delete_section(workspace, song, '"the harbour empty"')
    assert [text for _, text in lines(workspace, song)] == TRUE[2:4] + TRUE[2:]
    mw.set_attribute(workspace, song, 1, "end", "tempo", 60)
    assert starts(workspace, song, TRUE[3]) == pytest.approx([24.6, 40.6], abs=0.1)


def test_a_pause_goes_exactly_before_the_words(workspace, song):
    mw.insert_pause(workspace, song, '"evening brings"', seconds=3)
    assert lines(workspace, song)[3:5] == [(20.6, TRUE[3]), (pytest.approx(28, abs=0.01), TRUE[4])]


def test_a_bleep_covers_the_word_and_hides_it(workspace, song, rendered, source):
    mw.set_level(workspace, song, '"lantern"', beep=True, ramp=0)
    changed = np.flatnonzero((rendered(song) != source).any(1)) / RATE
    assert (changed[0], changed[-1]) == pytest.approx((21.6, 22.1), abs=0.01)
    assert starts(workspace, song, "Hold the steady") == [20.6]
    mw.set_level(workspace, song, '"lantern"', db=0)
    assert lines(workspace, song) == LINES


@pytest.mark.parametrize(("stem", "left"), [("drums", LINES), ("vocals", LINES[2:])])
def test_only_a_muted_voice_hides_the_words(workspace, song, stem, left):
    mw.set_level(workspace, song, "8s", "16s", mute=True, stem=stem)
    assert lines(workspace, song) == left


def test_an_arrangement_starts_and_ends_on_the_words(workspace, song):
    result = mw.arrange(workspace, song, ['"wants to sail" to "the lantern"'])
    assert result.duration == pytest.approx(9, abs=0.01)
    assert lines(workspace, song)[0] == (0, "wants to sail alone")


@pytest.mark.parametrize(
    "step",
    [
        {"op": "move_section", "section": '"silver in"', "before": '"sail alone"'},
        {"op": "transpose", "first_bar": '"silver in"', "last_bar": '"nets"', "semitones": 1},
        {"op": "delete_bars", "first_bar": '"silver in"', "last_bar": '"nets"'},
        {"op": "split_section", "bar": '"silver in"'},
        {"op": "fade", "direction": "out", "at": '"silver in"'},
        {"op": "fit_duration", "seconds": 30, "keep": '"silver in"'},
    ],
)
def test_every_kind_of_edit_takes_words_and_gets_them_first(workspace, song, transcribed, step):
    assert mw.apply_edits(workspace, song, [step]).revision == 2
    assert len(transcribed) == 1


def test_a_preview_takes_words(workspace, song):
    assert "0:24.6-0:32.6" in mw.preview_song(workspace, song, section='"silver in"').text


def test_words_that_recur_change_nothing(workspace, song):
    with pytest.raises(mw.Refusal, match=r"1 = 0:16\.2-0:18\.2 in chorus 1, 2 = 0:32\.2"):
        mw.delete_section(workspace, song, '"never let me go"')
    assert mw.describe_song(workspace, song).revision == 1


def test_a_quick_edit_becomes_a_job_while_it_waits_for_words(workspace, song, monkeypatch):
    may_finish = threading.Event()
    monkeypatch.setattr(words, "transcribe", lambda *_: may_finish.wait(20) and transcript_of())
    monkeypatch.setattr(job_runner, "JOB_TIMEOUT_S", 0.05)
    job = dispatch(workspace, "delete_section", {"song": song, "section": '"silver in"'})
    assert job.state == "running"
    may_finish.set()
    assert workspace.jobs.report(job.job, 20).result["removed"] == [[13, 16]]


@pytest.mark.parametrize(
    ("asked", "read"),
    [
        (
            'cut the bit where she sings "hold the lantern steady"',
            "cut the bit where she sings lyric 1",
        ),
        ('repeat the verse that starts with "evening brings"', "repeat verse 2"),
        ('play "Am F" in "verse 2"', 'play "Am F" in "verse 2"'),
    ],
)
def test_a_request_has_its_quotes_put_as_places(workspace, song, asked, read):
    found = workspace.library.song(song)
    base = workspace.library.revision(found)
    placed, _ = with_placeholders(
        asked, base.program, lambda: sung_after(workspace, found, base), ()
    )
    assert placed == read


def test_a_request_with_words_that_recur_asks_which(workspace, song, monkeypatch):
    monkeypatch.setattr(instructions, "load_reader", lambda **_: Literal())
    request = 'level beep in "never let me go"'
    question = mw.compile_instruction(workspace, song, request)
    assert question.status == "question" and "0:32.2" in question.message
    answered = mw.compile_instruction(workspace, song, "the second one", answers=request)
    assert "0:32.2" in answered.diff


def test_a_description_has_each_sung_sections_first_words(workspace, song, transcribed):
    assert not any(row.first_words for row in mw.describe_song(workspace, song).sections)
    assert not transcribed
    mw.lyrics(workspace, song)
    described = mw.describe_song(workspace, song)
    assert [row.sung for row in described.sections] == [False, True, True, True, True, False]
    assert 'chorus 1 "Never let me go Hold the"' in described.text


def joins_of(workspace, song):
    return [join.leaves_source_s for join in mw.render_song(workspace, song).joins]


def test_a_join_keeps_clear_of_known_words(workspace, song):
    mw.delete_section(workspace, song, "verse 2")
    (unsteered_s,) = joins_of(workspace, song)
    mw.undo(workspace, song)
    store(workspace, song, [(unsteered_s - 0.25, "word")])
    mw.delete_section(workspace, song, "verse 2")
    (steered_s,) = joins_of(workspace, song)
    assert abs(steered_s - unsteered_s) > 0.25


def test_words_do_not_move_a_join_that_was_rendered(workspace, song):
    mw.delete_section(workspace, song, "verse 2")
    (rendered_s,) = joins_of(workspace, song)
    store(workspace, song, [(rendered_s - 0.25, "word")])
    mw.set_attribute(workspace, song, 11, 14, "energy", 5)
    assert joins_of(workspace, song) == pytest.approx([rendered_s], abs=0.001)


def test_a_new_start_keeps_the_known_pickup(workspace, song):
    mw.lyrics(workspace, song)
    mw.arrange(workspace, song, ["chorus 1"])
    first = mw.lyrics(workspace, song).lines[0]
    assert (first.text, first.end - first.start) == (TRUE[2], pytest.approx(2, abs=0.01))


def test_timed_lyrics_are_written_for_the_edited_song(workspace, song, tmp_path):
    mw.insert_pause(workspace, song, "start", seconds=60)
    for ending in ("lrc", "srt"):
        mw.render_song(workspace, song, path=tmp_path / f"song.{ending}")
    assert f"[01:09.00]{TRUE[0]}\n[01:11.50]\n" in (tmp_path / "song.lrc").read_text()
    srt = (tmp_path / "song.srt").read_text()
    assert srt.startswith(f"1\n00:01:09,000 --> 00:01:11,500\n{TRUE[0]}\n\n2\n")


def test_a_chart_has_the_words_under_the_chords(workspace, song, tmp_path):
    mw.lyrics(workspace, song)
    mw.render_song(workspace, song, path=tmp_path / "song.cho")
    chart = (tmp_path / "song.cho").read_text()
    assert "Intro}\n| [C] | [G] | [C] | [G] |\n" in chart
    assert "Verse 1}\n[Am]Morning finds the [F]harbour empty\n[C]Nobody wants to sail [G]" in chart
    assert "Chorus 1}\nNever [F]let me go\n" in chart


def test_a_correction_is_kept_and_travels_in_an_archive(workspace, song, tmp_path, transcribed):
    (tmp_path / "words.txt").write_text("Hold the lanterns ready\nSilver in their nets", "utf-16")
    corrected = lines(workspace, song, path=tmp_path / "words.txt")
    assert corrected == sorted((dict(LINES) | {20.6: "Hold the lanterns ready"}).items())
    archive = mw.export_song(workspace, song).path
    with mw.Workspace(tmp_path / "other") as other:
        assert lines(other, mw.import_song(other, archive).song) == corrected
    assert len(transcribed) == 1


@pytest.mark.parametrize(
    ("tag", "said"),
    [
        ("Hold the lanterns ready", "0:20.6 Hold the lanterns ready"),
        ("Twinkle little star", "unused"),
    ],
)
def test_a_files_tags_correct_the_words_if_they_match(workspace, song, tag, said):
    found = workspace.library.song(song)
    program = workspace.library.revision(found).program
    tagged = workspace.library.add_song(found.but(tags={"lyrics-eng": tag}), program, "Opened")
    assert said in mw.lyrics(workspace, tagged.id).text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"text": "Twinkle twinkle little star\nHow I wonder what you are"}, "another song's"),
        ({"text": "[Chorus]"}, "have 0 words"),
        ({"text": "a", "path": "a.txt"}, "not both"),
        ({"path": "missing.lrc"}, "is missing"),
        ({"path": "words.pdf"}, "not a file of lyrics"),
        ({"language": "Klingon"}, "does not know the language"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(workspace, song, arguments, cause):
    with pytest.raises(mw.Refusal, match=cause):
        mw.lyrics(workspace, song, **arguments)
    assert lines(workspace, song) == LINES


def test_a_doubtful_language_is_a_warning_until_one_is_given(workspace, song):
    doubtful = transcript_of().but(is_language_doubtful=True)
    workspace.library.put_transcript(workspace.library.song(song), doubtful)
    assert "la is a guess" in mw.lyrics(workspace, song).warnings[0]
    assert not mw.lyrics(workspace, song, language="Latin").warnings


def test_a_chosen_model_hears_again_and_the_correction_stays(
    workspace, song, transcribed, monkeypatch
):
    corrected = lines(workspace, song, text="Hold the lanterns ready")
    monkeypatch.setenv("MUSICWEAVER_WHISPER", "medium")
    assert (lines(workspace, song), len(transcribed)) == (corrected, 2)


def test_an_instrumental_has_no_words(workspace, song, tmp_path):
    store(workspace, song, [])
    assert "instrumental" in mw.lyrics(workspace, song).text
    with pytest.raises(mw.Refusal, match="no singing"):
        mw.delete_section(workspace, song, '"any words"')
    with pytest.raises(mw.Refusal, match="No singing"):
        mw.render_song(workspace, song, path=tmp_path / "song.lrc")


def test_a_composed_song_has_no_words(workspace):
    song = mw.create_song(workspace, program=program_of()).song
    with pytest.raises(mw.Refusal, match="was composed"):
        mw.lyrics(workspace, song)


def test_known_words_are_used_without_torch(workspace, song):
    mw.lyrics(workspace, song)
    code = f"""import sys, musicweaver as mw
workspace = mw.Workspace({str(workspace.home)!r})
mw.delete_section(workspace, {song!r}, '"silver in"')
print(len(mw.lyrics(workspace, {song!r}).lines), "torch" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "6 False\n"
