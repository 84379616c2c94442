"""The stems that the vowel network is trained on."""

import numpy as np
import pytest

from musicweaver.errors import Refusal
from musicweaver.progress import silent
from musicweaver.training.induction.examples.training_data import TrainingData
from musicweaver.training.induction.examples.vocal_mixes import sung_stems, truth_of


def test_a_phrases_truth_tells_its_vowels_and_not_its_microphone():
    bins = np.arange(257)
    open_, closed = (0.02 + np.exp(-(((bins - peak) / 8) ** 2)) for peak in (30, 70))
    envelope = np.repeat([open_, closed, open_, 1e-9 * open_], 10, axis=0)
    truth = truth_of(envelope)
    assert truth[::10, 0].tolist() == [1, 1, 1, 0]
    assert truth[0, 1:] @ truth[10, 1:] < 0
    assert truth[30, 1:] == pytest.approx(0, abs=0.01)
    duller = truth_of(5 * envelope / (1 + bins / 200))
    assert np.linalg.norm(duller - truth) < 0.05 * np.linalg.norm(truth)


def test_training_names_the_packages_with_the_singers_lines(tmp_path):
    with pytest.raises(Refusal, match="apt install fillets-ng-data-cs"):
        sung_stems(TrainingData(tmp_path, tmp_path, tmp_path), silent, tmp_path)
