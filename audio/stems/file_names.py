"""What a stem's file holds, going by its name."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Literal

from .source import StemChoice

_VOICE = r"(lead)?(vocals?|vox|voc|voices?)"
_PATTERNS: dict[StemChoice | Literal["mix"], str] = {
    "instrumental": rf"instrumental|inst|accompaniment|karaoke|backing track|(no|minus) ?{_VOICE}",
    "vocals": rf"{_VOICE}|bg?vs?|bvox|choir|singers?|rap|a ?cap+el+a|harmonies|ad ?libs?",
    "drums": r"drums?|kit|kick|snare|toms?|(hi)?hats?|cymbals?|overheads?|claps?|perc(ussion)?",
    "bass": r"bass(line)?|sub",
    "other": r"others?|instruments|music|melody|lead|guitars?|gtrs?|keys|keyboards?|piano|organ"
    r"|synths?|pads?|strings|brass|horns?|fx",
    "mix": r"mix|mixture|mixdown|master|full",
}
"""The first that matches wins, so a bass drum is a drum, and a bass guitar a bass."""


def contents_of(names: Sequence[str]) -> list[StemChoice | Literal["mix"] | None]:
    """A title that all the names begin with counts only where the rest says nothing."""
    words = [_words(name) for name in names]
    shared = takewhile(lambda column: len(set(column)) == 1, zip(*words, strict=False))
    title_length = len(list(shared))
    return [_content(name[title_length:]) or _content(name) for name in words]


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _content(words: Sequence[str]) -> StemChoice | Literal["mix"] | None:
    text = " ".join(words)
    return next(
        (kind for kind, any_of in _PATTERNS.items() if re.search(rf"\b({any_of})\b", text)), None
    )
