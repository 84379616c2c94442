"""The beat tracker's network: from spectrograms to beat, downbeat and tempo activations.

It is a U-Net in time: it downsamples by four, applies self-attention, and upsamples again.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..features.pooling import unit
from ..features.spectrogram import NOTES, chroma_of, note_onsets, partials_of
from ..nn.layers import Layers, Tensor, rope_table

WINDOW_FRAMES = 1200  # 24 s
STRIDE = 4
"""Frames to a step of the slow outputs."""
TEMPOS = np.geomspace(30, 270, 49)
BAR_LENGTHS = (2, 3, 4, 5)
BAR_PLACES = 12
TARGET_WIDTH_S = 0.022
"""The standard deviation of the Gaussian that marks a beat in the targets."""
POSITIVE_WEIGHTS = (2.0, 4.0)
"""How much more a beat and a downbeat count in training than the frames between."""
TIMBRE_BANDS = 40  # up to 9 kHz, so that neither the sampler nor an MP3 differs from the rest
LEVELS = TIMBRE_BANDS + NOTES
"""The features begin with so many levels of bands."""

_NOVELTY_FRAMES = (10, 25, 50, 100)
FEATURE_CONTEXT_FRAMES = max(_NOVELTY_FRAMES) + 4
_WIDTHS = (64, 112, 160)
_STAGES = ((1, 2), (4, 8), (3, 16), (1,))  # of dilations, with attention between them
_ROPE = rope_table(WINDOW_FRAMES // STRIDE, head_size=40)


class Outputs(NamedTuple):
    """The first two are for each frame, and the others for each step."""

    activations: Tensor
    """Log odds of a beat, and of a downbeat."""
    phase: Tensor
    """Its cosine and sine within the beat. Like `place`, it only guides training."""
    tempo: Tensor
    """Logits of TEMPOS."""
    bar_length: Tensor
    """Logits of BAR_LENGTHS."""
    place: Tensor
    """Logits of each twelfth of a bar."""
    tempo_variability: Tensor
    """The log of how much, on average, the log period changes from one beat to the next."""


def beat_features(timbre: np.ndarray, notes: np.ndarray) -> np.ndarray:
    """(frames, features): each band's level, then how much the harmony changes."""
    onsets, partials = note_onsets(notes), partials_of(notes)
    views = (chroma_of(partials), notes[:, :18] ** 2, partials[:, 12:48], onsets[:, :48])
    bands = np.hstack([timbre[:, :TIMBRE_BANDS], notes])
    levels = np.log10(1 + 8 * np.expm1(np.float32(np.log(10)) * bands))  # opens up soft passages
    novelties = [_novelty(view, radius) for view in views for radius in _NOVELTY_FRAMES]
    return np.column_stack([levels, *novelties]).astype(np.float32)


def forward(layers: Layers, inputs: Tensor) -> Outputs:
    """`inputs` is (..., frames, features), with a whole number of steps."""
    join, levels = layers.arrays.concatenate, inputs[..., :LEVELS]
    earlier = join([levels[..., :1, :], levels[..., :-1, :]], axis=-2)
    values = join([levels - 1, 5 * (levels - earlier).clip(min=0), inputs[..., LEVELS:]], axis=-1)

    fine = layers.blocks("fine", layers.linear("cues", values, _WIDTHS[0]), (1, 2))
    middle = layers.blocks("middle", _halved(layers, "to_middle", fine, _WIDTHS[1]), (1, 2, 4))
    coarse = _halved(layers, "to_coarse", middle, _WIDTHS[2])
    for stage, dilations in enumerate(_STAGES):
        if stage:
            coarse = layers.attention(f"attention{stage}", coarse, _ROPE)
        coarse = layers.blocks(f"coarse{stage}.", coarse, dilations)
    coarse = layers.rms_norm(coarse)
    middle = layers.blocks("middle_again", _doubled(layers, "from_coarse", coarse, middle), (2,))
    fine = _doubled(layers, "from_middle", layers.rms_norm(middle), fine)
    fine = layers.rms_norm(layers.blocks("fine_again", fine, (1,)))
    return Outputs(
        activations=layers.linear("hits", fine, 2) - 2,
        phase=layers.linear("phase", fine, 2),
        tempo=layers.linear("tempo", coarse, len(TEMPOS)),
        bar_length=layers.linear("bar_length", coarse, len(BAR_LENGTHS)),
        place=layers.linear("place", coarse, BAR_PLACES),
        tempo_variability=layers.linear("freedom", coarse, 1)[..., 0] - 4,
    )


def _halved(layers: Layers, name: str, values: Tensor, width: int) -> Tensor:
    pairs = layers.rms_norm(values).reshape(*values.shape[:-2], -1, 2 * values.shape[-1])
    return layers.linear(name, pairs, width)


def _doubled(layers: Layers, name: str, values: Tensor, finer: Tensor) -> Tensor:
    return layers.rms_norm(finer) + layers.linear(name, values, 2 * finer.shape[-1]).reshape(
        finer.shape
    )


def _novelty(series: np.ndarray, radius: int) -> np.ndarray:
    """The distance between the frames before each frame and those from it on."""
    padded = np.pad(series, ((radius, radius), (0, 0)))
    spans = unit(uniform_filter1d(padded, radius, axis=0, mode="constant") + 1e-3)
    before, after = (spans[radius // 2 + shift :][: len(series)] for shift in (0, radius))
    return 3 * np.sqrt((1 - np.einsum("ij,ij->i", before, after)).clip(0)) - 1
