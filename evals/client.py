"""A real MCP client of a real server process, for the measures that use it as a user would."""

import os
import sys
import time
from pathlib import Path
from typing import Any

from mcp import Client, StdioServerParameters

from ..errors import Refusal
from ..tools.core.result import Result

COMMAND = str(Path(sys.executable).with_name("musicweaver"))


def client_of(library: Path, folder: Path | None = None) -> Client:
    """Entering it starts a server on that library, which `folder` confines to its files."""
    environment = {**os.environ, "MUSICWEAVER_HOME": str(library)}
    args = ["serve", "--folder", str(folder)] if folder else ["serve"]
    return Client(StdioServerParameters(command=COMMAND, args=args, env=environment, cwd=folder))


class Figures(Result):
    figures: dict[str, float]

    @classmethod
    def of(cls, figures: dict[str, float]) -> "Figures":
        lines = (f"{name:60}{value:9.4g}" for name, value in figures.items())
        return cls(figures=figures, text="\n".join(lines))


class Session:
    def __init__(self, client: Client) -> None:
        self.client = client

    async def call(self, tool: str, **arguments: Any) -> dict[str, Any]:
        reply = await self.client.call_tool(tool, arguments)
        if reply.is_error:
            raise Refusal(f"{tool} failed: {reply.content}")
        result = reply.structured_content
        if result.get("state") in ("failed", "cancelled"):
            raise Refusal(f"{tool} failed: {result['text']}")
        if result.get("state") == "running":
            return await self.call("get_job", job=result["job"])
        return result.get("result", result)

    async def seconds(self, tool: str, **arguments: Any) -> float:
        began = time.perf_counter()
        await self.call(tool, **arguments)
        return time.perf_counter() - began
