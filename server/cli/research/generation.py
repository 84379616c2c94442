"""`musicweaver eval generation` and `musicweaver train planner`."""

import json
from pathlib import Path
from typing import Annotated

import typer
from platformdirs import user_cache_path

from ..display import progress_bar, show_text

_CORPORA = "Holds billboard, harmonix and musiccaps, as folders or .tar.xz archives."


def eval_generation(
    corpora: Annotated[Path | None, typer.Argument(help=_CORPORA, file_okay=False)] = None,
    measure: Annotated[
        list[str] | None,
        typer.Option(
            help="Only validity, following, band, phrases, cuts, hearing, locality, likelihood, "
            "captions."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Measure the planner and the score engine. Two of the measures need the corpora."""
    from ....evals.generation import evaluate

    with progress_bar() as progress:
        results = dict(evaluate(measure or (), corpora, progress))
    if as_json:
        print(json.dumps(results))
        return
    for name, figures in results.items():
        show_text("\n".join([name, *(f"  {what}: {value:.4g}" for what, value in figures.items())]))


def train_planner(
    corpora: Annotated[Path, typer.Argument(help=_CORPORA, file_okay=False)],
    out: Annotated[Path, typer.Option(help="The weights to write.", dir_okay=False)] = Path(
        "planner.safetensors"
    ),
    songs: Annotated[
        list[Path] | None,
        typer.Option(help="A folder of audio or video; name.txt beside a file is its caption."),
    ] = None,
    steps: Annotated[
        int | None, typer.Option(min=1, help="Default: as the shipped weights.")
    ] = None,
    seed: int = 0,
    cache: Annotated[
        Path | None, typer.Option(help="Keeps embeddings and checkpoints, so a run can resume.")
    ] = None,
) -> None:
    """Train the planner on the corpora, and on your own songs if you give some."""
    from ....planner.plan import WEIGHTS_SETTING
    from ....training.planner.loop import STEPS, train

    with progress_bar() as progress:
        train(
            corpora,
            songs or (),
            out,
            cache=cache or user_cache_path("musicweaver", False) / "planner",
            steps=steps or STEPS,
            seed=seed,
            report=show_text,
            progress=progress,
        )
    show_text(f"Wrote {out}. To compose with it, set {WEIGHTS_SETTING} to that path.")
