"""A real start and a real ending, for a song whose own were cut off.

A pickup or a last hit reaches further than the band of a later edit to the bar beside it, and is
kept then. So whether there is one does not depend on that bar's levels, groove, chords or tempo.
"""

import numpy as np

from ...audio import Samples
from ...audio.dsp.fades import envelope, fade_in, faded_at_both_ends, plateau
from ...audio.dsp.levels import rms
from ...audio.dsp.limiter import limited
from ...audio.dsp.reverb import ring, ring_after
from ...program import RING_S
from ..interface import Layout
from .buffer import SampleBuffer
from .splicer import Splicer

_RING_GAIN = 2
_RELEASE_S, _DECLICK_S = 0.08, 0.005
_BAND_BARS = 0.9
_SUNG = 0.35
_ATTACK_S, _SOFT_ENTRY_S = 0.015, 0.2
_LEAST_RING_S = 1.0
_LAST_HIT_S = 0.4
_HIT_LEAD_S = (
    0.12  # the recording takes over before the crossfade between the last bar and the tail
)
_SOUNDING_SHARE = 0.03  # 30 dB under the last bar
_END_FADES_S = (0.3, 1.5)


def start_on_pickup(buffer: SampleBuffer, splicer: Splicer, layout: Layout) -> None:
    """Silence the lead-in up to the pickup that the program asks for."""
    if splicer.program.starts_abruptly:
        return
    attack = round(_ATTACK_S * layout.rate)
    silent_until = max(0, splicer.sounding(layout).start - attack)
    rise = (silent_until, silent_until + attack)
    buffer.samples[:] *= envelope(buffer.start, buffer.stop, rise, (buffer.stop, buffer.stop))


def end_on_overhang(buffer: SampleBuffer, splicer: Splicer, layout: Layout) -> None:
    """Stop where the program's overhang ends, and let that sound ring out through the tail."""
    if splicer.program.ends_abruptly:
        return
    rate, release = layout.rate, round(_RELEASE_S * layout.rate)
    stop = splicer.sounding(layout).stop
    ring_length = min(layout.length - stop + release, round(RING_S * rate))
    last_hit = buffer.read(stop - round(_LAST_HIT_S * rate), stop)
    wet = _RING_GAIN * ring_after(last_hit, ring_length, rate) * plateau(ring_length, release, 0)
    fall = (stop - release, stop)
    buffer.samples[:] *= envelope(buffer.start, buffer.stop, (buffer.start, buffer.start), fall)
    buffer.write(fall[0], limited(buffer.read(fall[0], fall[0] + ring_length) + wet, rate))


def fade_cut_lead_in(buffer: SampleBuffer, layout: Layout) -> None:
    length = round(_DECLICK_S * layout.rate)
    buffer.write(0, buffer.read(0, length) * fade_in(length))


def fade_after_padding(buffer: SampleBuffer, layout: Layout, recorded_lead_in_s: float) -> None:
    """A recording need not start or end in silence, and would click against what is added."""
    start = layout.bar_lines[0] - round(recorded_lead_in_s * layout.rate)
    length = round(_DECLICK_S * layout.rate)
    buffer.write(start, buffer.read(start, start + length) * fade_in(length))


def fade_before_padding(buffer: SampleBuffer, layout: Layout, recorded_tail_s: float) -> None:
    stop = layout.bar_lines[-1] + round(recorded_tail_s * layout.rate)
    fall = (stop - round(_END_FADES_S[0] * layout.rate), stop)
    buffer.samples[:] *= envelope(buffer.start, buffer.stop, (buffer.start, buffer.start), fall)


def give_start(buffer: SampleBuffer, splicer: Splicer, layout: Layout) -> None:
    """Open from silence, on the downbeat or, where there is room, on the sung pickup before it."""
    recording, rate = splicer.recording, layout.rate
    line, next_line = layout.window(1, 1)
    room = min(line, round(_BAND_BARS * (next_line - line)))
    source_line, in_tune = _source_window(splicer, 1)[0], _is_in_tune(splicer, 1)
    frames_before = int(room / recording.frame_samples) if in_tune else 0
    voice = recording.frames(source_line, frames_before, 0).voice
    rests = np.flatnonzero(voice < _SUNG)
    pickup = round((frames_before - rests[-1]) * recording.frame_samples) if len(rests) else 0
    fade = round((_ATTACK_S if len(rests) else _SOFT_ENTRY_S) * rate)
    pickup = min(room, pickup + round(_ATTACK_S * rate))

    opening = buffer.read(line - room, line + fade)
    if in_tune:
        before = splicer.played.read(source_line - room, source_line)
        SampleBuffer(0, opening).blend(0, before, plateau(room, 0, round(_ATTACK_S * rate)))
    opening[: room - pickup] = 0
    opening[room - pickup :] *= plateau(pickup + fade, fade, 0)
    # Whatever lead-in lies beyond the band stays, so it has to be faded into the silence.
    buffer.blend(line - room, opening, plateau(len(opening), room // 8 if room < line else 0, 0))


def give_ending(buffer: SampleBuffer, splicer: Splicer, layout: Layout) -> None:
    """Stop on the recording's own last chord if that still sounds in the tail: the tail goes on
    past the band, and would swell up after any other ending. Else make one that dies away."""
    line, end = layout.window(len(splicer.bar_sources), len(splicer.bar_sources))
    start = line + round((1 - _BAND_BARS) * (end - line))
    room = min(layout.length - end, round(_BAND_BARS * (end - line)))
    last_bar, tail = buffer.read(start, end), buffer.read(end, end + room)
    has_room = room >= _LEAST_RING_S * layout.rate
    if has_room and min(map(rms, np.array_split(tail, 2))) > _SOUNDING_SHARE * rms(last_bar):
        hit = min(len(last_bar), round(_LAST_HIT_S * layout.rate))
        ending = np.concatenate([last_bar, tail])
        last_sound = faded_at_both_ends(last_bar[-hit:], hit // 8)
        ending[-hit - room :] += ring(np.pad(last_sound, ((0, room), (0, 0))), layout.rate)
    else:
        ending = _dying_away(last_bar, room, splicer, layout.rate)
        ending[len(last_bar) :] += tail * fade_in(room)
    buffer.write(start, limited(ending, layout.rate))


def _dying_away(last_bar: Samples, room: int, splicer: Splicer, rate: int) -> Samples:
    """Let the next downbeat ring out if there is room; else fade the last bar into a ring."""
    recording, hit = splicer.recording, round(_LAST_HIT_S * rate)
    last, has_room = len(splicer.bar_sources), room >= _LEAST_RING_S * rate
    source_end = _source_window(splicer, last)[1]
    voice = recording.frames(source_end, 0, int(hit / recording.frame_samples)).voice
    if _is_in_tune(splicer, last) and has_room and voice.max() < _SUNG:
        played, fade = np.pad(last_bar, ((0, hit), (0, 0))), hit
        lead = min(len(last_bar), round(_HIT_LEAD_S * rate))
        onward = splicer.played.read(source_end - lead, source_end + hit)
        SampleBuffer(0, played).blend(
            len(last_bar) - lead, onward, plateau(len(onward), lead // 4, 0)
        )
    else:
        played, fade = last_bar, len(last_bar) // 3 if has_room else len(last_bar)
    ending = np.zeros((len(last_bar) + room, last_bar.shape[1]), last_bar.dtype)
    ending[: len(played)] = played * plateau(len(played), 0, fade)
    fading_from = len(played) - fade
    ending[fading_from:] += ring(ending[fading_from:], rate)
    return ending


def _source_window(splicer: Splicer, bar: int) -> tuple[int, int]:
    source = splicer.program.bars[bar - 1].origin or splicer.bar_sources[bar - 1].number
    return splicer.recording.layout.window(source, source)


def _is_in_tune(splicer: Splicer, bar: int) -> bool:
    """Whether what the recording has around `bar` still goes with it."""
    return not (splicer.bar_sources[bar - 1].is_new or splicer.program.bars[bar - 1].transpose)


def fade_cut_tail(buffer: SampleBuffer, layout: Layout) -> None:
    """Fade over the latter half of what is left of the tail, or over the end of the last bar."""
    tail, last_bar = (layout.length - line for line in layout.bar_lines[:-3:-1])
    shortest, longest = (round(fade_s * layout.rate) for fade_s in _END_FADES_S)
    length = min(max(shortest, tail // 2), longest, last_bar // 2)
    start = layout.length - length
    buffer.write(start, buffer.read(start, layout.length) * fade_in(length)[::-1])
