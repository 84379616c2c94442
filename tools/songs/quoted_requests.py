"""Sung words in a plain-language request, put as bars or a section, which the editor reads."""

import re

from ...errors import Refusal
from ...program import GROOVES, SECTION_TYPES, Playback, Program, parse_harmony, section_names
from ...program.model import squeezed
from ...program.places import Sung, bar_span, read_place, section_at

_SECTION = "|".join((*SECTION_TYPES, "section"))
_MENTION = re.compile(
    rf"(?:\b(?:the|that) (?:(?P<section>{_SECTION})|bit|part|line|lyrics?|words?|phrase) )?"
    r"(?:\b(?:where|when|that|which|with) )?(?:\b(?:s?he|they|it|I|we|the singer) )?"
    r"(?:\b(?:sings?|says?|goes|has|(?:starts|begins|starting|beginning)(?: with)?) )?"
    r'(?P<place>(?:\b(?:the )?(?:first|second|third|last) )?["“](?P<words>[^"“”]+)["”]'
    r"(?: [0-9]{1,2}(?=$|[,.]))?)"
    rf"(?: (?:(?P<section_after>{_SECTION})|bit|part|line)\b)?",
    re.I,
)


def with_quotes_placed(program: Program, request: str, sung: Sung) -> str:
    """Refuses words that are sung nowhere, or more than once."""

    def place(mention: re.Match[str]) -> str:
        is_all = mention["place"] == request.strip()
        if is_all or _is_the_editors_own(program, mention["words"]):
            return mention[0]
        if mention["section"] or mention["section_after"]:
            return section_names(program)[section_at(program, mention["place"], sung) - 1]
        first, last = bar_span(program, mention["place"], mention["place"], sung)
        return f"bar {first}" if first == last else f"bars {first} to {last}"

    return _MENTION.sub(place, request)


def _is_the_editors_own(program: Program, words: str) -> bool:
    """People also put quotes around a section's name, a motif, a groove or chords."""
    name = squeezed(words).removeprefix("the").rstrip("0123456789")
    if len(name) < 2 or name in map(squeezed, (*SECTION_TYPES, *GROOVES)):
        return True
    for read in (lambda: read_place(Playback(program), words), lambda: parse_harmony(words)):
        try:
            read()
        except (Refusal, ValueError):
            continue
        return True
    return False
