"""The recording engine: new bars from the song's own, always from the original samples."""

from .engine import RecordingEngine
from .source import Frames, Recording
from .splicer import Splicer

__all__ = ["Frames", "Recording", "RecordingEngine", "Splicer"]
