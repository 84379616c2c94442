"""The commands that train and measure the diffusion renderer."""

import json
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from ....progress import part_of
from ..display import progress_bar

_BY_SIZE = "the size's own"


def train_renderer(
    folder: Annotated[Path, Argument(help="Where the run is kept. Give it again to resume.")],
    size: Annotated[
        Literal["micro", "tiny", "small", "paper"], Option(help="`micro` is only a smoke test.")
    ] = "tiny",
    audio: Annotated[
        Path | None, Option(help="A folder of recordings, which induction labels.")
    ] = None,
    songs: Annotated[
        int | None,
        Option(min=0, help="Songs for the score engine to make.", show_default="none with --audio"),
    ] = None,
    steps: Annotated[
        int | None, Option(min=1, help="The denoiser's steps.", show_default=_BY_SIZE)
    ] = None,
    vae_steps: Annotated[int | None, Option(min=1, show_default=_BY_SIZE)] = None,
    batch: Annotated[
        int | None, Option(min=1, help="Examples in each process.", show_default=_BY_SIZE)
    ] = None,
    rate: Annotated[
        float | None, Option(min=0, max=1, help="The learning rate.", show_default=_BY_SIZE)
    ] = None,
    seed: Annotated[int, Option(min=0, max=2**32)] = 0,
) -> None:
    """Train the diffusion renderer: its mel-VAE, and then its GL-DiT.

    For many GPUs: `torchrun --nproc-per-node 8 --no-python musicweaver train renderer FOLDER`.
    """
    from ....training.diffusion import RECIPES, Run, train

    if audio and songs is None:
        songs = 0
    sizes = {"songs": songs, "steps": steps, "vae_steps": vae_steps, "batch": batch}
    asked = {**sizes, "learning_rate": rate}
    recipe = RECIPES[size]._replace(**{k: v for k, v in asked.items() if v is not None})
    run = Run(folder, size, recipe, seed, audio)
    with progress_bar() as progress:
        train(run, lambda line: print(line, flush=True), progress)


def eval_diffusion(
    checkpoint: Annotated[
        Path | None, Option(help="A run's folder.", show_default="the one that renders")
    ] = None,
    programs: Annotated[int, Option(min=2, help="How many unseen programs to render.")] = 16,
    seed: Annotated[int, Option(min=0, help="Chooses the programs.")] = 0,
    as_json: Annotated[bool, Option("--json", help="Print every figure as JSON.")] = False,
) -> None:
    """Measure whether the diffusion renderer follows programs, and what its motif memory adds."""
    from ....evals.diffusion import faithfulness, ordered_count, recurrence
    from ....renderer.diffusion import chosen_device, load_checkpoint

    model = load_checkpoint(chosen_device(), checkpoint)
    with progress_bar() as progress:
        scores = faithfulness(model, programs, seed, part_of(progress, 0, 0.7))
        similarities = recurrence(model, programs // 2, seed, part_of(progress, 0.7, 1))
    if as_json:
        named = {kind: {m: h._asdict() for m, h in row.items()} for kind, row in scores.items()}
        print(json.dumps({"heard": named, "likeness": similarities}))
        return
    print(f"{'audio':24}{'meter':>6}{'beat F':>8}{'chords':>8}")
    for kind, by_meter in scores.items():
        for meter, row in by_meter.items():
            print(f"{kind:24}{meter:>6}{row.beat_f:8.1f}{row.chord_time:8.1f}")
    print(f"\n{'return':24}{'similarity':>11}")
    for condition, values in similarities.items():
        print(f"{condition:24}{sum(values) / len(values):11.3f}")
    print(f"In that order in {ordered_count(similarities)} of {programs // 2} programs.")
