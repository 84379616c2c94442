"""Finding a text among sung words. Letters are compared, as Whisper splits words its own way."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ...errors import Refusal
from ..timing import clock
from .words import Line, Word, letters, lines_of

_SHORTEST, _LONGEST = 0.6, 1.5  # of the text's length
# The similarity that a quote needs. A short one must be nearly exact, or chance would match it.
_ALIKE, _SHORTNESS_LETTERS = 0.72, 1.5
_RIVAL = 0.15  # a match this near to the best may be the same words, misheard


class Match(NamedTuple):
    start: int
    stop: int
    """Indices of words."""
    similarity: float


def matches(spellings: Sequence[str], wanted: str, least: float) -> list[Match]:
    """Every run of `spellings` that is at least so similar to `wanted`. All are `letters`."""
    from rapidfuzz.distance.Indel import normalized_similarity

    text, edges = "".join(spellings), list(accumulate(map(len, spellings), initial=0))
    found = []
    for start, at in enumerate(edges[:-1]):
        first = max(start + 1, bisect_left(edges, at + _SHORTEST * len(wanted)))
        for stop in range(first, bisect_right(edges, at + _LONGEST * len(wanted))):
            if (similarity := normalized_similarity(wanted, text[at : edges[stop]])) >= least:
                found.append(Match(start, stop, similarity))
    return found


def occurrences(words: Sequence[Word], quote: str) -> list[Line]:
    """Each time that `quote` is sung, in order. If never, the refusal has the closest line."""
    if not (wanted := letters(quote)):
        raise Refusal("The quotes hold no words. Put some that are sung between them.")
    if not words:
        raise Refusal(
            f'"{quote:.80}" was not found: no singing was heard in this song. '
            "Give a section or a time instead."
        )
    telling = sum(map(len, set(map(letters, quote.split()))))  # "ooh ooh ooh" is as short as "ooh"
    least = min(1, _ALIKE + _SHORTNESS_LETTERS / telling)
    found = matches([letters(word.text) for word in words], wanted, least - _RIVAL)
    best = max((match.similarity for match in found), default=0)
    if best < least:
        closest = _closest(words, wanted)
        raise Refusal(
            f'"{quote:.80}" was not heard in this song. The closest line is "{closest.text:.120}" '
            f"at {clock(closest.start, 1)}. Call lyrics to read the words, or to correct them."
        )
    # Among a few letters, one that differs makes another word, not the same one misheard.
    floor = best if least == 1 else best - _RIVAL
    kept: list[Match] = []
    for match in sorted(found, key=lambda match: (-match.similarity, match.start)):
        is_apart = all(match.stop <= other.start or other.stop <= match.start for other in kept)
        if match.similarity >= floor and is_apart:
            kept.append(match)
    return [Line(words[match.start : match.stop]) for match in sorted(kept)]


def _closest(words: Sequence[Word], wanted: str) -> Line:
    from rapidfuzz.fuzz import partial_ratio, ratio

    def likeness(line: Line) -> float:
        return ratio(wanted, letters(line.text)) + partial_ratio(wanted, letters(line.text))

    return max(lines_of(words), key=likeness)
