"""Trains the judge of accents, on the pulses that the tracker finds in whole songs."""

from functools import partial

import numpy as np
import torch

from ...progress import Progress, part_of, silent
from ..accents import Accents, judge_accents
from ..candidates import candidates
from ..frames import Frames, listen
from ..grid import music_span_s
from ..layers import Layers
from ..spectra import RATE
from .fitting import Trained, Weights, ensemble, fit, mixed_crops
from .material import Material
from .songs import LabelledSong
from .synthesis import synthesize
from .takes import triple_takes
from .variants import Performance, remetered, retimed
from .verdicts import Example, true_verdicts

_MEMBERS = 4
_SPEEDS = (0.84, 1.19)
_VARIED_S = 140  # of a song, enough to make its variants from
_CROP_BEATS = 48
_CROPS = (48, 8)  # a batch, of labelled songs and of takes in 6/8 or 3/4


def train_pulse(material: Material, progress: Progress) -> Trained:
    songs = material.songs("pop", "genre", "piano")
    examples = []
    for done, song in enumerate(songs):
        progress(0.7 * done / len(songs), f"Listening to {song.name}")
        own = material.kept(f"accents/{song.name}", partial(_song_examples, material, song))
        examples += own
        if song.kind != "piano":  # those are many and all alike
            variants = partial(_variant_examples, material, song, np.random.default_rng(done))
            examples += own + material.kept(f"variants/{song.name}", variants)
    takes = triple_takes(material, part_of(progress, 0.7, 0.9))
    triple = [example for take in takes for example in _examples(*take)]
    fitted = partial(_fit_pulse, examples, triple)
    weights = ensemble(material, "pulse", fitted, _MEMBERS, part_of(progress, 0.9, 1))
    return weights, {"songs": len(songs)}


def _song_examples(material: Material, song: LabelledSong) -> list[Example]:
    return _examples(material.frames(song), *material.true_beats(song))


def _variant_examples(
    material: Material, song: LabelledSong, random: np.random.Generator
) -> list[Example]:
    signal = synthesize(song.midi, material.font, _VARIED_S)
    played = Performance(signal, RATE, *material.true_beats(song))
    variants = [*(retimed(played, speed) for speed in _SPEEDS), remetered(played, random)]
    return [
        example
        for signal, rate, beats_s, downbeats_s in variants
        for example in _examples(listen(signal, rate, silent), beats_s, downbeats_s)
    ]


def _examples(frames: Frames, beats_s: np.ndarray, downbeats_s: np.ndarray) -> list[Example]:
    accents = Accents(frames)
    return [
        Example(accents.of(edges_s), true_verdicts(edges_s, beats_s, downbeats_s))
        for edges_s in candidates(frames.beat, music_span_s(frames), None)
    ]


def _fit_pulse(
    examples: list[Example], triple: list[Example], progress: Progress, seed: int
) -> Weights:
    sources = _favouring_the_true(examples), _favouring_the_true(triple)

    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        accents, verdicts = mixed_crops(sources, random, _CROPS, _CROP_BEATS)
        coloured = accents + 0.15 * torch.randn_like(accents[:, :1])
        return torch.nn.functional.binary_cross_entropy_with_logits(
            judge_accents(layers, coloured), verdicts
        )

    return fit(loss, progress, steps=1200, seed=seed, rate=5e-3, decay=0.1, dropout=0.15)


def _favouring_the_true(examples: list[Example]) -> list[Example]:
    """Downbeats matter only on pulses that may be chosen, so the better ones come more often."""
    return examples + 2 * [example for example in examples if example.verdicts[:, 1].mean() > 0.8]
