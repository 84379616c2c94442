"""Whether the diffusion renderer follows a program, and whether its motif memory works."""

from .beats_and_chords import faithfulness
from .recurrence import ordered_count, recurrence
