"""A tool-calling model behind any OpenAI-compatible endpoint."""

import os
from typing import Any, NamedTuple

import openai
from mcp import types

from ...errors import Refusal

Message = dict[str, Any]
"""One turn of a chat, as the endpoint takes it."""


class Call(NamedTuple):
    id: str
    tool: str
    arguments: str
    """As the model wrote them, which need not be JSON."""


class Turn(NamedTuple):
    text: str
    calls: list[Call]

    @property
    def message(self) -> Message:
        calls = [
            {"id": id, "type": "function", "function": {"name": tool, "arguments": arguments}}
            for id, tool, arguments in self.calls
        ]
        return {"role": "assistant", "content": self.text} | (
            {"tool_calls": calls} if calls else {}
        )


class ChatModel:
    """The key, if the endpoint needs one, is OPENAI_API_KEY."""

    def __init__(self, url: str, name: str, timeout_s: float) -> None:
        if not url.startswith(("http://", "https://")):
            raise Refusal(f"{url!r:.80} is no address. Give one like http://localhost:11434/v1.")
        key = os.environ.get("OPENAI_API_KEY", "").strip()
        if not (key.isascii() and key.isprintable()):
            raise Refusal("OPENAI_API_KEY holds a character that no key has. Set it again.")
        self.name = name
        self._client = openai.OpenAI(base_url=url, api_key=key or "none", timeout=timeout_s)

    def answer(self, messages: list[Message], tools: list[types.Tool]) -> Turn:
        offered = [
            {"name": tool.name, "description": tool.description, "parameters": tool.input_schema}
            for tool in tools
        ]
        request: dict[str, Any] = {
            "messages": messages,
            "tools": [{"type": "function", "function": function} for function in offered],
        }
        try:
            reply = self._client.chat.completions.create(model=self.name, **request)
            message = reply.choices[0].message
            calls = [
                Call(call.id, call.function.name, call.function.arguments)
                for call in message.tool_calls or ()
            ]
            return Turn(message.content or "", calls)
        # Servers quote the key in their errors, so their text does not go on.
        except openai.APITimeoutError:
            raise Refusal("The endpoint did not answer in time. Raise --timeout.") from None
        except openai.APIConnectionError:
            raise Refusal("The endpoint cannot be reached. Check --url.") from None
        except openai.APIStatusError as error:
            raise Refusal(
                f"The endpoint answered HTTP {error.status_code}. Check OPENAI_API_KEY, and that "
                f"it has the model {self.name!r:.80} with tool calling."
            ) from None
        except (AttributeError, IndexError, TypeError, ValueError):
            raise Refusal(
                'The reply is not a chat completion. Check --url, which usually ends in "/v1".'
            ) from None
