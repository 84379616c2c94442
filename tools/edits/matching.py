"""How a borrowed part must change to meet the song: in tempo, in key and in loudness."""

from collections.abc import Sequence
from math import log2
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...audio import Samples
from ...audio.delivery.loudness import Meter
from ...audio.dsp.limiter import limited
from ...errors import Refusal
from ...program import Bar, Key, Program, bar_times, commonest, parse_key
from ...program.energy import energy_gain_db
from ..songs.excerpts import Excerpt

if TYPE_CHECKING:
    from ...renderer.recording import Recording

_TEMPO_BARS = 4
_HEARD_STRETCH = 0.12
_MOST_OCTAVES = 0.5  # what is left once the nearer of half, the same and double is taken
_SHORT_TERM_S = 3  # EBU R 128's window, over which a step in loudness is heard
_UNHEARD_STEP_LU, _HEARD_STEP_LU = 1, 3
_GLIDE_S = 10
_MOST_LEAN_LU = 9  # so that a fade-out takes no song all the way down with it
_MOST_BARS_METERED = 48
_MOST_BOOST_DB = 30
_LEVELLING_PASSES = 2  # beside a loud master, the limiter takes back part of a boost


class Neighbours(NamedTuple):
    """The bars of music on each side of a place, each side from the nearest outwards."""

    before: list[Bar]
    after: list[Bar]

    @classmethod
    def of(cls, program: Program, bar: int) -> "Neighbours":
        sides = program.bars[: bar - 1][::-1], program.bars[bar - 1 :]
        return cls(*([bar for bar in side if not bar.pause] for side in sides))

    @property
    def leading(self) -> list[Bar]:
        """The side that the part is matched to."""
        return self.before or self.after


def matched_speed(neighbours: Neighbours, part: Program, source: str) -> tuple[float, list[str]]:
    """The factor for the part's tempo, and what to say of it."""
    facing = part.bars if neighbours.before else part.bars[::-1]
    wanted, own = (
        median(bar.tempo for bar in bars[:_TEMPO_BARS]) for bars in (neighbours.leading, facing)
    )
    multiple = min((1, 2, 0.5), key=lambda multiple: abs(log2(wanted * multiple / own)))
    speed = wanted * multiple / own
    if abs(log2(speed)) > _MOST_OCTAVES:
        raise Refusal(
            f"{source} is at {own:.0f} bpm and this song at {wanted:.0f}, too far apart to match "
            "even at half or double time. Give match_tempo false to keep its own tempo."
        )
    feel = {1: "", 2: ", double this song's", 0.5: ", half this song's"}[multiple]
    notes = [f"Tempo: {own:.1f} → {own * speed:.1f} bpm{feel} ({speed - 1:+.1%})."]
    if abs(speed - 1) > _HEARD_STRETCH:
        notes.append(
            f"Warning: a change of tempo past {_HEARD_STRETCH:.0%} is plainly heard. "
            "To keep the part's own, undo and give match_tempo false."
        )
    return speed, notes


def key_at(program: Program, bar: Bar) -> Key:
    """A borrowed bar is in its part's key, and a few bars may have been transposed alone."""
    if part := program.part_of(bar):
        return parse_key(part.key).transposed(bar.transpose)
    own = [b.transpose for b in program.bars if not (b.pause or program.part_of(b))]
    return parse_key(program.key).transposed(bar.transpose - commonest(own))


def smallest_shift(key: Key, wanted: Key) -> int:
    """Semitones that give `key` the notes of `wanted`: a minor key meets its relative major."""
    own, other = (key.tonic + 3 * key.minor for key in (key, wanted))
    return (other - own + 6) % 12 - 6


def levelled(
    excerpt: Excerpt, recording: "Recording", neighbours: Neighbours
) -> tuple[Samples, list[str]]:
    """The excerpt as loud as the song, and what to say. Near each change it leans towards the bars
    that it meets, as a fader would be ridden, so that the loudness does not step there."""
    rate = recording.rate
    lines = [round(time_s * rate) for time_s in bar_times(excerpt.program)]
    bars = [*neighbours.before, *neighbours.after]
    song_lufs = _played_lufs(recording, bars[:: len(bars) // _MOST_BARS_METERED + 1])
    part_lufs = _lufs([excerpt.samples[lines[0] : lines[-1]]], rate)
    if song_lufs is None or part_lufs is None:
        return excerpt.samples, ["Warning: one of the two is silent, so no level was matched."]

    near = min(_SHORT_TERM_S * rate, (lines[-1] - lines[0]) // 3)
    edges = slice(lines[0], lines[0] + near), slice(lines[-1] - near, lines[-1])
    met_lufs = [_played_lufs(recording, _lasting(side, _SHORT_TERM_S)) for side in neighbours]

    def steps_lu(samples: Samples) -> np.ndarray:
        pairs = zip((_lufs([samples[edge]], rate) for edge in edges), met_lufs, strict=True)
        return np.array([0 if own is None or met is None else own - met for own, met in pairs])

    overall_db = min(song_lufs - part_lufs, _MOST_BOOST_DB)
    glide = min(_GLIDE_S * rate, edges[1].start - edges[0].stop)
    at = np.arange(len(excerpt.samples), dtype=np.float32)
    nearness = np.clip(1 - np.c_[at - edges[0].stop, edges[1].start - at] / glide, 0, 1)
    leans_db, samples = np.zeros(2), excerpt.samples * 10 ** (overall_db / 20)
    for _ in range(_LEVELLING_PASSES):
        steps = steps_lu(samples)
        leans_db -= steps - steps.clip(-_UNHEARD_STEP_LU, _UNHEARD_STEP_LU)
        leans_db = leans_db.clip(-_MOST_LEAN_LU, _MOST_LEAN_LU)
        gains_db = overall_db + nearness @ leans_db.astype(np.float32)
        samples = limited(excerpt.samples * 10 ** (gains_db[:, None] / 20), rate)
    leaning = [
        f", and {overall_db + lean_db:+.1f} where it {verb}"
        for verb, lean_db in zip(("enters", "leaves"), leans_db, strict=True)
        if abs(lean_db) >= _UNHEARD_STEP_LU
    ]
    notes = [f"Level: {overall_db:+.1f} dB to match{''.join(leaning)}."]
    if (step_lu := np.abs(steps_lu(samples)).max()) >= _HEARD_STEP_LU:
        notes.append(
            f"Warning: the loudness still steps by {step_lu:.0f} LU at a change, where one side is "
            "far softer than the rest of its song. Choose another place, or call set_level."
        )
    return samples, notes


def _lasting(bars: Sequence[Bar], length_s: float) -> list[Bar]:
    """As many of the first bars as come nearest to that length."""
    taken: list[Bar] = []
    for bar in bars:
        if taken and sum(b.duration_s for b in taken) + bar.duration_s / 2 > length_s:
            break
        taken.append(bar)
    return taken


def _played_lufs(recording: "Recording", bars: Sequence[Bar]) -> float | None:
    """Of those that play a recording, at the energy that they have now."""
    blocks = []
    for bar in bars:
        if bar.source:
            number = recording.number_of(bar.source)
            gain_db = energy_gain_db(bar.energy - recording.program.bars[number - 1].energy)
            samples = recording.read(*recording.layout.window(number, number))
            blocks.append(samples * 10 ** (gain_db / 20))
    return _lufs(blocks, recording.rate) if blocks else None


def _lufs(blocks: Sequence[Samples], rate: int) -> float | None:
    meter = Meter(rate, blocks[0].shape[1])
    for block in blocks:
        meter.add(block)
    return meter.reading().lufs
