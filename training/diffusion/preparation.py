"""Filling a corpus: playing or labelling its songs, and storing their controls and latents."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import numpy as np
import torch
from torch.utils.data import DataLoader

from ...errors import Refusal
from ...progress import Progress
from ...renderer.diffusion.cuda import without_cudnn
from ...renderer.diffusion.nn.config import MELS_PER_FRAME
from ...renderer.diffusion.nn.vae import MelVAE
from .batches import Songs, labelled_timeline
from .corpus import CONTROLS, LATENT, MEL, SONGS_PER_STYLE, Corpus, Source
from .distributed import Cluster

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_VALIDATION_SHARE = 0.04


def prepared(
    corpus: Corpus,
    sources: Sequence[Source],
    cluster: Cluster,
    report: Callable[[str], None],
    progress: Progress,
) -> list[str]:
    """The names of the songs that could be used."""
    own = [source for source in cluster.shard(sources) if source.name not in corpus]
    failures = _in_workers(partial(_failure_to_add, corpus), own, cluster.workers)
    for done, source in enumerate(own):
        progress(done / len(own), f"Preparing {source.title}")
        if failure := next(failures):
            report(f"Skipped {source.title}: {failure}")
    cluster.barrier()
    return [source.name for source in sources if source.name in corpus]


def split(corpus: Corpus, names: Sequence[str]) -> tuple[Songs, Songs]:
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
def encode(
    vae: MelVAE, corpus: Corpus, names: Sequence[str], cluster: Cluster, progress: Progress
) -> None:
    """Stores what the denoiser's batches are cut from. The workers make the controls meanwhile."""
    own = [
        name
        for name in cluster.shard(names)
        if not (corpus.holds(name, LATENT) and corpus.holds(name, CONTROLS))
    ]
    with without_cudnn():
        for done, name in enumerate(
            _in_workers(partial(_store_controls, corpus), own, cluster.workers)
        ):
            progress(done / len(own), "Encoding the songs")
            mel = torch.from_numpy(np.array(corpus.frames(name, MEL))).to(cluster.device).float()
            latent = vae.encode(mel[None, : len(mel) - len(mel) % MELS_PER_FRAME])
            corpus.save(name, LATENT, latent[0].cpu().numpy())
    cluster.barrier()


def _failure_to_add(corpus: Corpus, source: Source) -> str | None:
    try:
        corpus.add(source)
    except (Refusal, OSError) as error:
        return str(error)
    return None


def _store_controls(corpus: Corpus, name: str) -> str:
    frames = range(len(corpus.frames(name, MEL)) // MELS_PER_FRAME + 1)
    corpus.save(name, CONTROLS, labelled_timeline(corpus, name)[0].controls(frames).numpy())
    return name


def _in_workers(
    work: Callable[[Item], Outcome], items: Sequence[Item], workers: int
) -> Iterator[Outcome]:
    """In order. Where there is enough to share, a worker takes all the songs of one style."""
    at_once = SONGS_PER_STYLE if 0 < SONGS_PER_STYLE * workers < len(items) else 1
    for outcomes in DataLoader(
        items,  # pyright: ignore[reportArgumentType]
        batch_size=at_once,
        collate_fn=partial(_each, work),
        num_workers=min(workers, len(items)),
    ):
        yield from outcomes


def _each(work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    return [work(item) for item in items]
