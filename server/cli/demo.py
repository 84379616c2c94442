"""`musicweaver demo`: the main job from end to end, told step by step."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.text import Text

from ... import Step, Workspace, apply_edits, compile_instruction, open_recording, render_song
from ...errors import Refusal
from ...tools.demo import demo_edit, write_demo_song
from .display import progress_bar, show, show_text


def demo(
    song: Annotated[
        Path | None, typer.Option(help="A song of yours. Without one, a piece is synthesized.")
    ] = None,
    folder: Annotated[Path, typer.Option(help="Where the files go.")] = Path("demo"),
) -> None:
    """Open a song, edit it in plain English, and render it."""
    with Workspace() as workspace:
        if song is None:
            _step("Synthesizing a short piece to work on")
            song = write_demo_song(folder)

        _step(f"Analysing {song}")
        with progress_bar() as progress:
            opened = open_recording(workspace, str(song), progress=progress)
        show(opened)

        request, steps = demo_edit(opened)
        _step(f'Asking: "{request}"')
        try:
            with progress_bar() as progress:
                compiled = compile_instruction(workspace, opened.song, request, progress=progress)
            if compiled.status != "ok" or not compiled.operations:
                raise Refusal(compiled.message)
            steps = [Step.model_validate(operation) for operation in compiled.operations]
        except Refusal as refusal:
            show_text(f"Warning: {refusal}\nMaking the same edit with the typed tools instead.")
        show_text(apply_edits(workspace, opened.song, steps).diff)

        _step("Rendering")
        target = folder / f"{opened.song}-edited.wav"
        with progress_bar() as progress:
            show(render_song(workspace, opened.song, path=str(target), progress=progress))
        show_text(f"\nGo on with: musicweaver chat {opened.song}")


def _step(title: str) -> None:
    Console(soft_wrap=True).print(Text(f"\n{title}", "bold"))
