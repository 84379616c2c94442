"""The patches of a render that is under way. They join the song's only when it is stored."""

import secrets
import weakref
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path

from ..atomic import sync_file, sync_folder
from ..audio import Samples
from ..errors import Refusal
from ..scratch import remove, scratch_folder
from .records import Song
from .songs import Library
from .store import mapped, write_array


class Draft:
    """Its files go when it is closed, or else when nothing refers to it."""

    def __init__(self, library: Library, song: Song) -> None:
        self._library, self._song = library, song
        self._paths: dict[str, Path] = {}
        self._cleanup = ExitStack()
        self.close = weakref.finalize(self, self._cleanup.close)

    def save(self, samples: Samples) -> str:
        name = secrets.token_hex(8)
        with self._refusing():
            write_array(path := self._folder / f"{name}.npy", samples)
        self._paths[name] = path
        return name

    def load(self, name: str) -> Samples:
        if name not in self._paths:
            return self._library.audio.load(self._song, name)
        with self._refusing():
            return mapped(self._paths[name])

    def keep_only(self, names: Collection[str]) -> None:
        for name in self._paths.keys() - names:
            remove(self._paths.pop(name))

    def store(self, revision: int, engine: str, render: str) -> str:
        """Store the render with its patches. If another got there first, that one is given."""
        library, song = self._library, self._song
        with self._refusing():
            for path in self._paths.values():
                sync_file(path)
            with library.leftovers.possible(), library.database.transaction():
                standing = library.put_render(song, revision, engine, render)
                if standing == render and self._paths:
                    for name, path in self._paths.items():
                        path.replace(library.audio.patch_path(song, name))
                    sync_folder(self._folder.parent)
        return standing

    @cached_property
    def _folder(self) -> Path:
        parent = self._library.audio.patches / self._song.id
        parent.mkdir(parents=True, exist_ok=True)
        return self._cleanup.enter_context(scratch_folder(parent))

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._library.current_number(self._song)  # It may have been deleted meanwhile.
            raise Refusal(
                f"The library in {self._library.home} cannot store new audio: {error.strerror}. "
                "Check that the folder is writable and its disk has room, then try again."
            ) from error
