"""What particular clients need: small messages, either form of a result, and split prompts."""

import base64
import json
import subprocess
from io import BytesIO
from pathlib import Path

import av
import pytest
from mcp import Client, MCPError

import musicweaver as mw
from musicweaver.server.mcp_server import MOST_STDIO_BYTES, build_server
from musicweaver.tools.core import job_runner
from support.clients import COMMAND, call, environment, refusal

pytestmark = pytest.mark.anyio
SMALL_BYTES = 700_000  # The test song is to this as one of ten minutes is to the real limit.
RELEASED_ROW = {
    *("number", "name", "type", "motif", "first_bar", "last_bar", "start", "end"),
    *("energy", "density", "groove", "chords", "doubts"),
}


def client_of(workspace, most_bytes=MOST_STDIO_BYTES):
    return Client(build_server(workspace, most_message_bytes=most_bytes))


async def read(client, uri, most_bytes=MOST_STDIO_BYTES):
    reply = await client.read_resource(uri)
    assert len(reply.model_dump_json()) < most_bytes
    return reply.contents[0].mime_type, base64.b64decode(reply.contents[0].blob)


async def test_a_link_gives_the_very_file_that_was_written(workspace, song, tmp_path):
    orders = [
        ({}, "audio/wav"),
        ({"sample_rate": 8000}, "audio/wav"),
        ({"format": "txt"}, "text/plain"),
        ({"path": str(tmp_path / "mine.flac")}, "audio/flac"),
    ]
    async with client_of(workspace) as client:
        for order, kind in orders:
            reply = await client.call_tool("render_song", {"song": song, **order})
            link, path = reply.content[1], Path(reply.structured_content["path"])
            assert (link.mime_type, link.size) == (kind, path.stat().st_size)
            assert await read(client, link.uri) == (kind, path.read_bytes())
        path.write_text("something else")
        with pytest.raises(MCPError, match="replaced or removed"):
            await client.read_resource(link.uri)


async def test_a_long_song_is_not_linked_and_its_mp3_is_made_to_fit(workspace, song):
    async with client_of(workspace, SMALL_BYTES) as client:
        assert len((await client.call_tool("render_song", {"song": song})).content) == 1
        with pytest.raises(MCPError, match=r"It is at .*\.wav.*render\.mp3"):
            await client.read_resource(f"musicweaver://songs/{song}/render")
        kind, data = await read(
            client, (await client.list_resources()).resources[-1].uri, SMALL_BYTES
        )
    with av.open(BytesIO(data)) as mp3:
        assert (kind, mp3.duration / 1e6) == ("audio/mpeg", pytest.approx(50.2, abs=0.1))


async def test_no_reply_is_too_large(workspace, song):
    async with client_of(workspace, 5000) as client:
        reply = await client.call_tool("describe_song", {"song": song, "full": True})
        assert len(reply.model_dump_json()) < 5000
        assert reply.structured_content["revision"] == 1
        assert "too large" in reply.structured_content["text"]
        assert len(await refusal(client, "open_recording", path="a" * MOST_STDIO_BYTES)) < 11_000


def test_a_version_without_links_gets_none(workspace, song):
    hello = {
        "protocolVersion": "2025-03-26",
        "capabilities": {},
        "clientInfo": {"name": "old", "version": "1"},
    }
    render = {"name": "render_song", "arguments": {"song": song}}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([COMMAND, "serve"], env=environment(workspace.home), **pipes) as server:

        def send(**message):
            server.stdin.write(json.dumps({"jsonrpc": "2.0", **message}).encode() + b"\n")
            server.stdin.flush()
            return "id" in message and json.loads(server.stdout.readline())["result"]

        send(id=1, method="initialize", params=hello)
        send(method="notifications/initialized")
        reply = send(id=2, method="tools/call", params=render)
    assert [block["type"] for block in reply["content"]] == ["text"]


async def test_the_fields_suffice_alone_and_do_not_repeat_the_table(workspace, song):
    async with client_of(workspace) as client:
        reply = await client.call_tool("describe_song", {"song": song, "picture": True})
    (text, image), fields = reply.content, reply.structured_content
    assert "verse 2" in text.text
    assert all(set(row) >= RELEASED_ROW for row in fields["sections"])
    assert fields["text"].splitlines() == [
        text.text.splitlines()[0],
        "`doubts` may be misheard. If the user says so, call relabel_section.",
    ]
    assert Path(fields["picture"]).read_bytes() == base64.b64decode(image.data)


async def test_a_job_gives_what_its_call_would_have(workspace, song, recording_path, monkeypatch):
    monkeypatch.setattr(job_runner, "JOB_TIMEOUT_S", 0)
    async with client_of(workspace) as client:

        async def finished(tool, **arguments):
            job = (await client.call_tool(tool, arguments)).structured_content["job"]
            return await client.call_tool("get_job", {"job": job})

        assert (await finished("render_song", song=song)).content[1].type == "resource_link"
        reply = await finished("open_recording", path=str(recording_path))
    assert "verse 2" in reply.content[0].text
    assert json.dumps(reply.structured_content).count("verse 2") == 1


async def test_a_program_keeps_every_digit(workspace, song):
    mw.set_attribute(workspace, song, 1, 4, "tempo", 100 / 3)
    async with client_of(workspace) as client:
        fields = await call(client, "describe_song", song=song, full=True)
    assert mw.Program(**fields["program"]) == mw.describe_song(workspace, song, full=True).program


async def test_a_prompt_that_was_split_at_spaces_is_not_taken_as_whole(workspace):
    async with client_of(workspace) as client:

        async def request(name, arguments):
            return (await client.get_prompt(name, arguments)).messages[0].content.text

        for prompt in (await client.list_prompts()).prompts:
            names = [argument.name for argument in prompt.arguments]
            assert not any(argument.required for argument in prompt.arguments)
            assert "ask me" in await request(prompt.name, {})
            split = dict(zip(names, ["song.mp3", "drop", "the", "verse"], strict=False))
            assert "Go by the whole command" in await request(prompt.name, split)
        whole = await request("edit_song", {"song": "song.mp3", "change": "drop the verse"})
        assert "The change: drop the verse\n" in whole
        assert "split" not in whole
