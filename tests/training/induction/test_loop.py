from functools import partial

import numpy as np
import pytest
import torch

from musicweaver.errors import Refusal
from musicweaver.induction.beats.network import tap
from musicweaver.induction.nn.layers import Layers, from_arrays, rotary_turns, shipped_ensemble
from musicweaver.progress import Cancelled, silent
from musicweaver.training.datasets import form_corpora
from musicweaver.training.induction import loop
from musicweaver.training.induction.examples.training_data import Material
from musicweaver.training.induction.loop import crops, ensemble, fit
from musicweaver.training.induction.train import train
from musicweaver.training.muon import orthogonalized


def by_context(layers, cues):
    return layers.linear("out", layers.context("near", layers.hidden("in", cues, 16), (1, 2)), 2)


def by_attention(layers, cues):
    values = layers.blocks("near", layers.linear("in", cues, 16), (1,))
    return layers.linear("out", layers.attention("far", values, rotary_turns(400, 8)), 2)


@pytest.mark.parametrize("judge", [by_context, by_attention])
def test_a_network_trained_in_torch_runs_in_numpy(judge):
    cues = np.random.default_rng(0).normal(size=(400, 3)).astype(np.float32)
    targets = np.roll(cues[:, :2] > 0, 1, axis=0).astype(np.float32)  # needs the beat before

    def loss(layers, random):
        some, wanted = crops([(cues, targets)], random, count=8, length=16)
        return torch.nn.functional.binary_cross_entropy_with_logits(judge(layers, some), wanted)

    layers = from_arrays(fit(loss, silent, steps=120, rate=1e-2, dropout=0))
    assert ((judge(layers, cues) > 0) == targets).mean() > 0.9


def test_an_interrupted_ensemble_goes_on_from_its_fitted_members(tmp_path):
    material, seeds, shares = Material(tmp_path, tmp_path, tmp_path), [], []

    def fit_member(progress, seed):
        seeds.append(seed)
        if seeds == [0, 1, 2]:
            raise Cancelled
        progress(1, "")
        return {"bias": np.full(2, seed)}

    with pytest.raises(Cancelled):
        ensemble(material, "model", fit_member, 4, silent)
    weights = ensemble(material, "model", fit_member, 4, lambda share, _: shares.append(share))
    assert (seeds, shares) == ([0, 1, 2, 2, 3], [0.75, 1])
    assert weights["bias"].tolist() == [[0, 0], [1, 1], [2, 2], [3, 3]]


def test_the_tapping_network_gives_the_same_in_torch_and_in_numpy():
    cues = np.random.default_rng(0).random((2, 160, 128), np.float32)
    member = shipped_ensemble("tapping")[0]
    in_torch = Layers(lambda *key: torch.from_numpy(member.parameter(*key)), torch)
    pairs = zip(tap(member, cues), tap(in_torch, torch.from_numpy(cues)), strict=True)
    for ours, torchs in pairs:
        assert ours == pytest.approx(torchs.numpy(), abs=1e-3)


def test_an_interrupted_fit_ends_as_an_unbroken_one_does(monkeypatch, tmp_path):
    monkeypatch.setattr(loop, "_CHECKPOINT_STEPS", 4)
    shares = []

    def loss(layers, random):
        cues = torch.from_numpy(random.random((8, 16), np.float32))
        return (layers.hidden("only", cues, 16) - cues).square().mean()

    def interrupt(share, _):
        if share > 0.5:
            raise Cancelled

    run = partial(fit, loss, steps=20, orthogonal=True)
    with pytest.raises(Cancelled):
        run(interrupt, checkpoint=tmp_path / "run.pt")
    resumed = run(lambda share, _: shares.append(share), checkpoint=tmp_path / "run.pt")
    assert shares[0] == 9 / 20
    np.testing.assert_equal(resumed, run(silent))


@pytest.mark.parametrize("shape", [(16, 40), (40, 16)])
def test_muon_evens_out_a_step_and_keeps_its_directions(shape):
    matrix = torch.from_numpy(
        np.random.default_rng(0).normal(size=shape) * np.arange(1, shape[1] + 1)
    )
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    scales = left.T @ orthogonalized(matrix) @ right.T
    assert scales.numpy() == pytest.approx(np.diag(scales.diagonal().clip(0.65, 1.2)), abs=1e-6)


def test_billboard_gives_types_letters_and_voices(tmp_path):
    (tmp_path / "charts/1").mkdir(parents=True)
    (tmp_path / "charts/1/salami_chords.txt").write_text(
        "0.0\tsilence\n0.1\tA, intro, | C:maj |\n8.1\tB, verse, | C:maj |, (voice\n"
        "24.1\tC', pre-chorus, | F:maj |, voice)\n32.1\tA, solo, | C:maj |\n40.1\tend\n"
    )
    (song,) = form_corpora.billboard(tmp_path)
    assert [part[1:] for part in song] == [
        ("intro", "A", False),
        ("verse", "B", True),
        ("prechorus", "C", True),
        ("solo", "A", False),
    ]


def test_billboard_gives_each_bars_chords(tmp_path):
    (tmp_path / "charts/1").mkdir(parents=True)
    (tmp_path / "charts/1/salami_chords.txt").write_text(
        "0.1\tA, intro, | N | C:maj | (3/4) F:maj . G:7/3 |, (voice\n9.0\tend\n"
    )
    assert list(form_corpora.billboard_charts(tmp_path)) == [
        [["C:maj"], ["F:maj", "F:maj", "G:7/3"]]
    ]


@pytest.mark.parametrize(
    ("model", "cause"), [("tempo", "Choose from"), ("pulse", "no pop"), ("feel", "no pop")]
)
def test_training_refuses_what_it_cannot_do(tmp_path, model, cause):
    with pytest.raises(Refusal, match=cause):
        train(Material(tmp_path, tmp_path, tmp_path), [model], tmp_path, silent)
