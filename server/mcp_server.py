"""The MCP server: the tools, with programs and renders as resources."""

from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from typing import Any, TypeVar

import anyio
import anyio.from_thread
import anyio.to_thread
from mcp import types
from mcp.server.apps import EXTENSION_ID
from mcp.server.context import ServerRequestContext
from mcp.server.lowlevel import Server
from mcp.server.stdio import stdio_server
from mcp_types.version import is_version_at_least

from .. import Workspace
from ..progress import Cancelled, Progress
from ..tools.core.arguments import PLACE
from ..tools.core.registry import Tool
from ..tools.core.result import message_for
from ..tools.dispatch import TOOLS, dispatch
from ..tools.view import show_song
from .prompts import get_prompt, list_prompts
from .replies import refusal_of, reply_of
from .resources import APP_URI, Resources

T = TypeVar("T")
MOST_CALLS_AT_ONCE = 256  # waiting calls hold a thread, and must not crowd out quick ones
MOST_STDIO_BYTES = 7_900_000  # The TypeScript SDK closes the connection on a message over 10 MiB.
_FIRST_VERSION_WITH_LINKS = "2025-06-18"

INSTRUCTIONS = (
    "MusicWeaver edits songs by section, bar and time. Begin with open_recording (a file), "
    "create_song (a prompt), or list_songs and describe_song (a song in the library); each names "
    "the sections.\n"
    "For an exact length, call fit_duration. For the form: arrange, delete_section, delete_bars, "
    "insert_section, move_section, and insert_from for part of another song. For the sound: fade, "
    "set_level (volume, mutes, bleeps, stems), insert_pause, set_attribute (tempo, energy, chords) "
    "and transpose. For who plays a composed song, set_style. For what is sung and when, lyrics.\n"
    f"{PLACE}\n"
    "Edits are quick and undo takes one back, so they need no dry run. They reach a file only "
    "through render_song (or preview_song, for a clip), whose path you give to the user, with any "
    "warning. If a call answers with a job, call get_job until it is done. It cannot sing, or "
    "change the words that are sung."
)


def build_server(
    workspace: Workspace, more_instructions: str = "", most_message_bytes: int = MOST_STDIO_BYTES
) -> Server[Any]:
    limiter = anyio.CapacityLimiter(MOST_CALLS_AT_ONCE)
    resources = Resources(workspace, most_message_bytes)

    async def list_tools(*_: Any) -> types.ListToolsResult:
        return types.ListToolsResult(tools=[_listing(tool) for tool in TOOLS.values()])

    async def call_tool(
        context: ServerRequestContext[Any], params: types.CallToolRequestParams
    ) -> types.CallToolResult:
        def work(progress: Progress) -> types.CallToolResult:
            result = dispatch(workspace, params.name, params.arguments or {}, progress)
            has_links = is_version_at_least(context.protocol_version, _FIRST_VERSION_WITH_LINKS)
            return reply_of(result, resources.link_to if has_links else None, most_message_bytes)

        try:
            return await _in_thread(work, context, limiter)
        except Exception as error:
            return refusal_of(message_for(error))

    server = Server(
        "musicweaver",
        title="MusicWeaver",
        version=version("musicweaver"),
        instructions=f"{INSTRUCTIONS} {more_instructions}".strip(),
        on_list_tools=list_tools,
        on_call_tool=call_tool,
        on_list_prompts=list_prompts,
        on_get_prompt=get_prompt,
        on_list_resources=resources.list,
        on_list_resource_templates=resources.templates,
        on_read_resource=resources.read,
    )
    server.extensions[EXTENSION_ID] = {}
    return server


def serve_stdio(workspace: Workspace) -> None:
    async def run() -> None:
        server = build_server(workspace)
        # While this is open the SDK points standard output at standard error, so a library that
        # prints cannot corrupt the protocol.
        async with stdio_server() as (read, write):
            await server.run(read, write, server.create_initialization_options())

    anyio.run(run)


async def _in_thread(
    work: Callable[[Progress], T],
    context: ServerRequestContext[Any],
    limiter: anyio.CapacityLimiter,
) -> T:
    """Run `work`, relaying its progress to the client and the client's cancellation to it."""
    abandoned, reported = False, -1.0

    def progress(share: float, stage: str) -> None:
        nonlocal reported
        if abandoned:
            raise Cancelled
        if share > reported:
            reported = share
            with suppress(anyio.BrokenResourceError, anyio.ClosedResourceError):
                anyio.from_thread.run(context.session.report_progress, share, 1.0, stage)

    try:
        return await anyio.to_thread.run_sync(
            work, progress, abandon_on_cancel=True, limiter=limiter
        )
    finally:
        abandoned = True


def _listing(tool: Tool) -> types.Tool:
    return types.Tool(
        name=tool.name,
        description=tool.description,
        input_schema=tool.input_schema,
        _meta={"ui": {"resourceUri": APP_URI}} if tool.name == show_song.__name__ else None,
        annotations=types.ToolAnnotations(
            read_only_hint=tool.read_only, destructive_hint=tool.destructive, open_world_hint=False
        ),
    )
