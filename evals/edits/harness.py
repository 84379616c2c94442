"""Every check of edits, over a folder of recordings."""

from collections.abc import Collection, Iterator
from pathlib import Path
from statistics import fmean

from ... import Workspace, delete_song, open_recording
from ...audio import AUDIO_SUFFIXES
from ...errors import Refusal
from ...program import Value
from ...progress import Progress, silent
from ...tools.core.result import Result
from ...tools.replies.render_text import POOR_JOIN_SCORE
from .check import Check
from .fields import fields_of
from .fits import fits_of
from .medleys import medley_of
from .opened_song import OpenedSong
from .pitch import pitch_of, probe_checks
from .stems import composed_stems, muted_stem_of
from .sung_chords import sung_chords_of
from .word_cuts import Cut, cuts_of, plot_worst
from .worst_cases import plot_worst_cases

PARTS = ("cuts", "fits", "medleys", "fields", "stems", "chords", "pitch")


class Row(Value):
    measure: str
    met: int
    cases: int
    mean: float
    least: float
    most: float
    missed_on: tuple[str, ...]


class Report(Result):
    rows: tuple[Row, ...]


def evaluate(
    workspace: Workspace,
    folder: Path,
    parts: Collection[str] = PARTS,
    plot: Path | None = None,
    progress: Progress = silent,
) -> Report:
    """`folder` holds recordings at any depth. A `words.csv` beside one gives its sung words."""
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in AUDIO_SUFFIXES)
    if not paths or set(parts) - set(PARTS):
        raise Refusal(f"Give a folder with recordings in it, and parts among {', '.join(PARTS)}.")
    checks: dict[str, list[tuple[str, Check]]] = {}
    all_cuts: list[Cut] = []
    for done, path in enumerate(paths):
        name = path.relative_to(folder).as_posix()
        progress(done / len(paths), name)
        opened = OpenedSong(workspace, path)
        # Fits go first, so that their time is that of a song just opened.
        found = [*fits_of(opened)] if "fits" in parts else []
        found += fields_of(opened) if "fields" in parts else []
        found += muted_stem_of(opened) if "stems" in parts else []
        found += sung_chords_of(opened) if "chords" in parts else []
        found += pitch_of(opened) if "pitch" in parts else []
        cuts = [*cuts_of(opened)] if "cuts" in parts else []
        if "medleys" in parts and len(paths) >= 3:  # last, since it leaves the song edited
            others = [open_recording(workspace, str(paths[done - n])).song for n in (1, 2)]
            found += medley_of(opened, *others)
            for other in others:
                delete_song(workspace, other)
        for check in [*found, *(check for cut in cuts for check in _of_cut(cut))]:
            checks.setdefault(check.name, []).append((name, check))
        all_cuts += cuts
        delete_song(workspace, opened.song)
    for name, check in composed_stems(workspace) if "stems" in parts else ():
        checks.setdefault(check.name, []).append((name, check))
    for check in probe_checks() if "pitch" in parts else []:
        checks.setdefault(check.name, []).append(("synthetic", check))
    if plot and all_cuts:
        plot_worst(all_cuts, plot)
    if plot:
        cases = ((song, c.case) for results in checks.values() for song, c in results if c.case)
        plot_worst_cases(cases, plot)

    rows = tuple(_row(name, results) for name, results in checks.items())
    lines = [f"{'':54}{'met':>9}{'mean':>9}{'least':>9}{'most':>9}"] + [
        f"{r.measure:54}{f'{r.met}/{r.cases}':>9}{r.mean:9.3f}{r.least:9.3f}{r.most:9.3f}"
        for r in rows
    ]
    return Report(rows=rows, text="\n".join(lines))


def _of_cut(cut: Cut) -> Iterator[Check]:
    yield from (Check("cut point inside a word", inside, not inside) for inside in cut.in_word)
    for inside in cut.bar_line_in_word:
        yield Check("the same, if cut on the bar line", inside, not inside)
    yield Check("delete: identical beyond a bar of the join", cut.is_local, cut.is_local)
    yield Check(
        "delete: length error (s), at most 0.15", cut.length_error_s, cut.length_error_s <= 0.15
    )
    yield Check("delete: join score, with no warning", cut.score, cut.score >= POOR_JOIN_SCORE)


def _row(name: str, results: list[tuple[str, Check]]) -> Row:
    values = [float(check.value) for _, check in results]
    missed_on = [song for song, check in results if not check.is_met]
    return Row(
        measure=name,
        met=len(results) - len(missed_on),
        cases=len(results),
        mean=fmean(values),
        least=min(values),
        most=max(values),
        missed_on=tuple(missed_on),
    )
