"""The main job, through a real client and a real server process."""

import base64
import json

import numpy as np
import pytest
import soundfile
from mcp import MCPError

from support.clients import call, refusal, stdio_client
from support.signals import position_of, read, same_end, same_start
from support.songs import RATE

pytestmark = pytest.mark.anyio


async def test_a_recording_is_edited_and_every_other_sample_is_kept(tmp_path, recording_path):
    source, home = read(recording_path), tmp_path / "home"
    async with stdio_client(home) as client:

        async def rendered():
            return read((await call(client, "render_song", song=song))["path"])

        async def note(share, total, stage):
            shares.append(share)

        shares = []
        reply = await client.call_tool(
            "open_recording", {"path": str(recording_path), "tempo": 120}, progress_callback=note
        )
        song, rows = reply.structured_content["song"], reply.structured_content["sections"]
        assert shares == sorted(set(shares)) != []
        assert np.array_equal(await rendered(), source)

        # Whatever form was found, the listener corrects it to three sections.
        merges = [{"op": "merge_sections", "section": 1}] * (len(rows) - 1)
        splits = [{"op": "split_section", "bar": bar} for bar in (13, 17)]
        await call(client, "apply_edits", song=song, operations=merges + splits)
        row = (await call(client, "describe_song", song=song))["sections"][1]
        start, end, bar = round(row["start"] * RATE), round(row["end"] * RATE), 2 * RATE
        await call(client, "delete_section", song=song, section=row["name"])
        shorter = await rendered()
        assert len(source) - len(shorter) == pytest.approx(end - start, abs=0.15 * RATE)
        assert same_start(shorter, source) >= start - bar
        assert same_end(shorter, source) >= len(source) - end - bar

        await call(client, "undo", song=song)
        await call(client, "insert_section", song=song, before="end", copy_of=row["number"])
        longer = await rendered()
        assert (
            position_of(source[start + bar : end - bar], longer[len(source) - 2 * bar :])
            is not None
        )

        await call(client, "undo", song=song)
        assert np.array_equal(await rendered(), source)
        await call(client, "redo", song=song)

    async with stdio_client(home) as client:
        path = str(tmp_path / "again.flac")
        assert np.array_equal(
            read((await call(client, "render_song", song=song, path=path))["path"]), longer
        )


async def test_bad_input_is_refused_and_adds_nothing(tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "notes.mp3").write_text("not a song")
    soundfile.write(tmp_path / "silence.wav", np.zeros(10 * RATE), RATE)
    soundfile.write(
        tmp_path / "noise.wav", np.random.default_rng(0).normal(0, 0.1, 15 * RATE), RATE
    )
    causes = {"gone.wav": "no file", "empty.wav": "empty", "notes.mp3": "not audio"}
    async with stdio_client(tmp_path / "home") as client:
        for name, cause in (causes | {"silence.wav": "beat", "noise.wav": "tempo"}).items():
            assert cause in await refusal(client, "open_recording", path=str(tmp_path / name))
        assert "Unknown argument 'bpm'" in await refusal(client, "open_recording", path="a", bpm=9)
        assert "open_recording" in await refusal(client, "open_song")
        assert (await call(client, "list_songs"))["total"] == 0


async def test_hints_prompts_resources_and_the_picture(workspace, song, recording_path):
    async with stdio_client(workspace.home) as client:
        tools = {tool.name: tool for tool in (await client.list_tools()).tools}
        assert tools["describe_song"].annotations.read_only_hint
        assert tools["delete_song"].annotations.destructive_hint

        for prompt in (await client.list_prompts()).prompts:
            given = {argument.name: f"{{my {argument.name}}}" for argument in prompt.arguments}
            text = (await client.get_prompt(prompt.name, given)).messages[0].content.text
            assert all(value in text for value in given.values())
        with pytest.raises(MCPError, match="takes only song, length"):
            await client.get_prompt("fit_to_length", {"seconds": "30"})

        async def contents(uri):
            return (await client.read_resource(uri)).contents[0]

        assert (
            "<title>MusicWeaver"
            in (await contents(tools["show_song"].meta["ui"]["resourceUri"])).text
        )
        program = await contents(f"musicweaver://songs/{song}/program")
        assert len(json.loads(program.text)["bars"]) == 24

        _, link = (await client.call_tool("render_song", {"song": song})).content
        assert recording_path.read_bytes()[44:] in base64.b64decode((await contents(link.uri)).blob)
        _, image = (
            await client.call_tool("describe_song", {"song": song, "picture": True})
        ).content
        assert base64.b64decode(image.data).startswith(b"\x89PNG")
