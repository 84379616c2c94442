"""The mix: a render's music with its levels and fades, cut to the song's ends, with its pauses.

It is worked out as it is read, the same way for every engine, and nothing of it is stored.
"""

from .changes import mix_changes
from .mixdown import Mixdown
