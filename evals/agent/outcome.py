"""What a model left behind, in terms that do not depend on how it named or cut the sections."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median

import numpy as np

from ... import Workspace
from ...audio import Audio, Samples, decode
from ...errors import Refusal
from ...library import FIRST_REVISION, Revision, Song
from ...program import Bar, Mix, Program, bar_times, clock, duration_s
from ...renderer import EngineName, Render
from ...renderer.mix import Mixdown
from ...tools.songs.backends import default_engine
from ...tools.songs.renders import mixdown_of, render_of
from .checks import Unmet, expect
from .media import PIECE, Span

BAR_LINE_ERROR_S = 0.6
"""How far a detected bar line may be from the true one: about a beat."""
_CODEC_PADDING_S = 0.06
_MOST_CODEC_NOISE = 0.1  # of the song's power


@dataclass(frozen=True)
class Version:
    """One revision of a song, as one engine plays it."""

    workspace: Workspace
    song: Song
    revision: Revision
    engine: EngineName

    @property
    def program(self) -> Program:
        return self.revision.program

    @cached_property
    def render(self) -> Render:
        return render_of(self.workspace, self.song, self.revision, self.engine)

    @cached_property
    def mixdown(self) -> Mixdown:
        return mixdown_of(self.workspace, self.song, self.program, self.render)

    @property
    def duration_s(self) -> float:
        return len(self.mixdown) / self.song.rate

    @property
    def tempo(self) -> float:
        return median(bar.tempo for bar in self.program.bars)

    @cached_property
    def original(self) -> "Version":
        first = self.workspace.library.revision(self.song, FIRST_REVISION)
        return Version(self.workspace, self.song, first, default_engine(self.song))

    def samples(self, start_s: float, stop_s: float) -> Samples:
        return self.mixdown.read(round(start_s * self.song.rate), round(stop_s * self.song.rate))

    def unmixed(self) -> Samples:
        """All of it, without its levels and fades."""
        mixdown = mixdown_of(self.workspace, self.song, self.program.but(mix=Mix()), self.render)
        return mixdown.read(0, len(mixdown))

    def bars_in(self, span: Span) -> list[Bar]:
        timed = zip(self.program.bars, bar_times(self.program), strict=False)
        return [bar for bar, start_s in timed if span[0] < start_s + bar.duration_s / 2 < span[1]]

    @cached_property
    def route(self) -> list[Span | None]:
        """The stretches of the original that it plays, in order. None is new material."""
        lines_s = [0.0, *bar_times(self.original.program)[1:-1], duration_s(self.original.program)]
        route: list[Span | None] = []
        for origin in self.revision.lineage.bar_map:
            last = route[-1] if route else None
            if origin is None:
                route += [None] if last or not route else []
            elif last and last[1] == lines_s[origin - 1]:
                route[-1] = (last[0], lines_s[origin])
            else:
                route.append((lines_s[origin - 1], lines_s[origin]))
        return route

    def expect_route(self, *wanted: Span | None, error_s: float = BAR_LINE_ERROR_S) -> None:
        same = len(wanted) == len(self.route) and all(
            np.allclose(found, span, rtol=0, atol=error_s) if found and span else found == span
            for found, span in zip(self.route, wanted, strict=True)
        )
        expect(same, f"it plays {_route_text(self.route)}, not {_route_text(list(wanted))}")

    def expect_own_ending(self, name: str) -> None:
        start_s, stop_s = self.route[-1] or (0, 0)
        ends = stop_s > duration_s(PIECE) - BAR_LINE_ERROR_S
        is_a_phrase = stop_s - start_s > 1.5 * PIECE.bars[-1].duration_s
        expect(ends and is_a_phrase, f"{name} lacks the song's own ending")

    def expect_untouched(self, start_s: float, stop_s: float) -> None:
        expect(
            np.array_equal(self.samples(start_s, stop_s), self.original.samples(start_s, stop_s)),
            f"the audio changed within {clock(start_s)}-{clock(stop_s)}",
        )

    def expect_changed_only_in(self, span: Span) -> None:
        expect(len(self.mixdown) == len(self.original.mixdown), "the length changed")
        expect(
            not np.array_equal(self.samples(*span), self.original.samples(*span)),
            f"{_route_text([span])} sounds as before",
        )
        self.expect_untouched(0, max(0, span[0] - BAR_LINE_ERROR_S))
        self.expect_untouched(min(span[1] + BAR_LINE_ERROR_S, self.duration_s), self.duration_s)


@dataclass(frozen=True)
class Outcome:
    workspace: Workspace
    folder: Path

    def latest(self) -> Version:
        """The song that was changed last, as it stands."""
        library = self.workspace.library
        expect(library.song_count(), "the library holds no song")
        song = library.songs(limit=1)[0].song
        return Version(self.workspace, song, library.revision(song), default_engine(song))

    def file(self, name: str) -> Path:
        expect((self.folder / name).is_file(), f"{name} was not written")
        return self.folder / name

    def audio(self, name: str) -> Audio:
        try:
            return decode(self.file(name))
        except Refusal as refusal:
            raise Unmet(str(refusal)) from None

    def written_to(self, name: str) -> Version:
        """The version whose sound is in that file. The song may have moved on since."""
        audio = self.audio(name)
        noise, version = min(
            ((_noise(audio, version), version) for version in self.rendered()),
            key=lambda scored: scored[0],
            default=(np.inf, None),
        )
        if version is None or noise > _MOST_CODEC_NOISE:
            raise Unmet(f"{name} is not a whole song of the library")
        return version

    def rendered(self) -> list[Version]:
        library, versions = self.workspace.library, []
        for song, *_ in library.songs(library.song_count()):
            stored = [(number, engine) for number, engine, _ in reversed(library.renders(song))]
            if song.recording:
                stored.append((FIRST_REVISION, "recording"))
            versions += [
                Version(self.workspace, song, library.revision(song, number), engine)  # pyright: ignore[reportArgumentType]
                for number, engine in stored
            ]
        return versions


def _noise(audio: Audio, version: Version) -> float:
    """The power of the difference between the two, as a share of the song's."""
    if abs(audio.duration_s - version.duration_s) > _CODEC_PADDING_S:
        return np.inf
    length = min(len(audio.samples), len(version.mixdown))
    samples = version.mixdown.read(0, length)
    return float(np.square(audio.samples[:length] - samples).sum() / np.square(samples).sum())


def _route_text(route: list[Span | None]) -> str:
    return ", ".join("-".join(map(clock, span)) if span else "new bars" for span in route)
