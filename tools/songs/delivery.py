"""What may be asked of one written file, apart from its format."""

import hashlib
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from ...audio.stems import StemChoice
from ...program import Value

DUCK_DB = -12.0
BIT_DEPTHS = (16, 24, 32)


def _known_depth(bits: int | None) -> int | None:
    if bits not in (None, *BIT_DEPTHS):
        raise ValueError(f"give 16, 24 or 32, not {bits}")
    return bits


Lufs = Annotated[
    float | None,
    Field(
        ge=-60,
        le=0,
        description="The loudness, with true peaks at most -1 dBTP: -14 for streaming, -16 for "
        "podcasts, -23 for broadcast.",
    ),
]
SampleRate = Annotated[int | None, Field(ge=8000, le=192_000, description="In Hz, such as 48000.")]
BitDepth = Annotated[
    int | None, AfterValidator(_known_depth), Field(description="16 or 24, dithered; or 32, float.")
]
DuckDb = Annotated[
    float, Field(ge=-96, le=96, description="How far the music goes down while `under` has speech.")
]


class Delivery(Value):
    stem: StemChoice | None = None
    lufs: Lufs = None
    sample_rate: SampleRate = None
    bit_depth: BitDepth = None
    under: Path | None = None
    duck_db: DuckDb = DUCK_DB
    video: Path | None = None
    """The file whose pictures go with the sound."""
    is_own_video: bool = False
    """Whether `under` is the video that the song was composed for, and was not asked for."""

    @property
    def is_plain(self) -> bool:
        """Whether the file is just the song's mixdown, with its own pictures at most."""
        return self.but(video=None) == Delivery()

    @property
    def has_own_pictures(self) -> bool:
        return bool(self.video) and (self.is_own_video or self.video != self.under)

    @property
    def digest(self) -> str:
        """For a file's name, which then differs from that of any other delivery."""
        return hashlib.sha256(repr(self).encode()).hexdigest()[:8]
