"""Fills a gap in a latent, one section and one pass at a time, so that cost follows its length."""

import math
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import torch
from torch import Tensor
from torch.nn import functional

from ...devices import mixed_precision
from ..mask import ATTRIBUTE_BAND_S
from .checkpoint import Model
from .cuda import Replayed
from .ddim import Denoiser, projected_ddim
from .nn.ablation import Part
from .nn.config import FRAMES_PER_S
from .nn.controls import FrameTimeline, batched
from .nn.memory import Motif, MotifBank
from .schedule import denoised

_SHORTEST_PART_FRAMES = 12  # a band that reaches into a section is made with its neighbour


@dataclass(frozen=True)
class LatentWindow:
    """The latent of some of a song's frames. All of it is kept but the `gap`."""

    frames: range
    gap: range
    latent: Tensor  # (frames, bands, channels)

    def at(self, frames: range) -> Tensor:
        return self.latent[frames.start - self.frames.start : frames.stop - self.frames.start]

    def soft_mask(self, frames: range) -> Tensor:
        """From 0 where the gap meets kept frames, to 1 a band's length inside it."""
        numbers, band_frames = torch.tensor(frames), ATTRIBUTE_BAND_S * FRAMES_PER_S
        mask = torch.ones(len(frames))
        if self.frames.start < self.gap.start:
            mask *= ((numbers + 1 - self.gap.start) / band_frames).clamp(0, 1)
        if self.gap.stop < self.frames.stop:
            mask *= ((self.gap.stop - numbers) / band_frames).clamp(0, 1)
        return mask.to(self.latent.device)


class Inpainter:
    def __init__(
        self,
        model: Model,
        timeline: FrameTimeline,
        style: int,
        bank: MotifBank | None,
        without: Part | None = None,
    ) -> None:
        self._model, self._timeline, self._style, self._bank = model, timeline, style, bank
        self._without = without
        self.context_frames = model.config.pass_frames // 5

    def sections_in(self, gap: range) -> Iterator[tuple[int, range]]:
        """The gap cut where sections start, with the section that each part is made as."""
        timeline, least = self._timeline, _SHORTEST_PART_FRAMES
        numbers = range(timeline.section_at(gap.start), timeline.section_at(gap.stop) + 1)
        starts = [timeline.frames_of(number).start for number in numbers[1:]]
        cuts = [start for start in starts if gap.start + least <= start <= gap.stop - least]
        for start, stop in pairwise([gap.start, *cuts, gap.stop]):
            yield timeline.section_at((start + stop) // 2), range(start, stop)

    def fill(self, window: LatentWindow, on_step: Callable[[float], None]) -> None:
        """Samples the gap in place. `on_step` is given how many frames each step stood for."""
        longest = self._model.config.pass_frames - 2 * self.context_frames
        for section, part in self.sections_in(window.gap):
            count = math.ceil(len(part) / longest)
            edges = [part.start + len(part) * index // count for index in range(count + 1)]
            for start, stop in pairwise(edges):
                self._sample(window, range(start, stop), section, on_step)
            if self._bank is not None:
                whole = self._timeline.frames_of(section)
                made = range(max(part.start, whole.start), min(part.stop, whole.stop))
                self._bank.store(
                    self._motif_id(section), window.at(made), self._timeline.slots(made)
                )

    def _sample(
        self, window: LatentWindow, target: range, section: int, on_step: Callable[[float], None]
    ) -> None:
        """One pass: `target`, after what is known before it, and before any that is known after."""
        config = self._model.config
        start = max(window.frames.start, target.start - self.context_frames)
        future = self.context_frames if target.stop == window.gap.stop else 0
        stop = min(window.frames.stop, target.stop + future)
        view = range(start, stop + (start - stop) % config.patch_frames)
        padding = (0, 0, 0, 0, 0, view.stop - stop)  # to whole patches
        kept = functional.pad(window.at(range(start, stop)), padding)[None]
        mask = torch.tensor([[frame in target or frame >= stop for frame in view]]).to(kept.device)

        identity = repr((self._timeline.program.seed, self._motif_id(section), target.start))
        # Drawn by the host, so that a seed gives the same song on every device.
        generator = torch.Generator().manual_seed(zlib.crc32(identity.encode()))
        noise = config.temperature * torch.randn(kept.shape, generator=generator).to(kept.device)
        denoise = self._denoiser(view, mask, section)
        if self._without == "hard mask":
            mask = mask * window.soft_mask(view)
        for latent in projected_ddim(denoise, kept, mask, noise, config.sampling_steps):
            window.at(target).copy_(latent[0, target.start - start : target.stop - start])
            on_step(len(target) / config.sampling_steps)

    def _denoiser(self, view: range, mask: Tensor, section: int) -> Denoiser:
        """With guidance, the batch has a second row without the beat and chord conditioning."""
        network, guidance = self._model.denoiser, self._model.config.guidance
        guided = self._timeline.conditions(view, section, self._style)
        rows = [guided] if guidance == 1 else [guided, guided.unguided()]
        conditions = batched(rows, mask.device)

        def for_each_row(tensor: Tensor) -> Tensor:
            return tensor.expand(len(rows), *tensor.shape[1:])

        remembered = (self._bank or MotifBank(network.projector)).retrieve(self._motif_id(section))
        motif = Motif(*(for_each_row(field[None]) for field in remembered))

        def denoise(latent: Tensor, steps: Tensor) -> Tensor:
            latent, steps = for_each_row(latent), for_each_row(steps)
            with mixed_precision(mask.device):
                prior = network(
                    latent,
                    steps,
                    for_each_row(mask),
                    conditions,
                    motif,
                    global_path=self._without != "global path",
                )
            clean = denoised(latent, prior, steps)
            return clean[-1:] + guidance * (clean[:1] - clean[-1:])

        return Replayed(denoise) if mask.is_cuda else denoise

    def _motif_id(self, section: int) -> str:
        return self._timeline.program.sections[section - 1].motif
