"""`musicweaver batch`."""

from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from ...errors import Refusal
from ...program import explain
from ...renderer import EngineName
from ...tools.batch import Order, run_batch
from ...tools.core.paths import pasted_path
from ...tools.songs.delivery import DUCK_DB
from .display import progress_bar, refusing, show
from .from_tool import JsonFlag


def batch(
    catalogue: Annotated[str, typer.Argument(help="A folder of songs, searched to any depth.")],
    output: Annotated[str, typer.Argument(help="The folder to write to.")],
    seconds: Annotated[
        float | None, typer.Option(min=0, max=86_400, help="Fit each song to this length.")
    ] = None,
    format: Annotated[str, typer.Option(help="wav, flac, mp3, m4a, ogg, or a video's.")] = "wav",
    engine: EngineName | None = None,
    fade_in: Annotated[float | None, typer.Option(min=0, help="Seconds to fade in over.")] = None,
    fade_out: Annotated[float | None, typer.Option(min=0, help="Seconds to fade out over.")] = None,
    lufs: Annotated[float | None, typer.Option(help="The loudness, such as -14.")] = None,
    sample_rate: Annotated[int | None, typer.Option(help="In Hz.")] = None,
    bit_depth: Annotated[int | None, typer.Option(help="16 or 24, dithered; or 32, float.")] = None,
    under: Annotated[
        Path | None,
        typer.Option(exists=True, dir_okay=False, help="A voice-over or a video to lie beneath."),
    ] = None,
    duck_db: Annotated[float, typer.Option(help="How far to duck under its speech.")] = DUCK_DB,
    workers: Annotated[int | None, typer.Option(min=1, help="By default one a core.")] = None,
    ray: Annotated[
        str | None, typer.Option(help="The address of this machine's Ray cluster.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit or render every song in a folder. Run it again to go on where it stopped."""
    with refusing(as_json=as_json), progress_bar() as progress:
        try:
            order = Order(
                seconds=seconds,
                format=format,
                engine=engine,
                fade_in=fade_in,
                fade_out=fade_out,
                lufs=lufs,
                sample_rate=sample_rate,
                bit_depth=bit_depth,
                under=under and (under.name, under.read_bytes()),
                duck_db=duck_db,
            )
        except ValidationError as error:
            raise Refusal(f"Bad option {explain(error)}.") from None
        folders = Path(pasted_path(catalogue)), Path(pasted_path(output))
        result = run_batch(*folders, order, workers=workers, ray_address=ray, progress=progress)
    show(result, as_json=as_json)
    if result.failed:
        raise typer.Exit(1)
