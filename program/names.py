"""What people call sections ("verse 2", "last chorus"), and motif ids."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import count
from typing import TypeVar

from ..errors import Refusal
from ..numerals import in_digits
from .model import SECTION_TYPES, Program, squeezed

T = TypeVar("T")
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
ORDINAL = f"{'|'.join(ORDINALS)}|[0-9]{{1,4}}(?:st|nd|rd|th)|last|final"
_NAME = re.compile(
    f"(?:the)?({ORDINAL})?({'|'.join(SECTION_TYPES)}|pause|section)?#?([0-9]{{0,6}})"
    r"(?:\[[a-z]{1,4}\])?\??"  # as replies print it: with its motif, or marked as doubtful
)


class Inadmissible(Refusal):
    """An operation that this program does not allow. The message names the broken condition."""


def section_kinds(program: Program) -> list[str]:
    """Each section's type, or "pause" for one that is nothing else."""
    return [
        "pause" if all(program.bars[bar - 1].pause for bar in span) else section.type
        for section, span in zip(program.sections, program.spans, strict=True)
    ]


def section_names(program: Program) -> list[str]:
    """A name for each section: its kind, numbered where the song has several of that kind."""
    kinds = section_kinds(program)
    totals, seen = Counter(kinds), Counter[str]()
    names = []
    for kind in kinds:
        seen[kind] += 1
        names.append(f"{kind} {seen[kind]}" if totals[kind] > 1 else kind)
    return names


def list_sections(program: Program) -> str:
    return ", ".join(f"{n} = {name}" for n, name in enumerate(section_names(program), 1))


def find_section(program: Program, reference: int | str) -> int:
    """The number of the one section that `reference` names."""
    found = _matching_sections(program, str(reference))
    if len(found) == 1:
        return found[0]
    fault = f"{reference!r:.60} fits {len(found)} sections"
    if not found:
        fault = f"There is no section {reference!r:.60}"
    raise Inadmissible(f"{fault}. Give a number or a name: {list_sections(program)}.")


def find_place(program: Program, reference: int | str) -> int:
    """As `find_section`, for a place before a section. One past the last, or "end", appends."""
    end = len(program.sections) + 1
    if squeezed(str(reference)) in (str(end), "end", "theend") and str(reference) != f"-{end}":
        return end
    try:
        return find_section(program, reference)
    except Inadmissible as error:
        raise Inadmissible(f'{error} To append, give {end} or "end".') from None


def _matching_sections(program: Program, reference: str) -> list[int]:
    match = _NAME.fullmatch(squeezed(in_digits(reference.lower())))
    if not match or reference.lstrip().startswith("-"):
        return []
    ordinal, kind, digits = match.groups()
    numbers = [
        n for n, own in enumerate(section_kinds(program), 1) if kind in (None, "section", own)
    ]
    if ordinal:
        return [] if digits else nth(numbers, ordinal)
    return numbers[int(digits) - 1 : int(digits)] if digits else numbers if kind else []


def nth(items: list[T], ordinal: str) -> list[T]:
    """The one of `items` that an `ORDINAL` picks, if there are so many."""
    if ordinal in ("last", "final"):
        return items[-1:]
    number = ORDINALS.index(ordinal) + 1 if ordinal in ORDINALS else int(ordinal[:-2])
    return items[number - 1 : number]


def motif_id(index: int) -> str:
    """The id at `index` in A, B, … Z, AA, AB, …"""
    letter = chr(ord("A") + index % 26)
    return letter if index < 26 else motif_id(index // 26 - 1) + letter


def fresh_motif(used: Iterable[str]) -> str:
    taken = {*used, "NEW"}
    return next(motif for motif in map(motif_id, count()) if motif not in taken)
