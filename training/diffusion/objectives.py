"""What the two stages learn. Each draws a batch from a random generator and gives its loss."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from ...renderer.diffusion.mel import RATE
from ...renderer.diffusion.nn.config import FRAMES_PER_S, MELS_PER_FRAME
from ...renderer.diffusion.nn.controls import Conditions, FrameTimeline, batched
from ...renderer.diffusion.nn.dit import GLDiT
from ...renderer.diffusion.nn.memory import BAR_SLOTS, Motif, pooled
from ...renderer.diffusion.nn.vae import MelVAE
from ...renderer.diffusion.schedule import STEPS, denoised, noised, signal_and_noise
from ...renderer.interface import Layout
from .corpus import LATENT, MEL, Corpus

_VAE_CROP_FRAMES = 32
_KL_WEIGHT = 1e-4

_SHARE_WITH_PAST, _SHARE_WITH_FUTURE = 0.6, 0.25
_SHARE_WITH_MEMORY = 0.85
_SHARE_UNGUIDED = 0.08
_SHARE_WITHOUT_STYLE = 0.2


class Songs:
    """Some songs of a corpus, drawn in proportion to their length."""

    def __init__(self, corpus: Corpus, names: Sequence[str]) -> None:
        self.corpus, self.names = corpus, names
        mel_counts = [len(corpus.frames(name, MEL)) for name in names]
        self._ends_frames = np.cumsum(mel_counts) // MELS_PER_FRAME

    @property
    def duration_s(self) -> float:
        return float(self._ends_frames[-1]) / FRAMES_PER_S

    def draw(self, rng: np.random.Generator) -> str:
        frame = rng.integers(self._ends_frames[-1])
        return self.names[int(np.searchsorted(self._ends_frames, frame, "right"))]

    def mel_crops(self, count: int, rng: np.random.Generator) -> Tensor:
        songs = (self.corpus.frames(self.draw(rng), MEL) for _ in range(count))
        return torch.stack([_crop(mel, _VAE_CROP_FRAMES * MELS_PER_FRAME, rng)[0] for mel in songs])


class Reconstruction(nn.Module):
    """The mel-VAE's loss. Errors in the slope across frequency count again, since they are blur."""

    def __init__(self, vae: MelVAE) -> None:
        super().__init__()
        self.network = vae

    def forward(self, songs: Songs, count: int, rng: np.random.Generator) -> Tensor:
        mel = songs.mel_crops(count, rng).to(self.network.centre.device)
        mean, log_variance = self.network.posterior(mel)
        error = self.network.decode(mean + (log_variance / 2).exp() * _noise(mean, rng)) - mel
        divergence = (mean**2 + log_variance.exp() - 1 - log_variance).mean() / 2
        return error.abs().mean() + error.diff(dim=2).abs().mean() + _KL_WEIGHT * divergence


class Episode(NamedTuple):
    clean: Tensor  # (frames, bands, channels)
    mask: Tensor  # (frames,)
    confidence: Tensor  # (frames,)
    memory: Tensor  # (SLOTS, frame features), from another occurrence of the motif
    filled: Tensor  # (SLOTS,)


class Denoising(nn.Module):
    """The GL-DiT's loss over masked episodes: the error in v, weighted by label confidence."""

    def __init__(self, denoiser: GLDiT) -> None:
        super().__init__()
        self.network = denoiser

    def forward(self, songs: Songs, count: int, rng: np.random.Generator) -> Tensor:
        device = self.network.memory_tokens.device
        episodes, conditions = zip(*(self._episode(songs, rng) for _ in range(count)), strict=True)
        batch = Episode(*(torch.stack(field).to(device) for field in zip(*episodes, strict=True)))
        # One step from each equal part of the schedule steadies a small batch.
        steps = torch.tensor(1 + (np.arange(count) + rng.random(count)) * STEPS // count)
        steps = steps.float().to(device)
        noisy = noised(batch.clean, _noise(batch.clean, rng), steps)
        latent = torch.where(batch.mask[..., None, None], noisy, batch.clean)

        motif = self.network.projector(Motif(batch.memory, batch.filled))
        prior = self.network(latent, steps, batch.mask, batched(conditions, device), motif)
        error = (denoised(latent, prior, steps) - batch.clean) / signal_and_noise(steps)[1]
        weighted = error.square().mean((2, 3)) * batch.mask * batch.confidence
        return weighted.sum() / batch.mask.sum()

    def _episode(self, songs: Songs, rng: np.random.Generator) -> tuple[Episode, Conditions]:
        """A crop as a render meets it: perhaps with kept frames on either side, and a memory."""
        config = self.network.config
        name = songs.draw(rng)
        timeline, confidence = _labels(songs.corpus, name)
        latent = songs.corpus.frames(name, LATENT)
        clean, frames = _crop(latent, config.pass_frames, rng)

        max_context = len(frames) // 3
        past = rng.integers(max_context) * (rng.random() < _SHARE_WITH_PAST)
        future = rng.integers(max_context) * (rng.random() < _SHARE_WITH_FUTURE)
        mask = torch.zeros(len(frames), dtype=torch.bool)
        mask[past : len(frames) - future] = True
        in_song = np.array(frames) < len(latent)
        weights = torch.from_numpy(confidence[timeline.bars_at(frames)] * in_song).float()

        section = timeline.section_at(frames[(past + len(frames) - future) // 2])
        named = timeline.program.style in config.styles and rng.random() > _SHARE_WITHOUT_STYLE
        style = config.style_number(timeline.program.style if named else None)
        conditions = timeline.conditions(frames, section, style)
        if rng.random() < _SHARE_UNGUIDED:
            conditions = conditions.unguided()
        return Episode(clean, mask, weights, *_memory(timeline, latent, section, rng)), conditions


def _memory(
    timeline: FrameTimeline, latent: np.ndarray, section: int, rng: np.random.Generator
) -> Motif:
    """Another occurrence of the section's motif. An edit may leave any of its bars out."""
    program = timeline.program
    others = [n for n in program.occurrences(program.sections[section - 1].motif) if n != section]
    frames = range(0)
    if others and rng.random() < _SHARE_WITH_MEMORY:
        frames = timeline.frames_of(int(rng.choice(others)))
    occurrence = torch.from_numpy(latent[frames.start : frames.stop].astype(np.float32))
    motif = pooled(occurrence, timeline.slots(frames[: len(occurrence)]))
    kept_bars = torch.from_numpy(rng.random(len(motif.filled) // BAR_SLOTS) > 0.05)
    return motif._replace(filled=motif.filled & kept_bars.repeat_interleave(BAR_SLOTS))


@lru_cache(maxsize=4096)
def _labels(corpus: Corpus, name: str) -> tuple[FrameTimeline, np.ndarray]:
    labels = corpus.labels(name)
    return FrameTimeline(labels.program, Layout.of(labels.program, RATE, 1)), np.array(
        labels.confidence
    )


def _crop(song: np.ndarray, length: int, rng: np.random.Generator) -> tuple[Tensor, range]:
    """A random stretch, and where it lies. A short song is padded with zeros."""
    start = int(rng.integers(max(0, len(song) - length) + 1))
    crop = np.zeros((length, *song.shape[1:]), np.float32)
    crop[: len(song) - start] = song[start : start + length]
    return torch.from_numpy(crop), range(start, start + length)


def _noise(like: Tensor, rng: np.random.Generator) -> Tensor:
    generator = torch.Generator().manual_seed(int(rng.integers(2**63)))
    return torch.randn(like.shape, generator=generator).to(like.device)
