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

WEIGHTS = Path(__file__).with_name("weights")

Tensor = Any
"""A numpy array or a torch tensor."""


@dataclass(frozen=True)
class Layers:
    parameter: Callable[[str, tuple[int, ...]], Tensor]
    """Gives the tensor of a name and a shape. Training makes it on first use."""
    arrays: ModuleType = np
    dropout: Callable[[Tensor], Tensor] = lambda values: values

    def linear(self, name: str, values: Tensor, width: int) -> Tensor:
        weight = self.parameter(f"{name}.weight", (values.shape[-1], width))
        return values @ weight + self.parameter(f"{name}.bias", (width,))

    def hidden(self, name: str, values: Tensor, width: int) -> Tensor:
        return self.dropout(self.linear(name, values, width).clip(min=0))

    def normed(self, values: Tensor) -> Tensor:
        """With a mean square of 1 along the last axis, which keeps a deep stack trainable."""
        return values * ((values * values).mean(-1)[..., None] + 1e-5) ** -0.5

    def context(
        self, name: str, values: Tensor, reaches: Sequence[int], *, normed: bool = False
    ) -> Tensor:
        """Residual convolutions along the last axis but one, one for each dilation in `reaches`."""
        join = self.arrays.concatenate
        for depth, reach in enumerate(reaches):
            heard = self.normed(values) if normed else values
            edge = self.arrays.zeros_like(heard[..., :reach, :])
            before = join([edge, heard[..., :-reach, :]], axis=-2)
            after = join([heard[..., reach:, :], edge], axis=-2)
            taps = join([before, heard, after], axis=-1)
            values = values + self.hidden(f"{name}{depth}", taps, values.shape[-1])
        return values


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
