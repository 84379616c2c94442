"""The training loop that induction's networks share, with ensembles and checkpoints."""

from collections.abc import Callable, Generator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import torch
from torch.optim.lr_scheduler import OneCycleLR

from ...induction.nn.layers import Layers
from ...progress import Progress, part_of
from ..muon import Muon
from ..resume import resume_run, save_run
from .examples.training_data import TrainingData

T = TypeVar("T")
Weights = dict[str, np.ndarray]
Trained = tuple[Weights, dict[str, float]]
"""A model, and figures about it."""
Loss = Callable[[Layers, np.random.Generator], torch.Tensor]
"""The loss of one batch, which it draws with the generator."""

_WIDE = 12
_CHECKPOINT_STEPS = 250


def bags(songs: list[T], count: int) -> list[list[T]]:
    """The songs for each member of an ensemble. Each member misses another part of them."""
    return [[s for n, s in enumerate(songs) if n % count != member] for member in range(count)]


def ensemble(
    data: TrainingData,
    model: str,
    fit_member: Callable[[Progress, int], Weights],
    count: int,
    progress: Progress,
) -> Weights:
    """A member for each seed, stacked. Each is cached, so that an interrupted run resumes."""
    members = []
    for seed in range(count):
        share = part_of(progress, seed / count, (seed + 1) / count)
        members.append(data.cached(f"members/{model}/{seed}", partial(fit_member, share, seed)))
    return {name: np.stack([member[name] for member in members]) for name in members[0]}


def crops(
    sequences: Sequence[tuple[np.ndarray, ...]],
    random: np.random.Generator,
    count: int,
    length: int,
) -> list[torch.Tensor]:
    """A batch for each array of a sequence, cut at random. Short sequences are repeated to fit."""
    cut = []
    for index in random.integers(len(sequences), size=count):
        size = len(sequences[index][0])
        steps = (random.integers(max(1, size - length + 1)) + np.arange(length)) % size
        cut.append([array[steps] for array in sequences[index]])
    return [torch.from_numpy(np.stack(arrays)) for arrays in zip(*cut, strict=True)]


def compiled(loss: Callable[..., torch.Tensor]) -> Callable[..., torch.Tensor]:
    """`loss(layers, *batch)`, for one fit. Its first call makes the parameters, uncompiled."""
    made: list[Callable[..., torch.Tensor]] = []

    def call(layers: Layers, *batch: object) -> torch.Tensor:
        if made:
            return made[0](*batch)
        made.append(torch.compile(partial(loss, layers)))
        return loss(layers, *batch)

    return call


@contextmanager
def _flushing_denormals() -> Generator[None]:
    """They slow training manyfold, and the setting is the whole thread's."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


@_flushing_denormals()
def fit(
    loss: Loss,
    progress: Progress,
    *,
    steps: int,
    rate: float = 3e-3,
    decay: float = 0.05,
    dropout: float = 0.1,
    seed: int = 0,
    muon: bool = False,
    precision: torch.dtype = torch.float32,
    checkpoint: Path | None = None,
) -> Weights:
    """With `muon`, that optimizer steps the wide matrices, and a deep network learns much sooner.

    The layers work in `precision`. An interrupted run goes on from its `checkpoint`.
    """
    torch.manual_seed(seed)
    random = np.random.default_rng(seed)
    tensors: dict[str, torch.Tensor] = {}

    def parameter(name: str, shape: tuple[int, ...]) -> torch.Tensor:
        if name not in tensors:
            scale = 0.7 / shape[0] ** 0.5 if name.endswith("weight") else 0.0
            tensors[name] = (scale * torch.randn(shape)).requires_grad_()
        return tensors[name].to(precision)

    def dropped(values: torch.Tensor) -> torch.Tensor:
        # One mask for all steps of a sequence: it costs next to nothing, and regularizes as well.
        shape = [*values.shape[:-2], 1, values.shape[-1]] if values.ndim > 2 else values.shape
        return values * ((torch.rand(shape) >= dropout) / (1 - dropout)).to(precision)

    layers = Layers(parameter, torch, dropped)
    loss(layers, random)
    wide = {n: t for n, t in tensors.items() if muon and _is_wide_matrix(n, t)}
    others = [tensor for name, tensor in tensors.items() if name not in wide]
    optimizers: list[torch.optim.Optimizer] = [torch.optim.AdamW(others, rate, weight_decay=decay)]
    if wide:
        optimizers += [Muon(wide.values(), rate, decay, precision)]
    schedules = [
        OneCycleLR(optimizer, rate, steps, pct_start=0.1, cycle_momentum=not wide)
        for optimizer in optimizers
    ]
    steppers = [*optimizers[1:], *schedules]
    saved: dict[str, Any] = {"step": 0}
    if checkpoint:
        saved = resume_run(checkpoint, tensors, optimizers[0])
    if saved["step"]:
        for stepper, state in zip(steppers, saved["steppers"], strict=True):
            stepper.load_state_dict(state)
        random.bit_generator.state = saved["random"][0]
        torch.set_rng_state(saved["random"][1])
    for step in range(saved["step"], steps):
        value = loss(layers, random)
        value.backward()
        torch.nn.utils.clip_grad_norm_(tensors.values(), 1.0)
        for optimizer, schedule in zip(optimizers, schedules, strict=True):
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()
        if checkpoint and (step + 1) % _CHECKPOINT_STEPS == 0:
            states = [stepper.state_dict() for stepper in steppers]
            rngs = random.bit_generator.state, torch.get_rng_state()
            save_run(
                checkpoint, tensors, optimizers[0], step=step + 1, steppers=states, random=rngs
            )
        progress((step + 1) / steps, f"loss {value.item():.3f}")
    return {name: tensor.detach().numpy() for name, tensor in tensors.items()}


def _is_wide_matrix(name: str, tensor: torch.Tensor) -> bool:
    return name.endswith("weight") and min(tensor.shape) >= _WIDE
