"""Words and lines, and a recording's transcript."""

import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from ...numerals import in_words
from ..model import Value


class Word(NamedTuple):
    text: str
    start: float
    end: float
    """Seconds: in the recording as a word is stored, and in the song once it has been placed."""
    line: int
    """Neighbours with the same number are one line."""

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


class Line(NamedTuple):
    words: Sequence[Word]

    @property
    def text(self) -> str:
        return joined(word.text for word in self.words)

    @property
    def start(self) -> float:
        return self.words[0].start

    @property
    def end(self) -> float:
        return self.words[-1].end

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


class Transcript(Value):
    language: str
    is_language_doubtful: bool = False
    model: str
    heard: tuple[Word, ...]
    corrected: tuple[Word, ...] | None = None
    given: str | None = None
    """The text that corrected it."""

    @property
    def words(self) -> tuple[Word, ...]:
        return self.heard if self.corrected is None else self.corrected


def lines_of(words: Iterable[Word]) -> list[Line]:
    return [Line(list(line)) for _, line in groupby(words, lambda word: word.line)]


def letters(text: str) -> str:
    """What is compared: no case, accents, punctuation or spaces, and numbers spelled out."""
    return "".join(filter(str.isalnum, in_words(unicodedata.normalize("NFKD", text).casefold())))


def is_unspaced(character: str) -> bool:
    """Whether its script puts no spaces between words, as Chinese, Japanese and Thai do not."""
    scripts = ("CJK", "HIRAGANA", "KATAKANA", "IDEOGRAPHIC", "THAI", "LAO", "KHMER", "MYANMAR")
    return unicodedata.name(character, "").startswith(scripts)


def joined(texts: Iterable[str]) -> str:
    line = ""
    for text in filter(None, texts):
        runs_on = not line or (is_unspaced(line[-1]) and is_unspaced(text[0]))
        line += text if runs_on else f" {text}"
    return line
