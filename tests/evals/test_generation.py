import random

import numpy as np
import pytest

from musicweaver.errors import Refusal
from musicweaver.evals.generation import audibility, evaluate, likelihood, locality, validity
from musicweaver.renderer.score.synth.soundfont import SETTING, bundled_soundfont
from musicweaver.training.planner.song_labels import SongLabels
from support.songs import program_of


@pytest.fixture(autouse=True)
def _the_font_that_pip_brings(monkeypatch):
    monkeypatch.setenv(SETTING, str(bundled_soundfont()))


def test_sampled_programs_are_valid_and_as_long_as_asked():
    figures = validity.sampled_validity(12)
    assert figures["valid"] == figures["within 1 s"] == 12


def test_madmom_finds_the_program():
    accuracy = audibility.render_accuracy(
        audibility.verse_and_chorus("pop", "backbeat", 112, 3, random.Random(0))
    )
    assert accuracy.beat_f >= 97
    assert accuracy.chords >= 95


def test_the_five_operations_change_their_masks_and_nothing_else():
    assert set(locality.edits_on_generated_songs(1).values()) == {5}


def test_one_changed_sample_outside_the_mask_is_noticed():
    before, after = np.arange(10), np.r_[0, 1, 2, -1, -1, 8, 9]
    assert locality.same_outside(before, after, head=3, tail=2)
    assert not locality.same_outside(before, after, head=4, tail=2)
    assert not locality.same_outside(before, after, head=3, tail=3)


def test_a_bigram_that_has_seen_a_song_beats_one_that_has_not():
    program = program_of()
    song = SongLabels("x", program, [1] * len(program.sections), [1] * len(program.bars), 1)
    seen, unseen = (likelihood.bigram_nats(train, [song]) for train in ([song] * 9, []))
    assert unseen["type"] == pytest.approx(np.log(8))
    assert all(seen[field] < unseen[field] for field in seen)


@pytest.mark.parametrize(("measure", "cause"), [("speed", "no measure"), ("captions", "corpora")])
def test_a_measure_that_cannot_be_taken_is_refused(measure, cause):
    with pytest.raises(Refusal, match=cause):
        list(evaluate([measure], None))
