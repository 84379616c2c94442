"""The Starlette app."""

import secrets
import socket
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

import anyio.to_thread
import uvicorn
from mcp.server.streamable_http_manager import StreamableHTTPASGIApp, StreamableHTTPSessionManager
from pydantic_core import from_json
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import (
    FileResponse,
    HTMLResponse,
    JSONResponse,
    Response,
    StreamingResponse,
)
from starlette.routing import Route

from ... import Workspace, export_song, render_song
from ...atomic import replacing
from ...audio.io.probe import pictures_s, probe
from ...errors import Refusal
from ...tools.core.result import message_for
from ...tools.dispatch import dispatch
from ...tools.recordings import printable
from ..mcp_server import MOST_CALLS_AT_ONCE, build_server
from ..page import content_security_policy, page_html
from .guard import COOKIE, MAX_BODY_BYTES, UPLOAD_PATH, Access, Guard
from .progress_stream import MEDIA_TYPE, progress_lines

_REMOTE_FILES = (
    f"If your files are on another machine: POST one's bytes to {UPLOAD_PATH}?name=NAME on this "
    "server for a path to open, and GET /api/songs/SONG/file?format=wav for the render."
)
_MOST_NAME_BYTES = 200
_MOST_REPLY_BYTES = 360_000_000  # a file of 256 MiB, in base64
_SHUTDOWN_S = 3
_FILE_HEADERS = {"Cache-Control": "private, no-cache", "X-Content-Type-Options": "nosniff"}


def build_app(workspace: Workspace, access: Access) -> Starlette:
    # The guard does the SDK's Host and Origin checks, for every route and on any address.
    sessions = StreamableHTTPSessionManager(
        build_server(workspace, _REMOTE_FILES, _MOST_REPLY_BYTES),
        max_request_body_size=MAX_BODY_BYTES,
    )
    app = Starlette(
        routes=[
            Route("/", _page),
            Route("/health", _health),
            Route("/mcp", StreamableHTTPASGIApp(sessions)),
            Route("/api/cookie", _cookie, methods=["POST"]),
            Route("/api/tools/{name}", _call_tool, methods=["POST"]),
            Route(UPLOAD_PATH, _upload, methods=["POST", "PUT"]),
            Route("/api/songs/{song}/file", _song_file),
            Route("/api/songs/{song}/files/{name}", _written_file),
        ],
        middleware=[Middleware(Guard, access)],
        exception_handlers=dict.fromkeys(
            (Refusal, HTTPException, ClientDisconnect, Exception), _error
        ),
        lifespan=lambda _: sessions.run(),
    )
    app.state.workspace, app.state.access = workspace, access
    app.state.limiter = anyio.CapacityLimiter(MOST_CALLS_AT_ONCE)
    return app


def serve_http(workspace: Workspace, access: Access, host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise Refusal(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Try --port."
        ) from None
    # asyncio leaves this to us for a socket that it did not make. Without it replies wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    print(f"The page is at {url}/ and MCP at {url}/mcp", file=sys.stderr, flush=True)  # noqa: T201
    config = uvicorn.Config(
        build_app(workspace, access), log_level="warning", timeout_graceful_shutdown=_SHUTDOWN_S
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


async def _page(_: Request) -> Response:
    return HTMLResponse(page_html(), headers={"Content-Security-Policy": content_security_policy()})


async def _health(_: Request) -> Response:
    return JSONResponse({"status": "ok"})


async def _cookie(request: Request) -> Response:
    response = JSONResponse({})
    response.set_cookie(COOKIE, request.app.state.access.cookie, httponly=True, samesite="strict")
    return response


async def _call_tool(request: Request) -> Response:
    try:
        arguments: Any = from_json(await request.body())  # It has a limit on nesting.
    except ValueError:
        arguments = None
    if not isinstance(arguments, dict):
        raise Refusal("The body must be a JSON object of the tool's arguments.")
    state, name = request.app.state, request.path_params["name"]
    call = partial(dispatch, state.workspace, name, arguments)
    if request.headers.get("accept") == MEDIA_TYPE:
        return StreamingResponse(progress_lines(call, state.limiter), media_type=MEDIA_TYPE)
    result = await anyio.to_thread.run_sync(call, limiter=state.limiter)
    return Response(result.model_dump_json(exclude_none=True), media_type="application/json")


async def _upload(request: Request) -> Response:
    """Keep the body as a file for a day, and answer with the path that tools can open."""
    name = printable(PureWindowsPath(request.query_params.get("name", "")).name).strip(". ")
    name = name.encode()[-_MOST_NAME_BYTES:].decode(errors="ignore") or "upload"
    path = request.app.state.workspace.uploads / secrets.token_hex(8) / name
    with replacing(path) as scratch, scratch.open("wb") as file:
        async for chunk in request.stream():
            await anyio.to_thread.run_sync(file.write, chunk)
    await anyio.to_thread.run_sync(request.app.state.workspace.library.cache.note, path)
    return JSONResponse({"path": str(path), **await anyio.to_thread.run_sync(_length, path)}, 201)


def _length(path: Path) -> dict[str, Any]:
    """Of audio or a video, so that a song can be fitted to it."""
    try:
        video_s = pictures_s(path)
        return {"seconds": video_s or probe(path).duration_s, "has_video": bool(video_s)}
    except Refusal:
        return {}


def _song_file(request: Request) -> Response:
    """A render, with range requests, or with `format=zip` the whole song."""
    workspace, song = request.app.state.workspace, request.path_params["song"]
    query: dict[str, Any] = {
        n: request.query_params.get(n) for n in ("format", "revision", "engine")
    }
    made = (
        export_song(workspace, song)
        if query["format"] == "zip"
        else render_song(workspace, song, **query)
    )
    # The name is made from the song's id, which holds only letters, digits and hyphens.
    return FileResponse(made.path, filename=Path(made.path).name, headers=_FILE_HEADERS)


def _written_file(request: Request) -> Response:
    """The very file that a tool wrote when it was given no path, for as long as it is cached."""
    workspace = request.app.state.workspace
    folder = workspace.renders / workspace.library.song(request.path_params["song"]).id
    name = request.path_params["name"]
    if not (path := next((file for file in folder.glob("*") if file.name == name), None)):
        raise HTTPException(404, "There is no such file. Call render_song to write it.")
    return FileResponse(path, headers={**_FILE_HEADERS, "Content-Disposition": "attachment"})


def _error(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, ClientDisconnect):
        return Response(status_code=400)
    return JSONResponse({"error": message_for(error)}, 400 if isinstance(error, Refusal) else 500)
