"""One request, carried between a model and a server as a plain chat client would carry it."""

import json
from dataclasses import dataclass, field
from typing import Literal

import anyio.to_thread
from mcp import Client, MCPError, types

from ...errors import Refusal
from .chat_model import Call, ChatModel, Message

ResultForm = Literal["text", "structured"]
"""Which part of a reply a client shows its model. Many show only one."""

MOST_TURNS = 30
_SYSTEM = (
    "You are an assistant with tools. The user has stepped away and cannot answer questions, so "
    "do what they ask as well as you can, then say briefly what you did."
)


@dataclass
class Conversation:
    messages: list[Message] = field(default_factory=list)
    calls: int = 0
    refused_calls: int = 0
    fault: str | None = None
    """Why the endpoint gave no answer, if that is how it ended."""


async def converse(
    client: Client, model: ChatModel, request: str, form: ResultForm
) -> Conversation:
    tools = (await client.list_tools()).tools
    talk = Conversation()
    talk.messages += [
        {"role": "system", "content": f"{_SYSTEM}\n\n{client.instructions}"},
        {"role": "user", "content": request},
    ]
    for _ in range(MOST_TURNS):
        try:
            turn = await anyio.to_thread.run_sync(
                model.answer, talk.messages, tools, abandon_on_cancel=True
            )
        except Refusal as refusal:
            talk.fault = str(refusal)
            break
        talk.messages.append(turn.message)
        if not turn.calls:
            break
        for call in turn.calls:
            text, refused = await _reply_to(client, call, form)
            talk.messages.append({"role": "tool", "tool_call_id": call.id, "content": text})
            talk.calls += 1
            talk.refused_calls += refused
    return talk


async def _reply_to(client: Client, call: Call, form: ResultForm) -> tuple[str, bool]:
    """What the model is shown, and whether it is a refusal."""
    try:
        arguments = json.loads(call.arguments or "{}")
    except (TypeError, ValueError):
        arguments = None
    if not isinstance(arguments, dict):
        return "The arguments must be a JSON object.", True
    try:
        reply = await client.call_tool(call.tool, arguments)
    except MCPError as error:
        return f"The call failed: {error}", True
    if form == "structured" and (fields := reply.structured_content) is not None:
        return json.dumps(fields, ensure_ascii=False, separators=(",", ":")), reply.is_error
    texts = (block.text for block in reply.content if isinstance(block, types.TextContent))
    return "\n".join(texts), reply.is_error
