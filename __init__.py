"""Edit a song by talking.

The names here are the Python API: a `Workspace`, and the tools, which take one first.

    with Workspace() as workspace:
        song = open_recording(workspace, "song.mp3").song
        delete_section(workspace, song, "verse 2")
        render_song(workspace, song, path="shorter.wav")

Everything else, the subpackages included, is private and may change in any release.
"""

from importlib import import_module
from typing import Any

from .tools.catalog import entries

_FUNCTIONS = entries("python")
_CLASSES = {
    "Program": ".program",
    "Refusal": ".errors",
    "Step": ".tools.edits.steps",
    "Workspace": ".tools.core.workspace",
}
__all__ = sorted([*_CLASSES, *_FUNCTIONS])  # pyright: ignore[reportUnsupportedDunderAll]


def __getattr__(name: str) -> Any:
    """Names load on first use, so that the command line starts at once."""
    if name in _FUNCTIONS:
        return _FUNCTIONS[name].load()
    if name in _CLASSES:
        return getattr(import_module(_CLASSES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
