"""Runs the experiments that are asked for, and writes their tables, JSON and plots."""

import os
import random
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from ... import induction
from ...atomic import replacing
from ...audio import decode
from ...errors import Refusal
from ...library import identify
from ...progress import Progress, silent
from ...tools.core.result import Result
from .. import metrics
from ..metrics.files import audio_files
from . import experiments, measure
from .experiments import Outcome
from .plots import plot
from .run_cache import RunCache
from .song_sets import ComposedSong, EvalSong, RecordedSong
from .tables import Row, Trial, markdown, rows_of

ENGINES = ("recording", "score", "diffusion")
SEEDS = (0, 1, 2)

Name = TypeVar("Name")


class Experiment(NamedTuple):
    run: Callable[[EvalSong, random.Random], Iterator[Outcome]]
    songs: dict[str, int]
    """For each engine that takes part, how many songs each seed has by default."""


PARTS = {
    "coherence": Experiment(experiments.coherence, {"recording": 2, "score": 2, "diffusion": 1}),
    "programs": Experiment(experiments.programs, {"recording": 2, "score": 2, "diffusion": 2}),
    "edits": Experiment(experiments.edits, {"recording": 2, "score": 2, "diffusion": 2}),
    "drift": Experiment(experiments.drift, {"recording": 1, "score": 1, "diffusion": 1}),
    "ablations": Experiment(experiments.ablations, {"diffusion": 1}),
}


class Report(Result):
    induction_version: int
    measures_version: int
    tables: dict[str, list[Row]]
    trials: list[Trial]
    left_out: list[str]


def evaluate(
    folder: Path,
    recordings: Path | None = None,
    *,
    parts: Collection[str] = (),
    engines: Collection[str] = (),
    seeds: Collection[int] = (),
    songs: int | None = None,
    progress: Progress = silent,
) -> Report:
    """Whatever is not named is run in full. `folder` keeps the work and gets the results."""
    if "recording" in engines and recordings is None:
        raise Refusal("The recording engine needs songs to edit. Give a folder of recordings.")
    parts, seeds = _chosen("part", parts, list(PARTS)), _chosen("seed", seeds, SEEDS)
    engines = _chosen("engine", engines, ENGINES if recordings else ENGINES[1:])
    cache, left_out = RunCache(folder), list[str]()
    paths = _recordings_in(recordings) if recordings else {}
    work = [
        (engine, len(SEEDS) * turn + seed, part)
        for part, engine, seed in product(parts, engines, seeds)
        if engine in PARTS[part].songs
        for turn in range(songs or PARTS[part].songs[engine])
        if engine != "recording" or len(SEEDS) * turn + seed < len(paths)
    ]
    if not work:
        raise Refusal(
            "That leaves nothing to run: the ablations are of the diffusion engine alone."
        )

    trials: list[Trial] = []
    for done, (engine, number, part) in enumerate(work):
        song = _song(engine, number, paths, cache)
        progress(done / len(work), f"{part}, {engine}: {song.name}")
        facts = {"part": part, "engine": engine, "seed": number % len(SEEDS), "song": song.name}
        try:
            outcomes = list(PARTS[part].run(song, random.Random(f"{part} {number}")))
        except Refusal as refusal:
            left_out.append(f"{part}, {engine}, {song.name}: {refusal}")
        else:
            trials += [Trial(**facts, **outcome._asdict()) for outcome in outcomes]
    if not trials:
        raise Refusal(f"Nothing could be measured. {left_out[0]}")
    return _published(folder, trials, _reference(paths, cache, left_out), left_out)


def _chosen(what: str, asked: Collection[Name], known: Sequence[Name]) -> list[Name]:
    if unknown := [name for name in asked if name not in known]:
        choices = ", ".join(map(str, known))
        raise Refusal(f"There is no {what} {unknown[0]!r:.40}. Choose from {choices}.")
    return [name for name in known if name in asked or not asked]


def _recordings_in(folder: Path) -> dict[str, Path]:
    """By name, in an order that mixes them, so that the first few are not one artist's."""
    if not folder.is_dir():
        raise Refusal(f"{folder} is not a folder. Give one that holds recordings.")
    named = {path.relative_to(folder).as_posix(): path for path in audio_files(folder)}
    return {name: named[name] for name in sorted(named, key=lambda n: zlib.crc32(os.fsencode(n)))}


def _song(engine: str, number: int, paths: dict[str, Path], cache: RunCache) -> EvalSong:
    if engine != "recording":
        return ComposedSong(number, engine, cache)
    name = list(paths)[number]
    return RecordedSong(paths[name], name, cache)


def _reference(paths: dict[str, Path], cache: RunCache, left_out: list[str]) -> np.ndarray | None:
    """The embedding of all the recordings, from which the Fréchet distance is taken."""

    def embedded(path: Path) -> list[list[float]]:
        return measure.rows_of(metrics.PreparedAudio(decode(path)))

    rows = []
    for name, path in paths.items():
        try:
            rows += cache.measured((identify(path).digest, "rows"), partial(embedded, path))
        except (Refusal, OSError) as error:
            left_out.append(f"the Fréchet reference, {name}: {error}")
    return np.array(rows) if len(rows) > 1 else None


def _published(
    folder: Path, trials: list[Trial], reference: np.ndarray | None, left_out: list[str]
) -> Report:
    parts = dict.fromkeys(trial.part for trial in trials)
    tables = {part: rows_of([t for t in trials if t.part == part], reference) for part in parts}
    paragraphs = [markdown(part, rows) for part, rows in tables.items()]
    report = Report(
        text="\n\n".join([*paragraphs, *(f"Left out: {reason}" for reason in left_out)]),
        induction_version=induction.VERSION,
        measures_version=metrics.VERSION,
        tables=tables,
        trials=trials,
        left_out=left_out,
    )
    for name, text in (("tables.md", report.text), ("results.json", report.model_dump_json())):
        with replacing(folder / name) as scratch:
            scratch.write_text(text + "\n", encoding="utf-8")
    for part, rows in tables.items():
        plot(part, rows, folder / f"{part}.png")
    return report
