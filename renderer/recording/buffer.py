"""A window of a render that is being worked on, addressed by the song's own sample numbers."""

from dataclasses import dataclass

import numpy as np

from ...audio import Samples


@dataclass(frozen=True)
class SampleBuffer:
    start: int
    samples: Samples

    @property
    def stop(self) -> int:
        return self.start + len(self.samples)

    def read(self, start: int, stop: int) -> Samples:
        """A copy, with silence outside the buffer."""
        samples = np.zeros((stop - start, self.samples.shape[1]), self.samples.dtype)
        here, there = self._overlap(start, stop)
        samples[there] = self.samples[here]
        return samples

    def write(self, start: int, samples: Samples) -> None:
        here, there = self._overlap(start, start + len(samples))
        self.samples[here] = samples[there]

    def blend(self, start: int, samples: Samples, gain: Samples) -> None:
        """Move towards `samples` by `gain`, from 0 to 1."""
        here, there = self._overlap(start, start + len(samples))
        self.samples[here] += gain[there] * (samples[there] - self.samples[here])

    def _overlap(self, start: int, stop: int) -> tuple[slice, slice]:
        first = max(start, self.start)
        last = max(first, min(stop, self.stop))
        return slice(first - self.start, last - self.start), slice(first - start, last - start)
