"""An engine, set up for each revision of one song."""

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from ...audio import Audio, Samples
from ...audio.stems.source import reader
from ...errors import Refusal
from ...library import SOURCE_ARRAY, Draft, Revision, Song
from ...program import music_trace
from ...progress import Progress, silent
from ...renderer import ENGINES, EngineName, Render, RenderBackend, backend_for
from ...renderer.outline import Outline, kept_joins, outline_of
from ..core.workspace import Workspace
from .analysis import analysis_of, recorded_shares
from .borrowed import with_borrowed
from .stems import recorded_stems

if TYPE_CHECKING:
    from ...renderer.recording import Recording, Splicer, VoiceFrames


class Backends:
    """They share what is read of the recordings, and save their patches in one draft."""

    def __init__(
        self, workspace: Workspace, song: Song, engine: EngineName, progress: Progress = silent
    ) -> None:
        if ENGINES[engine].needs_recording and not song.recording:
            raise Refusal(f'{song.id} is not a recording. Leave `engine` out, or give "score".')
        self.workspace, self.song, self.progress = workspace, song, progress
        self.engine: EngineName = engine
        self.draft = Draft(workspace.library, song)
        self._latest: tuple[object, Recording] | None = None

    def outline(self, revision: Revision, previous: Render | None) -> Outline:
        """`previous` is the render, or the outline, that the revision's trace starts from."""
        program, trace = revision.program, revision.trace
        splicer = self._splicer_if_needed(revision)
        if splicer and previous:
            between = music_trace(trace, previous.pause_bars, program)
            splicer.settled_joins = kept_joins(previous, between)
        return outline_of(program, previous, trace, self._backend(splicer))

    def of_render(self, revision: Revision, render: Render) -> RenderBackend:
        if splicer := self._splicer_if_needed(revision):
            splicer.settled_joins = render.joins_by_bar
        return self._backend(splicer)

    def splicer(self, revision: Revision) -> "Splicer":
        from ...renderer.recording import Splicer

        program, differing = revision.program, (revision.words, revision.program.borrowed)
        if not self._latest or self._latest[0] != differing:
            own = self._recording.knowing(revision.words)
            whole = with_borrowed(self.workspace, self.song, own, program, self.progress)
            self._latest = differing, whole
        return Splicer.of_music(self._latest[1], program, revision.lineage)

    @cached_property
    def _recording(self) -> "Recording":
        return recording_of(self.workspace, self.song, self.progress)

    def _splicer_if_needed(self, revision: Revision) -> "Splicer | None":
        if ENGINES[self.engine].drafts and self.song.recording:
            # It makes no render twice, so words that were learned since the edit can be used.
            return self.splicer(revision.but(words=self._recording.sung_words))
        return self.splicer(revision) if ENGINES[self.engine].needs_recording else None

    def _backend(self, splicer: "Splicer | None") -> RenderBackend:
        song, draft = self.song, self.draft
        return backend_for(self.engine, song.rate, song.channels, draft.load, draft.save, splicer)


def default_engine(song: Song) -> EngineName:
    return "recording" if song.recording else "score"


def recording_of(workspace: Workspace, song: Song, progress: Progress = silent) -> "Recording":
    from ...renderer.recording import Recording

    analysis, store = analysis_of(workspace, song), workspace.library.audio
    assert analysis and song.analysis
    transcript = workspace.library.transcript(song)

    def read(start: int, stop: int) -> Samples:
        # Through a mapping of its own, so that a long song's pages do not stay in memory.
        return reader(store.load(song, SOURCE_ARRAY))(start, stop)

    return Recording(
        Audio(store.load(song, SOURCE_ARRAY), song.rate, song.depth),
        analysis.program,
        recorded_shares(analysis),
        recorded_stems(workspace, song, read, progress),
        _voice_frames(song.analysis),
        words=transcript.words if transcript else (),
        read=read,
        language=transcript.language if transcript else None,
    )


@lru_cache(maxsize=8)
def _voice_frames(analysis: str) -> "dict[int, VoiceFrames]":
    """What the engine has measured of a recording so far, kept from one call to the next."""
    return {}
