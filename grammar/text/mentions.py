"""What a request names that a model need not read: sung words, other songs, and the selection.

cut where she sings "hold on" and add the chorus of Blue Train
→ cut where she sings lyric 1 and add the chorus of track 1
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import Refusal
from ...program import GROOVES, Playback, Program, parse_harmony, section_names
from ...program.model import squeezed
from ...program.names import ORDINALS
from ...program.places import Sung, bar_span, is_range, read_place, seconds_in, section_at
from ..errors import Question
from ..language import TYPE

_SECTION = f"{TYPE}|section"
_QUOTE = re.compile(
    rf"(?:\b(?:the|that) (?P<section>{_SECTION}) (?:(?:where|when|that|which|with) )?"
    r"(?:(?:s?he|they|it|I|we|the singer) )?"
    r"(?:(?:sings?|says?|goes|has|(?:starts|begins|starting|beginning)(?: with)?) )?)?"
    r'(?P<place>(?:\b(?:the )?(?:first|second|third|last) )?(?<!\d)["“](?P<words>[^"“”]+)["”]'
    r"(?: [0-9]{1,2}(?=$|[,.]))?)"
    rf"(?: (?P<section_after>{_SECTION})\b)?",
    re.I,
)
_PASTED_NOTE = re.compile(r"\d|\b(intro|verse|chorus|outro|bpm|tempo)\b", re.I)
_ANSWER = re.compile(rf"(?:the |number )?(\d\d?|last|{'|'.join(ORDINALS)})(?: one| time)?")
_SELECTED = re.compile(
    rf"\b(?:this (?:{_SECTION}|part|bit|one|range|stretch)|(?:the|my|this) select(?:ion|ed \w+)"
    r"|this(?=$|[,.!?]| (?:out|up|down|and|by|twice|again|louder|quieter)\b)|(?P<here>here))\b",
    re.I,
)
_MOST_MENTIONS = 9
_LEAST_NAME_CHARS = 4


class Lyric(NamedTuple):
    quote: str
    """As a place for the tools."""
    bars: range
    start_s: float
    end_s: float


class Track(NamedTuple):
    """Another song of the library."""

    id: str
    name: str


class Mentions(NamedTuple):
    lyrics: tuple[Lyric, ...] = ()
    tracks: tuple[Track, ...] = ()


class UnplacedQuote(Question):
    """Words that are sung nowhere, or more than once."""

    def __init__(self, message: str, quote: str) -> None:
        super().__init__(message, blank=quote)


def with_placeholders(
    request: str, program: Program, sung: Sung | None, library: Sequence[Track]
) -> tuple[str, Mentions]:
    tracks: list[Track] = []
    for track in sorted(library, key=lambda track: -len(track.name)):
        if len(tracks) < _MOST_MENTIONS and (name := _name_pattern(track)):
            request, count = re.subn(name, f"track {len(tracks) + 1}", request, flags=re.I)
            tracks += [track] * bool(count)
    lyrics: list[Lyric] = []

    def placeholder(mention: re.Match[str]) -> str:
        quote = mention["place"]
        if quote == request.strip() or _is_the_editors_own(program, mention["words"]):
            return mention[0]
        try:
            if mention["section"] or mention["section_after"]:
                return section_names(program)[section_at(program, quote, sung) - 1]
            place = read_place(Playback(program), quote, sung)
            first, last = bar_span(program, quote, quote, sung)
        except Refusal as refusal:
            raise UnplacedQuote(str(refusal), quote) from None
        times_s = Playback(program).span_s(place.start, place.end)
        lyrics.append(Lyric(quote, range(first, last + 1), *times_s))
        return f"lyric {len(lyrics)}"

    request = _QUOTE.sub(placeholder, request, _MOST_MENTIONS)
    return request, Mentions(tuple(lyrics), tuple(tracks))


def with_occurrence(request: str, quote: str, answer: str) -> str | None:
    """`request`, if `answer` says which time `quote` is sung: "the second one"."""
    if not (chosen := _ANSWER.fullmatch(answer)):
        return None
    is_listed = chosen[1].isdigit() and 1 <= int(chosen[1]) <= len(ORDINALS)
    return request.replace(
        quote, f"{ORDINALS[int(chosen[1]) - 1] if is_listed else chosen[1]} {quote}", 1
    )


def with_selection(request: str, selection: str) -> str:
    """ "This section" and "here" become the place that is selected."""

    def named(pointer: re.Match[str]) -> str:
        before = pointer.string[: pointer.start()]
        if not pointer["here"] or re.search(r"\b(from|to|at|in|after|before|until) $", before):
            return selection
        word = "from" if is_range(selection) else "in" if seconds_in(selection) is None else "at"
        return f"{word} {selection}"

    return _SELECTED.sub(named, request)


def _name_pattern(track: Track) -> str:
    """A name of one word could be any word of the request, so it counts in quotes only."""
    patterns = []
    for name in dict.fromkeys((track.name, track.id)):
        words = re.findall(r"[^\W_]+", name)
        spelled = r"[\W_]+".join(words)
        if len(spelled) < _LEAST_NAME_CHARS or re.search(rf"\b{TYPE}\b|^\d", " ".join(words), re.I):
            patterns.append(rf'["“]{re.escape(name)}["”]')
        elif len(words) > 1:
            patterns.append(rf'["“]?\b{spelled}\b["”]?')
        else:
            patterns.append(rf'["“]{spelled}["”]|(?:(?<=of )|(?<=from )|(?<=into )){spelled}\b')
    return "|".join(patterns)


def _is_the_editors_own(program: Program, words: str) -> bool:
    """People also put quotes around a section, a motif, a groove, chords or a client's note."""
    name = squeezed(words).removeprefix("the")
    if len(name) < 2 or name in map(squeezed, GROOVES) or _PASTED_NOTE.search(words):
        return True
    for read in (lambda: read_place(Playback(program), words), lambda: parse_harmony(words)):
        try:
            read()
        except (Refusal, ValueError):
            continue
        return True
    return bool(re.fullmatch(TYPE, name))
