"""A recording's stems: its own files, or else separated by Demucs or by the masks."""

from .separated import SeparatedStems
from .source import BASS, DRUMS, OTHER, VOCALS, WHOLE, Part, StemChoice, StemSource
from .supplied import SuppliedStems
