"""Measures of the diffusion renderer: beats and chords, motif memory, sound and speed."""

from .beats_and_chords import faithfulness
from .recurrence import ordered_count, recurrence
from .render_time import render_time
from .sound import sound
