"""`musicweaver eval edits`, `eval speed`, `eval faults` and `train voice`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from .... import Workspace
from ..display import progress_bar, show, show_text
from ..from_tool import JsonFlag
from .diffusion import DeviceOption


def eval_edits(
    folder: Annotated[
        Path, typer.Argument(help="Recordings; a words.csv beside one times its words.")
    ],
    part: Annotated[
        list[str] | None,
        typer.Option(help="Only cuts, fits, medleys, fields, stems, chords or pitch."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(help="Draw the worst joins in this PNG, and the worst fits beside it."),
    ] = None,
    cache: Annotated[Path | None, typer.Option(help="Keep the analyses here, for a rerun.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Cut, fit and rework every recording in a folder, and measure the results."""
    from ....evals.edits import PARTS, evaluate

    with (
        tempfile.TemporaryDirectory() as home,
        Workspace(cache or home) as workspace,
        progress_bar() as progress,
    ):
        report = evaluate(workspace, folder, part or PARTS, plot, progress)
    show(report, as_json=as_json)


def eval_speed(
    recording: Annotated[Path, typer.Argument(help="A song of about three minutes.")],
    peer: Annotated[
        Path | None, typer.Option(help="A script that analyses a file and prints its seconds.")
    ] = None,
    part: Annotated[
        list[str] | None, typer.Option(help="Only common, delivery, diffusion or strain.")
    ] = None,
    as_json: JsonFlag = False,
    device: DeviceOption = None,
) -> None:
    """Time the common jobs through a real server. Run it on a quiet machine."""
    from ....evals.speed import PARTS, benchmark

    with progress_bar() as progress:
        report = benchmark(recording, progress, peer, part or tuple(PARTS), device)
    show(report, as_json=as_json)


def eval_faults(
    kills: Annotated[int, typer.Option(min=0)] = 200,
    load_seconds: Annotated[
        float, typer.Option(min=0, help="How long 20 clients work at once.")
    ] = 60,
    as_json: JsonFlag = False,
) -> None:
    """Kill a writer and a migration at random, then put a server under load; count what is lost."""
    from ....evals.faults import evaluate

    with progress_bar() as progress:
        report = evaluate(kills, load_seconds, progress)
    show(report, as_json=as_json)


def train_voice(
    instrumentals: Annotated[Path, typer.Argument(help="A folder of music with no singing.")],
    work: Annotated[Path, typer.Argument(help="Keeps the data and checkpoint, to resume from.")],
    steps: Annotated[int, typer.Option(min=1)] = 2000,
) -> None:
    """Train the singing voice detector. It needs the `train` extra."""
    from ....training.voice.train import train

    with progress_bar() as progress:
        weights = train(instrumentals, work, steps, progress)
    show_text(f"The weights are in {weights}")
