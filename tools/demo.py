"""What the demo works on: a short piece, and an edit that suits whatever song it is given."""

from pathlib import Path

from ..program import Bar, Program, Section, SectionType
from ..scratch import scratch_folder
from .core.workspace import Workspace
from .create import create_song
from .describe import SongDescription
from .edits.steps import Step
from .render import render_song

_PARTS: dict[SectionType, tuple[str, str, int]] = {
    "intro": ("A", "C G C G", 3),
    "verse": ("B", "Am Am F F C C G G", 5),
    "chorus": ("C", "F G C Am F G C C", 8),
    "bridge": ("E", "Dm Dm Em Em F F G G", 4),
    "outro": ("D", "Dm F G C", 3),
}
_FORM: tuple[SectionType, ...] = (
    "intro",
    "verse",
    "chorus",
    "verse",
    "chorus",
    "bridge",
    "chorus",
    "outro",
)


def demo_program(form: tuple[SectionType, ...] = _FORM) -> Program:
    sections, bars = [], []
    for kind in form:
        motif, chords, level = _PARTS[kind]
        sections.append(Section(type=kind, bars=len(chords.split()), motif=motif))
        bars += [
            Bar(
                beats=4,
                tempo=116,
                harmony=chord,
                groove="backbeat",
                energy=level,
                density=level,
                variation=0,
            )
            for chord in chords.split()
        ]
    return Program(meter="4/4", key="C major", sections=tuple(sections), bars=tuple(bars))


def write_demo_song(folder: Path, program: Program | None = None) -> Path:
    """The piece is made in a library of its own, so that the user's sees only a recording."""
    path = folder / "demo-song.flac"
    with scratch_folder() as home, Workspace(home) as workspace:
        song = create_song(workspace, program=(program or demo_program()).model_dump()).song
        render_song(workspace, song, path=str(path))
    return path


def demo_edit(song: SongDescription) -> tuple[str, list[Step]]:
    """A request in words, and the same edit as typed steps, for when there is no network."""
    verses, choruses = ([s for s in song.sections if s.type == t] for t in ("verse", "chorus"))
    if len(verses) > 1 and choruses:
        words = "drop the second verse and play the last chorus twice"
        return words, [
            Step(op="delete_section", section="verse 2"),
            Step(op="insert_section", before="last chorus", copy_of="last chorus"),
        ]
    loudest = max(song.sections, key=lambda section: section.energy)
    name = loudest.name if loudest.name != loudest.type else f"the {loudest.type}"
    return f"play {name} twice", [
        Step(op="insert_section", before=loudest.number, copy_of=loudest.number)
    ]
