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

_BARRIER_TIMEOUT = timedelta(
    hours=24
)  # one process may be labelling long after the others are done


@dataclass(frozen=True)
class Cluster:
    device: torch.device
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
def joined_cluster() -> Iterator[Cluster]:
    device = chosen_device()
    if int(os.environ.get("WORLD_SIZE", "1")) == 1:
        yield Cluster(device)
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
        yield Cluster(device, distributed.get_rank(), distributed.get_world_size())
    finally:
        distributed.destroy_process_group()
