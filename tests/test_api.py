"""The Python reference ends in the API's signatures, so it is their snapshot. Run this to renew."""

import inspect
from pathlib import Path
from typing import get_type_hints

import pytest

import musicweaver as mw
from musicweaver.tools import TOOLS
from support.songs import program_of

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "python.md"
HEADING = "## Signatures\n"


def signature_of(function):
    bare = [
        p.replace(annotation=p.empty, default=... if p.name == "progress" else p.default)
        for p in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def signatures():
    lines = [f"Workspace{signature_of(mw.Workspace)}"]
    lines += [
        f"{model.__name__}({', '.join(model.model_fields)})" for model in (mw.Program, mw.Step)
    ]
    results = {}
    for name in (name for name in TOOLS if name in mw.__all__):
        result = get_type_hints(TOOLS[name].function)["return"]
        results[result.__name__] = [
            field for field in result.model_fields if field not in ("text", "png")
        ]
        lines.append(f"{name}{signature_of(getattr(mw, name))} -> {result.__name__}")
    rows = [f"| {name} | {', '.join(fields)} |" for name, fields in results.items()]
    table = ["| result | fields, besides `text` |", "| --- | --- |", *rows]
    return "\n".join(["", "```text", *lines, "```", "", *table, ""])


def test_the_manual_has_every_name_with_its_signature():
    assert set(mw.__all__) - set(TOOLS) == {"Program", "Refusal", "Step", "Workspace"}
    assert set(TOOLS) - set(mw.__all__) == {"cancel_job", "get_job", "show_song"}
    assert PAGE.read_text(encoding="utf-8").partition(HEADING)[2] == signatures()


def test_a_program_goes_back_in_as_it_came_out(workspace):
    song = mw.create_song(workspace, program=program_of()).song
    assert mw.describe_song(workspace, song, full=True).program == program_of()


def test_one_folder_confines_as_a_list_of_one_does(tmp_path):
    confined = mw.Workspace(folders=str(tmp_path / "music"))
    with confined, pytest.raises(mw.Refusal, match="outside the folders"):
        mw.open_recording(confined, tmp_path / "song.wav")


if __name__ == "__main__":
    manual = PAGE.read_text(encoding="utf-8").partition(HEADING)[0]
    PAGE.write_text(manual + HEADING + signatures(), encoding="utf-8")
