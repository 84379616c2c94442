"""Bringing a song to an exact length with the cuts and repeats that will be heard least."""

from .hearing import Ear, RecordingEar
from .search import fit

__all__ = ["Ear", "RecordingEar", "fit"]
