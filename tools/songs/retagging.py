"""A recording's tags, brought up to date with what was done to its sound."""

import re
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from ...audio.io.tags import Tag, Tags
from ...library import Revision
from ...program import Program, commonest, parse_harmony, parse_key

_SAME_SPEED = 0.004
_SAME_TEMPO = 0.06  # between a tag and what induction heard
_SAME_LENGTH_S = 0.001
_MEASURED = re.compile(r"replaygain.*|r128.*|mp3gain.*|itunnorm|rva.*|levl chunk|acoustid_f.*")
_TIMED = re.compile(
    r"sylt.*|etco|sytc|mllt|aspi|cuesheet|.*(serato|traktor).*|cuepoints|beatgrid|acid chunk"
)
_COUNTED_IN_SAMPLES = re.compile(
    r"loop_?(start|end|length)|time_reference|(bext|ixml|smpl|cart) chunk"
)
_LINE_TIMES = re.compile(r"\[\d+:\d\d(?:[.:]\d+)?\]|<\d+:\d\d(?:[.:]\d+)?>")
_WHEEL = re.compile(r"(\d{1,2})([ABabdm])")  # Camelot and Open Key, which go round by fifths


class Changes(NamedTuple):
    sound: bool = False
    timing: bool = False
    rate: bool = False
    tempo: float | None = None
    """The new one, if it is new."""
    semitones: int | None = 0
    """None if most of the music is not the recording's any more."""


def changes_of(first: Program, revision: Revision) -> Changes:
    program, relabelled = revision.program, revision.lineage.relabelled
    own_tempo = median(bar.tempo for bar in first.bars)
    tempos, speeds, shifts = [], [], []
    for number in program.music_bars:
        bar = program.bars[number - 1]
        recorded = first.bars[bar.origin - 1] if bar.origin else None
        tempos.append(bar.tempo)
        speeds.append(bar.tempo / (recorded.tempo if recorded else own_tempo))
        chords = parse_harmony(recorded.harmony) if recorded else ()
        is_own = "harmony" in relabelled.get(number, ()) or parse_harmony(bar.harmony) == tuple(
            chord and chord.transposed(bar.transpose) for chord in chords
        )
        shifts.append(bar.transpose % 12 if is_own else None)
    timing = _timing(program) != _timing(first)
    return Changes(
        sound=timing or bool(revision.lineage.footprint) or program.mix != first.mix,
        timing=timing,
        tempo=median(tempos) if abs(median(speeds) - 1) > _SAME_SPEED else None,
        semitones=commonest(shifts),
    )


def retagged(tags: Tags, first: Program, changes: Changes) -> tuple[Tags, list[str], list[str]]:
    """The tags as they now hold, what was brought up to date, and the names of what was dropped."""
    fields, updated, dropped = [], [], ["chapters"] * bool(tags.chapters and changes.timing)
    for tag in tags.fields:
        if (values := _values_now(tag, first, changes)) is None:
            dropped.append(tag.name)
        elif values == tag.values:
            fields.append(tag)
        else:
            fields.append(Tag(tag.name, values))
            updated.append(
                "the lyrics lost their times"
                if tag.name == "lyrics"
                else f"{'key' if tag.name == 'initialkey' else 'tempo'} is now {values[0]}"
            )
    chapters = () if changes.timing else tags.chapters
    return replace(tags, fields=tuple(fields), chapters=chapters), updated, dropped


def _timing(program: Program) -> list[object]:
    """What decides when each moment of the recording plays. The tail moves nothing."""
    bars = [(bar.source, bar.beats, bar.tempo, bar.pause) for bar in program.bars]
    return [round(program.lead_in_s / _SAME_LENGTH_S), *bars]


def _values_now(tag: Tag, first: Program, changes: Changes) -> tuple[str, ...] | None:
    name = tag.name.lower()
    if (
        (changes.sound and _MEASURED.fullmatch(name))
        or (changes.timing and _TIMED.fullmatch(name))
        or ((changes.timing or changes.rate) and _COUNTED_IN_SAMPLES.fullmatch(name))
    ):
        return None
    if name in ("bpm", "fbpm") and tag.values and changes.tempo:
        return (_tempo_text(tag.values[0], median(b.tempo for b in first.bars), changes.tempo),)
    if name == "initialkey" and tag.values and changes.semitones != 0:
        key = changes.semitones and _transposed(tag.values[0].strip(), changes.semitones)
        return (key,) if key else None
    if name == "lyrics" and changes.timing:
        return tuple(_LINE_TIMES.sub("", text) for text in tag.values)
    return tag.values


def _tempo_text(tagged: str, heard: float, tempo: float) -> str:
    """A tag that counted half or double of what was heard goes on doing so."""
    number = re.match(r"\s*\d+(\.\d+)?", tagged)
    ratio = float(number[0]) / heard if number else 1
    multiple = next((m for m in (0.5, 2) if abs(ratio / m - 1) < _SAME_TEMPO), 1)
    return f"{multiple * tempo:.{2 if number and number[1] else 0}f}"


def _transposed(tagged: str, semitones: int) -> str | None:
    """In the notation that the tag had."""
    if wheel := _WHEEL.fullmatch(tagged):
        hour = (int(wheel[1]) - 1 + 7 * semitones) % 12 + 1
        return f"{hour:0{2 if tagged.startswith('0') else 1}}{wheel[2]}"
    try:
        key = parse_key(tagged).transposed(semitones)
    except ValueError:
        return None
    return str(key) if " " in tagged else str(key).replace(" major", "").replace(" minor", "m")
