"""Holding peaks under a ceiling. The gain dips smoothly around each, and is exactly 1 elsewhere."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..types import Samples

CEILING = 0.985  # -0.13 dB: under full scale at any bit depth
BLOCK_SAMPLES = 64
_RAMP_S = 0.004
_HOLD_S = 0.016  # on each side: longer in all than a cycle of the lowest bass, which would distort


def limited(samples: Samples, rate: int) -> Samples:
    """`samples`, turned down around each peak that would pass `CEILING`."""
    if not samples.size or max(samples.max(), -samples.min()) <= CEILING:
        return samples
    return samples * limiter_gain(block_peaks(samples), rate)[: len(samples)]


def block_peaks(samples: Samples) -> NDArray[np.floating]:
    padded = np.pad(samples, ((0, -len(samples) % BLOCK_SAMPLES), (0, 0)))
    return np.abs(padded).reshape(-1, BLOCK_SAMPLES * samples.shape[1]).max(axis=1)


def limiter_gain(peaks: NDArray[np.floating], rate: int, ceiling: float = CEILING) -> Samples:
    """For each sample of the blocks that have these peaks."""
    ramp, hold = (round(time_s * rate / BLOCK_SAMPLES) for time_s in (_RAMP_S, _HOLD_S))
    return gain_curve(ceiling / np.maximum(peaks, ceiling), ramp, hold)[:, None]


def limiter_reach(rate: int) -> int:
    """How far from a sample the peaks lie that its gain depends on. It is whole blocks."""
    return BLOCK_SAMPLES * (round((_RAMP_S + _HOLD_S) * rate / BLOCK_SAMPLES) + 4)


def gain_curve(
    allowed: NDArray[np.floating], ramp_blocks: int, hold_blocks: int = 0
) -> NDArray[np.floating]:
    """A smooth gain for each sample, nowhere above what is `allowed` in its block.

    It depends only on nearby blocks, so any window of a song comes out as it does in the whole.
    """
    # The minimum reaches at least a block farther than the mean, to cover the slope between two.
    held = _windows(allowed, max(hold_blocks, ramp_blocks + 1)).min(axis=1)
    gains = _windows(held, ramp_blocks).mean(axis=1)
    slopes = np.diff(gains, append=gains[-1])
    through_block = np.arange(BLOCK_SAMPLES, dtype=np.float32) / BLOCK_SAMPLES
    return (gains[:, None] + slopes[:, None] * through_block).ravel()


def _windows(values: NDArray[np.floating], reach: int) -> NDArray[np.floating]:
    return sliding_window_view(np.pad(values, reach, mode="edge"), 2 * reach + 1)
