"""Trains the judge of feel, on true and false pulses laid over takes, covers and recordings."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import torch

from ...progress import Progress, part_of
from ..bars import usual_length
from ..candidates import PLAUSIBLE_TEMPOS
from ..feel import SLOT_CUES, Feel, judge_feel
from ..layers import Layers
from ..pooling import BEAT_SLOTS
from ..timing import median_tempo
from .fitting import Trained, Weights, ensemble, fit, mixed_crops
from .material import Material
from .rhythms import Rhythm, song_examples, take_examples
from .takes import Sound, TrackedTake, cover_takes, triple_takes
from .verdicts import Example, true_verdicts

_MEMBERS = 4
_STEPS = 1500
# A pulse is its step and its first place, in true beats.
_USUAL_PULSES = ((1, 0), (1, 0), (1, 1 / 2), (2, 0), (2, 1), (1 / 2, 0))
_RARE_PULSES = ((3 / 2, 0), (2 / 3, 0), (3, 0), (4 / 3, 0), (1, 2 / 3), (1, 3 / 4), (0.87, 0))
# Six eighths are 3/4 or 6/8, and three quick beats may be one slow one.
_WALTZ_PULSES = ((3 / 2, 0), (3, 0))
_COMPOUND_PULSES = ((1, 0), (1, 0), (1, 0), (2 / 3, 0), (2 / 3, 0), (1 / 3, 0), (1, 2 / 3), (2, 0))
_JITTER_S = 0.006
_FEWEST_BEATS = 10
_CROP_BEATS = 32
_CROPS = (20, 12, 5)  # a batch, of labelled songs, of covers and of takes in 6/8 or 3/4


def train_feel(material: Material, progress: Progress) -> Trained:
    random = np.random.default_rng(0)
    examples_of = partial(_simple_examples, random=random)
    songs = song_examples(material, examples_of, part_of(progress, 0, 0.35))
    covers = take_examples(cover_takes(material, part_of(progress, 0.35, 0.65)), examples_of)
    takes = triple_takes(material, part_of(progress, 0.65, 0.9))
    triple = [example for take in takes for example in _triple_examples(take, random)]
    fitted = partial(_fitted, ([example for song in songs for example in song], covers, triple))
    weights = ensemble(material, "feel", fitted, _MEMBERS, part_of(progress, 0.9, 1))
    return weights, {"songs": len(songs)}


def _simple_examples(rhythm: Rhythm, random: np.random.Generator) -> list[Example]:
    """The true pulse, and those that a tracker takes for it, where beats divide in two."""
    pulses = [*_USUAL_PULSES, _RARE_PULSES[random.integers(len(_RARE_PULSES))]]
    return _examples(rhythm, [*pulses, *_WALTZ_PULSES] if _is_waltz(rhythm) else pulses, random)


def _triple_examples(take: TrackedTake, random: np.random.Generator) -> list[Example]:
    frames, *labels = take
    rhythm = Rhythm(Sound(frames.timbre, frames.notes, frames.pitches), *labels)
    pulses = 3 * [(1, 0), *_WALTZ_PULSES] if _is_waltz(rhythm) else _COMPOUND_PULSES
    return _examples(rhythm, pulses, random)


def _is_waltz(rhythm: Rhythm) -> bool:
    return usual_length(np.searchsorted(rhythm.beats_s, rhythm.downbeats_s)) == 3


def _examples(
    rhythm: Rhythm, pulses: Sequence[tuple[float, float]], random: np.random.Generator
) -> list[Example]:
    sound, beats_s, downbeats_s = rhythm
    feel = Feel(sound.timbre.astype(np.float32), sound.notes.astype(np.float32))
    slowest, fastest = PLAUSIBLE_TEMPOS
    examples = []
    for step, first in pulses:
        places = np.arange(first, len(beats_s) - 1, step)
        edges_s = np.interp(places, np.arange(len(beats_s)), beats_s)
        edges_s = np.sort(random.normal(edges_s + random.normal(0, _JITTER_S), _JITTER_S))
        if len(edges_s) > _FEWEST_BEATS and slowest < median_tempo(edges_s) < fastest:
            verdicts = true_verdicts(edges_s, beats_s, downbeats_s)
            examples.append(Example(feel.of(edges_s).astype(np.float16), verdicts))
    return examples


def _fitted(sources: Sequence[list[Example]], progress: Progress, seed: int) -> Weights:
    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        cues, verdicts = mixed_crops(sources, random, _CROPS, _CROP_BEATS)
        return torch.nn.functional.binary_cross_entropy_with_logits(
            judge_feel(layers, _remixed(cues.float())), verdicts
        )

    return fit(loss, progress, steps=_STEPS, seed=seed, rate=5e-3, decay=0.3, orthogonal=True)


def _remixed(cues: torch.Tensor) -> torch.Tensor:
    """Each band louder or softer, alike in all slots, and every cue a little off."""
    gains = (0.2 * torch.randn(len(cues), 1, SLOT_CUES)).exp().repeat(1, 1, BEAT_SLOTS)
    cues[..., : gains.shape[-1]] *= gains
    return cues + 0.1 * torch.randn_like(cues[:, :1])
