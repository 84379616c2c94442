"""Training the spectrum network, on the mels that a checkpoint's VAE gives back."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import torch

from ...atomic import replacing
from ...devices import refusing_out_of_memory
from ...errors import Refusal
from ...progress import Progress, silent
from ...renderer.diffusion.checkpoint import (
    FILE_NAME,
    SPECTRUM_FILE_NAME,
    checkpoint_path,
    load_vae,
    write_tensors,
)
from ...renderer.diffusion.nn.spectrum import SpectrumNetwork
from .batches import wave_crops
from .corpus import Corpus, recorded_sources, synthetic_sources
from .distributed import joined_cluster
from .loop import OUT_OF_MEMORY_REMEDY, Stage, Trainer
from .objectives import Sharpening
from .preparation import prepared, split
from .reports import write_curves, write_spectrum_card

_WORK_FOLDER = "spectrum"


@dataclass(frozen=True)
class SpectrumRun:
    folder: Path
    """A renderer's run. A new folder is given a copy of the checkpoint that renders."""
    songs: int = 300
    steps: int = 7000
    batch: int = 48
    learning_rate: float = 2e-3
    minutes: float | None = None
    seed: int = 0
    recordings: Path | None = None
    workers: int | None = None


def train_spectrum(
    run: SpectrumRun, report: Callable[[str], None], progress: Progress = silent
) -> None:
    """Trains, or goes on from where the run's folder stopped."""
    sources = [*synthetic_sources(run.songs)]
    sources += recorded_sources(run.recordings) if run.recordings else []
    work = run.folder / _WORK_FOLDER
    with (
        joined_cluster(run.workers) as cluster,
        refusing_out_of_memory(cluster.device, OUT_OF_MEMORY_REMEDY),
    ):
        progress = progress if cluster.is_main else silent
        if cluster.is_main:
            _ensure_checkpoint(run.folder)
        cluster.barrier()
        vae = load_vae(run.folder / FILE_NAME)
        corpus = Corpus(work / "corpus", keeps_waves=True)
        training, validation = split(corpus, prepared(corpus, sources, cluster, report, progress))

        torch.manual_seed(run.seed)
        stage = Stage(
            "spectrum", wave_crops, run.steps, run.batch, run.learning_rate, run.seed, run.minutes
        )
        trainer = Trainer(Sharpening(SpectrumNetwork(), vae), stage, work, cluster)
        for _ in trainer.train(training, validation, report, progress):
            weights = trainer.averaged.network.state_dict()
            halved = {name: tensor.half() for name, tensor in weights.items()}
            write_tensors(run.folder / SPECTRUM_FILE_NAME, halved, {})
            write_curves(work, [trainer])
            write_spectrum_card(work, trainer, training)


def _ensure_checkpoint(folder: Path) -> None:
    if (folder / FILE_NAME).exists():
        return
    if folder.is_file() or any(folder.glob("[!.]*")):
        raise Refusal(
            f"{folder} holds no {FILE_NAME}. Give a folder that `musicweaver train renderer` "
            "wrote, or a new one to train for the checkpoint that renders."
        )
    with replacing(folder / FILE_NAME) as scratch:
        shutil.copyfile(checkpoint_path(), scratch)
