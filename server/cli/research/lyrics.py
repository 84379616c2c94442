"""`musicweaver eval lyrics`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from .... import Workspace
from ..display import progress_bar, show
from ..from_tool import JsonFlag


def eval_lyrics(
    folder: Annotated[
        Path, typer.Argument(help="Recordings, each with lyrics.csv and words.csv beside it.")
    ],
    part: Annotated[list[str] | None, typer.Option(help="Only words, cuts or speed.")] = None,
    cache: Annotated[
        Path | None, typer.Option(help="Keep the analyses and transcripts here, for a rerun.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Transcribe every recording in a folder, quote its lines, cut it, and time one."""
    from ....evals.lyrics import PARTS, evaluate

    with (
        tempfile.TemporaryDirectory() as home,
        Workspace(cache or home) as workspace,
        progress_bar() as progress,
    ):
        report = evaluate(workspace, folder, part or PARTS, progress)
    show(report, as_json=as_json)
