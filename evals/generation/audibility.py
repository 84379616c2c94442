"""Whether stock madmom finds the program in the score engine's renders of every style."""

import random
from collections.abc import Iterator

import numpy as np

from ...audio import Audio
from ...program import Chord, Key, Program
from ...renderer.interface import Layout, RenderTask
from ...renderer.score import STYLES, ScoreEngine
from ..madmom_reference import Accuracy, accuracy_of

RATE = 44_100
_EXCERPT_S = 24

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


def on_renders(seed: int) -> dict[str, float]:
    programs = list(style_programs(seed))
    beat_f, chords, chord_time = np.transpose([render_accuracy(program) for program in programs])
    worst = programs[beat_f.argmin()]
    return {
        "renders": len(programs),
        "beat F": float(beat_f.mean()),
        "renders with beat F of 97 or more": int((beat_f >= 97).sum()),
        f"beat F, worst render ({worst.style}, {worst.bars[0].tempo:g} bpm)": float(beat_f.min()),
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
    count = 2 * round(_EXCERPT_S * tempo / 60 / beats / 4)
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


def render_accuracy(program: Program) -> Accuracy:
    layout = Layout.of(program, RATE, 2)
    audio = Audio(ScoreEngine(RenderTask(program, layout)).render(0, layout.length).samples, RATE)
    return accuracy_of(program, audio)
