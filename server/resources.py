"""Each song's program and render as MCP resources, none larger than a client can take."""

import base64
import re
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import anyio.to_thread
from mcp import MCPError, types
from mcp.server.apps import APP_MIME_TYPE

from .. import Workspace, describe_song, render_song
from ..audio.io.small_mp3 import small_mp3
from ..errors import Refusal
from ..library.records import SongEntry
from ..program import duration_s
from ..tools.core.result import message_for
from .page import page_html

APP_URI = "ui://musicweaver/song.html"
Contents = types.TextResourceContents | types.BlobResourceContents

_SONG_URI = re.compile(
    r"musicweaver://songs/([^/]+)/(?:revisions/([0-9]{1,9})/)?(program|render|render\.mp3)"
)
_KINDS = {
    "program": ("application/json", "The sections and bars as they now stand."),
    "render": ("audio/wav", "The audio, with every edit."),
    "render.mp3": ("audio/mpeg", "The audio, compressed as far as it must be to be sent."),
}
_MIME_TYPES = {
    ".wav": "audio/wav",
    ".flac": "audio/flac",
    ".mp3": "audio/mpeg",
    ".m4a": "audio/mp4",
    ".ogg": "audio/ogg",
    ".mid": "audio/midi",
    ".mp4": "video/mp4",
    ".mov": "video/quicktime",
    ".mkv": "video/x-matroska",
    ".webm": "video/webm",
    ".otio": "application/json",
    **dict.fromkeys((".txt", ".lrc", ".srt", ".cho"), "text/plain"),
}
_SAMPLE_BYTES = {"PCM_U8": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_MP3_BYTES_A_SECOND = 32_000  # of a stereo file as render_song writes it
_ENVELOPE_BYTES = 100_000  # what a message holds besides the file, with room to spare
_MOST_LISTED_SONGS = 100


class Resources:
    def __init__(self, workspace: Workspace, most_message_bytes: int) -> None:
        self._workspace = workspace
        self._most_file_bytes = (most_message_bytes - _ENVELOPE_BYTES) * 3 // 4  # in base64
        self._linked: dict[str, tuple[Path, tuple[int, int] | None]] = {}

    def link_to(self, song: str, revision: int, path: Path) -> types.ResourceLink | None:
        """To the very file that render_song wrote, unless it is too large to be read."""
        stamp = _stamp(path)
        if not stamp or stamp[0] > self._most_file_bytes:
            return None
        uri = f"{_uri(song)}/revisions/{revision}/render"  # which outlives the file and the server
        if path != self._workspace.renders / song / f"{song}-r{revision}.wav":
            uri = f"{_uri(song)}/files/{secrets.token_hex(4)}{path.suffix.lower()}"
            self._linked[uri] = path, stamp
        return types.ResourceLink(
            type="resource_link", name=path.name, uri=uri, mime_type=_mime_type(path), size=stamp[0]
        )

    async def list(self, *_: Any) -> types.ListResourcesResult:
        songs = await anyio.to_thread.run_sync(self._workspace.library.songs, _MOST_LISTED_SONGS)
        app = types.Resource(
            uri=APP_URI, name="song view", mime_type=APP_MIME_TYPE, description="The MCP App."
        )
        return types.ListResourcesResult(
            resources=[app]
            + [
                types.Resource(
                    uri=f"{_uri(entry.song.id)}/{kind}",
                    name=f"{entry.song.id} {kind}",
                    mime_type=_KINDS[kind][0],
                    description=_KINDS[kind][1],
                )
                for entry in songs
                for kind in ("program", "render" if self._wav_fits(entry) else "render.mp3")
            ]
        )

    async def templates(self, *_: Any) -> types.ListResourceTemplatesResult:
        return types.ListResourceTemplatesResult(
            resource_templates=[
                types.ResourceTemplate(
                    uri_template=f"musicweaver://songs/{{song}}/{kind}",
                    name=kind,
                    mime_type=mime_type,
                    description=description,
                )
                for kind, (mime_type, description) in _KINDS.items()
            ]
        )

    async def read(
        self, _: Any, params: types.ReadResourceRequestParams
    ) -> types.ReadResourceResult:
        try:
            contents = await anyio.to_thread.run_sync(self._contents, params.uri)
        except Exception as error:
            raise MCPError(types.INVALID_PARAMS, message_for(error)) from None
        return types.ReadResourceResult(contents=[contents])

    def _wav_fits(self, entry: SongEntry) -> bool:
        song = entry.song
        size = entry.duration_s * song.rate * song.channels * _SAMPLE_BYTES[song.depth]
        return size + _ENVELOPE_BYTES <= self._most_file_bytes

    def _contents(self, uri: str) -> Contents:
        if uri == APP_URI:
            return types.TextResourceContents(uri=uri, mime_type=APP_MIME_TYPE, text=page_html())
        if uri in self._linked:
            path, stamp = self._linked[uri]
            if _stamp(path) != stamp:
                raise Refusal(f"{path} has been replaced or removed. Call render_song again.")
            return self._file(uri, path)
        match = _SONG_URI.fullmatch(uri)
        if not match:
            raise Refusal(f"There is no resource {uri!r:.200}. List the resources to see them.")
        song, revision, kind = unquote(match[1]), int(match[2]) if match[2] else None, match[3]
        if kind == "program":
            return self._program(uri, song, revision)
        if kind == "render.mp3":
            return self._mp3(uri, song, revision)
        return self._file(uri, Path(render_song(self._workspace, song, revision=revision).path))

    def _program(self, uri: str, song: str, revision: int | None) -> Contents:
        program = describe_song(self._workspace, song, full=True, revision=revision).program
        assert program
        text = program.model_dump_json()
        if len(text.encode()) > self._most_file_bytes:
            raise Refusal("This program is too large for one message. Call export_song for a file.")
        return types.TextResourceContents(uri=uri, mime_type=_KINDS["program"][0], text=text)

    def _mp3(self, uri: str, song: str, revision: int | None) -> Contents:
        library = self._workspace.library
        length_s = duration_s(library.revision(library.song(song), revision).program)
        is_short = length_s * _MP3_BYTES_A_SECOND <= self._most_file_bytes
        ending = "mp3" if is_short else "wav"  # so that nothing is encoded twice
        render = render_song(self._workspace, song, format=ending, revision=revision)
        path = Path(render.path)
        if is_short and path.stat().st_size <= self._most_file_bytes:
            return self._file(uri, path)
        if data := small_mp3(path, render.duration, self._most_file_bytes):
            return _blob(uri, _KINDS["render.mp3"][0], data)
        raise Refusal(f"This song is too long to send in one message. It is at {path}.")

    def _file(self, uri: str, path: Path) -> Contents:
        if path.stat().st_size > self._most_file_bytes:
            raise Refusal(
                f"This render is too large to send in one message. It is at {path}. "
                "For a smaller copy, read the song's render.mp3."
            )
        return _blob(uri, _mime_type(path), path.read_bytes())


def _blob(uri: str, mime_type: str, data: bytes) -> types.BlobResourceContents:
    blob = base64.b64encode(data).decode()
    return types.BlobResourceContents(uri=uri, mime_type=mime_type, blob=blob)


def _mime_type(path: Path) -> str:
    return _MIME_TYPES.get(path.suffix.lower(), "application/octet-stream")


def _stamp(path: Path) -> tuple[int, int] | None:
    """A file's size and the time at which it was written, if it is there."""
    try:
        facts = path.stat()
    except OSError:
        return None
    return facts.st_size, facts.st_mtime_ns


def _uri(song: str) -> str:
    return f"musicweaver://songs/{quote(song)}"
