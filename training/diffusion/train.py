"""A training run from end to end: the songs, the mel-VAE, the latents, and then the GL-DiT."""

import json
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from ...atomic import replacing
from ...devices import refusing_out_of_memory
from ...errors import Refusal
from ...progress import Progress, silent
from ...renderer.diffusion.checkpoint import FILE_NAME, Model, save_checkpoint
from ...renderer.diffusion.nn.config import MELS_PER_FRAME, SIZES, Config
from ...renderer.diffusion.nn.vae import MelVAE
from ...renderer.score import STYLES
from .corpus import LATENT, MEL, Corpus, Source, recorded_sources, synthetic_sources
from .distributed import Cluster, joined_cluster
from .loop import Stage, Trainer
from .objectives import Denoising, Reconstruction, Songs
from .reports import write_card, write_curves

_VALIDATION_SHARE = 0.04
_LINEAR_CODE_CROPS = 1024
_VAE_BATCH, _VAE_LEARNING_RATE = 32, 1e-3
_OUT_OF_MEMORY_REMEDY = "Lower the --batch, and run again to resume."


class Recipe(NamedTuple):
    songs: int
    vae_steps: int
    steps: int
    batch: int
    learning_rate: float


RECIPES = {
    "micro": Recipe(songs=4, vae_steps=10, steps=20, batch=2, learning_rate=3e-3),
    "tiny": Recipe(songs=360, vae_steps=300, steps=1500, batch=8, learning_rate=3e-3),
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


def train(run: Run, report: Callable[[str], None], progress: Progress = silent) -> None:
    """Trains, or goes on from where the run's folder stopped."""
    sources = [*synthetic_sources(run.recipe.songs)]
    sources += recorded_sources(run.recordings) if run.recordings else []
    with joined_cluster() as cluster, refusing_out_of_memory(cluster.device, _OUT_OF_MEMORY_REMEDY):
        progress = progress if cluster.is_main else silent
        torch.manual_seed(run.seed)
        model = Model(_settled_config(run, cluster))
        corpus = Corpus(run.folder / "corpus")
        names = _prepared(corpus, sources, cluster, report, progress)
        training, validation = _split(corpus, names)
        recipe, trainers = run.recipe, []

        def run_stage(objective: Reconstruction | Denoising, stage: Stage) -> None:
            """Leaves the averaged weights in `model`."""
            trainer = Trainer(objective, stage, run.folder, cluster)
            trainers.append(trainer)
            if trainer.step and cluster.is_main:
                report(f"{stage.name}: resuming after step {trainer.step}")
            for point in trainer.train(training, validation, progress):
                if cluster.is_main:
                    report(f"{stage.name}: {point}")
                    _publish(run.folder, model.config, trainers, training)
            objective.load_state_dict(trainer.averaged.state_dict())

        rng = np.random.default_rng(run.seed)
        model.vae.fit_linear_code(training.mel_crops(_LINEAR_CODE_CROPS, rng))
        vae_stage = Stage("VAE", recipe.vae_steps, _VAE_BATCH, _VAE_LEARNING_RATE, run.seed)
        run_stage(Reconstruction(model.vae), vae_stage)
        _encode(model.vae, corpus, names, cluster, progress)
        dit_stage = Stage("denoiser", recipe.steps, recipe.batch, recipe.learning_rate, run.seed)
        run_stage(Denoising(model.denoiser), dit_stage)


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


def _prepared(
    corpus: Corpus,
    sources: Sequence[Source],
    cluster: Cluster,
    report: Callable[[str], None],
    progress: Progress,
) -> list[str]:
    """The names of the songs that could be used."""
    own = [source for source in cluster.shard(sources) if source.name not in corpus]
    for done, source in enumerate(own):
        progress(done / len(own), f"Preparing {source.title}")
        try:
            corpus.add(source)
        except (Refusal, OSError) as error:
            report(f"Skipped {source.title}: {error}")
    cluster.barrier()
    return [source.name for source in sources if source.name in corpus]


def _split(corpus: Corpus, names: Sequence[str]) -> tuple[Songs, Songs]:
    """Songs to train on and to validate on."""
    if len(names) < 2:
        raise Refusal(
            f"Training needs two usable songs, one of them to validate on, and found {len(names)}. "
            "Add audio to the folder, or give --songs to make some."
        )
    shuffled = sorted(names, key=lambda name: zlib.crc32(name.encode()))
    held_out = max(1, round(_VALIDATION_SHARE * len(names)))
    return Songs(corpus, shuffled[held_out:]), Songs(corpus, shuffled[:held_out])


@torch.no_grad()
def _encode(
    vae: MelVAE, corpus: Corpus, names: Sequence[str], cluster: Cluster, progress: Progress
) -> None:
    own = [name for name in cluster.shard(names) if not corpus.holds(name, LATENT)]
    for done, name in enumerate(own):
        progress(done / len(own), "Encoding the songs")
        mel = torch.from_numpy(corpus.frames(name, MEL).astype(np.float32)).to(cluster.device)
        latent = vae.encode(mel[None, : len(mel) - len(mel) % MELS_PER_FRAME])
        corpus.save(name, LATENT, latent[0].cpu().numpy())
    cluster.barrier()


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
