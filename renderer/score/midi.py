"""Writes the score engine's performance as a standard MIDI file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import mido

from ...program import Program, bar_times, commonest, is_compound, parse_key, section_names
from .arrange.bar_context import bar_contexts
from .arrange.performance import played_bar
from .arrange.style_choice import band
from .engine import settled_style
from .notes import Instrument, PlayedNote

_TICKS_PER_QUARTER = 480
_DRUM_CHANNEL = 9
_VOLUME, _PAN = 7, 10
_DRUM_TICKS = 60

_Timed = tuple[int, Any]  # a tick and a mido message, whose attributes are not typed
_Placed = tuple[PlayedNote, int, int]  # with its first and last tick


def write_midi(
    program: Program, path: Path, calibration: Mapping[str, float] | None = None
) -> None:
    """A track for each player, and one with tempo, meter, key and section markers.

    With the calibration of the song's renders, the band is the one that plays in them.
    """
    style = band(program, settled_style(program, calibration or {}))
    numerator, unit = map(int, program.meter.split("/"))
    # A program may count 6/8 in two dotted beats or in six eighths.
    dotted = (
        is_compound(program.meter) and commonest(b.beats for b in program.bars) * 3 == numerator
    )
    units_per_beat = 3 if dotted else 1
    beat_ticks = _TICKS_PER_QUARTER * 4 * units_per_beat // unit

    key_name = str(parse_key(program.key)).replace(" major", "").replace(" minor", "m")
    conductor: list[_Timed] = [(0, mido.MetaMessage("key_signature", key=key_name))]
    names = dict(zip((span.start for span in program.spans), section_names(program), strict=True))
    players: dict[tuple[str, Instrument], list[_Placed]] = defaultdict(list)
    times_s, tick, previous = bar_times(program), 0, None
    for number, context in bar_contexts(program, style, range(1, len(program.bars) + 1)):
        bar, start_s = context.bar, times_s[number - 1]
        if previous is None or bar.beats != previous.beats:
            count = bar.beats * units_per_beat
            meter = mido.MetaMessage("time_signature", numerator=count, denominator=unit)
            conductor.append((tick, meter))
        if previous is None or bar.tempo != previous.tempo:
            tempo = mido.bpm2tempo(bar.tempo * beat_ticks / _TICKS_PER_QUARTER)
            conductor.append((tick, mido.MetaMessage("set_tempo", tempo=tempo)))
        if number in names:
            conductor.append((tick, mido.MetaMessage("marker", text=names[number])))
        ticks_per_s = beat_ticks * bar.tempo / 60
        last = number == len(program.bars)
        for note in played_bar(context, times_s[number - 1 : number + 1], ends_song=last):
            start = tick + round((note.start_s - start_s) * ticks_per_s)
            if note.instrument.is_drums:
                kit = Instrument(note.instrument.program, is_drums=True)
                players[note.part, kit].append((note, start, start + _DRUM_TICKS))
            else:
                stop = start + max(1, round(note.length_s * ticks_per_s))
                players[note.part, note.instrument].append((note, start, stop))
        tick, previous = tick + bar.beats * beat_ticks, bar

    file = mido.MidiFile(ticks_per_beat=_TICKS_PER_QUARTER)
    file.tracks.append(_track("song", [*conductor, (tick, mido.MetaMessage("end_of_track"))]))
    channels = (channel for channel in range(16) if channel != _DRUM_CHANNEL)
    for (part, instrument), notes in players.items():
        channel = _DRUM_CHANNEL if instrument.is_drums else next(channels)
        events = [*_setup(instrument, channel), *_note_events(notes, channel, tick)]
        file.tracks.append(_track(part, events))
    file.save(path)


def _setup(instrument: Instrument, channel: int) -> Iterator[_Timed]:
    volume = min(127, round(110 * 10 ** (instrument.level_db / 40)))  # General MIDI's curve
    yield 0, mido.Message("program_change", channel=channel, program=instrument.program)
    for control, value in ((_VOLUME, volume), (_PAN, round(64 + 63 * instrument.pan))):
        yield 0, mido.Message("control_change", channel=channel, control=control, value=value)


def _note_events(notes: list[_Placed], channel: int, last_tick: int) -> Iterator[_Timed]:
    """A key is let go before it is struck again, as MIDI needs."""
    struck_next: dict[int, int] = {}
    for note, start, stop in sorted(notes, key=lambda placed: -placed[1]):
        stop = min(stop, struck_next.get(note.pitch, last_tick))
        if stop > start:
            struck_next[note.pitch] = start
            yield (
                start,
                mido.Message("note_on", channel=channel, note=note.pitch, velocity=note.velocity),
            )
            yield stop, mido.Message("note_off", channel=channel, note=note.pitch)


def _track(name: str, events: Iterable[_Timed]) -> mido.MidiTrack:
    track = mido.MidiTrack([mido.MetaMessage("track_name", name=name)])
    now = 0
    for tick, message in sorted(events, key=lambda event: (event[0], event[1].type == "note_on")):
        message.time, now = tick - now, tick
        track.append(message)
    return track
