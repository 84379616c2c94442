"""Choosing a device and its precision, and running one render at a time on it."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import torch

from .errors import Refusal
from .progress import Progress

SETTING = "MUSICWEAVER_DEVICE"

_POLL_S = 0.2
_locks: dict[torch.device, threading.Lock] = {}


def chosen_device(option: str | None = None) -> torch.device:
    """The device that a command's `--device` or the setting names, or else the fastest there is."""
    present = [f"cuda:{index}" for index in range(torch.cuda.device_count())]
    present += ["mps", "cpu"] if torch.backends.mps.is_available() else ["cpu"]
    asked = (option or os.environ.get(SETTING, "")).strip().lower()
    name = {"": present[0], "auto": present[0], "cuda": "cuda:0"}.get(asked, asked)
    if name not in present:
        raise Refusal(
            f"{'--device' if option else SETTING} is {asked!r:.40}, "
            "and this machine has no such device. "
            f"Unset it, or choose from: {', '.join(present)}."
        )
    return torch.device(name)


def working_precision(device: torch.device) -> torch.dtype:
    """Half precision where the hardware has it. Emulating it is slower than full precision."""
    if device.type == "cuda":
        return torch.bfloat16 if torch.cuda.is_bf16_supported(False) else torch.float16
    if device.type == "mps":
        return torch.float16
    return torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32


def mixed_precision(device: torch.device) -> torch.autocast:
    precision = working_precision(device)
    if precision == torch.float32:
        return torch.autocast(device.type, enabled=False)
    return torch.autocast(device.type, precision)


@contextmanager
def device_lock(device: torch.device, progress: Progress) -> Iterator[None]:
    """Waits until no other render of this process is on `device`. The wait can be cancelled."""
    lock = _locks.setdefault(device, threading.Lock())
    while not lock.acquire(timeout=_POLL_S):
        progress(0, f"Waiting for another render on {device}")
    try:
        yield
    finally:
        lock.release()


@contextmanager
def refusing_out_of_memory(device: torch.device, remedy: str) -> Iterator[None]:
    """Turns running out of memory, which each device reports in its own way, into a refusal."""
    try:
        yield
    except (MemoryError, RuntimeError) as error:
        signs = ("out of memory", "can't allocate memory", "not enough memory")
        full = isinstance(error, MemoryError | torch.OutOfMemoryError)
        if not full and not any(sign in str(error).lower() for sign in signs):
            raise
        raise Refusal(f"The device {device} ran out of memory. {remedy}") from None
