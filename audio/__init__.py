"""Decoding, encoding and processing samples. It knows nothing of songs."""

from .clip import Audio, Depth, Samples, mono
from .decoding import FileFacts, decode, open_media, probe

__all__ = ["Audio", "Depth", "FileFacts", "Samples", "decode", "mono", "open_media", "probe"]
