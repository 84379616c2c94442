"""A real start and a real ending, for a song whose own were cut off."""

import numpy as np

from ...audio.fades import plateau, rise
from ...audio.levels import limited
from ...audio.reverb import ring
from ..engine import Layout
from .canvas import Canvas
from .splicer import Splicer

_BAND_BARS = 0.9
_SUNG = 0.35
_ATTACK_S, _SOFT_ENTRY_S = 0.015, 0.2
_LEAST_RING_S = 1.0
_LAST_HIT_S = 0.4
_END_FADE_S = 0.3


def give_start(canvas: Canvas, splicer: Splicer, layout: Layout) -> None:
    """Open from silence, on the downbeat or, where there is room, on the sung pickup before it."""
    recording, rate = splicer.recording, layout.rate
    line, next_line = layout.window(1, 1)
    room = min(line, round(_BAND_BARS * (next_line - line)))
    source_line = recording.layout.bar_lines[splicer.takes[0].source - 1]
    frames_before = int(room / recording.frame_samples) if splicer.is_plain(1) else 0
    voice = recording.frames(source_line, frames_before, 0).voice
    rests = np.flatnonzero(voice < _SUNG)
    pickup = round((frames_before - rests[-1]) * recording.frame_samples) if len(rests) else 0
    fade = round((_ATTACK_S if len(rests) else _SOFT_ENTRY_S) * rate)
    pickup = min(room, pickup + round(_ATTACK_S * rate))

    opening = canvas.read(line - room, line + fade)
    if splicer.is_plain(1):
        opening[:room] = recording.read(source_line - room, source_line)
    opening[: room - pickup] = 0
    opening[room - pickup :] *= plateau(pickup + fade, fade, 0)
    # Whatever lead-in lies beyond the band stays, so it has to be faded into the silence.
    canvas.blend(line - room, opening, plateau(len(opening), room // 8 if room < line else 0, 0))


def give_ending(canvas: Canvas, splicer: Splicer, layout: Layout) -> None:
    """Let the next downbeat ring out if there is room; else fade the last bar into a ring."""
    recording, rate, last = splicer.recording, layout.rate, len(splicer.takes)
    line, end = layout.window(last, last)
    room = min(layout.length - end, round(_BAND_BARS * (end - line)))
    source_end = recording.layout.bar_lines[splicer.takes[-1].source]
    hit = round(_LAST_HIT_S * rate)
    voice = recording.frames(source_end, 0, int(hit / recording.frame_samples)).voice

    start = line + round((1 - _BAND_BARS) * (end - line))
    dry = np.zeros((end + room - start, layout.channels), canvas.samples.dtype)
    if splicer.is_plain(last) and room >= _LEAST_RING_S * rate and voice.max() < _SUNG:
        played, fade = recording.read(source_end - (end - start), source_end + hit), hit
    else:
        played = canvas.read(start, end)
        fade = len(played) // 3 if room >= _LEAST_RING_S * rate else len(played)
    dry[: len(played)] = played * plateau(len(played), 0, fade)
    fading_from = len(played) - fade
    dry[fading_from:] += ring(dry[fading_from:], rate)
    # The recording's own tail goes on past the band, so it comes in under the ring.
    dry[end - start :] += canvas.read(end, end + room) * rise(room)
    canvas.write(start, limited(dry, rate))


def fade_cut_tail(canvas: Canvas, layout: Layout) -> None:
    length = round(_END_FADE_S * layout.rate)
    last_bar = layout.length - layout.bar_lines[-2]
    start = layout.length - min(length, last_bar // 2)
    canvas.write(start, canvas.read(start, layout.length) * rise(layout.length - start)[::-1])
