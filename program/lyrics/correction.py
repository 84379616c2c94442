"""Correcting what was heard with lyrics that someone wrote down.

Written lyrics leave lines out and give a refrain once. So each written line is looked for
everywhere, and what was heard stands wherever none fits.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from ...errors import Refusal
from .formats import GivenLine
from .search import Match, matches
from .words import Word, letters, lines_of

_CHANCE, _LOOSE, _CLOSE = 0.5, 0.6, 0.78  # similarities
_TELLING_LETTERS = 10  # a shorter line is in many songs
_SAME_SONG = 0.25  # of the letters, in lines that match closely
# In letters. A line out of its written order must match closely and at some length to pay for it.
_JUMP_COST = 3.0
_BREAK_GAIN = 0.75  # for each end that is the end of a heard line too
_LEAST_WORD_S, _LONGEST_WORD_S = 0.12, 1.0
_MOST_HEARD = 1.7  # times the written letters; with more, the writer left something out
_SAME_TIME_S = 2.0


class Correction(NamedTuple):
    words: list[Word]
    changed: set[int]
    """The lines whose words differ from those heard, so that their times are estimates."""
    unplaced: list[GivenLine]


class _Placed(NamedTuple):
    line: int
    """An index of the written lines."""
    match: Match


def corrected(heard: Sequence[Word], given: Sequence[GivenLine], length_s: float) -> Correction:
    spellings = [letters(word.text) for word in heard]
    written = [letters(" ".join(line.words)) for line in given]
    found = {text: matches(spellings, text, _LOOSE) for text in set(written)}
    _check_same_song(written, found, sum(map(len, spellings)))
    route = _best_route(written, found, heard)
    offsets = [abs(heard[m.start].start - s) for n, m in route if (s := given[n].start) is not None]
    is_timed = bool(offsets) and median(offsets) < _SAME_TIME_S

    lines: list[tuple[list[Word], bool]] = []
    matched = {written[n] for n, _ in route}
    used = set(matched)
    # One word that is left over from such a heard line is a piece of a misheard one.
    explained = {word.line for _, match in route for word in heard[match.start : match.stop]}
    ends = _Placed(-1, Match(0, 0, 1)), _Placed(len(given), Match(len(heard), len(heard), 1))
    for before, after in pairwise([ends[0], *route, ends[1]]):
        between = heard[before.match.stop : after.match.start]
        skipped = range(before.line + 1, after.line)
        start_s = heard[before.match.stop - 1].end if before.match.stop else 0.0
        stop_s = heard[after.match.start].start if after is not ends[1] else length_s
        is_inner = before is not ends[0] and after is not ends[1]
        # Lines that were found elsewhere are not sung again at an end, or in place of other words.
        is_sung_elsewhere = any(written[n] in matched for n in skipped) and (
            not is_inner or _are_other_words(between, "".join(written[n] for n in skipped))
        )
        missed = [] if is_sung_elsewhere else [given[n] for n in skipped]
        if filled := _in_gap(missed, between, start_s, stop_s, is_timed, is_inner):
            lines += [(line, True) for line in filled]
            used.update(written[n] for n in skipped)
        elif len(between) > 1 or len(skipped) or not is_inner:  # A lone word there is a stray.
            lines += [
                (list(line.words), False)
                for line in lines_of(between)
                if len(line.words) > 1 or line.words[0].line not in explained
            ]
        if after is not ends[1]:
            own = heard[after.match.start : after.match.stop]
            is_changed = list(map(letters, given[after.line].words)) != [
                letters(word.text) for word in own
            ]
            lines.append((_timed_like(given[after.line].words, own), is_changed))
    return Correction(
        [word._replace(line=n) for n, (line, _) in enumerate(lines) for word in line],
        {n for n, (_, is_changed) in enumerate(lines) if is_changed},
        [line for line, text in zip(given, written, strict=True) if text not in used],
    )


def _are_other_words(heard: Sequence[Word], written: str) -> bool:
    from rapidfuzz.distance.Indel import normalized_similarity

    spelling = "".join(letters(word.text) for word in heard)
    return len(spelling) >= _TELLING_LETTERS and normalized_similarity(spelling, written) < _CHANCE


def _check_same_song(written: Sequence[str], found: dict[str, list[Match]], heard: int) -> None:
    telling = {text for text in written if len(text) >= _TELLING_LETTERS} or set(written)
    close = [text for text in telling if any(m.similarity >= _CLOSE for m in found[text])]
    if not close or sum(map(len, close)) < _SAME_SONG * min(sum(map(len, telling)), 2 * heard):
        raise Refusal(
            f"These lyrics seem to be another song's: {len(close)} of their {len(telling)} lines "
            "were heard in it. Nothing was changed. Check the text, or give `language` if that "
            "was misjudged."
        )


def _best_route(
    written: Sequence[str], found: dict[str, list[Match]], heard: Sequence[Word]
) -> list[_Placed]:
    """Matches that do not overlap and explain the most letters, preferring the written order."""
    breaks = set(accumulate((len(line.words) for line in lines_of(heard)), initial=0))
    starting = defaultdict[int, list[_Placed]](list)
    for line, text in enumerate(written):
        for match in found[text]:
            starting[match.start].append(_Placed(line, match))
    # For each word, by the last line before it: the best score, and the route to it.
    arriving = defaultdict[int, dict[int, tuple[float, tuple[_Placed, ...]]]](dict)
    best: dict[int, tuple[float, tuple[_Placed, ...]]] = {-1: (0.0, ())}
    for index in range(len(heard) + 1):
        for line, state in arriving.pop(index, {}).items():
            best[line] = max(state, best.get(line, state))
        top_score, top_route = max(best.values())
        jump = top_score - _JUMP_COST, top_route
        for step in starting[index]:
            ways = [jump] if step.match.similarity >= _CLOSE else []
            ways += [best[step.line - 1]] if step.line - 1 in best else []
            if not ways:
                continue
            score, route = max(ways)
            gain = len(written[step.line]) * (step.match.similarity - _CHANCE)
            gain += _BREAK_GAIN * len(breaks.intersection(step.match[:2]))
            state, rivals = (score + gain, (*route, step)), arriving[step.match.stop]
            rivals[step.line] = max(state, rivals.get(step.line, state))
    return list(max(best.values())[1])


def _in_gap(
    missed: Sequence[GivenLine],
    heard: Sequence[Word],
    start_s: float,
    stop_s: float,
    is_timed: bool,
    is_inner: bool,
) -> list[list[Word]]:
    """Written lines that matched nothing, between those around them, if they can be there."""
    texts = [text for line in missed for text in line.words]
    heard_letters = sum(len(letters(word.text)) for word in heard)
    share = heard_letters / max(1, len(letters(" ".join(texts))))
    if not texts or stop_s - start_s < _LEAST_WORD_S * len(texts) or share > _MOST_HEARD:
        return []
    starts = [line.start for line in missed if line.start is not None]
    if share > 1 / _MOST_HEARD:
        timed = iter(_timed_like(texts, heard))
    elif is_timed and len(starts) == len(missed) and start_s - _SAME_TIME_S < starts[0] < stop_s:
        edges = [min(max(start_s, time_s), stop_s) for time_s in (*starts, stop_s)]
        return [
            list(_spread(line.words, start, min(stop, start + _LONGEST_WORD_S * len(line.words))))
            for line, (start, stop) in zip(missed, pairwise(edges), strict=True)
        ]
    elif is_inner and stop_s - start_s < 2 * _LONGEST_WORD_S * len(texts):
        timed = _spread(texts, start_s, stop_s)
    else:
        return []
    return [[next(timed) for _ in line.words] for line in missed]


def _spread(texts: Sequence[str], start_s: float, stop_s: float) -> Iterator[Word]:
    step_s = (stop_s - start_s) / len(texts)
    for n, text in enumerate(texts):
        yield Word(text, start_s + n * step_s, start_s + (n + 1) * step_s, 0)


def _timed_like(texts: Sequence[str], heard: Sequence[Word]) -> list[Word]:
    """Each of `texts` at the time of the heard letters that stand for it."""
    from rapidfuzz.distance.Levenshtein import opcodes

    spans = [
        (word.start + n * step_s, word.start + (n + 1) * step_s)
        for word in heard
        for step_s in [(word.end - word.start) / max(1, len(letters(word.text)))]
        for n in range(len(letters(word.text)))
    ]
    counterparts = [
        min(len(spans) - 1, op.dest_start + (n if op.tag in ("equal", "replace") else 0))
        for op in opcodes(letters(" ".join(texts)), letters(" ".join(word.text for word in heard)))
        for n in range(op.src_end - op.src_start)
    ]
    edges = accumulate((len(letters(text)) for text in texts), initial=0)
    words: list[Word] = []
    for text, (first, stop) in zip(texts, pairwise(edges), strict=True):
        start_s = max(spans[counterparts[first]][0], words[-1].end if words else 0)
        words.append(Word(text, start_s, max(start_s, spans[counterparts[stop - 1]][1]), 0))
    return words
