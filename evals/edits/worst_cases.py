"""The waveforms and spectrograms of the worst results, for those who cannot listen to them all."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import soxr

from ...audio import Samples
from ...audio.dsp.stft import stft

_RATE, _DRAWN, _RANGE_DB = 11_025, 5, 75


class Case(NamedTuple):
    kind: str
    badness: float
    samples: Samples
    marks_s: Sequence[float]
    """Where to look: the joins, a hit, a seam or a change of song."""

    @classmethod
    def of(
        cls, kind: str, badness: float, samples: Samples, rate: int, marks_s: Sequence[float]
    ) -> Self:
        return cls(kind, badness, soxr.resample(samples.mean(1), rate, _RATE), marks_s)


def plot_worst_cases(cases: Iterable[tuple[str, Case]], path: Path) -> None:
    """Each case comes after its title. For `worst.png`, the loops go in `worst-loops.png`."""
    from matplotlib.figure import Figure

    by_kind: dict[str, list[tuple[str, Case]]] = {}
    for title, case in sorted(cases, key=lambda titled: -titled[1].badness):
        by_kind.setdefault(case.kind, []).append((title, case))
    for kind, worst in by_kind.items():
        figure = Figure(figsize=(20, 14), layout="constrained")
        rows = figure.subplots(2 * _DRAWN, height_ratios=[1, 2] * _DRAWN).reshape(-1, 2)
        for (wave, spectrum), (title, case) in zip(rows, worst, strict=False):
            length_s = len(case.samples) / _RATE
            wave.plot(np.arange(len(case.samples)) / _RATE, case.samples, linewidth=0.3)
            wave.vlines(case.marks_s, -1, 1, "red")
            wave.set(title=f"{title}: {case.badness:.3g}", xlim=(0, length_s), xticks=[])
            decibels = 20 * np.log10(np.abs(stft(case.samples[:, None], 512, 128)[0]).T + 1e-4)
            spectrum.imshow(
                decibels,
                "magma",
                origin="lower",
                aspect="auto",
                extent=(0, length_s, 0, _RATE / 2000),
                vmin=decibels.max() - _RANGE_DB,
            )
            spectrum.set(ylabel="kHz")
        figure.savefig(path.with_stem(f"{path.stem}-{kind}"), dpi=80)
