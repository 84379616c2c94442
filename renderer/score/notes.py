"""What passes from the arranger to the mixer: instruments, and notes in beats or in seconds."""

from dataclasses import dataclass
from typing import NamedTuple

PARTS = ("drums", "bass", "chords", "melody")


@dataclass(frozen=True)
class Instrument:
    """A General MIDI sound with its place in the mix."""

    program: int  # counted from 0; for drums, the kit
    level_db: float = 0.0  # every note is first brought to one loudness, whatever the font
    pan: float = 0.0  # -1 is left, 1 is right
    release_s: float = 0.2
    reverb: float = 1.0  # its send level
    is_drums: bool = False


class Note(NamedTuple):
    """A written note, placed in beats from the start of its bar."""

    instrument: Instrument
    pitch: int
    start_beats: float
    length_beats: float
    accent: float  # 1 is a firm note; the bar's energy scales it
    late_s: float = 0.0  # as the later strings of a strum are


class PlayedNote(NamedTuple):
    """A note as performed: with swing, human timing and the bar's dynamics."""

    part: str
    instrument: Instrument
    pitch: int
    start_s: float
    length_s: float
    velocity: int
