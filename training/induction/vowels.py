"""Trains the vowel network, on vocal and accompaniment stems that are mixed anew at each step."""

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits, mse_loss

from ...induction.features.frames import SPECTRUM_FPS
from ...induction.features.spectrogram import LOWEST_NOTE, NOTES, RATE, log_bank
from ...induction.form.vowel_net import INPUT_NOTES, INPUT_TIMBRE, forward, in_steps
from ...induction.nn.layers import Layers
from ...progress import Progress, part_of
from ..precision import cpu_precision
from .examples.training_data import TrainingData
from .examples.vocal_mixes import band_stems, sung_stems
from .loop import Trained, compiled, fit

_STEPS, _BATCH, _FRAMES = 16000, 32, 4 * SPECTRUM_FPS
_SUNG_PROBABILITY = 0.85
_VOICE_DB = (-12, 5)  # against the band
_BALANCE_HZ = (60, 200, 500, 1000, 2000, 4000, 8000)
_PRESENCE_WEIGHT = 0.3
_WHITENING = 0.7  # at 1, the cepstrum's faint details would count as much as its broad shape


def train_vowels(data: TrainingData, progress: Progress) -> Trained:
    sung = sung_stems(data, part_of(progress, 0, 0.3))
    voices, truth = (torch.from_numpy(np.concatenate(each)) for each in zip(*sung, strict=True))
    bands = torch.from_numpy(np.concatenate(band_stems(data, part_of(progress, 0.3, 0.45))))
    spreads = truth[:, 1:].float().std(dim=0)
    truth[:, 1:] /= spreads**_WHITENING * spreads.mean() ** (1 - _WHITENING)
    precision = cpu_precision()
    wavers = torch.from_numpy(np.random.default_rng(0).uniform(-1, 1, (1 << 18, bands.shape[1])))
    wavers = wavers.to(precision)
    balances, batch_loss = _balances(), compiled(_loss)

    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        def somewhere(series: torch.Tensor) -> torch.Tensor:
            starts = random.integers(len(series) - _FRAMES, size=(_BATCH, 1))
            return torch.from_numpy(starts + np.arange(_FRAMES))

        where = somewhere(voices)
        present = torch.from_numpy(random.random((_BATCH, 1, 1)) < _SUNG_PROBABILITY)
        others = (series[somewhere(series)] for series in (bands, bands, wavers))
        batch = truth[where] * present, voices[where] * present, *others
        return batch_loss(layers, precision, balances, *batch)

    weights = fit(
        loss,
        part_of(progress, 0.45, 1),
        steps=_STEPS,
        decay=0.1,
        dropout=0.03,
        muon=True,
        precision=precision,
        checkpoint=data.cache / "members" / "vowels.pt",
    )
    hours = {"hours of singing": len(voices), "hours of bands": len(bands)}
    return weights, {name: frames / SPECTRUM_FPS / 3600 for name, frames in hours.items()}


def _loss(
    layers: Layers,
    precision: torch.dtype,
    balances: torch.Tensor,
    truth: torch.Tensor,
    *stems: torch.Tensor,
) -> torch.Tensor:
    mix = _mixed(balances, *(stem.float() for stem in stems))
    found = forward(layers, in_steps(mix).to(precision)).float()
    true = in_steps(truth.float()).mean(2)
    presence = binary_cross_entropy_with_logits(found[..., 0], true[..., 0])
    return mse_loss(found[..., 1:], true[..., 1:]) + _PRESENCE_WEIGHT * presence


def _mixed(
    balances: torch.Tensor,
    voice: torch.Tensor,
    band: torch.Tensor,
    other_band: torch.Tensor,
    waver: torch.Tensor,
) -> torch.Tensor:
    def equalized(stem: torch.Tensor) -> torch.Tensor:
        return stem * (0.4 * torch.randn(len(stem), 1, len(balances)) @ balances).exp()

    def between(low: float, high: float) -> torch.Tensor:
        return low + (high - low) * torch.rand(len(voice), 1, 1)

    other_band = equalized(other_band) * between(-1, 1).clip(min=0)
    band = (equalized(band) ** 2 + other_band**2).sqrt()
    voice = equalized(voice) * 10 ** (between(*_VOICE_DB) / 20)
    # Powers add only on average: the phases of two sounds in one band make the sum waver.
    mix = (voice**2 + band**2 + 0.8 * waver * voice * band).sqrt()
    return 0.7 * mix * (0.35 * torch.randn(len(voice), 1, 1)).exp()


def _balances() -> torch.Tensor:
    """(knobs, bands): how far each knob of an equalizer moves each band that the network reads."""
    timbre_hz = log_bank(2048, 6, 30, 17000).argmax(axis=0) * RATE / 2048
    notes_hz = 440 * 2 ** ((LOWEST_NOTE + np.arange(NOTES) - 69) / 12)
    places = np.log(np.r_[timbre_hz[INPUT_TIMBRE], notes_hz[INPUT_NOTES]])
    knobs = [np.interp(places, np.log(_BALANCE_HZ), knob) for knob in np.eye(len(_BALANCE_HZ))]
    return torch.tensor(np.array(knobs), dtype=torch.float32)
