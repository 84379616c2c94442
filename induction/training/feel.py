"""Trains the judge of feel, on true and false pulses laid over takes, covers and recordings."""

from functools import partial

import numpy as np
import torch

from ...progress import Progress, part_of
from ..candidates import PLAUSIBLE_TEMPOS
from ..feel import SLOT_CUES, Feel, judge_feel
from ..layers import Layers
from ..pooling import BEAT_SLOTS
from .fitting import Trained, Weights, crops, ensemble, fit
from .material import Material
from .rhythms import Rhythm, song_examples, take_examples
from .takes import cover_takes
from .verdicts import Example, true_verdicts

_MEMBERS = 4
_STEPS = 1500
# A pulse is its step and its first place, in true beats.
_USUAL_PULSES = ((1, 0), (1, 1 / 2), (2, 0), (2, 1), (1 / 2, 0))
_RARE_PULSES = ((3 / 2, 0), (2 / 3, 0), (3, 0), (4 / 3, 0), (1, 2 / 3), (1, 3 / 4), (0.87, 0))
_JITTER_S = 0.006
_FEWEST_BEATS = 10
_CROP_BEATS = 32


def train_feel(material: Material, progress: Progress) -> Trained:
    examples_of = partial(_examples, random=np.random.default_rng(0))
    songs = song_examples(material, examples_of, part_of(progress, 0, 0.5))
    covers = take_examples(cover_takes(material, part_of(progress, 0.5, 0.9)), examples_of)
    labelled = [example for song in songs for example in song]
    members = []
    for seed in range(_MEMBERS):
        share = part_of(progress, 0.9 + seed / _MEMBERS / 10, 0.9 + (seed + 1) / _MEMBERS / 10)
        members.append(_fitted(labelled, covers, share, seed))
    return ensemble(members), {"songs": len(songs)}


def _examples(rhythm: Rhythm, random: np.random.Generator) -> list[Example]:
    """The true pulse twice, and each of those that a tracker takes for it once."""
    sound, beats_s, downbeats_s = rhythm
    feel = Feel(sound.timbre.astype(np.float32), sound.notes.astype(np.float32))
    slowest, fastest = PLAUSIBLE_TEMPOS
    examples = []
    for step, first in (*_USUAL_PULSES, _RARE_PULSES[random.integers(len(_RARE_PULSES))], (1, 0)):
        places = np.arange(first, len(beats_s) - 1, step)
        edges_s = np.interp(places, np.arange(len(beats_s)), beats_s)
        edges_s = np.sort(random.normal(edges_s + random.normal(0, _JITTER_S), _JITTER_S))
        if len(edges_s) > _FEWEST_BEATS and slowest < 60 / np.median(np.diff(edges_s)) < fastest:
            verdicts = true_verdicts(edges_s, beats_s, downbeats_s)
            examples.append(Example(feel.of(edges_s).astype(np.float16), verdicts))
    return examples


def _fitted(
    labelled: list[Example], covers: list[Example], progress: Progress, seed: int
) -> Weights:
    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        batches = crops(labelled, random, 20, _CROP_BEATS), crops(covers, random, 12, _CROP_BEATS)
        cues, verdicts = map(torch.cat, zip(*batches, strict=True))
        return torch.nn.functional.binary_cross_entropy_with_logits(
            judge_feel(layers, _remixed(cues.float())), verdicts
        )

    return fit(loss, progress, steps=_STEPS, seed=seed, rate=5e-3, decay=0.3, orthogonal=True)


def _remixed(cues: torch.Tensor) -> torch.Tensor:
    """Each band louder or softer, alike in all slots, and every cue a little off."""
    gains = (0.2 * torch.randn(len(cues), 1, SLOT_CUES)).exp().repeat(1, 1, BEAT_SLOTS)
    cues[..., : gains.shape[-1]] *= gains
    return cues + 0.1 * torch.randn_like(cues[:, :1])
