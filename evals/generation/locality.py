"""Whether each of the five operations changes its mask on a generated song, and nothing else.

The mask is the footprint and 0.25 s a side, or a bar a side at a cut. The audio before it is
compared with the start of the earlier render, and the audio after it with the end.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

from ... import (
    Workspace,
    create_song,
    delete_section,
    insert_section,
    render_song,
    replace_section,
    retag_section,
    set_attribute,
)
from ...program import bar_times
from ...tools.edits.commit import EditResult
from .held_out_prompts import REQUESTS

_BAND_S = 0.25
_PROMPT = "{}: intro, verse, chorus, bridge, outro"

_Edit = Callable[[Workspace, str], EditResult]
_EDITS: dict[str, tuple[_Edit, bool]] = {  # and whether it cuts
    "replace": (lambda w, song: replace_section(w, song, 2, "solo", motif="new"), False),
    "retag": (lambda w, song: retag_section(w, song, 3, "new"), False),
    "set": (lambda w, song: set_attribute(w, song, 5, 6, "variation", 4), False),
    "insert": (lambda w, song: insert_section(w, song, 3, type="break", bars=2), True),
    "delete": (lambda w, song: delete_section(w, song, 4), True),
}


def edits_on_generated_songs(count: int) -> dict[str, float]:
    changed = local = 0
    with tempfile.TemporaryDirectory() as folder, Workspace(folder) as workspace:
        for seed, words in enumerate(list(REQUESTS)[:count]):
            song = create_song(workspace, prompt=_PROMPT.format(words), seconds=50, seed=seed)
            after, rate = _rendered(workspace, song.song)
            for edit, cuts in _EDITS.values():
                footprint = edit(workspace, song.song).footprint
                before, (after, _) = after, _rendered(workspace, song.song)
                program = workspace.library.revision(workspace.library.song(song.song)).program
                times_s = bar_times(program)
                first, last = footprint[0][0], footprint[-1][1]
                if cuts:
                    start_s, stop_s = times_s[max(0, first - 2)], times_s[: last + 2][-1]
                else:
                    start_s, stop_s = times_s[first - 1] - _BAND_S, times_s[last] + _BAND_S
                head, tail = int(start_s * rate), len(after) - int(stop_s * rate)
                local += same_outside(before, after, head, tail)
                inside = slice(head, len(after) - tail)
                changed += not np.array_equal(before[inside], after[inside])
    return {"edits": count * len(_EDITS), "changed the mask": changed, "nothing outside": local}


def same_outside(before: np.ndarray, after: np.ndarray, head: int, tail: int) -> bool:
    """Whether the first `head` and the last `tail` samples are identical."""
    old_end, new_end = (samples[len(samples) - max(0, tail) :] for samples in (before, after))
    return np.array_equal(before[:head], after[:head]) and np.array_equal(old_end, new_end)


def _rendered(workspace: Workspace, song: str) -> tuple[np.ndarray, int]:
    return soundfile.read(Path(render_song(workspace, song).path), dtype="int32")
