"""Whether stated genres and instruments are obeyed or reported, and whether phrases are regular.

Instruments are looked for in the song's MIDI export. A word is reported if a "Not followed" line
has it. A section is regular if it has 2 bars, or a multiple of 4.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import mido

from ...planner.plan import Plan, plan
from ...planner.prompt.mentions import plain
from ...renderer.score import Lineup, write_midi
from .band_prompts import MELODY, PROMPTS, Drum, Sound

_DRUM_CHANNEL = 9
_FORMS = (
    "",
    "AABA",
    "verse, chorus, verse, chorus",
    "intro, verse, chorus, bridge, chorus, outro",
)
_LENGTHS_S = (45, 60, 70, 90, 125)


def on_prompts() -> dict[str, float]:
    judged = [[*outcomes(*case, seed).values()] for seed, case in enumerate(PROMPTS.items())]
    words = Counter(outcome for found in judged for outcome in found)
    return {
        "prompts": len(judged),
        "prompts with every word obeyed or reported": sum("missed" not in o for o in judged),
        **{f"words {outcome}": words[outcome] for outcome in ("obeyed", "reported", "missed")},
    }


def outcomes(text: str, words: Mapping[str, Sound], seed: int) -> dict[str, str]:
    planned = plan(text, seconds=45, seed=seed)
    with TemporaryDirectory() as folder:
        write_midi(planned.program, Path(folder, "song.mid"))
        midi = mido.MidiFile(Path(folder, "song.mid"))
    said = plain(" ".join(planned.unfollowed))
    return {
        word: "obeyed"
        if _has(sound, planned, midi) != word.startswith("no ")
        else "reported"
        if word.removeprefix("no ") in said
        else "missed"
        for word, sound in words.items()
    }


def on_forms() -> dict[str, float]:
    """With a stated tempo the bar count is given, so one section must take what is left over."""
    free, stated = (list(_section_bars(tempo)) for tempo in ("", "92 bpm"))
    return {
        "regular sections, %": _regular([bars for song in free for bars in song]),
        "at a stated tempo, %": _regular([bars for song in stated for bars in song]),
        "and without the last, %": _regular([bars for song in stated for bars in song[:-1]]),
    }


def _has(sound: Sound, planned: Plan, midi: mido.MidiFile) -> bool:
    if sound == MELODY:
        return any(track.name == MELODY for track in midi.tracks)
    if sound is None or isinstance(sound, str):
        return sound == Lineup.of(planned.program.style).style
    events = [message.dict() for track in midi.tracks for message in track]
    if isinstance(sound, Drum):
        keys = {e["note"] for e in events if "note" in e and e["channel"] == _DRUM_CHANNEL}
        return any(sound.first_key <= key <= sound.last_key for key in keys)
    return any(e.get("program") in sound for e in events if e.get("channel") != _DRUM_CHANNEL)


def _section_bars(tempo: str) -> Iterator[list[int]]:
    for seed, (form, seconds) in enumerate(product(_FORMS, _LENGTHS_S)):
        program = plan(f"pop, {tempo}; {form}", seconds=seconds, seed=seed).program
        yield [section.bars for section in program.sections]


def _regular(lengths: list[int]) -> float:
    return 100 * fmean(bars == 2 or bars % 4 == 0 for bars in lengths)
