"""The score engine: arranges a program and plays it on a SoundFont."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ...audio.dsp.limiter import BLOCK_SAMPLES
from ...audio.stems import OTHER, VOCALS, WHOLE, Part
from ...program import Program
from ..interface import Patch, RenderTask
from .arrange.bar_context import bar_contexts
from .arrange.ending import landing_beats
from .arrange.performance import played_bar
from .arrange.style_choice import band, named_style, style_name
from .arrange.styles import STYLES
from .notes import PARTS, PlayedNote
from .synth.mastering import LIMITER_REACH_SAMPLES, master_gain, mastering_curve
from .synth.mixer import LONGEST_RING_S, REVERB_S, mixed

_GAIN = "score_gain"
_STYLE = "score_style:"  # and the style's name, since a calibration holds only numbers
_LINEUP = "score_lineup:"  # and the program's whole `style`
_PARTS = {"vocals": "melody", "drums": "drums", "bass": "bass"}

_PIECE_S = 60  # a long window is rendered in pieces, to bound the memory
_MEASURED_S = 300
_HELD_SHARE = 0.55  # of the last chord sounds in full before it fades
_PARTS_RING_S = 1.0
_PARTS_GAIN = 0.06  # leaves a full band at about the level of a mastered song


class ScoreEngine:
    """Renders any window of a song, with the same samples that a render of the whole has there."""

    def __init__(self, task: RenderTask) -> None:
        self._task = task
        _forget_another_band(task.program, task.calibration)
        self._style_name = settled_style(task.program, task.calibration)
        self._style = band(task.program, self._style_name)
        self._measured = range(0), np.zeros((2, 0), np.float32)  # a window, and its mix

    def render(self, start_sample: int, stop_sample: int) -> Patch:
        return Patch(self._played(PARTS, start_sample, stop_sample), notes=self._remarks())

    def render_part(self, part: Part, start_sample: int, stop_sample: int) -> Patch:
        """The chords are what the other parts leave of the render, so that the stems add up to it
        even where it has kept the ring of bars that were edited since."""
        assert self._task.kept
        stems = WHOLE - part if part >= OTHER else part
        samples = self._played([_PARTS[stem] for stem in stems], start_sample, stop_sample)
        if part >= OTHER:
            samples = self._task.kept.read(start_sample, stop_sample) - samples
        note = 'Nothing is sung in a synthesized song, so "vocals" is its lead melody.'
        return Patch(samples, notes=(note,) * (stems == VOCALS))

    def _played(self, parts: Collection[str], start_sample: int, stop_sample: int) -> np.ndarray:
        gain, piece_samples = self.calibrate(), _PIECE_S * self._task.layout.rate
        samples = np.empty((stop_sample - start_sample, 2), np.float32)
        for offset in range(0, len(samples), piece_samples):
            self._task.progress(offset / len(samples), "Playing the score")
            start, piece = start_sample + offset, samples[offset : offset + piece_samples]
            first, last = _limiter_window(start, start + len(piece))
            mix = self._mix(first, last)
            heard = mix if parts == PARTS else self._mix(first, last, parts)
            piece[:] = (heard * mastering_curve(mix, gain)).T[start - first :][: len(piece)]
        if not self._task.program.ends_abruptly:
            self._fade_ending(samples, start_sample)
        return samples

    def calibrate(self) -> float:
        """The master gain, measured at a song's first render, on all or the middle of it."""
        calibration, layout = self._task.calibration, self._task.layout
        if _GAIN not in calibration:
            margin = max(0, layout.length - _MEASURED_S * layout.rate) // 2
            window = _limiter_window(margin, layout.length - margin)
            self._measured = range(*window), self._mix(*window)
            calibration[_GAIN] = master_gain(self._measured[1], layout.rate)
            calibration[_STYLE + self._style_name] = 1.0
        return calibration[_GAIN]

    def _mix(
        self, start_sample: int, stop_sample: int, parts: Collection[str] = PARTS
    ) -> np.ndarray:
        window, mix = self._measured
        if parts == PARTS and start_sample in window and stop_sample - 1 in window:
            return mix[:, start_sample - window.start : stop_sample - window.start]
        program, layout = self._task.program, self._task.layout
        lines = layout.bar_lines
        earliest_sample = start_sample - (REVERB_S + LONGEST_RING_S) * layout.rate
        first_bar = max(1, bisect_right(lines, earliest_sample))
        last_bar = min(len(program.bars), bisect_left(lines, stop_sample))
        notes = [
            note
            for number, context in bar_contexts(
                program, self._style, range(first_bar, last_bar + 1)
            )
            for note in played_bar(
                context,
                (lines[number - 1] / layout.rate, lines[number] / layout.rate),
                ends_song=number == len(program.bars) and not program.ends_abruptly,
            )
            if note.part in parts
        ]
        return mixed(notes, start_sample, stop_sample, rate=layout.rate, reverb=self._style.reverb)

    def _fade_ending(self, samples: np.ndarray, start_sample: int) -> None:
        """Lets the last chord die away by the last sample, in place."""
        program, layout = self._task.program, self._task.layout
        count = len(program.bars)
        ((_, context),) = bar_contexts(program, self._style, range(count, count + 1))
        bar_start, bar_stop = layout.window(count, count)
        landing = bar_start + (bar_stop - bar_start) * landing_beats(context) / context.beats
        fade_start = round(landing + _HELD_SHARE * (layout.length - landing))
        faded = np.arange(max(fade_start, start_sample), start_sample + len(samples))
        ramp = (faded - fade_start) / (layout.length - fade_start)
        samples[len(samples) - len(faded) :] *= np.cos(ramp[:, None] * np.pi / 2) ** 2

    def _remarks(self) -> tuple[str, ...]:
        asked = self._task.program.style
        if asked is None or named_style(self._task.program):
            return ()
        return (
            f"There is no style {asked!r:.40}, so it is played as {self._style_name}. "
            f"The styles are {', '.join(STYLES)}.",
        )


def settled_style(program: Program, calibration: Mapping[str, float]) -> str:
    """The style of the song's first render, so that an edit of groove or tempo keeps the band."""
    settled = (name for name in STYLES if _STYLE + name in calibration)
    return named_style(program) or next(settled, style_name(program))


def _forget_another_band(program: Program, calibration: dict[str, float]) -> None:
    """So that new players get a gain of their own. Renders of format 1 name only their style."""
    own = {_LINEUP + (program.style or ""), _STYLE + settled_style(program, calibration)}
    if any(key.startswith((_LINEUP, _STYLE)) and key not in own for key in calibration):
        calibration.clear()
    calibration[_LINEUP + (program.style or "")] = 1.0


def play_parts(
    program: Program,
    bars: range,
    beat_times_s: Sequence[float] | np.ndarray,
    *,
    parts: Collection[str],
    rate: int,
    tuning_cents: float = 0.0,
) -> np.ndarray:
    """Some of the band playing `bars` on a recording's own beats, with shape (samples, 2).

    `beat_times_s` count from the first bar's start, and end with the last bar's end. The sound
    rings on for a second after that. It is not mastered, and has no ending.
    """
    if unknown := set(parts) - set(PARTS):
        raise ValueError(f"unknown parts {sorted(unknown)}; the parts are {PARTS}")
    if len(beat_times_s) != 1 + sum(program.bars[number - 1].beats for number in bars):
        raise ValueError("there must be one time for each beat, and one for the end")
    style = band(program, style_name(program))
    notes: list[PlayedNote] = []
    first_beat = 0
    for _, context in bar_contexts(program, style, bars):
        times_s = list(beat_times_s[first_beat : first_beat + context.bar.beats + 1])
        notes += played_bar(context, times_s, parts=parts)
        first_beat += context.bar.beats
    length = round((beat_times_s[-1] + _PARTS_RING_S) * rate)
    mix = mixed(notes, 0, length, rate=rate, reverb=style.reverb, tuning_cents=tuning_cents)
    ring = round(_PARTS_RING_S * rate / 2)
    mix[:, -ring:] *= np.linspace(1, 0, ring)
    return np.ascontiguousarray(mix.T) * np.float32(_PARTS_GAIN)


def _limiter_window(start_sample: int, stop_sample: int) -> tuple[int, int]:
    """The window with the limiter's look-ahead on each side, on the song's own grid of blocks."""
    return (
        start_sample - start_sample % BLOCK_SAMPLES - LIMITER_REACH_SAMPLES,
        stop_sample + -stop_sample % BLOCK_SAMPLES + LIMITER_REACH_SAMPLES,
    )
