"""The score engine: notes arranged from the program, played on a General MIDI SoundFont."""

from .arrange.style_choice import style_label
from .arrange.styles import LEADS, STYLES
from .engine import ScoreEngine, play_parts
from .midi import write_midi
