"""A process pool for making training data on every core."""

from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context


@contextmanager
def every_core() -> Iterator[Executor]:
    """A pool that drops its waiting work on leaving, so that an interrupted run stops soon."""
    pool = ProcessPoolExecutor(mp_context=get_context("spawn"))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
