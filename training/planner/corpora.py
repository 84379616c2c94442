"""The songs of McGill Billboard and the Harmonix Set, as programs to train the planner on."""

import csv
import io
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median

from ...planner.vocabulary import MAX_SECTION_BARS
from ...program import Chord, Key, Program, Section, SectionType, motif_id, parse_key
from ..datasets.annotations import Line, billboard_texts, harmonix_tracks, read_corpus, timed_lines
from .song_labels import RULE_CONFIDENCE, SongLabels, arranged_bars

# The first pattern that a corpus's label matches gives its type. The shipped planner learned
# from this map, so it differs from form_corpora.py's: here an instrumental is a solo.
_TYPES: dict[str, SectionType] = {
    "pre.?chorus|build": "prechorus",
    "intro|opening|fade.?in": "intro",
    "outro|fade.?out|coda|ending": "outro",
    "post|trans|break|pre.?verse|interlude": "break",
    "chorus|refrain": "chorus",
    "verse|theme|rap": "verse",
    "bridge": "bridge",
    "solo|inst|gtr": "solo",
}
_BILLBOARD_METERS = {"4/4": ("4/4", 4), "12/8": ("4/4", 4), "3/4": ("3/4", 3), "6/8": ("6/8", 2)}
_FEWEST_BARS = 16

_Part = tuple[str, str, int]  # a section's label, the name of its material, and its bars


def table(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


def corpus_songs(folder: Path) -> list[SongLabels]:
    """McGill Billboard, with form and chords, and the Harmonix Set, with form and genre."""
    billboard = map(billboard_song, billboard_texts(read_corpus(folder, "billboard")))
    distinct = {song.title: song for song in billboard if song}
    return [*distinct.values(), *_harmonix_songs(read_corpus(folder, "harmonix"))]


def billboard_song(text: str) -> SongLabels | None:
    """One annotation, moved to C. Modulations are undone, since chords are learned as degrees."""
    header = dict(reversed(re.findall(r"# (\w+): *(.*)", text)))
    if header.get("metre", "").strip() not in _BILLBOARD_METERS:
        return None
    meter, beats = _BILLBOARD_METERS[header["metre"].strip()]
    parts: list[_Part] = []
    bars: list[list[Chord | None]] = []
    tempos: list[float] = []
    for written, following in pairwise(timed_lines(text)):
        line, length_s = _billboard_bars(written), following.time_s - written.time_s
        if section := written.section:
            parts.append((section[1], section[0], 0))
        if line and parts and length_s > 0:
            parts[-1] = (*parts[-1][:2], parts[-1][2] + len(line))
            bars += line
            tempos += [60 * beats * len(line) / length_s] * len(line)

    tonics = [chord for bar in bars for chord in bar if chord and chord.root == 0]
    key = Key(0, 2 * sum(chord.minor for chord in tonics) > len(tonics))
    harmonies = [" ".join(chord.name() if chord else "N" for chord in bar) for bar in bars]
    grid = [(beats, tempo, harmony) for tempo, harmony in zip(tempos, harmonies, strict=True)]
    return _song(header["title"].strip(), meter, key, parts, grid, has_chords=True)


def _billboard_bars(line: Line) -> list[list[Chord | None]]:
    """The chords on the first beat and in the middle of each bar."""
    bars, tonic = [], _pitch_class(line.tonic)
    for names in line.bars():
        halves = (_billboard_chord(names[index], tonic) for index in (0, len(names) // 2))
        bars.append(list(dict.fromkeys(halves)))
    repeats = re.search(r"\| *x(\d+)", line.text)
    return bars * (int(repeats[1]) if repeats else 1)


def _billboard_chord(name: str, tonic: int) -> Chord | None:
    root, _, quality = name.partition(":")
    if not quality:
        return None
    kinds = {"min": "m", "h?dim": "dim", "aug": "aug", r"sus|5|1\b": "5"}
    kind = next((kind for start, kind in kinds.items() if re.match(start, quality)), "")
    return Chord((_pitch_class(root) - tonic) % 12, kind)


def _pitch_class(note: str) -> int:
    return parse_key(note[:2]).tonic


def _harmonix_songs(files: dict[str, str]) -> Iterator[SongLabels]:
    meters = {"4|4": ("4/4", 4), "3|4": ("3/4", 3)}
    for row, segments, downbeats_s in harmonix_tracks(files):
        if row["Time Signature"] not in meters or len(downbeats_s) <= _FEWEST_BARS:
            continue
        meter, beats = meters[row["Time Signature"]]
        lengths_s = [stop - start for start, stop in pairwise(downbeats_s)]
        lengths_s.append(median(lengths_s))
        marks = [(bisect_left(downbeats_s, s.time_s - lengths_s[-1] / 2), s.text) for s in segments]
        parts, grid = [], []
        for (start, label), (stop, _) in pairwise(marks):
            if label not in ("silence", "end") and stop > start:
                parts.append((label, label.rstrip("0123456789"), stop - start))
                grid += [(beats, 60 * beats / length_s, "N") for length_s in lengths_s[start:stop]]
        if song := _song(row["Title"], meter, Key(0, False), parts, grid, genre=row["Genre"]):
            yield song


def _song(
    title: str,
    meter: str,
    key: Key,
    parts: Sequence[_Part],
    grid: Sequence[tuple[int, float, str]],
    *,
    has_chords: bool = False,
    genre: str = "",
) -> SongLabels | None:
    if len(grid) < _FEWEST_BARS:
        return None
    materials = list(dict.fromkeys(material for _, material, bars in parts if bars))
    sections, confidence = [], []
    for label, material, bars in parts:
        pattern = next((words for words in _TYPES if re.search(words, label)), None)
        for start in range(0, bars, MAX_SECTION_BARS):
            motif, length = motif_id(materials.index(material)), min(MAX_SECTION_BARS, bars - start)
            sections.append(
                Section(type=_TYPES[pattern] if pattern else "verse", bars=length, motif=motif)
            )
            confidence.append(1.0 if pattern else RULE_CONFIDENCE)
    bars = arranged_bars(title, sections, grid)
    program = Program(meter=meter, key=str(key), sections=tuple(sections), bars=tuple(bars))
    chord_confidence = [float(has_chords)] * len(bars)
    return SongLabels(title, program, confidence, chord_confidence, RULE_CONFIDENCE, genre=genre)
