"""The decoders against bigram models, on held-out songs, in nats a token (lower is better).

A bigram is counted on the training songs, with the decoders' own validity masks. Only the fields
that people labelled are scored.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...planner import vocabulary as v
from ...planner.plan import planner_network
from ...program import parse_key
from ...training.planner.corpora import corpus_songs
from ...training.planner.dataset import encode_songs
from ...training.planner.losses import decoder_nats
from ...training.planner.sequences import bar_steps, form_steps, form_tokens
from ...training.planner.song_labels import SongLabels, split_of

_SMOOTHING = 0.1


class Event(NamedTuple):
    field: str
    context: object
    outcome: int
    possible: Sequence[int]
    weight: float


def held_out_nats(corpora: Path) -> dict[str, float]:
    songs = corpus_songs(corpora)
    train, test = ([s for s in songs if split_of(s.title) == part] for part in ("train", "test"))
    decoders = decoder_nats(planner_network(), encode_songs(test, None))
    figures: dict[str, float] = {"songs": len(test)}
    for field, nats in bigram_nats(train, test).items():
        figures |= {f"{field}, decoder": decoders[field], f"{field}, bigram": nats}
    return figures


def bigram_nats(train: Sequence[SongLabels], test: Sequence[SongLabels]) -> dict[str, float]:
    counts: dict[object, Counter[int]] = defaultdict(Counter)
    for event in (event for song in train for event in _events(song)):
        counts[event.field, event.context][event.outcome] += 1
    nats: dict[str, float] = defaultdict(float)
    weights: dict[str, float] = defaultdict(float)
    for field, context, outcome, possible, weight in (e for song in test for e in _events(song)):
        seen = counts[field, context]
        total = sum(seen[other] + _SMOOTHING for other in possible)
        nats[field] -= weight * math.log((seen[outcome] + _SMOOTHING) / total)
        weights[field] += weight
    return {field: nats[field] / weights[field] for field in nats}


def _events(song: SongLabels) -> Iterator[Event]:
    form = form_steps(form_tokens(song.program), song.section_confidence)
    before = (-1, -1, -1)
    for slots, budget, target, weight in zip(*(rows.tolist() for rows in form[1:]), strict=True):
        kind, motif, length = target
        motifs = [slot for slot, (_, known, _) in enumerate(slots) if known or not slot]
        yield Event("type", before[0], kind, range(v.NO_TYPE), weight)
        yield Event("motif", before[1], motif, motifs, weight)
        yield Event("length", before[2], length, range(min(budget, v.MAX_SECTION_BARS)), weight)
        before = target

    minor, chords, last = parse_key(song.program.key).minor, range(v.CHORD_CLASSES), -1
    bars = zip(bar_steps(song).targets.tolist(), song.chord_confidence, strict=True)
    for (first, second, *_), weight in bars:
        if weight:
            yield Event("chord", (minor, last), first, chords, weight)
            yield Event("second_chord", (minor, first), second, chords, weight)
            last = first if second == v.NO_CHORD_YET else second
