"""Writing a file so that a half-written one never passes for whole."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import Refusal
from .scratch import claimed


@contextmanager
def replacing(path: Path, *, durable: bool = False) -> Iterator[Path]:
    """A scratch path that becomes `path` if the block succeeds, and is removed if it fails.

    With `durable`, the file is on the disk when the block ends, and so survives a power cut.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with claimed(path.parent) as scratch:
            scratch.touch()
            yield scratch
            if durable:
                sync_file(scratch)
            scratch.replace(path)
        if durable:
            sync_folder(path.parent)
    except OSError as error:
        raise Refusal(
            f"Cannot write {path}: {error.strerror or error}. "
            "Make room or choose another place, then try again."
        ) from error


def sync_file(path: Path) -> None:
    _sync(path, os.O_RDWR)


def sync_folder(path: Path) -> None:
    if os.name == "posix":
        _sync(path, os.O_RDONLY)


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
        if sys.platform == "darwin":  # There, fsync stops at the drive's own cache.
            import fcntl

            with suppress(OSError):  # Network drives refuse it.
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    finally:
        os.close(descriptor)
