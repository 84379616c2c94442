"""A composed song's last bar: it lands on its last chord, which rings away.

The model plays every bar as if more were to come, so that a bar sounds the same wherever an edit
moves it. The ending is shaped afterwards, in the mels.
"""

import math
from dataclasses import dataclass, replace

import torch
from torch import Tensor

from ...program import parse_harmony
from ..interface import RenderTask
from .mel import HOP_SAMPLES, MEL_BINS, RATE, compressed, linear_mel

_RINGS = "diffusion_rings_out"  # in the calibration of a song that was first made from noise

_DECAYS_S = (3.0, 0.5)  # of the lowest bin and of the highest
_HELD_SHARE = 0.55  # of the last chord sounds before it fades
_STRIKE_S, _LATER_STRIKE_SHARE = 0.15, 0.6
_LAST_RING_S = 0.45  # nothing is struck this close to the end
_LEAD_S = 0.03  # a mel's window is centred, so it shows an onset this much early


@dataclass(frozen=True)
class Ending:
    """The last chord, in seconds of the song."""

    start_s: float
    stop_s: float
    beat_s: float

    def rung_out(self, log_mels: Tensor, origin_s: float) -> Tensor:
        """(mels, bins), of which the first is at `origin_s`.

        The chord's steady sound, which is its median over time, is held and dies away. What was
        played gets through only on the beats, so the pulse fades out and does not stop.
        """
        hop_s, length_s = HOP_SAMPLES / RATE, self.stop_s - self.start_s
        first = max(0, math.ceil((self.start_s - _LEAD_S - origin_s) / hop_s))
        played = linear_mel(log_mels[first:])
        chord = played[: math.ceil(length_s / hop_s)]
        held = chord.sort(0).values[len(chord) // 2]

        times_s = hop_s * torch.arange(len(played), device=played.device)[:, None]
        beats = (times_s / self.beat_s).floor()
        beats = beats.clamp(max=max(0, (length_s - _LAST_RING_S) // self.beat_s))
        struck = torch.exp(-(((times_s - beats * self.beat_s) / _STRIKE_S) ** 2))
        struck = torch.where(beats > 0, _LATER_STRIKE_SHARE * struck, struck)

        lowest, highest = map(math.log10, _DECAYS_S)
        decays_s = torch.logspace(lowest, highest, MEL_BINS, device=played.device)
        left = ((1 - times_s / length_s) / (1 - _HELD_SHARE)).clamp(0, 1)
        envelope = torch.exp(-times_s / decays_s) * (left * torch.pi / 2).sin().square()
        return torch.cat([log_mels[:first], compressed(held.lerp(played, struck) * envelope)])


def with_ending(task: RenderTask) -> tuple[RenderTask, Ending | None]:
    """The task, with the bars that begin or cease to end the song among the remade ones.

    A recording keeps the ending that it has, and a song that was cut short has none.
    """
    program, layout = task.program, task.layout
    if task.kept is not None and _RINGS not in task.calibration:
        return task, None
    last, rings = len(program.bars), not program.ends_abruptly
    rang = task.were_last if task.calibration.get(_RINGS) else frozenset[int]()
    task.calibration[_RINGS] = float(rings)
    task = replace(task, remade=task.remade | (rang ^ {last} if rings else rang))
    if not rings:
        return task, None
    start_s, stop_s = (line / layout.rate for line in layout.window(last, last))
    bar, length_s = program.bars[-1], stop_s - start_s
    return task, Ending(
        stop_s - length_s / len(parse_harmony(bar.harmony)), stop_s, length_s / bar.beats
    )
