"""Whether stock madmom, listening to a render, hears the program.

Beat F is mir_eval's, within 70 ms and at the program's own tempo. A chord is right when its major
or minor triad is heard for most of its length. The share of time that is right is given too; the
recognizer's 100 ms frames cost it a little at each change. All are percentages.
"""

import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from mir_eval.beat import f_measure

from ...audio import Audio
from ...program import Chord, Key, Program, bar_times, parse_harmony
from ...renderer.engine import Layout, RenderTask
from ...renderer.score import STYLES, ScoreEngine
from ..hearing import beats_heard, chords_heard

RATE = 44_100
_CLIP_S = 24

# The tempos at which each style is usually played: its slowest, and its fastest.
_TEMPOS = {
    "ambient": (66, 100),
    "ballad": (64, 96),
    "blues": (72, 140),
    "chiptune": (110, 165),
    "cinematic": (70, 130),
    "classical": (70, 140),
    "folk": (76, 140),
    "funk": (92, 120),
    "hiphop": (76, 100),
    "jazz": (80, 170),
    "latin": (90, 140),
    "lullaby": (62, 90),
    "piano": (64, 130),
    "pop": (80, 140),
    "reggae": (110, 150),
    "rock": (90, 170),
    "techno": (118, 150),
    "waltz": (72, 170),
}
_MAJOR_CHORDS = (Chord(0), Chord(2, "m"), Chord(4, "m"), Chord(5), Chord(7), Chord(9, "m"))
_MINOR_CHORDS = (Chord(0, "m"), Chord(3), Chord(5, "m"), Chord(7), Chord(8), Chord(10))


class Heard(NamedTuple):
    beat_f: float
    chords: float
    chord_time: float


def on_renders(seed: int) -> dict[str, float]:
    programs = list(style_programs(seed))
    beat_f, chords, chord_time = np.transpose([hear(program) for program in programs])
    return {
        "renders": len(programs),
        "beat F": float(beat_f.mean()),
        "renders with beat F of 97 or more": int((beat_f >= 97).sum()),
        "% of chords right": float(chords.mean()),
        "% of chords right, worst render": float(chords.min()),
        "% of time right": float(chord_time.mean()),
    }


def style_programs(seed: int) -> Iterator[Program]:
    """Each style slow and fast, one of the two in 3/4, with random keys, chords and levels."""
    rng = random.Random(seed)
    for style, tempos in _TEMPOS.items():
        for tempo, beats in zip(tempos, rng.sample((3, 4), 2), strict=True):
            yield verse_and_chorus(style, STYLES[style].home_groove, tempo, beats, rng)


def verse_and_chorus(
    style: str | None, groove: str, tempo: float, beats: int, rng: random.Random
) -> Program:
    key = Key(rng.randrange(12), rng.random() < 0.5)
    tonic, *others = _MINOR_CHORDS if key.minor else _MAJOR_CHORDS
    count = 2 * round(_CLIP_S * tempo / 60 / beats / 4)
    bars = []
    for level in (rng.randint(3, 5), rng.randint(6, 8)):
        chords = [
            chord.transposed(key.tonic).name(key) for chord in (tonic, *rng.sample(others, 3))
        ]
        shared = {"beats": beats, "tempo": tempo, "groove": groove, "variation": 0}
        levels = {"energy": level, "density": level}
        bars += [{"harmony": chords[index % 4], **shared, **levels} for index in range(count)]
    sections = [
        {"type": "verse", "bars": count, "motif": "A"},
        {"type": "chorus", "bars": count, "motif": "B"},
    ]
    song = {"meter": f"{beats}/4", "key": str(key), "style": style, "seed": rng.randrange(10**6)}
    return Program.model_validate({**song, "sections": sections, "bars": bars})


def hear(program: Program) -> Heard:
    layout = Layout.of(program, RATE, 2)
    audio = Audio(ScoreEngine(RenderTask(program, layout)).render(0, layout.length).samples, RATE)
    beats_s = [
        start_s + beat * 60 / bar.tempo
        for bar, start_s in zip(program.bars, bar_times(program), strict=False)
        for beat in range(bar.beats)
    ]
    beat_f = f_measure(np.array(beats_s), beats_heard(audio))
    shares, lengths_s = np.transpose(_chord_shares(program, chords_heard(audio)))
    chords, chord_time = np.mean(shares > 0.5), np.average(shares, weights=lengths_s)
    return Heard(100 * beat_f, 100 * float(chords), 100 * float(chord_time))


def _chord_shares(
    program: Program, heard: Sequence[tuple[float, float, Chord | None]]
) -> list[tuple[float, float]]:
    """For each chord that has a major or minor triad: the share heard rightly, and its length."""
    shares = []
    for bar, bar_start_s in zip(program.bars, bar_times(program), strict=False):
        chords = parse_harmony(bar.harmony)
        length_s = bar.duration_s / len(chords)
        for index, chord in enumerate(chords):
            if chord and chord.intervals[:3] in ((0, 4, 7), (0, 3, 7)):
                start_s = bar_start_s + index * length_s
                right_s = sum(
                    max(0, min(stop, start_s + length_s) - max(start, start_s))
                    for start, stop, triad in heard
                    if triad == Chord(chord.root, "m" * chord.minor)
                )
                shares.append((right_s / length_s, length_s))
    return shares
