"""Plots of a song's self-similarity matrix, with the estimated and the true sections."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ...induction import Induction
from ...induction.beats.grid import BeatGrid
from ...induction.features.frames import Features
from ...induction.form.similarity import self_similarity
from ...program import bar_times
from ...training.datasets.labelled_songs import LabelledSong
from .scores import section_spans


def plot_form(song: LabelledSong, features: Features, found: Induction, path: Path) -> None:
    program = found.program
    times_s = bar_times(program)
    starts = np.cumsum([0, *(bar.beats for bar in program.bars)])
    grid = BeatGrid(np.r_[found.beat_times, times_s[-1]], starts, program.meter, 1.0)
    alike = self_similarity(features, grid, range(len(program.bars))).overall

    figure = Figure(figsize=(9, 9), layout="constrained")
    matrix, strip = figure.subplots(2, sharex=True, height_ratios=[6, 1])
    matrix.pcolormesh(times_s, times_s, alike, vmin=0, vmax=1, cmap="Greys")
    matrix.set(title=song.name, ylabel="seconds", ylim=(times_s[-1], 0))
    rows = {"found": section_spans(program)}
    if song.kind == "piano":
        rows |= dict(zip(("person 1", "person 2"), song.phrases(), strict=True))
    for row, spans in enumerate(rows.values()):
        labels = list(dict.fromkeys(span.label for span in spans))
        for start_s, end_s, label in spans:
            colour = f"C{labels.index(label)}"
            strip.barh(row, end_s - start_s, left=start_s, color=colour, alpha=0.5, edgecolor="k")
            strip.text((start_s + end_s) / 2, row, label, ha="center", va="center")
    for section, span in zip(program.sections, rows["found"], strict=True):
        matrix.axvline(span.start_s, color="tab:red", linewidth=0.7)
        matrix.text(span.start_s, 0, f"{section.type} ", color="tab:red", rotation=90, va="top")
    if song.kind == "real":
        lines_s, repeated = song.lines()
        strip.scatter(lines_s, np.ones(len(lines_s)), c=np.where(repeated, "tab:red", "silver"))
        rows["lines (red: repeated)"] = []
    strip.set(yticks=range(len(rows)), yticklabels=list(rows), xlabel="seconds")
    strip.set_ylim(len(rows) - 0.5, -0.5)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
