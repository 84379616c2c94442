"""Opening a library and deleting a song take a little room, which a full disk does not have."""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from ..scratch import remove
from .cache import Cache
from .database import NoRoom

_RESERVE_BYTES = 2**20
_ROOMY_BYTES = 16 * _RESERVE_BYTES

T = TypeVar("T")


class Room:
    def __init__(self, home: Path, cache: Cache) -> None:
        self._reserve = home / "reserve"
        self._spare = self._reserve, cache.decoded, cache.renders

    def made_for(self, action: Callable[[], T]) -> T:
        """If `action` finds the disk full, the reserve goes, and after that the cache."""
        for path in self._spare:
            with suppress(NoRoom):
                return action()
            remove(path)
        return action()

    def reserve(self) -> None:
        with suppress(OSError):
            path = self._reserve
            if not path.exists() and shutil.disk_usage(path.parent).free > _ROOMY_BYTES:
                path.write_bytes(os.urandom(_RESERVE_BYTES))  # Zeros might be compressed away.
