"""Fades and crossfades. A gain is an array of shape (samples, 1)."""

import numpy as np

from ..types import Samples


def fade_in(length: int) -> Samples:
    """From 0 to 1 along half a cosine, so that it starts and ends without a corner."""
    phase = (np.arange(length, dtype=np.float32) + 0.5) / max(1, length)
    return (0.5 - 0.5 * np.cos(np.pi * phase))[:, None]


def plateau(length: int, rise_samples: int, fall_samples: int) -> Samples:
    gain = np.ones((length, 1), np.float32)
    rise_samples, fall_samples = min(rise_samples, length), min(fall_samples, length)
    gain[:rise_samples] *= fade_in(rise_samples)
    gain[length - fall_samples :] *= fade_in(fall_samples)[::-1]
    return gain


def faded_at_both_ends(samples: Samples, fade_samples: int) -> Samples:
    return samples * plateau(len(samples), fade_samples, fade_samples)


def correlation(these: Samples, those: Samples) -> float:
    power = float(np.vdot(these, these)) * float(np.vdot(those, those))
    return float(np.vdot(these, those)) / np.sqrt(power) if power else 0.0


def crossfade(outgoing: Samples, incoming: Samples) -> Samples:
    """A fade at a steady level: equal power for unrelated sides, equal gain for matching ones."""
    up = fade_in(len(incoming))
    down = 1 - up
    shared = max(0.0, correlation(outgoing, incoming))
    power = up**2 + down**2 + 2 * np.float32(shared) * up * down
    return (down * outgoing + up * incoming) / np.sqrt(power)
