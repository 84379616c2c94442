"""The score engine: notes arranged from the program, played on a General MIDI SoundFont."""

from .engine import ScoreEngine, play_parts
from .midi import write_midi
from .styles import STYLES, style_name

__all__ = ["STYLES", "ScoreEngine", "play_parts", "style_name", "write_midi"]
