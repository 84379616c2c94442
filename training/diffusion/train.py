"""A training run from end to end: the songs, the mel-VAE, the latents, and then the GL-DiT."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from ...atomic import replacing
from ...devices import refusing_out_of_memory
from ...errors import Refusal
from ...progress import Progress, silent
from ...renderer.diffusion.checkpoint import FILE_NAME, Model, save_checkpoint
from ...renderer.diffusion.nn.config import FRAMES_PER_S, SIZES, Config
from ...renderer.score import STYLES
from .batches import Songs, episodes, mel_crops
from .corpus import Corpus, recorded_sources, synthetic_sources
from .distributed import Cluster, joined_cluster
from .loop import OUT_OF_MEMORY_REMEDY, Stage, Trainer
from .objectives import Denoising, Reconstruction
from .preparation import encode, prepared, split
from .reports import write_card, write_curves

_LINEAR_CODE_CROPS = 1024
_VAE_BATCH, _VAE_LEARNING_RATE = 32, 1e-3
_LONG_PASS_S = 20


class Recipe(NamedTuple):
    songs: int
    vae_steps: int
    steps: int
    batch: int
    learning_rate: float
    minutes: float | None = None
    """A limit on the denoiser's training, which may end it before its steps do."""


RECIPES = {
    "micro": Recipe(songs=4, vae_steps=10, steps=20, batch=2, learning_rate=3e-3),
    "tiny": Recipe(songs=360, vae_steps=300, steps=1500, batch=8, learning_rate=3e-3),
    "base": Recipe(songs=10_000, vae_steps=5000, steps=60_000, batch=64, learning_rate=1.2e-3),
    "small": Recipe(songs=10_000, vae_steps=20_000, steps=100_000, batch=16, learning_rate=5e-4),
    "paper": Recipe(songs=50_000, vae_steps=100_000, steps=600_000, batch=8, learning_rate=2e-4),
}
"""How each size is trained unless told otherwise. `batch` is for each process."""


@dataclass(frozen=True)
class Run:
    folder: Path
    size: str
    recipe: Recipe
    seed: int = 0
    recordings: Path | None = None
    """A folder of audio, which induction labels. It adds to the recipe's synthetic songs."""
    workers: int | None = None


def train(run: Run, report: Callable[[str], None], progress: Progress = silent) -> None:
    """Trains, or goes on from where the run's folder stopped."""
    recipe, long = run.recipe, SIZES[run.size].pass_frames > _LONG_PASS_S * FRAMES_PER_S
    sources = [*synthetic_sources(recipe.songs, long=long)]
    sources += recorded_sources(run.recordings) if run.recordings else []
    with (
        joined_cluster(run.workers) as cluster,
        refusing_out_of_memory(cluster.device, OUT_OF_MEMORY_REMEDY),
    ):
        progress = progress if cluster.is_main else silent
        torch.manual_seed(run.seed)
        model = Model(_settled_config(run, cluster))
        corpus = Corpus(run.folder / "corpus")
        names = prepared(corpus, sources, cluster, report, progress)
        training, validation = split(corpus, names)
        trainers = []

        def run_stage(objective: Reconstruction | Denoising, stage: Stage) -> None:
            """Leaves the averaged weights in `model`."""
            trainer = Trainer(objective, stage, run.folder, cluster)
            trainers.append(trainer)
            for _ in trainer.train(training, validation, report, progress):
                _publish(run.folder, model.config, trainers, training)
            objective.load_state_dict(trainer.averaged.state_dict())

        (crops,) = mel_crops(training, _LINEAR_CODE_CROPS, np.random.default_rng(run.seed))
        model.vae.fit_linear_code(crops)
        run_stage(
            Reconstruction(model.vae),
            Stage("VAE", mel_crops, recipe.vae_steps, _VAE_BATCH, _VAE_LEARNING_RATE, run.seed),
        )
        encode(model.vae, corpus, names, cluster, progress)
        denoising = Stage(
            "denoiser",
            partial(episodes, model.config),
            recipe.steps,
            recipe.batch,
            recipe.learning_rate,
            run.seed,
            recipe.minutes,
            compiled=True,
        )
        run_stage(Denoising(model.denoiser), denoising)


def _settled_config(run: Run, cluster: Cluster) -> Config:
    """The configuration that the folder began with. Its saved work must fit this run."""
    settings = {"--size": run.size, "--seed": run.seed, "--vae-steps": run.recipe.vae_steps}
    path = run.folder / "run.json"
    if path.exists():
        earlier = json.loads(path.read_bytes())
        for name, value in settings.items():
            if earlier.get(name) != value:
                raise Refusal(
                    f"The run in {run.folder} began with {name} {earlier.get(name)}, not {value}. "
                    "Resume it with that, or give another folder."
                )
        return Config.model_validate(earlier["config"])
    if run.folder.is_file() or any(run.folder.glob("[!.]*")):
        raise Refusal(f"{run.folder} is in use for something else. Give a new or empty folder.")
    config = SIZES[run.size].but(styles=tuple(STYLES) if run.recipe.songs else ())
    cluster.barrier()  # until every process has seen the folder empty
    if cluster.is_main:
        with replacing(path) as scratch:
            scratch.write_text(json.dumps({**settings, "config": config.model_dump()}))
    cluster.barrier()
    return config


def _publish(folder: Path, config: Config, trainers: Sequence[Trainer], training: Songs) -> None:
    """Writes the curves, and the averaged weights too, so that a run can be tried as it goes."""
    write_curves(folder, trainers)
    if len(trainers) == 2:
        with torch.device("meta"):
            model = Model(config)
        for network, trainer in zip((model.vae, model.denoiser), trainers, strict=True):
            network.load_state_dict(trainer.averaged.network.state_dict(), assign=True)
        save_checkpoint(model, folder / FILE_NAME)
        write_card(folder, config, trainers, training)
