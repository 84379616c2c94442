"""Where the work runs. Both kinds give a song another try if its worker dies."""

import logging
import os
import queue
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, redirect_stdout
from multiprocessing import get_context
from typing import NamedTuple

from ...errors import Refusal
from .song_job import Order, Rendered, process

_TRIES = 3
_DIED = f"Its worker died {_TRIES} times, perhaps for want of memory."


class Workers(NamedTuple):
    size: int
    run: Callable[[str, bytes, Order], Rendered | str]
    """Safe to call from `size` threads at once."""


@contextmanager
def local_workers(count: int | None) -> Iterator[Workers]:
    """Each process has a pool to itself, since one death breaks the whole pool that it was in."""

    def new_pool() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, get_context("spawn"))

    def run(name: str, data: bytes, order: Order) -> Rendered | str:
        pool = idle.get()
        try:
            for _ in range(_TRIES):
                try:
                    return pool.submit(process, name, data, order).result()
                except BrokenProcessPool:
                    pool = new_pool()
            return _DIED
        finally:
            idle.put(pool)

    count = count or os.cpu_count() or 1
    idle = queue.SimpleQueue[ProcessPoolExecutor]()
    for _ in range(count):
        idle.put(new_pool())
    try:
        yield Workers(count, run)
    finally:
        while not idle.empty():
            idle.get().shutdown(cancel_futures=True)


@contextmanager
def ray_workers(address: str, count: int | None, *, wants_gpu: bool) -> Iterator[Workers]:
    try:
        import ray
        from ray.exceptions import RayError
    except ImportError:
        raise Refusal('Ray is not installed. In the checkout, run: pip install ".[ray]"') from None

    try:
        ray.init(address, log_to_driver=False, logging_level=logging.ERROR)
    except (ConnectionError, ValueError) as error:
        raise Refusal(
            f"No Ray cluster answers at {address}: {str(error).rstrip('.')}. "
            "Run this on one of the cluster's machines."
        ) from None
    try:
        resources = ray.cluster_resources()
        # A request for a GPU would wait for ever on a cluster that has none.
        gpus = int(wants_gpu and "GPU" in resources)
        task = ray.remote(num_cpus=1, num_gpus=gpus, max_retries=_TRIES - 1)(process)

        def run(name: str, data: bytes, order: Order) -> Rendered | str:
            try:
                return ray.get(task.remote(name, data, order))
            except RayError as error:
                return f"Ray could not finish it: {str(error).strip().splitlines()[-1]}"

        with redirect_stdout(sys.stderr):  # Ray prints its news where our result goes
            yield Workers(count or int(resources.get("GPU" if gpus else "CPU", 1)), run)
    finally:
        ray.shutdown()
