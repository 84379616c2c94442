"""Decoding, encoding and processing samples. It knows nothing of songs.

The signal processing, which needs scipy, is imported from its own modules.
"""

from .io.container import moving_pictures, open_media
from .io.decode import decode
from .io.encode import AUDIO_SUFFIXES, OutputAudio, write_audio
from .io.probe import FileFacts, check_length, is_truncated, pictures_s, probe
from .io.tags import Tags, read_tags
from .io.video import VIDEO_SUFFIXES, write_video
from .io.wav import Marker
from .track import Piece, Track
from .types import Audio, Depth, Samples, mono
