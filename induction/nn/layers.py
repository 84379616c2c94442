"""The layers of induction's own small networks, and their weights.

Each network is written once. It runs on numpy arrays in the product, and on torch tensors in
training, so opening a recording never imports torch.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from safetensors.numpy import load_file

WEIGHTS = Path(__file__).parents[1] / "weights"
_SHARPNESS = 10  # the score of a perfect match
_LOWEST_FREQUENCY = 1e-4  # radians a step

Tensor = Any
"""A numpy array or a torch tensor."""


@dataclass(frozen=True)
class Layers:
    parameter: Callable[[str, tuple[int, ...]], Tensor]
    """Gives the tensor of a name and a shape. Training makes it on first use."""
    arrays: ModuleType = np
    dropout: Callable[[Tensor], Tensor] = lambda values: values

    def linear(self, name: str, values: Tensor, width: int) -> Tensor:
        return self.projected(name, values, width) + self.parameter(f"{name}.bias", (width,))

    def projected(self, name: str, values: Tensor, width: int) -> Tensor:
        """With no bias, which a deep network does not miss and trains faster without."""
        return values @ self.parameter(f"{name}.weight", (values.shape[-1], width))

    def hidden(self, name: str, values: Tensor, width: int) -> Tensor:
        return self.dropout(self.linear(name, values, width).clip(min=0))

    def rms_norm(self, values: Tensor) -> Tensor:
        """With a mean square of 1 along the last axis, which keeps a deep stack trainable."""
        return values * ((values * values).mean(-1)[..., None] + 1e-5) ** -0.5

    def convs(
        self, name: str, values: Tensor, dilations: Sequence[int], *, pre_norm: bool = False
    ) -> Tensor:
        """Residual dilated convolutions along the last axis but one."""
        for depth, dilation in enumerate(dilations):
            taps = self._with_neighbours(self.rms_norm(values) if pre_norm else values, dilation)
            values = values + self.hidden(f"{name}{depth}", taps, values.shape[-1])
        return values

    def blocks(self, name: str, values: Tensor, dilations: Sequence[int]) -> Tensor:
        """Like `convs`, with two layers in each block."""
        width = values.shape[-1]
        for depth, dilation in enumerate(dilations):
            taps = self._with_neighbours(self.rms_norm(values), dilation)
            output = self.projected(f"{name}{depth}.in", taps, width)
            output = self.dropout((output + abs(output)) / 2)  # `clip` compiles to slower code
            values = values + self.projected(f"{name}{depth}.out", output, width)
        return values

    def attention(self, name: str, values: Tensor, rope: np.ndarray) -> Tensor:
        """Residual self-attention along the last axis but one. `rope` is from `rope_table`."""
        *batch, steps, width = values.shape
        inputs, size = self.rms_norm(values), 2 * rope.shape[-1]
        queries, keys, contents = (
            self.projected(f"{name}.{part}", inputs, width)
            .reshape(*batch, steps, -1, size)
            .swapaxes(-2, -3)
            for part in ("query", "key", "content")
        )
        queries, keys = (self._rotated(self.rms_norm(each), rope) for each in (queries, keys))
        # Both are normed, so the exponential cannot overflow.
        weights = self.arrays.exp((queries * (_SHARPNESS / size)) @ keys.swapaxes(-1, -2))
        output = (weights @ contents) / weights.sum(-1)[..., None]
        return values + self.projected(
            f"{name}.out", output.swapaxes(-2, -3).reshape(values.shape), width
        )

    def _with_neighbours(self, values: Tensor, dilation: int) -> Tensor:
        join = self.arrays.concatenate
        edge = self.arrays.zeros_like(values[..., :dilation, :])
        before = join([edge, values[..., :-dilation, :]], axis=-2)
        after = join([values[..., dilation:, :], edge], axis=-2)
        return join([before, values, after], axis=-1)

    def _rotated(self, values: Tensor, rope: np.ndarray) -> Tensor:
        arrays, (steps, size) = self.arrays, values.shape[-2:]
        cos, sin = arrays.asarray(rope[:, :steps], dtype=values.dtype)
        first, second = values[..., : size // 2], values[..., size // 2 :]
        return arrays.concatenate([first * cos - second * sin, first * sin + second * cos], axis=-1)


def rope_table(steps: int, head_size: int) -> np.ndarray:
    """(2, steps, head_size / 2): the cosines and sines of rotary position embeddings."""
    frequencies = np.geomspace(1, _LOWEST_FREQUENCY, head_size // 2)
    angles = np.arange(steps)[:, None] * frequencies
    return np.stack([np.cos(angles), np.sin(angles)]).astype(np.float32)


def from_arrays(arrays: dict[str, np.ndarray]) -> Layers:
    return Layers(lambda name, _shape: arrays[name])


@cache
def load_weights(model: str) -> Layers:
    return from_arrays(load_file(WEIGHTS / f"{model}.safetensors"))


@cache
def load_ensemble(model: str) -> list[Layers]:
    """The members of a model whose arrays are stacked along a first axis."""
    arrays = load_file(WEIGHTS / f"{model}.safetensors")
    members = zip(*arrays.values(), strict=True)
    return [from_arrays(dict(zip(arrays, member, strict=True))) for member in members]
