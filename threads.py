"""Keeping numpy's matrix products on one thread while a tool works.

OpenBLAS's threads wait for each other by spinning. When two calls or two programs share the cores,
those threads take the time of the one that they wait for, and both slow down several times over.
Our own work is spread by chunks of the song instead.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import numpy  # noqa: F401 (only a library that is loaded can be limited)
from threadpoolctl import ThreadpoolController


class _Limit:
    """The limit is the process's, so the first caller sets it and the last one lifts it."""

    def __init__(self) -> None:
        self._lock, self._callers, self._lifting = threading.Lock(), 0, ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._callers:
                self._lifting.enter_context(_numpys_blas().limit(limits=1))
            self._callers += 1
        try:
            yield
        finally:
            with self._lock:
                self._callers -= 1
                if not self._callers:
                    self._lifting.close()


@cache
def _numpys_blas() -> ThreadpoolController:
    return ThreadpoolController().select(internal_api="openblas")


one_blas_thread = _Limit()
