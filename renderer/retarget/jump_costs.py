"""How a jump from the end of one bar to the start of another would sound."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...audio.dsp.levels import decibels, rms
from ...audio.dsp.stft import stft, window_samples
from ...program import Program
from ...program.energy import energy_gain_db
from ..recording import Splicer
from ..recording.join_search import choose_join
from ..recording.splicer import REACH_BARS

_SLOTS_A_BAR = 8
_SLOT_WINDOW_S = 0.093
_BAND_EDGES_HZ = np.geomspace(80, 8000, 81)  # about a semitone each
_AUDIBLE_DB = 50
_STEP_S = 0.25
_FAINT_SHARE = 10 ** (-23 / 20)  # of the song's level: near-silence, which is not music
_FAINT_RING_S = 0.75


class JumpCosts:
    """Judges by the program alone, which is all there is to a composed song."""

    def __init__(self, program: Program) -> None:
        self.program = program

    def distances(self) -> NDArray[np.floating]:
        """For each pair of bars, from 0 if one could pass for the other to about 1."""
        bars = self.program.bars
        motifs = [s.motif for s in self.program.sections for _ in range(s.bars)]

        def differs(values: list[object]) -> NDArray[np.bool_]:
            return np.not_equal.outer(np.array(values), np.array(values))

        energy = np.array([bar.energy for bar in bars], np.float32)
        pitch_and_pace = np.array(
            [bar.transpose + 12 * np.log2(bar.tempo) for bar in bars], np.float32
        )
        return (
            np.float32(0.4) * differs([bar.harmony for bar in bars])
            + np.float32(0.3) * differs(list(motifs))
            + 0.1 * np.abs(np.subtract.outer(energy, energy))
            + 0.5 * np.abs(np.subtract.outer(pitch_and_pace, pitch_and_pace))
        )

    def join_score(self, leaves_bar: int, rejoins_bar: int) -> float:
        """A finer and slower score of one jump, from 0 to 1."""
        return 1.0

    def step_db(self, bar: int) -> float:
        """By how much the level steps or dips where `bar` starts."""
        before, after = self.program.bars[bar - 2 : bar]
        return abs(energy_gain_db(after.energy - before.energy))

    def ring_s(self) -> float:
        """How long sound goes on after the last bar."""
        return 0.0

    def sounding_lead_in_s(self) -> float:
        return 0.0

    @cached_property
    def faint_s(self) -> NDArray[np.floating]:
        """How much of each bar is nearly silent."""
        return np.zeros(len(self.program.bars))


class RecordingJumpCosts(JumpCosts):
    def __init__(self, splicer: Splicer) -> None:
        super().__init__(splicer.program)
        self._recording = splicer.recording
        self._sources = [bar_source.number for bar_source in splicer.bar_sources]

    def distances(self) -> NDArray[np.floating]:
        spectra = np.stack([self._spectra_db(source) for source in self._sources])
        spectra = np.maximum(spectra, spectra.max() - _AUDIBLE_DB)
        spectra -= spectra.mean(0)
        squares = (spectra**2).sum(1)
        distances = np.sqrt(np.maximum(0, squares[:, None] + squares - 2 * spectra @ spectra.T))
        return 0.7 * distances / max(float(np.median(distances)), 1e-6) + 0.3 * super().distances()

    def join_score(self, leaves_bar: int, rejoins_bar: int) -> float:
        layout = self._recording.layout
        start, leaves = layout.window(*[self._sources[leaves_bar - 1]] * 2)
        rejoins, stop = layout.window(*[self._sources[rejoins_bar - 1]] * 2)
        reach = round(REACH_BARS * (start - leaves)), round(REACH_BARS * (stop - rejoins))
        return choose_join(self._recording, leaves, rejoins, *reach).score

    def step_db(self, bar: int) -> float:
        recording = self._recording
        line, reach = recording.layout.bar_lines[self._sources[bar - 1] - 1], recording.rate // 2
        around = recording.read(line - reach, line + reach)
        levels_db = np.array([decibels(rms(part)) for part in np.split(around, 2)])
        nearest = np.array_split(around, 20)[8:12]  # 50 ms each
        dip_db = levels_db.mean() - min(decibels(rms(part)) for part in nearest)
        return float(np.ptp(levels_db) + max(0, dip_db) / 2)

    def ring_s(self) -> float:
        recording = self._recording
        if self.program.overhang is not None:
            return max(0, self.program.tail_s)
        sounding = np.flatnonzero(self._sounds(recording.layout.bar_lines[-1], None))
        ring_s = (sounding[-1] + 1) * _STEP_S + _FAINT_RING_S if len(sounding) else 0
        return min(max(0, self.program.tail_s), float(ring_s))

    def sounding_lead_in_s(self) -> float:
        if self.program.pickup is not None:
            return self.program.pickup * self.program.outer_bars[0].beat_s
        sounds = self._sounds(0, self._recording.layout.bar_lines[0])
        return float(len(sounds) - sounds.argmax()) * _STEP_S if sounds.any() else 0.0

    @cached_property
    def faint_s(self) -> NDArray[np.floating]:
        window = self._recording.layout.window
        steps = [(~self._sounds(*window(source, source))).sum() for source in self._sources]
        return _STEP_S * np.array(steps) * [not bar.pause for bar in self.program.bars]

    def _sounds(self, start: int, stop: int | None) -> NDArray[np.bool_]:
        """For each step of that stretch of the recording."""
        recording = self._recording
        samples = recording.audio.samples[start:] if stop is None else recording.read(start, stop)
        step = round(_STEP_S * recording.rate)
        levels = [rms(samples[at : at + step]) for at in range(0, len(samples), step)]
        return np.array(levels) > self._faint_rms

    @cached_property
    def _faint_rms(self) -> float:
        return _FAINT_SHARE * rms(self._recording.excerpt)

    def _spectra_db(self, source: int) -> NDArray[np.floating]:
        """A few snapshots across the bar, in one row."""
        recording = self._recording
        samples = recording.read(*recording.layout.window(source, source))
        size = window_samples(recording.rate, _SLOT_WINDOW_S)
        slots = stft(samples[size // 2 :, :2], size, len(samples) // _SLOTS_A_BAR)[:, :_SLOTS_A_BAR]
        power = np.cumsum((np.abs(slots) ** 2).sum(0), axis=1, dtype=np.float64)
        edges = np.minimum(np.rint(_BAND_EDGES_HZ * size / recording.rate).astype(int), size // 2)
        bands_db = 10 * np.log10(np.diff(power[:, edges]) + 1e-6)
        return np.resize(bands_db, _SLOTS_A_BAR * bands_db.shape[1]).astype(np.float32)
