"""What keeps a CUDA device busy. A step is hundreds of kernels that are each quicker to run than to
launch, and every pass has a length of its own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

import torch
from torch import Tensor
from torch.nn.attention import SDPBackend, sdpa_kernel


@contextmanager
def without_cudnn() -> Iterator[None]:
    """cuDNN makes a plan for each new shape, which pays only where shapes come again."""
    others = [SDPBackend.FLASH_ATTENTION, SDPBackend.EFFICIENT_ATTENTION, SDPBackend.MATH]
    with torch.backends.cudnn.flags(enabled=False), sdpa_kernel(others):
        yield


class Replayed:
    """Runs `function` once, records it as a CUDA graph, and from then on replays that.

    Every call must give tensors of the same shapes. `function` must neither read from the device
    nor copy to it.
    """

    def __init__(self, function: Callable[..., Tensor]) -> None:
        self._function = function
        self._recorded: tuple[torch.cuda.CUDAGraph, list[Tensor], Tensor] | None = None

    def __call__(self, *arguments: Tensor) -> Tensor:
        with torch.cuda.device(arguments[0].device):
            graph, inputs, output = self._recorded = self._recorded or self._record(arguments)
            for slot, argument in zip(inputs, arguments, strict=True):
                slot.copy_(argument)
            graph.replay()
            return output.clone()

    def _record(
        self, arguments: tuple[Tensor, ...]
    ) -> tuple[torch.cuda.CUDAGraph, list[Tensor], Tensor]:
        inputs = [argument.clone() for argument in arguments]
        graph, stream = torch.cuda.CUDAGraph(), _recording_stream(inputs[0].device)
        stream.wait_stream(torch.cuda.current_stream())
        with torch.cuda.stream(stream):  # libraries set themselves up, which cannot be recorded
            self._function(*inputs)
        torch.cuda.current_stream().wait_stream(stream)
        with torch.cuda.graph(graph, stream=stream, capture_error_mode="thread_local"):
            output = self._function(*inputs)
        return graph, inputs, output


@cache
def _recording_stream(device: torch.device) -> torch.cuda.Stream:
    """One for good, since cuBLAS keeps a workspace for each stream that it has met."""
    return torch.cuda.Stream(device)
