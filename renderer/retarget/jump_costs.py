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
from ..recording.phrases import is_sung
from ..recording.splicer import REACH_BARS

_SLOTS_A_BAR = 8
_SLOT_WINDOW_S = 0.093
_BAND_EDGES_HZ = np.geomspace(80, 8000, 81)  # about a semitone each
_AUDIBLE_DB = 50
_STEP_S = 0.25
_FAINT_SHARE = 10 ** (-23 / 20)  # of the song's level: near-silence, which is not music
_HEARD_GAP_DB, _GAP_DISTANCE = 6, 0.2  # between two bars' levels, and for each dB more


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

    def is_sung_into(self, bar: int) -> bool:
        return False

    def is_recorded(self, bar: int) -> bool:
        """Whether it plays a recording at that recording's own speed and pitch."""
        return False

    def dies_at(self) -> float | None:
        """The position of the last sound, if that comes before the last bar line."""
        return None

    def sounding_tail_s(self) -> float:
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
        by_source = {source: self._spectra_db(source) for source in {*self._sources}}
        spectra = np.stack([by_source[source] for source in self._sources])
        spectra = np.maximum(spectra, spectra.max() - _AUDIBLE_DB)
        spectra -= spectra.mean(0)
        squares = (spectra**2).sum(1)
        distances = np.sqrt(np.maximum(0, squares[:, None] + squares - 2 * spectra @ spectra.T))
        levels_db = np.array([decibels(rms(steps)) for steps in self._bar_steps], np.float32)
        gaps_db = np.abs(np.subtract.outer(levels_db, levels_db))
        return (
            0.7 * distances / max(float(np.median(distances)), 1e-6)
            + 0.3 * super().distances()
            + _GAP_DISTANCE * np.maximum(0, gaps_db - _HEARD_GAP_DB)
        )

    def join_score(self, leaves_bar: int, rejoins_bar: int) -> float:
        (start, leaves), (rejoins, stop) = self._window(leaves_bar), self._window(rejoins_bar)
        reach = round(REACH_BARS * (start - leaves)), round(REACH_BARS * (stop - rejoins))
        return choose_join(self._recording, leaves, rejoins, *reach).score

    def step_db(self, bar: int) -> float:
        recording = self._recording
        line, reach = self._window(bar)[0], recording.rate // 2
        around = recording.read(line - reach, line + reach)
        levels_db = np.array([decibels(rms(part)) for part in np.split(around, 2)])
        nearest = np.array_split(around, 20)[8:12]  # 50 ms each
        dip_db = levels_db.mean() - min(decibels(rms(part)) for part in nearest)
        return float(np.ptp(levels_db) + max(0, dip_db) / 2)

    def is_sung_into(self, bar: int) -> bool:
        return is_sung(self._recording, self._window(bar)[0])

    def is_recorded(self, bar: int) -> bool:
        played, source = self.program.bars[bar - 1], self._sources[bar - 1]
        recorded = self._recording.program.bars[source - 1]
        return (played.source, played.tempo, played.transpose) == (
            recorded.source,
            recorded.tempo,
            0,
        )

    def dies_at(self) -> float | None:
        for bar in () if self.sounding_tail_s() else reversed(self.program.music_bars):
            steps = self._bar_steps[bar - 1]
            if sounding_s := self._sounding_s(steps):
                return bar + sounding_s / (len(steps) * _STEP_S)
        return None

    def sounding_tail_s(self) -> float:
        program, layout = self.program, self._recording.layout
        if program.overhang is None:
            return self._sounding_s(self._steps(layout.bar_lines[-1], layout.length))
        start, stop = self._window(program.music_bars[-1])
        reach = round(program.overhang * (stop - start) / program.outer_bars[1].beats)
        return self._sounding_s(self._steps(stop, stop + reach))

    def sounding_lead_in_s(self) -> float:
        if self.program.pickup is not None:
            return self.program.pickup * self.program.outer_bars[0].beat_s
        return self._sounding_s(self._steps(0, self._recording.layout.bar_lines[0])[::-1])

    @cached_property
    def faint_s(self) -> NDArray[np.floating]:
        shares = np.array([(steps <= self._faint_rms).mean() for steps in self._bar_steps])
        return shares * [0 if bar.pause else bar.duration_s for bar in self.program.bars]

    def _window(self, bar: int) -> tuple[int, int]:
        return self._recording.layout.window(*[self._sources[bar - 1]] * 2)

    def _steps(self, start: int, stop: int) -> NDArray[np.floating]:
        """The level of each step of that stretch of the recording."""
        if stop <= start:
            return np.zeros(0)
        samples, step = self._recording.read(start, stop), round(_STEP_S * self._recording.rate)
        return np.array([rms(samples[at : at + step]) for at in range(0, len(samples), step)])

    def _sounding_s(self, steps: NDArray[np.floating]) -> float:
        """To the end of the last step that is not faint."""
        return _STEP_S * float(np.flatnonzero(steps > self._faint_rms).max(initial=-1) + 1)

    @cached_property
    def _bar_steps(self) -> list[NDArray[np.floating]]:
        window = self._recording.layout.window
        steps = {source: self._steps(*window(source, source)) for source in {*self._sources}}
        return [steps[source] for source in self._sources]

    @cached_property
    def _faint_rms(self) -> float:
        return _FAINT_SHARE * rms(np.concatenate(self._bar_steps))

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
