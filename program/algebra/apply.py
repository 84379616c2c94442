"""Applying operations. An admissible one gives a valid program; any other raises `Inadmissible`."""

from collections.abc import Iterable, Sequence
from itertools import cycle

from pydantic import ValidationError

from ..change import Change, Trace
from ..harmony import parse_key, transposed_harmony
from ..model import MAX_BARS, MAX_TEMPO, Bar, Pause, Program, Section, SectionType, explain
from ..names import Inadmissible, find_place, find_section, fresh_motif, section_kinds
from .borrowing import insert_borrowed
from .margins import set_lead_in, set_tail, with_bars
from .mix import set_fade, set_level
from .new_bars import (
    DEFAULTS,
    new_bars,
    new_pause_bars,
    return_sources,
    same_tempo,
    with_bridging_tempo,
)
from .operations import (
    NEW_MOTIF,
    DeleteSection,
    Fade,
    FieldValue,
    InsertFrom,
    InsertPause,
    InsertSection,
    MergeSections,
    Operation,
    RelabelBars,
    RelabelSection,
    ReplaceSection,
    RetagSection,
    SetAttribute,
    SetLeadIn,
    SetLevel,
    SetStyle,
    SetTail,
    SplitSection,
    position_in,
)

MAX_INSERTED_BARS = 512
MIN_PAUSE_S, MAX_PAUSE_S = 60 / MAX_TEMPO, 600


class Editing:
    """A sequence of operations under way, for callers that choose each by what the last left."""

    def __init__(self, program: Program) -> None:
        self.change = Change(program=program, trace=Trace.identity(len(program.bars)))
        """All that has been applied so far."""
        # A new motif must not take the id of one that an earlier operation deleted.
        self._used_motifs = set(program.motifs)

    def apply(self, operations: Iterable[Operation]) -> None:
        for operation in operations:
            step = _apply(self.change.program, operation, fresh_motif(self._used_motifs))
            self._used_motifs.update(step.program.motifs)
            self.change = step.but(trace=self.change.trace.then(step.trace))


def apply_all(program: Program, operations: Iterable[Operation]) -> Change:
    """Apply `operations` in order, each to what the one before left."""
    editing = Editing(program)
    editing.apply(operations)
    return editing.change


def check_span(program: Program, first_bar: int, last_bar: int) -> range:
    if not 1 <= first_bar <= last_bar <= len(program.bars):
        raise Inadmissible(
            f"Bars {first_bar} to {last_bar} are not a span of this song. "
            f"Give a first and a last bar from 1 to {len(program.bars)}, in that order."
        )
    return range(first_bar, last_bar + 1)


def _apply(program: Program, operation: Operation, fresh: str) -> Change:
    match operation:
        case ReplaceSection(section=section, type=kind, motif=motif):
            number = find_section(program, section)
            motif = motif or _motif_of_type(program, kind, apart_from=number)
            return _rewrite(program, number, kind, _find_motif(program, motif, fresh))
        case RetagSection(section=section, motif=motif):
            number = find_section(program, section)
            kind = program.sections[number - 1].type
            return _rewrite(program, number, kind, _find_motif(program, motif, fresh))
        case InsertSection():
            return _insert(program, operation, fresh)
        case DeleteSection(section=section):
            return _delete(program, find_section(program, section))
        case SetAttribute():
            return _set_attribute(program, operation)
        case SetStyle(style=style):
            return _set_style(program, style)
        case SetLeadIn():
            return set_lead_in(program, operation)
        case SetTail():
            return set_tail(program, operation)
        case SetLevel():
            return set_level(program, operation)
        case Fade():
            return set_fade(program, operation)
        case InsertPause():
            return _insert_pause(program, operation, fresh)
        case InsertFrom():
            return insert_borrowed(program, operation, fresh)
        case SplitSection(bar=bar):
            return _split(program, bar, fresh)
        case MergeSections(section=section):
            return _merge(program, find_section(program, section))
        case RelabelSection():
            return _relabel(program, operation, fresh)
        case RelabelBars():
            return _relabel_bars(program, operation)


def _rewrite(program: Program, number: int, kind: SectionType, motif: str) -> Change:
    """`V1 [V2] C` → `V1 [C'] C`: other material on the same tempo curve."""
    old, span = program.bars_of(number), program.span(number)
    others = [other for other in program.occurrences(motif) if other != number]
    sources: Sequence[int | None]
    if motif in program.motifs:
        sources = return_sources(program, others[0] if others else number, len(old))
        bars = [program.bars[source - 1] for source in sources]
    else:
        sources = [None] * len(old)
        fresh_bars = new_bars(program, kind, len(old), replacing=number)
        bars = [new.but(beats=bar.beats) for new, bar in zip(fresh_bars, old, strict=True)]
    bars = [new.but(tempo=bar.tempo) for new, bar in zip(bars, old, strict=True)]
    section = Section(type=kind, bars=len(old), motif=motif)
    return _spliced(program, number, span, [section], bars, sources, remade=True)


def _insert(program: Program, insert: InsertSection, fresh: str) -> Change:
    """`V C` → `V [new] C`."""
    place = find_place(program, insert.before)
    at_bar = program.span(place).start if place <= len(program.sections) else len(program.bars) + 1
    motif, source = _inserted_motif(program, insert, fresh)
    model = program.sections[source - 1] if source else None
    kind = insert.type or (model and model.type)
    if not kind:
        raise Inadmissible("An insert needs a `type`, a `motif` that the song has, or `copy_of`.")
    usual_count = model.bars if model else DEFAULTS[kind].bars
    count = usual_count if insert.bars is None else insert.bars
    most = min(max(MAX_INSERTED_BARS, usual_count), MAX_BARS - len(program.bars))
    if not 1 <= count <= most:
        raise Inadmissible(f"W1: an inserted section takes 1 to {most} bars here, not {count}.")

    sources = return_sources(program, source, count) if source else []
    copied = [program.bars[bar - 1] for bar in sources]
    bridged = with_bridging_tempo(copied or new_bars(program, kind, count), program, at_bar)
    verbatim = bool(copied) and (insert.copy_of is not None or same_tempo(copied, bridged))
    return _spliced(
        program,
        place,
        range(at_bar, at_bar),
        [Section(type=kind, bars=count, motif=motif)],
        copied if verbatim else bridged,
        sources or [None] * count,
        remade=not verbatim,
    )


def _inserted_motif(program: Program, insert: InsertSection, fresh: str) -> tuple[str, int | None]:
    """The motif of the inserted section, and the section that lends it its bars."""
    if insert.copy_of is None:
        wanted = insert.motif or _motif_of_type(program, insert.type)
        motif = _find_motif(program, wanted, fresh)
        return motif, next(iter(program.occurrences(motif)), None)
    source = find_section(program, insert.copy_of)
    motif = program.sections[source - 1].motif
    if insert.motif and _find_motif(program, insert.motif, fresh) != motif:
        raise Inadmissible(f"A copy of section {source} has its motif, {motif}. Leave `motif` out.")
    return motif, source


def _insert_pause(program: Program, insert: InsertPause, fresh: str) -> Change:
    """`V C` → `V [pause] C`, or inside a section `[V V]` → `[V pause V]`."""
    position, count = position_in(insert.at), len(program.bars)
    if position % 1 or not 1 <= position <= count + 1:
        raise Inadmissible(f"{insert.at} is not a bar line of this song: give 1 to {count + 1}.")
    if not MIN_PAUSE_S <= insert.seconds <= MAX_PAUSE_S:
        raise Inadmissible(
            f"A pause lasts {MIN_PAUSE_S:g} to {MAX_PAUSE_S} seconds, not {insert.seconds:g}."
        )
    bar, pause = int(position), Pause(sound=insert.sound, pickup=insert.pickup)
    bars, sections = new_pause_bars(program, bar, insert.seconds, pause), list(program.sections)
    index = program.section_at(bar) - 1 if bar <= count else len(sections)
    if bar > count or bar == program.spans[index].start:
        sections.insert(index, Section(type="break", bars=len(bars), motif=fresh))
    else:
        sections[index] = sections[index].but(bars=sections[index].bars + len(bars))
    bar_map = (*range(1, bar), *[None] * len(bars), *range(bar, count + 1))
    bars, made = (
        [*program.bars[: bar - 1], *bars, *program.bars[bar - 1 :]],
        range(bar, bar + len(bars)),
    )
    footprint = range(max(1, made.start - 1), min(made.stop, len(bars)) + 1)
    return Change(
        program=with_bars(program, bars, bar_map, sections=sections),
        trace=Trace(
            bar_map=bar_map,
            footprint=frozenset(footprint),
            remade=frozenset(made),
            placed=frozenset(made),
        ),
    )


def _delete(program: Program, number: int) -> Change:
    """`V [X] C` → `V C`. The footprint is the bar on each side of the junction."""
    if len(program.sections) == 1:
        raise Inadmissible(
            "W1: a song needs at least one section, and this is its only one. "
            "To remove part of it, call split_section first."
        )
    span = program.span(number)
    change = _spliced(program, number, span, [], [], [], remade=False)
    junction = {bar for bar in (span.start - 1, span.start) if 1 <= bar <= len(change.program.bars)}
    return change.but(trace=change.trace.but(footprint=junction))


def _spliced(
    program: Program,
    place: int,
    removed: range,
    sections: Sequence[Section],
    bars: Sequence[Bar],
    sources: Sequence[int | None],
    *,
    remade: bool,
) -> Change:
    """`program` with `sections` at `place`, instead of the section that held the `removed` bars."""
    start, stop = removed.start - 1, removed.stop - 1
    later_sections = program.sections[place - 1 + bool(removed) :]
    numbers = range(1, len(program.bars) + 1)
    made = frozenset(range(start + 1, start + 1 + len(bars)))
    bar_map = (*numbers[:start], *sources, *numbers[stop:])
    return Change(
        program=with_bars(
            program,
            (*program.bars[:start], *bars, *program.bars[stop:]),
            bar_map,
            sections=(*program.sections[: place - 1], *sections, *later_sections),
        ),
        trace=Trace(
            bar_map=bar_map,
            footprint=made,
            remade=made if remade else frozenset(),
            placed=frozenset() if list(sources) == list(removed) else made,
        ),
    )


def _set_attribute(program: Program, edit: SetAttribute | RelabelBars) -> Change:
    span = check_span(program, edit.first_bar, edit.last_bar)
    values = edit.value if isinstance(edit.value, tuple) else (edit.value,)
    if not 1 <= len(values) <= len(span):
        raise Inadmissible(f"{len(values)} values do not fit {len(span)} bars: give one a bar.")
    bars = list(program.bars)
    for number, value in zip(span, cycle(values)):
        bars[number - 1] = _with_field(program, bars[number - 1], edit.field, value)

    shifts = {bars[n - 1].transpose - program.bars[n - 1].transpose for n in program.music_bars}
    whole_song_moved = len(shifts) == 1 and shifts != {0}
    key = str(parse_key(program.key).transposed(shifts.pop())) if whole_song_moved else program.key
    unmoved = {n for n in span if bars[n - 1] == program.bars[n - 1]}
    restated = {edit.field: unmoved} if unmoved else {}
    trace = Trace.identity(len(bars)).but(footprint=span, remade=span, restated=restated)
    return Change(program=with_bars(program, bars, trace.bar_map, key=key), trace=trace)


def _with_field(program: Program, bar: Bar, field: str, value: FieldValue) -> Bar:
    try:
        changed = bar.but(**{field: value})
    except ValidationError as error:
        condition = "W4" if field == "tempo" else "W2"
        raise Inadmissible(f"{condition}: {explain(error)}.") from None
    shift = changed.transpose - bar.transpose
    key = parse_key(program.key).transposed(shift)
    return changed.but(harmony=transposed_harmony(bar.harmony, shift, key)) if shift else changed


def _set_style(program: Program, style: str) -> Change:
    bars = program.music_bars if style != program.style else ()
    trace = Trace.identity(len(program.bars)).but(footprint=bars, remade=bars, restyled=bool(bars))
    return Change(program=program.but(style=style), trace=trace)


def _split(program: Program, bar: int, fresh: str) -> Change:
    """`[V V]` → `[V] [V']`: the second part is other material, so it gets a motif of its own."""
    check_span(program, bar, bar)
    number = program.section_at(bar)
    section, head_bars = program.sections[number - 1], bar - program.span(number).start
    if head_bars == 0:
        raise Inadmissible(f"Section {number} already starts at bar {bar}. Give a bar inside one.")
    parts = [section.but(bars=head_bars), section.but(bars=section.bars - head_bars, motif=fresh)]
    return _redescribed(program, number, number, parts)


def _merge(program: Program, number: int) -> Change:
    if number == len(program.sections):
        raise Inadmissible(
            f"Section {number} is the last, and a merge joins a section with the one after it. "
            "Give the earlier of the two."
        )
    first, second = program.sections[number - 1 : number + 1]
    return _redescribed(program, number, number + 1, [first.but(bars=first.bars + second.bars)])


def _relabel(program: Program, relabel: RelabelSection, fresh: str) -> Change:
    number = find_section(program, relabel.section)
    if not relabel.type and not relabel.motif:
        raise Inadmissible("A relabel needs a `type`, a `motif` or both.")
    old = program.sections[number - 1]
    motif = _find_motif(program, relabel.motif or old.motif, fresh)
    section = old.but(type=relabel.type or old.type, motif=motif)
    change = _redescribed(program, number, number, [section])
    confirmed = {"type": program.span(number)} if relabel.type == old.type else {}
    return change.but(trace=change.trace.but(restated=confirmed))


def _relabel_bars(program: Program, relabel: RelabelBars) -> Change:
    change = _set_attribute(program, relabel)

    def untransposed(bar: Bar) -> str:
        if relabel.field == "groove":
            return bar.groove
        return transposed_harmony(bar.harmony, -bar.transpose)

    bars = change.program.bars
    relabelled = {n: {relabel.field: untransposed(bars[n - 1])} for n in change.trace.footprint}
    return change.but(trace=Trace.identity(len(bars)).but(relabelled=relabelled))


def _redescribed(program: Program, first: int, last: int, sections: list[Section]) -> Change:
    sections = [*program.sections[: first - 1], *sections, *program.sections[last:]]
    return Change(program=program.but(sections=sections), trace=Trace.identity(len(program.bars)))


def _motif_of_type(program: Program, kind: SectionType | None, apart_from: int = 0) -> str:
    """The motif of the song's first section of this type, or a new one if it has none."""
    kinds = enumerate(section_kinds(program), 1)
    motifs = (
        program.sections[n - 1].motif for n, name in kinds if name == kind and n != apart_from
    )
    return next(motifs, NEW_MOTIF)


def _find_motif(program: Program, motif: str, fresh: str) -> str:
    wanted = motif.strip().upper()
    if wanted == NEW_MOTIF.upper():
        return fresh
    if wanted not in program.motifs:
        raise Inadmissible(
            f"W3: no section introduces the motif {motif!r:.40}. "
            f'Give one of {", ".join(program.motifs)}, or "{NEW_MOTIF}".'
        )
    return wanted
