"""Trials as tables: a row for each engine and condition, over all the songs of all the seeds."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np
from pydantic import Field

from ...program import Value
from ..metrics import frechet_distance
from .intervals import Estimate, estimate


class Trial(Value):
    part: str
    engine: str
    seed: int
    song: str
    condition: str
    figures: dict[str, float]
    embedding: Sequence[Sequence[float]] = Field(default=(), exclude=True)


class Row(Value):
    engine: str
    condition: str
    songs: int
    figures: dict[str, Estimate]


class Heading(NamedTuple):
    title: str
    condition: str
    columns: dict[str, str]
    """The figures that are shown, with their labels. The JSON has more."""


_FRECHET = {"frechet": "Fréchet, log mel"}
_SIMILARITY = {"likeness": "return similarity"}
_PF = {"pf": "PF", "form": "form", "motif": "motif", "attributes": "attributes"}
_SUB_SCORES = {name: name for name in ("beat", "tempo", "boundary", "recurrence", "cohesion")}
HEADINGS = {
    "coherence": Heading(
        "Coherence by length",
        "length",
        {"scs": "SCS", **_SUB_SCORES, **_SIMILARITY, "pf": "PF", **_FRECHET},
    ),
    "programs": Heading(
        "Faithfulness to the true program",
        "rendered from",
        {**_PF, "pf_given": "PF to what was rendered", "scs": "SCS", **_FRECHET},
    ),
    "edits": Heading(
        "Edit fidelity",
        "edit",
        {"efs": "EFS", "realized": "realized", "local": "local"}
        | {name: name.upper() for name in ("cra", "pch", "ioi")},
    ),
    "drift": Heading(
        "Drift outside the masks",
        "edits",
        {
            "drift_db": "drift, dB",
            "changed_samples": "changed samples",
            "compared_s": "compared, s",
            "compared_share": "compared, % of the song",
        },
    ),
    "ablations": Heading(
        "Ablations: each part is switched off, and none is retrained",
        "without",
        {"scs": "SCS", "scs_change": "SCS change", "pf": "PF", "pf_change": "PF change"}
        | {"efs": "EFS", "efs_change": "EFS change", **_SIMILARITY}
        | {"likeness_change": "similarity change", **_FRECHET},
    ),
}


def rows_of(trials: Sequence[Trial], reference: np.ndarray | None) -> list[Row]:
    """`reference` is the embedding of real music, if there is any."""
    groups: dict[tuple[str, str], list[Trial]] = {}
    for trial in trials:
        groups.setdefault((trial.engine, trial.condition), []).append(trial)
    return [
        Row(engine=engine, condition=name, songs=len(group), figures=_estimates(group, reference))
        for (engine, name), group in groups.items()
    ]


def markdown(part: str, rows: Sequence[Row]) -> str:
    title, condition, columns = HEADINGS[part]
    shown = [name for name in columns if any(name in row.figures for row in rows)]
    lines = [["engine", condition, "songs", *(columns[name] for name in shown)]]
    lines.append(["---"] * len(lines[0]))
    for row in rows:
        cells = [str(row.figures.get(name, "")) for name in shown]
        lines.append([row.engine, row.condition, str(row.songs), *cells])
    return "\n".join([f"### {title}", "", *(f"| {' | '.join(line)} |" for line in lines)])


def _estimates(trials: Sequence[Trial], reference: np.ndarray | None) -> dict[str, Estimate]:
    names = dict.fromkeys(name for trial in trials for name in trial.figures)
    found = {
        name: estimate(fmean, [trial.figures[name] for trial in trials if name in trial.figures])
        for name in names
    }
    if reference is not None and trials[0].embedding:
        found["frechet"] = estimate(
            lambda songs: frechet_distance(np.vstack(songs), reference),
            [np.array(trial.embedding) for trial in trials],
        )
    return found
