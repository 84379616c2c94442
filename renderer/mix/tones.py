"""The beep and the click. Each has shape (samples, 1)."""

import numpy as np

from ...audio import Samples
from ...audio.dsp.fades import faded_at_both_ends

_BEEP_HZ = 1000
_CLICK_HZ, _DOWNBEAT_HZ = 1000, 1500
_CLICK_S = 0.03
_SOFTEST_RMS, _LOUDEST_RMS = 0.03, 0.2  # -30 and -14 dB


def tone_level(music_rms: float) -> float:
    """The RMS of a tone that is as loud as the music around it, but neither faint nor harsh."""
    return min(max(music_rms, _SOFTEST_RMS), _LOUDEST_RMS)


def beep(start: int, stop: int, level: float, rate: int, hz: float = _BEEP_HZ) -> Samples:
    """Samples `start` to `stop` of a sine wave with that RMS."""
    phase = 2 * np.pi * hz / rate * np.arange(start, stop)
    return (level * np.sqrt(2) * np.sin(phase)).astype(np.float32)[:, None]


def click(level: float, rate: int, *, downbeat: bool) -> Samples:
    length = round(_CLICK_S * rate)
    tone = beep(0, length, 3 * level, rate, _DOWNBEAT_HZ if downbeat else _CLICK_HZ)
    decay = np.exp(-4 * np.arange(length, dtype=np.float32) / length)[:, None]
    return faded_at_both_ends(tone * decay, length // 30)
