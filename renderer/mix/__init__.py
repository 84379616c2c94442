"""The mix: a render's music with its levels and fades, cut to the song's ends, with its pauses.

It is worked out as it is read, the same way for every engine. Only the levels of stems are stored.
"""

from .changes import mix_changes
from .mixdown import Mixdown
from .one_stem import stem_mixdown
from .stem_levels import with_stem_levels
