"""Has ACE-Step repaint a window, with the song around it as context.

The song's own engine makes a draft of the window first. That gives the level and the pulse to hold
the result to, and the song's two ends.
"""

import secrets
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from math import ceil

import numpy as np

from ...audio import Samples
from ...audio.dsp.fades import crossfade
from ...audio.dsp.levels import rms
from ...audio.dsp.limiter import limited
from ...program import RING_S, Playback
from ...program.lyrics import Word
from ...program.lyrics.placing import placed
from ...progress import Progress, part_of
from ..interface import Patch, RenderTask
from ..mask import ATTRIBUTE_BAND_S, Window, bars_in
from ..recording import RecordingEngine, Splicer
from ..recording.bar_sources import is_sung
from ..recording.buffer import SampleBuffer
from ..remarks import WARNING
from ..score import ScoreEngine
from .beat_check import agreement, beat_profile
from .client import Server
from .clips import as_wav, from_file, sent_s
from .conditioning import description, lyrics, words_in
from .level_match import level_matched

CONTEXT_S = 15
LONGEST_REPAINT_S, LONGEST_COVER_S = 70, 200  # with a long bar more, under the server's limits
_SHORTEST_REPAINT_S = 3
_FADE_S = 0.2  # inside the mask's band
_SEEDS_TRIED = 2
_SILENT_RMS = 1e-4
_SETTINGS = {
    "audio_format": "wav",
    "batch_size": "1",
    "chunk_mask_mode": "explicit",
    "use_random_seed": "false",
    "use_cot_caption": "false",
    "use_cot_language": "false",
}
_MADE = "made by ACE-Step, an experimental engine that is told the key but not the chords"
_OFF_THE_BEAT = f"{WARNING}ACE-Step strayed from the beat with both seeds that were tried"
_UNSUNG = f"{WARNING}ACE-Step was given no words for what was sung. Call lyrics before such an edit"


class AceStepEngine:
    def __init__(self, task: RenderTask, splicer: Splicer | None = None) -> None:
        self._task, self._splicer, self._server = task, splicer, Server.from_settings()
        self._fade = round(_FADE_S * task.layout.rate)
        self._finished: list[tuple[int, Samples]] = []

    def render(self, start_sample: int, stop_sample: int) -> Patch:
        task, window = self._task, Window(start_sample, stop_sample)
        engine = RecordingEngine(self._splicer, task) if self._splicer else ScoreEngine(task)
        draft, span = engine.render(*window), self._music_in(window)
        if span.stop - span.start < 2 * self._fade or self._is_a_recorded_end(window):
            return draft
        song = self._with_context(window, draft.samples)
        # With nothing kept around it, only the draft can tell the model what the song is.
        is_cover = span.start <= task.layout.bar_lines[0] and span.stop >= task.layout.bar_lines[-1]
        pieces = self._pieces(span, LONGEST_COVER_S if is_cover else LONGEST_REPAINT_S)
        notes = {_MADE: set(self._bars(span)), _UNSUNG: set(self._unsung_bars(span))}
        for index, piece in enumerate(pieces):
            is_last = piece == pieces[-1]
            clip = piece if is_cover else self._clip(piece, song, is_last=is_last)
            progress = part_of(task.progress, index / len(pieces), (index + 1) / len(pieces))
            made, is_in_time = self._best_take(song, clip, piece, progress, is_cover=is_cover)
            self._lay_in(song, piece, made, is_last=is_last)
            if not is_in_time:
                notes.setdefault(_OFF_THE_BEAT, set()).update(self._bars(piece))
        samples = song.read(*window)
        self._finished.append((window.start, samples))
        return Patch(samples, bar_notes=notes)

    def _music_in(self, window: Window) -> Window:
        lines, rate = self._task.layout.bar_lines, self._task.layout.rate
        start, stop = lines[0] - round(ATTRIBUTE_BAND_S * rate), lines[-1] + round(RING_S * rate)
        return Window(max(window.start, start), min(window.stop, stop))

    def _bars(self, window: Window) -> range:
        """Without those that only its band reaches into."""
        band = min(
            round(ATTRIBUTE_BAND_S * self._task.layout.rate), (window.stop - window.start) // 2
        )
        return bars_in(self._task.layout, Window(window.start + band, window.stop - band))

    def _is_a_recorded_end(self, window: Window) -> bool:
        """Whether only a lead-in or a tail has changed, beside a bar of the recording."""
        bar, *others = bars_in(self._task.layout, window)
        is_plain = bool(self._splicer and self._splicer.is_plain(bar))
        return is_plain and not others and bar not in self._task.remade

    def _with_context(self, window: Window, draft: Samples) -> SampleBuffer:
        """The draft, amid kept audio that ends where the next bars to be made begin."""
        task, layout = self._task, self._task.layout
        if task.kept is None:
            return SampleBuffer(window.start, draft)
        reach = CONTEXT_S * layout.rate
        later = (start for n in task.remade if (start := layout.bar_lines[n - 1]) >= window.stop)
        start, stop = max(0, window.start - reach), min(layout.length, window.stop + reach, *later)
        song = SampleBuffer(start, task.kept.read(start, stop).astype(draft.dtype))
        for finished in self._finished:
            song.write(*finished)
        head, tail = self._fade * (window.start > 0), self._fade * (window.stop < layout.length)
        song.write(window.start + head, draft[head : len(draft) - tail])
        return song

    def _pieces(self, span: Window, longest_s: float) -> list[Window]:
        """They meet at bar lines, each starting a crossfade early."""
        layout = self._task.layout
        count, lines = (
            ceil((span.stop - span.start) / layout.rate / longest_s),
            np.array(layout.bar_lines),
        )
        inner = [
            int(lines[np.abs(lines - at).argmin()]) for at in np.linspace(*span, count + 1)[1:-1]
        ]
        edges = sorted({*span, *(edge for edge in inner if span.start < edge < span.stop)})
        return [
            Window(max(span.start, start - self._fade), stop) for start, stop in pairwise(edges)
        ]

    def _clip(self, piece: Window, song: SampleBuffer, *, is_last: bool) -> Window:
        """What follows an earlier piece is still the draft, which the model should not imitate."""
        start = max(song.start, piece.start - CONTEXT_S * self._task.layout.rate)
        return Window(start, song.stop if is_last else piece.stop)

    def _best_take(
        self, song: SampleBuffer, clip: Window, piece: Window, progress: Progress, *, is_cover: bool
    ) -> tuple[Samples, bool]:
        """The piece's samples, and whether they keep to the beat."""
        rate, source = self._task.layout.rate, song.read(*clip)
        inside = slice(piece.start - clip.start, piece.stop - clip.start)
        fields = self._fields(clip, piece, sent_s(source, rate), is_cover=is_cover)
        wav, beats = as_wav(source, rate), self._beats(piece)
        pulse = beat_profile(source, rate, self._beats(clip))
        takes: list[tuple[float, Samples]] = []
        for _ in range(_SEEDS_TRIED):
            file = self._server.run(
                {**fields, "seed": str(secrets.randbelow(2**31))}, wav, progress
            )
            made = from_file(file, source, rate, self._server)[inside]
            if rms(made) < _SILENT_RMS < rms(source[inside]):
                raise self._server.refusal("gave silence")
            beat_s = float(np.diff(beats).mean()) / rate
            takes.append((agreement(beat_profile(made, rate, beats), pulse, beat_s), made))
            if takes[-1][0] >= 1:
                break
        score, made = max(takes, key=lambda take: take[0])
        return level_matched(made, source[inside], piece, self._task), score >= 1

    def _fields(
        self, clip: Window, piece: Window, clip_s: float, *, is_cover: bool
    ) -> dict[str, str]:
        program, layout = self._task.program, self._task.layout
        start_s, stop_s = ((edge - clip.start) / layout.rate for edge in piece)
        stop_s = min(clip_s, max(stop_s, start_s + _SHORTEST_REPAINT_S))
        start_s = min(start_s, stop_s - _SHORTEST_REPAINT_S)
        language = self._splicer and self._splicer.recording.language
        sung = bool(words_in(piece, layout, self._words))
        return {
            **_SETTINGS,
            **description(program, self._bars(piece), sung=sung),
            "task_type": "cover" if is_cover else "repaint",
            "lyrics": lyrics(program, layout, clip, self._words),
            "vocal_language": language or "unknown",
            "audio_duration": f"{clip_s:.2f}",
            "repainting_start": f"{start_s:.3f}",
            "repainting_end": f"{stop_s:.3f}",
        }

    def _beats(self, window: Window) -> np.ndarray:
        """From the window's start, those of its bars and then their end."""
        bars, layout, numbers = self._task.program.bars, self._task.layout, self._bars(window)
        beats = [np.linspace(*layout.window(n, n), bars[n - 1].beats + 1)[:-1] for n in numbers]
        return np.r_[*beats, layout.bar_lines[numbers[-1]]] - window.start

    def _lay_in(self, song: SampleBuffer, piece: Window, made: Samples, *, is_last: bool) -> None:
        layout, fade = self._task.layout, self._fade
        if piece.start > 0:
            made[:fade] = crossfade(song.read(piece.start, piece.start + fade), made[:fade])
        if is_last and not (piece.stop == layout.length and self._task.program.ends_abruptly):
            fade = min(max(fade, piece.stop - layout.bar_lines[-1]), len(made))  # through a tail
            made[-fade:] = crossfade(made[-fade:], song.read(piece.stop - fade, piece.stop))
        song.write(piece.start, limited(made, layout.rate))

    @cached_property
    def _words(self) -> list[Word]:
        if not (self._splicer and self._splicer.recording.sung_words):
            return []
        layout = self._task.layout
        playback = Playback(self._task.program, layout.edges_s)
        return placed(self._splicer.recording.sung_words, self._splicer.stretches(layout), playback)

    def _unsung_bars(self, span: Window) -> Iterator[int]:
        if self._splicer and not self._splicer.recording.language:
            for number in self._bars(span):
                source = self._splicer.bar_sources[number - 1]
                if not source.is_new and is_sung(self._splicer.recording, source.number):
                    yield number
