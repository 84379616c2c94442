"""What people call sections ("verse 2", "last chorus"), and motif ids."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import count

from ..errors import Refusal
from .model import SECTION_TYPES, Program, squeezed

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
_NAME = re.compile(
    f"(?:the)?({'|'.join(ORDINALS)}|last|final)?({'|'.join(SECTION_TYPES)}|pause|section)?([0-9]{{0,6}})"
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
    match = _NAME.fullmatch(squeezed(reference))
    if not match or reference.lstrip().startswith("-"):
        return []
    ordinal, kind, digits = match.groups()
    numbers = [
        n for n, own in enumerate(section_kinds(program), 1) if kind in (None, "section", own)
    ]
    if ordinal in ("last", "final"):
        return [] if digits else numbers[-1:]
    if ordinal:
        return [] if digits else numbers[ORDINALS.index(ordinal) :][:1]
    return numbers[int(digits) - 1 : int(digits)] if digits else numbers if kind else []


def motif_id(index: int) -> str:
    """The id at `index` in A, B, … Z, AA, AB, …"""
    letter = chr(ord("A") + index % 26)
    return letter if index < 26 else motif_id(index // 26 - 1) + letter


def fresh_motif(used: Iterable[str]) -> str:
    taken = {*used, "NEW"}
    return next(motif for motif in map(motif_id, count()) if motif not in taken)
