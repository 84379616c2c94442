import random
import shutil

import numpy as np
import pytest
import torch

from musicweaver.errors import Refusal
from musicweaver.planner.features import MODALITY_SIZES
from musicweaver.planner.network import PlannerNetwork
from musicweaver.training.planner import loop
from musicweaver.training.planner.corpora import billboard_song, corpus_songs
from musicweaver.training.planner.dataset import encode_prompts, encode_songs
from musicweaver.training.planner.induced_labels import recorded_songs
from musicweaver.training.planner.losses import decoder_nats
from musicweaver.training.planner.prompt_examples import LabelledPrompt, written_captions

CHART = """# title: Made Up
# metre: 4/4
# tonic: E

0.0\tsilence
1.0\tA, intro, | E:min | C:maj7 . D:maj . | x2
9.0\tB, verse, | E:min | A:min7 | B:7 | E:min |, (voice
17.0\t| E:min | A:min7 | N | E:min |
25.0\tA', fadeout, | E:min | C:maj D:maj | x2
33.0\tend
"""


def test_a_chart_becomes_a_program_in_c():
    program = billboard_song(CHART).program
    form = [(section.type, section.bars, section.motif) for section in program.sections]
    assert form == [("intro", 4, "A"), ("verse", 8, "B"), ("outro", 4, "A")]
    assert program.key == "C minor"
    assert [bar.harmony for bar in program.bars[2:7]] == ["Cm", "Ab Bb", "Cm", "Fm", "G"]
    assert {bar.tempo for bar in program.bars} == {120}


def test_a_folder_without_the_corpora_is_refused(tmp_path):
    with pytest.raises(Refusal, match="billboard"):
        corpus_songs(tmp_path)


def test_a_users_folder_is_captioned_and_a_bad_file_skipped(
    tmp_path, recording_path, perfect_induction
):
    shutil.copy(recording_path, tmp_path / "good.wav")
    (tmp_path / "good.txt").write_text("our theme tune\n")
    (tmp_path / "bad.mp3").write_text("no audio")
    reports = []
    (song,) = recorded_songs(tmp_path, tmp_path / "cache", reports.append)
    assert song.caption == "our theme tune"
    assert song.section_confidence[-1] == 0
    assert "bad.mp3" in reports[0]


def test_training_learns_and_an_interrupted_run_ends_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(loop, "_CHECKPOINT_STEPS", 3)
    monkeypatch.setattr(loop, "_WARMUP_STEPS", 1)
    captions = list(written_captions(0, random.Random(0)))[::60]
    video = LabelledPrompt(captions[0].traits, video=np.ones(MODALITY_SIZES[1], np.float32))
    prompts = encode_prompts([*captions, video], tmp_path)
    songs = encode_songs([billboard_song(CHART)], tmp_path)

    def fit(name, **more):
        settings = {"checkpoint": tmp_path / name, "steps": 6, "seed": 0, "report": len}
        return loop.fit(prompts, songs, songs, **settings, **more)

    def interrupt(share, stage):
        if share > 0.6:
            raise KeyboardInterrupt

    straight = fit("straight")
    with pytest.raises(KeyboardInterrupt):
        fit("resumed", progress=interrupt)
    torch.testing.assert_close(fit("resumed").state_dict(), straight.state_dict())
    before, after = (decoder_nats(net, songs) for net in (PlannerNetwork().eval(), straight))
    assert after["chord"] < 0.7 * before["chord"]
