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


def envelope(start: int, stop: int, rise: tuple[int, int], fall: tuple[int, int]) -> Samples:
    """Samples `start` to `stop` of a gain that is exactly 0 up to where `rise` begins and from the
    last sample of `fall`, and exactly 1 between the two. Each slope is half a cosine."""
    gain = np.zeros((stop - start, 1), np.float32)
    gain[max(0, rise[0] - start) : max(0, fall[1] - start)] = 1
    for (first, last), silent_at in ((rise, rise[0]), (fall, fall[1] - 1)):
        if inside := range(max(first, start), min(last, stop)):
            phase = np.abs(np.arange(inside.start, inside.stop) - silent_at) / (last - first)
            slope = np.sin(np.pi / 2 * phase.astype(np.float32)) ** 2
            gain[inside.start - start : inside.stop - start, 0] *= slope
    return gain
