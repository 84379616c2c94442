"""Decoding, encoding and processing samples. It knows nothing of songs.

The signal processing, which needs scipy, is imported from its own modules.
"""

from .clip import Audio, Depth, Samples, mono
from .damage import is_truncated
from .decoding import FileFacts, decode, moving_pictures, open_media, probe
from .encoding import AUDIO_SUFFIXES, Sound, write_audio
from .track import Piece, Track
from .video import VIDEO_SUFFIXES, write_video
from .wav import Marker

__all__ = [
    "AUDIO_SUFFIXES",
    "VIDEO_SUFFIXES",
    "Audio",
    "Depth",
    "FileFacts",
    "Marker",
    "Piece",
    "Samples",
    "Sound",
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
