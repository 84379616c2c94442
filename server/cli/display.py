"""Results and progress in a terminal. Users' text is printed as text, never as markup."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bars
from rich.text import Text

from ...errors import Refusal
from ...progress import Progress
from ...tools.core.result import Result, message_for
from ...tools.describe import SongDescription
from ...tools.replies.colours import SECTION_COLOURS, short_name
from .streams import print_json

_LINE_STYLES = {
    "- ": "red",
    "+ ": "green",
    "~ ": "yellow",
    "> ": "cyan",
    "Warning": "yellow",
    "Not realized": "red",
}
_ENERGY_BLOCKS = " ▁▁▂▃▄▅▆▇██"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, shown only in a terminal and only once work reports."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    bars = Bars(
        *columns,
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bars.add_task("", total=1, visible=False)
    with bars:
        yield lambda share, stage: bars.update(
            task, completed=share, description=stage, visible=True
        )


@contextmanager
def refusing(*, as_json: bool) -> Iterator[None]:
    """Makes any failure a refusal, which a script that reads JSON gets as JSON too."""
    try:
        yield
    except Exception as error:
        message = message_for(error)
        if as_json:
            print_json(json.dumps({"error": message}, ensure_ascii=False))
        raise Refusal(message) from None


def show(result: Result, *, as_json: bool = False) -> None:
    if as_json:
        print_json(result.model_dump_json(exclude_none=True))
        return
    console = Console(soft_wrap=True)
    if isinstance(result, SongDescription):
        console.print(_timeline(result, console.width), end="\n\n")
    show_text(result.text)


def show_text(text: str) -> None:
    """`text`, with the lines of a diff in colour."""
    console = Console(soft_wrap=True)
    for line in text.splitlines():
        style = next((s for start, s in _LINE_STYLES.items() if line.startswith(start)), "")
        console.print(Text(line, style))


def _timeline(song: SongDescription, width: int) -> Text:
    """Energy above a strip of named sections, each as wide as it is long."""
    energy, names = Text(), Text()
    start, end = song.sections[0].start, song.sections[-1].end
    for row in song.sections:
        columns = round((row.end - start) / (end - start) * width) - len(names)
        colour = SECTION_COLOURS[row.type]
        energy.append(_ENERGY_BLOCKS[row.energy] * columns, colour)
        label = row.name if len(row.name) < columns else short_name(row.name)
        names.append(f"▏{label}"[:columns].ljust(columns), f"black on {colour}")
    return Text("\n").join([energy, names])
