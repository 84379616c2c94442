"""The network that taps along, from the spectra of `Frames` to beats, bars and tempo.

It narrows time to a quarter, where attention relates all moments, and then widens it again.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..features.pooling import unit
from ..features.spectrogram import NOTES, chroma_of, fresh_notes, partials_of
from ..nn.layers import Layers, Tensor, rotary_turns

WINDOW_FRAMES = 1200  # 24 s
STRIDE = 4
"""Frames to a step of the slow outputs."""
TEMPOS = np.geomspace(30, 270, 49)
BAR_LENGTHS = (2, 3, 4, 5)
BAR_PLACES = 12
HIT_WIDTH_S = 0.022
"""The standard deviation of the bell that marks a beat."""
HIT_WEIGHTS = (2.0, 4.0)
"""How much more a beat and a downbeat count in training than the frames between."""
TIMBRE_BANDS = 40  # up to 9 kHz, so that neither the sampler nor an MP3 differs from the rest
LEVELS = TIMBRE_BANDS + NOTES
"""The cues begin with so many levels of bands."""

_NOVELTY_FRAMES = (10, 25, 50, 100)
CUE_REACH_FRAMES = max(_NOVELTY_FRAMES) + 4
_WIDTHS = (64, 112, 160)
_STAGES = ((1, 2), (4, 8), (3, 16), (1,))  # of reaches, with attention between them
_TURNS = rotary_turns(WINDOW_FRAMES // STRIDE, head_size=40)


class Outputs(NamedTuple):
    """The first two are for each frame, and the others for each step."""

    hits: Tensor
    """Log odds of a beat, and of a downbeat."""
    phase: Tensor
    """Its cosine and sine within the beat. Like `place`, it only guides training."""
    tempo: Tensor
    """Logits of TEMPOS."""
    bar_length: Tensor
    """Logits of BAR_LENGTHS."""
    place: Tensor
    """Logits of each twelfth of a bar."""
    freedom: Tensor
    """The log of how much, on average, the log period changes from one beat to the next."""


def tapping_cues(timbre: np.ndarray, notes: np.ndarray) -> np.ndarray:
    """(frames, cues): each band's level, then how much the harmony changes."""
    fresh, partials = fresh_notes(notes), partials_of(notes)
    views = (chroma_of(partials), notes[:, :18] ** 2, partials[:, 12:48], fresh[:, :48])
    bands = np.hstack([timbre[:, :TIMBRE_BANDS], notes])
    levels = np.log10(1 + 8 * np.expm1(np.float32(np.log(10)) * bands))  # opens up soft passages
    novelties = [_novelty(view, reach) for view in views for reach in _NOVELTY_FRAMES]
    return np.column_stack([levels, *novelties]).astype(np.float32)


def tap(layers: Layers, cues: Tensor) -> Outputs:
    """`cues` is (..., frames, cues), with a whole number of steps."""
    join, levels = layers.arrays.concatenate, cues[..., :LEVELS]
    earlier = join([levels[..., :1, :], levels[..., :-1, :]], axis=-2)
    heard = join([levels - 1, 5 * (levels - earlier).clip(min=0), cues[..., LEVELS:]], axis=-1)

    fine = layers.blocks("fine", layers.linear("cues", heard, _WIDTHS[0]), (1, 2))
    middle = layers.blocks("middle", _halved(layers, "to_middle", fine, _WIDTHS[1]), (1, 2, 4))
    coarse = _halved(layers, "to_coarse", middle, _WIDTHS[2])
    for stage, reaches in enumerate(_STAGES):
        if stage:
            coarse = layers.attention(f"attention{stage}", coarse, _TURNS)
        coarse = layers.blocks(f"coarse{stage}.", coarse, reaches)
    coarse = layers.normed(coarse)
    middle = layers.blocks("middle_again", _doubled(layers, "from_coarse", coarse, middle), (2,))
    fine = _doubled(layers, "from_middle", layers.normed(middle), fine)
    fine = layers.normed(layers.blocks("fine_again", fine, (1,)))
    return Outputs(
        hits=layers.linear("hits", fine, 2) - 2,
        phase=layers.linear("phase", fine, 2),
        tempo=layers.linear("tempo", coarse, len(TEMPOS)),
        bar_length=layers.linear("bar_length", coarse, len(BAR_LENGTHS)),
        place=layers.linear("place", coarse, BAR_PLACES),
        freedom=layers.linear("freedom", coarse, 1)[..., 0] - 4,
    )


def _halved(layers: Layers, name: str, values: Tensor, width: int) -> Tensor:
    pairs = layers.normed(values).reshape(*values.shape[:-2], -1, 2 * values.shape[-1])
    return layers.linear(name, pairs, width)


def _doubled(layers: Layers, name: str, values: Tensor, finer: Tensor) -> Tensor:
    return layers.normed(finer) + layers.linear(name, values, 2 * finer.shape[-1]).reshape(
        finer.shape
    )


def _novelty(series: np.ndarray, reach: int) -> np.ndarray:
    """How unlike the frames before each frame are to those from it on."""
    padded = np.pad(series, ((reach, reach), (0, 0)))
    spans = unit(uniform_filter1d(padded, reach, axis=0, mode="constant") + 1e-3)
    before, after = spans[reach // 2 :][: len(series)], spans[reach // 2 + reach :][: len(series)]
    return 3 * np.sqrt((1 - np.einsum("ij,ij->i", before, after)).clip(0)) - 1
