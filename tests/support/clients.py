import os
import re
import subprocess
import sys
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

from mcp import Client, StdioServerParameters

COMMAND = str(Path(sys.executable).with_name("musicweaver"))


def environment(home, **more):
    return {**os.environ, "MUSICWEAVER_HOME": str(home), **more}


@asynccontextmanager
async def stdio_client(home):
    parameters = StdioServerParameters(command=COMMAND, args=["serve"], env=environment(home))
    async with Client(parameters) as client:
        yield client


async def call(client, tool, **arguments):
    """The structured result, after waiting for the job if the call became one."""
    reply = await client.call_tool(tool, arguments)
    assert not reply.is_error, reply.content[0].text
    result = reply.structured_content
    while result.get("state") == "running":
        result = (await client.call_tool("get_job", {"job": result["job"]})).structured_content
    return result.get("result", result)


async def refusal(client, tool, **arguments):
    reply = await client.call_tool(tool, arguments)
    assert reply.is_error
    return reply.content[0].text


@contextmanager
def http_server(home, *options, **variables):
    """A server process on a free loopback port. Gives its address."""
    command = [COMMAND, "serve", "--http", "--port", "0", *options]
    with subprocess.Popen(
        command, env=environment(home, **variables), stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield re.search(r"http://\S+(?=/ )", process.stderr.readline())[0]
        finally:
            process.kill()
