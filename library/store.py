"""The audio beside the database: copies of sources, their decoded samples, and rendered patches."""

import hashlib
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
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
_HELD_NAME_LENGTH = 32


class _Lost(Refusal):
    pass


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
        self.borrowed = home / "borrowed"
        self._held = WeakValueDictionary[str, Samples]()
        self._uncached: dict[str, Samples] = {}
        self.folders = (self.sources, self.decoded, self.patches, self.borrowed)

    def keep(self, file: SourceFile, origin: Path) -> None:
        if not _is_like(path := self.sources / file.digest, file):
            with replacing(path, durable=True) as scratch:
                shutil.copyfile(origin, scratch)
                if identify(scratch).digest != file.digest:
                    raise Refusal(f"{origin.name} changed while it was being read. Try again.")

    def path_of(self, file: SourceFile) -> Path:
        """The library's copy. If that is lost, it is taken again from the user's file."""
        path, own = self.sources / file.digest, Path(file.path)
        if not _is_like(path, file):
            if not (_is_like(own, file) and identify(own).digest == file.digest):
                raise Refusal(
                    f"The library's copy of {own} is missing from {self.sources}, and the file "
                    "itself is gone or has changed. Put it back, or open it from where it is now."
                )
            self.keep(file, own)
        return path

    def media_path(self, file: SourceFile) -> Path:
        """The user's own file if it is still there as it was, or else the library's copy."""
        own = Path(file.path)
        return own if _is_like(own, file) else self.path_of(file)

    def cache_decoded(self, file: SourceFile, audio: Audio) -> None:
        if not self._decoded_path(file).exists():
            self._save_decoded(file, audio.samples)

    def samples_of(self, file: SourceFile) -> Samples:
        """The decoded recording, mapped from the cache, which is filled again if it was cleared."""
        try:
            return mapped(self._decoded_path(file))
        except (OSError, ValueError, EOFError):
            if (samples := self._uncached.get(file.sound_key)) is None:
                path, is_timed = self.path_of(file), bool(file.track)
                samples = decode(path, track=file.track or 1, follows_timestamps=is_timed).samples
                try:
                    self._save_decoded(file, samples)
                    return mapped(self._decoded_path(file))
                except (Refusal, OSError):  # The library is read-only or full.
                    self._uncached[file.sound_key] = samples
            return samples

    def separated(self, song: Song, key: str, separate: Callable[[], Samples]) -> Samples:
        """Stems from the cache, which songs of one recording share, or else from `separate`."""
        path = self._stems_folder(song.recording) / f"{key}.npy"
        try:
            return mapped(path)
        except (OSError, ValueError, EOFError):
            stems = separate()
            with suppress(Refusal):  # It is only a cache, which may be read-only, full or in use.
                _save(path, stems)
                self._cache.note(path)
            return stems

    def hold(self, samples: Samples) -> str:
        """A name that loads `samples` for as long as the caller keeps them. Nothing is written."""
        name = hashlib.sha256(np.ascontiguousarray(samples).data).hexdigest()[:_HELD_NAME_LENGTH]
        self._held[name] = samples
        return name

    def save_borrowed(self, song: Song, name: str, samples: Samples) -> None:
        if not self.patch_path(song, name).exists():
            _save(self.patch_path(song, name), samples)

    def load(self, song: Song, name: str) -> Samples:
        if (held := self._held.get(name)) is not None:
            return held
        if name == SOURCE_ARRAY and song.recording:
            return self.samples_of(song.recording)
        try:
            return mapped(self.patch_path(song, name))
        except (FileNotFoundError, NotADirectoryError, ValueError, EOFError):
            raise _Lost(
                f"{self.patch_path(song, name)} is gone or damaged. "
                "Call render_song, which makes again what it can and names what it cannot."
            ) from None
        except OSError as error:  # It may be whole, so no render is made in its place.
            raise Refusal(
                f"Cannot read {self.patch_path(song, name)}: {error.strerror}."
            ) from error

    def has(self, song: Song, name: str) -> bool:
        """Whether a patch is there and whole. The source is looked for only when it is read."""
        with suppress(_Lost):
            return name == SOURCE_ARRAY or self.load(song, name) is not None
        return False

    def patch_path(self, song: Song, name: str) -> Path:
        if not name.isalnum():
            raise Refusal(f"{song.id} refers to audio by a name that is not ours: {name!r:.60}.")
        # What was borrowed cannot be made again, so it lies apart from what can.
        folder = self.borrowed if len(name) == _HELD_NAME_LENGTH else self.patches
        return folder / song.id / f"{name}.npy"

    def patch_paths(self, song: Song) -> list[Path]:
        folders = self.patches / song.id, self.borrowed / song.id
        return sorted(path for folder in folders for path in folder.glob("*.npy"))

    def patch_bytes(self, song: Song) -> int:
        try:
            return sum(entry.stat().st_size for entry in os.scandir(self.patches / song.id))
        except FileNotFoundError:  # It has none, or another client is clearing them.
            return 0

    def files_of(self, digest: str) -> list[Path]:
        """A source's copy, and what is cached of it."""
        return [self.sources / digest, *self.decoded.glob(f"*{digest}*")]

    def _stems_folder(self, recording: SourceFile | None) -> Path:
        return self.decoded / f"stems-{recording.digest if recording else 'composed'}"

    def _save_decoded(self, file: SourceFile, samples: Samples) -> None:
        _save(self._decoded_path(file), samples)
        self._cache.note(self._decoded_path(file))

    def _decoded_path(self, file: SourceFile) -> Path:
        return self.decoded / f"{file.sound_key}.npy"


def _is_like(path: Path, file: SourceFile) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file() and path.stat().st_size == file.size
    return False


def _save(path: Path, samples: Samples) -> None:
    with replacing(path, durable=True) as scratch:
        write_array(scratch, samples)


def write_array(path: Path, samples: Samples) -> None:
    samples = np.ascontiguousarray(samples)
    with path.open("wb") as file:
        # Unlike `np.save`, a plain write reports a full disk as one.
        header = np.lib.format.header_data_from_array_1_0(samples)
        np.lib.format.write_array_header_1_0(file, header)
        file.write(samples.data)


def mapped(path: Path) -> Samples:
    return np.asarray(np.load(path, mmap_mode="r"))
