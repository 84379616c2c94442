"""What sounds in a pause: the ring of the music before it, and any clicks or beep."""

from collections.abc import Iterator
from math import ceil, prod

from ...audio import Samples
from ...audio.dsp.fades import fade_in, faded_at_both_ends, plateau
from ...audio.dsp.levels import rms
from ...audio.dsp.limiter import limited
from ...audio.dsp.reverb import ring_after
from ...audio.stems.source import Read
from ...program import Gap, Playback
from .levels import gain_of
from .tones import beep, click, tone_level

EDGE_S = 0.01
"""The music fades over this long on each side of a pause, or it would click."""
_RING_S, _RING_GAIN, _RING_SHARE = 1.2, 1.5, 0.4
_BEEP_S, _BEEP_SHARE = 0.4, 0.2  # with a ring of the same share, under half of the pause
_MEASURED_S = 2


def pause_sounds(
    gap: Gap, playback: Playback, rate: int, music: Read, whole: Read
) -> Iterator[tuple[int, Samples]]:
    """Each with its distance from the pause's start. `music` is what rings out, levelled, and
    `whole` the same with all its stems."""
    at, length, edge = (round(time_s * rate) for time_s in (gap.music_s, gap.length_s, EDGE_S))
    ring_length = 0
    if playback.start_s < gap.music_s < playback.stop_s:
        share = _BEEP_SHARE if gap.sound == "beep" else _RING_SHARE
        ring_length = round(min(_RING_S * rate, share * length))
        wet = _RING_GAIN * ring_after(music(max(0, at - ring_length // 2), at), ring_length, rate)
        yield 0, limited(wet * plateau(ring_length, edge, 0), rate)
        # What comes just before the cut leads back in, so the next attack is whole.
        lead = music(max(0, at - edge), at)
        yield length - len(lead), lead * fade_in(len(lead))
    if gap.sound == "silence":
        return

    downbeat = round((gap.music_s + gap.downbeat_s) * rate)
    of_the_whole = (lv for lv in playback.program.mix.levels if not lv.stem)
    covering = (lv for lv in of_the_whole if lv.start <= gap.bars[0] < lv.end)
    level = tone_level(rms(whole(downbeat, downbeat + _MEASURED_S * rate)))
    level *= min(1, prod(map(gain_of, covering)))
    if gap.sound == "beep":
        tone = beep(0, round(min(_BEEP_S * rate, _BEEP_SHARE * length)), level, rate)
        yield ring_length, faded_at_both_ends(tone, edge)
        return
    for time_s, is_downbeat in _count_in(gap, at_start=gap.music_s == playback.start_s):
        yield round(time_s * rate), click(level, rate, downbeat=is_downbeat)


def _count_in(gap: Gap, *, at_start: bool) -> Iterator[tuple[float, bool]]:
    """The beats of the bar that follows, continued back through the pause.

    At the song's start they run on through the lead-in, right up to the first downbeat.
    """
    beat_s, downbeat_s = gap.next_bar.beat_s, gap.length_s + gap.downbeat_s
    last = 1 if at_start and gap.downbeat_s >= 0 else ceil(gap.downbeat_s / beat_s + 0.1)
    for beats_before in range(last, last + max(1, round(gap.length_s / beat_s))):
        if (time_s := downbeat_s - beats_before * beat_s) > -EDGE_S:
            yield max(0, time_s), beats_before % gap.next_bar.beats == 0
