"""The score engine: notes arranged from the program, played on a General MIDI SoundFont."""

from .casting import style_label
from .engine import ScoreEngine, play_parts
from .midi import write_midi
from .styles import LEADS, STYLES

__all__ = ["LEADS", "STYLES", "ScoreEngine", "play_parts", "style_label", "write_midi"]
