"""What changed between two programs, for a person to read."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import chain, groupby
from statistics import fmean
from typing import TypeVar

from .algebra.new_bars import same_tempo
from .algebra.operations import BAR_FIELDS
from .change import BarMap, Change, Trace, as_spans
from .mix_diffs import mix_lines
from .model import Bar, Program
from .names import section_names
from .timing import bar_times, clock, duration_s

NO_CHANGE = "No change."
_MOST_CHORDS = 4
_MOST_SPANS = 4
_SAME_RATIO = 0.001  # tempos are rounded, so one factor gives ratios this far apart

T = TypeVar("T")
_Pairs = dict[int, tuple[Bar, Bar]]
"""For the number of a bar, what it was and what it is."""


def diff(before: Program, change: Change) -> str:
    """One line for each thing that went (-), came (+), moved (>) or changed (~)."""
    after = change.program
    lines = [
        *_section_lines(before, after, change.trace),
        *_attribute_lines(before, after, change.trace.bar_map),
    ]
    regrooved = change.trace.restated.get("groove", ())
    if drumless := [bar for bar in regrooved if after.bars[bar - 1].groove == "none"]:
        lines.append(f"~ {_spans_label(drumless)}: any drums go")
    if before.key != after.key:
        lines.append(f"~ key {before.key} → {after.key}")
    if before.style != after.style:
        lines.append(f"~ style {before.style or 'unnamed'} → {after.style}")
    lines += _margin_lines(before, after)
    lines += mix_lines(before, change)
    if abs(duration_s(before) - duration_s(after)) >= 0.005:
        lines.append(f"length {_length(before)} → {_length(after)}")
    return "\n".join(lines) or NO_CHANGE


def _margin_lines(before: Program, after: Program) -> Iterator[str]:
    if after.lead_in_s < 0 and after.lead_in_s != before.lead_in_s:
        yield f"~ it starts {-after.lead_in_s:.2f} s into its first bar"
    elif (before.lead_in_s, before.pickup or 0) != (after.lead_in_s, after.pickup or 0):
        holds = ", with the sung pickup" * bool(after.pickup)
        yield from _margin_line("before the first bar", before.lead_in_s, after.lead_in_s, holds)
    if after.tail_s < 0 and after.tail_s != before.tail_s:
        yield f"~ it ends {-after.tail_s:.2f} s before its last bar does"
    elif (before.tail_s, before.overhang or 0) != (after.tail_s, after.overhang or 0):
        how = "padded with silence" if after.tail_s > before.tail_s else "faded sooner"
        if after.overhang is not None and after.overhang != before.overhang:
            how = "stopping where the singer does" if after.overhang else "ringing out"
        how = f", {how}" * (after.tail_s > 0)
        yield from _margin_line("after the last bar", before.tail_s, after.tail_s, how)


def _margin_line(where: str, was_s: float, now_s: float, how: str) -> Iterator[str]:
    was, now = f"{max(0, was_s):.2f} s", f"{now_s:.2f} s"
    if was != now:
        yield f"~ {where}: {was} → {now}{how}"
    elif how:
        yield f"~ {where}: {now}{how}"


def bars_label(first: int, last: int) -> str:
    return f"bar {first}" if first == last else f"bars {first}-{last}"


def chords_label(bars: Iterable[Bar]) -> str:
    """The first chord changes of `bars`."""
    chords = [name for name, _ in groupby(c for bar in bars for c in bar.harmony.split())]
    return " ".join(chords[:_MOST_CHORDS]) + " …" * (len(chords) > _MOST_CHORDS)


def _section_lines(before: Program, after: Program, trace: Trace) -> Iterator[str]:
    """Sections are compared by the old bars of music that they hold."""
    old_spans, new_spans = _music_spans(before), _music_spans(after)
    old: list[BarMap] = [tuple(span) for span in old_spans.values()]
    new = [tuple(trace.bar_map[bar - 1] for bar in span) for span in new_spans.values()]
    # A copy holds the same old bars as its source, and must not be taken for it.
    stayed = [
        () if trace.placed.issuperset(span) else bars
        for span, bars in zip(new_spans.values(), new, strict=True)
    ]
    matcher = SequenceMatcher(None, old, stayed, autojunk=False)
    old_labels, new_labels = _those(_labels(before), old_spans), _those(_labels(after), new_spans)
    old_names, old_sections = (
        _those(section_names(before), old_spans),
        _those(before.sections, old_spans),
    )
    new_sections = _those(after.sections, new_spans)
    gone: list[int] = []
    come: list[int] = []
    for tag, i, i_stop, j, j_stop in matcher.get_opcodes():
        if tag == "equal":
            for was, now in zip(range(i, i_stop), range(j, j_stop), strict=True):
                if old_sections[was].but(bars=new_sections[now].bars) != new_sections[now]:
                    yield f"~ {old_names[was]} [{old_sections[was].motif}] is now {new_labels[now]}"
        elif [*chain(*old[i:i_stop])] == [*chain(*new[j:j_stop])]:
            yield f"~ {' + '.join(old_names[i:i_stop])} is now {' + '.join(new_labels[j:j_stop])}"
        else:
            gone.extend(range(i, i_stop))
            come.extend(range(j, j_stop))

    moves = {old[was]: was for was in gone if old[was] in (new[now] for now in come)}
    remnants = {
        now: was
        for now in come
        for was in gone
        if stayed[now] and set(stayed[now]) < set(old[was]) and old[was] not in moves
    }
    for was in gone:
        if old[was] not in moves and was not in remnants.values():
            yield f"- {old_labels[was]}"
    for now in come:
        bars = new[now]
        if bars in moves:
            yield f"> {old_names[moves.pop(bars)]} moves, and is now {new_labels[now]}"
        elif now in remnants:
            name, kept = old_names[remnants[now]], _spans_label(set(filter(None, bars)))
            yield f"~ {name} keeps old {kept}, as {new_labels[now]}"
        else:
            part = (
                None if any(bars) else after.part_of(after.bars[[*new_spans.values()][now][0] - 1])
            )
            origin = f"from {part.song}" if part else _provenance(before, bars)
            yield f"+ {new_labels[now]}: {origin}"


def _music_spans(program: Program) -> dict[int, list[int]]:
    """By a section's index, its bars that are not pauses, if it has any."""
    spans = ([n for n in span if not program.bars[n - 1].pause] for span in program.spans)
    return {index: span for index, span in enumerate(spans) if span}


def _those(items: Sequence[T], indexes: Iterable[int]) -> list[T]:
    return [items[index] for index in indexes]


def _provenance(before: Program, bars: BarMap) -> str:
    sources = {bar for bar in bars if bar is not None}
    if not sources:
        return "new material"
    names = [section_names(before)[n - 1] for n in sorted(set(map(before.section_at, sources)))]
    if len(names) == 1 and len(sources) == len(before.span(before.section_at(min(sources)))):
        return f"from {names[0]}"
    return f"from {' and '.join(names)} (old {_spans_label(sources)})"


def _attribute_lines(before: Program, after: Program, bar_map: BarMap) -> Iterator[str]:
    """A line for each field and section, or for a run of sections that change in one way."""
    names = section_names(after)
    for field in BAR_FIELDS:
        runs: list[_Pairs] = []
        for pairs in _changed_bars(before, after, bar_map, field):
            if runs and min(pairs) - 1 in runs[-1] and _is_one_change(runs[-1] | pairs, field):
                runs[-1] |= pairs
            else:
                runs.append(pairs)
        for pairs in runs:
            first, last = (names[after.section_at(end(pairs)) - 1] for end in (min, max))
            where = first if first == last else f"{first} to {last}"
            was, now = (_values(bars, field) for bars in zip(*pairs.values(), strict=True))
            yield f"~ {where}, {_spans_label(pairs)}: {field} {was} → {now}"


def _changed_bars(before: Program, after: Program, bar_map: BarMap, field: str) -> Iterator[_Pairs]:
    """Section by section, the bars on which `field` is not what it was."""
    for span in after.spans:
        pairs = {
            number: (before.bars[old - 1], after.bars[number - 1])
            for number in span
            if (old := bar_map[number - 1])
            and getattr(before.bars[old - 1], field) != getattr(after.bars[number - 1], field)
        }
        # A return laid on another section's tempo curve differs by a hair on every bar.
        borrowed = field == "tempo" and any(bar_map.count(bar_map[n - 1]) > 1 for n in pairs)
        if pairs and not (borrowed and same_tempo(*zip(*pairs.values(), strict=True))):
            yield pairs


def _is_one_change(pairs: _Pairs, field: str) -> bool:
    """Whether every bar gets one value, or moves by one step or one factor."""
    if len({getattr(new, field) for _, new in pairs.values()}) == 1:
        return True
    if field == "groove":
        return False
    if field == "tempo":
        ratios = [new.tempo / old.tempo for old, new in pairs.values()]
        return max(ratios) - min(ratios) < _SAME_RATIO
    stepped = "transpose" if field == "harmony" else field
    steps = {getattr(new, stepped) - getattr(old, stepped) for old, new in pairs.values()}
    return len(steps) == 1 and steps != {0}


def _values(bars: Sequence[Bar], field: str) -> str:
    values = [getattr(bar, field) for bar in bars]
    if field == "harmony":
        return _harmonies(values)
    if field == "groove":
        return "/".join(dict.fromkeys(values))
    if field == "tempo":
        return f"{round(fmean(values), 1):g}"
    low, high = min(values), max(values)
    return str(low) if low == high else f"{low}..{high}"


def _harmonies(bars: Sequence[str]) -> str:
    """With a count for any that is held, or "Am F" could mean one bar of each or four."""
    held = [(harmony, len([*run])) for harmony, run in groupby(bars)]
    shown = [h if count == 1 or len(held) == 1 else f"{h}×{count}" for h, count in held]
    between = " | " if any(" " in harmony for harmony in bars) else " "
    return between.join(shown[:_MOST_CHORDS]) + " …" * (len(held) > _MOST_CHORDS)


def _labels(program: Program) -> list[str]:
    end_s = duration_s(program)
    times = [min(time_s, end_s) for time_s in bar_times(program)]
    return [
        f"{name} [{section.motif}], {bars_label(span[0], span[-1])} "
        f"({clock(times[span[0] - 1])}-{clock(times[span[-1]])})"
        for name, section, span in zip(
            section_names(program), program.sections, program.spans, strict=True
        )
    ]


def _spans_label(bars: Iterable[int]) -> str:
    spans = as_spans(bars)
    if len(spans) > _MOST_SPANS:
        return f"some of {bars_label(spans[0][0], spans[-1][1])}"
    return ", ".join(bars_label(*span) for span in spans)


def _length(program: Program) -> str:
    return f"{clock(duration_s(program), 1)} ({len(program.bars)} bars)"
