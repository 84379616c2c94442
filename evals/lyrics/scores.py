"""One recording's words against its true lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from ...errors import Refusal
from ...numerals import in_digits
from ...program.lyrics import Word, letters
from ...program.lyrics.search import occurrences

NEAR_S = 0.5


class TrueLine(NamedTuple):
    start: float
    end: float
    text: str


def true_lines(path: Path) -> list[TrueLine]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        return [TrueLine(float(row["start"]), float(row["end"]), row["text"] or "") for row in rows]
    except (OSError, KeyError, TypeError, ValueError):
        raise Refusal(f"{path} must be UTF-8, with the columns start, end and text.") from None


def word_errors(heard: Sequence[Word], lines: Sequence[TrueLine]) -> Counter[str]:
    """Substitutions, deletions and insertions, with no regard to case, accents or punctuation."""
    true = _tokens(line.text for line in lines)
    errors = Levenshtein.distance(true, _tokens(word.text for word in heard))
    return Counter(words=len(true), errors=errors)


def own_quotes(heard: Sequence[Word], lines: Sequence[TrueLine]) -> Counter[str]:
    """Quote each line whose words come once in the song."""
    counts, whole = Counter[str](), _spaced(line.text for line in lines)
    for line in lines:
        if len(re.findall(f"(?={re.escape(_spaced([line.text]))})", whole)) != 1:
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
    counts, whole = Counter[str](), _spaced(line.text for line in lines)
    for text in {line.text for line in others if _spaced([line.text]) not in whole}:
        counts["foreign"] += 1
        try:
            occurrences(heard, text)
        except Refusal:
            counts["refused"] += 1
    return counts


def _tokens(texts: Iterable[str]) -> list[str]:
    parts = re.split(r"[\s\-–—]+", in_digits(" ".join(texts).lower()))
    return list(filter(None, map(letters, parts)))


def _spaced(texts: Iterable[str]) -> str:
    return f" {' '.join(_tokens(texts))} "
