"""The training loop. It resumes from whatever its work folder holds."""

from pathlib import Path

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits

from ...atomic import replacing
from ...audio.io.encode import AUDIO_SUFFIXES
from ...errors import Refusal
from ...progress import Progress, part_of
from ..precision import cpu_autocast
from ..resume import resume_run, save_run, schedule
from .mixes import TrainingData, make_training_data, random_mix
from .network import VoiceNetwork

_BATCH = 12
_PEAK_LEARNING_RATE = 2e-3
_WARMUP_STEPS = 100
_SAVE_EVERY_STEPS = 250


def train(instrumentals: Path, work: Path, steps: int, progress: Progress) -> Path:
    """Train on the music in `instrumentals`, which must have no singing. Returns the weights."""
    data = _cached_data(instrumentals, work / "material.npz", part_of(progress, 0, 0.2))
    torch.manual_seed(0)
    network = VoiceNetwork()
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    checkpoint, weights_path = work / "state.pt", work / "voice.npz"
    done = resume_run(checkpoint, network, optimizer)["step"]

    for step in range(done + 1, steps + 1):
        share = schedule(step - 1, steps, _WARMUP_STEPS, decay_steps=steps + 1)
        optimizer.param_groups[0]["lr"] = _PEAK_LEARNING_RATE * share
        loss = _loss(network, data, np.random.default_rng(step))
        optimizer.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimizer.step()
        progress(0.2 + 0.8 * step / steps, f"Training, loss {loss.item():.3f}")
        if step % _SAVE_EVERY_STEPS == 0 or step == steps:
            save_run(checkpoint, network, optimizer, step=step)
            weights = network.state_dict()
            with replacing(weights_path) as scratch, scratch.open("wb") as file:
                np.savez(file, **{name: value.half().numpy() for name, value in weights.items()})
    return weights_path


def _loss(network: VoiceNetwork, data: TrainingData, rng: np.random.Generator) -> torch.Tensor:
    examples = [random_mix(data, rng) for _ in range(_BATCH)]
    features, targets = (torch.from_numpy(np.stack(p)).float() for p in zip(*examples, strict=True))
    with cpu_autocast():
        logits = network(features)
    losses = binary_cross_entropy_with_logits(logits.float(), targets, reduction="none")
    return losses[..., 0].mean() + 2 * losses[..., 1:].mean()


def _cached_data(instrumentals: Path, cache: Path, progress: Progress) -> TrainingData:
    if not cache.exists():
        paths = sorted(p for p in instrumentals.rglob("*") if p.suffix.lower() in AUDIO_SUFFIXES)
        if not paths:
            raise Refusal(f"{instrumentals} holds no audio. Give a folder of instrumental music.")
        with replacing(cache) as scratch, scratch.open("wb") as file:
            np.savez(file, **make_training_data(paths, progress)._asdict())
    with np.load(cache) as stored:
        return TrainingData(**stored)
