"""Which sections of a song are sung, and how each begins."""

from typing import NamedTuple

from ...induction import Induction
from ...induction.analysis import is_sung
from ...library import Revision, Song
from ...program.lyrics import Word, joined, lines_of
from ...program.places import place_of, section_holding
from ..core.workspace import Workspace
from .lyrics import audible_words

_FIRST_WORDS = 6


class Singing(NamedTuple):
    is_sung: bool | None
    """None for a song that was opened before singing was noted, until its words are known."""
    first_words: str | None = None


def singing_by_section(
    workspace: Workspace, song: Song, revision: Revision, analysis: Induction | None
) -> list[Singing]:
    """By the words if they are known, and else by what induction heard."""
    program = revision.program
    if workspace.library.transcript(song):
        playback, words = audible_words(workspace, song, revision)
        held: list[list[Word]] = [[] for _ in program.sections]
        for line in lines_of(words):
            held[section_holding(program, place_of(playback, line)) - 1] += line.words
        return [
            Singing(bool(own), joined(word.text for word in own[:_FIRST_WORDS]) or None)
            for own in held
        ]
    if analysis is None or analysis.sung is None:
        return [Singing(None if analysis else False)] * len(program.sections)
    sung = [bool(bar.origin and analysis.sung[bar.origin - 1]) for bar in program.bars]
    return [Singing(is_sung([sung[n - 1] for n in span])) for span in program.spans]
