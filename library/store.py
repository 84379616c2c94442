"""The audio beside the database: copies of sources, their decoded samples, and rendered patches."""

import hashlib
import os
import secrets
import shutil
from collections.abc import Callable
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from ..atomic import replacing
from ..audio import Audio, Samples, decode
from ..errors import Refusal
from .cache import Cache
from .records import Song, SourceFile

SOURCE_ARRAY = "source"
"""The name under which a render refers to the decoded recording."""


def identify(path: Path) -> SourceFile:
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
            return SourceFile(digest=digest, size=file.tell(), path=str(path.resolve()))
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from error


class AudioStore:
    """Files here are written once and never changed, so readers need no lock."""

    def __init__(self, home: Path, cache: Cache) -> None:
        self._cache = cache
        self.sources = home / "sources"
        self.decoded = cache.decoded
        self.patches = home / "patches"
        self._held = WeakValueDictionary[str, Samples]()
        self.folders = (self.sources, self.decoded, self.patches)

    def keep(self, file: SourceFile, origin: Path) -> None:
        if not self.path_of(file).exists():
            with replacing(self.path_of(file), durable=True) as scratch:
                shutil.copyfile(origin, scratch)
                if identify(scratch).digest != file.digest:
                    raise Refusal(f"{origin.name} changed while it was being read. Try again.")

    def path_of(self, file: SourceFile) -> Path:
        return self.sources / file.digest

    def media_path(self, file: SourceFile) -> Path:
        """The user's own file if it is still there, or else the library's copy."""
        own = Path(file.path)
        return own if own.is_file() else self.path_of(file)

    def cache_decoded(self, file: SourceFile, audio: Audio) -> None:
        if not self._decoded_path(file).exists():
            self._save_decoded(file, audio.samples)

    def samples_of(self, file: SourceFile) -> Samples:
        """The decoded recording, mapped from the cache, which is filled again if it was cleared."""
        try:
            return _load(self._decoded_path(file))
        except (OSError, ValueError, EOFError):
            samples = decode(self.path_of(file)).samples
            self._save_decoded(file, samples)
            return samples

    def separated(self, song: Song, key: str, separate: Callable[[], Samples]) -> Samples:
        """Stems from the cache, which songs of one recording share, or else from `separate`."""
        path = self._stems_folder(song.recording) / f"{key}.npy"
        try:
            return _load(path)
        except (OSError, ValueError, EOFError):
            _save(path, stems := separate())
            self._cache.note(path)
            return stems

    def save_patch(self, song: Song, samples: Samples) -> str:
        name = secrets.token_hex(8)
        _save(self.patch_path(song, name), samples)
        return name

    def hold(self, samples: Samples) -> str:
        """A name that loads `samples` for as long as the caller keeps them. Nothing is written."""
        name = hashlib.sha256(np.ascontiguousarray(samples).data).hexdigest()[:32]
        self._held[name] = samples
        return name

    def save_borrowed(self, song: Song, name: str, samples: Samples) -> None:
        """No render is made of it, so it stays when renders are evicted."""
        if not self.patch_path(song, name).exists():
            _save(self.patch_path(song, name), samples)

    def load(self, song: Song, name: str) -> Samples:
        if (held := self._held.get(name)) is not None:
            return held
        if name == SOURCE_ARRAY and song.recording:
            return self.samples_of(song.recording)
        return _load(self.patch_path(song, name))

    def patch_path(self, song: Song, name: str) -> Path:
        if not name.isalnum():
            raise Refusal(f"{song.id} refers to audio by a name that is not ours: {name!r:.60}.")
        return self.patches / song.id / f"{name}.npy"

    def patch_paths(self, song: Song) -> list[Path]:
        return sorted((self.patches / song.id).glob("*.npy"))

    def patch_bytes(self, song: Song) -> int:
        try:
            return sum(entry.stat().st_size for entry in os.scandir(self.patches / song.id))
        except FileNotFoundError:  # It has none, or another client is clearing them.
            return 0

    def remove_patches(self, song: Song) -> None:
        shutil.rmtree(self.patches / song.id, ignore_errors=True)

    def remove_source(self, file: SourceFile) -> None:
        self.path_of(file).unlink(missing_ok=True)
        self._decoded_path(file).unlink(missing_ok=True)
        shutil.rmtree(self._stems_folder(file), ignore_errors=True)

    def _stems_folder(self, recording: SourceFile | None) -> Path:
        return self.decoded / f"stems-{recording.digest if recording else 'composed'}"

    def _save_decoded(self, file: SourceFile, samples: Samples) -> None:
        _save(self._decoded_path(file), samples)
        self._cache.note(self._decoded_path(file))

    def _decoded_path(self, file: SourceFile) -> Path:
        return self.decoded / f"{file.digest}.npy"


def _save(path: Path, samples: Samples) -> None:
    samples = np.ascontiguousarray(samples)
    with replacing(path, durable=True) as scratch, scratch.open("wb") as file:
        # Unlike `np.save`, a plain write reports a full disk as one.
        header = np.lib.format.header_data_from_array_1_0(samples)
        np.lib.format.write_array_header_1_0(file, header)
        file.write(samples.data)


def _load(path: Path) -> Samples:
    return np.asarray(np.load(path, mmap_mode="r"))
