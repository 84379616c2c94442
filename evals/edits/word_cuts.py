"""Cut points against the times at which people marked each sung word."""

import csv
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ... import delete_section
from ...audio import Samples
from ...errors import Refusal
from .opened_song import OpenedSong

_WORD_EDGE_S = 0.04  # this close to a word's start or end is between words
_EXCERPT_S = 2


class Cut(NamedTuple):
    title: str
    score: float
    in_word: list[bool]
    """For the point of leaving and that of rejoining; empty with no word times."""
    bar_line_in_word: list[bool]
    is_local: bool
    length_error_s: float
    excerpt: Samples
    rate: int


def cuts_of(opened: OpenedSong) -> Iterator[Cut]:
    """Delete each section but the first and the last."""
    words = _words(opened.path.with_name("words.csv"))

    def in_word(*times_s: float) -> list[bool]:
        if words is None:
            return []
        starts, ends = words[:, 0] + _WORD_EDGE_S, words[:, 1] - _WORD_EDGE_S
        return [bool(((starts < time_s) & (time_s < ends)).any()) for time_s in times_s]

    for row in opened.sections[1:-1]:
        result = opened.try_edit(delete_section, row.number)
        (join,) = result.render.joins
        at, margin = round(join.time_s * opened.rate), _EXCERPT_S * opened.rate
        removed_s = (len(opened.source) - len(result.samples)) / opened.rate
        yield Cut(
            title=f"{opened.path.parent.name} without {row.name}",
            score=join.score,
            in_word=in_word(join.leaves_source_s, join.rejoins_source_s),
            bar_line_in_word=in_word(row.start, row.end),
            is_local=opened.is_local(result, opened.window(row.first_bar - 1, row.last_bar + 1)),
            length_error_s=abs(removed_s - (row.end - row.start)),
            excerpt=result.samples[max(0, at - margin) : at + margin].mean(1, keepdims=True),
            rate=opened.rate,
        )


def plot_worst(cuts: list[Cut], path: Path, count: int = 10) -> None:
    """Spectrograms of the joins with the lowest scores, each with its join in the middle."""
    from matplotlib.figure import Figure

    from ...audio.dsp.stft import stft

    figure = Figure(figsize=(16, 14), layout="constrained")
    worst = sorted(cuts, key=lambda cut: cut.score)[:count]
    for axes, cut in zip(figure.subplots(-(-count // 2), 2).flat, worst, strict=False):
        decibels = 20 * np.log10(np.abs(stft(cut.excerpt, 2048, 256)[0]).T + 1e-4)
        extent = (-_EXCERPT_S, _EXCERPT_S, 0, cut.rate / 2000)
        axes.imshow(
            decibels,
            "magma",
            origin="lower",
            aspect="auto",
            extent=extent,
            vmin=decibels.max() - 75,
        )
        axes.plot([0], [4.9], "cv")
        axes.set(title=f"{cut.title}: {cut.score:.2f}", ylim=(0, 5), ylabel="kHz")
    figure.savefig(path, dpi=80)


def _words(path: Path) -> np.ndarray | None:
    if not path.exists():
        return None
    try:
        data = path.read_bytes()
        lines = data.decode(json.detect_encoding(data)).splitlines()
        rows = [row[:2] for row in csv.reader(lines) if row][1:]
        times_s = np.array(rows, float).reshape(len(rows), 2)
        if not (times_s[:, 0] <= times_s[:, 1]).all():
            raise ValueError("a word ends before it starts")
        return times_s
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise Refusal(f"{path} is not UTF-8 or UTF-16 text. Save it as UTF-8.") from None
    except ValueError:
        raise Refusal(
            f"{path} needs a header, then a row for each word with its start and end in seconds."
        ) from None
