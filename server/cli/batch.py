"""`musicweaver batch`."""

from pathlib import Path
from typing import Annotated

import typer

from ...renderer import EngineName
from ...tools.batch import Order, run_batch
from .display import progress_bar, refusing, show
from .from_tool import JsonFlag


def batch(
    catalogue: Annotated[Path, typer.Argument(help="A folder of songs, searched to any depth.")],
    output: Annotated[Path, typer.Argument(help="The folder to write to.")],
    seconds: Annotated[
        float | None, typer.Option(min=0, max=86_400, help="Fit each song to this length.")
    ] = None,
    format: Annotated[str, typer.Option(help="wav, flac, mp3, m4a, ogg, or a video's.")] = "wav",
    engine: EngineName | None = None,
    workers: Annotated[int | None, typer.Option(min=1, help="By default one a core.")] = None,
    ray: Annotated[str | None, typer.Option(help="A Ray cluster's address, to work there.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit or render every song in a folder. Run it again to go on where it stopped."""
    order = Order(seconds=seconds, format=format, engine=engine)
    with refusing(as_json=as_json), progress_bar() as progress:
        result = run_batch(
            catalogue, output, order, workers=workers, ray_address=ray, progress=progress
        )
    show(result, as_json=as_json)
    if result.failed:
        raise typer.Exit(1)
