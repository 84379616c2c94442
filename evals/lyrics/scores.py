"""One recording's words against its true lines."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

from rapidfuzz.distance import Levenshtein

from ...errors import Refusal
from ...numerals import in_words
from ...program.lyrics import Word, letters
from ...program.lyrics.search import occurrences
from ..true_lines import TrueLine

NEAR_S = 0.5


def word_errors(heard: Sequence[Word], lines: Sequence[TrueLine]) -> Counter[str]:
    """Substitutions, deletions and insertions, with no regard to case, accents or punctuation."""
    true = _tokens(tuple(line.text for line in lines))
    errors = Levenshtein.distance(true, _tokens(tuple(word.text for word in heard)))
    return Counter(words=len(true), errors=errors)


def own_quotes(heard: Sequence[Word], lines: Sequence[TrueLine]) -> Counter[str]:
    """Quote each line whose words come once in the song."""
    counts = Counter[str]()
    for line in lines:
        if times_sung(line.text, lines) != 1:
            continue
        try:
            found, *others = occurrences(heard, line.text)
        except Refusal:
            outcome = "not heard"
        else:
            if others:
                outcome = "asked"
            elif abs(found.start - line.start) <= NEAR_S:
                outcome = "found"
            else:
                overlaps = found.start < line.end and line.start < found.end
                outcome = "imprecise" if overlaps else "wrong place"
        counts.update(["quotes", outcome])
    return counts


def foreign_quotes(
    heard: Sequence[Word], lines: Sequence[TrueLine], others: Iterable[TrueLine]
) -> Counter[str]:
    """Quote the lines of other songs, apart from those that this one has too."""
    counts = Counter[str]()
    for text in {line.text for line in others if not times_sung(line.text, lines)}:
        counts["foreign"] += 1
        try:
            occurrences(heard, text)
        except Refusal:
            counts["refused"] += 1
    return counts


@lru_cache(maxsize=2)
def _tokens(texts: tuple[str, ...]) -> list[str]:
    parts = re.split(r"[\s\-–—]+", in_words(" ".join(texts)))
    return list(filter(None, map(letters, parts)))


def times_sung(text: str, lines: Sequence[TrueLine]) -> int:
    """As whole words, however they are spaced: "dream machine" is also "dreammachine"."""
    tokens, wanted = _tokens(tuple(line.text for line in lines)), letters(text)
    whole, edges = "".join(tokens), set(accumulate(map(len, tokens), initial=0))
    return sum(whole.startswith(wanted, at) and at + len(wanted) in edges for at in edges)
