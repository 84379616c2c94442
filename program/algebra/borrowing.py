"""Bringing a part of another song into a program."""

from collections.abc import Iterator
from itertools import count, dropwhile

from ..change import Change, Trace
from ..harmony import parse_key, transposed_harmony
from ..model import MAX_BARS, Bar, Program, Section, Source
from ..names import Inadmissible, motif_id
from ..timing import bounded_tempo
from .margins import with_bars
from .operations import Borrowing, InsertFrom, position_in


def insert_borrowed(program: Program, insert: InsertFrom, fresh: str) -> Change:
    """`V C` → `V [V' C'] C`, or inside a section `[V V]` → `[V] [V' C'] [V]`."""
    if not (borrowing := insert.borrowing):
        raise Inadmissible("insert_from reads another song, so give it to apply_edits.")
    at, old_count = int(position_in(insert.before)), len(program.bars)
    new = list(_bars(borrowing, recording=len(program.borrowed) + 2))
    if old_count + len(new) > MAX_BARS:
        raise Inadmissible(f"W1: a song has at most {MAX_BARS} bars. Bring in a shorter part.")
    earlier, later = _sections_around(program, at)
    unused = _unused_motifs(program, fresh)
    motifs = {motif: next(unused) for motif in dict.fromkeys(s.motif for s in borrowing.sections)}
    sections = [section.but(motif=motifs[section.motif]) for section in borrowing.sections]
    bar_map = (*range(1, at), *[None] * len(new), *range(at, old_count + 1))
    made = frozenset(range(at, at + len(new)))
    return Change(
        program=with_bars(
            program,
            (*program.bars[: at - 1], *new, *program.bars[at - 1 :]),
            bar_map,
            sections=(*earlier, *sections, *later),
            borrowed=(*program.borrowed, borrowing.part),
        ),
        trace=Trace(bar_map=bar_map, footprint=made, remade=made, placed=made),
    )


def _bars(borrowing: Borrowing, recording: int) -> Iterator[Bar]:
    key = parse_key(borrowing.part.key).transposed(borrowing.semitones)
    for number, bar in enumerate(borrowing.part.bars, 1):
        yield bar.but(
            source=Source(recording=recording, bar=number),
            tempo=bounded_tempo(bar.tempo * borrowing.speed),
            transpose=borrowing.semitones,
            harmony=transposed_harmony(bar.harmony, borrowing.semitones, key),
        )


def _sections_around(program: Program, bar: int) -> tuple[list[Section], list[Section]]:
    """Those before `bar` and those from it on. One that it divides keeps its motif in both."""
    earlier, later = [], []
    for section, span in zip(program.sections, program.spans, strict=True):
        if span.start < bar:
            earlier.append(section.but(bars=min(bar, span.stop) - span.start))
        if span.stop > bar:
            later.append(section.but(bars=span.stop - max(bar, span.start)))
    return earlier, later


def _unused_motifs(program: Program, fresh: str) -> Iterator[str]:
    ids = dropwhile(lambda motif: motif != fresh, map(motif_id, count()))
    return (motif for motif in ids if motif not in (*program.motifs, "NEW"))
