"""Singing voice detection in a mix, with a small network."""

from .detector import FRAME_S, Voice, find_voice
