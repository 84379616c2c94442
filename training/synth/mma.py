"""The styles of MMA (Musical MIDI Accompaniment), and a chord chart played in one of them."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import mir_eval
import numpy as np
import pretty_midi

from ...errors import Refusal

_LIBRARIES = ("stdlib", "casio", "kara", "pflib", "yamaha")
_LEFT_OUT = "metronome|none|68|128|slowrock|oldie"  # their beat is not MMA's quarter note
_SWUNG = "swing|jazz(?!rock|rhumba|bossa|.?funk|.?fusion)|bop|band|shuffl|blues|boo?g|dixie|jive"
# The library names no tempos. The first of these that a style's name matches gives its range.
_TEMPOS = {
    "vienese|fast.*waltz|jazzwaltz|french": (130, 190),
    "fast|bebop|jive|quickstep|charleston|gypsy|ska|twist|salsa|mambo|samba|merengue": (150, 215),
    "slow|ballad|lullaby|hymn|bolero|mellow|ambient|serenade|spiritual|trip": (62, 96),
    "swing|jazz|band|dixie|boo?g|[56]0s|metal|bluegrass|polka|ragtime|broadway|show": (112, 195),
    "house|techno|trance|rave|dance|disco|march": (112, 145),
    "hip|funk|soul|16|r.?b": (78, 120),
    "rock": (100, 175),
    "": (85, 150),
}
_ROOTS = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
_QUALITIES = {
    "maj": "",
    "min": "m",
    "7": "7",
    "min7": "m7",
    "maj7": "M7",
    "maj6": "6",
    "min6": "m6",
    "sus4": "sus4",
    "sus2": "sus2",
    "dim": "mb5",
    "hdim7": "m7b5",
    "aug": "aug",
}
_BARS_A_GROOVE = 8


class Style(NamedTuple):
    name: str
    grooves: list[str]
    """Its variations, without intros and endings."""
    beats: int

    @property
    def tempos(self) -> tuple[int, int]:
        return next(span for words, span in _TEMPOS.items() if re.search(words, self.name, re.I))


def styles() -> Iterator[Style]:
    for library in _LIBRARIES:
        for path in sorted((_library_folder() / library).glob("*.mma")):
            text = path.read_text(encoding="latin-1")
            meter = re.search(r"^\s*time\s+([34])\b", text, re.I | re.M)
            names = re.findall(r"^\s*defgroove\s+(\S+)", text, re.I | re.M)
            grooves = [name for name in names if not re.search("intro|end|fill", name, re.I)]
            if meter and grooves and not re.search(_LEFT_OUT, path.stem):
                yield Style(f"{library}/{path.stem}", grooves, int(meter[1]))


def is_swung(name: str) -> bool:
    return bool(re.search(_SWUNG, name, re.I))


def playable(label: str) -> str:
    """The nearest chord that MMA is asked for. Both are in Harte's notation."""
    root, tones, _ = mir_eval.chord.encode(label)
    if root < 0:
        return "N"
    known = mir_eval.chord.QUALITIES
    quality = min(_QUALITIES, key=lambda name: np.abs(known[name] - tones).sum())
    return f"{_ROOTS[root]}:{quality}/{mir_eval.chord.split(label)[3]}"


def accompaniment(
    style: Style, chords: list[str], tempo: int, random: np.random.Generator
) -> pretty_midi.PrettyMIDI | None:
    """`chords` has a playable one for each beat. None if MMA cannot play the style."""
    lines = [f"RndSeed {random.integers(2**30)}", f"Use {style.name}", f"Tempo {tempo}"]
    for bar, start in enumerate(range(0, len(chords), style.beats)):
        if bar % _BARS_A_GROOVE == 0:
            lines.append(f"Groove {random.choice(style.grooves)}")
        lines.append(" ".join(map(_spelled, chords[start : start + style.beats])))
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "song.mma")
        script.write_text("\n".join(lines), encoding="ascii")
        if subprocess.run(["mma", script], capture_output=True).returncode:
            return None
        return pretty_midi.PrettyMIDI(str(script.with_suffix(".mid")))


def _spelled(label: str) -> str:
    root, _, bass = mir_eval.chord.encode(label)
    if root < 0:
        return "z"
    name = _ROOTS[root] + _QUALITIES[mir_eval.chord.split(label)[1]]
    return f"{name}/{_ROOTS[(root + bass) % 12]}" if bass else name


def _library_folder() -> Path:
    program = shutil.which("mma")
    if not program:
        raise Refusal("This needs MMA, Musical MIDI Accompaniment. On Debian: apt install mma")
    return Path(program).parent.parent / "share/mma/lib"
