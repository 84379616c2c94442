"""A recursive filter as matrix products.

That is quicker than sample by sample, above all in silence, where `sosfilt` crawls through
denormal numbers.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.signal import sosfilt

from ..types import Samples

_ROW_SAMPLES = 64


class BlockFilter:
    """Gives what `sosfilt` gives, to single precision, and keeps its state between blocks.

    A row's output is linear in its samples and in the state at its start, and so is the state at
    its end. Only those few states depend on each other.
    """

    def __init__(self, sections: NDArray[np.floating], channels: int) -> None:
        self._sections, order = sections, 2 * len(sections)
        self._state = np.zeros((channels, order))
        units = np.eye(_ROW_SAMPLES + order)
        outputs, states = self._exactly(units[:, :_ROW_SAMPLES], units[:, _ROW_SAMPLES:])
        self._samples_out, self._state_out = np.split(outputs.astype(np.float32), [_ROW_SAMPLES])
        self._samples_on = states[:_ROW_SAMPLES].astype(np.float32)
        self._state_on = states[_ROW_SAMPLES:]

    def filtered(self, block: Samples) -> Samples:
        """With one row for each channel."""
        channels, whole = block.shape[1], len(block) - len(block) % _ROW_SAMPLES
        rows = np.ascontiguousarray(block[:whole].T, np.float32).reshape(channels, -1, _ROW_SAMPLES)
        states = np.concatenate([self._state[:, None], rows @ self._samples_on], axis=1)
        # Each turn doubles how many earlier rows a state has taken in.
        reach, carried = 1, self._state_on
        while reach < states.shape[1]:
            states[:, reach:] += states[:, :-reach] @ carried
            reach, carried = 2 * reach, carried @ carried
        output = rows @ self._samples_out
        output += states[:, :-1].astype(np.float32) @ self._state_out
        output, self._state = output.reshape(channels, whole), states[:, -1]
        if whole == len(block):
            return output
        rest, self._state = self._exactly(block[whole:].T, self._state)
        return np.concatenate([output, rest], axis=1, dtype=np.float32)

    def _exactly(
        self, signals: NDArray[np.floating], states: NDArray[np.floating]
    ) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
        by_section = states.reshape(len(states), -1, 2).swapaxes(0, 1)
        outputs, by_section = sosfilt(self._sections, signals, zi=by_section)
        return outputs, by_section.swapaxes(0, 1).reshape(states.shape)
