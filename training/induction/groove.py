"""Trains the groove classifier on drummers' performances, mixed with the bands of pop songs."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pretty_midi
import soxr
import torch

from ...induction.attributes.groove import BANDS, decode_grooves, drum_features, groove_scores
from ...induction.beats.grid import BeatGrid
from ...induction.features.frames import onsets_of
from ...induction.features.pooling import BEAT_SLOTS
from ...induction.features.spectrogram import RATE
from ...induction.nn.layers import Layers, from_arrays
from ...program import GROOVES
from ...progress import Progress, part_of
from ..datasets.groove_midi import (
    Drumming,
    Hits,
    drummings,
    played_grooves,
    programmed_hits,
    read_hits,
)
from ..datasets.labelled_songs import LabelledSong
from ..synth.fluidsynth import synthesize
from .examples.training_data import TrainingData
from .loop import Trained, crops, fit

_CLIP_BEATS = 32
_KITS = (0, 8, 16, 24, 25, 32)  # standard, room, power, electronic, TR-808, jazz
_GAP_S = 2.0
_CLIPS_A_SYNTHESIS = 20
_BACKINGS = 16
_PATTERNS = 240


class Example(NamedTuple):
    inputs: np.ndarray
    grooves: np.ndarray
    """An index of GROOVES for each beat."""
    grid: BeatGrid
    held_out: bool


def train_groove(data: TrainingData, progress: Progress) -> Trained:
    examples = [
        *data.cached("groove", lambda: list(_as_played(data, part_of(progress, 0, 0.5)))),
        *data.cached("programmed", lambda: list(_programmed(data, part_of(progress, 0.5, 0.8)))),
    ]
    training = [(e.inputs, e.grooves) for e in examples if not e.held_out]
    counts = np.bincount(
        np.concatenate([grooves for _, grooves in training]), minlength=len(GROOVES)
    )
    rarity = torch.tensor((counts + 1.0) ** -0.3).float()

    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        inputs, grooves = crops(training, random, count=64, length=16)
        scores = groove_scores(layers, _equalized(inputs))
        return torch.nn.functional.cross_entropy(
            scores.transpose(1, 2), grooves, rarity, label_smoothing=0.05
        )

    weights = fit(loss, part_of(progress, 0.8, 1), steps=2500, rate=6e-3)
    return weights, _accuracy(from_arrays(weights), [e for e in examples if e.held_out])


def _equalized(inputs: torch.Tensor) -> torch.Tensor:
    """As if mixed otherwise: each band louder or softer, the top cut off, the gaps emptier."""
    count, beats, _ = inputs.shape
    sounds = (inputs[..., : BEAT_SLOTS * len(BANDS)] + 1).reshape(count, beats, BEAT_SLOTS, -1)
    gains = torch.exp(
        0.2 * torch.randn(count, 1, 1, len(BANDS)) + 0.15 * torch.randn(count, 1, 1, 1)
    )
    gains[torch.rand(count) < 0.25, ..., -1] = 0
    floors = 1.2 * torch.rand(count, 1, 1, 1) * (torch.rand(count, 1, 1, 1) < 0.3)
    sounds = (sounds * gains * torch.sigmoid(8 * (sounds - floors) + 2)).reshape(count, beats, -1)
    return torch.cat([sounds - 1, inputs[..., sounds.shape[-1] :]], dim=-1)


def _accuracy(layers: Layers, examples: list[Example]) -> dict[str, float]:
    true = np.concatenate([e.grooves[e.grid.bar_starts[:-1]] for e in examples])
    predicted = [decode_grooves(groove_scores(layers, e.inputs), e.grid) for e in examples]
    right = true == [GROOVES.index(groove) for bars in predicted for groove in bars]
    return {
        "bars of held-out drummers": len(true),
        "accuracy": right.mean(),
        "mean recall of the classes": np.mean([right[true == n].mean() for n in set(true)]).item(),
        "accuracy of the commonest class": np.bincount(true).max() / len(true),
    }


def _as_played(data: TrainingData, progress: Progress) -> Iterator[Example]:
    """The drummers with bands, the bands without drums, and whole songs."""
    bands = [_band(song, data.font) for song in data.songs("pop")[:_BACKINGS]]
    yield from _mixed(list(_performances(data.corpus("groove"))), bands, data.font, progress)
    for band, beat_s in bands:
        silence = Hits(*np.empty((3, 0)))
        yield _example(onsets_of(band), silence, _even_grid(beat_s, len(band) / RATE), False)
    for song in data.songs("pop", "genre") + data.songs("piano")[:_BACKINGS]:
        grid = data.true_grid(song)
        yield _example(data.features(song).onsets, read_hits(song.midi), grid, False)


def _programmed(data: TrainingData, progress: Progress) -> Iterator[Example]:
    """Drummers seldom play a kick on every beat, or leave the cymbals out. Drum machines do."""
    random = np.random.default_rng(0)
    bands = [_band(song, data.font) for song in data.songs("pop")[: _BACKINGS // 2]]
    patterns = []
    for _ in range(_PATTERNS):
        beat_s = 60 / random.uniform(75, 150)
        patterns.append(Drumming(programmed_hits(_CLIP_BEATS // 2, beat_s, random), beat_s, False))
    return _mixed(patterns, bands, data.font, progress, _CLIP_BEATS // 2)


def _mixed(
    performances: list[Drumming],
    bands: list[tuple[np.ndarray, float]],
    font: Path,
    progress: Progress,
    beats: int = _CLIP_BEATS,
) -> Iterator[Example]:
    random = np.random.default_rng(0)
    for first in range(0, len(performances), _CLIPS_A_SYNTHESIS):
        progress(first / len(performances), "Mixing drums with bands")
        batch = performances[first : first + _CLIPS_A_SYNTHESIS]
        for played, drums in zip(batch, _played(batch, beats, font, random), strict=True):
            band = _at_tempo(bands, played.beat_s, len(drums), random)
            onsets = onsets_of(drums / drums.std() + random.uniform(0.6, 2) * band / band.std())
            # Counted twice as fast, a backbeat is halftime; half as fast, it is doubletime.
            for stretch in (1,) if played.held_out else (1, 0.5, 2):
                if 55 <= 60 / (played.beat_s * stretch) <= 200 or stretch == 1:
                    grid = _even_grid(played.beat_s * stretch, len(drums) / RATE)
                    yield _example(onsets, played.hits, grid, played.held_out)


def _example(onsets: np.ndarray, hits: Hits, grid: BeatGrid, held_out: bool) -> Example:
    grooves = [GROOVES.index(groove) for groove in played_grooves(hits, grid)]
    return Example(drum_features(onsets, grid), np.repeat(grooves, grid.beats), grid, held_out)


def _even_grid(beat_s: float, duration_s: float) -> BeatGrid:
    beats = int(duration_s / beat_s + 0.01) // 4 * 4
    return BeatGrid(np.arange(beats + 1) * beat_s, np.arange(0, beats + 1, 4), "4/4", 1.0)


def _performances(corpus: Path) -> Iterator[Drumming]:
    for played in drummings(corpus):
        inside = played.hits.times_s < _CLIP_BEATS * played.beat_s
        yield played._replace(hits=Hits(*(column[inside] for column in played.hits)))


def _played(
    batch: list[Drumming], beats: int, font: Path, random: np.random.Generator
) -> list[np.ndarray]:
    """The drums of each performance, synthesized in one go."""
    lengths_s = np.array([beats * played.beat_s for played in batch])
    starts_s = np.r_[0, np.cumsum(lengths_s + _GAP_S)]
    kit = pretty_midi.Instrument(int(random.choice(_KITS)), is_drum=True)
    for played, start_s in zip(batch, starts_s[:-1], strict=True):
        kit.notes += [
            pretty_midi.Note(int(velocity), int(pitch), start_s + time_s, start_s + time_s + 0.05)
            for time_s, pitch, velocity in zip(*played.hits, strict=True)
        ]
    score = pretty_midi.PrettyMIDI()
    score.instruments.append(kit)
    audio = _sounded(score, font, starts_s[-1])
    return [
        audio[round(start_s * RATE) :][: round(length_s * RATE)]
        for start_s, length_s in zip(starts_s[:-1], lengths_s, strict=True)
    ]


def _band(song: LabelledSong, font: Path) -> tuple[np.ndarray, float]:
    """Eight bars from the middle of a song, without its drums, and the length of their beat."""
    beats_s, downbeats_s = song.beats()
    start_s = downbeats_s[len(downbeats_s) // 3]
    end_s = float(beats_s[np.searchsorted(beats_s, start_s) + _CLIP_BEATS])
    score = pretty_midi.PrettyMIDI(str(song.midi))
    score.instruments = [part for part in score.instruments if not part.is_drum]
    for part in score.instruments:
        part.notes = [note for note in part.notes if start_s - 0.1 <= note.start < end_s]
    audio = _sounded(score, font, end_s)
    return audio[round(start_s * RATE) :], (end_s - start_s) / _CLIP_BEATS


def _at_tempo(
    bands: list[tuple[np.ndarray, float]], beat_s: float, length: int, random: np.random.Generator
) -> np.ndarray:
    """One of the bands nearest in tempo, sped up or slowed down like a tape."""
    nearest = sorted(bands, key=lambda band: abs(np.log(band[1] / beat_s)))
    audio, own_beat_s = nearest[random.integers(min(6, len(nearest)))]
    return np.resize(soxr.resample(audio, RATE * own_beat_s, RATE * beat_s, "LQ"), length)


def _sounded(score: pretty_midi.PrettyMIDI, font: Path, length_s: float) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "score.mid")
        score.write(str(path))
        audio = synthesize(path, font, length_s)
    return np.pad(audio, (0, round(length_s * RATE) + 1 - len(audio)))
