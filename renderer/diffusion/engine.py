"""The diffusion engine: kept audio is encoded, and its gaps are inpainted and vocoded.

Audio goes to the model's device as it is read, and comes back once for each gap, finished.
"""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ...audio import Samples
from ...audio.dsp.fades import fade_in, plateau
from ...devices import SETTING, chosen_device, device_lock, refusing_out_of_memory
from ...errors import Refusal
from ..interface import Patch, RenderTask
from ..mask import ATTRIBUTE_BAND_S, Window
from ..score.arrange.style_choice import named_style
from .checkpoint import Model, load_checkpoint
from .codec import encoded, vocoded
from .context_audio import KeptAudio
from .cuda import without_cudnn
from .ending import with_ending
from .gaps import CROSSFADE_S, gaps_in, remade_windows, surroundings
from .inpainter import Inpainter, LatentWindow
from .level_match import level_matched, soft_clipped
from .mel import RATE, linear_mel
from .nn.ablation import Part
from .nn.config import FRAME_SAMPLES, FRAMES_PER_S
from .nn.controls import FrameTimeline
from .nn.memory import MOTIF_BARS, MotifBank
from .resample import resampled
from .vocoder import Vocoder, vocoder_of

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
        vocoder: Vocoder | None = None,
        without: Part | None = None,
    ) -> None:
        device = model.device if model else chosen_device()
        with refusing_out_of_memory(device, _OUT_OF_MEMORY_REMEDY):
            self._model = model or load_checkpoint(device)
        task, self._ending = with_ending(task)
        self._task, self._kept = task, KeptAudio(task, device)
        self._vocoder = vocoder or vocoder_of(self._model.spectrum)
        self._timeline = FrameTimeline(task.program, task.layout, without)
        self._bank = (
            None if without == "motif memory" else MotifBank(self._model.denoiser.projector)
        )
        self._band_s = 0 if without == "band" else ATTRIBUTE_BAND_S
        self._style = self._model.config.style_number(named_style(task.program))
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
            without_cudnn(),
        ):
            if _GAIN not in task.calibration:
                task.calibration[_GAIN] = self._measured_gain()
            window = Window(start_sample, stop_sample)
            samples = self._kept.samples(window)
            for gap in gaps_in(window, task, self._band_s, rings_out=bool(self._ending)):
                self._remake(gap, samples[gap.start - start_sample : gap.stop - start_sample])
        if stop_sample == layout.length and not self._ending:
            ending = samples[-round(_ENDING_S * layout.rate) :]
            ending *= plateau(len(ending), 0, len(ending))
        return Patch(samples, notes=self._notes())

    def _notes(self) -> tuple[str, ...]:
        config, asked = self._model.config, (self._task.program.style or "").strip().lower()
        notes = (f"New audio is mono at 24 kHz, from a `{config.size}` checkpoint.",)
        played = config.styles[self._style - 1] if self._style else None
        if not asked or asked == played:
            return notes
        instead = f"the usual band of {played}" if played else "a band of its own choice"
        return (*notes, f"The checkpoint has not learned {asked!r:.60}, so it plays {instead}.")

    def _remake(self, gap: Window, samples: Samples) -> None:
        """Writes new audio over `samples`, which are the gap's, and crossfades at its edges."""
        rate = self._task.layout.rate
        reach = round(self._inpainter.context_frames / FRAMES_PER_S * rate)
        around = surroundings(gap, self._task, reach)
        # The crossfades lie in audio that the vocoder keeps, so their two sides are in phase.
        fade = min(round(CROSSFADE_S * rate), len(samples) // 2)
        rise, fall = fade * (around.start < gap.start), fade * (gap.stop < around.stop)
        made = self._made(gap, around, Window(gap.start + rise, gap.stop - fall)).cpu().numpy()
        if not np.isfinite(made).all():
            raise Refusal(
                f"The checkpoint gave no usable audio here. Try {SETTING}=cpu, or another."
            )
        head, tail = slice(0, rise), slice(len(samples) - fall, None)
        for edge, share in ((head, fade_in(rise)), (tail, fade_in(fall)[::-1])):
            samples[edge] += share * (made[edge, None] - samples[edge])
        for channel in samples.T:
            channel[head.stop : tail.start] = made[head.stop : tail.start]

    def _made(self, gap: Window, around: Window, unknown: Window) -> Tensor:
        """The gap's samples, in mono. Outside `unknown` they follow the kept ones."""
        task, rate, gain = self._task, self._task.layout.rate, self._task.calibration[_GAIN]
        frames, target = self._kept.frames(around), self._kept.frames(gap)
        waveform = self._kept.waveform(frames, gain)
        window = LatentWindow(frames, target, self._encoded_around(waveform, frames, target))
        for section, _ in self._inpainter.sections_in(target):
            self._recall_from_kept(section)
        self._inpainter.fill(window, self._advance)

        mels = self._model.vae.decode(window.latent[None])[0]
        ends_song = len(task.program.bars) in task.remade and gap.stop >= task.layout.bar_lines[-1]
        if self._ending and ends_song:
            mels = self._ending.rung_out(mels, frames.start / FRAMES_PER_S)
        origin = self._kept.sample_at(frames.start)
        first, last = (round((at - origin) * RATE / rate) for at in unknown)
        waveform = vocoded(self._vocoder, mels, waveform, slice(first, last), self._advance)
        made = resampled(functional.pad(waveform * gain, (0, FRAME_SAMPLES)), RATE, rate)
        made = made[gap.start - origin : gap.stop - origin]
        return soft_clipped(level_matched(made, gap, task, self._ending))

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
        unusable = task.remade | ({len(task.program.bars)} if self._ending else set())
        kept_sections = [
            number
            for number in task.program.occurrences(motif_id)
            if not unusable.issuperset(spans[number - 1][:MOTIF_BARS])
        ]
        nearest = sorted(kept_sections, key=lambda number: abs(number - section))[
            :_RECALLED_OCCURRENCES
        ]
        for number in sorted(nearest):
            bars = spans[number - 1][:MOTIF_BARS]
            frames = self._kept.frames(task.layout.window(bars[0], bars[-1]))
            current = np.flatnonzero(np.isin(timeline.bars_at(frames) + 1, [*set(bars) - unusable]))
            latent = encoded(self._model.vae, self._kept.waveform(frames, task.calibration[_GAIN]))
            rows = torch.from_numpy(current)
            self._bank.store(motif_id, latent[rows.to(latent.device)], timeline.slots(frames)[rows])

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
