"""Bringing a song to an exact length with the cuts and repeats that will be heard least."""

from .fitter import EXACT_S, Fit, Fitter
from .jump_costs import JumpCosts, RecordingJumpCosts
