"""Making each field of a bar heard, where it differs from what the recording has.

An effect finds its spans, each with a setting, and gives the passage's new samples and a note on
how they were made. The voice goes through untouched, unless the bars are new material, or their
swing changes.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ....audio.dsp.eq import above
from ....audio.dsp.levels import decibels, treble
from ....audio.stems import BASS, DRUMS, OTHER, VOCALS
from ....program import Bar, Program
from ....program.energy import RECORDING_STEP_DB, energy_gain_db
from ..bar_sources import BarSource, edited_runs, same_chords
from ..stemmed import Stemmed
from .passage import Passage
from .regroove import regrooved
from .reharmonize import reharmonized

_BRIGHTNESS_STEP_DB = 0.6
_THINNING_STEP_DB = 2.5
_BASS_HZ = 200
_ADDED_SHARE, _ADDED_SHARE_A_STEP = 0.2, 0.05
_STEPS_TO_ADD_DRUMS = 3
_NEW_TUNE_SHARE = 0.5
_LEVELLING_PASSES = 3  # beside a loud master, the limiter takes back part of each

Spans = Iterator[tuple[range, float]]
SpanFinder = Callable[[Program, Sequence[BarSource]], Spans]


class Effect(NamedTuple):
    spans: SpanFinder
    apply: Callable[[Passage, float], tuple[Stemmed, str]]
    fade_s: float = 0.04


def _where(setting: Callable[[Bar, BarSource], float | None]) -> SpanFinder:
    return lambda program, bar_sources: _spans(map(setting, program.bars, bar_sources))


def _edited(field: str) -> SpanFinder:
    def find(program: Program, bar_sources: Sequence[BarSource]) -> Spans:
        changes = {
            n: change for run, change in edited_runs(program, bar_sources, field) for n in run
        }
        return _spans(changes.get(number) for number in range(1, len(bar_sources) + 1))

    return find


def _spans(settings: Iterable[float | None]) -> Spans:
    """Runs of bars with one setting; None is for bars to leave alone."""
    first = 1
    for setting, group in groupby(settings):
        count = len(list(group))
        if setting is not None:
            yield range(first, first + count), setting
        first += count


def _compose(passage: Passage, _: float) -> tuple[Stemmed, str]:
    level = passage.level(passage.samples)
    bar_sources, recorded = passage.bar_sources, passage.splicer.recording.program.bars
    if all(bar_source.role == "backing" for bar_source in bar_sources):
        mix = passage.sound + passage.played({"melody"}, _NEW_TUNE_SHARE * level)
        note = "new material: a synthesized tune over this song's own instrumental bars"
    elif all(
        recorded[bar_source.number - 1].groove == bar_source.recorded_as.groove != "none"
        for bar_source in bar_sources
    ):
        mix = passage.sound.only(DRUMS) + passage.played({"bass", "chords", "melody"}, level)
        note = "new material: synthesized instruments over this song's own drums, with no voice"
    else:
        mix = passage.played({"drums", "bass", "chords", "melody"}, level)
        note = "new material: synthesized instruments, with no voice"
    wanted = _level_for_energy(passage)
    for _ in range(_LEVELLING_PASSES):
        mix = (mix * (wanted / max(passage.level(mix.samples), 1e-9))).limited(passage.rate)
    return mix, note


def _level_for_energy(passage: Passage) -> float:
    """The RMS that this recording has at the passage's energy."""
    recording = passage.splicer.recording.own
    energy = fmean(bar.energy for bar in passage.bars)
    recorded = [bar.energy for bar in recording.program.bars]
    nearest = min(recorded, key=lambda other: abs(other - energy))
    levels = [recording.bar_rms(n) for n, other in enumerate(recorded, 1) if other == nearest]
    return 10 ** (
        (decibels(float(np.median(levels))) + RECORDING_STEP_DB * (energy - nearest)) / 20
    )


def _groove_setting(bar: Bar, bar_source: BarSource) -> float | None:
    """Bars share a span if they all lose their drums, all swing, or all are straight."""
    if bar.groove == bar_source.recorded_as.groove:
        return None
    return {"none": 0, "shuffle": 1}.get(bar.groove, 2)


def _change_density(passage: Passage, steps: float) -> tuple[Stemmed, str]:
    if steps > 0:
        no_chords = all(bar.harmony == "N" for bar in passage.bars)
        parts = {"chords", "drums"} if steps >= _STEPS_TO_ADD_DRUMS or no_chords else {"chords"}
        return _with_added(passage, parts, steps), "the added parts are synthesized"
    # Voice, bass and kick carry a song, so what is thinned is the accompaniment above them.
    share = 1 - 10 ** (_THINNING_STEP_DB * steps / 20)
    backing = passage.sound.only(DRUMS | OTHER)
    thinned = backing.through(lambda sound: sound - share * above(sound, _BASS_HZ, passage.rate))
    return passage.sound.only(VOCALS | BASS) + thinned, ""


def _vary(passage: Passage, steps: float) -> tuple[Stemmed, str]:
    """Less variation is a matter of which bars are played, and done by now."""
    if steps > 0:
        return _with_added(passage, {"melody"}, steps), "a synthesized counter-melody varies it"
    followed = any(bar_source.role == "first occurrence" for bar_source in passage.bar_sources)
    return (
        passage.sound,
        "follows the motif's first occurrence, words included" if followed else "",
    )


def _with_added(passage: Passage, parts: set[str], steps: float) -> Stemmed:
    share = _ADDED_SHARE + _ADDED_SHARE_A_STEP * steps
    mix = passage.sound + passage.played(parts, share * passage.level(passage.samples))
    return mix * (1 / float(np.hypot(1, share)))


def _change_energy(passage: Passage, steps: float) -> tuple[Stemmed, str]:
    shelf = 10 ** (_BRIGHTNESS_STEP_DB * steps / 20) - 1
    brightened = passage.sound.through(lambda sound: sound + shelf * treble(sound, passage.rate))
    return brightened * 10 ** (energy_gain_db(steps) / 20), ""


EFFECTS = (
    Effect(_where(lambda bar, bar_source: bar.energy if bar_source.is_new else None), _compose),
    Effect(
        _where(lambda bar, bar_source: None if same_chords(bar, bar_source.recorded_as) else 1),
        lambda passage, _: reharmonized(passage),
    ),
    Effect(
        _where(_groove_setting),
        lambda passage, _: regrooved(passage),
    ),
    Effect(_edited("density"), _change_density),
    Effect(_edited("variation"), _vary),
    Effect(_edited("energy"), _change_energy, fade_s=0.18),
)
"""In the order in which they are applied."""
