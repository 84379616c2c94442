from functools import partial

import numpy as np
import pytest
import torch

from musicweaver.errors import Refusal
from musicweaver.induction.beats.network import forward
from musicweaver.induction.nn.layers import Layers, from_arrays, load_ensemble, rope_table
from musicweaver.progress import Cancelled, silent
from musicweaver.training.induction import loop
from musicweaver.training.induction.examples.training_data import TrainingData
from musicweaver.training.induction.loop import crops, ensemble, fit
from musicweaver.training.induction.train import train
from musicweaver.training.muon import orthogonalized


def by_context(layers, inputs):
    return layers.linear("out", layers.convs("near", layers.hidden("in", inputs, 16), (1, 2)), 2)


def by_attention(layers, inputs):
    values = layers.blocks("near", layers.linear("in", inputs, 16), (1,))
    return layers.linear("out", layers.attention("far", values, rope_table(400, 8)), 2)


@pytest.mark.parametrize("network", [by_context, by_attention])
def test_a_network_trained_in_torch_runs_in_numpy(network):
    inputs = np.random.default_rng(0).normal(size=(400, 3)).astype(np.float32)
    targets = np.roll(inputs[:, :2] > 0, 1, axis=0).astype(np.float32)  # needs the beat before

    def loss(layers, random):
        some, wanted = crops([(inputs, targets)], random, count=8, length=16)
        return torch.nn.functional.binary_cross_entropy_with_logits(network(layers, some), wanted)

    layers = from_arrays(fit(loss, silent, steps=120, rate=1e-2, dropout=0))
    assert ((network(layers, inputs) > 0) == targets).mean() > 0.9


def test_an_interrupted_ensemble_goes_on_from_its_fitted_members(tmp_path):
    data, seeds, shares = TrainingData(tmp_path, tmp_path, tmp_path), [], []

    def fit_member(progress, seed):
        seeds.append(seed)
        if seeds == [0, 1, 2]:
            raise Cancelled
        progress(1, "")
        return {"bias": np.full(2, seed)}

    with pytest.raises(Cancelled):
        ensemble(data, "model", fit_member, 4, silent)
    weights = ensemble(data, "model", fit_member, 4, lambda share, _: shares.append(share))
    assert (seeds, shares) == ([0, 1, 2, 2, 3], [0.75, 1])
    assert weights["bias"].tolist() == [[0, 0], [1, 1], [2, 2], [3, 3]]


def test_the_beat_network_gives_the_same_in_torch_and_in_numpy():
    inputs = np.random.default_rng(0).random((2, 160, 128), np.float32)
    member = load_ensemble("tapping")[0]
    in_torch = Layers(lambda *key: torch.from_numpy(member.parameter(*key)), torch)
    pairs = zip(forward(member, inputs), forward(in_torch, torch.from_numpy(inputs)), strict=True)
    for ours, torchs in pairs:
        assert ours == pytest.approx(torchs.numpy(), abs=1e-3)


def test_an_interrupted_fit_ends_as_an_unbroken_one_does(monkeypatch, tmp_path):
    monkeypatch.setattr(loop, "_CHECKPOINT_STEPS", 4)
    shares = []

    def loss(layers, random):
        inputs = torch.from_numpy(random.random((8, 16), np.float32))
        return (layers.hidden("only", inputs, 16) - inputs).square().mean()

    def interrupt(share, _):
        if share > 0.5:
            raise Cancelled

    run = partial(fit, loss, steps=20, muon=True)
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


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("tempo", "Choose from: .*beats"),
        *((alias, "no pop") for alias in ("beats", "pulse", "feel")),
        ("chorus", "no real"),
        ("section-types", "billboard"),
    ],
)
def test_training_refuses_what_it_cannot_do(tmp_path, model, cause):
    with pytest.raises(Refusal, match=cause):
        train(TrainingData(tmp_path, tmp_path, tmp_path), [model], tmp_path, silent)


def test_an_older_versions_cache_is_not_read(tmp_path):
    (tmp_path / "phrases.pickle").write_bytes(b"cmusicweaver.moved\nClass\n.")
    assert TrainingData(tmp_path, tmp_path, tmp_path).cached("phrases", list) == []
