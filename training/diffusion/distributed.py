"""The processes of one run. Under `torchrun` there are many; otherwise there is one."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeVar

import torch
from torch import Tensor, distributed

from ...devices import chosen_device

Item = TypeVar("Item")

_BARRIER_TIMEOUT = timedelta(hours=24)  # one process may be labelling long after the others
_MOST_WORKERS = 12


@dataclass(frozen=True)
class Cluster:
    device: torch.device
    workers: int = 0
    """The processes that prepare songs and draw batches for this one. With 0 it does so itself."""
    rank: int = 0
    size: int = 1

    @property
    def is_main(self) -> bool:
        """Whether this is the process that writes the run's files."""
        return self.rank == 0

    def shard(self, items: Sequence[Item]) -> Sequence[Item]:
        return items[self.rank :: self.size]

    def barrier(self) -> None:
        if self.size > 1:
            distributed.barrier()

    def mean(self, value: Tensor) -> float:
        total = value.detach().clone()
        if self.size > 1:
            distributed.all_reduce(total)
        return total.item() / self.size


@contextmanager
def joined_cluster(workers: int | None = None) -> Iterator[Cluster]:
    """Unless `workers` says otherwise, the processes that feed GPUs share the spare cores."""
    device = chosen_device()
    if workers is None:
        cores = (os.cpu_count() or 1) // int(os.environ.get("LOCAL_WORLD_SIZE", "1"))
        workers = min(_MOST_WORKERS, max(0, cores - 1)) if device.type == "cuda" else 0
    if int(os.environ.get("WORLD_SIZE", "1")) == 1:
        yield Cluster(device, workers)
        return
    if device.type == "cuda":
        device = torch.device("cuda", int(os.environ["LOCAL_RANK"]))
        torch.cuda.set_device(device)
    else:
        device = torch.device("cpu")
    distributed.init_process_group(
        "nccl" if device.type == "cuda" else "gloo", timeout=_BARRIER_TIMEOUT
    )
    try:
        yield Cluster(device, workers, distributed.get_rank(), distributed.get_world_size())
    finally:
        distributed.destroy_process_group()
