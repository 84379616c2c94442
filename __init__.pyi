# Made from tools/catalog.py by `make reference`.
from .errors import Refusal as Refusal
from .program.model import Program as Program
from .progress import Progress
from .tools.archive import delete_song as delete_song
from .tools.archive import export_song as export_song
from .tools.archive import import_song as import_song
from .tools.core.workspace import Workspace as Workspace
from .tools.create import create_song as create_song
from .tools.describe import describe_song as describe_song
from .tools.describe import list_songs as list_songs
from .tools.edits.commit import EditResult
from .tools.edits.steps import Step as Step
from .tools.instructions import compile_instruction as compile_instruction
from .tools.recordings import open_recording as open_recording
from .tools.render import preview_song as preview_song
from .tools.render import render_song as render_song
from .tools.revisions import history as history
from .tools.revisions import redo as redo
from .tools.revisions import undo as undo

def apply_edits(
    workspace: Workspace,
    song: str,
    operations: list[Step],
    *,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def delete_bars(
    workspace: Workspace,
    song: str,
    first_bar: int | str,
    last_bar: int | str,
    *,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def delete_section(
    workspace: Workspace,
    song: str,
    section: int | str,
    *,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def fit_duration(
    workspace: Workspace,
    song: str,
    seconds: float,
    *,
    keep: int | str | None = ...,
    dry_run: bool = ...,
    base_revision: int | None = ...,
    progress: Progress = ...,
) -> EditResult: ...
def insert_section(
    workspace: Workspace,
    song: str,
    before: int | str,
    *,
    type: str | None = ...,
    bars: int | None = ...,
    motif: str | None = ...,
    copy_of: int | str | None = ...,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def merge_sections(
    workspace: Workspace,
    song: str,
    section: int | str,
    *,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def move_section(
    workspace: Workspace,
    song: str,
    section: int | str,
    before: int | str,
    *,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def relabel_bars(
    workspace: Workspace,
    song: str,
    first_bar: int | str,
    last_bar: int | str,
    field: str,
    value: str | tuple[str, ...],
    *,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def relabel_section(
    workspace: Workspace,
    song: str,
    section: int | str,
    *,
    type: str | None = ...,
    motif: str | None = ...,
    first_bar: int | str | None = ...,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def replace_section(
    workspace: Workspace,
    song: str,
    section: int | str,
    type: str,
    *,
    motif: str | None = ...,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def retag_section(
    workspace: Workspace,
    song: str,
    section: int | str,
    motif: str,
    *,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def set_attribute(
    workspace: Workspace,
    song: str,
    first_bar: int | str,
    last_bar: int | str,
    field: str,
    value: int | float | str | tuple[int | float | str, ...],
    *,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def split_section(
    workspace: Workspace,
    song: str,
    bar: int | str | None = ...,
    *,
    seconds: float | None = ...,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
def transpose(
    workspace: Workspace,
    song: str,
    first_bar: int | str,
    last_bar: int | str,
    semitones: int,
    *,
    dry_run: bool = ...,
    base_revision: int | None = ...,
) -> EditResult: ...
