"""The recording engine: new bars from the song's own, always from the original samples."""

from .engine import RecordingEngine
from .medley import Medley
from .source import Recording, VoiceFrames
from .splicer import Splicer
