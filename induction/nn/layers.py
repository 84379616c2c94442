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
_SLOWEST_TURN = 1e-4  # radians a step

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

    def normed(self, values: Tensor) -> Tensor:
        """With a mean square of 1 along the last axis, which keeps a deep stack trainable."""
        return values * ((values * values).mean(-1)[..., None] + 1e-5) ** -0.5

    def context(
        self, name: str, values: Tensor, reaches: Sequence[int], *, normed: bool = False
    ) -> Tensor:
        """Residual convolutions along the last axis but one, one for each dilation in `reaches`."""
        for depth, reach in enumerate(reaches):
            taps = self._with_neighbours(self.normed(values) if normed else values, reach)
            values = values + self.hidden(f"{name}{depth}", taps, values.shape[-1])
        return values

    def blocks(self, name: str, values: Tensor, reaches: Sequence[int]) -> Tensor:
        """Like `context`, with two layers in each step."""
        width = values.shape[-1]
        for depth, reach in enumerate(reaches):
            taps = self._with_neighbours(self.normed(values), reach)
            found = self.projected(f"{name}{depth}.in", taps, width)
            found = self.dropout((found + abs(found)) / 2)  # `clip` compiles to slower code
            values = values + self.projected(f"{name}{depth}.out", found, width)
        return values

    def attention(self, name: str, values: Tensor, turns: np.ndarray) -> Tensor:
        """Residual self-attention along the last axis but one. `turns` are from `rotary_turns`."""
        *batch, steps, width = values.shape
        heard, size = self.normed(values), 2 * turns.shape[-1]
        queries, keys, contents = (
            self.projected(f"{name}.{part}", heard, width)
            .reshape(*batch, steps, -1, size)
            .swapaxes(-2, -3)
            for part in ("query", "key", "content")
        )
        queries, keys = (self._rotated(self.normed(each), turns) for each in (queries, keys))
        # Both are normed, so the exponential cannot overflow.
        weights = self.arrays.exp((queries * (_SHARPNESS / size)) @ keys.swapaxes(-1, -2))
        found = (weights @ contents) / weights.sum(-1)[..., None]
        return values + self.projected(
            f"{name}.out", found.swapaxes(-2, -3).reshape(values.shape), width
        )

    def _with_neighbours(self, values: Tensor, reach: int) -> Tensor:
        join = self.arrays.concatenate
        edge = self.arrays.zeros_like(values[..., :reach, :])
        before = join([edge, values[..., :-reach, :]], axis=-2)
        after = join([values[..., reach:, :], edge], axis=-2)
        return join([before, values, after], axis=-1)

    def _rotated(self, values: Tensor, turns: np.ndarray) -> Tensor:
        arrays, (steps, size) = self.arrays, values.shape[-2:]
        cos, sin = arrays.asarray(turns[:, :steps], dtype=values.dtype)
        first, second = values[..., : size // 2], values[..., size // 2 :]
        return arrays.concatenate([first * cos - second * sin, first * sin + second * cos], axis=-1)


def rotary_turns(steps: int, head_size: int) -> np.ndarray:
    """(2, steps, head_size / 2): the cosines and sines that tell attention where each step is."""
    speeds = np.geomspace(1, _SLOWEST_TURN, head_size // 2)
    angles = np.arange(steps)[:, None] * speeds
    return np.stack([np.cos(angles), np.sin(angles)]).astype(np.float32)


def from_arrays(arrays: dict[str, np.ndarray]) -> Layers:
    return Layers(lambda name, _shape: arrays[name])


@cache
def shipped(model: str) -> Layers:
    return from_arrays(load_file(WEIGHTS / f"{model}.safetensors"))


@cache
def shipped_ensemble(model: str) -> list[Layers]:
    """The members of a model whose arrays are stacked along a first axis."""
    arrays = load_file(WEIGHTS / f"{model}.safetensors")
    members = zip(*arrays.values(), strict=True)
    return [from_arrays(dict(zip(arrays, member, strict=True))) for member in members]
