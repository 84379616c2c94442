"""A whole song as one zip file: a manifest, its source files and its rendered patches."""

import hashlib
import json
import re
import shutil
import zipfile
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from ..atomic import replacing
from ..errors import Refusal
from ..program import Value, explain
from ..program.lyrics import Transcript
from ..scratch import scratch_folder
from .ids import printable
from .records import FIRST_REVISION, Revision, Song
from .songs import Library

ARCHIVE_FORMAT = 2
_MANIFEST = "song.json"
_MOST_MANIFEST_BYTES = 2**30
_PATCH_NAME = re.compile(r'"([0-9a-f]{16,})"')
_DESKTOP_LITTER = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
_CONTROL = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]|\r(?!\n)")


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


class Imported(NamedTuple):
    song: Song
    unused: int
    """How many of the archive's files nothing in the song refers to."""


class _Version(Value, extra="ignore"):
    format: int


def write_archive(library: Library, song: Song, path: Path) -> None:
    with library.database.transaction(writes=False):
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
        names = _patch_names(manifest)
        for patch in library.audio.patch_paths(song):
            if patch.stem in names:
                archive.write(patch, f"patches/{patch.stem}")


def read_archive(library: Library, path: Path) -> Imported:
    """Add the song in an archive, under a new id if its own is taken."""
    if path.is_dir():
        raise Refusal(f"{path} is a folder. If it is an unpacked song, zip it and give that file.")
    try:
        with (
            zipfile.ZipFile(path) as archive,
            scratch_folder(library.home) as folder,
        ):
            members = _members(archive)
            manifest = _manifest(archive, members.pop(_MANIFEST), path)
            wanted = {f"sources/{digest}" for digest in manifest.song.source_files}
            if missing := wanted - members.keys():
                raise Refusal(f"{path} lacks {min(missing)}. Export the song again.")
            wanted |= {f"patches/{name}" for name in _patch_names(manifest)} & members.keys()
            if sum(members[name].file_size for name in wanted) > shutil.disk_usage(folder).free / 2:
                raise Refusal(f"The library's disk has too little room to unpack {path}.")
            files = {name: Path(archive.extract(members[name], folder)) for name in wanted}
            return Imported(_added(library, manifest, files), len(members) - len(wanted))
    except ValidationError as error:
        raise Refusal(f"{path} is damaged ({explain(error)}). Export the song again.") from None
    except NotImplementedError:
        raise Refusal(
            f"{path} is compressed in a way that cannot be read. Zip it again with plain Deflate."
        ) from None
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError, ValueError):
        raise Refusal(f"{path} is not a whole song archive. Give one from export_song.") from None
    except OSError as error:
        raise Refusal(f"Cannot import {path}: {error.strerror or error}.") from error


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """By their names beside the manifest, which zipping again may have put in a folder."""
    files = {
        name: item
        for item in archive.infolist()
        if not (name := item.filename.replace("\\", "/")).endswith("/")
        and not _DESKTOP_LITTER.search(name)
    }
    manifests = [name for name in files if f"/{name}".endswith(f"/{_MANIFEST}")]
    if len(manifests) > 1 and _MANIFEST not in manifests:
        raise Refusal(f"{archive.filename} holds {len(manifests)} songs. Zip each by itself.")
    root = min(manifests, key=len).removesuffix(_MANIFEST)
    return {
        name.removeprefix(root) if name.startswith(root) else f"../{name}": item
        for name, item in files.items()
    }


def _patch_names(manifest: Manifest) -> set[str]:
    """Of the renders' patches and the borrowed parts."""
    texts = [data for *_, data in manifest.renders]
    parts = {part.audio for _, r in manifest.revisions for part in r.program.borrowed}
    return parts.union(*map(_PATCH_NAME.findall, texts))


def _inert(value: Any) -> Any:
    """JSON from a stranger, without the characters in its texts that a terminal would obey."""
    if isinstance(value, dict):
        return {_inert(key): _inert(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_inert, value))
    return _CONTROL.sub(" ", value) if isinstance(value, str) else value


def _inert_json(text: str | bytes) -> str:
    data = json.loads(text)
    is_inert = isinstance(text, str) and _inert(data) == data
    return str(text) if is_inert else json.dumps(_inert(data))


def _manifest(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: Path) -> Manifest:
    if member.file_size > _MOST_MANIFEST_BYTES:
        raise zipfile.BadZipFile
    data = _inert_json(archive.read(member))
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
    return manifest.but(
        song=manifest.song.but(name=printable(manifest.song.name)),
        renders=[(number, engine, _inert_json(data)) for number, engine, data in manifest.renders],
        analysis=manifest.analysis and _inert_json(manifest.analysis),
    )


def _added(library: Library, manifest: Manifest, files: dict[str, Path]) -> Song:
    song = manifest.song
    with library.leftovers.possible(), library.database.transaction():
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
        for digest, file in song.source_files.items():
            library.audio.keep(file, files[f"sources/{digest}"])
        for patch in (name for name in files if name.startswith("patches/")):
            target = library.audio.patch_path(song, patch.removeprefix("patches/"))
            with replacing(target, durable=True) as scratch:
                files[patch].replace(scratch)
    return song
