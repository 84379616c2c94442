"""Runs induction on every labelled song of a folder that has audio, and scores it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from ...audio import decode, mono
from ...errors import Refusal
from ...induction import DOUBTFUL, Induction
from ...induction.assembly import assemble
from ...induction.beats.hints import Hints
from ...induction.features.frames import Features, extract_features
from ...program import bar_times
from ...progress import Progress, silent
from ...training.datasets.labelled_songs import LabelledSong, labelled_songs
from ...training.induction.examples.feature_cache import cached_features
from . import calibration, scores
from .plots import plot_form

_SCORES_OF = {
    "pop": ("beat", "downbeat", "chord"),
    "genre": ("beat", "downbeat"),
    "piano": ("boundary", "motif"),
    "real": (),
}


@dataclass(frozen=True)
class SongResult:
    name: str
    kind: str
    scores: dict[str, float]
    claims: list[calibration.Claim] = field(default_factory=list)
    refusal: str | None = None


@dataclass(frozen=True)
class Tally:
    count: int
    right: float | None
    """The share of them."""


@dataclass(frozen=True)
class Report:
    songs: list[SongResult]

    @property
    def means(self) -> dict[str, dict[str, float]]:
        """By kind of song, then by score."""
        values: dict[str, dict[str, list[float]]] = {}
        for song in self.songs:
            for name, value in song.scores.items():
                values.setdefault(song.kind, {}).setdefault(name, []).append(value)
        return {kind: {n: fmean(v) for n, v in named.items()} for kind, named in values.items()}

    @property
    def confidence(self) -> dict[str, dict[str, Tally]]:
        """How often the things marked as doubtful were right, and how often the others."""
        claims = [claim for song in self.songs for claim in song.claims]
        return {
            about: {
                "sure": _tally(
                    [c for c in claims if c.about == about and c.confidence >= DOUBTFUL]
                ),
                "doubtful": _tally(
                    [c for c in claims if c.about == about and c.confidence < DOUBTFUL]
                ),
            }
            for about in dict.fromkeys(claim.about for claim in claims)
        }

    @property
    def text(self) -> str:
        lines = [f"{s.kind:6}{s.name:42}{s.refusal or _percents(s.scores)}" for s in self.songs]
        lines += ["", *(f"{kind:6}{'mean':42}{_percents(m)}" for kind, m in self.means.items()), ""]
        for about, tallies in self.confidence.items():
            parts = [
                f"{t.count} {name}, {t.right:.0%} right" for name, t in tallies.items() if t.count
            ]
            lines.append(f"{about:12}{'; '.join(parts)}")
        return "\n".join(lines)


def evaluate(
    folder: Path,
    *,
    kinds: Sequence[str] = (),
    plots: Path | None = None,
    cache: Path | None = None,
    progress: Progress = silent,
) -> Report:
    """`plots` gets a picture of each song. `cache` keeps the features between runs."""
    if unknown := set(kinds) - set(_SCORES_OF):
        raise Refusal(f"{min(unknown)!r} is no kind of song. Choose from: {', '.join(_SCORES_OF)}.")
    songs = [s for s in labelled_songs(folder) if s.audio and (not kinds or s.kind in kinds)]
    if not songs:
        raise Refusal(
            f"{folder} has no labelled song with audio in rwc/, pop909/ or recordings/. "
            "If it has their MIDI files, add --synthesize."
        )
    return Report(list(_results(songs, plots, cache, progress)))


def _results(
    songs: list[LabelledSong], plots: Path | None, cache: Path | None, progress: Progress
) -> Iterator[SongResult]:
    for done, song in enumerate(songs):
        progress(done / len(songs), song.name)
        try:
            features, found = _opened(song, cache)
        except Refusal as refusal:
            failed = dict.fromkeys(_SCORES_OF[song.kind] or ["chorus"], 0.0)
            yield SongResult(song.name, song.kind, failed, refusal=str(refusal))
            continue
        if plots:
            plot_form(song, features, found, plots / f"{song.name}.png")
        yield scored(song, found)


def _opened(song: LabelledSong, cache: Path | None) -> tuple[Features, Induction]:
    """The two halves of `induce`, so that the features between them can be cached and plotted."""
    assert song.audio
    audio = decode(song.audio)

    def extract() -> Features:
        return extract_features(mono(audio), audio.rate, silent)

    features = cached_features(cache / f"{song.name}.npz", extract) if cache else extract()
    return features, assemble(features, Hints(), audio.rate, len(audio.samples), silent)


def scored(song: LabelledSong, found: Induction) -> SongResult:
    program = found.program
    if song.kind == "real":
        chorus = scores.chorus_score(*song.lines(), program)
        if chorus is None:
            return SongResult(song.name, song.kind, {})
        claims = calibration.type_claims(found, *song.lines())
        return SongResult(song.name, song.kind, {"chorus": chorus}, claims)
    if song.kind == "piano":
        sections = scores.section_spans(program)
        people = [(scores.form_scores(true, sections), true) for true in song.phrases()]
        closer, true = max(people, key=lambda person: sum(person[0].values()))
        return SongResult(song.name, song.kind, closer, calibration.boundary_claims(found, true))
    beats_s, downbeats_s = song.beats()
    values = {
        "beat": scores.beat_score(beats_s, found.beat_times),
        "downbeat": scores.beat_score(downbeats_s, bar_times(program)[:-1]),
    }
    claims = calibration.grid_claims(found, **values)
    if song.kind == "pop":
        values["chord"] = scores.chord_score(song.chords(), scores.chord_spans(program))
        claims += calibration.chord_claims(found, song.chords())
    return SongResult(song.name, song.kind, values, claims)


def _percents(values: dict[str, float]) -> str:
    return "  ".join(f"{name} {100 * value:5.1f}" for name, value in values.items())


def _tally(claims: list[calibration.Claim]) -> Tally:
    return Tally(len(claims), fmean(claim.right for claim in claims) if claims else None)
