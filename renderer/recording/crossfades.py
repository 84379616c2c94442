"""Passing from one clip to the next without a click or a jump in level."""

from typing import NamedTuple

import numpy as np

from ...audio import Samples
from ...audio.dsp.fades import crossfade, fade_in, plateau
from ...audio.dsp.limiter import limited
from ...audio.dsp.reverb import ring_after
from ..interface import Join
from .buffer import SampleBuffer

_SWELL_S = 0.08
_FALLS_DB, _RINGS_S, _RING_GAINS = (6, 14), (0.35, 1.2), (1, 2)
_LEVEL_STEP_DB, _MOST_SWELL_DB = 4, 9


class Transition(NamedTuple):
    at: int
    fade_samples: int = 0
    step_db: float = 0.0
    room: int = 0
    """How many samples after it are inside the band."""
    join: Join | None = None

    @property
    def reach(self) -> int:
        return self.fade_samples // 2


def enter(
    buffer: SampleBuffer, start: int, samples: Samples, transition: Transition, rate: int
) -> None:
    """Write a clip, fading from what the buffer holds at the transition.

    What poor joins have in common is a jump between a full sound and a thin one. So a fuller side
    swells in, and rings out.
    """
    overlap = min(len(samples), max(0, transition.at + transition.reach - start))
    if transition.step_db > _LEVEL_STEP_DB:
        length = round(_SWELL_S * rate) + overlap
        gain = 10 ** (-min(transition.step_db, _MOST_SWELL_DB) / 20 * fade_in(length)[::-1])
        samples[:length] *= gain[: len(samples)]
    if overlap:
        faded = crossfade(buffer.read(start, start + overlap), samples[:overlap])
        samples[:overlap] = limited(faded, rate)
    if transition.step_db < -_LEVEL_STEP_DB:
        _ring_into(samples, buffer, start, transition, rate)
    buffer.write(start, samples)


def _ring_into(
    samples: Samples, buffer: SampleBuffer, start: int, transition: Transition, rate: int
) -> None:
    """Add the ring of what came before `start`, in place: the greater the fall, the longer."""
    ring_s, gain = (
        np.interp(-transition.step_db, _FALLS_DB, ends) for ends in (_RINGS_S, _RING_GAINS)
    )
    if length := min(transition.room, round(ring_s * rate), len(samples)):
        wet = float(gain) * ring_after(buffer.read(start - length // 2, start), length, rate)
        samples[:length] = limited(
            samples[:length] + wet * plateau(length, transition.fade_samples, 0), rate
        )
