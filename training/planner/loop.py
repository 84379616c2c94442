"""Trains the planner from start to finish. An interrupted run goes on where it stopped."""

import hashlib
import math
import random
from collections.abc import Callable, Sequence
from pathlib import Path

import torch

from ...atomic import replacing
from ...planner.network import PlannerNetwork
from ...progress import Progress, silent
from ..resume import resume_run, save_run, schedule
from .corpora import corpus_songs
from .dataset import Batches, EncodedSong, Prompted, encode_prompts, encode_songs
from .induced_labels import recorded_songs
from .losses import bar_losses, decoder_nats, form_losses, song_losses
from .prompt_examples import musiccaps_captions, written_captions
from .song_labels import split_of
from .synthetic_video import drawn_videos

STEPS = 1400
_CAPTIONS, _VIDEOS = 12_000, 3_000
_PROMPT_BATCH, _FORM_BATCH, _BAR_BATCH = 160, 12, 24
_LEARNING_RATE, _WEIGHT_DECAY, _WARMUP_STEPS = 3e-3, 0.1, 60
_CHECKPOINT_STEPS = 350


def train(
    corpora: Path,
    recordings: Sequence[Path],
    out: Path,
    *,
    cache: Path,
    steps: int = STEPS,
    seed: int = 0,
    report: Callable[[str], None],
    progress: Progress = silent,
) -> None:
    rng = random.Random(seed)
    progress(0, "Reading songs")
    known = corpus_songs(corpora)
    songs = [song for song in known if split_of(song.title) == "train"]
    for folder in recordings:
        songs += recorded_songs(folder, cache, report)
    progress(0, "Encoding prompts")
    prompts = [
        *written_captions(_CAPTIONS, rng),
        *musiccaps_captions(corpora, rng),
        *drawn_videos(_VIDEOS, rng),
    ]
    validation = [song for song in known if split_of(song.title) == "validation"]
    report(f"{len(songs)} songs and {len(prompts)} prompts; {len(validation)} songs to validate on")

    run = repr((steps, seed, [(s.title, s.caption) for s in songs], [p.text for p in prompts]))
    checkpoint = cache / f"{hashlib.sha256(run.encode()).hexdigest()}.checkpoint"
    network = fit(
        encode_prompts(prompts, cache),
        encode_songs(songs, cache),
        encode_songs(validation, cache),
        checkpoint=checkpoint,
        steps=steps,
        seed=seed,
        report=report,
        progress=progress,
    )
    with replacing(out) as scratch:
        network.save(scratch)
    checkpoint.unlink(missing_ok=True)


def fit(
    prompts: Sequence[Prompted],
    songs: Sequence[EncodedSong],
    validation: Sequence[EncodedSong],
    *,
    checkpoint: Path,
    steps: int,
    seed: int,
    report: Callable[[str], None],
    progress: Progress = silent,
) -> PlannerNetwork:
    torch.manual_seed(seed)
    network = PlannerNetwork()
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    if done := resume_run(checkpoint, network, optimizer)["step"]:
        report(f"Resuming after step {done}")

    rng = random.Random()
    batches = Batches(prompts, songs, rng)
    for step in range(done + 1, steps + 1):
        progress((step - 1) / steps, "Training")
        rng.seed(f"{seed} {step}")  # each step seeds itself, so a resumed run is the same run
        torch.manual_seed(rng.getrandbits(32))
        optimizer.param_groups[0]["lr"] = _learning_rate(step, steps)
        losses = {
            **song_losses(network.train(), batches.prompts(_PROMPT_BATCH)),
            **form_losses(network, batches.forms(_FORM_BATCH)),
            **bar_losses(network, batches.bars(_BAR_BATCH)),
        }
        optimizer.zero_grad()
        torch.stack([loss.mean for loss in losses.values()]).sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        optimizer.step()
        if step % _CHECKPOINT_STEPS == 0 or step == steps:
            nats = decoder_nats(network.eval(), validation)
            report(f"step {step}: " + ", ".join(f"{name} {n:.3f}" for name, n in nats.items()))
            save_run(checkpoint, network, optimizer, step=step)
    return network.eval()


def _learning_rate(step: int, steps: int) -> float:
    cosine = (1 + math.cos(math.pi * (step - 1) / steps)) / 2
    return _LEARNING_RATE * schedule(step - 1, steps, _WARMUP_STEPS) * cosine
