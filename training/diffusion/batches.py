"""What each stage is shown. Batches are drawn on the CPU, where loader workers can make them.

Frames stay in half precision, as they are stored, until they are on the device.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ...renderer.diffusion.mel import RATE
from ...renderer.diffusion.nn.config import FRAME_SAMPLES, FRAMES_PER_S, MELS_PER_FRAME, Config
from ...renderer.diffusion.nn.controls import (
    MOST_PLAN_SECTIONS,
    Conditions,
    FrameTimeline,
    batched,
)
from ...renderer.diffusion.nn.memory import BAR_SLOTS, Motif, pooled
from ...renderer.interface import Layout
from .corpus import CONTROLS, LATENT, MEL, WAVE, Corpus

_VAE_CROP_FRAMES = 32
_WAVE_CROP_FRAMES = 22
_SHORT_BAR_FRAMES = 12  # half a second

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

    def crops(self, kind: str, length: int, count: int, rng: np.random.Generator) -> Tensor:
        songs = (self.corpus.frames(self.draw(rng), kind) for _ in range(count))
        return torch.stack([_crop(song, length, rng)[0] for song in songs])


Draw = Callable[[Songs, int, np.random.Generator], Sequence[Tensor]]
"""Gives a batch of so many examples, as the arguments of an objective."""


class Episode(NamedTuple):
    clean: Tensor  # (frames, bands, channels)
    mask: Tensor  # (frames,)
    confidence: Tensor  # (frames,)
    memory: Tensor  # (SLOTS, frame features), from another occurrence of the motif
    filled: Tensor  # (SLOTS,)


def mel_crops(songs: Songs, count: int, rng: np.random.Generator) -> list[Tensor]:
    return [songs.crops(MEL, _VAE_CROP_FRAMES * MELS_PER_FRAME, count, rng)]


def wave_crops(songs: Songs, count: int, rng: np.random.Generator) -> list[Tensor]:
    return [songs.crops(WAVE, _WAVE_CROP_FRAMES * FRAME_SAMPLES, count, rng)]


def episodes(config: Config, songs: Songs, count: int, rng: np.random.Generator) -> list[Tensor]:
    """The fields of an `Episode` and then of its `Conditions`.

    They are padded to the same shapes in every batch, so that a step is compiled once. Only a crop
    whose bars last under half a second makes a second shape.
    """
    drawn, told = zip(*(_episode(config, songs, rng) for _ in range(count)), strict=True)
    conditions = batched(told, torch.device("cpu"))
    spare_bars = -conditions.is_bar.shape[1] % (config.pass_frames // _SHORT_BAR_FRAMES)
    spare_sections = MOST_PLAN_SECTIONS - conditions.plan.shape[1]
    conditions = conditions._replace(
        is_bar=functional.pad(conditions.is_bar, (0, spare_bars)),
        plan=functional.pad(conditions.plan, (0, 0, 0, spare_sections)),
    )
    return [*(torch.stack(field) for field in zip(*drawn, strict=True)), *conditions]


def _episode(config: Config, songs: Songs, rng: np.random.Generator) -> tuple[Episode, Conditions]:
    """A crop as a render meets it: perhaps with kept frames on either side, and a memory."""
    name = songs.draw(rng)
    timeline, confidence = labelled_timeline(songs.corpus, name)
    latent = songs.corpus.frames(name, LATENT)
    clean, frames = _crop(latent, config.pass_frames, rng)

    max_context = len(frames) // 3
    past = rng.integers(max_context) * (rng.random() < _SHARE_WITH_PAST)
    future = rng.integers(max_context) * (rng.random() < _SHARE_WITH_FUTURE)
    mask = torch.zeros(len(frames), dtype=torch.bool)
    mask[past : len(frames) - future] = True
    in_song = np.arange(frames.start, frames.stop) < len(latent)
    weights = torch.from_numpy(confidence[timeline.bars_at(frames)] * in_song).float()

    section = timeline.section_at(frames[(past + len(frames) - future) // 2])
    named = timeline.program.style in config.styles and rng.random() > _SHARE_WITHOUT_STYLE
    style = config.style_number(timeline.program.style if named else None)
    controls = _stretch(songs.corpus.frames(name, CONTROLS), frames)
    conditions = timeline.conditions(frames, section, style, controls)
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
    occurrence = torch.from_numpy(np.array(latent[frames.start : frames.stop])).float()
    motif = pooled(occurrence, timeline.slots(frames[: len(occurrence)]))
    kept_bars = torch.from_numpy(rng.random(len(motif.filled) // BAR_SLOTS) > 0.05)
    return motif._replace(filled=motif.filled & kept_bars.repeat_interleave(BAR_SLOTS))


@lru_cache(maxsize=16_384)
def labelled_timeline(corpus: Corpus, name: str) -> tuple[FrameTimeline, np.ndarray]:
    """A song's program over its frames, and the confidence in each bar."""
    labels = corpus.labels(name)
    timeline = FrameTimeline(labels.program, Layout.of(labels.program, RATE, 1))
    return timeline, np.array(labels.confidence)


def _crop(song: np.ndarray, length: int, rng: np.random.Generator) -> tuple[Tensor, range]:
    """A random stretch, and where it lies."""
    start = int(rng.integers(max(0, len(song) - length) + 1))
    rows = range(start, start + length)
    return _stretch(song, rows), rows


def _stretch(song: np.ndarray, rows: range) -> Tensor:
    """Past the song's end it is zeros."""
    stretch = np.zeros((len(rows), *song.shape[1:]), song.dtype)
    stored = song[rows.start : rows.stop]
    stretch[: len(stored)] = stored
    return torch.from_numpy(stretch)
