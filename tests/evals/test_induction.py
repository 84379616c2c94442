import numpy as np
import pytest
import soundfile

from musicweaver.errors import Refusal
from musicweaver.evals.induction import evaluate, scores
from musicweaver.training.datasets.labelled_songs import Span
from support.songs import RATE, band, program_of

SONG = program_of("verse:4:B chorus:4:C", tail_s=1)


def test_form_scores_of_the_truth_and_of_one_long_section():
    true = [Span(0, 20, "A"), Span(20, 40, "a"), Span(40, 60, "A")]
    assert scores.form_scores(true, true) == {"boundary": 1, "motif": 1}
    lump = scores.form_scores(true, [Span(0, 60, "A")])
    assert lump == pytest.approx({"boundary": 0, "motif": 5 / 7}, abs=0.01)


def test_chords_are_scored_as_the_program_states_them():
    bars = [bar.but(harmony="Am7 C/E") for bar in SONG.bars]
    assert (
        scores.chord_score([Span(0, 16, "A:min")], scores.chord_spans(SONG.but(bars=bars))) == 0.5
    )


def test_chorus_score():
    lines_s = np.array([1, 5, 9, 13])
    assert scores.chorus_score(lines_s, np.array([0, 0, 1, 1], bool), SONG) == 1
    assert scores.chorus_score(lines_s, np.array([0, 1, 0, 1], bool), SONG) == 0.5
    assert scores.chorus_score(lines_s, np.ones(4, bool), SONG) is None


def test_a_folder_is_scored_and_plotted_and_a_refused_song_counts_as_zero(tmp_path):
    rwc = tmp_path / "rwc"
    rwc.mkdir()
    beats = "t,beat\n" + "".join(f"{n / 2},{n % 4 + 1}\n" for n in range(32))
    chords = [f'{a},{b},"{chord}"\n' for a, b, chord in scores.chord_spans(SONG)]
    (rwc / "P1.chords.csv").write_text("start,end,chord\n" + "".join(chords))
    for name, samples in {"P1": band(SONG), "G1": np.zeros(3 * RATE)}.items():
        soundfile.write(rwc / f"{name}.flac", samples, RATE)
        (rwc / f"{name}.beats.csv").write_text(beats)

    report = evaluate(tmp_path, plots=tmp_path / "plots", cache=tmp_path / "cache")

    assert min(report.means["pop"].values()) > 0.9
    assert report.means["genre"] == {"beat": 0, "downbeat": 0}
    assert "No steady beat" in report.text
    assert report.confidence["chords"]["sure"].right == 1
    assert (tmp_path / "plots/P1.png").read_bytes().startswith(b"\x89PNG")


def test_a_folder_without_songs_is_refused(tmp_path):
    with pytest.raises(Refusal, match="--synthesize"):
        evaluate(tmp_path)
