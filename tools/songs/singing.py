"""Which sections of a song are sung, and how each begins."""

from collections.abc import Sequence
from typing import NamedTuple

from ...induction import Induction
from ...induction.analysis import is_sung
from ...library import Revision, Song
from ...program import Bar
from ...program.lyrics import Word, joined, lines_of
from ...program.places import place_of, section_holding
from ..core.workspace import Workspace
from .lyrics import audible_words, words_of_part

_FIRST_WORDS = 6


class Singing(NamedTuple):
    is_sung: bool | None
    """None for a borrowed part, or a song of format 1, until its words are known."""
    first_words: str | None = None


def singing_by_section(
    workspace: Workspace, song: Song, revision: Revision, analysis: Induction | None
) -> list[Singing]:
    """By the words if they are known, and else by what induction heard."""
    program = revision.program
    playback, words = audible_words(workspace, song, revision)
    held: list[list[Word]] = [[] for _ in program.sections]
    for line in lines_of(words):
        held[section_holding(program, place_of(playback, line)) - 1] += line.words
    has_transcript = workspace.library.transcript(song) is not None

    def singing(bars: Sequence[Bar], own: Sequence[Word]) -> Singing:
        if own:
            return Singing(True, joined(word.text for word in own[:_FIRST_WORDS]))
        if parts := {part.audio: part for part in map(program.part_of, bars) if part}:
            are_known = all(words_of_part(workspace, part) is not None for part in parts.values())
            return Singing(False if are_known else None)
        if has_transcript or analysis is None:
            return Singing(False)
        if analysis.sung is None:
            return Singing(None)
        return Singing(is_sung([bool(b.origin and analysis.sung[b.origin - 1]) for b in bars]))

    return [singing(program.bars_of(number), own) for number, own in enumerate(held, 1)]
