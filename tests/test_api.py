"""The Python reference and the type stub are made from the code. `make reference` renews them."""

import inspect
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import pytest

import musicweaver as mw
from musicweaver.progress import Progress
from musicweaver.tools.dispatch import TOOLS
from support.songs import program_of

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "python.md"
STUB = Path(__file__).parents[1] / "__init__.pyi"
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
        result = inspect.signature(TOOLS[name].function).return_annotation
        results[result.__name__] = [
            field for field in result.model_fields if field not in ("text", "png")
        ]
        lines.append(f"{name}{signature_of(getattr(mw, name))} -> {result.__name__}")
    rows = [f"| {name} | {', '.join(fields)} |" for name, fields in results.items()]
    table = ["| result | fields, besides `text` |", "| --- | --- |", *rows]
    return "\n".join(["", "```text", *lines, "```", "", *table, ""])


def type_of(annotation):
    """As source text, without the descriptions and bounds."""
    if get_origin(annotation) is Annotated:
        return type_of(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return " | ".join(dict.fromkeys(map(type_of, get_args(annotation))))
    if get_origin(annotation) is Literal:
        return "str"  # any case will do
    if annotation == Progress:
        return "Progress"
    if get_origin(annotation):
        return f"{annotation.__name__}[{', '.join(map(type_of, get_args(annotation)))}]"
    return {NoneType: "None", ...: "..."}.get(annotation) or annotation.__name__


def stub():
    """An edit tool's signature is made at run time, so type checkers are given it in full."""
    header = "# Made from tools/catalog.py by `make reference`."
    lines = ["from .progress import Progress", "from .tools.edits.commit import EditResult"]
    edits = []
    for name in mw.__all__:
        value = getattr(mw, name)
        if not value.__module__.startswith("musicweaver.tools.edits") or name == "Step":
            lines.append(
                f"from {value.__module__.removeprefix('musicweaver')} import {name} as {name}"
            )
            continue
        parameters = [
            p.replace(
                annotation=type_of(p.annotation), default=p.empty if p.default is p.empty else "..."
            )
            for p in inspect.signature(value).parameters.values()
        ]
        edits.append(
            f"def {name}{inspect.Signature(parameters)} -> EditResult: ...".replace("'", "")
        )
    return "\n".join([header, *sorted(lines), "", *edits, ""])


def test_the_stub_has_every_name_with_its_types():
    assert STUB.read_text(encoding="utf-8") == stub()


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
    STUB.write_text(stub(), encoding="utf-8")
