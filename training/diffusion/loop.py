"""The training loop of every stage.

A batch and its noise follow from the seed, the step and the process alone, so a run that is resumed
ends on exactly the weights of one that never stopped.
"""

import copy
import json
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.parallel import DistributedDataParallel
from torch.utils.data import DataLoader, Dataset

from ...devices import mixed_precision, working_precision
from ...errors import Refusal
from ...progress import Progress
from ...renderer.diffusion.checkpoint import read_tensors, write_tensors
from ..muon import Muon
from ..resume import schedule
from .batches import Draw, Songs
from .distributed import Cluster

Objective = TypeVar("Objective", bound=nn.Module)

OUT_OF_MEMORY_REMEDY = "Lower the --batch, and run again to resume."

_WARMUP_STEPS = 50
_DECAY_SHARE = 0.4  # the rate is level until then, so a run can be lengthened without harm
_SAVE_EVERY_S = 120
_VALIDATION_BATCHES = 8
_LONGEST_AVERAGE_STEPS = 10_000
_MATRIX_LAYERS = (
    *("local_layers", "embed_controls", "mix_controls", "embed_patch", "projector"),  # the GL-DiT's
    *("embed", "blocks", "expand"),  # the spectrum network's
)


class _Pace(NamedTuple):
    """In steps. Reading a loss makes the host wait for a GPU, so there it is done seldom."""

    read_every: int
    validate_every: int


_CPU_PACE, _GPU_PACE = _Pace(1, 200), _Pace(25, 2000)


@dataclass(frozen=True)
class Stage:
    name: str
    draw: Draw
    steps: int
    batch: int
    """Examples in each process."""
    learning_rate: float
    seed: int
    minutes: float | None = None
    """It ends after this much training, over all its starts, if its steps have not run out."""
    compiled: bool = False
    """Whether its step is compiled on CUDA."""


class CurvePoint(NamedTuple):
    """One point of the curves. The validation loss is that of the averaged weights."""

    step: int
    training_loss: float
    validation_loss: float

    def __str__(self) -> str:
        losses = f"loss {self.training_loss:.4f}, validation {self.validation_loss:.4f}"
        return f"step {self.step}, {losses}"


@dataclass(frozen=True)
class _Batches(Dataset[tuple[int, Sequence[Tensor]]]):
    """For each step, the seed of its noise and its batch."""

    stage: Stage
    songs: Songs
    rank: int

    def __getitem__(self, step: int) -> tuple[int, Sequence[Tensor]]:
        rng = np.random.default_rng([self.stage.seed, step, self.rank])
        return int(rng.integers(2**63)), self.stage.draw(self.songs, self.stage.batch, rng)


class Trainer(Generic[Objective]):
    def __init__(self, objective: Objective, stage: Stage, folder: Path, cluster: Cluster) -> None:
        self.stage, self.step = stage, 0
        self.curve: list[CurvePoint] = []
        self.averaged = copy.deepcopy(objective).to(cluster.device).requires_grad_(False)
        self._objective = objective.to(cluster.device)
        self._weights = [weight for weight in objective.parameters() if weight.requires_grad]
        pairs = zip(self.averaged.parameters(), objective.parameters(), strict=True)
        self._averages = [average for average, weight in pairs if weight.requires_grad]
        self._cluster = cluster
        self._pace = _CPU_PACE if cluster.device.type == "cpu" else _GPU_PACE
        self._path = folder / f"{stage.name}.state.safetensors"
        precision = working_precision(cluster.device)
        self._optimizers = _optimizers(objective, precision)
        self._scaler = torch.GradScaler(cluster.device.type, enabled=precision == torch.float16)
        self._losses: list[float] = []
        self._time_used_s = 0.0
        if self._path.exists():
            self._resume()

    def train(
        self, training: Songs, validation: Songs, report: Callable[[str], None], progress: Progress
    ) -> Iterator[CurvePoint]:
        """Runs to the stage's end. The main process is given each new point of the curves."""
        stage, cluster = self.stage, self._cluster
        if self.step and cluster.is_main:
            report(f"{stage.name}: resuming after step {self.step}")
        saved_s = time.monotonic()
        for step_s in self._stretches(training):
            due = self.step % self._pace.validate_every == 0 or self._share_done >= 1
            if due:
                losses = float(np.mean(self._losses)), self._validation_loss(validation)
                self.curve.append(CurvePoint(self.step, *losses))
                self._losses.clear()
            if cluster.is_main and (due or time.monotonic() - saved_s > _SAVE_EVERY_S):
                self._save()
                saved_s = time.monotonic()
            if cluster.is_main and due:
                report(f"{stage.name}: {self.curve[-1]}, {1000 * step_s:.0f} ms a step")
                yield self.curve[-1]
            progress(min(1, self._share_done), f"Training the {stage.name}, step {self.step}")

    def _stretches(self, songs: Songs) -> Iterator[float]:
        """Takes some steps without waiting for the device, and gives the seconds that each took."""
        stage, cluster = self.stage, self._cluster
        if self._share_done >= 1:
            return
        loss_of = DistributedDataParallel(self._objective) if cluster.size > 1 else self._objective
        if stage.compiled and cluster.device.type == "cuda":
            loss_of = torch.compile(loss_of, dynamic=False)
        if self.step == 0:  # every process has just been given the first one's weights
            self.averaged.load_state_dict(self._objective.state_dict())
        began_s, unread = time.monotonic(), list[Tensor]()
        for batch in self._batches(songs, range(self.step, stage.steps)):
            with mixed_precision(cluster.device):
                loss = loss_of(*batch)
            self._update(loss)
            unread.append(loss.detach())
            if self.step % self._pace.read_every and self.step < stage.steps:
                continue

            self._losses.append(cluster.mean(torch.stack(unread).mean()))
            if not math.isfinite(self._losses[-1]):
                raise Refusal(f"The {stage.name} diverged by step {self.step}. Lower the --rate.")
            # On a shared clock, so that every process stops at the same step.
            elapsed_s = cluster.mean(torch.tensor(time.monotonic() - began_s, device=loss.device))
            self._time_used_s += elapsed_s if stage.minutes else 0
            yield elapsed_s / len(unread)
            if self._share_done >= 1:
                return
            began_s, unread = time.monotonic(), []

    @property
    def _share_of_time(self) -> float:
        return self._time_used_s / (60 * self.stage.minutes) if self.stage.minutes else 0

    @property
    def _share_done(self) -> float:
        return max(self.step / self.stage.steps, self._share_of_time)

    def _batches(self, songs: Songs, steps: range) -> Iterator[list[Tensor]]:
        """On the device, with its random generator seeded for the step."""
        cluster = self._cluster
        is_cuda = cluster.device.type == "cuda"
        for seed, batch in DataLoader(
            _Batches(self.stage, songs, cluster.rank),
            batch_size=None,
            sampler=steps,
            num_workers=min(cluster.workers, len(steps)),
            pin_memory=is_cuda,
        ):
            torch.manual_seed(seed)
            placed = [field.to(cluster.device, non_blocking=is_cuda) for field in batch]
            yield [field.float() if field.is_floating_point() else field for field in placed]

    def _update(self, loss: Tensor) -> None:
        self._scaler.scale(loss).backward()
        for optimizer in self._optimizers:
            self._scaler.unscale_(optimizer)
        nn.utils.clip_grad_norm_(self._weights, 1.0)
        steps = self.stage.steps
        rate_share = min(
            schedule(self.step, steps, _WARMUP_STEPS, _DECAY_SHARE * steps),
            (1 - self._share_of_time) / _DECAY_SHARE,
        )
        for optimizer in self._optimizers:
            optimizer.param_groups[0]["lr"] = self.stage.learning_rate * rate_share
            self._scaler.step(optimizer)
            optimizer.zero_grad()
        self._scaler.update()

        self.step += 1
        share = 1 / min(1 + self.step / 30, _LONGEST_AVERAGE_STEPS)
        with torch.no_grad():
            torch._foreach_lerp_([*self._averages], [*self._weights], share)  # pyright: ignore[reportPrivateImportUsage]

    @torch.no_grad()
    def _validation_loss(self, songs: Songs) -> float:
        """Over the same crops and noise every time."""
        losses = []
        for batch in self._batches(songs, range(min(_VALIDATION_BATCHES, len(songs.names)))):
            with mixed_precision(self._cluster.device):
                losses.append(self.averaged(*batch))
        return self._cluster.mean(torch.stack(losses).mean())

    def _save(self) -> None:
        tensors = nn.ModuleList([self._objective, self.averaged]).state_dict()
        for number, optimizer in enumerate(self._optimizers):
            for index, state in optimizer.state_dict()["state"].items():
                tensors |= {f"optimizer.{number}.{index}.{key}": state[key] for key in state}
        fields = {"step": self.step, "curve": self.curve, "losses": self._losses}
        fields |= {"scaler": self._scaler.state_dict(), "time_used_s": self._time_used_s}
        write_tensors(self._path, tensors, {"training": json.dumps(fields)})

    def _resume(self) -> None:
        tensors, metadata = read_tensors(self._path)
        fields = json.loads(metadata["training"])
        self.step, self._losses = fields["step"], fields["losses"]
        self._time_used_s = fields.get("time_used_s", 0.0)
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
        if weight.requires_grad:
            (matrices if is_matrix else others).append(weight)
    adam = torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.01, fused=True)
    if not matrices:
        return [adam]
    # Small gradients would underflow in float16.
    precision = torch.float32 if precision == torch.float16 else precision
    muon = Muon(matrices, rate=0, decay=0.01, precision=precision, momentum=0.9, iterations=4)
    return [adam, muon]
