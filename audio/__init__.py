"""Decoding, encoding and processing samples. It knows nothing of songs.

The signal processing, which needs scipy, is imported from its own modules.
"""

from .io.decode import FileFacts, decode, is_truncated, moving_pictures, open_media, probe
from .io.encode import AUDIO_SUFFIXES, OutputAudio, write_audio
from .io.video import VIDEO_SUFFIXES, write_video
from .io.wav import Marker
from .track import Piece, Track
from .types import Audio, Depth, Samples, mono
