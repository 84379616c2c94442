"""A whole song as one zip file: a manifest, its source files and its rendered patches."""

import hashlib
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path

from pydantic import ValidationError

from ..atomic import replacing
from ..errors import Refusal
from ..program import Value, explain
from ..program.lyrics import Transcript
from .records import FIRST_REVISION, Revision, Song
from .songs import Library

ARCHIVE_FORMAT = 2
_MANIFEST = "song.json"
_MOST_MANIFEST_BYTES = 2**30


class Manifest(Value):
    format: int = ARCHIVE_FORMAT
    song: Song
    current: int
    revisions: tuple[tuple[str, Revision], ...]
    """Each with the time at which it was made."""
    renders: tuple[tuple[int, str, str], ...]
    """Revision, engine and data."""
    analysis: str | None
    transcript: Transcript | None = None


class _Version(Value, extra="ignore"):
    format: int


def write_archive(library: Library, song: Song, path: Path) -> None:
    with library.database.transaction():
        manifest = Manifest(
            song=song,
            current=library.current_number(song),
            revisions=tuple(
                (entry.created, library.revision(song, entry.revision))
                for entry in library.history(song)
            ),
            renders=tuple(library.renders(song)),
            analysis=library.analysis(song.analysis) if song.analysis else None,
            transcript=library.transcript(song),
        )
    with replacing(path, durable=True) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr(_MANIFEST, manifest.model_dump_json(), zipfile.ZIP_DEFLATED)
        for digest, file in song.source_files.items():
            archive.write(library.audio.path_of(file), f"sources/{digest}")
        for patch in library.audio.patch_paths(song):
            archive.write(patch, f"patches/{patch.stem}")


def read_archive(library: Library, path: Path) -> Song:
    """Add the song in an archive, under a new id if its own is taken."""
    try:
        with (
            zipfile.ZipFile(path) as archive,
            tempfile.TemporaryDirectory(dir=library.home) as folder,
        ):
            if (
                sum(item.file_size for item in archive.infolist())
                > shutil.disk_usage(folder).free / 2
            ):
                raise Refusal(f"The library's disk has too little room to unpack {path}.")
            return _added(library, _manifest(archive, path), archive, Path(folder))
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, NotImplementedError, RuntimeError):
        raise Refusal(f"{path} is not a whole song archive. Give one from export_song.") from None
    except ValidationError as error:
        raise Refusal(f"{path} is damaged ({explain(error)}). Export the song again.") from None
    except OSError as error:
        raise Refusal(f"Cannot import {path}: {error.strerror}.") from error


def _manifest(archive: zipfile.ZipFile, path: Path) -> Manifest:
    if archive.getinfo(_MANIFEST).file_size > _MOST_MANIFEST_BYTES:
        raise zipfile.BadZipFile
    data = archive.read(_MANIFEST)
    if (found := _Version.model_validate_json(data).format) > ARCHIVE_FORMAT:
        raise Refusal(f"{path} has format {found}, from a newer MusicWeaver. Upgrade to import it.")
    manifest = Manifest.model_validate_json(data)
    numbers = {revision.number for _, revision in manifest.revisions}
    rooted = all(
        r.number == FIRST_REVISION
        if r.parent is None
        else r.parent in numbers and r.parent < r.number
        for _, r in manifest.revisions
    )
    if not rooted or manifest.current not in numbers:
        raise zipfile.BadZipFile
    return manifest


def _added(library: Library, manifest: Manifest, archive: zipfile.ZipFile, folder: Path) -> Song:
    def unpacked(name: str) -> Path:
        return Path(archive.extract(name, folder))

    song = manifest.song
    sources = {file: unpacked(f"sources/{digest}") for digest, file in song.source_files.items()}
    patches = [unpacked(name) for name in archive.namelist() if name.startswith("patches/")]
    with library.database.transaction():
        if manifest.analysis:
            # Under a key of its own, so that an archive cannot speak for a file opened later.
            song = song.but(analysis=hashlib.sha256(manifest.analysis.encode()).hexdigest())
            library.put_analysis(song.analysis or "", manifest.analysis)
        song = library.put_song(song, manifest.current)
        for created, revision in manifest.revisions:
            library.put_revision(song, revision, created)
        if manifest.transcript:
            library.put_transcript(song, manifest.transcript)
        for render in manifest.renders:
            library.put_render(song, *render)
        for file, unpacked_path in sources.items():
            library.audio.keep(file, unpacked_path)
        for patch in patches:
            with replacing(library.audio.patch_path(song, patch.name), durable=True) as scratch:
                patch.replace(scratch)
    return song
