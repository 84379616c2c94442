"""`musicweaver serve`."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer


def serve(
    http: Annotated[
        bool, typer.Option("--http", help="Serve MCP at /mcp and the page at /.")
    ] = False,
    port: Annotated[int, typer.Option(min=0, max=65_535)] = 8765,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Off loopback, set MUSICWEAVER_TOKEN.")
    ] = "127.0.0.1",
    folder: Annotated[
        list[Path] | None,
        typer.Option(
            help="A folder that tools may use; repeat it for more. Off loopback, no other is."
        ),
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(help="A name by which clients reach this server.")
    ] = None,
) -> None:
    """Serve the tools to a chat assistant over MCP: on standard input and output, or over HTTP."""
    with _starting():
        from ... import Workspace
        from ..mcp_server import serve_stdio

    if not http:
        with Workspace(folders=folder) as workspace:
            serve_stdio(workspace)
        return

    from ..web import Access, serve_http

    access = Access.for_address(host, os.environ.get("MUSICWEAVER_TOKEN"), allow_host or [])
    with Workspace(folders=folder or (None if access.is_private else [])) as workspace:
        serve_http(workspace, access, host, port)


@contextmanager
def _starting() -> Iterator[None]:
    """Imports make objects that live for good, and searching them for garbage slows the start."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
