"""What the song view needs beyond a description: the waveform, and the places to listen to."""

from collections.abc import Iterable

import numpy as np

from ..audio import Samples
from ..library import FIRST_REVISION, Revision
from ..program import Program, Value, as_spans, bar_times
from ..progress import Progress, silent
from ..renderer import cuts
from .core.arguments import AtRevision, SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .songs.renders import default_engine, mixdown_of, render_of

_WAVEFORM_POINTS = 600
_STRIDE = 16


class Spot(Value):
    """A join or an edited span, and the same place in the song's first revision."""

    label: str
    time: float
    time_before: float


class SongView(Result):
    song: str
    revision: int
    waveform: tuple[int, ...]
    """RMS level in thousandths of full scale."""
    spots: tuple[Spot, ...]
    notes: tuple[str, ...]


@tool(read_only=True)
def show_song(
    workspace: Workspace, song: SongId, *, revision: AtRevision = None, progress: Progress = silent
) -> SongView:
    """Show the user the song's waveform and sections, to play and edit, in a client with MCP Apps.

    It tells you nothing new: to read the song, call describe_song.
    """
    found = workspace.library.song(song)
    wanted = workspace.library.revision(found, revision)
    render = render_of(workspace, found, wanted, default_engine(found), progress)
    return SongView(
        song=found.id,
        revision=wanted.number,
        waveform=_waveform(mixdown_of(workspace, found, wanted.program, render).blocks()),
        spots=_spots(workspace.library.revision(found, FIRST_REVISION).program, wanted),
        notes=render.notes + render.unrealized,
        text=f"Showing {found.id}. If the user sees nothing, call describe_song with picture.",
    )


def _waveform(blocks: Iterable[Samples]) -> tuple[int, ...]:
    power = np.concatenate([np.square(block[::_STRIDE]).mean(1) for block in blocks])
    parts = np.array_split(power, min(_WAVEFORM_POINTS, len(power)))
    return tuple(round(1000 * float(np.sqrt(part.mean()))) for part in parts)


def _spots(first: Program, revision: Revision) -> tuple[Spot, ...]:
    lineage = revision.lineage
    times, old_times = bar_times(revision.program), bar_times(first)
    labels = {start - 1: "edit" for start, _ in as_spans(lineage.remade)}
    labels |= dict.fromkeys(cuts(lineage.bar_map, len(first.bars)), "join")

    def old_line(line: int) -> int:
        """The end of the last bar before `line` that the first revision had."""
        return next(filter(None, reversed(lineage.bar_map[:line])), 0)

    return tuple(
        Spot(
            label=label,
            time=round(max(0, times[line]), 3),
            time_before=round(old_times[old_line(line)], 3),
        )
        for line, label in sorted(labels.items())
    )
