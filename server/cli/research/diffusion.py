"""The commands that train and measure the diffusion renderer."""

import json
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from ....errors import Refusal
from ....progress import part_of
from ..display import progress_bar

_BY_SIZE = "the size's own"
_AS_SAVED = "the checkpoint's own"
_PARTS = ("speed", "beats", "memory", "sound")

_Audio = Annotated[Path | None, Option(help="A folder of recordings, which induction labels.")]
_Songs = Annotated[
    int | None,
    Option(min=0, help="Songs for the score engine to make.", show_default="none with --audio"),
]
_Minutes = Annotated[
    float | None,
    Option(min=0.01, help="Ends the --steps after this long, with the rate brought down in time."),
]
_Workers = Annotated[
    int | None,
    Option(
        min=0,
        help="Processes that prepare songs and batches.",
        show_default="the spare cores on CUDA, else 0",
    ),
]
DeviceOption = Annotated[
    str | None, Option(help="cpu, cuda, cuda:N or mps.", show_default="MUSICWEAVER_DEVICE")
]
_Seed = Annotated[int, Option(min=0, max=2**32)]


def train_renderer(
    folder: Annotated[Path, Argument(help="Where the run is kept. Give it again to resume.")],
    size: Annotated[
        Literal["micro", "tiny", "base", "small", "paper"],
        Option(help="`micro` is only a smoke test."),
    ] = "tiny",
    audio: _Audio = None,
    songs: _Songs = None,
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
    seed: _Seed = 0,
    minutes: _Minutes = None,
    workers: _Workers = None,
) -> None:
    """Train the diffusion renderer: its mel-VAE, and then its GL-DiT.

    For many GPUs: `torchrun --nproc-per-node 8 --no-python musicweaver train renderer FOLDER`.
    """
    from ....training.diffusion import RECIPES, Run, train

    if audio and songs is None:
        songs = 0
    sizes = {"songs": songs, "steps": steps, "vae_steps": vae_steps, "batch": batch}
    asked = {**sizes, "learning_rate": rate, "minutes": minutes}
    recipe = RECIPES[size]._replace(**{k: v for k, v in asked.items() if v is not None})
    run = Run(folder, size, recipe, seed, audio, workers)
    with progress_bar() as progress:
        train(run, lambda line: print(line, flush=True), progress)


def train_spectrum(
    folder: Annotated[
        Path, Argument(help="A renderer's run, or a new folder for the checkpoint that renders.")
    ],
    audio: _Audio = None,
    songs: _Songs = None,
    steps: Annotated[int | None, Option(min=1, show_default="7000")] = None,
    batch: Annotated[
        int | None, Option(min=1, help="Crops in each process.", show_default="48")
    ] = None,
    rate: Annotated[
        float | None, Option(min=0, max=1, help="The learning rate.", show_default="0.002")
    ] = None,
    seed: _Seed = 0,
    minutes: _Minutes = None,
    workers: _Workers = None,
) -> None:
    """Train the network that turns a renderer's mels into STFT magnitudes. Repeat to resume."""
    from ....training import diffusion

    if audio and songs is None:
        songs = 0
    asked = {"songs": songs, "steps": steps, "batch": batch, "learning_rate": rate}
    run = diffusion.SpectrumRun(
        folder, seed=seed, recordings=audio, minutes=minutes, workers=workers
    )
    run = replace(run, **{name: value for name, value in asked.items() if value is not None})
    with progress_bar() as progress:
        diffusion.train_spectrum(run, lambda line: print(line, flush=True), progress)


def eval_diffusion(
    checkpoint: Annotated[
        Path | None, Option(help="A run's folder.", show_default="the one that renders")
    ] = None,
    programs: Annotated[int, Option(min=2, help="How many unseen programs to render.")] = 16,
    seed: Annotated[int, Option(min=0, help="Chooses the programs.")] = 0,
    as_json: Annotated[bool, Option("--json", help="Print every figure as JSON.")] = False,
    device: DeviceOption = None,
    part: Annotated[list[str] | None, Option(help="Only beats, memory, sound or speed.")] = None,
    steps: Annotated[
        int | None, Option(min=1, max=1000, help="DDIM steps.", show_default=_AS_SAVED)
    ] = None,
    guidance: Annotated[float | None, Option(min=1, show_default=_AS_SAVED)] = None,
    temperature: Annotated[float | None, Option(min=0.01, max=1, show_default=_AS_SAVED)] = None,
) -> None:
    """Measure the diffusion renderer: beats and chords, motif memory, sound and speed."""
    from ....evals import diffusion
    from ....renderer.diffusion import chosen_device, load_checkpoint

    if unknown := [name for name in part or () if name not in _PARTS]:
        raise Refusal(f"There is no part {unknown[0]!r:.60}. The parts are: {', '.join(_PARTS)}.")
    parts = [name for name in _PARTS if name in (part or _PARTS)]
    model = copy(load_checkpoint(chosen_device(device), checkpoint))  # the loaded one is shared
    sampling = {"sampling_steps": steps, "guidance": guidance, "temperature": temperature}
    model.config = model.config.but(**{k: v for k, v in sampling.items() if v is not None})
    found: dict[str, Any] = {"size": model.config.size, "device": str(model.device)}
    with progress_bar() as whole:
        progress = {
            name: part_of(whole, done / len(parts), (done + 1) / len(parts))
            for done, name in enumerate(parts)
        }
        if "speed" in parts:  # first, so that its first render is the process's
            found["speed"] = diffusion.render_time(model, progress["speed"])._asdict()
        if "beats" in parts:
            scores = diffusion.faithfulness(model, programs, seed, progress["beats"])
            found["heard"] = {
                kind: {meter: row._asdict() for meter, row in by_meter.items()}
                for kind, by_meter in scores.items()
            }
        if "memory" in parts:
            found["likeness"] = diffusion.recurrence(model, programs // 2, seed, progress["memory"])
        if "sound" in parts:
            found["sound"] = diffusion.sound(model, programs, seed, progress["sound"])._asdict()
    print(json.dumps(found) if as_json else "\n".join(_lines(found)))


def _lines(found: dict[str, Any]) -> Iterator[str]:
    from ....evals.diffusion import ordered_count

    yield f"The `{found['size']}` checkpoint, on {found['device']}."
    if scores := found.get("heard"):
        yield f"\n{'audio':24}{'meter':>6}{'beat F':>8}{'chords':>8}"
        for kind, by_meter in scores.items():
            for meter, row in by_meter.items():
                yield f"{kind:24}{meter:>6}{row['beat_f']:8.1f}{row['chord_time']:8.1f}"
    if similarities := found.get("likeness"):
        yield f"\n{'return':24}{'similarity':>11}"
        for condition, values in similarities.items():
            yield f"{condition:24}{sum(values) / len(values):11.3f}"
        count = len(next(iter(similarities.values())))
        yield f"In that order in {ordered_count(similarities)} of {count} programs."
    if sound := found.get("sound"):
        whole_db, high_db, distance = sound.values()
        yield f"\nThe round trip's error is {whole_db:.1f} dB, and {high_db:.1f} dB above 1 kHz."
        yield f"The log-mel Fréchet distance to the score engine is {distance:.1f}."
    if speed := found.get("speed"):
        yield "\nThree minutes take {first_s:.2f} s at first, and {warm_s:.2f} s warm.".format(
            **speed
        )
