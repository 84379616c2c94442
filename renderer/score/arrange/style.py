"""What a style is made of. The styles themselves are in `styles.py`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ..notes import Instrument

Voicing = Literal["close", "open", "power"]
Feel = Literal["lyrical", "pop", "riff", "swing"]


@dataclass(frozen=True)
class Layer:
    """One player of the accompaniment.

    In a chord layer, "X" and "x" strike the chord, "u" is a light upstroke, and a digit plays
    that note of the voicing, counted from the bottom. In a bass layer, "R" and "r" are the root,
    "3" and "5" chord tones, "8" the octave, and "a" leads to the next chord.
    """

    instrument: Instrument
    lowest: int
    patterns: Mapping[int, str]  # by the density from which each is played
    voicing: Voicing = "close"
    pedalled: bool = False  # notes ring until the chord changes
    strummed: bool = False

    def pattern_at(self, density: int) -> str | None:
        reached = [threshold for threshold in self.patterns if threshold <= density]
        return self.patterns[max(reached)] if reached else None


@dataclass(frozen=True)
class Kit:
    """A drummer. In a lane, a digit is a stroke that is played from that density up."""

    program: int = 0
    level_db: float = 0.0
    percussion: Mapping[str, str] = field(default_factory=dict)  # lanes added to every groove
    own_groove: Mapping[str, str] = field(default_factory=dict)  # instead of the home groove
    gentle: bool = False  # a side stick until the music is loud, and no crashes
    machine: bool = False  # claps on the snare, and snare rolls for fills


@dataclass(frozen=True)
class Style:
    home_groove: str  # the groove that the bass lines were written for
    kit: Kit
    bass: Layer
    chords: tuple[Layer, ...]  # the first always plays, and carries the pulse
    leads: tuple[Instrument, ...]  # the seed picks one for the song; with none, it has no tune
    second: Instrument  # plays intros and solos, and doubles the lead in a chorus
    feel: Feel
    centre: int = 72  # the middle of the melody's range
    sixteenth_swing: float = 0.0  # in beats
    jitter_s: float = 0.005
    reverb: float = 0.2
    lead_takes_solos: bool = False
