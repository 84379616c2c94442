"""The training loop of either stage.

A batch follows from the seed, the step and the process alone, so a run that is resumed ends on
exactly the weights of one that never stopped.
"""

import copy
import json
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.parallel import DistributedDataParallel

from ...devices import mixed_precision, working_precision
from ...errors import Refusal
from ...progress import Progress
from ...renderer.diffusion.checkpoint import read_tensors, write_tensors
from ..muon import Muon
from ..resume import schedule
from .distributed import Cluster
from .objectives import Denoising, Reconstruction, Songs

_WARMUP_STEPS = 50
_DECAY_SHARE = 0.4  # the rate is level until then, so a run can be lengthened without harm
_SAVE_EVERY_S = 120
_VALIDATE_EVERY_STEPS = 200
_VALIDATION_BATCHES = 8
_LONGEST_AVERAGE_STEPS = 10_000
_MATRIX_LAYERS = ("local_layers", "embed_controls", "mix_controls", "embed_patch", "projector")


@dataclass(frozen=True)
class Stage:
    name: str
    steps: int
    batch: int
    """Examples in each process."""
    learning_rate: float
    seed: int


class CurvePoint(NamedTuple):
    """One point of the curves. The validation loss is that of the averaged weights."""

    step: int
    training_loss: float
    validation_loss: float

    def __str__(self) -> str:
        losses = f"loss {self.training_loss:.4f}, validation {self.validation_loss:.4f}"
        return f"step {self.step}, {losses}"


class Trainer:
    def __init__(
        self, objective: Reconstruction | Denoising, stage: Stage, folder: Path, cluster: Cluster
    ) -> None:
        self.stage, self.step = stage, 0
        self.curve: list[CurvePoint] = []
        self.averaged = copy.deepcopy(objective).to(cluster.device).requires_grad_(False)
        self._objective = objective.to(cluster.device)
        self._cluster = cluster
        self._path = folder / f"{stage.name}.state.safetensors"
        precision = working_precision(cluster.device)
        self._optimizers = _optimizers(objective, precision)
        self._scaler = torch.GradScaler(cluster.device.type, enabled=precision == torch.float16)
        self._losses: list[float] = []
        if self._path.exists():
            self._resume()

    def train(self, training: Songs, validation: Songs, progress: Progress) -> Iterator[CurvePoint]:
        """Runs to the stage's last step, and gives each new point of the curves."""
        stage, cluster = self.stage, self._cluster
        parallel = DistributedDataParallel(self._objective) if cluster.size > 1 else self._objective
        if self.step == 0:  # every process has just been given the first one's weights
            self.averaged.load_state_dict(self._objective.state_dict())
        saved_s = time.monotonic()
        while self.step < stage.steps:
            rng = np.random.default_rng([stage.seed, self.step, cluster.rank])
            with mixed_precision(cluster.device):
                loss = parallel(training, stage.batch, rng)
            self._losses.append(cluster.mean(loss))
            if not np.isfinite(self._losses[-1]):
                raise Refusal(f"The {stage.name} diverged at step {self.step}. Lower the --rate.")
            self._update(loss)

            due = self.step % _VALIDATE_EVERY_STEPS == 0 or self.step == stage.steps
            if due:
                losses = float(np.mean(self._losses)), self._validation_loss(validation)
                self.curve.append(CurvePoint(self.step, *losses))
                self._losses.clear()
            if cluster.is_main and (due or time.monotonic() - saved_s > _SAVE_EVERY_S):
                self._save()
                saved_s = time.monotonic()
            if due:
                yield self.curve[-1]
            progress(self.step / stage.steps, f"Training the {stage.name}, step {self.step}")

    def _update(self, loss: Tensor) -> None:
        self._scaler.scale(loss).backward()
        for optimizer in self._optimizers:
            self._scaler.unscale_(optimizer)
        nn.utils.clip_grad_norm_(self._objective.parameters(), 1.0)
        steps = self.stage.steps
        rate_share = schedule(self.step, steps, _WARMUP_STEPS, _DECAY_SHARE * steps)
        for optimizer in self._optimizers:
            optimizer.param_groups[0]["lr"] = self.stage.learning_rate * rate_share
            self._scaler.step(optimizer)
            optimizer.zero_grad()
        self._scaler.update()

        self.step += 1
        share = 1 / min(1 + self.step / 30, _LONGEST_AVERAGE_STEPS)
        pairs = zip(self.averaged.parameters(), self._objective.parameters(), strict=True)
        for average, weight in pairs:
            average.lerp_(weight.detach(), share)

    @torch.no_grad()
    def _validation_loss(self, songs: Songs) -> float:
        """Over the same crops and noise every time."""
        rng = np.random.default_rng(self._cluster.rank)
        with mixed_precision(self._cluster.device):
            count = min(_VALIDATION_BATCHES, len(songs.names))
            losses = [self.averaged(songs, self.stage.batch, rng) for _ in range(count)]
        return self._cluster.mean(torch.stack(losses).mean())

    def _save(self) -> None:
        tensors = nn.ModuleList([self._objective, self.averaged]).state_dict()
        for number, optimizer in enumerate(self._optimizers):
            for index, state in optimizer.state_dict()["state"].items():
                tensors |= {f"optimizer.{number}.{index}.{key}": state[key] for key in state}
        fields = {"step": self.step, "curve": self.curve, "losses": self._losses}
        fields["scaler"] = self._scaler.state_dict()
        write_tensors(self._path, tensors, {"training": json.dumps(fields)})

    def _resume(self) -> None:
        tensors, metadata = read_tensors(self._path)
        fields = json.loads(metadata["training"])
        self.step, self._losses = fields["step"], fields["losses"]
        self.curve = [CurvePoint(*point) for point in fields["curve"]]
        if fields["scaler"]:
            self._scaler.load_state_dict(fields["scaler"])
        states = [optimizer.state_dict() for optimizer in self._optimizers]
        for name in [name for name in tensors if name.startswith("optimizer.")]:
            # Runs that began with torch's Muon call its momentum "momentum_buffer".
            _, number, index, key = name.removesuffix("_buffer").split(".")
            states[int(number)]["state"].setdefault(int(index), {})[key] = tensors.pop(name).clone()
        for optimizer, state in zip(self._optimizers, states, strict=True):
            optimizer.load_state_dict(state)
        nn.ModuleList([self._objective, self.averaged]).load_state_dict(tensors)


def _optimizers(objective: nn.Module, precision: torch.dtype) -> list[torch.optim.Optimizer]:
    """Muon for the matrices that do most of the work, and AdamW for the rest."""
    matrices, others = [], []
    for name, weight in objective.named_parameters():
        is_matrix = weight.ndim == 2 and name.split(".")[1] in _MATRIX_LAYERS
        (matrices if is_matrix else others).append(weight)
    adam = torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.01, fused=True)
    if not matrices:
        return [adam]
    # Small gradients would underflow in float16.
    precision = torch.float32 if precision == torch.float16 else precision
    muon = Muon(matrices, rate=0, decay=0.01, precision=precision, momentum=0.9, iterations=4)
    return [adam, muon]
