"""Each song's program and render as MCP resources."""

import base64
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import anyio.to_thread
from mcp import MCPError, types
from mcp.server.apps import APP_MIME_TYPE

from .. import Workspace, describe_song, list_songs, render_song
from ..errors import Refusal
from ..tools.core.result import message_for
from .page import page_html

APP_URI = "ui://musicweaver/song.html"
_SONG_URI = re.compile(
    r"musicweaver://songs/([^/]+)/(?:revisions/([0-9]{1,9})/)?(program|render)(?:\.(mp3))?"
)
_MOST_LISTED_SONGS = 100
_MOST_RENDER_BYTES = 256 * 2**20
_KINDS = {
    "program": ("application/json", "The sections and bars as they now stand."),
    "render": ("audio/wav", "The audio, with every edit."),
}


def link_to(song: str, revision: int) -> types.ResourceLink:
    return types.ResourceLink(
        type="resource_link",
        name=f"{song} render",
        uri=f"{_uri(song)}/revisions/{revision}/render",
        mime_type=_KINDS["render"][0],
    )


class Resources:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    async def list(self, *_: Any) -> types.ListResourcesResult:
        listing = await anyio.to_thread.run_sync(
            lambda: list_songs(self._workspace, limit=_MOST_LISTED_SONGS)
        )
        app = types.Resource(
            uri=APP_URI, name="song view", mime_type=APP_MIME_TYPE, description="The MCP App."
        )
        return types.ListResourcesResult(
            resources=[app]
            + [
                types.Resource(
                    uri=f"{_uri(row.song)}/{kind}",
                    name=f"{row.song} {kind}",
                    mime_type=mime_type,
                    description=description,
                )
                for row in listing.songs
                for kind, (mime_type, description) in _KINDS.items()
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

    def _contents(self, uri: str) -> types.TextResourceContents | types.BlobResourceContents:
        if uri == APP_URI:
            return types.TextResourceContents(uri=uri, mime_type=APP_MIME_TYPE, text=page_html())
        match = _SONG_URI.fullmatch(uri)
        if not match:
            raise Refusal(f"There is no resource {uri!r:.200}. List the resources to see them.")
        song, revision, kind = unquote(match[1]), int(match[2]) if match[2] else None, match[3]
        mime_type = "audio/mpeg" if match[4] and kind == "render" else _KINDS[kind][0]
        if kind == "program":
            program = describe_song(self._workspace, song, full=True, revision=revision).program
            assert program
            text = program.model_dump_json()
            return types.TextResourceContents(uri=uri, mime_type=mime_type, text=text)
        path = Path(render_song(self._workspace, song, format=match[4], revision=revision).path)
        if path.stat().st_size > _MOST_RENDER_BYTES:
            raise Refusal(f"This render is too large to send in one message. It is at {path}.")
        blob = base64.b64encode(path.read_bytes()).decode()
        return types.BlobResourceContents(uri=uri, mime_type=mime_type, blob=blob)


def _uri(song: str) -> str:
    return f"musicweaver://songs/{quote(song)}"
