"""The score engine: notes arranged from the program, played on a General MIDI SoundFont."""

from .arrange.instruments import INSTRUMENTS, PERCUSSION
from .arrange.lineup import MOST_BACKING, NO_MELODY, Lineup, joined
from .arrange.orchestration import own_backing, own_soloists
from .arrange.style_choice import style_name
from .arrange.styles import STYLES
from .engine import ScoreEngine, play_parts
from .midi import write_midi
