"""`musicweaver eval induction` and `musicweaver train induction`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ..display import progress_bar, show_text

_FONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")

Data = Annotated[
    Path, typer.Argument(help="Holds rwc/, pop909/, recordings/ and corpora/.", file_okay=False)
]
Font = Annotated[Path, typer.Option(help="The SoundFont that plays the MIDI files.")]


def eval_induction(
    folder: Data,
    kind: Annotated[
        list[str] | None, typer.Option(help="Only pop, genre, piano or real songs.")
    ] = None,
    synthesize: Annotated[
        bool, typer.Option("--synthesize", help="First make audio of the held-out MIDI files.")
    ] = False,
    plots: Annotated[
        Path | None, typer.Option(help="Draw each song's form in this folder.")
    ] = None,
    cache: Annotated[Path | None, typer.Option(help="Cache the extracted features here.")] = None,
    font: Font = _FONT,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Score beats, chords and form against people's labels, for every song that has audio."""
    from ....evals.induction import evaluate
    from ....training.induction.examples.feature_cache import synthesize_held_out

    with progress_bar() as progress:
        if synthesize:
            synthesize_held_out(folder, font, progress)
        report = evaluate(folder, kinds=kind or (), plots=plots, cache=cache, progress=progress)
    if not as_json:
        show_text(report.text)
        return
    songs = [{k: v for k, v in vars(song).items() if k != "claims"} for song in report.songs]
    whole = {"means": report.means, "confidence": report.confidence, "songs": songs}
    print(json.dumps(whole, default=asdict))


def train_induction(
    folder: Data,
    cache: Annotated[Path, typer.Option(help="Keeps finished steps, so that a run can resume.")],
    model: Annotated[
        list[str] | None, typer.Option(help="Only these models, such as beats, chords or chorus.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write the weights here, and keep the shipped ones.")
    ] = None,
    font: Font = _FONT,
) -> None:
    """Train the beat, chord, structure and groove models."""
    from ....training.induction.examples.training_data import TrainingData
    from ....training.induction.train import train

    with progress_bar() as progress:
        figures = train(TrainingData(folder, cache, font), model or (), out, progress)
    for name, measured in figures.items():
        show_text(
            f"{name}: " + ", ".join(f"{what} {value:.4g}" for what, value in measured.items())
        )
