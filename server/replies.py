"""A tool's result as an MCP reply. Some clients show a model its text, and others its fields."""

import base64
from collections.abc import Callable
from pathlib import Path

from mcp import types

from ..tools.core.result import Result, abridged

Linker = Callable[[str, int, Path], types.ResourceLink | None]

_TOO_LARGE = "Warning: the full result is too large for one message, so its lists are left out."


def reply_of(result: Result, link_to: Linker | None, most_bytes: int) -> types.CallToolResult:
    fields = result.structured()
    content: list[types.ContentBlock] = [_text(result.text)]
    if result.png:
        image = base64.b64encode(result.png).decode()
        content.append(types.ImageContent(type="image", data=image, mime_type="image/png"))
    if link_to and "changed" in (render := fields.get("result", fields)):
        link = link_to(render["song"], render["revision"], Path(render["path"]))
        content += [link] if link else []
    reply = types.CallToolResult(content=content, structured_content=fields)
    if len(reply.model_dump_json().encode()) < most_bytes:
        return reply
    text = f"{abridged(result.text)}\n{_TOO_LARGE}"
    scalars = {name: value for name, value in fields.items() if not isinstance(value, list | dict)}
    return types.CallToolResult(content=[_text(text)], structured_content=scalars | {"text": text})


def refusal_of(message: str) -> types.CallToolResult:
    return types.CallToolResult(content=[_text(message)], is_error=True)


def _text(text: str) -> types.TextContent:
    return types.TextContent(type="text", text=text)
