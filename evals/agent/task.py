"""What a task is. Its check looks at the result alone, so every right way to it passes."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ... import Workspace
from .outcome import Outcome


@dataclass(frozen=True)
class Task:
    name: str
    user: str
    request: str
    """`{folder}` stands for the folder that holds the user's files."""
    check: Callable[[Outcome], None]
    file: str | None = None
    """The one of the media that the user has."""
    prepare: Callable[[Workspace, Path], None] | None = None
    """Puts in the library what an earlier conversation left there."""
    more_files: tuple[str, ...] = ()
