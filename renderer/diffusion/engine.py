"""The diffusion engine: kept audio is encoded, and its gaps are inpainted and vocoded."""

import numpy as np
import torch
from torch import Tensor

from ...audio import Samples
from ...audio.dsp.fades import plateau
from ...devices import SETTING, chosen_device, device_lock, refusing_out_of_memory
from ...errors import Refusal
from ..interface import Patch, RenderTask
from ..mask import ATTRIBUTE_BAND_S, Window
from .checkpoint import Model, load_checkpoint
from .codec import decoded, encoded
from .context_audio import KeptAudio
from .gaps import CROSSFADE_S, gaps_in, remade_windows, surroundings
from .inpainter import Inpainter, LatentWindow
from .level_match import level_matched, soft_clipped
from .mel import RATE, linear_mel, resampled
from .nn.ablation import Part
from .nn.config import FRAME_SAMPLES, FRAMES_PER_S
from .nn.controls import FrameTimeline
from .nn.memory import MOTIF_BARS, MotifBank
from .vocoder import Vocoder, griffin_lim

_GAIN = "diffusion_gain"
_GAINS = (0.02, 3.0)
_ENDING_S = 0.2
_RECALLED_OCCURRENCES = 3
_OUT_OF_MEMORY_REMEDY = f"The song is unchanged. Free some, or set {SETTING} to another device."


class DiffusionEngine:
    def __init__(
        self,
        task: RenderTask,
        model: Model | None = None,
        *,
        vocoder: Vocoder = griffin_lim,
        without: Part | None = None,
    ) -> None:
        device = model.device if model else chosen_device()
        with refusing_out_of_memory(device, _OUT_OF_MEMORY_REMEDY):
            self._model = model or load_checkpoint(device)
        self._task, self._vocoder, self._kept = task, vocoder, KeptAudio(task)
        self._timeline = FrameTimeline(task.program, task.layout, without)
        self._bank = (
            None if without == "motif memory" else MotifBank(self._model.denoiser.projector)
        )
        self._band_s = 0 if without == "band" else ATTRIBUTE_BAND_S
        self._style = self._model.config.style_number((task.program.style or "").strip().lower())
        self._inpainter = Inpainter(self._model, self._timeline, self._style, self._bank, without)
        work = remade_windows(task) if task.kept else [Window(0, task.layout.length)]
        self._frames_to_make = sum(len(self._kept.frames(window)) for window in work)
        self._frames_made = 0.0

    def render(self, start_sample: int, stop_sample: int) -> Patch:
        task, layout, device = self._task, self._task.layout, self._model.device
        with (
            refusing_out_of_memory(device, _OUT_OF_MEMORY_REMEDY),
            device_lock(device, task.progress),
            torch.no_grad(),
        ):
            if _GAIN not in task.calibration:
                task.calibration[_GAIN] = self._measured_gain()
            samples = self._kept.samples(Window(start_sample, stop_sample))
            for gap in gaps_in(Window(start_sample, stop_sample), task, self._band_s):
                self._remake(gap, samples[gap.start - start_sample : gap.stop - start_sample])
        if stop_sample == layout.length:
            ending = samples[-round(_ENDING_S * layout.rate) :]
            ending *= plateau(len(ending), 0, len(ending))
        size = self._model.config.size
        return Patch(samples, notes=(f"New audio is mono at 24 kHz, from a `{size}` checkpoint.",))

    def _remake(self, gap: Window, samples: Samples) -> None:
        """Writes new audio over `samples`, which are the gap's, and crossfades at its edges."""
        rate = self._task.layout.rate
        reach = round(self._inpainter.context_frames / FRAMES_PER_S * rate)
        around = surroundings(gap, self._task, reach)
        frames, target = self._kept.frames(around), self._kept.frames(gap)
        waveform = self._kept.waveform(frames, self._task.calibration[_GAIN])
        window = LatentWindow(frames, target, self._encoded_around(waveform, frames, target))
        for section, _ in self._inpainter.sections_in(target):
            self._recall_from_kept(section)
        self._inpainter.fill(window, self._advance)

        # The crossfades lie in audio that the vocoder keeps, so their two sides are in phase.
        fade = min(round(CROSSFADE_S * rate), len(samples) // 2)
        fade_in, fade_out = fade * (around.start < gap.start), fade * (gap.stop < around.stop)
        origin = self._kept.sample_at(frames.start)
        first, last = (
            round((at - origin) * RATE / rate) for at in (gap.start + fade_in, gap.stop - fade_out)
        )
        unknown = slice(first, last)
        waveform = decoded(
            self._model.vae, self._vocoder, window.latent, waveform, unknown, self._advance
        )
        if not waveform.isfinite().all():
            raise Refusal(
                f"The checkpoint gave no usable audio here. Try {SETTING}=cpu, or another."
            )
        padded = np.pad(waveform.numpy() * self._task.calibration[_GAIN], (0, FRAME_SAMPLES))
        made = resampled(padded, RATE, rate)[gap.start - origin : gap.stop - origin]
        made = soft_clipped(level_matched(made, gap, self._task))
        share = plateau(len(samples), fade_in, fade_out)
        samples *= 1 - share
        samples += share * made[:, None]

    def _encoded_around(self, waveform: Tensor, frames: range, gap: range) -> Tensor:
        """The kept latent. The inside of a long gap is skipped, since it is about to be sampled."""
        vae, config, edge = self._model.vae, self._model.config, self._inpainter.context_frames
        latent = torch.zeros(len(frames), config.bands, config.channels, device=self._model.device)
        before, after = gap.start - frames.start, gap.stop - frames.start
        head = waveform[: (before + edge) * FRAME_SAMPLES]
        latent[: before + edge] = encoded(vae, head)
        first = max(0, after - edge)
        inner = max(first, after - edge // 2)  # clear of the excerpt's own edge
        latent[inner:] = encoded(vae, waveform[first * FRAME_SAMPLES :])[inner - first :]
        return latent

    def _recall_from_kept(self, section: int) -> None:
        """Fills the bank for the section's motif from the nearest kept bars that have it."""
        task, timeline = self._task, self._timeline
        motif_id, spans = task.program.sections[section - 1].motif, task.program.spans
        if self._bank is None or task.kept is None or motif_id in self._bank:
            return
        kept_sections = [
            number
            for number in task.program.occurrences(motif_id)
            if not task.remade.issuperset(spans[number - 1][:MOTIF_BARS])
        ]
        nearest = sorted(kept_sections, key=lambda number: abs(number - section))[
            :_RECALLED_OCCURRENCES
        ]
        for number in sorted(nearest):
            bars = spans[number - 1][:MOTIF_BARS]
            frames = self._kept.frames(task.layout.window(bars[0], bars[-1]))
            current = torch.from_numpy(
                np.isin(timeline.bars_at(frames) + 1, [*set(bars) - task.remade])
            )
            latent = encoded(
                self._model.vae, self._kept.waveform(frames, self._task.calibration[_GAIN])
            )
            self._bank.store(motif_id, latent[current], timeline.slots(frames)[current])

    def _measured_gain(self) -> float:
        """How much louder a recording is than the model's own render of the same bars."""
        task, config = self._task, self._model.config
        bars = [bar for bar in range(1, len(task.program.bars) + 1) if bar not in task.remade]
        if task.kept is None or not bars:
            return 1.0
        first = last = max(bars, key=lambda bar: task.program.bars[bar - 1].energy)
        while last + 1 in bars and last - first < MOTIF_BARS:
            last += 1
        frames = self._kept.frames(task.layout.window(first, last))[: config.pass_frames]
        recorded = encoded(self._model.vae, self._kept.waveform(frames, gain=1))
        window = LatentWindow(frames, frames, torch.zeros_like(recorded))
        Inpainter(self._model, self._timeline, self._style, None).fill(
            window, lambda _: self._advance()
        )
        mels = linear_mel(self._model.vae.decode(torch.stack([recorded, window.latent])))
        return float((mels[0].norm() / (mels[1].norm() + 1e-9)).clamp(*_GAINS))

    def _advance(self, frames: float = 0) -> None:
        self._frames_made += frames
        share = self._frames_made / max(1, self._frames_to_make, self._frames_made)
        self._task.progress(0.9 * share, "Sampling")
