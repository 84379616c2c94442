"""Libraries as an earlier conversation left them, for the tasks that begin in the middle."""

from pathlib import Path

from ... import Step, Workspace, apply_edits, create_song, delete_section, open_recording, transpose
from ...program import SectionType, find_section, line_nearest
from .media import PIECE, SONG, span_of

_SONG_ID = Path(SONG).stem


def opened(workspace: Workspace, folder: Path) -> None:
    _open_as(workspace, folder)


def chorus_marked_early(workspace: Workspace, folder: Path) -> None:
    _open_as(workspace, folder, starts_s={"chorus 2": 49.7})


def bridge_marked_as_verse(workspace: Workspace, folder: Path) -> None:
    _open_as(workspace, folder, types={"bridge": "verse"})


def bridge_cut_then_lowered(workspace: Workspace, folder: Path) -> None:
    _open_as(workspace, folder)
    delete_section(workspace, _SONG_ID, "bridge")
    library = workspace.library
    bar_count = len(library.revision(library.song(_SONG_ID)).program.bars)
    transpose(workspace, _SONG_ID, 1, bar_count, -1)


def sketched(workspace: Workspace, _: Path) -> None:
    create_song(workspace, program=PIECE.model_dump(), name="sketch")


def _open_as(
    workspace: Workspace,
    folder: Path,
    starts_s: dict[str, float] | None = None,
    types: dict[str, SectionType] | None = None,
) -> None:
    """Open the song and, whatever form was found, give it the true one but for these mistakes."""
    song = workspace.library.song(open_recording(workspace, str(folder / SONG)).song)
    analysis = workspace.library.revision(song).program
    wrong_starts_s = {find_section(PIECE, name): at_s for name, at_s in (starts_s or {}).items()}
    wrong_types: dict[int, SectionType] = {
        find_section(PIECE, name): kind for name, kind in (types or {}).items()
    }

    if merges := [Step(op="merge_sections", section=1)] * (len(analysis.sections) - 1):
        apply_edits(workspace, song.id, merges)
    splits = []
    for number in range(2, len(PIECE.sections) + 1):
        start_s = wrong_starts_s.get(number, span_of(str(number))[0])
        splits.append(Step(op="split_section", bar=line_nearest(analysis, start_s)))
    apply_edits(workspace, song.id, splits)

    split = workspace.library.revision(song).program
    labels = [
        Step(
            op="relabel_section",
            section=number,
            type=wrong_types.get(number, section.type),
            motif=split.sections[PIECE.occurrences(section.motif)[0] - 1].motif,
        )
        for number, section in enumerate(PIECE.sections, 1)
    ]
    apply_edits(workspace, song.id, labels)
