"""Splice, apply each edited field's effect, then mend the song's two ends."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...audio import Samples
from ...audio.dsp.fades import plateau
from ...audio.stems import WHOLE, Part
from ...progress import part_of, silent
from ..interface import Patch, RenderTask
from ..mask import Window, bars_in
from .buffer import SampleBuffer
from .intro_outro import (
    end_on_overhang,
    fade_after_padding,
    fade_before_padding,
    fade_cut_lead_in,
    fade_cut_tail,
    give_ending,
    give_start,
    start_on_pickup,
)
from .patch_edges import hand_over
from .rework.effects import EFFECTS, Effect
from .rework.passage import MARGIN_S, Passage
from .splicer import Splicer
from .stemmed import Stemmed
from .vocal_overhangs import keep_overhangs

_ATTACK_LEAD_S = 0.01  # an effect is fully in, or out, before the downbeat's attack
_BARS_REACH_S = 60  # into a lead-in or a tail: more than the longest pickup, or overhang and ring


class _Rework(NamedTuple):
    """What an effect made, and how it was blended in."""

    at: int
    processed: Stemmed
    kept: slice
    gain: Samples


class RecordingEngine:
    def __init__(self, splicer: Splicer, task: RenderTask) -> None:
        self._splicer = splicer
        self._task = task

    def render(self, start_sample: int, stop_sample: int) -> Patch:
        return self.render_part(WHOLE, start_sample, stop_sample)

    def render_part(self, part: Part, start_sample: int, stop_sample: int) -> Patch:
        layout, progress = self._task.layout, self._task.progress
        margin = round(MARGIN_S * layout.rate)
        start, stop = start_sample - margin, stop_sample + margin
        lines, reach = layout.bar_lines, _BARS_REACH_S * layout.rate
        outer = bars = bars_in(layout, Window(start, stop))
        if lines[0] - reach < stop and start < lines[-1] + reach:
            first, last = layout.window(bars[0], bars[-1])
            if last == lines[-1]:  # an ending is made with the tail in view
                last = min(layout.length, 2 * last - lines[-2])
            start, stop = min(start, first - margin), max(stop, last + margin)
        else:
            bars = range(0)

        buffer = self._splicer.splice(layout, start, stop, part_of(progress, 0, 0.5))
        reworks: list[_Rework] = []
        said = [n for effect in EFFECTS for n in self._apply_effect(buffer, reworks, bars, effect)]
        borrowed = [n for n in bars if self._splicer.bar_sources[n - 1].role == "chord donor"]
        notes: dict[str, set[int]] = {}
        for note, numbers in (*said, ("the chord comes from other bars of this song", borrowed)):
            # Only bars that this render is for are worth a note, not their neighbours.
            notes.setdefault(note, set()).update(self._task.remade.intersection(numbers))
        splicer = self._splicer
        if part != WHOLE:
            splicer, buffer = splicer.playing(part), self._part(part, start, stop, reworks)
        keep_overhangs(buffer, splicer, layout, bars)
        self._mend_ends(buffer, splicer, outer)
        hand_over(buffer, self._task, Window(start_sample, stop_sample))
        samples = buffer.read(start_sample, stop_sample)
        return Patch(samples, notes=splicer.recording.stems.notes, bar_notes=notes)

    def _part(self, part: Part, start: int, stop: int, reworks: Sequence[_Rework]) -> SampleBuffer:
        """Some stems, spliced as the whole is, and with the effects that it has had so far."""
        splicer = self._splicer.playing(part)
        buffer = splicer.splice(self._task.layout, start, stop, silent)
        for at, processed, kept, gain in reworks:
            if at < stop and start < at + len(gain):
                buffer.blend(at, processed.part(part)[kept], gain)
        return buffer

    def _stemmed(self, start: int, whole: Samples, reworks: Sequence[_Rework]) -> Stemmed:
        def samples_of(part: Part) -> Samples:
            if part in (WHOLE, frozenset()):
                return whole if part else np.zeros_like(whole)
            return self._part(part, start, start + len(whole), reworks).samples

        return Stemmed(cache(samples_of))

    def _apply_effect(
        self, buffer: SampleBuffer, reworks: list[_Rework], bars: range, effect: Effect
    ) -> Iterator[tuple[str, range]]:
        layout = self._task.layout
        margin, lead = round(MARGIN_S * layout.rate), round(_ATTACK_LEAD_S * layout.rate)
        fade = round(effect.fade_s * layout.rate)
        for span, setting in effect.spans(self._task.program, self._splicer.bar_sources):
            numbers = range(max(span.start, bars.start), min(span.stop, bars.stop))
            if not numbers:
                continue
            self._task.progress(0.5 + (numbers.start - bars.start) / len(bars) / 2, "Reworking")
            start, stop = layout.window(numbers[0], numbers[-1])
            whole = buffer.read(start - margin, stop + margin)
            sound = self._stemmed(start - margin, whole, tuple(reworks))
            passage = Passage(self._splicer, layout, numbers, start - margin, sound)
            processed, note = effect.apply(passage, setting)
            if processed is not sound:
                # A first bar with no lead-in to fade through starts processed; so a last one ends.
                ending = stop + fade >= layout.length
                kept = slice(margin - lead - fade, None if ending else -margin - lead)
                processed = processed.limited(layout.rate)
                gain = plateau(len(whole[kept]), fade, 0 if ending else fade)
                buffer.blend(start - lead - fade, processed.samples[kept], gain)
                reworks.append(_Rework(start - lead - fade, processed, kept, gain))
            if note:
                yield note, numbers

    def _mend_ends(self, buffer: SampleBuffer, splicer: Splicer, bars: range) -> None:
        layout = self._task.layout
        program, recorded = splicer.program, splicer.recording.own.program
        if 1 in bars:
            if program.pickup is not None:
                start_on_pickup(buffer, splicer, layout)
            elif program.bars[0].origin not in (1, None):
                give_start(buffer, splicer, layout)
            elif program.lead_in_s < recorded.lead_in_s:
                fade_cut_lead_in(buffer, layout)
            elif program.lead_in_s > recorded.lead_in_s:
                fade_after_padding(buffer, layout, recorded.lead_in_s)
        if len(program.bars) not in bars:
            return
        if program.overhang is not None:
            end_on_overhang(buffer, splicer, layout)
            return
        if program.bars[-1].origin != len(recorded.bars):
            give_ending(buffer, splicer, layout)
        if program.tail_s < recorded.tail_s:
            fade_cut_tail(buffer, layout)
        elif program.tail_s > recorded.tail_s and program.bars[-1].origin == len(recorded.bars):
            fade_before_padding(buffer, layout, recorded.tail_s)
