"""A table as a picture: a panel for each column, and a colour for each engine."""

from collections.abc import Sequence
from math import ceil
from pathlib import Path

from matplotlib.figure import Figure

from ...atomic import replacing
from .tables import HEADINGS, Row

_COLOURS = {"recording": "C0", "score": "C1", "diffusion": "C2"}
_PANELS_ACROSS = 4
_ENGINE_SPACING = 0.22  # of the space between two conditions


def plot(part: str, rows: Sequence[Row], path: Path) -> None:
    title, condition, columns = HEADINGS[part]
    shown = [name for name in columns if any(name in row.figures for row in rows)]
    conditions = list(dict.fromkeys(row.condition for row in rows))
    engines = list(dict.fromkeys(row.engine for row in rows))
    down = ceil(len(shown) / _PANELS_ACROSS)
    figure = Figure(figsize=(13, 0.5 + down * (1.4 + 0.32 * len(conditions))), layout="constrained")
    figure.suptitle(f"{title} (means and 95% intervals)")
    for index, name in enumerate(shown):
        axes = figure.add_subplot(down, _PANELS_ACROSS, index + 1, title=columns[name])
        for position, engine in enumerate(engines):
            own = [row for row in rows if row.engine == engine and name in row.figures]
            offset = _ENGINE_SPACING * (position - (len(engines) - 1) / 2)
            axes.errorbar(
                [row.figures[name].value for row in own],
                [conditions.index(row.condition) + offset for row in own],
                xerr=[row.figures[name].margin or 0 for row in own],
                fmt="o",
                color=_COLOURS[engine],
                label=None if index else engine,
            )
        is_first = index % _PANELS_ACROSS == 0
        axes.set_yticks(range(len(conditions)), [label * is_first for label in conditions])
        axes.set(ylabel=condition * is_first, ylim=(len(conditions) - 0.5, -0.5))
        axes.grid(axis="x", alpha=0.3)
    figure.legend(loc="outside lower center", ncols=len(engines))
    with replacing(path) as scratch:
        figure.savefig(scratch, format="png", dpi=90)
