"""The music of free games, as MIDI: people wrote it, in many styles, and it has bar lines."""

import io
import struct
import warnings
from collections.abc import Iterator
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np
import pretty_midi

from ...induction.beats.downbeats import beats_into_bar, usual_length
from ...induction.beats.network import BAR_LENGTHS
from ...induction.beats.refine import median_tempo
from ...induction.features.pooling import sums, unit
from ..synth.rearrange import DRUMS, Score, in_beats, is_note_on, timed_messages

_FOLDER = Path("/usr/share/games")
# Each of Debian's packages, and where it puts its music.
_PACKAGES = {
    "freedoom": "doom/freedoom?.wad",
    "openttd-openmsx": "openttd/baseset/openmsx/*.mid",
    "simutrans-data": "simutrans/music/*.mid",
}
_MIDI_MARK = b"MThd"
_FEWEST_BEATS, _LONGEST_S = 64, 240
_TEMPOS = (55, 220)
_SNARES = (38, 39, 40)
_NEAR_BEATS = 0.06
_ON_BEAT_SHARE = 0.2  # of the notes; twice what chance gives
_BACKBEAT_SHARE = 0.35  # of the snare's power


class Tune(NamedTuple):
    name: str
    midi: bytes


def game_tunes(folder: Path = _FOLDER) -> list[Tune]:
    """Of the games that are installed. A tune that comes twice is taken once."""
    names: dict[bytes, str] = {}
    for package, pattern in _PACKAGES.items():
        for path in sorted(folder.glob(pattern)):
            for name, midi in _midi_files(path):
                names.setdefault(midi, f"{package}-{name}")
    return [Tune(name, midi) for midi, name in names.items()]


def _midi_files(path: Path) -> Iterator[tuple[str, bytes]]:
    """The file itself, or those in an archive of Doom's."""
    content = path.read_bytes()
    if content.startswith(_MIDI_MARK):
        yield path.stem, content
        return
    count, start = struct.unpack_from("<ii", content, 4)
    for place, size, name in struct.iter_unpack("<ii8s", content[start : start + 16 * count]):
        if size and content.startswith(_MIDI_MARK, place):
            yield name.rstrip(b"\0").decode(), content[place : place + size]


def tune_score(tune: Tune) -> Score | None:
    """None if the file's bar lines cannot be trusted: not all who write MIDI keep to them."""
    try:
        with warnings.catch_warnings(action="ignore"):
            written = pretty_midi.PrettyMIDI(io.BytesIO(tune.midi))
    except mido.KeySignatureError:
        return None
    beats_s = written.get_beats()
    beats_s = beats_s[beats_s < _LONGEST_S]
    is_downbeat = np.isin(beats_s.round(3), written.get_downbeats().round(3))
    if len(beats_s) < _FEWEST_BEATS or not _TEMPOS[0] < median_tempo(beats_s) < _TEMPOS[1]:
        return None
    times_s, messages = timed_messages(mido.MidiFile(file=io.BytesIO(tune.midi), clip=True))
    count = np.searchsorted(times_s, beats_s[-1])
    score = Score(times_s[:count], messages[:count], beats_s, is_downbeat)
    return score if _keeps_to_its_bars(score) else None


def _keeps_to_its_bars(score: Score) -> bool:
    """Whether notes fall on the beats, chords change on the first, and a snare has the backbeat."""
    struck = [is_note_on(message) for message in score.messages]
    length = usual_length(np.flatnonzero(score.is_downbeat))
    if length not in BAR_LENGTHS or not any(struck):
        return False
    places = in_beats(score.times_s[struck], score.beats_s)
    channels, pitches, velocities = np.array(
        [(m.channel, m.note, m.velocity) for m in compress(score.messages, struck)]
    ).T
    drums, beats = channels == DRUMS, (places + _NEAR_BEATS).astype(int)
    on_beat, into_bar = places - beats < _NEAR_BEATS, beats_into_bar(score.is_downbeat)
    changes = _harmony_changes(beats[~drums], pitches[~drums], len(into_bar))
    if on_beat.mean() < _ON_BEAT_SHARE or np.bincount(into_bar, changes).argmax() != 0:
        return False
    snares = velocities**2 * (drums & np.isin(pitches, _SNARES))
    if length != 4 or np.count_nonzero(snares) < score.is_downbeat.sum() / 2:
        return True
    return bool(snares[on_beat & (into_bar[beats] % 2 == 1)].sum() > _BACKBEAT_SHARE * snares.sum())


def _harmony_changes(beats: np.ndarray, pitches: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` beats, how unlike the notes of the four before are to four from it on."""
    struck, starts = np.zeros((count, 12)), np.arange(count)
    np.add.at(struck, (beats, pitches % 12), 1)
    before, after = (unit(sums(struck, s, s + 4) + 1e-3) for s in (starts - 4, starts))
    return 1 - (before * after).sum(axis=1)
