import numpy as np
import pytest
import torch

from musicweaver.errors import Refusal
from musicweaver.induction.accents import judge_accents
from musicweaver.induction.feel import judge_feel
from musicweaver.induction.layers import from_arrays
from musicweaver.induction.spectra import RATE
from musicweaver.induction.training import corpora
from musicweaver.induction.training.fitting import crops, ensemble, fit
from musicweaver.induction.training.material import Material
from musicweaver.induction.training.muon import orthogonalized
from musicweaver.induction.training.run import train
from musicweaver.induction.training.variants import Performance, remetered
from musicweaver.progress import Cancelled, silent


@pytest.mark.parametrize("judge", [judge_accents, judge_feel])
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


@pytest.mark.parametrize("shape", [(16, 40), (40, 16)])
def test_muon_evens_out_a_step_and_keeps_its_directions(shape):
    matrix = torch.from_numpy(
        np.random.default_rng(0).normal(size=shape) * np.arange(1, shape[1] + 1)
    )
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    scales = left.T @ orthogonalized(matrix) @ right.T
    assert scales.numpy() == pytest.approx(np.diag(scales.diagonal().clip(0.65, 1.2)), abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_remetered_song_keeps_its_labels_on_its_sounds(seed):
    beats_s = 0.1 + np.arange(81) / 2
    signal = np.zeros(42 * RATE, np.float32)
    signal[(beats_s * RATE).round().astype(int)] = np.resize([2, 1, 1, 1], 81)
    made = remetered(Performance(signal, RATE, beats_s, beats_s[::4]), np.random.default_rng(seed))
    assert np.flatnonzero(made.signal) / RATE == pytest.approx(made.beats_s[:-1], abs=1e-3)
    assert np.flatnonzero(made.signal == 2) / RATE == pytest.approx(made.downbeats_s, abs=1e-3)
    assert len(made.beats_s) != len(beats_s)


def test_billboard_gives_types_letters_and_voices(tmp_path):
    (tmp_path / "charts/1").mkdir(parents=True)
    (tmp_path / "charts/1/salami_chords.txt").write_text(
        "0.0\tsilence\n0.1\tA, intro, | C:maj |\n8.1\tB, verse, | C:maj |, (voice\n"
        "24.1\tC', pre-chorus, | F:maj |, voice)\n32.1\tA, solo, | C:maj |\n40.1\tend\n"
    )
    (song,) = corpora.billboard(tmp_path)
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
    assert list(corpora.billboard_charts(tmp_path)) == [[["C:maj"], ["F:maj", "F:maj", "G:7/3"]]]


@pytest.mark.parametrize(
    ("model", "cause"), [("tempo", "Choose from"), ("pulse", "no pop"), ("feel", "no pop")]
)
def test_training_refuses_what_it_cannot_do(tmp_path, model, cause):
    with pytest.raises(Refusal, match=cause):
        train(Material(tmp_path, tmp_path, tmp_path), [model], tmp_path, silent)
