"""Bringing a song to an exact length with the cuts and repeats that will be heard least."""

from .jump_costs import JumpCosts, RecordingJumpCosts
from .search import fit
