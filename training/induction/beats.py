"""Trains the beat tracker's network."""

from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from scipy.ndimage import uniform_filter1d
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from ...induction.beats.network import (
    BAR_LENGTHS,
    BAR_PLACES,
    LEVELS,
    POSITIVE_WEIGHTS,
    STRIDE,
    TARGET_WIDTH_S,
    TEMPOS,
    WINDOW_FRAMES,
    Outputs,
    forward,
)
from ...induction.features.frames import SPECTRUM_FPS
from ...induction.nn.layers import Layers
from ...progress import Progress, part_of
from ..precision import cpu_precision
from .examples.beat_examples import BeatExample, pieces, synthesized_examples
from .examples.pseudo_labelled import recorded_examples
from .examples.training_data import TrainingData
from .loop import Trained, Weights, compiled, ensemble, fit

_STEPS = (23500, 14000, 12000)  # one for each member
_BATCH = 12
_CLIP_PROBABILITY, _SHORTEST_CLIP = 0.06, 4 * SPECTRUM_FPS
_SHARES = {
    "pop": 0.18,
    "genre": 0.22,
    "piano": 0.1,
    "game": 0.13,
    "cover": 0.2,
    "classic": 0.14,
    "real": 0.03,
}
_TEMPO_WIDTH = 0.04  # in log tempo
_LEAST_CHANGE = 0.003  # of the log period; labels are no more exact than this


class Targets(NamedTuple):
    """As `Outputs`, and whether each step lies between the first beat and the last."""

    activations: torch.Tensor
    phase: torch.Tensor
    tempo: torch.Tensor
    bar_length: torch.Tensor
    place: torch.Tensor
    change: torch.Tensor
    counted: torch.Tensor


def train_beats(data: TrainingData, progress: Progress) -> Trained:
    sources: dict[str, list[BeatExample]] = defaultdict(list)
    for piece, played in synthesized_examples(data, pieces(data), part_of(progress, 0, 0.3)):
        sources[piece.source] += played
    sources["real"] = recorded_examples(data)
    fitted = partial(_fitted, sources, data.cache / "members" / "beats")
    weights = ensemble(data, "beats", fitted, len(_STEPS), part_of(progress, 0.3, 1))
    hours = sum(len(e.inputs) for source in sources.values() for e in source) / SPECTRUM_FPS / 3600
    return weights, {"hours": hours, "excerpts of games": len(sources["game"])}


def _fitted(
    sources: dict[str, list[BeatExample]], folder: Path, progress: Progress, seed: int
) -> Weights:
    names = [name for name, source in sources.items() if source]
    shares = np.array([_SHARES[name] for name in names])
    precision = cpu_precision()
    batch_loss = compiled(_loss)

    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        drawn = [sources[name] for name in random.choice(names, _BATCH, p=shares / shares.sum())]
        windows = [window_of(source[random.integers(len(source))], random) for source in drawn]
        inputs, *targets = (torch.from_numpy(np.stack(each)) for each in zip(*windows, strict=True))
        return batch_loss(layers, _masked(inputs.to(precision)), Targets(*targets))

    return fit(
        loss,
        progress,
        steps=_STEPS[seed],
        seed=seed,
        rate=3e-3,
        decay=0.1,
        dropout=0.05,
        muon=True,
        precision=precision,
        checkpoint=folder / f"{seed}.pt",
    )


def window_of(example: BeatExample, random: np.random.Generator) -> tuple[np.ndarray, ...]:
    """The features of a window, and then the fields of its `Targets`."""
    inputs, beats_s, is_downbeat = example
    # Songs start and end unlike their middles, so some windows must have those.
    latest = max(0, len(inputs) - WINDOW_FRAMES)
    start = int(latest * np.clip(random.uniform(-0.05, 1.05), 0, 1))
    is_clip = random.random() < _CLIP_PROBABILITY
    inputs = inputs[start:][
        : random.integers(_SHORTEST_CLIP, WINDOW_FRAMES) if is_clip else WINDOW_FRAMES
    ]
    inside = np.arange(WINDOW_FRAMES) < len(inputs)
    times_s = (start + np.arange(WINDOW_FRAMES)) / SPECTRUM_FPS
    steps_s = times_s.reshape(-1, STRIDE).mean(axis=1)

    beats = np.arange(len(beats_s))
    starts = np.flatnonzero(is_downbeat) if is_downbeat.sum() > 1 else beats[[0, -1]]
    turns = 2 * np.pi * np.interp(times_s, beats_s, beats)
    log_tempos = np.log(60 / np.diff(beats_s).clip(0.1))
    beat = np.interp(steps_s, beats_s, beats).astype(int).clip(max=len(log_tempos) - 1)
    off_tempo = uniform_filter1d(log_tempos, 3)[beat, None] - np.log(TEMPOS)
    tempo = np.exp(-((off_tempo / _TEMPO_WIDTH) ** 2) / 2)
    bar, place = np.divmod(np.interp(steps_s, beats_s[starts], np.arange(len(starts))), 1)
    lengths = np.diff(starts).take(bar.astype(int), mode="clip")
    counted = (beats_s[starts[0]] <= steps_s) & (steps_s < beats_s[starts[-1]]) & inside[::STRIDE]
    targets = [inside * _nearness(times_s, true_s) for true_s in (beats_s, beats_s[is_downbeat])]
    return (
        np.pad(inputs, ((0, WINDOW_FRAMES - len(inputs)), (0, 0))),
        np.column_stack(targets).astype(np.float32),
        np.column_stack([np.cos(turns), np.sin(turns)]).astype(np.float32),
        (tempo / (tempo.sum(axis=1, keepdims=True) + 1e-6)).astype(np.float32),
        np.searchsorted(BAR_LENGTHS, lengths).clip(max=len(BAR_LENGTHS) - 1),
        (place * BAR_PLACES).astype(int),
        np.abs(np.diff(log_tempos, prepend=log_tempos[0]))[beat].astype(np.float32),
        counted.astype(np.float32),
    )


def _nearness(times_s: np.ndarray, true_s: np.ndarray) -> np.ndarray:
    distances_s = np.abs(times_s[:, None] - true_s).min(axis=1, initial=1)
    return np.exp(-((distances_s / TARGET_WIDTH_S) ** 2) / 2)


def _loss(layers: Layers, inputs: torch.Tensor, true: Targets) -> torch.Tensor:
    found = Outputs(*(each.float() for each in forward(layers, inputs)))
    activations = binary_cross_entropy_with_logits(
        found.activations, true.activations, pos_weight=torch.tensor(POSITIVE_WEIGHTS)
    )
    phase = (found.phase - true.phase).square().reshape(*true.counted.shape, -1).mean(-1)
    tempo = -(found.tempo.log_softmax(-1) * true.tempo).sum(-1)
    bar_length = cross_entropy(found.bar_length.mT, true.bar_length, reduction="none")
    place = cross_entropy(found.place.mT, true.place, reduction="none")
    log_scale = found.tempo_variability  # of a Laplace distribution
    change = log_scale + (true.change + _LEAST_CHANGE) * (-log_scale).exp()
    guides = 0.3 * phase + 0.06 * tempo + 0.03 * bar_length + 0.06 * place + 0.02 * change
    return activations + (guides * true.counted).mean()


def _masked(inputs: torch.Tensor) -> torch.Tensor:
    """Another balance, with some bands and moments hidden, so that no single one decides."""
    count, frames, width = inputs.shape

    def smooth(size: float) -> torch.Tensor:
        knots = size * torch.randn(count, 1, 12)
        return torch.nn.functional.interpolate(knots, width, mode="linear")

    is_level = torch.arange(width) < LEVELS
    bands = (torch.rand(count, 1, width) > 0.05) & (smooth(1) < 1.6)
    span = SPECTRUM_FPS // 2
    moments = (torch.rand(count, frames // span, 1) > 0.04).repeat_interleave(span, dim=1)
    offsets = (smooth(0.15) + 0.12 * torch.randn(count, 1, 1)) * is_level
    floors = torch.where(is_level, 0.0, -1.0).to(inputs.dtype)
    gains = (smooth(0.1).exp() * bands).to(inputs.dtype)
    return (inputs + offsets.to(inputs.dtype)).clip(min=floors) * gains * moments
