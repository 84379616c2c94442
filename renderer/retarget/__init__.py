"""Bringing a song to an exact length with the cuts and repeats that will be heard least."""

from .fitter import Fit, Fitter
from .jump_costs import JumpCosts, RecordingJumpCosts
from .margins import SHORT_FADE_S, fade_out_s
from .search import AUDIBLE_STRETCH, INAUDIBLE_STRETCH
from .stretch import stretched
