"""Decoding, encoding and processing samples. It knows nothing of songs.

The signal processing, which needs scipy, is imported from its own modules.
"""

from .io.decode import FileFacts, decode, is_truncated, moving_pictures, open_media, probe
from .io.encode import AUDIO_SUFFIXES, OutputAudio, write_audio
from .io.video import VIDEO_SUFFIXES, write_video
from .io.wav import Marker
from .track import Piece, Track
from .types import Audio, Depth, Samples, mono

__all__ = [
    "AUDIO_SUFFIXES",
    "VIDEO_SUFFIXES",
    "Audio",
    "Depth",
    "FileFacts",
    "Marker",
    "OutputAudio",
    "Piece",
    "Samples",
    "Track",
    "decode",
    "is_truncated",
    "mono",
    "moving_pictures",
    "open_media",
    "probe",
    "write_audio",
    "write_video",
]
