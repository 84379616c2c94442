"""Training songs on disk: a log mel and its labels for each. Making them can stop and go on."""

import hashlib
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import torch

from ...atomic import replacing
from ...audio import Audio, decode, mono
from ...errors import Refusal
from ...induction import induce
from ...program import Program, Value
from ...renderer.diffusion.mel import RATE, log_mel
from ...renderer.diffusion.resample import resampled
from ...renderer.interface import Layout, RenderTask
from ...renderer.score import STYLES, ScoreEngine
from .programs import random_program

WAVE, MEL, LATENT, CONTROLS = "wave", "mel", "latent", "controls"
"""The kinds of frames that a song has."""

SYNTHETIC_PREFIX = "score-"

SONGS_PER_STYLE = 10  # in a row, so that the score engine reuses its sounds
_RELEASE_S = 0.15


class Labels(Value):
    program: Program
    confidence: tuple[float, ...]
    """For each bar, from 0 to 1. It weighs that bar's share of the loss."""


@dataclass(frozen=True)
class Source:
    """A song that may not have been prepared yet."""

    name: str
    title: str
    make: Callable[[], tuple[Audio, Labels]]


def synthetic_sources(count: int, *, long: bool = False) -> Iterator[Source]:
    for index in range(count):
        name = f"{SYNTHETIC_PREFIX}{index:06}"
        yield Source(name, f"song {index}", partial(_played, index, long))


def recorded_sources(folder: Path) -> Iterator[Source]:
    """Every file under `folder`. One that has changed since it was prepared gets a new name."""
    if not folder.is_dir():
        raise Refusal(f"{folder} is not a folder. Give one that holds audio files.")
    for path in sorted(folder.rglob("[!.]*")):
        if path.is_file():
            title, stat = path.relative_to(folder).as_posix(), path.stat()
            identity = repr((title, stat.st_size, stat.st_mtime_ns)).encode()
            name = f"file-{hashlib.sha256(identity).hexdigest()[:16]}"
            yield Source(name, title, partial(_labelled, path))


class Corpus:
    def __init__(self, folder: Path, *, keeps_waves: bool = False) -> None:
        self._folder, self._keeps_waves = folder, keeps_waves

    def __contains__(self, name: str) -> bool:
        return self._path(name, "json").exists()

    def add(self, source: Source) -> None:
        audio, labels = source.make()
        wave = resampled(torch.from_numpy(mono(audio)), audio.rate, RATE)
        mel = log_mel(wave)
        if not mel.isfinite().all():
            raise Refusal("It holds samples that are not numbers.")
        self.save(source.name, MEL, mel.numpy())
        if self._keeps_waves:
            self.save(source.name, WAVE, wave.numpy())
        with replacing(self._path(source.name, "json")) as scratch:
            scratch.write_text(labels.model_dump_json(), encoding="utf-8")

    def labels(self, name: str) -> Labels:
        return Labels.model_validate_json(self._path(name, "json").read_bytes())

    def save(self, name: str, kind: str, frames: np.ndarray) -> None:
        with replacing(self._path(name, f"{kind}.npy")) as scratch, scratch.open("wb") as file:
            np.save(file, frames.astype(np.float16))

    def holds(self, name: str, kind: str) -> bool:
        return self._path(name, f"{kind}.npy").exists()

    def frames(self, name: str, kind: str) -> np.ndarray:
        """Mapped rather than read, so that a corpus may be larger than memory."""
        return np.load(self._path(name, f"{kind}.npy"), mmap_mode="r")

    def _path(self, name: str, suffix: str) -> Path:
        return self._folder / f"{name}.{suffix}"


def induced_labels(audio: Audio) -> Labels:
    analysis = induce(audio)
    confidence = [analysis.confidence.grid * chord for chord in analysis.confidence.chords]
    return Labels(program=analysis.program, confidence=tuple(confidence))


def _labelled(path: Path) -> tuple[Audio, Labels]:
    audio = decode(path)
    return audio, induced_labels(audio)


def _played(index: int, long: bool) -> tuple[Audio, Labels]:
    """A random program on the score engine, with a little silence at each end."""
    style = list(STYLES)[index // SONGS_PER_STYLE % len(STYLES)]
    rng = random.Random(f"margins {index}")
    program = random_program(index, [style], long=long).but(
        lead_in_s=rng.choice((0, 0, 0.5)), tail_s=rng.choice((0.2, 1.0))
    )
    # The engine slows to a final chord in its last bar. That goes into a bar which is cut off,
    # since a bar must sound the same wherever an edit moves it.
    longer = program.but(
        sections=[*program.sections, program.sections[-1].but(bars=1)],
        bars=[*program.bars, program.bars[-1]],
    )
    layout = Layout.of(program, RATE, 2)
    end, release = layout.bar_lines[-1], round(_RELEASE_S * RATE)
    engine = ScoreEngine(RenderTask(longer, Layout.of(longer, RATE, 2)))
    samples = np.pad(engine.render(0, end).samples, ((0, layout.length - end), (0, 0)))
    samples[end - release : end] *= np.linspace(1, 0, release)[:, None]
    return Audio(samples, RATE), Labels(program=program, confidence=(1,) * len(program.bars))
