"""What a task is. Its check looks at the result alone, so every right way to it passes."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...tools import Workspace

if TYPE_CHECKING:
    from .outcome import Outcome


class Unmet(Exception):
    """The result is not what the user asked for. The message says how."""


@dataclass(frozen=True)
class Task:
    name: str
    user: str
    request: str
    """`{folder}` stands for the folder that holds the user's files."""
    check: Callable[["Outcome"], None]
    file: str | None = None
    """The one of the media that the user has."""
    prepare: Callable[[Workspace, Path], None] | None = None
    """Puts in the library what an earlier conversation left there."""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Unmet(otherwise)


def expect_near(what: str, found: float, wanted: float, tolerance: float) -> None:
    expect(abs(found - wanted) <= tolerance, f"{what} is {found:.4g}, not {wanted:.4g}")
